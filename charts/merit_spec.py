"""The look of the merit order. Names, colours and ranges are all in its rows, so it is never rebuilt.

Each row names its `layer`. The rows of one area or line share a `shape`.
"""

from __future__ import annotations

from typing import Any

from . import colours
from .specs import DATA, INK, Spec

NUMBERS = ("x", "y", "x2", "y2", "shape", "order", "opacity", "width")
TEXTS = ("layer", "colour", "stroke", "text")

_DASHES = {"solid": [1, 0], "thick": [1, 0], "dashed": [6, 4], "dotted": [2, 2]}
WIDTHS = {"solid": 1.8, "thick": 5, "dashed": 1.8, "dotted": 1.3}
_TEXT_PIXELS = "6.2 * length(datum.text)"
_BAR_PIXELS = "(scale('x', datum.x2) - scale('x', datum.x))"
_FITS_BAR, _FITS_CHART = f"{_BAR_PIXELS} > {_TEXT_PIXELS}", f"scale('x', datum.x) + {_TEXT_PIXELS} < width"


def _field(name: str, **options: Any) -> Spec:
    return {"field": name, "type": "quantitative" if name in NUMBERS else "nominal", **options}


def _layer(name: str, mark: Spec, **encoding: Spec) -> Spec:
    only = [{"filter": f"datum.layer == '{name}'"}]
    return {"transform": only, "mark": mark | {"aria": False}, "encoding": encoding}


def _labels(name: str, by_row: dict[str, str], **look: Any) -> Spec:
    mark = {"type": "text", "color": INK, "fontSize": 12, "limit": 170} | look
    return _layer(name, mark | {key: {"expr": value} for key, value in by_row.items()}, text=_field("text"))


_EXACT = {"nice": False, "zero": False}
SPEC: Spec = {
    "data": {"name": DATA},
    "padding": {"bottom": 2},
    "title": {
        "text": "Offers in merit order",
        "subtitle": "Faint: not needed. Dotted: the price as bid, before its shift.",
        "fontSize": 14,
        "subtitleColor": INK,
        "offset": 6,
    },
    "encoding": {
        "x": _field("x", title="MW", scale=_EXACT, axis={"grid": False, "titlePadding": 2, "tickCount": 5}),
        "y": _field(
            "y", title="Offer ($/MWh)", scale=_EXACT, stack=None, axis={"minExtent": 44, "tickCount": 4}
        ),
    },
    "layer": [
        _layer(
            "area",
            {"type": "area"},
            y2={"field": "y2"},
            detail=_field("shape"),
            fill=_field("colour", scale=None, legend=None),
            fillOpacity=_field("opacity", scale=None, legend=None),
            tooltip=_field("text"),
        ),
        _layer(
            "line",
            {"type": "line"},
            order=_field("order"),
            detail=_field("shape"),
            stroke=_field("colour", scale=None, legend=None),
            strokeDash=_field(
                "stroke", legend=None, scale={"domain": list(_DASHES), "range": list(_DASHES.values())}
            ),
            strokeWidth=_field("width", scale=None, legend=None),
            tooltip=_field("text"),
        ),
        # A name stands upright in a narrow bar. In a sliver it is left out, unless it has an opacity.
        _labels(
            "name",
            {
                "xOffset": f"{_BAR_PIXELS} / 2",
                "yOffset": f"{_FITS_BAR} ? -11 : -4",
                "angle": f"{_FITS_BAR} ? 0 : 270",
                "align": f"{_FITS_BAR} ? 'center' : 'left'",
                "opacity": f"{_BAR_PIXELS} > 12 || datum.opacity ? 1 : 0",
            },
        ),
        _labels(
            "note", {"align": f"{_FITS_CHART} ? 'left' : 'right'", "dx": f"{_FITS_CHART} ? 5 : -5"}, dy=9
        ),
        _labels("price", {}, color=colours.SCHEMES["lmp"], align="left", dx=4, dy=-9, fontWeight="bold"),
        _layer(
            "meeting",
            {"type": "circle", "color": colours.SCHEMES["lmp"], "size": 110, "opacity": 1},
            tooltip=_field("text"),
        ),
    ],
}
