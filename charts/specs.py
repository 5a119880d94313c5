"""The look of each kind of chart, without its data.

A spec is built once for each set of series, and a slider move only sends new rows, which the browser
swaps in. Specs are plain Vega-Lite, since importing Altair would hold up a server's first page.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from . import figures
from .colours import NEUTRAL

Spec = dict[str, Any]
Domain = tuple[float, float] | None
DATA, CLICK = "rows", "clicked"
CLICKS = "clicks"  # a column that counts them, or a second click on one mark would be no news

DASHES = {
    "line": [1, 0],
    "dashed": [6, 4],
    "dotted": [2, 3],
    "level": [1, 0],
    "dashed level": [6, 4],
    "pieces": [1, 0],
    "dashed pieces": [4, 3],
}
SYMBOLS = {"band": "square", "shade": "square", "up": "triangle-up", "down": "triangle-down"}
SYMBOLS |= {"left bar": "square", "right bar": "square"}
FAINT = 0.35
INK = "currentColor"  # the page's text, in either theme
_SYMBOL, _LONGEST_LABEL, _AXIS = 30, 220, 62  # pixels, in and beside a legend


@dataclass(frozen=True)
class Style:
    """`kind` is line, dashed or dotted; level or dashed level, for a stock that changes smoothly;
    pieces or dashed pieces, for thick steps that are not joined; band or shade, between a base and the
    value; left bar or right bar, one of a pair; or up or down, a mark."""

    name: str
    colour: str
    kind: str = "line"
    listed: bool = True  # in a timeline's legend
    faint: bool = False


@lru_cache(maxsize=128)
def curves(
    styles: tuple[Style, ...],
    x_title: str,
    y_title: str,
    scale: str,
    x_ticks: tuple[str, ...],
    ruled: bool,
    dots: bool,
    legend: bool,
    flat: Domain = None,
) -> Spec:
    """Rows: x, series, kind, value, and low and high for a spread. A row of kind `marked` is a rule at x.

    `scale` is linear, tight (it need not reach zero) or log (it can show zero too).
    """
    axis = {"grid": False, "labelSeparation": 6}
    x = quantity("x", title=x_title, scale={"zero": False, "nice": False, "padding": 8}, axis=axis)
    if x_ticks:  # x counts evenly spaced labels
        x["axis"] |= {"values": list(range(len(x_ticks))), "labelExpr": f"{list(x_ticks)}[datum.value]"}
    y = quantity("value", title=y_title, scale={"zero": scale != "tight"} | fixed(flat))
    if scale == "log":
        y |= {
            "scale": {"type": "symlog"} | fixed(flat),
            "axis": {"values": [0, *(10**power for power in range(1, 13))]},
        }
    series = {"x": x, "y": y, "color": label("series", **colour_scale(styles, legend))}

    def rows_where(test: str) -> Spec:
        return {"transform": [{"filter": f"datum.kind {test}"}]}

    spread = layer("area", series | {"y": y | {"field": "low"}, "y2": {"field": "high"}}, opacity=0.16)
    rule = layer("rule", {"x": x}, color=NEUTRAL, strokeDash=[3, 3]) | rows_where("== 'marked'")
    lines = [
        layer("line", series, strokeWidth=2.2, strokeDash=DASHES[kind]) | rows_where(f"== '{kind}'")
        for kind in dict.fromkeys(style.kind for style in styles)
        if kind in DASHES
    ]
    tooltip = [label("series"), quantity("value", title=y_title, format=",.2f")]
    points = layer("circle", series | {"tooltip": tooltip}, size=36, opacity=int(dots))
    unmarked = rows_where("!= 'marked'")
    return finished({"layer": [spread | unmarked, *[rule] * ruled, *lines, points | unmarked]})


@lru_cache(maxsize=64)
def bars(styles: tuple[Style, ...], title: str, legend: bool, flat: Domain, labels: tuple[str, ...]) -> Spec:
    """Rows: bar, series, value. Bars keep the order of the rows, and their series are stacked."""
    indent = min(max(map(_pixels, labels)), 170) + 16
    encoding = {
        "y": label("bar", title=None, sort=None, axis={"labelLimit": 170, "labelOverlap": False}),
        "x": quantity("value", title=title, scale=fixed(flat), axis={"grid": True, "tickCount": 5}),
        "color": label("series", **colour_scale(styles, legend, indent)),
        "order": quantity("order"),
        "tooltip": [label("bar"), label("series"), quantity("value", title=title, format=",.2f")],
    }
    return finished(layer("bar", encoding))


def domain_if_flat(*values: np.ndarray | float) -> Domain:
    """Values that are all the same, noise aside, would give an axis the lone label 0.000000."""
    known = np.hstack(values)
    known = known[np.isfinite(known)]
    if known.size and not figures.is_zero(np.ptp(known)):
        return None
    level = round(float(known[0]), 6) if known.size else 0.0
    return (min(level, 0.0), max(level, 0.0)) if level else (0.0, 1.0)


def fixed(domain: Domain) -> Spec:
    return {} if domain is None else {"domain": list(domain)}


def quantity(field: str, **options: Any) -> Spec:
    return {"field": field, "type": "quantitative", **options}


def label(field: str, **options: Any) -> Spec:
    return {"field": field, "type": "nominal", **options}


def layer(mark: str, encoding: Spec, **look: Any) -> Spec:
    return {"mark": {"type": mark, "aria": False, **look}, "encoding": encoding}


def colour_scale(styles: tuple[Style, ...], with_legend: bool = True, indent: int = _AXIS) -> Spec:
    """The scale and the legend, which starts `indent` pixels from the chart's left edge."""

    def each(values: list[Any]) -> Spec:
        return {"expr": f"{values}[datum.index]"}

    legend = {
        "title": None,
        "orient": "top",
        "offset": 8,
        "labelLimit": _LONGEST_LABEL,
        "columns": {"expr": _legend_columns([style.name for style in styles], indent)},
        "symbolType": each([SYMBOLS.get(style.kind, "stroke") for style in styles]),
        "symbolDash": each([DASHES.get(style.kind, [1, 0]) for style in styles]),
        "symbolOpacity": each([FAINT if style.kind == "shade" or style.faint else 1 for style in styles]),
        "symbolStrokeColor": {"expr": "scale('color', datum.value)"},
        "symbolStrokeWidth": 2,
        "symbolSize": 130,
    }
    scale = {
        "domain": [disarmed(style.name) for style in styles],
        "range": [style.colour for style in styles],
    }
    return {"scale": scale, "legend": legend if with_legend and len(styles) > 1 else None}


def disarmed(name: str) -> str:
    """A name as a scale is given it. Vega trips over toString, unless an unseen space follows."""
    return f"{name} "


def _legend_columns(names: list[str], indent: int) -> str:
    """An expression for as many columns as fit.

    It goes by the container. The plot's own width changes with the legend's, which can leave a row cut off.
    """
    pixels = [min(_pixels(name), _LONGEST_LABEL) + _SYMBOL for name in names]
    needed = [
        sum(max(pixels[column::columns]) for column in range(columns)) for columns in range(3, len(names) + 1)
    ]
    room = f"(containerSize()[0] || width) - {indent}"
    choices = [f"{room} >= {pixels} ? {columns} : " for columns, pixels in enumerate(needed, 3)]
    return "".join(reversed(choices)) + "2"


def _pixels(words: str) -> int:
    """About how wide a label is."""
    widths = (
        12 if not one.isascii() else 8 if one.isupper() or one.isdigit() else 5.3 for one in words.rstrip()
    )
    return round(sum(widths))


def finished(spec: Spec) -> Spec:
    return {"data": {"name": DATA}} | spec | {"padding": {"bottom": 2}}
