"""Dollars over two settings, as a grid of shaded and labelled cells."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from . import figures
from .chart import Chart
from .specs import DATA, Spec, Style

if TYPE_CHECKING:
    from engine.arrays import Floats


@dataclass(frozen=True)
class Axis:
    title: str
    labels: Sequence[str]
    marked: int | None = None  # the cell at which both axes are marked is framed


def heat_map(style: Style, across: Axis, down: Axis, dollars: Floats, darkest: float) -> Chart:
    """`dollars` is [across, down]. Maps that share `darkest` can be compared by their shade."""
    column, row = (positions.ravel() for positions in np.indices(dollars.shape))
    table = pd.DataFrame(
        {
            across.title: np.array(across.labels)[column],
            down.title: np.array(down.labels)[row],
            style.name: dollars.ravel(),
        }
    )
    rows = table.set_axis(["across", "down", "dollars"], axis=1).assign(
        text=[figures.dollars(value) for value in dollars.ravel()],
        shade=0.06 + 0.74 * dollars.ravel() / (1.0 if figures.is_zero(darkest) else darkest),
        marked=(column == across.marked) & (row == down.marked),
    )
    return Chart(style.name, _spec(style, across, down), rows, 110 + 32 * len(down.labels), lambda: table)


def _spec(style: Style, across: Axis, down: Axis) -> Spec:
    def position(field: str, axis: Axis) -> Spec:
        return {
            "field": field,
            "type": "ordinal",
            "title": axis.title,
            "sort": None,
            "axis": {"labelAngle": 0},
        }

    shade = {"field": "shade", "type": "quantitative", "scale": None, "legend": None}
    label = {"field": "text", "type": "nominal"}
    return {
        "data": {"name": DATA},
        "title": {"text": style.name, "fontSize": 14, "offset": 6},
        "encoding": {"x": position("across", across), "y": position("down", down)},
        "layer": [
            {
                "mark": {"type": "rect", "color": style.colour},
                "encoding": {"opacity": shade, "tooltip": label},
            },
            {
                "transform": [{"filter": "datum.marked"}],
                "mark": {"type": "rect", "filled": False, "stroke": "currentColor", "strokeWidth": 2},
            },
            {
                "mark": {"type": "text", "color": "currentColor", "limit": {"expr": "bandwidth('x')"}},
                "encoding": {"text": label},
            },
        ],
    }
