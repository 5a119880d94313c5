"""What happens in a lesson's market, drawn after the answer."""

from __future__ import annotations

from typing import Any

import numpy as np
import streamlit as st

import charts
from charts import Panel, Series, Style, colours, reserves
from charts.clock import Clock
from charts.day import bus_price, net_output, price_chart, profit_chart, unit_profit_chart
from charts.power import units_to_show
from charts.schemes import scheme_style
from charts.uplifts import uplift_chart
from dashboard.drawing.show import show
from dashboard.views.common.day import run_day
from dashboard.views.network.map import network_map
from dashboard.views.theorems.price_gap import price_gap, price_gap_chart
from dashboard.words import text
from engine import Run
from engine.arrays import Floats
from engine.pricing import DEFAULT_SCHEMES, SCHEMES
from engine.settlement.daily import DayBooks

from .lesson_files import Lesson

_HEIGHT = 250


def draw(lesson: Lesson, found: dict[str, Any]) -> None:
    case, name, clock = (
        lesson.case,
        text.plain(lesson.unit),
        Clock.of(lesson.case),
    )
    day, unit = run_day(case, 0, lesson.one_shot), case.unit_names.index(lesson.unit)
    if lesson.chart == "price":
        st.markdown(f"**The prices of {name}**")
        show(price_chart(day, clock, unit, height=_HEIGHT))
    elif lesson.chart == "self-schedule":
        st.markdown(f"**What {name} is told to do, and would rather do**")
        _price_over_output(day, clock, unit, "Its wish", day.self_schedule_arrays(lesson.unit, "lmp"))
    elif lesson.chart == "output":
        st.markdown(f"**What {name} gives, and could give**")
        most = day.dispatch.fleet.most_at(0, case.intervals)[:, unit]
        _price_over_output(day, clock, unit, "Available", {"mw": np.resize(most, case.intervals)})
    elif lesson.chart == "reserve":
        st.markdown("**The prices, and who holds the reserve**")
        prices = [Series(scheme_style("lmp"), bus_price(day, unit)), *reserves.price_lines(day, unit)]
        holders = reserves.holders_panel(day, day.dispatch.binding, units_to_show(day, unit), 90)
        show(charts.panels("Prices and reserve", clock, [Panel("$/MWh", prices, 80), holders]))
    elif lesson.chart == "map":
        st.markdown(f"**Prices and flows at {clock.time(lesson.interval - 1)}**")
        network_map(day, lesson.interval - 1, height=340)
    elif lesson.chart == "books":
        st.markdown(f"**The profit of {name}**")
        show(unit_profit_chart(day, unit))
    elif lesson.chart == "uplifts":
        st.markdown(f"**The uplifts of {name}**")
        show(uplift_chart(day, [DayBooks(range(case.intervals), day.books)], unit))  # as the paths give them
    elif lesson.chart == "false-bid":
        st.markdown(f"**The profit of {name}**")
        show(
            profit_chart(
                [
                    (f"{SCHEMES[scheme].label}, {bid} bid", scheme, profit["market_profit"], profit["uplift"])
                    for scheme in DEFAULT_SCHEMES
                    for bid in ("truthful", "false")
                    for profit in [found["false_bid"][scheme][bid]]
                ]
            )
        )
    elif lesson.single_price is not None and (gap := price_gap(case, 0)):
        price_gap_chart(case, gap, clock, lesson.single_price, _HEIGHT)


def _price_over_output(day: Run, clock: Clock, unit: int, label: str, other: dict[str, Floats]) -> None:
    name, price = day.case.unit_names[unit], day.prices["lmp"].of_legs(day.dispatch.fleet)[0, :, unit]
    schedules = [
        Series(Style("Dispatch", colours.of_units(day.case)[name]), net_output(day)[:, unit]),
        Series(Style(label, colours.NEUTRAL, "dashed"), other["mw"]),
    ]
    parts = [Panel("$/MWh", [Series(scheme_style("lmp"), price)], 70), Panel("Output (MW)", schedules, 110)]
    if (awards := reserves.held(day, unit)) and awards.keys() <= other.keys():
        room = reserves.held_and_wished(day, unit, other, *(one.style for one in schedules))
        parts.append(Panel(reserves.RESERVE_MW, room, 70))
    show(charts.panels("Price and schedules", clock, parts))
