"""A visitor's state: a few named texts, which the address bar mirrors. docs/links.md lists them.

Streamlit's own `bind="query-params"` cannot serve here. It drops a bad value without a word, and
it assumes fixed defaults, where ours come from the case.
"""

from __future__ import annotations

import re
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

VERSION = "1"
CASE_KEYS = ("example", "case", "clock")
BATTERY_KEYS = ("max_soc", "initial_soc", "charge_eff", "discharge_eff", "power", "offer", "bid", "end_value")
MARKET_KEYS = (
    *("demand", "battery", "forecast_error", "window", "noise", "day", "one_shot", "scenarios"),
    *("line_limit", "battery_bus", "day_ahead", "reserve_up", "reserve_down", "reserve_minutes"),
)
# Choices that name a part of the case, and so mean nothing in another.
PLACE_KEYS = (
    "unit",
    "units",
    "interval",
    "horizon",
    "witness",
    "by_hand",
    "hand_interval",
    "bidder",
    "false_bid",
    "days",
    "line",
    "buses",
    "books_day",
)
# Those whose default follows the result, such as the hour of most regret.
FOLLOWING_KEYS = ("interval", "hand_interval", "unit", "line", "books_day")
PAGE_KEYS = (
    *("dispatch_view", "pricing_view", "incentives_view", "theorem", "data_view", "lesson", "answer"),
    *("rivals", "x", "side", "maker", "prices", "scheme", "uniform", "hand_start", "markets", "first_seed"),
    *("try1", "try2", "own"),
)
GAME_KEYS = ("round", "moves", "moves1", "moves2", "offers", "bids")
ROOM_KEYS = ("room", "board", "visit")
PROJECTOR = "projector"
PIN = "pin."  # before the key of a setting
_KEYS = {*CASE_KEYS, *BATTERY_KEYS, *MARKET_KEYS, *PLACE_KEYS, *PAGE_KEYS, "play", *GAME_KEYS, *ROOM_KEYS}
_KEYS.add(PROJECTOR)
_PACKED = {"own": "The lesson in it", "case": "The case in it"}
_FURTHER_BATTERY = re.compile(rf"({'|'.join(BATTERY_KEYS)})\.[1-9][0-9]{{0,3}}")
_MOST_VALUES = 200
_MOST_UNDER_WAY = 50  # addresses that the browser may not have yet
_stand_in = threading.local()  # not in the session, where an interrupted run could leave it


@dataclass
class Link:
    values: dict[str, str] = field(default_factory=dict)  # only what differs from the defaults
    shown: dict[str, str] = field(default_factory=dict)  # every control of this run, defaults too
    ignored: list[str] = field(default_factory=list)
    from_outside: bool = False  # the values came with an address that this session did not write
    edited: bool = False  # by a control, since the address bar was last written
    held: dict[str, str] = field(default_factory=dict)  # what was in view when a setting changed
    addresses: list[dict[str, str]] = field(default_factory=list)  # the browser's last, and those sent since

    def set(self, key: str, text: str | None) -> None:
        """None goes back to the default."""
        if not _is_known(key):
            raise KeyError(key)
        self.edited = True
        self.held.pop(key, None)
        if text is None:
            self.values.pop(key, None)
        else:
            self.values[key] = text

    def forget(self, unwanted: Callable[[str], bool]) -> None:
        self.edited = True
        self.values = {key: text for key, text in self.values.items() if not unwanted(key)}
        self.held = {key: text for key, text in self.held.items() if not unwanted(key)}

    def hold_view(self) -> None:
        """Before a setting changes: the hour, unit and line in view must not follow the new result."""
        self.held |= {key: self.shown[key] for key in FOLLOWING_KEYS if key in self.shown}

    def reject(self, key: str, reason: str) -> None:
        text = self.values.pop(key)
        # A visitor's own change can outdate a choice, such as a witness day. That needs no message.
        if self.from_outside:
            what = _PACKED.get(key, f"{key}={_short(text)}")
            self.ignored.append(f"{what}: {reason}.")

    def query(self) -> dict[str, str]:
        return _in_order(self.values) if self.values else {}


