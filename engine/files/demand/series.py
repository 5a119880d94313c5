"""A demand series as read from a file."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from ... import limits, summaries
from ...errors import InputError
from ...summaries import Printed, Summary
from ..sheets.reading import counted

MAX_VALUES = 10 * limits.MAX_INTERVALS  # a file may hold more than a case, and be cut or resampled to fit
MAX_MINUTES = 10_080


class _ManyStarts(Sequence[dt.datetime]):
    """Reads like a tuple, in a sixth of the memory."""

    def __init__(self, moments: np.ndarray) -> None:
        self._moments = moments

    def __len__(self) -> int:
        return len(self._moments)

    def __getitem__(self, index: Any) -> Any:
        return as_starts(self._moments[index]) if isinstance(index, slice) else self._moments[index].item()

    def __iter__(self) -> Iterator[dt.datetime]:
        for part in np.array_split(self._moments, 100):
            yield from part.tolist()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, tuple | _ManyStarts) and tuple(self) == tuple(other)

    def __hash__(self) -> int:
        return hash(tuple(self))


def as_starts(seconds: np.ndarray) -> Sequence[dt.datetime]:
    """A tuple, unless the series is too long for any case."""
    moments = seconds.astype("datetime64[s]")
    return _ManyStarts(moments) if len(moments) > limits.MAX_INTERVALS else tuple(moments.tolist())


@dataclass(frozen=True, repr=False)
class DemandSeries(Printed):
    interval_minutes: float
    mw: tuple[float, ...]
    notes: tuple[str, ...] = ()
    name: str = ""
    candidates: tuple[str, ...] = ()
    starts: Sequence[dt.datetime] | None = None  # on the local clock, so an hour may come twice
    undated_minute: float | None = None  # of the day, when it starts, if the file gives times but no dates
    utc_offset: int | None = None  # seconds by which its clock is ahead of UTC at the start, if the file says
    time_zone: str | None = None  # whose clock `starts` are on, once one has been named

    @property
    def first_minute(self) -> float | None:
        """The minute of the day at which it starts. None if the file gives no times."""
        if not self.starts:
            return self.undated_minute
        return 60 * self.starts[0].hour + self.starts[0].minute + self.starts[0].second / 60

    def clock_moved_back(self, index: int) -> int:
        """By how many seconds, from the first interval to this one."""
        if not self.starts:
            return 0
        return round(
            index * self.interval_minutes * 60 - (self.starts[index] - self.starts[0]).total_seconds()
        )

    def days(self) -> list[dt.date]:
        return sorted({start.date() for start in self.starts or ()})

    def between(self, first_date: dt.date | None, last_date: dt.date | None) -> DemandSeries:
        """The intervals that start on these days or between them. None leaves that end open."""
        if self.starts is None:
            raise InputError("the file has no dates, so days cannot be picked from it")
        days = self.days()
        first, last = first_date or days[0], last_date or days[-1]
        if first_date and last_date and first > last:
            raise InputError(f"the first day, {first}, is after the last, {last}")
        kept = [index for index, start in enumerate(self.starts) if first <= start.date() <= last]
        if not kept:
            raise InputError(f"the file has no values on those days; it runs from {days[0]} to {days[-1]}")
        if len(kept) == len(self.mw) and days[0] <= first and last <= days[-1]:
            return self
        part = slice(kept[0], kept[-1] + 1)
        starts = self.starts[part]
        note = f"Kept {starts[0].date()} to {starts[-1].date()}: {counted(len(starts), 'interval')}."
        offset = None if self.utc_offset is None else self.utc_offset - self.clock_moved_back(kept[0])
        return replace(self, mw=self.mw[part], starts=starts, utc_offset=offset, notes=(*self.notes, note))

    def resampled(self, minutes: float) -> DemandSeries:
        """The mean over each new interval, counted from the first, so that energy is preserved."""
        minutes = checked_minutes(minutes)
        if minutes == self.interval_minutes:
            return self
        ratio = Fraction(round(minutes * 60), round(self.interval_minutes * 60))
        count = -(-len(self.mw) // ratio)
        check_length(count)
        values = np.array(self.mw)
        edges = np.arange(count + 1) * ratio.numerator / ratio.denominator
        if ratio.numerator == 1:
            means = np.repeat(values, ratio.denominator)
        elif ratio.denominator == 1:
            means = np.add.reduceat(values, edges[:-1].astype(int)) / ratio.numerator
        else:
            energy = np.concatenate([[0], np.cumsum(values)])
            means = np.diff(np.interp(edges, np.arange(len(energy)), energy)) / float(ratio)
        notes = [f"Resampled from {self.interval_minutes:g} to {minutes:g} minutes, keeping the energy."]
        if covered := len(self.mw) % ratio / ratio:
            # Spreading a part interval's energy over a whole one would show a fall in demand that never was.
            means[-1] /= float(covered)
            notes.append(
                f"The file covers only {float(covered) * minutes:g} minutes of the last interval; "
                "their mean stands for all of it, which adds energy."
            )
        starts = self.starts and tuple(
            self.starts[int(edge)] + dt.timedelta(seconds=round(edge % 1 * self.interval_minutes * 60))
            for edge in edges[:-1]
        )
        return replace(
            self,
            interval_minutes=minutes,
            mw=tuple(means.tolist()),
            starts=starts,
            notes=(*self.notes, *notes),
        )

    def _summary(self) -> Summary:
        span = summaries.span(len(self.mw), self.interval_minutes)
        return Summary(
            f"Demand series{summaries.named(self.name)}: {span}, {summaries.extent(self.mw)} MW",
            notes=self.notes,
        )


def checked_minutes(given: float | str) -> float:
    try:
        minutes = float(given)
    except ValueError:
        raise InputError(f"the interval length must be a number of minutes, not {given!r}") from None
    if not 1 / 60 <= minutes <= MAX_MINUTES:
        raise InputError(
            f"the interval length must be from one second to {MAX_MINUTES:,} minutes, not {given}"
        )
    return round(minutes * 60) / 60


def check_length(intervals: int) -> None:
    if intervals > MAX_VALUES:
        raise InputError(f"the series would have {intervals:,} intervals; the limit is {MAX_VALUES:,}")
