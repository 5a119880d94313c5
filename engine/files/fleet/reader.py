"""Tables of units, buses or lines, to download and import. docs/fleet-tables.md describes the columns."""

from __future__ import annotations

import dataclasses
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import pandas as pd

from ... import limits, summaries
from ...case.availability import firm_weather
from ...case.case_errors import MOST_SHOWN
from ...case.model import Generator, Storage, units_table
from ...errors import InputError
from ...summaries import Printed, Summary
from ..sheets.grid import Grid, cell_at
from ..sheets.numerals import decimal_mark, is_number, numeral, why_not_a_number
from ..sheets.packed import Formula
from ..sheets.reading import ChoiceNeeded, Reading, counted, listed, quoted
from ..sheets.source import Sheets, Source, naming_the_file, open_sheets
from ..sheets.spreadsheets import unguarded
from ..sheets.vocabulary import SUMMARY, words
from .bid_text import list_entries
from .columns import ColumnsUnclear, Layout, check_map, lay_out
from .headers import ROLES, TEXT, is_header
from .rows import (
    BID_FIELDS,
    MOST_ROWS,
    NAME_FIELDS,
    NOUNS,
    Problem,
    fleet_table,
    model_of,
    too_many,
    units_from_rows,
    units_from_table,
)
from .unread import refuse_dropped_columns, warn_of_unread, weather_units
from .values import FleetSheet, can_derive_cost, case_fields

__all__ = ["FleetTable", "Problem", "fleet_table", "read_fleet_table", "template", "units_from_table"]

# Each field that a table must give, with the columns that can stand in for it.
_NEEDED: dict[str, dict[str, tuple[str, ...]]] = {
    "generators": {"cost": (), "max_mw": ()},
    "storage": {
        "discharge_cost": (),
        "charge_value": (),
        "max_discharge_mw": ("power",),
        "max_mwh": ("duration",),
    },
    "buses": {"name": (), "demand_share": ()},
    "lines": {"from_bus": (), "to_bus": (), "reactance": ()},
}
_SHEET_NAMES = {
    "generators": "gen|plant|thermal",
    "storage": "stor|batter|bess",
    "buses": "bus|node",
    "lines": "line|branch",
}
_SIZES = ("max_mw", "max_mwh", "max_discharge_mw", "power", "demand_share")
_PROSE = re.compile(r"^[#*]|: |(\S+ ){4}")
_UNIT_CELL = re.compile(r"|.*([$€£%]|\b[kmg]wh?\b|btu).*|h|hours?|text|number|units?|p u")
_EXAMPLES: dict[str, list[dict[str, Any]]] = {
    "generators": [
        {"name": "Base", "cost": 20, "max_mw": 400, "ramp_up_mw_per_h": 60, "ramp_down_mw_per_h": 60},
        {"name": "Peaker", "cost": 45, "max_mw": 150, "cost_steps": [{"from_mw": 100, "price": 60}]},
    ],
    "storage": [
        {
            "name": name,
            "discharge_cost": 30,
            "charge_value": 20,
            "max_discharge_mw": mw,
            "max_charge_mw": mw,
            "max_mwh": mwh,
            "initial_mwh": mwh / 2,
            "charge_efficiency": efficiency,
            "discharge_efficiency": efficiency,
        }
        for name, mw, mwh, efficiency in (("Battery", 25, 100, 0.95), ("Pumped hydro", 50, 400, 0.87))
    ],
    "buses": [{"name": "West", "x": 0, "y": 0}, {"name": "East", "demand_share": 1, "x": 1, "y": 0}],
    "lines": [{"name": "West-East", "from_bus": "West", "to_bus": "East", "reactance": 0.1, "limit_mw": 100}],
}


@dataclass(frozen=True, repr=False)
class FleetTable(Printed):
    units: tuple[Any, ...]  # or buses, or lines
    notes: tuple[str, ...]
    columns: Mapping[str, str | None] = dataclasses.field(
        default_factory=dict, compare=False
    )  # how each was taken
    warnings: tuple[str, ...] = ()  # what may make the result wrong, each with its remedy
    unread: tuple[str, ...] = ()  # the headers that a warning asks about
    weather_units: tuple[str, ...] = ()  # wind and solar, which want an availability

    def _summary(self) -> Summary:
        if self.units and not isinstance(self.units[0], Generator | Storage):
            return Summary(f"Network table: {summaries.counted(len(self.units), 'row')}", notes=self.notes)
        return Summary(
            f"Fleet table: {summaries.counted(len(self.units), 'unit')}", units_table(self.units), self.notes
        )