def current() -> Link:
    found = getattr(_stand_in, "link", None) or st.session_state.get("link")
    return found or st.session_state.setdefault("link", Link())


def is_slider(key: str) -> bool:
    return key.partition(".")[0] in (*BATTERY_KEYS, *MARKET_KEYS)


def is_setting(key: str) -> bool:
    """What a reference may differ in: not the day, nor whose sliders are shown."""
    return is_slider(key) and key not in ("demand", "day_ahead", "day", "battery")


def is_pin(key: str) -> bool:
    return key.startswith(PIN)


def battery_key(name: str, position: int) -> str:
    return f"{name}.{position + 1}" if position else name


@contextmanager
def standing_in(other: Link) -> Iterator[None]:
    """Within this, controls read `other`."""
    _stand_in.link = other
    try:
        yield
    finally:
        _stand_in.link = None


def read_address_bar() -> Link:
    """The address rules, unless the link has changed since the browser sent it."""
    link, address = current(), st.query_params.to_dict()
    link.shown, link.ignored, link.from_outside = {}, [], False
    if address in link.addresses[:-1] and address != link.addresses[-1] and _comes_from_a_widget():
        link.addresses, link.edited = link.addresses[link.addresses.index(address) :], True
    elif not link.edited:
        values, link.ignored = parse({key: st.query_params.get_all(key) for key in st.query_params})
        link.values, link.from_outside, link.held = values, values != link.values, {}
        link.addresses = [address]
    return link


def _comes_from_a_widget() -> bool:
    """Back and a page's links may ask for an earlier address too, but they send no widget's value."""
    context = get_script_run_ctx()
    return context is not None and bool(context.session_state.get_widget_states())


def write_address_bar(link: Link) -> None:
    query = link.query()
    if link.addresses[-1:] != [query]:
        link.addresses = [*link.addresses[-_MOST_UNDER_WAY:], query]
    if st.query_params.to_dict() != query:
        st.query_params.from_dict(query)
    link.edited = False


def spelled_out(values: Mapping[str, str]) -> dict[str, str]:
    """A query that counts its values, so that a cut shows."""
    return {"v": VERSION, "n": str(len(values))} | _in_order(values)


def parse(query: Mapping[str, list[str]]) -> tuple[dict[str, str], list[str]]:
    """The values of a query, and what was ignored."""
    values = {key: texts[-1] for key, texts in query.items() if texts}
    version, count = values.pop("v", VERSION), values.pop("n", "")
    if version != VERSION:
        return {}, [f"Everything: it has format {_short(version)}, and this release reads format {VERSION}."]
    if len(values) > _MOST_VALUES:
        return {}, [f"Everything: it has {len(values):,} values, and the limit is {_MOST_VALUES}."]
    ignored = [
        f"{_short(key)}: it is given more than once, and only the last counts."
        for key in values
        if query[key][1:]
    ]
    if count.isdecimal() and len(count) < 5 and len(values) < int(count):
        ignored.append(
            f"The end: the link is cut off or edited, with {len(values)} of its {count} values left."
        )
        if values and not values.keys() & _PACKED:
            ignored.append(
                f"{_short(values.popitem()[0])}: it is where the link ends, so it may be incomplete."
            )
    for key in [key for key in values if not _is_known(key)]:
        del values[key]
        if not key.startswith(("utm_", "fbclid", "gclid")):  # mail and chat programs add these
            ignored.append(f"{_short(key)}: there is no such setting.")
    return values, ignored


def _is_known(key: str) -> bool:
    if is_pin(key) and is_setting(key.removeprefix(PIN)):
        key = key.removeprefix(PIN)
    return key in _KEYS or bool(_FURTHER_BATTERY.fullmatch(key))


def _in_order(values: Mapping[str, str]) -> dict[str, str]:
    """The example and what is packed go last, since a cut in them cannot pass for another value."""
    last = {key: values[key] for key in ("example", *_PACKED) if key in values}
    return {"v": VERSION} | {key: text for key, text in values.items() if key not in last} | last


def _short(text: str) -> str:
    return text if len(text) <= 40 else text[:37] + "…"
