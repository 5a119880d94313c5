"""Puts a series on the demand's intervals, by time. docs/demand-files.md gives the rules."""

from __future__ import annotations

import datetime as dt
from bisect import bisect_right
from dataclasses import replace

import numpy as np

from ...case.model import Case
from ...errors import InputError
from ..sheets.reading import counted, quoted
from .dating import check_one_clock, demand_of
from .series import DemandSeries
from .stamps import DAY, HOUR

When = DemandSeries | float | None  # the demand as read, or the minute at which a case with no `start` begins


def paired(series: DemandSeries, case: Case, demand: When = None, strict: bool = False) -> DemandSeries:
    """The mean of `series` over each interval of the case's demand. Its notes say how the times were met.

    `strict` is for a forecast, for which no other day or year can stand in.
    """
    if not isinstance(demand, DemandSeries):
        demand = demand_of(case, demand)
    step, wanted = _step(series), _step(demand)
    begins, notes = _begins(series, demand, strict)
    if step != wanted:
        how = "holds for each of the demand's" if step > wanted else "was averaged to the demand's"
        notes.append(f"A value of {step / 60:g} minutes {how} intervals of {wanted / 60:g}.")
    # Each new interval is cut into equal parts that lie within one old interval, unless those are too many.
    part = int(np.gcd.reduce([step, wanted, *np.unique(begins % step)]))
    part = max(part, -(-wanted * len(begins) // 5_000_000))
    values = np.array(series.mw)[(begins[:, None] + np.arange(0, wanted, part)) // step % len(series.mw)]
    means = np.where(np.ptp(values, axis=1) == 0, values[:, 0], values.mean(axis=1))
    return replace(
        demand,
        mw=tuple(means.tolist()),
        notes=(*series.notes, *notes),
        name=series.name,
        candidates=series.candidates,
    )


def _begins(series: DemandSeries, demand: DemandSeries, strict: bool) -> tuple[np.ndarray, list[str]]:
    """The seconds into the series at which each interval of the demand begins."""
    step, span, needed = _step(series), _span(series), _span(demand)
    elapsed = np.arange(len(demand.mw)) * _step(demand)
    if series.first_minute is None or demand.first_minute is None:
        if span == DAY and not series.first_minute and needed > DAY and not strict:
            return elapsed, ["The file's one day is repeated."]
        if span != needed:
            raise _mismatch(series, demand)
        late = f"The file starts at {_start(series)}, and that is taken as the demand's first interval."
        return elapsed, [late] if series.first_minute else []

    if strict:
        check_one_clock(series.utc_offset, demand)
    notes, ahead = [], 0  # seconds by which the series' clock is ahead of the demand's
    if series.utc_offset is not None and demand.utc_offset is not None:
        ahead = series.utc_offset - demand.utc_offset
    elif not strict and 0 in (series.utc_offset, demand.utc_offset):
        notes.append("Only one of this series and the demand is known to be in UTC; both were taken to be.")
    lag = round(60 * (demand.first_minute - series.first_minute)) + ahead
    if lag % step and step <= HOUR and not round(60 * demand.first_minute + ahead) % min(step, _step(demand)):
        late_by = round(60 * series.first_minute) % step  # as in PVGIS, whose hours are stamped 00:10
        lag += late_by
        notes += ["Each time is taken to stand for the whole interval that holds it."] * bool(late_by)

    if series.starts and demand.starts:
        first, wanted = series.starts[0], demand.starts[0]
        if not strict and span > needed and not first.year <= wanted.year <= series.starts[-1].year:
            # A year of weather serves any year's demand. 29 February takes the day before.
            day = 28 if (wanted.month, wanted.day) == (2, 29) else wanted.day
            wanted = wanted.replace(year=first.year, day=day)
        into = lag + (wanted.date() - first.date()).days * DAY
        if None in (series.utc_offset, demand.utc_offset) and (at := bisect_right(series.starts, wanted)):
            into += series.clock_moved_back(at - 1)
        if 0 <= into <= span - needed:
            if span > needed:
                notes.append(f"Took the demand's times from it, starting at {wanted:%Y-%m-%d %H:%M}.")
            return into + elapsed, notes
        if strict or (span > DAY + HOUR and -needed < into < span):
            raise _mismatch(series, demand)  # some dates are shared, so the others are not stand-ins
        notes.append(f"It starts at {_start(series)} and the demand at {_start(demand)}.")

    lag %= DAY
    if span == needed and not lag:
        return elapsed, notes
    if strict or (span != DAY and (span != needed or span % DAY)):
        if span < DAY + strict and lag + needed <= span:
            return lag + elapsed, notes
        raise _mismatch(series, demand)
    if demand.starts:  # whose clock may change
        elapsed = np.array([(start - demand.starts[0]) // dt.timedelta(seconds=1) for start in demand.starts])
    again = ", and its one day is repeated" if needed > span + HOUR else ""
    return lag + elapsed, [*notes, f"Values were paired with the demand by time of day{again}."]


def _step(series: DemandSeries) -> int:
    return round(series.interval_minutes * 60)


def _span(series: DemandSeries) -> int:
    return _step(series) * len(series.mw)


def _start(series: DemandSeries) -> str:
    hour, minute = divmod(int(series.first_minute or 0), 60)
    return f"{series.starts[0]:%Y-%m-%d %H:%M}" if series.starts else f"{hour:02}:{minute:02}"


def _mismatch(series: DemandSeries, demand: DemandSeries) -> InputError:
    starts = f" It starts at {_start(series)} and the demand at {_start(demand)}."
    if None in (series.first_minute, demand.first_minute):
        starts = ""
    return InputError(
        f"the series {quoted(series.name)} has {counted(len(series.mw), 'interval')} of "
        f"{series.interval_minutes:g} minutes, but the demand has {len(demand.mw):,} of "
        f"{demand.interval_minutes:g} minutes.{starts} Pick days so that it covers the demand's times"
    )
