"""Reads a demand file. docs/demand-files.md describes the shapes and the options.

The steps: source (bytes to rows), layout (rows to a table), clock (its times), candidates and
selection (its series), values (numbers and units), timeline (order, clock changes, gaps).
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from ... import limits
from ...errors import InputError
from ..sheets import vocabulary as terms
from ..sheets.grid import Grid
from ..sheets.numerals import is_number, numeral, why_not_a_number
from ..sheets.packed import Formula
from ..sheets.reading import CHOICES, ChoiceNeeded, Reading, listed, quoted
from ..sheets.source import Sheets, Source, naming_the_file, open_sheets
from ..sheets.vocabulary import says
from .candidates import Candidate, find_candidates
from .clock import Clock, read_clock
from .layout import find_table
from .selection import choose
from .series import DemandSeries, checked_minutes
from .stamp_columns import is_series
from .table import Kind, Table, kind_of
from .timeline import Timeline, build_timeline
from .values import PLACEHOLDERS, converted, numbers_in, unit_of

__all__ = ["PLACEHOLDERS", "ChoiceNeeded", "DemandSeries", "read_demand"]

SAMPLE_ROWS = 300
Narrow = Callable[[list[Candidate], Reading], list[Candidate]]  # to those that a reader would take unasked


def read_demand(
    source: Source,
    *,
    column: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    unit: str | None = None,
    interval_minutes: float | str | None = None,
    stamps: str | None = None,
    gaps: str | None = None,
) -> DemandSeries:
    """Read a path, or the bytes of an upload. Raises ChoiceNeeded when an option must settle a doubt."""
    reading = Reading(
        column=column,
        sheet=sheet,
        encoding=encoding,
        separator=separator,
        decimal=decimal,
        date_order=date_order,
        unit=unit,
        interval_minutes=None if interval_minutes is None else checked_minutes(interval_minutes),
        stamps=stamps,
        gaps=gaps,
    )
    return read_series(source, reading)


def read_series(source: Source, reading: Reading, narrow: Narrow | None = None) -> DemandSeries:
    with naming_the_file(source):
        total, clock, name, candidates = _read(source, reading, narrow)
    return total.as_series(clock, reading, name, candidates)


def _read(
    source: Source, reading: Reading, narrow: Narrow | None
) -> tuple[Timeline, Clock, str, tuple[str, ...]]:
    """Each step's input is dropped as soon as it has served, since uploads share a small server."""
    table = find_table(_demand_sheet(open_sheets(source, reading), reading, bool(narrow)), reading)
    clock = checked_clock(table, reading)
    candidates = find_candidates(table, clock)
    chosen = chosen_series(table, clock, candidates, reading, narrow)
    if not narrow:
        _note_empty_actuals(table, chosen, reading)
    values = [values_of(table, clock, part, reading) for part in chosen]
    locate = table.locate
    del table
    timelines = (
        build_timeline(mw, clock, is_energy, reading, partial(in_column, locate, part.column))
        for part, (mw, is_energy) in zip(chosen, values, strict=True)
    )
    name = chosen[0].name if len(chosen) == 1 else f"Sum of {len(chosen)} series"
    total = _summed(timelines, chosen, reading)
    return total, replace(clock, rows=clock.rows[:0].copy()), name, tuple(c.name for c in candidates)


def chosen_series(
    table: Table, clock: Clock, candidates: list[Candidate], reading: Reading, narrow: Narrow | None
) -> list[Candidate]:
    pool = narrow(candidates, reading) if narrow and reading.column is None else candidates
    return choose(candidates, table.names, partial(_samples, table, clock), reading, pool)


def values_of(table: Table, clock: Clock, series: Candidate, reading: Reading) -> tuple[pd.Series, bool]:
    values, suffixes = numbers_in(table, clock, series, reading)
    return converted(values, unit_of(table, series, suffixes, reading), table, series, reading)


def checked_clock(table: Table, reading: Reading) -> Clock:
    if reading.interval_minutes is not None:
        reading.interval_minutes = checked_minutes(reading.interval_minutes)
    _check_formulas(table)
    clock = read_clock(table, reading)
    _check_times(table, clock, reading)
    return clock


def in_column(locate: Callable[[int, int], str], column: int, row: int) -> str:
    return locate(row, column)


def _check_formulas(table: Table) -> None:
    """Times and labels that were never computed are refused here, and values when their series is read."""
    for column, (name, cells) in enumerate(zip(table.names, table.columns, strict=True)):
        if not cells.has_formulas():
            continue
        is_key = any(says(term, name) for term in (terms.TIME, terms.ZONE_KEY, terms.UNIT_KEY))
        if not column or (is_key and not is_series(name)) or kind_of(cells[0]) is Kind.STAMP:
            row = next(row for row, cell in enumerate(cells) if isinstance(cell, Formula))
            raise InputError(f"{table.locate(row, column)}: {why_not_a_number(cells[row], 'point')}")


def has_numbers(sheets: Sheets, name: str) -> bool:
    return sum(any(map(is_number, row[:50])) for row in sheets[name]().rows[:SAMPLE_ROWS]) > 1


