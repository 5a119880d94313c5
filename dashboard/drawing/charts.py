"""Charts on the page, each with a download of its data."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import streamlit as st
from numpy.typing import ArrayLike

from engine.files.sheets.spreadsheets import csv_bytes

from . import chart_specs, timeline_spec
from .chart_specs import Spec, Style
from .clock import Clock
from .timeline_spec import PanelLook

__all__ = ["Curve", "Panel", "Series", "Style", "bars", "curves", "download", "panels", "show", "timeline"]

_MOST_TOOLTIPS = 600  # intervals; past that they are too dense to point at, and slow to draw
_MOST_DOTS = 30  # on a curve

Columns = dict[str, np.ndarray]


@dataclass(frozen=True)
class Series:
    """A value for each interval from `start`; for a level, for each edge. NaN leaves a gap."""

    style: Style
    values: np.ndarray
    base: np.ndarray | float = 0.0
    start: int = 0


@dataclass(frozen=True)
class Curve:
    style: Style
    x: ArrayLike
    values: ArrayLike
    spread: ArrayLike = 0.0  # drawn above and below


@dataclass(frozen=True)
class Panel:
    title: str  # of its axis
    series: Sequence[Series]
    height: int


def timeline(
    name: str,
    title: str,
    clock: Clock,
    series: Sequence[Series],
    marked: range | None = None,
    height: int = 300,
    intervals: int | None = None,
    on_click: Callable[[int], None] | None = None,
) -> None:
    """A chart of one panel."""
    panels(name, clock, [Panel(title, series, height)], marked, intervals, on_click)


def panels(
    name: str,
    clock: Clock,
    parts: Sequence[Panel],
    marked: range | None = None,
    intervals: int | None = None,
    on_click: Callable[[int], None] | None = None,
) -> None:
    """Values by interval, drawn as steps on one time axis. `name` describes the chart and names its file.

    A lone panel's height includes its legend and axis. `on_click` gets the interval, counted from 0.
    """
    count = intervals or clock.intervals
    parts = [replace(part, series=_named_apart(part.series)) for part in parts]
    edges = clock.hours(0, count + 1)
    times = np.array([clock.time(interval) for interval in range(count + 1)], dtype=object)

    def at_edges(values: np.ndarray, start: int = 0) -> np.ndarray:
        column = np.full(count + 1, np.nan)
        column[start : start + len(values)] = values
        return column

    columns = {"hour": edges, "end": at_edges(edges[1:]), "time": times}
    shown: list[tuple[str, Series, np.ndarray, np.ndarray]] = []
    for number, (title, one) in enumerate((part.title, one) for part in parts for one in part.series):
        kind = one.style.kind
        values = one.values[: count + ("level" in kind) - one.start]
        base = one.base[: len(values)] if isinstance(one.base, np.ndarray) else np.full(len(values), one.base)
        shown.append((title, one, values, base))
        if _has_amounts(one, count):
            columns[f"amount{number}"] = at_edges(values - base, one.start)
        # A step needs one more point, at the end of its last interval.
        is_step = "level" not in kind and "pieces" not in kind
        held = np.minimum(np.arange(len(values) + is_step), len(values) - 1)
        columns[f"value{number}"] = at_edges(values[held], one.start)
        if kind in timeline_spec.AREAS:
            columns[f"base{number}"] = at_edges(base[held], one.start)
    if marked is not None:
        columns["marked_end"] = at_edges(edges[[min(marked.stop, count)]], marked.start)
    if clickable := on_click is not None and count <= _MOST_TOOLTIPS:
        columns["interval"] = np.arange(count + 1.0)

    def table() -> pd.DataFrame:
        frame = pd.concat(
            pd.DataFrame(
                {"series": one.style.name, "time": times[one.start : one.start + len(values)]}
                | {title: values - base, "from": base, "to": values}
            ).dropna()
            for title, one, values, base in shown
        )
        ends = ["from", "to"] if frame["from"].any() else []
        return frame[["series", "time", *dict.fromkeys(part.title for part in parts), *ends]]

    def clicked(point: dict[str, Any]) -> None:
        if on_click and 0 <= point["interval"] < count:
            on_click(int(point["interval"]))

    spec = timeline_spec.timeline(
        tuple(map(_look, parts)),
        clock.ticks(count),
        (float(edges[0]), float(edges[-1])),
        marked is not None,
        count <= _MOST_TOOLTIPS,
        clickable,
        frozenset(columns),
    )
    show(
        name,
        spec,
        columns,
        parts[0].height if len(parts) == 1 else None,
        table,
        clicked if clickable else None,
    )


def curves(
    name: str,
    x_title: str,
    y_title: str,
    lines: Sequence[Curve],
    marked: float | None = None,
    scale: str = "linear",
    height: int = 260,
    x_labels: tuple[str, ...] = (),
    alone: bool = True,
) -> None:
    """Unless it stands `alone`, the chart leaves its legend and its download to the page."""
    parts = []
    for line in lines:
        x, value = np.asarray(line.x, dtype=float), np.asarray(line.values, dtype=float)
        parts.append(
            _labelled(
                line.style, {"x": x, "value": value, "low": value - line.spread, "high": value + line.spread}
            )
        )
    rows = _stacked(parts)
    if marked is not None:
        parts.append(
            {column: values[:1] for column, values in rows.items()}
            | {"x": np.array([marked]), "kind": np.array(["marked"])}
        )

    def table() -> pd.DataFrame:
        frame = pd.DataFrame(rows).drop(columns="kind")
        if x_labels:
            frame["x"] = [x_labels[int(position)] for position in frame["x"]]
        return frame.rename(columns={"x": x_title, "value": y_title})

    styles = tuple(dict.fromkeys(line.style for line in lines))
    dots = max(np.size(line.x) for line in lines) <= _MOST_DOTS
    flat = chart_specs.domain_if_flat(rows["low"], rows["high"])
    spec = chart_specs.curves(
        styles, x_title, y_title, scale, x_labels, marked is not None, dots, alone, flat
    )
    show(name, spec, _stacked(parts), height, table, downloadable=alone)


def bars(name: str, title: str, parts: Sequence[tuple[str, Style, float]], legend: bool = True) -> None:
    """Horizontal bars from (bar, style, value), stacked where a bar has several parts."""
    labels, styles, values = zip(*parts, strict=True)
    rows = {
        "bar": np.array(labels, dtype=object),
        "series": np.array([style.name for style in styles], dtype=object),
    }
    rows["value"] = np.array(values, dtype=float)
    flat = chart_specs.domain_if_flat(0.0, rows["value"])
    spec = chart_specs.bars(tuple(dict.fromkeys(styles)), title, legend, flat, labels)
    height = 70 + 50 * legend + 34 * len(set(labels))
    show(
        name,
        spec,
        rows | {"order": np.arange(len(parts), dtype=float)},
        height,
        lambda: pd.DataFrame(rows).rename(columns={"value": title}),
    )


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


def show(
    name: str,
    spec: Spec,
    rows: Columns | pd.DataFrame,
    height: int | None,
    table: Callable[[], pd.DataFrame] | None = None,
    on_click: Callable[[dict[str, Any]], None] | None = None,
    downloadable: bool = True,
) -> None:
    """Any Vega-Lite spec that reads `chart_specs.DATA`, with a download of `table`, or else of the rows.

    `on_click` is called before the next run, with the fields that `chart_specs.click` names in the spec.
    """
    key, clicks = f"chart {name}", st.session_state.get(chart_specs.CLICKS, 0) if on_click else 0

    def clicked() -> None:
        st.session_state[chart_specs.CLICKS] = clicks + 1
        for point in st.session_state[key]["selection"].get(chart_specs.CLICK) or ():
            if on_click and point:
                on_click(point)

    data = pa.table({column: pa.array(rows[column], from_pandas=True) for column in rows})
    options: dict[str, Any] = {}
    if on_click:
        data = data.append_column(chart_specs.CLICKS, pa.array(np.full(len(data), float(clicks))))
        options = {"key": key, "on_select": clicked}
    spec = {**spec, "datasets": {chart_specs.DATA: data}}
    st.vega_lite_chart(spec=spec, width="stretch", height=height or "content", alt=name, **options)
    if downloadable:
        download(name, table or (lambda: pd.DataFrame(rows)))


def _look(panel: Panel) -> PanelLook:
    flat = chart_specs.domain_if_flat(0.0, *(ends for one in panel.series for ends in (one.values, one.base)))
    return PanelLook(panel.title, tuple(one.style for one in panel.series), panel.height, flat)


def _has_amounts(series: Series, intervals: int) -> bool:
    """Whether a tooltip cannot read the values as they are drawn. Each column slows a slider move."""
    is_partial = series.start + len(series.values) < intervals
    return is_partial or isinstance(series.base, np.ndarray) or series.base != 0


def _named_apart(series: Sequence[Series]) -> list[Series]:
    """A unit may be named "Demand". A trailing space keeps two styles of one name apart."""
    renamed: dict[Style, Style] = {}
    for style in dict.fromkeys(one.style for one in series):
        name, taken = style.name, {other.name for other in renamed.values()}
        while name in taken:
            name += " "
        renamed[style] = replace(style, name=name)
    return [replace(one, style=renamed[one.style]) for one in series]


def _labelled(style: Style, columns: Columns) -> Columns:
    count = len(columns["value"])
    return {
        "series": np.full(count, style.name, dtype=object),
        "kind": np.full(count, style.kind, dtype=object),
    } | columns


def _stacked(parts: list[Columns]) -> Columns:
    return {column: np.concatenate([part[column] for part in parts]) for column in parts[0]}
