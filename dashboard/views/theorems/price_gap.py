"""Theorem 1's picture, which a lesson shows too: each battery's LOC against the price in one interval."""

from __future__ import annotations

import streamlit as st

import charts
from charts import Curve, Style, colours
from charts.clock import Clock
from dashboard.drawing.show import show
from dashboard.jobs import budget
from dashboard.jobs.work import Work
from dashboard.words import text
from engine import Case
from engine.theorems import witness_days
from engine.theorems.witness_days import PriceGap


def price_gap(case: Case, day: int) -> PriceGap | None:
    """None if the day does not meet the theorem's conditions."""
    seconds = budget.estimate(case, 1, ["hindsight"]) + budget.estimate(case, witness_days.PRICES_TRIED) / 4
    work = Work("Trying each price…", seconds, f"theorems case.json --days {day + 1}")
    return work.call(witness_days.price_gap, case, day)


def price_gap_chart(case: Case, gap: PriceGap, clock: Clock, marked: float, height: int = 320) -> None:
    colour, when = colours.of_units(case), clock.time(gap.witness.interval)
    pair = [case.storage[battery] for battery in gap.witness.batteries]
    lines = [
        Curve(Style(f"LOC of {unit.name}", colour[unit.name]), gap.prices, gap.loc[:, battery])
        for unit, battery in zip(pair, gap.witness.batteries, strict=True)
    ]
    total = Style("Both together" if len(case.storage) == 2 else "All batteries", colours.NEUTRAL, "dashed")
    lines.append(Curve(total, gap.prices, gap.loc.sum(axis=1)))
    where = f" at bus {text.plain(pair[0].bus)}" if pair[0].bus else ""
    st.markdown(
        f"**No price{where} brings both lines to zero**",
        help="The other intervals keep the prices that leave least LOC.",
    )
    show(
        charts.curves(
            "LOC against the price",
            f"One price for all at {when} ($/MWh)",
            "LOC ($)",
            lines,
            marked,
            height=height,
        )
    )
