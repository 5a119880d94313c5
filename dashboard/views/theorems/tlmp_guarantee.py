"""Theorem 3: TLMP leaves no LOC and rewards no false bid, whatever the forecast error."""

from __future__ import annotations

import streamlit as st

import charts
from charts import Curve
from charts.many_days import axis_title
from charts.schemes import scheme_style
from dashboard.drawing.show import show
from dashboard.frame.page import page_link
from dashboard.jobs import budget, defaults
from dashboard.jobs.command_lines import commands
from dashboard.jobs.work import Work
from dashboard.state import controls, link
from dashboard.state.controls import Range
from dashboard.state.market import Market
from dashboard.views.common.many_days import chosen_days, note_what_is_left_out
from dashboard.words import text
from engine import case_json
from engine.case.adjust import unit_named
from engine.studies.notices import tempted_to_cycle
from engine.theorems.tlmp_guarantee import (
    FORECAST_ERRORS,
    against_forecast_error,
    bid_count,
    bidders,
    search_for_counter_example,
)

from .verdicts import show_assumptions, show_verdict

_SECONDS_PER_MARKET = 0.06
_ERRATIC = 6  # wild forecasts seldom meet a known basis


def draw(market: Market) -> None:
    case = market.case
    st.markdown(
        "**Theorem 3.** However wrong the forecasts, TLMP leaves no lost opportunity cost (LOC), and a "
        "price-taker gains nothing by a false bid. Its price already holds what its limits are worth, so "
        "following dispatch is its best choice in every interval."
    )
    answer, panels = st.container(), st.columns(2)
    left, right = st.columns([2, 1], vertical_alignment="top")
    with right:
        days = chosen_days(defaults.guarantee_days(case))
    note_what_is_left_out(market)
    with left:
        no_cycling = (
            "Charging and discharging at once does not pay. The paper assumes so; the proof does not need it."
        )
        show_assumptions({no_cycling: not tempted_to_cycle(case)})
        st.caption("It also needs convex bids, as every case has.")
    units = bidders(case, days, defaults.guarantee_bids(case, days))
    false_bids = sum(bid_count(unit_named(case, name)) for name in units)
    solving = _ERRATIC * len(FORECAST_ERRORS) * (1 + false_bids) * budget.estimate(case, days) / 4
    command = commands(
        f"theorems case.json --forecast-error {error:g} --days {days}" for error in FORECAST_ERRORS
    )
    with answer:
        work = Work("Raising the forecast error…", solving + 2 * budget.holding(case, days), command)
        frame, verdict = work.call(against_forecast_error, case, days, units=units)
        show_verdict(verdict)
        _where_it_ends()
    labels = tuple(f"{100 * error:g}" for error in FORECAST_ERRORS)
    titles = {
        "largest_loc": "Largest LOC of any unit",
        "largest_gain": "A price-taker's best gain from a 1¢ lie",
    }
    for panel, (column, title) in zip(panels, titles.items(), strict=True):
        lines = [
            Curve(scheme_style(str(name)), range(len(rows)), rows[column])
            for name, rows in frame.groupby("scheme")
        ]
        scale = "log" if column == "largest_loc" else "linear"
        with panel:
            st.markdown(f"**{title}**, on the worst of {text.counted(days, 'day')}")
            show(
                charts.curves(
                    title,
                    axis_title("forecast_error", case),
                    "$ per day" + " (log scale)" * (scale == "log"),
                    lines,
                    scale=scale,
                    x_labels=labels,
                )
            )
    _search()


def _where_it_ends() -> None:
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.markdown(
            "**Where it ends.** A battery's TLMP depends on its own bid, however small the battery is. If "
            "prices are computed again from its false bid, it can gain, even by more than under R-LMP.",
            width="content",
        )
        query = link.Link(link.current().values | {"incentives_view": "game", "maker": "1"}).query()
        page_link("Incentives", "See a price-maker's best lie", query, icon=":material/arrow_forward:")


def _search() -> None:
    st.subheader("Search for a counter-example", anchor=False)
    st.markdown(
        "Random one-bus markets from kW to GW, with odd ramps, negative demand, wild forecasts and "
        "large lies."
    )
    with st.container(horizontal=True):
        markets = int(
            controls.choice(
                "markets", "Markets to try", {size: size for size in ("25", "100", "400")}, "25", width=130
            )
        )
        first = int(
            controls.slider("first_seed", "First seed", Range(0, 0, 10**9, 1), st.number_input, width=170)
        )
    work = Work(
        "Trying random markets…",
        _SECONDS_PER_MARKET * markets,
        f"theorems case.json --days 1 --search {markets} --first-seed {first}",
    )
    found = work.call(search_for_counter_example, markets, first)
    show_verdict(found.verdict)
    worst = case_json(found.worst_case)
    st.download_button(
        "The worst market (JSON)", worst, "worst-market.json", on_click="ignore", icon=":material/download:"
    )
