"""What a unit could be paid outside the market: its uplifts side by side, and day by day."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd

from . import figures, specs
from .chart import Chart
from .clock import Calendar, Clock
from .day import net_output, one_interval, own_price, unit_colour
from .kinds import Panel, Series, panels
from .power import day_ahead_style
from .schemes import scheme_style
from .specs import INK, Spec, Style

if TYPE_CHECKING:
    from engine import Run
    from engine.arrays import Floats
    from engine.settlement.daily import DayBooks


class Uplift(NamedTuple):
    name: str
    regret: str
    axis: str


UPLIFTS = {
    "make_whole": Uplift("Make-whole payment", "running at all", "Make-whole ($)"),
    "day_ahead_uplift": Uplift("Day-ahead uplift", "leaving its day-ahead schedule", "Day-ahead ($)"),
    "loc": Uplift("LOC", "missing its best schedule", "LOC ($)"),
}
_BARS = {"lmp": "left bar", "tlmp": "right bar"}
_GROUP, _LINE_PIXELS = 3.7, 23  # an uplift takes a line for its heading, one for each price, and a gap
_ROOM = 1.55  # of the longest bar, so that its figure fits beside it
_HEADING_SIZE = "clamp(width / 30, 10, 14)"


def uplifts_of(run: Run) -> list[str]:
    return [figure for figure in UPLIFTS if run.day_ahead or figure != "day_ahead_uplift"]


def by_day(days: Sequence[DayBooks], scheme: str, figure: str, unit: int) -> Floats:
    return np.array([getattr(day.books[scheme], figure)[0, unit] for day in days])


def uplift_chart(run: Run, days: Sequence[DayBooks], unit: int, when: str = "") -> Chart:
    """Each uplift under both prices, summed over these days."""
    rows = []
    for group, figure in enumerate(uplifts_of(run)):
        uplift = UPLIFTS[figure]
        for line, scheme in enumerate(_BARS, 1):
            style, value = scheme_style(scheme), float(by_day(days, scheme, figure, unit).sum())
            rows.append(
                {"uplift": uplift.name, "regrets": uplift.regret, "scheme": style.name, "value": value}
                | {"heading": f"Regrets {uplift.regret}: {uplift.name}" if line == 1 else ""}
                | {"words": f"{style.name} {figures.dollars(value)}", "colour": style.colour}
                | {"line": group * _GROUP + line}
            )
    frame, lines = pd.DataFrame(rows), _GROUP * len(rows) / len(_BARS)
    frame["reach"] = _ROOM * max(frame["value"].max(), 0.01)
    table = frame[["uplift", "regrets", "scheme", "value"]].rename(columns={"value": "Uplift ($)"})
    title = f"The uplifts of {run.case.unit_names[unit]}"
    return Chart(title, _spec(lines), frame, round(_LINE_PIXELS * lines) + 50, lambda: table, note=when)


def days_chart(run: Run, calendar: Calendar, unit: int, marked: int) -> Chart:
    """A panel for each uplift, with a pair of bars for each day. A click chooses a day."""
    parts = [
        Panel(
            UPLIFTS[figure].axis,
            [
                Series(
                    replace(scheme_style(scheme, kind), listed=not position),
                    by_day(run.daily, scheme, figure, unit),
                )
                for scheme, kind in _BARS.items()
            ],
            90,
        )
        for position, figure in enumerate(uplifts_of(run))
    ]
    chart = panels("Uplift by day", calendar, parts, one_interval(marked), clickable=True)

    def table() -> pd.DataFrame:
        return chart.table().groupby(["time", "series"], sort=False, as_index=False).first()

    return replace(chart, table=table, note=f"Of {run.case.unit_names[unit]}, with each day settled alone.")


def schedule_chart(run: Run, clock: Clock, unit: int, part: range) -> Chart:
    """The unit's prices, over its dispatch and its day-ahead schedule, in these intervals."""
    cut = slice(part.start, part.stop)
    prices = [Series(scheme_style(scheme), own_price(run, unit, scheme)[cut]) for scheme in _BARS]
    output = [Series(Style("Dispatch", unit_colour(run, unit), "band"), net_output(run)[cut, unit])]
    if plan := run.day_ahead:
        ahead = plan.bus_price[0, cut, run.dispatch.fleet.bus[unit]]
        prices.append(Series(day_ahead_style("Day-ahead price"), ahead))
        style = replace(day_ahead_style("Day-ahead schedule"), faint=False)
        output.append(Series(style, net_output(run, plan)[cut, unit]))
    parts = [Panel("Price ($/MWh)", prices, 95), Panel("Output (MW)", output, 95)]
    return panels(f"The prices and dispatch of {run.case.unit_names[unit]}", clock.during(part), parts)


@cache
def _spec(lines: float) -> Spec:
    scale = {"domain": [lines - 0.7, -0.5], "nice": False, "zero": False}

    def y(field: str) -> Spec:
        return specs.quantity(field, axis=None, scale=scale)

    def x(field: str) -> Spec:
        axis = {"tickCount": 4, "grid": False}
        return specs.quantity(field, title="Paid outside the market ($)", axis=axis, scale={"nice": False})

    bar = {"x": x("value"), "x2": {"datum": 0}, "y": y("top"), "y2": {"field": "bottom"}}
    words = {"align": "left", "color": INK, "fontSize": 13}
    heading = {"x": {"value": 0}, "y": y("above"), "text": specs.label("heading")}
    layers = [
        specs.layer("rect", bar | {"color": specs.label("colour", scale=None, legend=None)}),
        specs.layer("text", {"x": x("value"), "y": y("line"), "text": specs.label("words")}, dx=5, **words),
        specs.layer("text", heading, fontWeight="bold", **words | {"fontSize": {"expr": _HEADING_SIZE}}),
        specs.layer("point", {"x": x("reach"), "y": y("line")}, opacity=0),
    ]
    places = {"top": -0.42, "bottom": 0.42, "above": -1}
    moved = [{"calculate": f"datum.line + {by}", "as": name} for name, by in places.items()]
    return specs.finished({"transform": moved, "layer": layers})
