"""When a case's intervals start, and which of them make up each day."""

from __future__ import annotations

import difflib
from datetime import UTC, datetime, timedelta
from functools import cache
from itertools import pairwise
from zoneinfo import ZoneInfo, available_timezones

import numpy as np
import pandas as pd

from ..errors import brief
from .case_errors import FieldProblem

FIRST_YEAR, LAST_YEAR = 1900, 2200
_DAY_MINUTES = 24 * 60


def zone_named(name: str) -> ZoneInfo:
    if name in _zone_names():
        return ZoneInfo(name)
    known = {zone.casefold(): zone for zone in sorted(_zone_names())}
    known = {key.rpartition("/")[2]: zone for key, zone in known.items()} | known
    near = difflib.get_close_matches(name[:80].casefold().replace(" ", "_"), known, n=1)
    example = known[near[0]] if near else "America/Los_Angeles"
    raise FieldProblem("time_zone", f"{brief(name)} is not an IANA name, such as {example!r}")


@cache
def _zone_names() -> set[str]:
    """ZoneInfo alone would also take names that another machine reads otherwise, or not at all."""
    return available_timezones() - {"localtime"}


def first_moment(start: str, time_zone: str | None) -> datetime:
    """In the case's zone, if it has one. Of a clock time that comes twice, it is the first."""
    try:
        moment = datetime.fromisoformat(start)
    except ValueError:
        raise FieldProblem(
            "start", f"{brief(start)} is not in ISO 8601, such as '2024-09-05T00:00'"
        ) from None
    if not FIRST_YEAR <= moment.year <= LAST_YEAR:
        raise FieldProblem("start", f"the year must be from {FIRST_YEAR} to {LAST_YEAR}, not {moment.year}")
    if time_zone is None:
        return moment
    zone = zone_named(time_zone)
    there = moment.replace(tzinfo=moment.tzinfo or zone).astimezone(UTC).astimezone(zone)
    if moment.tzinfo is None and there.replace(tzinfo=None) != moment:
        raise FieldProblem("start", f"the clocks of {time_zone} skipped {start}")
    return there


def check_timing(start: str | None, time_zone: str | None, minutes: float) -> None:
    """`minutes` is the length of the horizon."""
    if time_zone is not None:
        zone_named(time_zone)
    if start is not None and (first_moment(start, time_zone) + timedelta(minutes=minutes)).year > LAST_YEAR:
        raise FieldProblem("start", f"the horizon would end after the year {LAST_YEAR}")


def interval_starts(
    start: str, time_zone: str | None, interval_minutes: float, count: int
) -> pd.DatetimeIndex:
    """Evenly spaced in elapsed time, so the clock jumps where the zone's does."""
    first = first_moment(start, time_zone)
    elapsed = np.round(np.arange(count) * (60e3 * interval_minutes)).astype("timedelta64[ms]")
    if first.tzinfo is None:
        return pd.DatetimeIndex(np.datetime64(first, "us") + elapsed)
    universal = np.datetime64(first.astimezone(UTC).replace(tzinfo=None), "us") + elapsed
    return pd.DatetimeIndex(universal, tz=UTC).tz_convert(first.tzinfo)


def days_of(times: pd.DatetimeIndex | None, interval_minutes: float, count: int) -> list[range]:
    """An interval belongs to the day in which it starts."""
    if times is None:
        day = np.floor(np.arange(count) * interval_minutes / _DAY_MINUTES + 1e-9)
    else:
        day = np.maximum.accumulate(
            times.tz_localize(None).to_numpy().astype("datetime64[D]").astype(np.int64)
        )
    firsts = (np.flatnonzero(np.diff(day)) + 1).tolist()
    return [range(first, end) for first, end in pairwise([0, *firsts, count])]