@dataclass(frozen=True)
class _Header:
    row: int
    body: int  # the first row after it and its units
    width: int
    layout: Layout
    lacking: list[str]


def template(kind: str) -> pd.DataFrame:
    model = model_of(kind)
    return fleet_table([model.from_dict(fields) for fields in _EXAMPLES[kind]], kind)


def read_fleet_table(
    source: Source,
    kind: str,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    column_map: Mapping[str, str] | None = None,
    strict_map: bool = True,
    with_buses: bool = False,
    base_mva: float = 100.0,
) -> FleetTable:
    """Read a path, or the bytes of an upload. Raises ChoiceNeeded when an option must settle a doubt.

    `column_map` gives a header's field, or "ignore". Without `strict_map` it may hold other tables' entries.
    `with_buses` is for a case with a network: units then need a bus. Otherwise that column is ignored.
    `base_mva` is the network's, which turns a line's angle limits into MW.
    """
    model = model_of(kind)
    if not isinstance(column_map, Mapping | None):
        raise InputError("column_map: must be a dict of headers and fields")
    column_map = {str(header): target for header, target in (column_map or {}).items()}
    reading = Reading(sheet=sheet, encoding=encoding, separator=separator, decimal=decimal)
    with naming_the_file(source):
        name, grid, header = _fleet_sheet(open_sheets(source, reading), kind, reading, column_map)
        with _pointing_to_the_map(header.layout):
            if strict_map:
                check_map(column_map, {kind: header.layout.labels})
            if not with_buses:
                header.layout.matches.pop("bus", None)
            elif "bus" in model.model_fields and "bus" not in header.layout.matches:
                header.lacking.append("bus")
            if header.lacking:
                place = f"{f'sheet {quoted(name)}, ' if name else ''}line {grid.lines[header.row]}"
                raise InputError(f"{place}: {_what_to_add(header)}")
            table = dataclasses.replace(_table(grid, header, kind, reading), base_mva=base_mva)
            fields = case_fields(table, kind)
            refuse_dropped_columns(table, kind)
            units, problems = units_from_rows(fields.to_dict("records"), model, table.mark)
            if problems:
                raise InputError(_described(problems, table))
    _note_columns(table, fields)
    unread = warn_of_unread(table, fields, kind)
    weather = weather_units(table, fields) if kind == "generators" else ()
    warnings = (*reading.warnings, *firm_weather(units, weather))
    return FleetTable(tuple(units), tuple(reading.notes), header.layout.by_label(), warnings, unread, weather)


@contextmanager
def _pointing_to_the_map(layout: Layout) -> Iterator[None]:
    """Even a bad cell may come of a column that was taken for something else."""
    try:
        yield
    except ChoiceNeeded:
        raise
    except InputError as error:
        raise ColumnsUnclear(str(error), layout.by_label()) from None


def _what_to_add(header: _Header) -> str:
    problem = (
        f"the table lacks {counted(len(header.lacking), 'column')}: {listed(header.lacking)}. "
        f"It has {listed(filter(None, header.layout.headers))}."
    )
    if bids := [name for name in header.lacking if name in BID_FIELDS]:
        problem += f" If none of them gives a price, add {' and '.join(bids)} in $/MWh."
    if "reactance" in header.lacking:
        problem += " For controllable links, add the column reactance and leave it blank."
    if bids or "reactance" in header.lacking:
        problem += f" {header.layout.dialect.advice}"
    return problem.rstrip()


def _fleet_sheet(
    sheets: Sheets, kind: str, reading: Reading, column_map: Mapping[str, str]
) -> tuple[str, Grid, _Header]:
    """The sheet that holds the table, or else the one that comes nearest."""
    headers = {
        name: found for name, read in sheets.items() if (found := _find_header(read(), kind, column_map))
    }
    if not headers:
        raise InputError(
            f"no header was found; a table of {kind} needs a first row that names its columns, "
            f"such as {listed({'name': (), **_NEEDED[kind]})}"
        )
    names = [name for name, header in headers.items() if not header.lacking]
    names = names or [min(headers, key=lambda name: _distance(headers[name]))]
    names = [name for name in names if re.search(_SHEET_NAMES[kind], name.lower())] or names
    if len(names) > 1:
        raise reading.question(f"several sheets hold {kind}", "sheet", names)
    if len(sheets) > 1:
        reading.note(f"Read the sheet {quoted(names[0])}.")
    return names[0], sheets[names[0]](), headers[names[0]]


