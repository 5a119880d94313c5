"""Between a series' clock and a case's `start` and `time_zone`. No zone is assumed without a note."""

from __future__ import annotations

import datetime as dt
from dataclasses import replace
from zoneinfo import available_timezones

import numpy as np
import pandas as pd

from ...case.case_errors import FieldProblem
from ...case.model import Case
from ...case.timing import FIRST_YEAR, LAST_YEAR, interval_starts, zone_named
from ...errors import InputError
from .clock_changes import shown
from .series import DemandSeries, as_starts

# Many zones share a clock, and these are the names that users know it by.
USUAL_ZONES = (
    *(f"America/{city}" for city in ("Los_Angeles", "Denver", "Chicago", "New_York")),
    *(f"Europe/{city}" for city in ("London", "Berlin", "Helsinki")),
    "Australia/Sydney",
    "Pacific/Auckland",
    "UTC",
)


def all_zones() -> list[str]:
    return [*USUAL_ZONES, *sorted(zone for zone in available_timezones() - {*USUAL_ZONES} if "/" in zone)]


def local_seconds(series: DemandSeries) -> np.ndarray:
    return _wall(pd.DatetimeIndex(list(series.starts or ())))


def moved_back(series: DemandSeries) -> np.ndarray:
    """For each interval, the seconds by which the clock has gone back since the first."""
    local = local_seconds(series)
    return np.arange(len(local)) * round(60 * series.interval_minutes) - (local - local[0])


def in_zone(series: DemandSeries, time_zone: str | None) -> DemandSeries:
    """Times with a UTC offset move to this zone's clock. Those with none must be on it already."""
    if time_zone in (None, series.time_zone):
        return series
    assert time_zone is not None
    try:
        zone = zone_named(time_zone)
    except FieldProblem as problem:
        raise InputError(f"time zone: {problem}") from None
    if not series.starts:
        raise InputError("time zone: the demand has no dates, so it can have no time zone")
    first, local, is_marked = series.starts[0], local_seconds(series), series.utc_offset is not None
    readings = [_first(series)] if is_marked else [first.replace(tzinfo=zone, fold=fold) for fold in (0, 1)]
    for moment in readings:
        times = interval_starts(moment.isoformat(), time_zone, series.interval_minutes, len(local))
        wrong = np.flatnonzero(_wall(times) != local)
        if is_marked or not len(wrong):
            return replace(
                series, starts=as_starts(_wall(times)), utc_offset=_offset(times), time_zone=time_zone
            )
        if moment.fold == 0:
            theirs, ours = shown(_wall(times)[wrong[0]], True), shown(local[wrong[0]], True)
    raise InputError(
        f"time zone: the file's clock is not that of {time_zone}, which reads {theirs} where the file has "
        f"{ours}. For a file that keeps standard time all year, name a fixed zone: Etc/GMT+8 is UTC-8"
    )


def timing_of(series: DemandSeries) -> tuple[dict[str, str | None], list[str]]:
    """The `start` and `time_zone` of a case with this demand, and what the user should know of them."""
    undated: dict[str, str | None] = {"start": None, "time_zone": None}
    if not series.starts or not FIRST_YEAR <= series.starts[0].year <= series.starts[-1].year < LAST_YEAR:
        return undated, []
    timing = {"start": _first(series).isoformat(), "time_zone": series.time_zone}
    if series.time_zone:
        return timing, []
    if not len(changes := np.flatnonzero(moved_back(series))):
        if series.utc_offset is not None:
            return timing, []
        return timing, [
            "The file names no time zone, so its times stand as written; --time-zone changes that."
        ]
    if series.utc_offset is not None:
        local, start = local_seconds(series), _first(series).isoformat()
        for zone in all_zones():
            if np.array_equal(
                _wall(interval_starts(start, zone, series.interval_minutes, len(local))), local
            ):
                note = f"The file's UTC offsets fit {zone}, so that zone is used; --time-zone changes that."
                return timing | {"time_zone": zone}, [note]
    return undated, [
        f"The file's clock changes on {series.starts[changes[0]]:%Y-%m-%d}, and it names no time zone. "
        "The results have no dates, and days of 24 hours, until --time-zone is set."
    ]


def demand_of(case: Case, first_minute: float | None = None) -> DemandSeries:
    """The case's demand as a series: from its `start`, or else from this minute of the day."""
    series = DemandSeries(case.interval_minutes, case.demand.mw)
    if (times := case.times(len(case.demand.mw))) is None:
        return replace(series, undated_minute=first_minute)
    return replace(
        series, starts=as_starts(_wall(times)), utc_offset=_offset(times), time_zone=case.time_zone
    )


def check_one_clock(utc_offset: int | None, demand: DemandSeries) -> None:
    """Unmarked times may pass for another file's local time, but hardly for its UTC."""
    if {utc_offset, demand.utc_offset} == {0, None} and not demand.time_zone:
        raise InputError(
            "one of the forecast and the demand is in UTC, and the other names no time zone; "
            "set --time-zone to that one's"
        )


def _first(series: DemandSeries) -> dt.datetime:
    assert series.starts
    if series.utc_offset is None:
        return series.starts[0]
    return series.starts[0].replace(tzinfo=dt.timezone(dt.timedelta(seconds=series.utc_offset)))


def _wall(times: pd.DatetimeIndex) -> np.ndarray:
    return times.tz_localize(None).to_numpy().astype("datetime64[s]").astype(np.int64)


def _offset(times: pd.DatetimeIndex) -> int | None:
    offset = times[0].utcoffset()
    return None if offset is None else round(offset.total_seconds())
