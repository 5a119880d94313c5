"""The paper's argument in one picture: a unit's dispatch and the schedule it would choose, price by price.

The schemes' days stand one after another on a single time axis. So they share their axes, fit any width,
and cost the browser no more than one timeline does.
"""

from __future__ import annotations

from functools import lru_cache
from itertools import islice
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from . import figures, reserves, specs, timeline_spec
from .chart import Chart, Columns
from .clock import Axis, Clock
from .day import faint, net_output, own_price, unit_colour
from .kinds import MOST_TOOLTIPS, Series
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
    lines = (Style(_CHOICE, INK), Style("Dispatch", unit_colour(day, unit), "band"))
    holds = bool(reserves.products_of(day, unit))
    grey = Style("Energy" if holds else "Price", specs.NEUTRAL, listed=holds)
    for place, (scheme, style) in enumerate(styles.items()):
        price, schedule = own_price(day, unit, scheme), day.self_schedule_arrays(name, scheme)
        chosen, for_room = schedule["mw"], reserves.own_prices(day, unit, scheme)
        earlier = own_price(before, unit, scheme) if before else nothing
        tables.append({"scheme": style.name, "time": None, _PRICE: price})
        tables[-1] |= {"Dispatch (MW)": told, f"{_CHOICE} (MW)": chosen}
        room = reserves.held_and_wished(day, unit, schedule, lines[1], lines[0])
        tables[-1] |= {f"Its {product} reserve price": values for product, values in for_room.items()}
        tables[-1] |= {f"{one.style.name} (MW)": np.abs(one.values) for one in room}
        by_panel = [
            [Series(grey, price), Series(faint(grey), earlier)]
            + [Series(reserves.price_style(product, "dotted"), paid) for product, paid in for_room.items()],
            [Series(lines[0], chosen), Series(lines[1], told)],
            room,
        ]
        # After a side's last edge comes an empty row, which breaks its lines and holds its heading.
        hours, blank = edges + place * stride, [None] * len(edges)
        apart = np.abs(chosen - told).max(), reserves.apart_mw(day, unit, schedule)
        verdict = _verdict(float(day.books[scheme].loc[0, unit]), *apart)
        side = {
            "hour": np.r_[hours, hours[-1] + stride * 1e-6],
            "end": np.r_[hours[1:], np.nan, np.nan],
            "time": np.array([*(f"{time}, {style.name}" for time in times), None], dtype=object),
            "colour": np.full(len(edges) + 1, style.colour, dtype=object),
            "heading": np.array([*blank, f"Under {style.name}\n{verdict}"], dtype=object),
        }
        for number, one in enumerate(one for panel in by_panel for one in panel):
            side[f"value{number}"] = np.r_[one.values, one.values[-1], np.nan]
            if one.style.kind == "band":
                side[f"base{number}"] = np.zeros(len(edges) + 1)
        sides.append(side)
    rows = {column: np.concatenate([side[column] for side in sides]) for column in sides[0]}
    looks, columns = [], (values for column, values in rows.items() if column.startswith("value"))
    heights = (90, 95, 80) if holds else (105, 170)
    for title, panel, height in zip((_PRICE, _POWER, reserves.RESERVE_MW), by_panel, heights, strict=False):
        flat = specs.domain_if_flat(0.0, *islice(columns, len(panel)))
        looks.append(PanelLook(title, tuple(one.style for one in panel), height, flat))
    axis = clock.axis(clock.intervals, most=4)
    span, pointable = (float(edges[0]), float(edges[-1])), clock.intervals * len(sides) <= MOST_TOOLTIPS
    return Chart(
        f"The dispatch of {name}, and what it would choose",
        _spec(tuple(looks), axis, span, len(sides), pointable),
        rows,
        None,
        lambda: pd.concat(pd.DataFrame(table | {"time": clock.stamps(clock.intervals)}) for table in tables),
    )


def _verdict(loc: float, output_apart: float, reserve_apart: float) -> str:
    """With no LOC, dispatch is itself a best schedule, and is the one drawn."""
    if not figures.is_zero(loc):
        same_output = "Net MW agree" if figures.is_zero(reserve_apart) else "Reserves part"
        return f"{same_output if figures.is_zero(output_apart) else 'They part'}: LOC {figures.dollars(loc)}"
    same = figures.is_zero(max(output_apart, reserve_apart))
    return "They coincide: no LOC" if same else "They part, but no LOC"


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
    prices, *below = spec["vconcat"]
    by_side = specs.label("colour", scale=None)
    layers = [
        one | {"encoding": one["encoding"] | {"color": by_side}}
        if one["encoding"].get("y", {}).get("field") in ("value0", "value1")  # the energy prices
        else one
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
    top = {"layer": [*layers, heading], "height": prices["height"]}
    if any(style.listed for style in looks[0].styles):
        colour = prices["encoding"]["color"]
        top["encoding"] = {"color": colour | {"legend": colour["legend"] | {"orient": "bottom", "offset": 4}}}
    return spec | {"vconcat": [top, *below]}
