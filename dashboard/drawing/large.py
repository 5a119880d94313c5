"""Whether a page is drawn for a projector, and what that does to a chart."""

from __future__ import annotations

import streamlit as st

from charts.specs import INK, Spec

_KEY = "drawn large"
_ZOOM = 1.45
_LOWER = 0.68  # of a tall chart's height, so that it still fits the screen once it is magnified
_TALL = 230  # pixels
_TYPE = {"labelFontSize": 13, "titleFontSize": 13} | dict.fromkeys(("labelColor", "titleColor"), INK)
# Streamlit's own spacing grows with the page's type, and would be magnified once more.
_LOOK = {
    "axis": _TYPE | {"labelPadding": 3, "titlePadding": 4},
    "axisX": {"labelPadding": 4},
    "legend": _TYPE | {"padding": 0, "rowPadding": 1, "columnPadding": 8},
}

# A chart is laid out for a narrower frame and then magnified whole, so its labels keep their places.
CHART_STYLE = f"""
[data-testid=stFullScreenFrame]:has([data-testid=stVegaLiteChart]) {{ width: calc(100% / {_ZOOM}) }}
[data-testid=stVegaLiteChart] svg.marks {{ zoom: {_ZOOM}; max-width: none }}
[data-testid=stElementContainer]:has([data-testid=stVegaLiteChart]) {{ overflow: visible }}
[data-testid=stFullScreenFrame]:has([data-testid=stVegaLiteChart]) [data-testid=stElementToolbar] {{
    display: none
}}
/* A class's board is large already, and its four panels must share a row. */
.st-key-scores [data-testid=stFullScreenFrame]:has([data-testid=stVegaLiteChart]) {{ width: 100% }}
.st-key-scores [data-testid=stVegaLiteChart] svg.marks {{ zoom: 1 }}
.st-key-scores .st-key-panels {{ grid-template-columns: repeat(auto-fit, minmax(180px, 1fr)); gap: 10px }}
.st-key-scores .st-key-panels p {{ font-size: 1rem }}"""


def set_on(on: bool) -> None:
    st.session_state[_KEY] = on


def is_on() -> bool:
    return bool(st.session_state.get(_KEY))


def for_magnifying(spec: Spec, height: int | None) -> Spec:
    """The spec holds its own height, so that its frame can grow around it."""
    spec = spec | {"config": _LOOK}
    if "vconcat" in spec:
        lower = [one | {"height": max(62, round(one["height"] * _LOWER))} for one in spec["vconcat"]]
        return spec | {"vconcat": lower}
    if height and height > _TALL:
        height = max(_TALL, round(height * _LOWER))
    return spec | {"height": height}
