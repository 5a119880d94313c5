"""Who runs: the units' output, stacked under demand."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from . import colours, figures, reserves
from .day import faint, net_output, soc_panel, unit_colour
from .kinds import Panel, Series
from .specs import INK, Style

if TYPE_CHECKING:
    from engine import Case, Run
    from engine.arrays import Floats
    from engine.clearing.window import Plan

MOST_SHOWN = 8
_FIRST_SHOWN, _MOST_BATTERIES = 5, 3


def units_to_show(day: Run, first: int) -> list[int]:
    """Every unit of a small fleet. Of a large one, `first` and the busiest."""
    if len(day.case.units) <= MOST_SHOWN:
        return list(range(len(day.case.units)))
    busiest = np.argsort(-np.abs(net_output(day)).sum(axis=0), kind="stable").tolist()
    return list(dict.fromkeys([first, *busiest]))[:_FIRST_SHOWN]


def dispatch_panels(day: Run, shown: list[int], before: Run | None = None) -> list[Panel]:
    """The stack, and then the output and the SOC of the first batteries. Units not `shown` are grouped.

    With reserves, the room held stands around the output, and a panel shows who holds it.
    """
    batteries = [unit for unit in shown if unit >= len(day.case.generators)][:_MOST_BATTERIES]
    demand = Series(Style("Demand", colours.NEUTRAL), day.dispatch.demand[0])
    series = [*stack(day, day.dispatch.binding, shown), demand, *_day_ahead_stack(day, shown)]
    below = []
    if batteries:
        below = [_battery_panel(day, batteries, shown, before), soc_panel(day, batteries, 85, before, shown)]
    height = 210 if batteries else 380
    if day.case.products:
        series += reserves.room_around(day, net_output(day).sum(axis=1), slice(None))
        below = [replace(panel, height=70) for panel in below]
        below.insert(0, reserves.holders_panel(day, day.dispatch.binding, shown, 75 if batteries else 120))
        height = 150 if batteries else 230
    return [Panel("Power (MW)", series, height), *below]


def day_ahead_style(name: str, listed: bool = True) -> Style:
    return Style(name, INK, "dashed", listed, faint=True)


def _day_ahead_stack(day: Run, shown: list[int]) -> list[Series]:
    """The outline of the day-ahead schedule's stack. Batteries have a panel of their own."""
    if day.day_ahead is None:
        return []
    batteries = {unit.name for unit in day.case.storage}
    outlines = [
        replace(one, style=day_ahead_style(f"{one.style.name}, day-ahead", listed=False))
        for one in stack(day, day.day_ahead, shown)
        if one.style.kind == "band" and one.style.name not in batteries
    ]
    total = net_output(day, day.day_ahead).sum(axis=1)
    return [Series(day_ahead_style("Day-ahead schedule"), total), *outlines]


def _battery_panel(day: Run, batteries: list[int], shown: list[int], before: Run | None) -> Panel:
    series = []
    for unit in batteries:
        style = Style(day.dispatch.fleet.names[unit], unit_colour(day, unit, shown), listed=False)
        series.append(
            Series(replace(style, kind="band") if len(batteries) == 1 else style, net_output(day)[:, unit])
        )
        if len(batteries) == 1:
            series += reserves.room_around(day, net_output(day)[:, unit], [unit], listed=False)
        if before:
            series.append(Series(faint(style), net_output(before)[:, unit]))
        if day.day_ahead:
            ahead = day_ahead_style(f"{style.name}, day-ahead", listed=False)
            ahead = ahead if len(batteries) == 1 else replace(ahead, colour=style.colour)
            series.append(Series(ahead, net_output(day, day.day_ahead)[:, unit]))
    return Panel("Battery (MW)", series, 85)


def variable_generators(case: Case) -> list[int]:
    """The generators whose availability changes, such as wind and solar."""
    return [unit for unit, generator in enumerate(case.generators) if generator.available_mw is not None]


def curtailed(day: Run, plan: Plan, start: int = 0) -> Floats:
    """MW in each interval of the plan, over all such generators."""
    power, variable = plan.power[0], variable_generators(day.case)
    unused = day.dispatch.fleet.most_at(start, len(power))[:, variable] - power[:, variable]
    return np.maximum(unused, 0).sum(axis=1)


def stack(day: Run, plan: Plan, shown: list[int], start: int = 0) -> list[Series]:
    """Wind and solar go on top, under what was curtailed. What lies below them is the net demand."""
    names, output, variable = day.dispatch.fleet.names, net_output(day, plan), variable_generators(day.case)
    colour = colours.of_units(day.case, [names[unit] for unit in shown])
    above, below, series = np.zeros(len(output)), np.zeros(len(output)), list[Series]()

    def pile(name: str, shade: str, mw: Floats, kind: str = "band") -> None:
        nonlocal above, below
        base = np.where(mw < 0, below, above)
        series.append(Series(Style(name, shade, kind), base + mw, base, start))
        above, below = above + np.maximum(mw, 0), below + np.minimum(mw, 0)

    def pile_units(units: list[int], noun: str, shade: str) -> None:
        for unit in units:
            if unit in shown:
                pile(names[unit], colour[names[unit]], output[:, unit])
        if others := [unit for unit in units if unit not in shown]:
            pile(figures.counted(len(others), noun), shade, output[:, others].sum(axis=1))

    pile_units(np.setdiff1d(np.arange(len(names)), variable).tolist(), "other unit", colours.OTHERS)
    if plan.shortage.any():
        pile("Shortage", colours.SHORTAGE, plan.shortage[0])
    if variable:
        net_demand = above
        pile_units(variable, "wind or solar unit", colours.RENEWABLES)
        shade = series[-1].style.colour
        pile("Curtailed", shade, curtailed(day, plan, start), "shade")
        series.append(Series(Style("Available", shade, "dashed"), above, net_demand, start))
    if plan.surplus.any():
        pile("Surplus", colours.SURPLUS, -plan.surplus[0])
    return series
