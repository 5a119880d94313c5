"""Widgets that show a value kept elsewhere, and report only what the visitor does to them.

Every request carries the values of all the widgets that the browser has. One that left before the last
answer arrived, as a second click does, carries old values, and Streamlit takes those for moves. So no widget
is ever told a new value. Another takes its place, under a new key, and the old one's value stays no news.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import streamlit as st

MARK = " #"  # in a key, before the number of a replacement
_KEYS_PER_NAME = 100  # then they repeat, since Streamlit remembers every key of a session


@dataclass
class _Widget:
    number: int
    value: Any  # as the browser has it


def mirror(name: str, value: Any, take: Callable[[Any], None]) -> dict[str, Any]:
    """The arguments of a widget that shows `value`, and calls `take` with what the visitor makes of it."""
    widgets: dict[str, _Widget] = st.session_state.setdefault("mirrors", {})
    widget = widgets.setdefault(name, _Widget(0, value))
    if not _same(widget.value, value):
        widget = widgets[name] = _Widget((widget.number + 1) % _KEYS_PER_NAME, value)
    key = f"{name}{MARK}{widget.number}" if widget.number else name

    def changed() -> None:
        new = st.session_state.get(key, widget.value)
        if not _same(new, widget.value):
            widget.value = new
            take(new)

    # A new widget needs its value, and a browser that reconnects may hold another under this key.
    if key not in st.session_state or not _same(st.session_state[key], value):
        st.session_state[key] = value
    return {"key": key, "on_change": changed}


def _same(one: Any, other: Any) -> bool:
    if isinstance(one, float) and isinstance(other, float):
        return math.isclose(one, other, rel_tol=1e-11)  # a link keeps twelve digits
    return bool(one == other)
