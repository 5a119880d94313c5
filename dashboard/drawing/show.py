"""A chart on the page, with a download of its data."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import streamlit as st

from charts import Chart
from charts.specs import CLICK, CLICKS, DATA
from engine.files.sheets.spreadsheets import csv_bytes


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
    spec = {**chart.spec, "datasets": {DATA: data}}
    st.vega_lite_chart(
        spec=spec, width="stretch", height=chart.height or "content", alt=chart.title, **options
    )
    if downloadable:
        download(chart.title, chart.table)


def download(name: str, table: Callable[[], pd.DataFrame], label: str = "Data") -> None:
    st.download_button(
        f":gray[{label} (CSV)]",
        lambda: csv_bytes(table()),
        f"{name.lower().replace(' ', '-')}.csv",
        "text/csv",
        key=f"download {name}",
        on_click="ignore",
        type="tertiary",
        icon=":material/download:",
    )
