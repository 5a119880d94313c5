"""The Incentives page: over many days, who gains, and does it pay to lie?"""

from __future__ import annotations

import numpy as np
import streamlit as st

import charts
from charts import Series, Style, colours
from charts.many_days import uplift_by_scheme
from dashboard.drawing.show import show
from dashboard.drawing.side_by_side import wrap_columns
from dashboard.jobs import budget, defaults
from dashboard.jobs.command_lines import list_flag
from dashboard.jobs.work import Work
from dashboard.state import controls
from dashboard.state.market import Market, open_case
from dashboard.views.common import books
from dashboard.views.common.day import show_notices, usable_schemes
from dashboard.views.common.many_days import chosen_days, note_what_is_left_out, offering
from dashboard.words import text
from engine import Case, study
from engine.forecasts.random_days import RandomDays
from engine.pricing import SCHEMES

from . import gaming, six_panels, smarter

_VIEWS = {
    "panels": "The paper's study",
    "game": "The best lie",
    "smarter": "Can a smarter operator fix R-LMP?",
    "schemes": "All six schemes",
    "fan": "The demand days",
}


def draw(market: Market) -> None:
    st.title("Who gains, and does it pay to lie?", anchor=False)
    view = controls.view("incentives_view", _VIEWS)
    wrap_columns(240 if view in ("panels", "smarter") else 300)
    if view == "schemes":
        _all_schemes(market)
    elif view == "smarter":
        smarter.draw(market)
    elif view == "fan":
        _fan(market)
    elif view == "game":
        gaming.draw(market, market.battery)
    elif market.battery is None:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption("This part follows a battery. The case has none, so here are the schemes compared.")
            st.button("Open the paper's study", on_click=open_case, args=("paper-study",))
        _all_schemes(market)
    else:
        six_panels.draw(market, market.battery)
    note_what_is_left_out(market)


def _all_schemes(market: Market) -> None:
    case, schemes = market.case, usable_schemes(market.case)
    answer = st.container()
    days = chosen_days(defaults.scheme_days(case, schemes))
    with answer:
        command = f"study case.json --days {days} {list_flag('schemes', schemes)}"
        work = Work(
            f"Pricing {days:,} days under each scheme…", budget.estimate(case, days, schemes), command
        )
        found = work.call(study, case, days, schemes=schemes)
        totals = found.totals_frame()
        uplift = totals.set_index("scheme")["uplift"]
        best = str(uplift.drop("tlmp").idxmin())
        st.markdown(
            f"**The best of these uniform prices, {SCHEMES[best].label}, needs {text.money(uplift[best])} of "
            f"uplift a day. TLMP needs {text.money(uplift['tlmp'])}.** Figures are means over "
            f"{text.counted(days, 'day')}."
        )
        show(uplift_by_scheme(found, legend=False))
        books.totals_table(totals)
        st.caption(_about_rivals(case))
        show_notices(found.notices)


def _about_rivals(case: Case) -> str:
    if case.products:
        return (
            "PMP, CMP and MLMP are left out: they are defined for energy alone, and this case holds reserves."
        )
    if case.scenarios > 1:
        return "PMP, CMP and MLMP are defined for one forecast. Set the scenarios to 1 to see them."
    return "The paper names PMP, CMP and MLMP without defining them. The glossary, under Lessons, has ours."


def _fan(market: Market) -> None:
    case, answer = market.case, st.container()
    days = chosen_days(defaults.fan_days(case))
    seconds = budget.charting(case) + budget.for_values(4 * days * (case.intervals + case.window))
    with offering(note="That gives one day's demand. Change --day for each of the others."):
        budget.require(seconds, f"run case.json --day {market.day}")
    demand = RandomDays(case, range(days)).realised
    lowest, low, middle, high, highest = np.percentile(demand, [0, 10, 50, 90, 100], axis=0)
    series = [
        Series(Style("Spread of all days", colours.NEUTRAL, "shade"), highest, lowest),
        Series(Style("Spread of the middle 80%", colours.SURPLUS, "shade"), high, low),
        Series(Style("Median", colours.NEUTRAL), middle),
        Series(
            Style(f"Day {market.day}", colours.HIGHLIGHT, "dashed"),
            RandomDays(case, [market.day]).realised[0],
        ),
    ]
    with answer:
        st.markdown(
            f"**Over {days:,} simulated days, demand stays between {text.number(lowest.min())} and "
            f"{text.number(highest.max())} MW.** Each day is the profile plus noise of "
            f"{100 * case.demand.noise:g}% of mean demand, and keeps its draws whatever else you change."
        )
        show(charts.timeline("Simulated demand", "Demand (MW)", market.clock, series, height=360))
