"""A few means as labelled bars, each with its standard error."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from . import figures
from .chart import Chart
from .specs import DATA, Spec

if TYPE_CHECKING:
    from engine.arrays import Floats


@dataclass(frozen=True)
class Column:
    title: str
    colour: str
    means: Floats
    errors: Floats
    signed: bool = False


def estimates(labels: Sequence[str], column: Column, reach: float = 0.0) -> Chart:
    """The axis extends to `reach` at least, so that charts side by side can share a scale."""
    low, high = column.means - column.errors, column.means + column.errors
    ends = [min(low.min(), 0.0), max(high.max(), reach, 0.0)]
    if figures.is_zero(ends[1] - ends[0]):
        ends[1] = 1.0  # or rounding noise would fill the chart
    written = (figures.dollars(mean, column.signed) for mean in column.means)
    rows = {"label": np.array(labels, dtype=object), "mean": column.means, "low": low, "high": high}
    rows["text"] = np.array(
        [f"{label}: {figure}" for label, figure in zip(labels, written, strict=True)], dtype=object
    )
    return Chart(
        column.title,
        _spec(column, ends),
        rows,
        80 + 40 * len(labels),
        lambda: pd.DataFrame(rows).drop(columns="text"),
    )


def _spec(column: Column, ends: list[float]) -> Spec:
    def x(field: str) -> Spec:
        scale, axis = {"domain": ends, "nice": False}, {"grid": False, "tickCount": 4}
        return {"field": field, "type": "quantitative", "title": "$ per day", "scale": scale, "axis": axis}

    return {
        "data": {"name": DATA},
        "title": {"text": column.title, "fontSize": 14, "offset": 6},
        "encoding": {"y": {"field": "label", "type": "nominal", "sort": None, "axis": None}},
        "layer": [
            {
                "mark": {"type": "bar", "color": column.colour, "size": 14, "yOffset": 9},
                "encoding": {"x": x("mean")},
            },
            {
                "mark": {"type": "rule", "color": "currentColor", "strokeWidth": 1.5, "yOffset": 9},
                "encoding": {"x": x("low"), "x2": {"field": "high"}},
            },
            {
                "mark": {
                    "type": "text",
                    "color": "currentColor",
                    "align": "left",
                    "x": 0,
                    "dy": -7,
                    "fontSize": 13,
                },
                "encoding": {"text": {"field": "text", "type": "nominal"}},
            },
        ],
    }
