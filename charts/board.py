"""A class's scores in one round: a dot for each player, against lines such as the best score."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import lru_cache

import numpy as np
import pandas as pd

from . import figures
from .chart import Chart
from .colours import NEUTRAL
from .schemes import scheme_style
from .specs import Spec, finished, label, layer, quantity

_FONT = 16  # pixels; it is read from the back of a room
_ROWS = 25  # about as many dots as fit above each other
_STEP = 0.075  # between neighbours, as a share of the width


def common_range(values: Sequence[float]) -> tuple[float, float]:
    """An axis for all of `values`, with space for a label above the highest and below the lowest."""
    low, high = min(0.0, *values), max(0.0, *values)
    margin = 1.0 if figures.is_zero(high - low) else 0.12 * (high - low)
    return low - margin, high + margin


def class_scores(
    title: str,
    scheme: str,
    scores: Sequence[float],
    lines: Mapping[str, float],
    axis: tuple[float, float],
    height: int,
) -> Chart:
    """The first of `lines` is the one to beat, and is solid. A second is dashed, unless the two meet."""
    (first, level), *others = lines.items()
    if others and figures.cents(others[0][1] - level) == 0:
        first, others = f"{first} = {others[0][0].lower()}", []
    marks = [("dot", figures.dollars(score), score) for score in scores]
    for kind, (name, value) in zip(("solid", "dashed"), [(first, level), *others], strict=False):
        marks.append((kind, f"{name} {figures.dollars(value).removesuffix('.00')}", value))
    rows = pd.DataFrame(marks, columns=["kind", "label", "value"])
    rows["x"] = [*_side_by_side(scores, (axis[1] - axis[0]) / _ROWS), *[0.0] * (len(rows) - len(scores))]
    # Each label stands on the side away from the other line, so the two never overlap.
    rows["above"] = rows["value"] >= max(value for _, value in [(first, level), *others])
    spec = _spec(scheme_style(scheme).colour, axis)
    return Chart(title, spec, rows, height, lambda: pd.DataFrame({"Profit ($)": scores}))


def _side_by_side(scores: Sequence[float], near: float) -> np.ndarray:
    """From 0 to 1. Dots of about the same height share a row, outwards from its middle."""
    rows, places = defaultdict[int, list[int]](list), np.zeros(len(scores))
    for player, score in enumerate(scores):
        rows[round(score / near)].append(player)
    for players in rows.values():
        step = min(_STEP, 0.92 / len(players))
        places[players] = 0.5 + step * (np.arange(len(players)) - (len(players) - 1) / 2)
    return places


@lru_cache(maxsize=32)
def _spec(colour: str, axis: tuple[float, float]) -> Spec:
    ticks = {"labelFontSize": _FONT - 2, "tickCount": 5, "format": "$,~f", "grid": False}
    y = {"y": quantity("value", title=None, scale={"domain": list(axis), "nice": False}, axis=ticks)}
    x = quantity("x", scale={"domain": [0, 1]}, axis=None)
    words = y | {"x": {"value": 4}, "text": label("label")}
    font = {"align": "left", "fontSize": _FONT, "fontWeight": 600, "color": "currentColor"}
    dot = y | {"x": x, "tooltip": [label("label", title="Profit")]}
    layers = {
        "datum.kind == 'solid'": layer("rule", y, color=NEUTRAL, strokeWidth=2.5),
        "datum.kind == 'dashed'": layer("rule", y, color=NEUTRAL, strokeWidth=2.5, strokeDash=[7, 5]),
        "datum.kind == 'dot'": layer("circle", dot, color=colour, size=150, opacity=0.75),
        "datum.kind != 'dot' && datum.above": layer("text", words, baseline="bottom", dy=-8, **font),
        "datum.kind != 'dot' && !datum.above": layer("text", words, baseline="top", dy=9, **font),
    }
    return finished({"layer": [one | {"transform": [{"filter": test}]} for test, one in layers.items()]})
