"""The uniform price with the least LOC, and the user's try at beating it."""

from __future__ import annotations

import math

import numpy as np
import streamlit as st

import charts
from charts import Series, Style, colours
from charts.clock import Clock
from charts.day import one_interval
from charts.schemes import scheme_style
from dashboard.drawing.show import show
from dashboard.state import controls, link
from dashboard.state.mirror import mirror
from dashboard.views.common.day import chosen_interval
from dashboard.words import text
from engine import Run, limits
from engine.theorems.conditions import Witness
from engine.theorems.uniform_price import battery_loc, best_uniform_price, uniform_prices
from engine.theorems.verdict import as_good_as_zero

_STARTS = {"lmp": "R-LMP", "best": "The best price"}


def draw(day: Run, clock: Clock, witness: Witness) -> None:
    fleet, bus_name = day.dispatch.fleet, day.case.storage[witness.batteries[0]].bus
    where = f" at bus {text.plain(bus_name)}" if bus_name else ""
    st.subheader(f"Try to beat the best single price{where}", anchor=False)
    lmp, best = day.prices["lmp"].of_buses, best_uniform_price(day.dispatch).prices.of_buses
    bus = fleet.bus[fleet.discharge][witness.batteries[0]]
    figures, (chart, inputs) = st.container(horizontal=True), st.columns([3, 2], gap="medium")
    with inputs:
        start = controls.choice("hand_start", "Start from", _STARTS, "lmp", st.radio, horizontal=True)
        by_hand = controls.stored(
            "by_hand", dict[int, float](), lambda written: _parse(written, clock.intervals), _write
        )
        every_bus = (lmp if start == "lmp" else best).copy()
        yours = every_bus[0, :, bus]
        yours[list(by_hand)] = list(by_hand.values())
        interval = chosen_interval(clock, "Set the price from", witness.interval, key="hand_interval")

        def changed(price: float) -> None:
            link.current().set("by_hand", _write(by_hand | {interval: price}))

        shown = float(np.clip(yours[interval], -limits.MAX_PRICE, limits.MAX_PRICE))
        bounds = (-limits.MAX_PRICE, limits.MAX_PRICE)
        st.number_input("to ($/MWh)", *bounds, step=0.5, **mirror("hand_price", shown, changed))
        st.button(
            "Clear my prices", on_click=link.current().set, args=("by_hand", None), disabled=not by_hand
        )
    at_lmp, least, left = (
        battery_loc(day.dispatch, uniform_prices(fleet, price)).sum() for price in (lmp, best, every_bus)
    )
    with figures:
        st.metric("Batteries' LOC at R-LMP", text.money(at_lmp), border=True)
        st.metric("At your price", text.money(left), border=True)
        st.metric(
            "Least possible", text.money(least), border=True, help="Exact: no other price can leave less."
        )
    with chart:
        series = [
            Series(scheme_style("lmp"), lmp[0, :, bus]),
            Series(Style("Best price", colours.HIGHLIGHT, "dashed"), best[0, :, bus]),
            Series(Style("Yours", colours.NEUTRAL, "dotted"), yours),
        ]
        show(charts.timeline("Single prices", "Price ($/MWh)", clock, series, one_interval(interval)))
    zero = as_good_as_zero(fleet)
    with inputs:
        if left < least - zero:
            st.error("You beat it, which should be impossible. Please report this link.")
        elif left <= least + zero:
            st.markdown(f"**You match the best.** {text.money(least)} of LOC is still left.")
        else:
            st.markdown(f"Your price leaves **{text.money(left - least)} more** than the best.")


def _parse(written: str, intervals: int) -> dict[int, float]:
    """`17:9.9,18:12` sets intervals 17 and 18, counted from 1."""
    try:
        pairs = [part.split(":") for part in written.split(",") if part]
        prices = {int(interval) - 1: float(price) for interval, price in pairs}
    except ValueError:
        prices = {-1: math.nan}
    if not all(
        0 <= interval < intervals and abs(price) <= limits.MAX_PRICE for interval, price in prices.items()
    ):
        raise ValueError(
            f"it must be pairs of an interval from 1 to {intervals} and a price, such as 1:9.5,2:12"
        )
    return prices


def _write(prices: dict[int, float]) -> str:
    return ",".join(f"{interval + 1}:{price:.12g}" for interval, price in sorted(prices.items()))
