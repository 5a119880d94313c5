"""A series' cells as numbers, and the unit that the file gives them."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ... import limits
from ...errors import InputError
from ..sheets import vocabulary as terms
from ..sheets.numerals import PLAIN, decimal_mark, is_missing, numeral, why_not_a_number
from ..sheets.reading import CHOICES, Reading, listed, quoted
from ..sheets.units import exactly_in_mega, is_half_read, units_in
from ..sheets.vocabulary import says
from .candidates import Candidate
from .clock import Clock
from .table import Kind, Table

PLACEHOLDERS = (-9999, -99999)
_NEIGHBOURS = 3_000  # rows of the other columns that may show the decimal mark


def numbers_in(
    table: Table, clock: Clock, series: Candidate, reading: Reading, per_cent: bool = False
) -> tuple[pd.Series, set[str]]:
    """The values by the table's rows, and the units written in their cells. `per_cent` allows a % there."""

    def locate(index: int) -> str:
        return table.locate(series.rows[index], series.column)

    cells = table.columns[series.column].take(series.rows)
    numbers = (c for c, kind in enumerate(table.kinds) if kind is Kind.NUMBER and c not in clock.used)
    neighbours = (cell for column in numbers for cell in table.columns[column][:_NEIGHBOURS])
    mark = decimal_mark(cells, neighbours, table.separator, reading, locate)
    values, suffixes = np.full(len(cells), np.nan), set()
    is_plain, allowed = PLAIN[mark].fullmatch, ("", "%") if per_cent else ("",)
    for index, cell in enumerate(cells):
        if is_plain(cell):
            values[index] = float(cell.replace(",", "."))
            suffixes.add("")
            continue
        if is_missing(cell):
            continue
        found = numeral(cell)
        if (
            not found
            or mark not in found.values
            or not (found.unit in suffixes or found.unit in allowed or units_in(f"({found.unit})"))
        ):
            raise InputError(f"{locate(index)}, {quoted(series.name)}: {why_not_a_number(cell, mark)}")
        values[index] = found.values[mark]
        suffixes.add(found.unit)
    placeholders = np.isin(values, PLACEHOLDERS)
    if placeholders.any() and placeholders.sum() == (values < 0).sum() and (values > 0).any():
        reading.note(f"{values[placeholders][0]:g} is the only negative value, and was read as missing.")
        values[placeholders] = np.nan
    rows = pd.RangeIndex(len(table)) if len(cells) == len(table) else series.rows
    return pd.Series(values, rows, copy=False), suffixes


def unit_places(table: Table, series: Candidate, suffixes: set[str]) -> list[list[str]]:
    """Where a unit may stand, the nearest first: the cells or their header, a column of units, a title."""
    unit_columns = [c for c, name in enumerate(table.names) if says(terms.UNIT_KEY, name)]
    header = [series.name, table.names[series.column]]
    in_cells = [f"({suffix})" for suffix in suffixes if suffix]
    return [
        in_cells + (header if "" in suffixes else []) if in_cells else header,
        sorted({f"({cell})" for column in unit_columns for cell in table.columns[column].take(series.rows)}),
        table.titles
        + [name for name in table.names if says(terms.TIME, name) and not says(terms.DEMAND, name)],
    ]


def unit_of(table: Table, series: Candidate, suffixes: set[str], reading: Reading) -> str | None:
    """The user's unit of power or energy, or else the one named nearest the values."""
    named: set[str] = set()
    header = " ".join(dict.fromkeys([series.name, table.names[series.column]])).strip()
    is_power = says(terms.PLAINLY_DEMAND, header) or (units_in(header) and not is_half_read(header))
    if says(terms.WEATHER, header) and not (is_power or reading.unit):
        problem = (
            f"{quoted(header)} is irradiance or wind speed, not power. Work out the output from it first, "
            "or give its unit if it is output already"
        )
        raise reading.question(problem, "unit", CHOICES["unit"])
    for texts in (places := unit_places(table, series, suffixes)):
        named = set().union(*map(units_in, texts))
        for text in () if reading.unit else texts:
            # Away from the values, a word such as `million` need not be about them.
            if is_half_read(text) and (named or texts is not places[-1]):
                problem = (
                    f"the unit in {quoted(text)} is not understood; a multiple can be given like '10 MW'"
                )
                raise reading.question(problem, "unit", CHOICES["unit"])
        if named:
            break
    if len(named) > 1 and any(suffixes):
        raise InputError(f"{quoted(series.name)} mixes the units {listed(sorted(named))}; use one throughout")
    if len(named) > 1 and not reading.unit:
        raise reading.question(
            f"the file names several units for {quoted(series.name)}", "unit", sorted(named)
        )
    return reading.unit or next(iter(named), None)


def converted(
    values: pd.Series, unit: str | None, table: Table, series: Candidate, reading: Reading
) -> tuple[pd.Series, bool]:
    """In MW or MWh, and whether they are energy."""
    if unit is None:
        reading.note(f"No unit is named, so values were taken as MW; {reading.flag('unit')} changes that.")
    elif unit != "MW":
        reading.note(f"Converted {unit}{' per interval' if unit.endswith('h') else ''} to MW.")
    size = exactly_in_mega(unit := unit or "MW")
    if (huge := values.abs() > float(limits.MAX_MW / size)).any():
        row = int(huge.idxmax())
        raise InputError(
            f"{table.locate(row, series.column)}: {quoted(table.columns[series.column][row])} is over "
            f"the limit of {limits.MAX_MW:,.0f} MW"
        )
    if size != 1:
        # Dividing keeps 1,234 kW at exactly the double nearest 1.234.
        values = values * float(size.numerator) / float(size.denominator)
    return values, unit.endswith("h")