def _is_words(row: list[str]) -> bool:
    return len(row) > 1 and not any(map(is_number, row[:100]))


def _distance(header: _Header) -> tuple[int, int, int]:
    return len(header.lacking), -len(header.layout.matches), -header.width


def _find_header(grid: Grid, kind: str, column_map: Mapping[str, str]) -> _Header | None:
    found = []
    worded = [index for index, row in enumerate(grid.rows[: 2 * limits.MAX_UNITS]) if _is_words(row)]
    for index in worded[:50]:
        names, body = [" ".join(cell.split()) for cell in grid.rows[index]], index + 1
        below = grid.rows[body] if body < len(grid.rows) else []
        is_units = [bool(_UNIT_CELL.fullmatch(words(cell))) and len(cell) < 16 for cell in below]
        if below and all(is_units) and not any(map(is_number, below)):
            # Only real units: a word such as `text` would spoil the name.
            units = [cell if re.search(r"(?i)[$€£%/]|[kmg]w", cell) else "" for cell in below]
            names = [
                f"{name} ({unit})" if (unit := cell_at(units, c)) else name for c, name in enumerate(names)
            ]
            body += 1
        layout = lay_out(names, kind, column_map)
        implied = [
            name
            for role, name in layout.dialect.implied.items()
            if not layout.matches.keys() & {role, *_NEEDED[kind].get(role, ())}
        ]
        if implied:
            layout = lay_out(names + implied, kind, column_map)
        found.append(_Header(index, body, len(names), layout, _lacking(layout, kind)))
    return min(found, key=_distance, default=None)


def _lacking(layout: Layout, kind: str) -> list[str]:
    given = set(layout.matches)
    if can_derive_cost(layout.headers, {role: columns[0] for role, columns in layout.matches.items()}):
        given.add("cost")
    return [name for name, others in _NEEDED[kind].items() if not given & {name, *others}]


def _table(grid: Grid, header: _Header, kind: str, reading: Reading) -> FleetSheet:
    layout, names = header.layout, header.layout.headers
    if layout.dialect.tool:
        reading.note(f"Read as a table of {layout.dialect.tool}.")
    columns = {role: found[-1] for role, found in layout.matches.items()}
    numeric = [c for role in ROLES[kind] if role.measure != TEXT for c in layout.matches.get(role.name, ())]
    rows = _unit_rows(grid, header, columns, kind, reading)
    width = header.width
    for line, row in rows.items():
        if any(map(is_number, row[width:])):
            raise InputError(
                f"line {line} has {len(row)} cells, but the header has {width}; "
                "name every column, and put quotes round cells that hold the separator"
            )
    cells = {
        line: [cell_at(row[:width], column) for column in range(len(names))] for line, row in rows.items()
    }
    for line, row in cells.items():
        for column in {c for role in layout.matches.values() for c in role}:
            if isinstance(row[column], Formula) and column not in numeric:
                problem = why_not_a_number(row[column], "point")
                raise InputError(f"line {line}, column {quoted(names[column])}: {problem}")
    # A workbook's names need no guard, so an apostrophe there belongs to the name.
    named = {columns[role] for role in NAME_FIELDS & set(columns)}
    as_typed = set() if grid.separator else named
    for row in cells.values():
        row[:] = [cell if column in as_typed else unguarded(cell) for column, cell in enumerate(row)]
        for column in named:  # a spreadsheet's cell may be wrapped
            row[column] = re.sub(r"\s*[\n\t]\s*", " ", row[column])
    numbers = [
        (line, column, entry)
        for line, row in cells.items()
        for column in numeric
        for entry in (list_entries(row[column])[:200] if row[column].startswith("[") else [row[column]])
    ]
    doubtful = [
        entry for entry in numbers if (found := numeral(entry[2])) and len({*found.values.values()}) > 1
    ]
    asked = doubtful or numbers
    mark = decimal_mark(
        [cell for _, _, cell in asked],
        (cell for row in cells.values() for c, cell in enumerate(row) if c not in named),
        grid.separator,
        reading,
        lambda index: f"line {asked[index][0]}, column {quoted(names[asked[index][1]])}",
    )
    frame = pd.DataFrame(list(cells.values()), index=list(cells), columns=range(len(names)), dtype=object)
    return FleetSheet(names, frame, columns, mark, reading, layout=layout)


