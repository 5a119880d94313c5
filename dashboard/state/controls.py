"""Widgets whose value lives in the link. A bad value in a link is reported, and the default is used."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import streamlit as st

from . import link, quick_moves
from .mirror import mirror

Value = TypeVar("Value")
Widget = Callable[..., Any]


@dataclass(frozen=True)
class Range:
    default: float
    low: float
    high: float
    step: float

    def parse(self, text: str) -> float:
        whole = isinstance(self.step, int)
        try:
            value = int(text) if whole else float(text)
        except ValueError:
            value = math.nan
        if not self.low <= value <= self.high:
            raise ValueError(
                f"it must be a {'whole ' * whole}number from {self.low:,.10g} to {self.high:,.10g}"
            )
        return value


def stored(
    key: str, default: Value, parse: Callable[[str], Value], write: Callable[[Value], str] = str
) -> Value:
    """The link's value for `key`. `parse` raises ValueError, with the reason, for a bad one."""
    state, value = link.current(), default
    if (held := state.held.pop(key, None)) and held != write(default):
        state.values.setdefault(key, held)
    if key in state.values:
        try:
            value = parse(state.values[key])
        except ValueError as error:
            state.reject(key, str(error))
    state.shown[key] = write(value)
    return value


def number(key: str, allowed: Range) -> float:
    """The link's number, without a widget."""
    return stored(key, allowed.default, allowed.parse, lambda value: repr(value).removesuffix(".0"))


def slider(
    key: str,
    label: str,
    allowed: Range,
    widget: Widget = st.slider,
    second: bool = False,
    **options: Any,
) -> float:
    """A key may have a `second` slider, for a phone."""
    value = number(key, allowed)
    after = quick_moves.after_slider if link.is_slider(key) else None
    # Twelve digits drop the rounding that a float slider adds.
    bound = _bound(
        key, value, allowed.default, lambda moved: f"{moved:.12g}", after=after, suffix=" again" * second
    )
    widget(label, allowed.low, allowed.high, value, allowed.step, **bound, **options)
    return value


def choice(
    key: str,
    label: str,
    choices: Mapping[str, str],
    default: str | None,
    widget: Widget = st.selectbox,
    store: Callable[[str], None] | None = None,
    **options: Any,
) -> Any:
    """`choices` maps the text in the link to the text on the page. `store` takes over saving a new choice."""
    texts = list(choices)
    value = stored(key, default, one_of(texts))
    if value is None:
        del link.current().shown[key]  # nothing chosen is the absence of the key
    if widget in (st.selectbox, st.radio):
        options["index"] = None if value is None else texts.index(value)
    else:
        options["value" if widget == st.select_slider else "default"] = value
    bound = _bound(key, value, default, str, store)
    widget(label, texts, format_func=choices.get, **bound, **options)
    return value


def several(
    key: str, label: str, choices: Mapping[str, str], default: Sequence[str], widget: Widget, **options: Any
) -> list[str]:
    def parse(text: str) -> list[str]:
        chosen = [one_of(list(choices))(part) for part in dict.fromkeys(text.split(",")) if part]
        if len(chosen) > options.get("max_selections", len(choices)):
            raise ValueError("it names too many")
        return chosen

    value = stored(key, list(default), parse, ",".join)
    bound = _bound(key, value, list(default), ",".join)
    widget(label, list(choices), default=value, format_func=choices.get, **bound, **options)
    return value


def flag(key: str, default: bool) -> bool:
    """The link's 0 or 1, without a widget."""
    return stored(key, default, lambda text: one_of(["0", "1"])(text) == "1", _digit)


def switch(key: str, label: str, default: bool = False, **options: Any) -> bool:
    value = flag(key, default)
    st.toggle(label, value, **_bound(key, value, default, _digit), **options)
    return value


def _digit(on: bool) -> str:
    return str(int(on))


def expander(label: str) -> Any:
    """An expander whose `open` tells whether to fill it. Closed content would slow every slider move."""
    return st.expander(label, key=label, on_change="rerun")


def view(key: str, views: Mapping[str, str], store: Callable[[str], None] | None = None) -> str:
    """The parts of a page, of which only the chosen one is computed."""
    options: dict[str, Any] = {"required": True, "label_visibility": "collapsed", "wrap": True}
    return choice(key, "Part of the page", views, next(iter(views)), st.segmented_control, store, **options)


def round_up(value: float) -> float:
    """The next of 1, 2, 4, 5 or 10 times a power of ten."""
    power = math.floor(math.log10(value))
    return next(top for digit in (1, 2, 4, 5, 10) if (top := float(f"{digit}e{power}")) >= value * (1 - 1e-9))


def _bound(
    key: str,
    value: Value,
    default: Value,
    write: Callable[[Any], str],
    store: Callable[[str], None] | None = None,
    after: Callable[[], None] | None = None,
    suffix: str = "",
) -> dict[str, Any]:
    def take(new: Any) -> None:
        state = link.current()
        if link.is_setting(key):
            state.hold_view()
        if store:
            store(new)
        elif new is None or (write(new) == write(default) and key not in link.FOLLOWING_KEYS):
            state.set(key, None)
        else:
            state.set(key, write(new))
        if after:
            after()

    return mirror(key + suffix, value, take)


def one_of(texts: list[str]) -> Callable[[str], str]:
    def parse(text: str) -> str:
        if text not in texts:
            raise ValueError(f"it must be one of {', '.join(texts[:8])}{' …' * (len(texts) > 8)}")
        return text

    return parse
