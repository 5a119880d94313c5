"""Demand and forecasts as text: typed from a blackboard, or pasted from a spreadsheet."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from engine import Case, InputError
from engine.case import adjust
from engine.errors import exact
from engine.files.sheets.numerals import decimal_mark, numeral, why_not_a_number
from engine.files.sheets.reading import ChoiceNeeded, Reading, quoted

MOST_VALUES = 5_000  # of demand and forecasts together
_LONGEST = 30 * MOST_VALUES  # characters


class Typed(NamedTuple):
    demand: str
    forecasts: str  # a line for each window


def interval_word(case: Case) -> str:
    return "hour" if case.interval_minutes == 60 else "interval"


def written(case: Case) -> Typed:
    return Typed(_line(case.demand.mw), "\n".join(map(_line, case.demand.forecasts_mw or ())))


def with_typed(case: Case, typed: Typed, window: int) -> tuple[Case, list[str]]:
    """The case with this demand, and notes on what was not taken as it stands."""
    if len(typed.demand) + len(typed.forecasts) > _LONGEST:
        raise InputError(f"the boxes take at most {_LONGEST:,} characters; load a file under Demand file")
    notes, word = list[str](), interval_word(case)
    rows, lines = _cells(typed.demand, notes), _cells(typed.forecasts, notes)
    rows = [row for row in rows if row]
    if not rows:
        raise InputError("Demand: type at least one number")
    if len(rows) > 1 and max(map(len, rows)) > 1:
        raise InputError("Demand: give one row or one column, with no spaces inside a number")
    places = [(f"Demand, {word}", [cell for row in rows for cell in row])]
    places += [(f"Forecasts, line {number}, value", line) for number, line in enumerate(lines, 1)]
    if len(places[0][1]) * (1 + window * bool(lines)) > MOST_VALUES:
        raise InputError(f"the boxes take at most {MOST_VALUES:,} values; load a file under Demand file")
    mw, *forecasts = _numbers(places, notes)
    case = case.replace(window=window, demand=case.demand.replace(forecasts_mw=None))
    if len(mw) == len(case.demand.mw):
        case = case.replace(demand=case.demand.replace(mw=mw))
    else:
        if case.demand.day_ahead_mw or case.start:
            notes.append("A demand of another length keeps no dates and no day-ahead forecast.")
        case = adjust.with_demand(case, mw, case.interval_minutes)
    if forecasts:
        case = case.replace(demand=case.demand.replace(forecasts_mw=_windows(case, forecasts, notes)))
    return case, list(dict.fromkeys(notes))


def _line(values: Sequence[float]) -> str:
    """With three decimals, a value would read as a group of thousands."""
    return "  ".join(re.sub(r"\.\d{3}$", r"\g<0>0", exact(value).replace(",", "")) for value in values)


def _cells(typed: str, notes: list[str]) -> list[list[str]]:
    """By line, without the headings. An empty line keeps its place, unless nothing is above or below it."""
    lines = []
    for line in re.sub(r"(?i)(?<=\d) ?MW\b", "", typed).strip().splitlines():
        line = line.strip().strip("[],;")
        if "\t" in line:
            cells = [cell.strip() for cell in line.split("\t")]
        elif re.fullmatch(r"[^ ;]*,[^ ;]*,[^ ;]*", line):
            cells = line.split(",")
        else:
            cells = re.split(r" *; *|,? +", line) if line else []
        had_cells = bool(cells)
        while cells and re.fullmatch(r"\D*[^\W\d]\D*|[^\W\d]{2,} \d+:?", cells[0]):
            notes.append(f"{quoted(cells.pop(0))} was taken for a heading.")
        if cells or not had_cells:
            lines.append(cells)
    return lines


def _numbers(places: list[tuple[str, list[str]]], notes: list[str]) -> list[list[float]]:
    cells = [(f"{place} {n}", cell) for place, row in places for n, cell in enumerate(row, 1)]
    reading = Reading(notes=notes)
    try:
        mark = decimal_mark([cell for _, cell in cells], (), None, reading, lambda at: cells[at][0])
    except ChoiceNeeded as doubt:
        raise InputError(
            f"{doubt.problem}. Write thousands without a mark, add a 0 to the decimals, or put a space "
            "between two numbers"
        ) from None
    values = []
    for place, cell in cells:
        found = numeral(cell)
        if not found or mark not in found.values:
            raise InputError(f"{place}: {why_not_a_number(cell, mark) if cell else 'the cell is empty'}")
        if found.unit:
            raise InputError(f"{place}: {quoted(cell)} is not in MW")
        values.append(found.values[mark])
    remaining = iter(values)
    return [[next(remaining) for _ in row] for _, row in places]


def _windows(case: Case, lines: list[list[float]], notes: list[str]) -> list[list[float]]:
    """One row for each window. The demand itself stands where a line gives nothing."""
    mw, word, rows, filled = case.demand.mw, interval_word(case), [], []
    for start in range(case.intervals):
        true = [mw[(start + step) % len(mw)] for step in range(case.window_length(start))]
        line = lines[start] if start < len(lines) else []
        rows.append([true[0], *line[1 : len(true)], *true[max(len(line), 1) :]])
        if line and line[0] != true[0]:
            notes.append(
                f"Line {start + 1} starts with {exact(line[0])}, but a window starts with its own {word}'s "
                f"demand, so {exact(true[0])} is used."
            )
        if len(line) > len(true):
            notes.append(
                f"Line {start + 1} has {len(line)} values and its window holds {len(true)}. "
                "The rest are not used."
            )
        if max(len(line), 1) < len(true):
            filled.append(start + 1)
    if filled:
        notes.append(f"Where a line is short or missing, first at line {filled[0]}, the forecast is perfect.")
    if len(lines) > case.intervals:
        notes.append(f"There are {case.intervals} windows, so the lines after that are not used.")
    return rows
