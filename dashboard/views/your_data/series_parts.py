"""What demand and availability files share on the page: picking days, and the preview."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import streamlit as st

import charts
from charts import Series, Style
from charts.clock import Clock
from dashboard.drawing.show import show
from engine.files.demand.series import DemandSeries

_MOST_PREVIEWED = 1_500


def chosen_days(
    series: DemandSeries, file_id: str, usual: int = 1, wanted: date | None = None
) -> Callable[[DemandSeries], DemandSeries]:
    """Draws the controls, and gives what they do to any series of this file. They open on `wanted`."""
    days = _days(series, file_id, usual, wanted)
    return lambda one: one.between(*days) if days else one


def _days(series: DemandSeries, file_id: str, usual: int, wanted: date | None) -> tuple[date, date] | None:
    days = series.days()
    if len(days) < 2:
        return None
    starts_at_midnight = series.starts is not None and not (series.starts[0].hour or series.starts[0].minute)
    whole = wanted if wanted and wanted in days else days[0 if starts_at_midnight else 1]
    first = st.date_input("First day", whole, days[0], days[-1], key=f"{file_id} first {days[0]}", width=150)
    most = (days[-1] - first).days + 1
    count = st.number_input(
        "Days", 1, max(most, 1), max(min(usual, most), 1), key=f"{file_id} days {most}", width=130
    )
    return first, first + timedelta(count - 1)


def preview(what: str, series: Mapping[Style, Sequence[float]], clock: Clock) -> None:
    mw = np.array(list(series.values()))
    if (group := -(-mw.shape[1] // _MOST_PREVIEWED)) > 1:
        mw = mw[:, : mw.shape[1] // group * group].reshape(len(mw), -1, group).mean(axis=2)
        clock = replace(clock, interval_minutes=clock.interval_minutes * group, intervals=mw.shape[1])
        st.caption(f"The chart shows means over {group} intervals.")
    drawn = [Series(style, values) for style, values in zip(series, mw, strict=True)]
    show(charts.timeline(what, f"{what} (MW)", clock, drawn, height=240))
