"""Intervals as clock times and dates.

A time axis counts elapsed hours, and its labels are written here. So the browser's own zone plays no part.
"""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, timedelta
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from . import lab

if TYPE_CHECKING:
    from engine import Case
    from engine.arrays import Floats


_TICK_HOURS = (1 / 60, 1 / 12, 0.25, 0.5, 1, 2, 3, 6, 12, 24, 48, 168, 720, 2160)
_MONTH_HOURS, _YEAR_MINUTES = 720, 364 * 1440
# strftime's names follow the server's locale, and its %-d fails on Windows.
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_MINUTES = "round(datum.value * 60)"
_CLOCK = f"pad(floor({_MINUTES} / 60) % 24, 2, '0', 'left') + ':' + pad({_MINUTES} % 60, 2, '0', 'left')"


class Axis(NamedTuple):
    ticks: tuple[float, ...]
    labels: str  # a Vega expression of datum.value


@dataclass(frozen=True)
class Clock:
    first_minute: float
    interval_minutes: float
    intervals: int
    start: str | None = None  # this and the zone are as in a case
    time_zone: str | None = None
    skipped: int = 0  # intervals between that start and this clock's first

    @staticmethod
    def of(case: Case, first_minute: float = 0) -> Clock:
        """`first_minute` counts only for a case with no start."""
        if case.start is not None:
            first = lab.timing.first_moment(case.start, case.time_zone)
            first_minute = 60 * first.hour + first.minute + first.second / 60
        return Clock(first_minute, case.interval_minutes, case.intervals, case.start, case.time_zone)

    def during(self, part: range) -> Clock:
        return replace(self, intervals=len(part), skipped=self.skipped + part.start)

    def hours(self, start: int, count: int) -> Floats:
        """Hours since the first midnight, at the starts of `count` intervals."""
        return (self.first_minute + (self.skipped + start + np.arange(count)) * self.interval_minutes) / 60

    def time(self, interval: int) -> str:
        """When an interval, counted from 0, starts. A time that comes twice has its zone's short name."""
        if self.start is None:
            minutes = self.first_minute + (self.skipped + interval) * self.interval_minutes
            day, minute = divmod(round(minutes), 1440)
            return f"{minute // 60:02}:{minute % 60:02}" + (f" on day {day + 1}" if day else "")
        moment, is_long = self.moment(interval), self.intervals * self.interval_minutes > _YEAR_MINUTES
        return f"{_time_of_day(moment)} on {written_date(moment, is_long)}"

    def times(self, count: int) -> tuple[str, ...]:
        return _times(self, count)

    def stamps(self, count: int) -> list[str]:
        """For a table: ISO 8601 if there is a start, with the offset if it is known."""
        if self.start is None:
            return list(self.times(count))
        return [self.moment(interval).isoformat() for interval in range(count)]

    def moment(self, interval: int) -> datetime:
        """Of a clock that has a start."""
        first, elapsed = self._first, timedelta(minutes=(self.skipped + interval) * self.interval_minutes)
        return (first.astimezone(UTC) + elapsed).astimezone(first.tzinfo) if first.tzinfo else first + elapsed

    def axis(self, intervals: int, most: int = 8) -> Axis:
        edges = self.hours(0, intervals + 1)
        shortest = max((edges[-1] - edges[0]) / most, self.interval_minutes / 60)
        if self.start is not None and edges[-1] - edges[0] <= 25:  # a long day keeps the ticks of any other
            shortest = max(min(edges[-1] - edges[0], 24) / most, self.interval_minutes / 60)
        step = next((hours for hours in _TICK_HOURS if hours >= shortest), shortest)
        if self.start is not None:
            return _looked_up(self._dated_ticks(intervals, step))
        ticks = tuple((step * np.arange(np.ceil(edges[0] / step), edges[-1] // step + 1)).tolist())
        is_short = edges[-1] - edges[0] <= 36
        return Axis(ticks, _CLOCK if is_short else f"['day ' + (floor(datum.value / 24) + 1), {_CLOCK}]")

    @cached_property
    def _first(self) -> datetime:
        assert self.start is not None
        return lab.timing.first_moment(self.start, self.time_zone)

    def _dated_ticks(self, intervals: int, step: float) -> Iterator[tuple[float, list[str]]]:
        """At round times of the local clock, which a clock change spaces unevenly."""
        first, last = self.moment(0), self.moment(intervals)
        hour, span = float(self.hours(0, 1)[0]), intervals * self.interval_minutes / 60
        found = {_hours_between(first, moment): moment for moment in _round_times(first, last, step)}
        shown: date | None = None
        for elapsed, moment in sorted(found.items()):
            if 0 <= elapsed <= span + 1e-9:
                day = written_date(moment, shown is None or shown.year != moment.year)
                is_news = shown is None or (moment.date() != shown and elapsed < span) or span > 36
                yield hour + elapsed, [day] if step >= 24 else [_time_of_day(moment), *[day] * is_news]
                shown = moment.date()


@dataclass(frozen=True)
class Calendar(Clock):
    """An axis on which each step is one day of a horizon, however long."""

    names: tuple[str, ...] = ()
    dates: tuple[str, ...] = ()  # for a table

    @staticmethod
    def of_days(clock: Clock, days: list[range]) -> Calendar:
        names = dates = tuple(f"Day {number + 1}" for number in range(len(days)))
        if clock.start is not None:
            firsts = [clock.moment(day.start).date() for day in days]
            names = tuple(f"{_WEEKDAYS[day.weekday()]} {written_date(day)}" for day in firsts)
            dates = tuple(day.isoformat() for day in firsts)
        return Calendar(0, 60, len(days), names=names, dates=dates)

    def time(self, interval: int) -> str:
        return self.names[min(interval, self.intervals - 1)]

    def stamps(self, count: int) -> list[str]:
        return list(self.dates)

    def axis(self, intervals: int, most: int = 8) -> Axis:
        def lines(name: str) -> list[str]:
            words = name.split()
            return [name] if len(words) == 2 else [words[0], " ".join(words[1:3])]

        days = range(0, intervals, -(-intervals // (most + 2)))
        return _looked_up((day + 0.5, lines(self.names[day])) for day in days)


def written_date(day: date, with_year: bool = True) -> str:
    return f"{day.day} {_MONTHS[day.month - 1]}" + f" {day.year}" * with_year


@lru_cache(maxsize=8)
def _times(clock: Clock, count: int) -> tuple[str, ...]:
    return tuple(map(clock.time, range(count)))


def _time_of_day(moment: datetime) -> str:
    comes_twice = moment.utcoffset() != moment.replace(fold=1 - moment.fold).utcoffset()
    seconds, zone = f":{moment.second:02}" * bool(moment.second), f" {moment.tzname()}" * comes_twice
    return f"{moment.hour:02}:{moment.minute:02}{seconds}{zone}"


def _hours_between(first: datetime, second: datetime) -> float:
    """Python subtracts two times of one zone by their clocks."""
    if first.tzinfo:
        first, second = first.astimezone(UTC), second.astimezone(UTC)
    return (second - first) / timedelta(hours=1)


def _round_times(first: datetime, last: datetime, step: float) -> Iterator[datetime]:
    midnight = first.replace(hour=0, minute=0, second=0, microsecond=0, fold=0)
    if step >= _MONTH_HOURS:
        months = range(12 * first.year, 12 * last.year + last.month, round(step / _MONTH_HOURS))
        yield from (midnight.replace(year=month // 12, month=month % 12 + 1, day=1) for month in months)
        return
    for number in range(int(((last - midnight) / timedelta(hours=1) + 2) / step) + 1):
        for fold in (0, 1) if step <= 1 else (0,):
            wanted = (midnight + timedelta(minutes=round(60 * step * number))).replace(fold=fold)
            # A time that the clocks skipped becomes one that they showed.
            yield wanted.astimezone(UTC).astimezone(first.tzinfo) if first.tzinfo else wanted


def _looked_up(labelled: Iterable[tuple[float, list[str]]]) -> Axis:
    labels = dict(labelled)
    seconds = [round(3600 * tick) for tick in labels]
    position = f"indexof({seconds}, round(datum.value * 3600))"
    return Axis(tuple(labels), f"{json.dumps(list(labels.values()))}[{position}] || ''")
