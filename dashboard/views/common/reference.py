"""The same day under the reference settings, so that a slider shows what it changed."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress

import streamlit as st

from dashboard.jobs.budget import OverBudget
from dashboard.state import link, pin
from dashboard.state.market import Market
from dashboard.state.network_settings import BATTERY_BUS, LINE_LIMIT
from dashboard.words import text
from engine import Case, InputError, Run, SolverError

from .day import settled_day

_LAST = "reference and its day"
_SETTINGS = {
    "reserve_up": "{} MW of up reserve",
    "reserve_down": "{} MW of down reserve",
    "reserve_minutes": "reserve within {} minutes",
    "window": "window {}",
    "forecast_error": "forecast error {}%",
    "noise": "demand noise {}%",
    "scenarios": "scenarios {}",
    "max_soc": "maximum SOC {} MWh",
    "initial_soc": "initial SOC {} MWh",
    "charge_eff": "charging efficiency {}%",
    "discharge_eff": "discharging efficiency {}%",
    "power": "power {} MW",
    "offer": "discharge offer {} $/MWh",
    "bid": "charge bid {} $/MWh",
    "end_value": "end value {} $/MWh",
}


def reference_day(market: Market) -> Run | None:
    """None while nothing differs from the reference. The page does without one that cannot be run."""
    # The slot is always there, so that the first move does not shift, and so redraw, all that follows.
    slot, (last, day) = st.empty(), st.session_state.get(_LAST, (None, None))
    if market.reference != last:  # even asking the cache would cost each move a budget's estimate
        day = None
        with slot, suppress(OverBudget, InputError, SolverError):
            day = settled_day(market.reference) if market.reference else None
        st.session_state[_LAST] = (market.reference, day)
    return day


def change(
    figure: Callable[[Run], float], day: Run, before: Run | None, write: Callable[..., str] = text.money
) -> str | None:
    """How far a figure has moved from the reference, with its sign."""
    if before is None:
        return None
    now, then = figure(day), figure(before)
    moved = text.difference(now, then) if write is text.money else now - then
    return None if text.is_zero(moved) else write(moved, signed=True)


def metric(
    label: str,
    figure: Callable[[Run], float],
    day: Run,
    before: Run | None,
    write: Callable[..., str] = text.money,
    about: str | None = None,
) -> None:
    """A figure over its change, which is neither good nor bad: one party's gain is another's loss."""
    st.metric(
        label, write(figure(day)), change(figure, day, before, write), "off", help=about, delta_arrow="off"
    )


def draw_pin(before: Run | None) -> None:
    """Says what the page compares with, and lets the visitor choose."""
    pinned = pin.is_set()
    if before is None and not pinned:
        return
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        if before is None:
            st.caption("These settings are pinned. Move a slider to compare.", width="content")
        else:
            what = "the case's own values"
            if values := text.plain(", ".join(_pinned_values(before.case))):
                what = f"the pinned settings ({values}; the rest as in the case)"
            st.caption(f"Faint lines and changes: against {what}.", width="content")
            st.button(
                "Pin these settings", icon=":material/keep:", type="tertiary", on_click=pin.pin_settings
            )
        if pinned:
            st.button("Unpin", icon=":material/keep_off:", type="tertiary", on_click=pin.release)


def _pinned_values(case: Case) -> Iterator[str]:
    """`case` is the reference's, so the link's pins have been checked against it."""
    for key, value in pin.settings().items():
        name, _, number = key.partition(".")
        if name in _SETTINGS:
            is_shared = name in link.BATTERY_KEYS and len(case.storage) > 1
            whose = f"{case.storage[int(number or 1) - 1].name}'s " if is_shared else ""
            yield whose + _SETTINGS[name].format(value)
        elif name == "one_shot":
            yield "one-shot dispatch" if value == "1" else "rolling dispatch"
        elif case.network:
            for place, amount in (pair.split(":") for pair in value.split(",")):
                if name == LINE_LIMIT:
                    yield f"line {case.network.lines[int(place) - 1].name} at {amount} MW"
                elif name == BATTERY_BUS:
                    unit = case.storage[int(place) - 1]
                    yield f"{unit.name} at bus {unit.bus}"
