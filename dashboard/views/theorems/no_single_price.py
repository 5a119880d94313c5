"""Theorem 1: no single price leaves two batteries without LOC."""

from __future__ import annotations

import numpy as np
import streamlit as st

import charts
from charts import Curve, Series, Style, colours
from charts.clock import Clock
from charts.day import net_output, one_interval, soc_chart
from dashboard.drawing.show import show
from dashboard.jobs import budget
from dashboard.jobs.work import Work
from dashboard.state.market import Market
from dashboard.views.common.day import run_day
from dashboard.views.common.many_days import offering
from dashboard.words import text
from engine import Run
from engine.theorems import witness_days
from engine.theorems.conditions import Witness

from . import beat_the_price
from .evidence import Sample, can_be_tried, example_sample, own_sample
from .price_gap import price_gap, price_gap_chart
from .verdicts import show_assumptions, show_verdict


def draw(market: Market) -> None:
    st.markdown(
        "**Theorem 1.** If two batteries with different bids both run at part power, and neither fills or "
        "empties afterwards, every single price leaves one of them a lost opportunity cost (LOC)."
        + " On a network they must share a bus, since each bus has a price of its own."
        * bool(market.case.network)
    )
    evidence, own = st.container(), None
    if can_be_tried(market.case):
        st.subheader("How often does your case meet the conditions?", anchor=False)
        left, right = st.columns([3, 2], gap="medium")
        with right:
            own = own_sample(market, evidence)
            show_assumptions(own.assumptions())
        with left:
            _share_by_horizon(own)
    with evidence:
        sample = own if own and own.witnesses else example_sample(own, market)
        with offering(sample.case):
            _evidence(sample)


def _evidence(sample: Sample) -> None:
    case, witnesses = sample.case, sample.witnesses
    seconds = 3 * budget.estimate(case, len(witnesses), ["hindsight"]) + budget.holding(case, len(witnesses))
    work = Work("Finding each day's best single price…", seconds, sample.command)
    verdict = work.call(witness_days.first_verdict, case, len(sample.met), witnesses)
    left, right = st.columns([3, 2], gap="medium")
    with right:
        show_verdict(verdict)
        words, number = st.container(), sample.chosen_day(witnesses[0])
    day, gap = run_day(case, number, False), price_gap(case, number)
    if gap is None:
        return
    with left:
        price_gap_chart(case, gap, sample.clock, gap.best_price)
    words.markdown(_in_words(day, sample.clock, gap))
    st.subheader("That day, hour by hour", anchor=False)
    _day_charts(day, sample.clock, gap.witness)
    beat_the_price.draw(day, sample.clock, gap.witness)


def _in_words(day: Run, clock: Clock, gap: witness_days.PriceGap) -> str:
    witness, generators = gap.witness, len(day.case.generators)
    mw = np.abs(net_output(day)[witness.interval, generators:])
    wishes = [
        f"- **{text.plain(day.case.storage[battery].name)}** is told to {side} "
        f"{text.number(mw[battery])} MW. It would choose that only at its own bid, {text.price(bid)}."
        for battery, side, bid in zip(witness.batteries, witness.sides, gap.bids, strict=True)
    ]
    under_tlmp = day.books["tlmp"].loc[0, generators:].sum()
    return (
        f"At {clock.time(witness.interval)}:\n" + "\n".join(wishes) + "\n\n"
        f"One price cannot equal two bids. The best one, {text.price(gap.best_price)}, leaves "
        f"**{text.money(gap.loc.sum(axis=1).min())}** of LOC. TLMP gives each battery a price of its own, "
        f"and leaves **{text.money(under_tlmp)}**."
    )


def _day_charts(day: Run, clock: Clock, witness: Witness) -> None:
    units = [len(day.case.generators) + battery for battery in witness.batteries]
    names, colour, mw = day.case.unit_names, colours.of_units(day.case), net_output(day)
    st.markdown(f"From {clock.time(witness.interval)} (shaded) to the end, neither battery is full or empty.")
    left, right = st.columns(2)
    with left:
        series = [Series(Style(names[unit], colour[names[unit]]), mw[:, unit]) for unit in units]
        show(
            charts.timeline(
                "Batteries' output", "Output (MW)", clock, series, one_interval(witness.interval), 260
            )
        )
    with right:
        show(soc_chart(day, clock, witness.batteries, witness.interval, 260))


def _share_by_horizon(sample: Sample) -> None:
    horizons = np.arange(1, sample.met.shape[1] + 1)
    share = Curve(Style("Days", colours.NEUTRAL), horizons, 100 * sample.met.mean(axis=0))
    show(
        charts.curves(
            "Share of days by horizon",
            "Horizon (intervals)",
            "Share of days (%)",
            [share],
            sample.case.intervals,
        )
    )
