"""The Dispatch page: who runs, and what did the operator expect?"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import streamlit as st

import charts
from charts import Panel, Series, Style, colours, reserves
from charts.clock import Clock
from charts.day import net_output, unit_colour
from charts.power import MOST_SHOWN, curtailed, dispatch_panels, stack, units_to_show, variable_generators
from dashboard.drawing.show import show
from dashboard.drawing.side_by_side import side_by_side
from dashboard.state import controls
from dashboard.state.market import Market
from dashboard.words import text
from dashboard.words.glossary import TERMS
from engine import Run
from engine.clearing.window import Plan

from .common.day import (
    choose_interval,
    chosen_interval,
    chosen_unit,
    define_reserve,
    explain_surplus,
    focus_unit,
    settled_day,
    show_notices,
    unit_choices,
)
from .common.reference import draw_pin, metric, reference_day

_MOST_PATHS = 12  # more scenarios are drawn only as their spread


def draw(market: Market) -> None:
    st.title("Who runs, and when?", anchor=False)
    view = controls.view("dispatch_view", {"day": "The day", "windows": "Step through the windows"})
    day = settled_day(market)
    if view == "windows" and not market.one_shot:
        _one_window(market, day)
    else:
        if view == "windows":
            st.info(
                "One-shot dispatch has a single window: the whole day. Switch it off under More settings."
            )
        _whole_day(market, day)
    show_notices(day.notices)


def _whole_day(market: Market, day: Run) -> None:
    before = reference_day(market)
    explain_surplus(day)
    picture, figures = side_by_side("answer", (12, 1), (380, 170))
    with picture:
        chart, shown = st.container(), _shown_units(market, day)
    with chart:
        show(charts.panels("Dispatch", market.clock, dispatch_panels(day, shown, before)))
        define_reserve(day)
        if day.day_ahead:
            st.caption("Faint dashes are the day-ahead schedule.", help=TERMS["Day-ahead schedule"])
    with figures:
        with st.container(horizontal=True):
            _figures(day, before)
        draw_pin(before)


def _figures(day: Run, before: Run | None) -> None:
    def energy(mw: float, signed: bool = False) -> str:
        return f"{text.number(day.case.hours * mw, signed)} MWh"

    def add(label: str, about: str, figure: Callable[[Run], float], write: Callable[..., str]) -> None:
        metric(label, figure, day, before, write, about)

    about = "The bid-in cost of what was dispatched."
    add("Dispatch cost", about, lambda run: run.books["lmp"].cost[0].sum(), text.money)
    if day.case.storage:
        legs = day.dispatch.fleet.discharge
        about = "What all batteries discharged. In the charts, charging is below zero."
        add("Battery output", about, lambda run: run.dispatch.binding.power[..., legs].sum(), energy)
    if variable_generators(day.case):
        add("Curtailed", TERMS["Curtailment"], lambda run: curtailed(run, run.dispatch.binding).sum(), energy)
    if day.case.products:
        about = TERMS["Reserve payment"]
        add(
            "Reserve payment",
            about,
            lambda run: run.books["lmp"].reserve_payment[0] if run.case.products else 0.0,
            text.money,
        )
    if _shortfall(day):
        add("Shortfall", TERMS["Reserve shortfall"], _shortfall, energy)
    if day.dispatch.binding.shortage.any():
        add(
            "Shortage", TERMS["Shortage and surplus"], lambda run: run.dispatch.binding.shortage.sum(), energy
        )
    if day.dispatch.binding.surplus.any():
        add("Surplus", TERMS["Shortage and surplus"], lambda run: run.dispatch.binding.surplus.sum(), energy)


def _shortfall(day: Run) -> float:
    return float(np.sum(day.dispatch.binding.further.get("shortfall_mw", 0.0)))


def _one_window(market: Market, day: Run) -> None:
    clock, case = market.clock, market.case
    slider_column, unit_column = st.columns([3, 1], gap="medium")
    with slider_column:
        start = chosen_interval(clock, "The window that opens at")
    with unit_column:
        unit = chosen_unit(market, day)
    window, plan, name = day.dispatch.window(start), day.dispatch.plan(start), case.unit_names[unit]
    realised, output = day.dispatch.demand[0], net_output(day)[:, unit]
    held, planned = range(start, start + window.length), net_output(day, plan)[:, unit]
    st.markdown(_window_in_words(day, clock, start, plan, unit))
    chart, shown = st.container(), _shown_units(market, day)
    drawn = clock.intervals - 1 + case.window_length(clock.intervals - 1)
    power = [
        *stack(day, plan, shown, start),
        Series(Style("Demand", colours.NEUTRAL), realised),
        Series(Style("Forecast", colours.HIGHLIGHT, "dashed"), window.demand[0], start=start),
    ]
    outcome_series = [
        Series(Style(f"What {name} did", unit_colour(day, unit, [*shown, unit])), output),
        Series(Style("This window's plan", colours.NEUTRAL, "dashed"), planned, start=start),
    ]
    if case.scenarios == 1:
        panels = [Panel("Power (MW)", power, 170), Panel("Output (MW)", outcome_series, 85)]
    else:
        panels = [Panel("Power (MW)", power, 110), _fan(day, start), Panel("Output (MW)", outcome_series, 70)]
    if case.products:
        panels.insert(1, reserves.holders_panel(day, plan, shown, 70, start))
    with chart:
        show(charts.panels("Window plan", clock, panels, held, drawn, clickable=True), choose_interval)


def _window_in_words(day: Run, clock: Clock, start: int, plan: Plan, unit: int) -> str:
    forecast, name = day.dispatch.window(start).demand[0], text.plain(day.case.unit_names[unit])
    opening = f"At {clock.time(start)} the operator plans {text.counted(len(forecast), 'interval')} (shaded)"
    if len(forecast) == 1:
        return f"{opening} and carries it out. **Its demand is known, so this window needs no forecast.**"
    paths = f" for {day.case.scenarios} scenarios, whose mean plan is drawn," * (day.case.scenarios > 1)
    opening += f"{paths} and carries out only the first."
    seen = min(len(forecast), clock.intervals - start)
    if seen == 1:
        return f"{opening} **The rest lie past the day's end, so nothing tests this forecast or this plan.**"
    miss, moved = (
        text.number(np.abs(expected[:seen] - came[start : start + seen]).max())
        for expected, came in (
            (forecast, day.dispatch.demand[0]),
            (net_output(day, plan)[:, unit], net_output(day)[:, unit]),
        )
    )
    subject = "The forecast" if seen == len(forecast) else "Up to the day's end, the forecast"
    outcome = f"moved {name} up to {moved} MW from" if moved != "0" else f"kept {name} to"
    return f"{opening} **{subject} was off by at most {miss} MW, and later windows {outcome} this plan.**"


def _fan(day: Run, start: int) -> Panel:
    """The demand paths that the window plans for. Beside demand itself their spread would be a sliver."""
    forecast = day.dispatch.window(start).demand[0]
    paths, came = (
        day.dispatch.days.scenarios(start)[0] - forecast,
        day.dispatch.demand[0, start : start + len(forecast)],
    )
    spread = Style("Scenarios", colours.HIGHLIGHT, "shade")
    series = [
        Series(spread, paths.max(axis=0), paths.min(axis=0), start),
        Series(Style("What came", colours.NEUTRAL), came - forecast[: len(came)], start=start),
    ]
    for number, path in enumerate(paths if len(paths) <= _MOST_PATHS else (), 1):
        style = Style(f"Scenario {number}", colours.HIGHLIGHT, listed=False)
        series.append(Series(style, path, start=start))
    return Panel("Off forecast (MW)", series, 100)


def _shown_units(market: Market, day: Run) -> list[int]:
    """Every unit of a small fleet. Of a large one, those selected; the rest are grouped."""
    case = market.case
    if len(case.units) <= MOST_SHOWN:
        return list(range(len(case.units)))
    default = [str(unit + 1) for unit in units_to_show(day, focus_unit(market, day))]
    label = "Units to show; the others are grouped"
    chosen = controls.several(
        "units", label, unit_choices(case), default, st.multiselect, max_selections=MOST_SHOWN
    )
    return sorted(int(unit) - 1 for unit in chosen)
