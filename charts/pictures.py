"""A chart as a PNG or SVG file, on white.

vl-convert never gives its memory back, so it runs in a process of its own, for one picture at a time.
"""

from __future__ import annotations

import json
import re
import subprocess
import sys
import threading
from pathlib import Path

import pandas as pd

from .chart import Chart
from .specs import Spec
from .standalone import vega_lite

FORMATS = {"png": "image/png", "svg": "image/svg+xml"}

_PROGRAM = Path(__file__).with_name("render.py")
_MOST_SECONDS = 120
_LOOK = {
    "font": "Liberation Sans, Arial, Helvetica, sans-serif",  # the first comes with vl-convert
    "view": {"stroke": None},
    "axis": {"labelFontSize": 13, "titleFontSize": 13, "titleFontWeight": "normal", "gridColor": "#e6e8ee"},
    "legend": {"labelFontSize": 13, "titleFontSize": 13, "titleFontWeight": "normal"},
}
_NOT_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_one_at_a_time = threading.Lock()


def picture(chart: Chart, kind: str) -> bytes:
    """`kind` is one of `FORMATS`. Raises OSError if the picture cannot be made."""
    with _one_at_a_time:
        svg = _NOT_XML.sub(" ", _render("svg", json.dumps(on_white(chart)).encode()).decode()).encode()
        return svg if kind == "svg" else _render("png", svg)  # apart, the two steps need less memory


def on_white(chart: Chart) -> Spec:
    return vega_lite(chart) | {"background": "white", "padding": 14, "config": _LOOK}


def size(chart: Chart) -> int:
    """The number of values that it draws, by which a picture's memory grows."""
    return pd.DataFrame(chart.rows).size


def _render(kind: str, given: bytes) -> bytes:
    command = [sys.executable, "-P", str(_PROGRAM), kind]
    try:
        done = subprocess.run(command, input=given, capture_output=True, timeout=_MOST_SECONDS)
    except subprocess.TimeoutExpired:
        raise OSError(f"the picture took more than {_MOST_SECONDS} s") from None
    if done.returncode:
        reason = done.stderr.decode(errors="replace").strip()[-400:] or f"exit code {done.returncode}"
        raise OSError(f"vl-convert failed: {reason}")
    return done.stdout
