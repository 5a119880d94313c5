"""Layouts in which time runs along the rows: a series per row, or a day per row."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from itertools import chain

from ...errors import InputError
from ..sheets import vocabulary as terms
from ..sheets.grid import Grid, cell_at
from ..sheets.numerals import is_number
from ..sheets.packed import Column, Rows
from ..sheets.reading import Reading, quoted
from ..sheets.vocabulary import says
from .stamps import parse_count, parse_stamp
from .table import Kind, Table, check_widths, kind_of, note_skipped, usual_kind

_WORDED = re.compile(r"(\D{0,30})(\d\d?)(\D{0,30})")


def times_across(grid: Grid, header: int) -> list[int]:
    """The columns that this row heads with times, if it is such a row."""
    row, below = grid.rows[header], grid.rows[header + 1 : header + 30]
    if len(row) < 3:
        return []
    times = [column for column, cell in enumerate(row) if parse_stamp(cell)]
    if len(times) >= 2 and not any(map(is_number, row)) and (len(times) > 2 or times == [1, 2]):
        values_below = usual_kind([cell_at(other, times[0]) for other in below]) in (Kind.NUMBER, Kind.BLANK)
        # A row of dates may stand above a row of times, and a row of data never holds so many.
        return times if values_below or len(times) >= max(6, len(row) - 1) else []
    is_dated = any(kind_of(other[0]) is Kind.STAMP for other in below[:2])
    if is_dated or any(says(terms.TIME, cell) for cell in row[:3] if not _WORDED.fullmatch(cell)):
        row = _hours_by_number(row)
    counts = {column: count[0] for column, cell in enumerate(row) if (count := parse_count(cell))}
    numbers = sorted(set(counts.values()))
    if len(numbers) < 3 or numbers != list(range(numbers[0], numbers[-1] + 1)) or numbers[0] > 1:
        return []
    if len(counts) > len(numbers) + 4 and len(counts) % len(numbers):
        return []
    for column in set(range(len(row))) - set(counts):
        cells = [cell_at(other, column) for other in below]
        numbered = says(terms.HOUR, row[column]) or says(terms.PERIOD, row[column])
        clocks = {stamp.clock for cell in cells if (stamp := parse_stamp(cell))}
        if len(clocks) > 1 or (numbered and usual_kind(cells) is Kind.NUMBER):
            return []  # time runs down, so the numbers name zones
    labelled = says(terms.TIME, row[0]) and kind_of(below[0][0]) is Kind.TEXT
    return list(counts) if len(numbers) >= 23 or labelled else []


def _hours_by_number(row: list[str]) -> list[str]:
    """Headers that count a day's hours, as bare numbers. Any one word may stand by them, but a place's."""
    found = {c: match for c, cell in enumerate(row[:40]) if (match := _WORDED.fullmatch(cell.strip()))}
    beside = {(match[1].lower(), match[3].lower()) for match in found.values()}
    if len(beside) != 1 or not 23 <= len(found) <= 25 or parse_count(first := row[min(found)]):
        return row
    if says(terms.ZONE, first) or says(terms.ALTERNATIVE, first):
        return row
    return [found[c][2] if c in found else cell for c, cell in enumerate(row)]


def table_across(grid: Grid, header: int, times: list[int], reading: Reading) -> Table:
    heads, first = grid.rows[header], times[0]
    titles = note_skipped(grid, range(header), "above", reading)
    body = [
        index
        for index in range(header + 1, len(grid.rows))
        if len(grid.rows[index]) > first and grid.rows[index] != heads
    ]
    if not body:
        raise InputError(f"line {grid.lines[header]}: no values follow the header")
    labels = [usual_kind([grid.rows[index][column] for index in body]) for column in range(first)]
    if not {Kind.STAMP, Kind.NUMBER} & set(labels) and (first or len(body) == 1):
        rows = Rows(
            _relabelled(grid, index, first, times[-1] + 1, len(heads), reading) for index in [header, *body]
        )
        reading.note("Time runs along the rows of this file.")
        return transposed(rows, [grid.lines[index] for index in [header, *body]], 1, titles, first - 1)
    summaries = [index for index in body if says(terms.SUMMARY, grid.rows[index][0])]
    note_skipped(grid, summaries, "in", reading)
    body = sorted(set(body) - set(summaries))
    if not body:
        raise InputError(f"line {grid.lines[header]}: only totals follow the header")
    check_widths(grid, body, len(heads))
    lines, each = [grid.lines[index] for index in body], len(times)

    def spread(cells: Iterable[str]) -> Column:
        return Column(chain.from_iterable([cell] * each for cell in cells))

    left = [spread(grid.rows[index][column] for index in body) for column in range(first)]
    left_names = heads[:first]
    if not first:
        left, left_names = [spread(str(index - header) for index in body)], ["day"]
    hours = heads if parse_stamp(heads[first]) else _hours_by_number(heads)
    numbered = "hour" if len(times) in range(23, 27) else "period"
    reading.note("The table was read as a matrix, with one value per cell.")
    return Table(
        [*left_names, "time" if parse_stamp(heads[first]) else numbered, "value"],
        [
            *left,
            Column(hours[column] for _ in body for column in times),
            Column(cell_at(row, column) for row in map(grid.rows.__getitem__, body) for column in times),
        ],
        lambda row, _: f"line {lines[row // each]}, column {times[row % each] + 1}",
        [*titles, *heads[:first], *{heads[first]} - {hours[first]}],
    )


def _relabelled(grid: Grid, index: int, first: int, end: int, width: int, reading: Reading) -> list[str]:
    """A row as one label and its values."""
    row, extra = grid.rows[index], 0
    # CAISO runs the labels of empty series into the line of the next one.
    while len(row) - extra > width - 1 and re.fullmatch(r"\D{4,}", cell_at(row, first + extra)) and first:
        extra += 1
    if len(row) - extra > width:
        check_widths(grid, [index], width)
    label = row[first + extra - 1] if extra else " ".join(filter(None, row[:first]))
    if extra:
        reading.note(f"Line {grid.lines[index]} has several labels; its values belong to {quoted(label)}.")
    return [label, *row[first + extra : end + extra]]


def are_bare_series(rows: Sequence[list[str]]) -> bool:
    """A few rows of numbers with no header, each perhaps with a label."""
    labelled = all(kind_of(row[0]) is Kind.TEXT for row in rows)
    return (
        (len(rows) == 1 or (labelled and len(rows) < len(rows[0])))
        and all(usual_kind(row[1:]) is Kind.NUMBER and is_number(cell_at(row, 1)) for row in rows)
        and kind_of(rows[0][0]) is not Kind.STAMP
    )


def transposed(
    rows: Sequence[list[str]], lines: Sequence[int], first: int, titles: list[str], shift: int = 0
) -> Table:
    width = max(map(len, rows))
    return Table(
        [row[0] if first else "" for row in rows],
        [Column(cell_at(row, column) for column in range(first, width)) for row in rows],
        lambda row, column: f"line {lines[column]}, column {row + first + shift + 1}",
        titles,
    )
