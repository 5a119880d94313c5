"""The paper's argument in one picture: a unit's dispatch and the schedule it would choose, price by price.

The schemes' days stand one after another on a single time axis. So they share their axes, fit any width,
and cost the browser no more than one timeline does.
"""

from __future__ import annotations

from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from . import figures, specs, timeline_spec
from .chart import Chart, Columns
from .clock import Axis, Clock
from .day import faint, net_output, own_price, unit_colour
from .kinds import MOST_TOOLTIPS
from .schemes import scheme_styles
from .specs import INK, Spec, Style
from .timeline_spec import PanelLook

if TYPE_CHECKING:
    from engine import Run

_GAP = 0.1  # between two schemes, as a share of the day
_PRICE, _POWER, _CHOICE = "Its price ($/MWh)", "Output (MW)", "What it would choose"


def dispatch_and_choice(day: Run, clock: Clock, unit: int, before: Run | None = None) -> Chart:
    """A side for each scheme of the run. The prices of `before` stand faintly behind."""
    name, told, styles = day.case.unit_names[unit], net_output(day)[:, unit], scheme_styles(day.prices)
    edges = clock.hours(0, clock.intervals + 1)
    times = clock.times(clock.intervals + 1)
    stride, nothing = float(np.ptp(edges)) * (1 + _GAP), np.full(len(told), np.nan)
    sides: list[Columns] = []
    tables = []
    for place, (scheme, style) in enumerate(styles.items()):
        price, chosen = own_price(day, unit, scheme), day.self_schedule_arrays(name, scheme)["mw"]
        earlier = own_price(before, unit, scheme) if before else nothing
        tables.append({"scheme": style.name, "time": None, _PRICE: price})
        tables[-1] |= {"Dispatch (MW)": told, f"{_CHOICE} (MW)": chosen}
        # After a side's last edge comes an empty row, which breaks its lines and holds its heading.
        hours, blank = edges + place * stride, [None] * len(edges)
        verdict = _verdict(float(day.books[scheme].loc[0, unit]), np.abs(chosen - told).max())
        side = {
            "hour": np.r_[hours, hours[-1] + stride * 1e-6],
            "end": np.r_[hours[1:], np.nan, np.nan],
            "time": np.array([*(f"{time}, {style.name}" for time in times), None], dtype=object),
            "colour": np.full(len(edges) + 1, style.colour, dtype=object),
            "heading": np.array([*blank, f"Under {style.name}\n{verdict}"], dtype=object),
            "base3": np.zeros(len(edges) + 1),
        }
        for number, values in zip((0, 1, 3, 2), (price, earlier, told, chosen), strict=True):
            side[f"value{number}"] = np.r_[values, values[-1], np.nan]
        sides.append(side)
    rows = {column: np.concatenate([side[column] for side in sides]) for column in sides[0]}
    grey = Style("Price", specs.NEUTRAL, listed=False)
    lines = (Style(_CHOICE, INK), Style("Dispatch", unit_colour(day, unit), "band"))
    looks = (
        PanelLook(_PRICE, (grey, faint(grey)), 105, specs.domain_if_flat(0.0, rows["value0"])),
        PanelLook(_POWER, lines, 170, specs.domain_if_flat(0.0, rows["value2"], told)),
    )
    axis = clock.axis(clock.intervals, most=4)
    span, pointable = (float(edges[0]), float(edges[-1])), clock.intervals * len(sides) <= MOST_TOOLTIPS
    return Chart(
        f"The dispatch of {name}, and what it would choose",
        _spec(looks, axis, span, len(sides), pointable),
        rows,
        None,
        lambda: pd.concat(pd.DataFrame(table | {"time": clock.stamps(clock.intervals)}) for table in tables),
    )


def _verdict(loc: float, apart_mw: float) -> str:
    """With no LOC, dispatch is itself a best schedule, and is the one drawn."""
    if not figures.is_zero(loc):
        return f"{'Net MW agree' if figures.is_zero(apart_mw) else 'They part'}: LOC {figures.dollars(loc)}"
    return "They coincide: no LOC" if figures.is_zero(apart_mw) else "They part, but no LOC"


@lru_cache(maxsize=32)
def _spec(looks: tuple[PanelLook, ...], axis: Axis, day: tuple[float, float], sides: int, tips: bool) -> Spec:
    first, length = day[0], day[1] - day[0]
    stride = length * (1 + _GAP)
    ticks = tuple(tick for tick in axis.ticks if tick < day[1]) or (first,)  # the next side starts close by
    every = tuple(tick + side * stride for side in range(sides) for tick in ticks)
    hour = f"(datum.value - {stride} * floor((datum.value - {first}) / {stride} + 1e-6))"
    labels = axis.labels.replace("datum.value", hour)
    span = (first, day[1] + (sides - 1) * stride)
    spec = timeline_spec.timeline(looks, Axis(every, labels), span, False, tips, False, frozenset())
    prices, power = spec["vconcat"]
    by_side = specs.label("colour", scale=None, legend=None)
    layers = [
        one | {"encoding": one["encoding"] | {"color": by_side}} if one["mark"]["type"] == "line" else one
        for one in prices["layer"]
    ]
    room = f"(scale('x', {first + stride}) - scale('x', {first}))".replace("'x'", "'concat_0_x'")
    heading = specs.layer(
        "text",
        {"x": layers[0]["encoding"]["x"], "text": specs.label("heading"), "color": by_side},
        **{"y": -30, "align": "center", "lineBreak": "\n", "lineHeight": 17, "fontWeight": "bold"},
        **{"fontSize": {"expr": f"clamp({room} / 13, 9, 14)"}, "limit": {"expr": room}},
    )
    heading["transform"] = [
        {"filter": "datum.heading"},
        {"calculate": f"datum.hour - {length / 2}", "as": "hour"},
    ]
    return spec | {"vconcat": [{"layer": [*layers, heading], "height": prices["height"]}, power]}
