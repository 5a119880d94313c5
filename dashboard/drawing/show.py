"""A chart on the page, with a download of its picture and its data."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import streamlit as st

from charts import Chart, pictures
from charts.specs import CLICK, CLICKS, DATA
from dashboard.words import text
from engine.files.sheets.spreadsheets import csv_bytes

from . import large

_MOST_IN_A_PICTURE = 12_000  # values; this bounds the memory of the process that draws it


def show(chart: Chart, on_click: Callable[[int], None] | None = None, downloadable: bool = True) -> None:
    """A clickable chart calls `on_click` before the next run, with the interval, counted from 0."""
    data = pa.table({column: pa.array(chart.rows[column], from_pandas=True) for column in chart.rows})
    options: dict[str, Any] = {}
    if on_click and chart.clickable:
        key, clicks = f"chart {chart.title}", st.session_state.get(CLICKS, 0)
        intervals = len(data) - 1  # there is a row for each edge

        def clicked() -> None:
            st.session_state[CLICKS] = clicks + 1
            for point in st.session_state[key]["selection"].get(CLICK) or ():
                if point and 0 <= point["interval"] < intervals:
                    on_click(int(point["interval"]))

        data = data.append_column(CLICKS, pa.array(np.full(len(data), float(clicks))))
        options = {"key": key, "on_select": clicked}
    spec, height = chart.spec, chart.height
    if large.is_on():
        spec, height = large.for_magnifying(spec, height), None
    spec = {**spec, "datasets": {DATA: data}}
    st.vega_lite_chart(spec=spec, width="stretch", height=height or "content", alt=chart.title, **options)
    if downloadable:
        download_menu(chart.title, chart.table, lambda: [chart])


def download_menu(
    name: str, table: Callable[[], pd.DataFrame], charts: Callable[[], Sequence[Chart]], label: str = "Data"
) -> None:
    """One control for the data and the pictures of some charts. It is filled only while it is open."""
    menu = st.popover(
        ":gray[Download]", type="tertiary", icon=":material/download:", key=f"menu {name}", on_change="rerun"
    )
    if not menu.open:
        return
    found = charts()
    row = menu.container(horizontal=True, vertical_alignment="center", width="content")
    for number, chart in enumerate(found):
        with row:
            if len(found) > 1:
                st.markdown(text.plain(chart.title), width=230)
            _pictures(chart, f"{name} {number}")
        if len(found) > 1:
            row = menu.container(horizontal=True, vertical_alignment="center", width="content")
    with row:
        download(name, table, label)


def download(name: str, table: Callable[[], pd.DataFrame], label: str = "Data") -> None:
    _button(f"{label} (CSV)", lambda: csv_bytes(table()), f"{_stem(name)}.csv", "text/csv", name)


def _pictures(chart: Chart, key: str) -> None:
    if pictures.size(chart) > _MOST_IN_A_PICTURE:
        st.caption(
            "Too long for a picture from this server. Shorten it, or use `--plot` on your own machine."
        )
        return
    for kind, mime in pictures.FORMATS.items():
        make = partial(pictures.picture, chart, kind)
        _button(kind.upper(), make, f"{_stem(chart.title)}.{kind}", mime, f"{key} {kind}")


def _button(label: str, make: Callable[[], bytes], file: str, mime: str, key: str) -> None:
    look: dict[str, Any] = {"type": "tertiary", "icon": ":material/download:"}
    st.download_button(f":gray[{label}]", make, file, mime, key=f"download {key}", on_click="ignore", **look)


def _stem(name: str) -> str:
    return re.sub(r"\W+", "-", name.lower()).strip("-")[:80] or "chart"
