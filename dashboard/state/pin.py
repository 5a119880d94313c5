"""The reference that the pages compare with: the case's own values, or settings that a visitor pinned.

A pinned setting is in the link as `pin.KEY`. The reference always has the visitor's day and demand.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar

from . import link
from .link import PIN, Link, is_setting

Value = TypeVar("Value")


def is_set() -> bool:
    return any(map(link.is_pin, link.current().values))


def settings() -> dict[str, str]:
    return {key.removeprefix(PIN): text for key, text in link.current().values.items() if link.is_pin(key)}


def release() -> None:
    link.current().forget(link.is_pin)


def pin_settings() -> None:
    release()
    state = link.current()
    for key in list(filter(is_setting, state.values)):
        state.set(PIN + key, state.values[key])


def with_reference(read: Callable[[], Value]) -> Value | None:
    """`read()` while the link holds the reference's settings, or None if it already does."""
    state = link.current()
    values = {key: text for key, text in state.values.items() if not is_setting(key) and not link.is_pin(key)}
    pinned = settings()
    if not pinned and values == state.values:
        return None
    reference = Link(values | pinned, from_outside=state.from_outside)
    with link.standing_in(reference):
        value = read()
    for key in pinned.keys() - reference.values.keys():
        del state.values[PIN + key]
    state.ignored += [PIN + message for message in reference.ignored]
    return value
