"""A class's scores in one round: a dot for each player, against lines such as the best score."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import lru_cache

import numpy as np
import pandas as pd

from . import figures
from .chart import Chart
from .schemes import scheme_style
from .specs import INK, Spec, finished, label, layer, quantity

_FONT = 16  # pixels; it is read from the back of a room
_NOTE = "Each dot is one player's profit."
_ROWS = 25  # about as many dots as fit above each other
_STEP = 0.075  # between neighbours, as a share of the width


def common_range(values: Sequence[float]) -> tuple[float, float]:
    """An axis for all of `values`, and zero."""
    low, high = min(0.0, *values), max(0.0, *values)
    margin = 1.0 if figures.is_zero(high - low) else 0.04 * (high - low)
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
    spec = _spec(scheme_style(scheme).colour, axis, crowded=len(scores) > 40)
    return Chart(title, spec, rows, height, lambda: pd.DataFrame({"Profit ($)": scores}), note=_NOTE)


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
def _spec(colour: str, axis: tuple[float, float], crowded: bool) -> Spec:
    ticks = {"labelFontSize": _FONT - 2, "tickCount": 5, "format": "$,~f", "grid": False}
    y = {"y": quantity("value", title=None, scale={"domain": list(axis), "nice": False}, axis=ticks)}
    x = quantity("x", scale={"domain": [0, 1]}, axis=None)
    dot = y | {"x": x, "tooltip": [label("label", title="Profit")]}
    layers = [("dot", layer("circle", dot, color=colour, size=90 if crowded else 170, opacity=0.8))]
    # The lines are named above the plot, where no dot can hide the words.
    for kind, dash, top in (("solid", [1, 0], -38), ("dashed", [6, 4], -17)):
        look = {"color": INK, "strokeWidth": 2, "strokeDash": dash}
        words = {"text": label("label")}
        sample = {"x": {"value": -38}, "x2": {"value": -12}, "y": {"value": top}}
        layers += [
            (kind, layer("rule", y, **look)),
            (kind, layer("rule", sample, **look)),
            (kind, layer("text", words, x=-5, y=top, align="left", fontSize=_FONT, color=INK)),
        ]
    only = [one | {"transform": [{"filter": f"datum.kind == '{kind}'"}]} for kind, one in layers]
    return finished({"layer": only})
