"""The market that a page shows, and the visitor's own case behind it."""

from __future__ import annotations

from dataclasses import dataclass

import streamlit as st

from charts.clock import Clock
from engine import EXAMPLES, Case, InputError, example
from engine.case.packing import pack, unpack

from . import link

OWN = "own"


@dataclass(frozen=True)
class Market:
    base: Case  # before the sliders
    case: Case
    day: int
    one_shot: bool
    battery: str | None  # the one that the sliders act on
    clock: Clock
    notes: tuple[str, ...] = ()  # what the sidebar says about its sliders
    reference: Market | None = None  # what to compare with, if it differs
    warnings: tuple[str, ...] = ()  # where the settings make a market that may mislead
    given_forecasts: bool = False  # whether the case brings its own, before the sliders


def own_case() -> Case | None:
    return st.session_state.get("own_case")


def open_case(name: str) -> None:
    """Switch to an example or to the own case. Sliders go back to that case's values."""
    state, own = link.current(), own_case()
    state.forget(
        lambda key: link.is_slider(key) or link.is_pin(key) or key in (*link.CASE_KEYS, *link.PLACE_KEYS)
    )
    if state.values.get("play") == "sidebar":
        state.forget(lambda key: key in link.GAME_KEYS)
    state.set("example", name)
    if name == OWN and own is not None:
        state.set("case", pack(own))
        state.set("clock", st.session_state.get("own_clock"))


def adopt(case: Case, market: Market | None = None, first_minute: float | None = None) -> None:
    """Make `case` the visitor's own. An edit of `market` keeps its day, its clock and its way of dispatch."""
    if first_minute is None:
        first_minute = market.clock.first_minute if market else 0
    st.session_state.own_case = case
    if pack(case) is None:  # no link can bring it back, so a lesson's market must not displace it for good
        st.session_state.large_case = case
    st.session_state.own_clock = f"{first_minute:g}" if first_minute and case.start is None else None
    open_case(OWN)
    if market:
        link.current().set("day", str(market.day) if market.day else None)
        link.current().set("one_shot", "1" if market.one_shot else None)


def settle_case_in_link(state: link.Link) -> None:
    """Leave `example` naming a case that exists: an example, or the own case from the link or the session."""
    named = state.values.get("example")
    if "case" in state.values:
        try:
            case = unpack(state.values["case"])
        except InputError as error:
            state.reject("case", str(error))
            if named == OWN:
                del state.values["example"]
            return
        # A shared link carries even an example whole, in case a later release changes it.
        if named in EXAMPLES and case == example(named):
            del state.values["case"]
        else:
            st.session_state.own_case, state.values["example"] = case, OWN
            st.session_state.own_clock = state.values.get("clock")
    elif named == OWN and "large_case" in st.session_state:
        st.session_state.own_case = st.session_state.large_case
    elif named == OWN:
        state.reject(
            "example", "the case was too large for a link; ask for its file and load it under Your data"
        )
