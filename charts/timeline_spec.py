"""The look of values over time, in one panel or in several on one time axis.

There is a row for each edge of an interval: hour, end, time, and series n's valueN, with baseN for an
area and amountN where that is not the value.
A column for each series is much quicker in the browser than a row for each, which it would have to filter
and group. A stretch of time is shaded from the row that has a `marked_end`.
"""

from __future__ import annotations

import json
from dataclasses import dataclass
from functools import lru_cache

from .clock import Axis
from .colours import NEUTRAL
from .specs import (
    CLICK,
    CLICKS,
    DASHES,
    FAINT,
    SYMBOLS,
    Domain,
    Spec,
    Style,
    colour_scale,
    disarmed,
    finished,
    fixed,
    layer,
    quantity,
)

AREAS = {"band": 0.9, "shade": 0.22}  # and their opacity
_BARS = {"left bar": (0.14, 0.5), "right bar": (0.5, 0.86)}  # where they stand in an interval

_AXIS_WIDTH = 36  # pixels; the same in every timeline, so that those in a column share their hours


@dataclass(frozen=True)
class PanelLook:
    title: str
    styles: tuple[Style, ...]
    height: int
    flat: Domain


@lru_cache(maxsize=128)
def timeline(
    panels: tuple[PanelLook, ...],
    time: Axis,
    span: tuple[float, float],
    marked: bool,
    tooltips: bool,
    clickable: bool,
    columns: frozenset[str],
) -> Spec:
    axis = {"values": list(time.ticks), "labelExpr": time.labels, "labelOverlap": True, "labelSeparation": 6}
    views, first = list[Spec](), 0
    for position, panel in enumerate(panels):
        shown = {"grid": len(panels) > 1, "labels": position == len(panels) - 1}
        x = quantity("hour", title=None, axis=axis | shown, scale={"domain": list(span), "nice": False})
        layers = _series(panel, first, x)
        colour = _colour(panel, "color" if len(panels) == 1 else f"concat_{position}_color")
        if marked:
            stretch = {"x": x, "x2": {"field": "marked_end"}}
            layers.insert(0, layer("rect", stretch, color=NEUTRAL, opacity=0.18))
        if tooltips:
            look = {"opacity": 0, "cursor": "pointer" if clickable else "default"}
            tooltip = {"expr": _tooltip(panel, first, columns)}
            targets = layer("rect", {"x": x, "x2": {"field": "end"}}, tooltip=tooltip, **look)
            layers.append(targets | {"name": f"targets{position}"})
        views.append({"layer": layers, "encoding": {"color": colour}, "height": panel.height})
        first += len(panel.styles)
    spec: Spec = {key: views[0][key] for key in ("layer", "encoding")}
    if len(panels) > 1:
        spec = {"vconcat": views, "spacing": 10, "resolve": {"scale": {"color": "independent"}}}
        spec["autosize"] = {"type": "fit-x", "contains": "padding"}
    if clickable:
        select = {"type": "point", "fields": ["interval", CLICKS], "toggle": False, "clear": False}
        spec["params"] = [
            {"name": CLICK, "select": select, "views": [f"targets{n}" for n in range(len(panels))]}
        ]
    return finished(spec)


def _colour(panel: PanelLook, scale_name: str) -> Spec:
    """What the panel's layers share. Vega-Lite's schema allows no scale beside a layer's own datum."""
    colour = colour_scale(tuple(dict.fromkeys(style for style in panel.styles if style.listed)))
    if colour["legend"]:
        colour["legend"]["symbolStrokeColor"] = {"expr": f"scale('{scale_name}', datum.value)"}
    return {"type": "nominal", **colour}


def _series(panel: PanelLook, first: int, x: Spec) -> list[Spec]:
    # Asked for fewer than three ticks, Vega may find room for zero alone.
    axis = {"minExtent": _AXIS_WIDTH, "titlePadding": 4, "tickCount": max(3, panel.height // 55)}
    y = {"title": panel.title, "axis": axis, "scale": fixed(panel.flat)}
    layers = []
    for number, style in enumerate(panel.styles, first):
        encoding = {"x": x, "y": quantity(f"value{number}", **y)}
        encoding["color"] = {"datum": disarmed(style.name)} if style.listed else {"value": style.colour}
        # Whatever is broad or faint goes behind.
        depth = (style.kind not in AREAS, not style.faint, "pieces" not in style.kind)
        layers.append((depth, _mark(style, number, encoding)))
    return [mark for _, mark in sorted(layers, key=lambda entry: entry[0])]


def _mark(style: Style, number: int, encoding: Spec) -> Spec:
    if style.kind in AREAS:
        encoding["y2"] = {"field": f"base{number}"}
        return layer("area", encoding, interpolate="step-after", opacity=AREAS[style.kind])
    if style.kind in _BARS:
        left, right = (f"datum.hour + {share} * (datum.end - datum.hour)" for share in _BARS[style.kind])
        edges = [{"calculate": right, "as": "right"}, {"calculate": left, "as": "hour"}]
        return layer("rect", encoding | {"x2": {"field": "right"}, "y2": {"datum": 0}}) | {"transform": edges}
    if style.kind in SYMBOLS:
        arrows = layer("point", encoding, filled=True, size=90, opacity=1, shape=SYMBOLS[style.kind])
        return arrows | {
            "transform": [{"calculate": "datum.end && (datum.hour + datum.end) / 2", "as": "hour"}]
        }
    look = {"strokeDash": DASHES[style.kind], "opacity": FAINT if style.faint else 1}
    if "pieces" in style.kind:
        return layer("rule", encoding | {"x2": {"field": "end"}}, strokeWidth=4.5, **look)
    shape = "linear" if "level" in style.kind else "step-after"
    return layer("line", encoding, interpolate=shape, strokeWidth=2.2, **look)


def _tooltip(panel: PanelLook, first: int, columns: frozenset[str]) -> str:
    """An expression for a table of every series' amount. Users' names go in only as escaped literals."""
    entries = [f"title: datum.time + {json.dumps(f' · {panel.title}')}"]
    digits = ",.2f" if "$" in panel.title else ",.4~f"
    for position, style in enumerate(panel.styles):
        if style.kind not in ("up", "down"):
            # Each key needs its own spaces, since two series may share a name.
            key = json.dumps(style.name.rstrip() + " " * (position + 1))
            number = first + position
            amount = f"datum.amount{number}" if f"amount{number}" in columns else f"datum.value{number}"
            entries.append(f"{key}: isValid({amount}) ? format({amount}, '{digits}') : datum.left_out")
    return f"{{{', '.join(entries)}}}"
