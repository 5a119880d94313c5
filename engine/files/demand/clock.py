"""Finds the columns that tell the time, and reads them."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ...errors import InputError
from ..sheets import vocabulary as terms
from ..sheets.reading import Reading, quoted
from ..sheets.vocabulary import says, words
from .stamp_columns import is_series, rough_value, stamp_columns
from .stamps import DAY, HOUR, WrittenDate, date_within, midnights, parse_count, zone_offset
from .table import Kind, Table

_MINUTE_STEPS = ({5}, {10}, {15}, {30}, {60})


@dataclass
class Clock:
    """What the file says of each row's time. `rows` has those of these columns that it gives.

    day: midnight, in seconds after 1970. clock: seconds after midnight. count: hour or period number.
    universal: UTC, in seconds after 1970. length: seconds. repeated: the second pass of an hour.
    """

    rows: pd.DataFrame
    used: set[int] = field(default_factory=set)  # the table's columns that are not series
    dated: bool = False
    ending: bool | None = None  # what the header says that times mark
    count_name: str = ""
    in_utc: bool = False

    def moments(self) -> np.ndarray:
        """A number for each row, equal where rows have the same time."""
        return self.rows.groupby([name for name in self.rows if name != "length"]).ngroup().to_numpy()


def read_clock(table: Table, reading: Reading) -> Clock:
    clock = Clock(pd.DataFrame(index=range(len(table))))
    stamps = stamp_columns(table)
    clock.used = set(stamps)
    stamps = {c: s for c, s in stamps.items() if not says(terms.BOOKKEEPING, table.names[c])} or stamps
    # Of two unnamed columns of times, the one that is earlier in the first row starts the interval.
    ordered = sorted(stamps, key=lambda c: (_says_ending(table.names[c]) is True, stamps[c].first_clock, c))
    timed = [c for c in ordered if stamps[c].has_clocks]
    dates = [c for c in ordered if c not in timed and stamps[c].dates]
    full = [c for c in timed if stamps[c].dates]
    numbered = _numbered_columns(table, clock)

    def read(column: int) -> pd.DataFrame:
        return stamps[column].read(bool(timed or numbered), reading, lambda row: table.locate(row, column))

    def is_universal(column: int) -> bool:
        return says(terms.UNIVERSAL, table.names[column]) or stamps[column].is_utc

    if timed:
        main = min(full or timed, key=lambda c: (is_universal(c), timed.index(c)))
        clock.rows, clock.ending = read(main), _says_ending(table.names[main])
        others = [c for c in full or timed if c != main]
        elsewhere = [c for c in others if is_universal(c) != is_universal(main)]
        for other in others:
            name = table.names[other]
            if other in elsewhere or "length" in clock.rows or clock.ending or not says(terms.END, name):
                continue
            if not says(terms.START, name) and not _add_length(clock, read(other)):
                elsewhere.append(other)
        for other in elsewhere if full else ():
            ending = _says_ending(table.names[other])
            # One time on two clocks marks the same edge on both, though only one header may say which.
            if len(elsewhere) == 1 and clock.ending is None and "length" not in clock.rows:
                clock.ending = ending
            if is_universal(other) and (
                bool(ending) == bool(clock.ending) or (ending is None and len(elsewhere) == 1)
            ):
                times = read(other)
                clock.rows["universal"] = times["day"] + times["clock"]
        if "length" in clock.rows:
            clock.ending = False
        if full and is_universal(main):
            if dates and "hour" in numbered and not clock.ending:
                _localise(clock.rows, read(dates[0])["day"], _counts(table, numbered["hour"])["count"])
            else:
                clock.in_utc = True
                reading.note("Times are in UTC, and so are the days.")
    days = read(dates[0])["day"] if dates and "day" not in clock.rows else None
    stamps.clear()  # they take as much memory as the counts will
    if not timed:
        _add_counts(table, numbered, clock)
    if "day" not in clock.rows:
        _add_days(table, numbered, clock, days, reading)
    else:
        clock.dated = True
    _add_markers(table, clock)
    return clock


def _says_ending(name: str) -> bool | None:
    if says(terms.START, name):
        return False
    return True if says(terms.END, name) or says(terms.AEMO_END, name) else None


def _numbered_columns(table: Table, clock: Clock) -> dict[str, int]:
    """Columns of plain numbers that count years, days, hours and so on, by what they count."""
    roles = {**terms.CALENDAR, "hour": terms.HOUR, "period": terms.PERIOD, "row": terms.ROW_NUMBER}
    found: dict[str, int] = {}
    for column, (name, cells) in enumerate(zip(table.names, table.columns, strict=True)):
        if column in clock.used or len(table.columns) == 1:
            continue
        role = next((role for role, pattern in roles.items() if says(pattern, name)), None)
        countable = table.kinds[column] is Kind.NUMBER or parse_count(cells[0])
        if role == "row" or (role is None and column == 0 and not is_series(name)):
            counts = [(parse_count(cell) or (-1,))[0] for cell in cells[:10_000]]
            steps = np.diff(counts)
            counting = len(cells) > 2 and counts[0] in (0, 1) and np.mean(steps == 1) > 0.8
            role = "row" if counting else None
        if role and countable:
            found.setdefault(role, column)
            clock.used.add(column)
    return found


def _add_length(clock: Clock, ends: pd.DataFrame) -> bool:
    """False if the intervals would overlap, which shows that the ends are on another clock."""
    lengths = (ends["clock"] - clock.rows["clock"]) % DAY
    spacing = gaps_between(clock.rows["clock"] + clock.rows.get("day", 0))
    if lengths.min() > np.median(spacing):
        return False
    # An end such as 00:59 or 00:59:59 includes its last minute or second.
    clock.rows["length"] = lengths + (lengths % 60 == 59) + 60 * (lengths % 300 == 240)
    return True


def _counts(table: Table, column: int) -> pd.DataFrame:
    fields = [("count", "i8"), ("repeated", "?")]
    found = table.columns[column].mapped(lambda cell: parse_count(cell) or (-1, False), fields)
    counts = pd.DataFrame({name: found[name] for name, _ in fields}, copy=False)
    if counts["count"].min() < 0:
        row = int(counts["count"].argmin())
        raise InputError(
            f"{table.locate(row, column)}: {quoted(table.columns[column][row])} under "
            f"{quoted(table.names[column])} is not a whole number"
        )
    return counts


def _add_counts(table: Table, numbered: dict[str, int], clock: Clock) -> None:
    role = next((role for role in ("hour", "period", "minute", "row") if role in numbered), None)
    if role is None or (role == "row" and clock.used != {numbered[role]}):
        return
    column = numbered[role]
    clock.ending = _says_ending(table.names[column])
    values = pd.Series(table.columns[column].mapped(rough_value, float), copy=False)
    if role == "period" and {step for step in values.diff().unique() if not np.isnan(step)} in _MINUTE_STEPS:
        role = "minute"
    if values.between(0, 1e6).all() and (role == "minute" or (values % 1).any()):
        minutes = values if role == "minute" else values * 60
        if role != "minute" and values.max() <= 1 and len(values) > 12:
            minutes *= 24  # a spreadsheet's time of day without its format
        clock.rows = pd.DataFrame({"clock": minutes.round().astype(int) * 60})
        return
    del values
    clock.rows, clock.count_name = _counts(table, column), "hour" if role == "hour" else table.names[column]
    part = numbered.get("minute", numbered.get("period"))
    if role != "hour" or part is None or (within := _counts(table, part)["count"]).nunique() == 1:
        return
    hours = clock.rows["count"] - int(clock.rows["count"].min() > 0 and clock.ending is not False)
    if "minute" in numbered:
        if clock.rows["count"].max() < 24 and not clock.ending:
            hours = clock.rows["count"]
        clock.rows["clock"], clock.ending = hours * HOUR + within * 60, bool(within.max() == 60)
    elif within.min() == 1 and within.max() in (2, 4, 6, 12):
        clock.rows["clock"], clock.ending = hours * HOUR + (within - 1) * (HOUR // within.max()), False
    else:
        clock.rows["count"], clock.count_name = within, table.names[part]
        return
    del clock.rows["count"]


def _add_days(
    table: Table, numbered: dict[str, int], clock: Clock, days: pd.Series | None, reading: Reading
) -> None:
    if days is not None:
        clock.rows["day"], clock.dated = days, True
    elif {"year", "month", "day"} <= set(numbered):
        parts = pd.DataFrame(
            {role: _counts(table, numbered[role])["count"] for role in ("year", "month", "day")}
        )
        distinct = parts.drop_duplicates()
        dates = [WrittenDate(part) for part in distinct.itertuples(index=False, name=None)]
        seconds = midnights(
            dates, True, reading, lambda at: table.locate(distinct.index[at], numbered["day"])
        )
        clock.rows["day"] = np.array(seconds)[parts.groupby(list(parts), sort=False).ngroup()]
        clock.dated = True
    elif "day" in numbered:
        day = _counts(table, numbered["day"])["count"]
        if "month" in numbered:
            day = (day + 100 * _counts(table, numbered["month"])["count"]).rank(method="dense").astype(int)
        clock.rows["day"] = (day - day.min()) * DAY
    elif not clock.rows.empty:
        headings = [table.names[column] for column in clock.used] + table.titles
        found = {date_within(text) for text in headings if not says(terms.BOOKKEEPING, text)} - {None}
        if len(found) == 1 and (date := found.pop()) and any(map(date.read, ("mdy", "dmy"))):
            clock.rows["first_day"] = midnights([date], True, reading, lambda _: "the heading")[0]
            clock.dated = True
            reading.note("The date was taken from the heading.")


def _add_markers(table: Table, clock: Clock) -> None:
    """Columns that tell the two passes of a repeated hour apart."""
    rows = clock.rows
    for column, cells in enumerate(table.columns):
        if column in clock.used or rows.empty:
            continue
        if says(terms.REPEAT_FLAG, table.names[column]):
            clock.used.add(column)
            flags = cells.mapped(lambda cell: cell.lower() in ("y", "yes", "true", "1"), bool)
            if flags.mean() < 0.1:  # otherwise it marks all of summer time
                rows["repeated"] = flags
        elif re.fullmatch("time ?zone|tz", words(table.names[column])):
            clock.used.add(column)
            offsets = [zone_offset(cell) for cell in cells]
            if None not in offsets and {"day", "clock"} <= set(rows) and "universal" not in rows:
                rows["universal"] = rows["day"] + rows["clock"] - np.array(offsets)


def _localise(rows: pd.DataFrame, days: pd.Series, hours: pd.Series) -> None:
    """Moves UTC times to the local clock that a trading date and an hour ending imply."""
    universal = rows.get("universal", rows["day"] + rows["clock"])
    offsets = days + (hours - int(hours.min() > 0)) * HOUR - universal // HOUR * HOUR
    by_day = offsets[universal.sort_values().index].groupby(days)
    morning, evening = by_day.transform("first"), by_day.transform("last")
    # Hour numbers run on through a long day, so its length shows that the clock went back.
    evening = evening.where((universal + morning - days).groupby(days).transform("max") < DAY, morning - HOUR)
    local = universal + morning.where(universal + morning - days < 2 * HOUR, evening)
    rows["universal"], rows["day"], rows["clock"] = universal, local // DAY * DAY, local % DAY


def gaps_between(times: pd.Series) -> np.ndarray:
    """Of the distinct times, in order. np.unique's hash table would take several times their memory."""
    gaps = np.diff(np.sort(times))
    return gaps[gaps > 0]
