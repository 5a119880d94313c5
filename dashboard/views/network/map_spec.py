"""The look of the map, without its data: a layer or two for each kind of `Mark`."""

from __future__ import annotations

from functools import lru_cache
from typing import Any

from charts import colours
from charts.specs import DATA, Spec

_CHEAP_TO_DEAR = ("#fbf6c8", "#93d3bc", "#2f7fb8", "#3b2a8c")  # no red, which is for full lines
_INK = "(luminance(background) > 0.4 ? '#262730' : '#f2f3f6')"
_ARROW = "M0,-1.2L.85,.9L-.85,.9Z"
_ENDS = {"x2": {"field": "x2"}, "y2": {"field": "y2"}}
_PRICE = {
    "field": "price",
    "type": "quantitative",
    "scale": {"range": list(_CHEAP_TO_DEAR), "zero": False, "nice": False, "interpolate": "lab"},
    "legend": {
        **{"title": "Price ($/MWh)", "titleOrient": "left", "orient": "bottom", "offset": 4},
        **{"gradientLength": 170, "gradientThickness": 10, "format": ",.2~f", "tickCount": 3},
    },
}


@lru_cache(maxsize=32)
def map_spec(radius: int, margins: tuple[int, int, int], one_price: bool, detailed: bool) -> Spec:
    """`margins` are the pixels kept free at the sides, above and below."""
    side, above, below = margins
    zoom = "1" if detailed else "clamp(width / 600, 0.55, 1)"  # a phone gets smaller marks
    spans = {"x": [side, {"expr": f"width - {side}"}], "y": [{"expr": f"height - {below}"}, above]}
    axes = {
        axis: {
            "field": axis,
            "type": "quantitative",
            "axis": None,
            "scale": {"domain": [0, 1], "range": span},
        }
        for axis, span in spans.items()
    }

    def layer(kind: str, mark: Spec, encoding: Spec | None = None, **expressions: str) -> Spec:
        looks: dict[str, Any] = {key: {"expr": expression} for key, expression in expressions.items()}
        return {
            "transform": [{"filter": f"datum.kind == '{kind}'"}],
            "mark": {"aria": False, "opacity": 1, **mark, **looks},
            "encoding": axes | (encoding or {}),
        }

    tip = "{title: datum.title, ' ': datum.detail}"
    filled = {"fill": "datum.colour", "tooltip": tip}
    sized = {"size": f"datum.size * {zoom}", **filled}
    heading = (
        f"90 - 180 / PI * atan2((datum.y2 - datum.y) * (height - {above + below}), "
        f"(datum.x2 - datum.x) * (width - {2 * side}))"
    )
    text, words = {"type": "text", "limit": 170}, {"text": {"field": "label"}}
    written = {"dx": "datum.dx", "dy": "datum.dy", "align": "datum.align", "fontSize": "datum.size"}
    written["fontWeight"] = "datum.look == 'bold' ? 'bold' : 'normal'"
    label = {**written, "opacity": "datum.look == 'minor' && width < 450 ? 0 : 1"}
    layers = [
        layer(
            "chosen",
            {"type": "rule", "stroke": colours.HIGHLIGHT, "opacity": 0.3},
            _ENDS,
            strokeWidth="datum.size",
        ),
        layer(
            "line",
            {"type": "rule"},
            _ENDS,
            stroke="datum.colour",
            strokeWidth=f"datum.size * {zoom}",
            strokeDash="datum.look == 'dashed' ? [6, 4] : [1, 0]",
            tooltip=tip,
        ),
        layer(
            "thread",
            {"type": "rule", "stroke": colours.SHORTAGE, "strokeDash": [2, 2]},
            _ENDS,
            y2Offset="datum.dy",
        ),
        layer("arrow", {"type": "point", "shape": _ARROW, "stroke": None}, None, angle=heading, **sized),
        layer(
            "bus",
            {"type": "point", "stroke": colours.NEUTRAL, "strokeWidth": 1},
            {"fill": {"value": _CHEAP_TO_DEAR[1]} if one_price else _PRICE},
            size=f"pow({2 * radius} * {zoom}, 2)",
            tooltip=tip,
        ),
        layer(
            "unit",
            {"type": "point", "strokeWidth": 0.8},
            None,
            shape="datum.look",
            xOffset=f"datum.dx * {zoom}",
            yOffset=f"datum.dy * {zoom}",
            stroke="background",
            **sized,
        ),
        layer("inside", text, words, opacity=f"{radius} * {zoom} >= 7 ? 1 : 0", **written, **filled),
        # Each label is drawn twice: first as a halo, which clears the lines behind it.
        layer("label", text | {"strokeWidth": 4, "strokeJoin": "round"}, words, stroke="background", **label),
        layer("label", text, words, fill=f"datum.colour || {_INK}", tooltip=tip, **label),
    ]
    return {
        "data": {"name": DATA},
        "layer": layers,
        "autosize": {"type": "fit", "contains": "padding"},
        "padding": {"bottom": 2},
    }