def _unit_rows(
    grid: Grid, header: _Header, columns: dict[str, int], kind: str, reading: Reading
) -> dict[int, list[str]]:
    """The rows under the header by line, without totals, remarks or a second table."""
    rows: dict[int, list[str]] = {}
    model = model_of(kind)
    for line, row in zip(grid.lines[header.body :], grid.rows[header.body :], strict=True):
        if row == grid.rows[header.row]:
            continue
        if _is_words(row) and is_header(row):
            reading.note(f"Another table starts at line {line} and was not read.")
            break
        rows[line] = row
        if len(rows) > MOST_ROWS[model] + 100:
            raise InputError(f"line {line}: {too_many(model)}")
    while rows:
        line, row = next(reversed(rows.items()))
        # A bus needs only its name, so there a remark must read like one.
        is_remark = len(row) == 1 and not is_number(row[0]) and (kind != "buses" or _PROSE.search(row[0]))
        if not (is_remark or _is_total(row, list(rows.values())[:-1], columns)):
            break
        reading.note(
            f"Line {line} is not a {NOUNS[model]} and was skipped: {quoted(' '.join(filter(None, row)), 60)}."
        )
        del rows[line]
    if not rows:
        reading.note(f"The table has no {counted(0, NOUNS[model])[2:]}.")
    return rows


def _is_total(row: list[str], above: list[list[str]], columns: dict[str, int]) -> bool:
    """A unit may be named Total, so the figures must look like totals too."""
    if not above or not any(
        SUMMARY.fullmatch(words(cell)) for cell in (row[0], cell_at(row, columns.get("name", 0)))
    ):
        return False

    def value(cell: str, mark: str) -> float:
        return found.values.get(mark, 0.0) if (found := numeral(cell)) else 0.0

    sizes = [columns[role] for role in _SIZES if role in columns]
    others = [columns[role] for role in ("cost", "discharge_cost", "fuel_price", "to_bus") if role in columns]
    return not all(cell_at(row, column) for column in sizes + others[:1]) or any(
        0.999 * total < sum(value(cell_at(other, size), mark) for other in above) < 1.001 * total
        for size in sizes[:1]
        for mark in ("point", "comma")
        for total in [value(cell_at(row, size), mark)]
    )


def _described(problems: list[Problem], table: FleetSheet) -> str:
    lines = []
    for problem in problems[:MOST_SHOWN]:
        line, column = table.cells.index[problem.row], table.columns.get(problem.column)
        if column is None:
            lines.append(f"line {line}: {problem.column} {problem.message}")
        else:
            is_sentence = re.match(r"(a|an|another|the|its) ", problem.message)
            field = "" if is_sentence or table.headers[column] == problem.column else f"{problem.column} "
            lines.append(table.refusal(line, column, field + problem.message))
    if len(problems) > MOST_SHOWN:
        lines.append(f"... and {len(problems) - MOST_SHOWN:,} more")
    return "\n".join(lines)


def _note_columns(table: FleetSheet, fields: pd.DataFrame) -> None:
    renamed = [
        f"{table.header(field)} as {field}"
        for field in fields
        if field in table.columns and table.headers[table.columns[field]] != field
    ]
    if renamed:
        table.reading.note(f"Used {', '.join(renamed)}.")
    if ignored := [name for column, name in enumerate(table.headers) if name and column not in table.used]:
        table.reading.note(f"Ignored {counted(len(ignored), 'column')}: {listed(ignored)}.")
    for size, noun in (("max_mw", "unit"), ("max_mwh", "unit"), ("limit_mw", "line")):
        if size in fields and (empty := list(fields["name"][fields[size] == 0])):
            table.reading.note(f"{size} is 0 for {counted(len(empty), noun)}: {listed(empty)}.")
    if "reactance" in fields and (links := list(filter(None, fields["name"][fields["reactance"].isna()]))):
        table.reading.note(f"A line with no reactance is a controllable link: {listed(links)}.")
    if "demand_share" in fields:
        table.reading.note("Each bus takes its part of the case's demand, in proportion to demand_share.")
    for leg in ("charge_efficiency", "discharge_efficiency"):
        if "max_mwh" in fields and (leg not in fields or fields[leg].isna().any()):
            table.reading.note(f"Where {leg} is not given it is 1, with no loss.")
    if "min_mw" in fields and (least := fields["min_mw"].sum()) > 0:
        table.reading.note(
            f"Units are never switched off, so the minimum outputs, {least:,g} MW in all, always run."
        )
