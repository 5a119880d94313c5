"""The common kinds of chart: timelines, curves and bars."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from . import specs, timeline_spec
from .chart import Chart, Columns
from .clock import Clock
from .specs import Style
from .timeline_spec import PanelLook

MOST_TOOLTIPS = 600  # intervals; past that they are too dense to point at, and slow to draw
_MOST_DOTS = 30  # on a curve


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
    clickable: bool = False,
) -> Chart:
    """A chart of one panel."""
    return panels(name, clock, [Panel(title, series, height)], marked, intervals, clickable)


def panels(
    name: str,
    clock: Clock,
    parts: Sequence[Panel],
    marked: range | None = None,
    intervals: int | None = None,
    clickable: bool = False,
) -> Chart:
    """Values by interval, drawn as steps on one time axis. `name` describes the chart and names its file.

    A lone panel's height includes its legend and axis.
    """
    count = intervals or clock.intervals
    parts = [replace(part, series=_named_apart(part.series)) for part in parts]
    edges = clock.hours(0, count + 1)
    times = np.array(clock.times(count + 1), dtype=object)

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
        is_step = "level" not in kind and "pieces" not in kind and "bar" not in kind
        held = np.minimum(np.arange(len(values) + is_step), len(values) - 1)
        columns[f"value{number}"] = at_edges(values[held], one.start)
        if kind in timeline_spec.AREAS:
            columns[f"base{number}"] = at_edges(base[held], one.start)
    if marked is not None:
        columns["marked_end"] = at_edges(edges[[min(marked.stop, count)]], marked.start)
    if clickable := clickable and count <= MOST_TOOLTIPS:
        columns["interval"] = np.arange(count + 1.0)

    def table() -> pd.DataFrame:
        stamps = clock.stamps(count + 1)
        frame = pd.concat(
            pd.DataFrame(
                {"series": one.style.name, "time": stamps[one.start : one.start + len(values)]}
                | {title: values - base, "from": base, "to": values}
            ).dropna()
            for title, one, values, base in shown
        )
        ends = ["from", "to"] if frame["from"].any() else []
        return frame[["series", "time", *dict.fromkeys(part.title for part in parts), *ends]]

    spec = timeline_spec.timeline(
        tuple(map(_look, parts)),
        clock.axis(count),
        (float(edges[0]), float(edges[-1])),
        marked is not None,
        count <= MOST_TOOLTIPS,
        clickable,
        frozenset(columns),
    )
    return Chart(name, spec, columns, parts[0].height if len(parts) == 1 else None, table, clickable)


def curves(
    name: str,
    x_title: str,
    y_title: str,
    lines: Sequence[Curve],
    marked: float | None = None,
    scale: str = "linear",
    height: int = 260,
    x_labels: tuple[str, ...] = (),
    legend: bool = True,
) -> Chart:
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
        frame["series"] = frame["series"].str.removesuffix(" ")
        if x_labels:
            frame["x"] = [x_labels[int(position)] for position in frame["x"]]
        return frame.rename(columns={"x": x_title, "value": y_title})

    styles = tuple(dict.fromkeys(line.style for line in lines))
    dots = max(np.size(line.x) for line in lines) <= _MOST_DOTS
    flat = specs.domain_if_flat(rows["low"], rows["high"])
    spec = partial(specs.curves, styles, x_title, y_title, scale, x_labels, marked is not None, dots)
    return Chart(name, spec(legend, flat), _stacked(parts), height, table, alone=spec(True, flat))


def bars(name: str, title: str, parts: Sequence[tuple[str, Style, float]], legend: bool = True) -> Chart:
    """Horizontal bars from (bar, style, value), stacked where a bar has several parts."""
    labels, styles, values = zip(*parts, strict=True)
    rows = {
        "bar": np.array(labels, dtype=object),
        "series": np.array([style.name for style in styles], dtype=object),
    }
    rows["value"] = np.array(values, dtype=float)
    flat = specs.domain_if_flat(0.0, rows["value"])
    spec = specs.bars(tuple(dict.fromkeys(styles)), title, legend, flat, labels)
    height = 70 + 50 * legend + 34 * len(set(labels))
    return Chart(
        name,
        spec,
        rows
        | {name: np.array(list(map(specs.disarmed, rows[name])), dtype=object) for name in ("bar", "series")}
        | {"order": np.arange(len(parts), dtype=float)},
        height,
        lambda: pd.DataFrame(rows).rename(columns={"value": title}),
    )


def _look(panel: Panel) -> PanelLook:
    flat = specs.domain_if_flat(0.0, *(ends for one in panel.series for ends in (one.values, one.base)))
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
        "series": np.full(count, specs.disarmed(style.name), dtype=object),
        "kind": np.full(count, style.kind, dtype=object),
    } | columns


def _stacked(parts: list[Columns]) -> Columns:
    return {column: np.concatenate([part[column] for part in parts]) for column in parts[0]}