def _demand_sheet(sheets: Sheets, reading: Reading, forecast: bool) -> Grid:
    def mentions_demand(name: str) -> bool:
        return any(says(terms.DEMAND, cell) for row in sheets[name]().rows[:10] for cell in row[:50])

    def is_named_as_demand(name: str) -> bool:
        return (says(terms.DEMAND, name) or says(terms.TOTAL, name)) and not says(terms.FORECAST, name)

    # Names come first, so that the other sheets of a large workbook are never read.
    tests = (
        lambda name: not forecast or says(terms.FORECAST, name),
        lambda name: is_named_as_demand(name) and has_numbers(sheets, name),
        partial(has_numbers, sheets),
        lambda name: not says(terms.FORECAST, name),
        mentions_demand,
    )
    return best_sheet(sheets, tests, "demand", reading)


def best_sheet(sheets: Sheets, tests: Iterable[Callable[[str], bool]], what: str, reading: Reading) -> Grid:
    """Each test in turn narrows the choice, unless no sheet passes it."""
    names = list(sheets)
    for test in tests:
        if len(names) > 1:
            names = list(filter(test, names)) or names
    if len(names) > 1:
        raise reading.question(f"several sheets could hold the {what}", "sheet", names)
    if len(sheets) > 1:
        reading.note(f"Read the sheet {quoted(names[0])}, out of {listed(sheets)}.")
    return sheets[names[0]]()


def _check_times(table: Table, clock: Clock, reading: Reading) -> None:
    """Rows are taken in order only when the file really gives no times."""
    if {"clock", "count"} & set(clock.rows):
        return
    for column, name in enumerate(table.names):
        cell = table.columns[column][0]
        is_time = says(terms.TIME, name) or re.search(r"\d:\d\d", cell)
        if (
            is_time
            and table.kinds[column] is Kind.TEXT
            and re.search(r"\d", cell)
            and not reading.interval_minutes
        ):
            raise InputError(
                f"{table.locate(0, column)}: {quoted(cell)} is not a date or time. Write it like "
                f"2025-01-31 13:00, or set {reading.flag('interval_minutes')} to take the rows in order"
            )
    if clock.rows.empty and table.blank_line:
        if len(table.columns) == 1:
            raise InputError(
                f"line {table.blank_line}: a gap; give the missing value or remove the empty line"
            )
        reading.note(f"Line {table.blank_line} is empty and was not counted as an interval.")


def _note_empty_actuals(table: Table, chosen: list[Candidate], reading: Reading) -> None:
    for name, kind in zip(table.names, table.kinds, strict=True):
        wanted = says(terms.DEMAND, name) and not (says(terms.FORECAST, name) or says(terms.NOT_DEMAND, name))
        if kind is Kind.BLANK and wanted and reading.column is None:
            reading.note(f"{quoted(name)} holds no values, so {quoted(chosen[0].name)} was read instead.")


def _samples(table: Table, clock: Clock, candidates: list[Candidate]) -> pd.DataFrame:
    """Rough values at shared times: enough to see whether one series is the total of others."""
    times = np.arange(len(table))
    if candidates[0].labels and not clock.rows.empty:
        times = clock.moments()
    by_mark, parsed = [], []
    for candidate in candidates:
        rows = candidate.rows[np.argsort(times[candidate.rows], kind="stable")][:SAMPLE_ROWS]
        parsed.append({times[row]: numeral(table.columns[candidate.column][row]) for row in rows})
    for mark in CHOICES["decimal"]:
        columns = [{t: found.values.get(mark) for t, found in column.items() if found} for column in parsed]
        frame = pd.DataFrame(dict(enumerate(columns)), dtype=float)
        by_mark.append(frame.where(frame.abs() < limits.MAX_MW * 1e6).dropna())
    return max(by_mark, key=len)


def _summed(parts: Iterator[Timeline], chosen: list[Candidate], reading: Reading) -> Timeline:
    total = next(parts)
    lengths = [len(total.values)]
    for part in parts:
        lengths.append(len(part.values))
        if part.step != total.step:
            raise reading.question(
                "the series to sum differ in interval length", "column", (c.name for c in chosen)
            )
        if np.array_equal(total.starts, part.starts):
            total.values += part.values
            continue
        # The pass number keeps the two halves of a repeated hour apart.
        keys = [2 * line.starts + pd.Series(line.starts).duplicated().to_numpy() for line in (total, part)]
        places = pd.Index(keys[1]).get_indexer(pd.Index(keys[0]))
        if not (shared := places >= 0).any():
            raise reading.question("the series to sum share no times", "column", (c.name for c in chosen))
        total.values, total.starts = total.values[shared] + part.values[places[shared]], total.starts[shared]
    if len(total.values) < max(lengths):
        reading.note(
            f"{quoted(chosen[int(np.argmin(lengths))].name)} does not cover the whole file, "
            f"so the sum keeps only the {len(total.values):,} intervals that every series has."
        )
    return total
