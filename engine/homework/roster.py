"""Students' names from a list, a spreadsheet or a course system's export."""

from __future__ import annotations

import re
from itertools import islice

from ..errors import InputError
from ..files.sheets.grid import Grid, cell_at
from ..files.sheets.reading import Reading, counted, quoted
from ..files.sheets.source import Source, naming_the_file, open_sheets
from ..files.sheets.spreadsheets import unguarded
from ..limits import MAX_NAME_LENGTH
from .sheets import MAX_STUDENTS, identity

_FIRST, _LAST = (
    "(first|given|fore) ?names?|first|vorname|prénom",
    "(last|family|sur) ?names?|last|nachname|nom",
)
_NAME = "((full|students?|student s|display) ?)?names?|students?|participants?|nom|nombre"
_ID = "(student |sis |user )?(id|number)|id number|user ?name|login|e ?mail( address)?"
# The first of these whose every pattern fits a header names the students.
_HEADERS = ((_FIRST, _LAST), (_FIRST, _NAME), (_NAME,), (_LAST,), (_ID,), (_FIRST,))
_HEADER_ROWS = 20
_NO_STUDENT = re.compile(r"points possible|totals?|[-:=\s]*", re.IGNORECASE)


def read_roster(
    source: Source,
    column: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    separator: str | None = None,
) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The names, and notes on how they were read. `column` is a header, or several joined by +."""
    with naming_the_file(source):
        reading = Reading(column=column, sheet=sheet, encoding=encoding, separator=separator)
        grid = _grid(source, reading)
        if grid.separator == " " and not separator:  # "Student 1" is one name
            reading.separator = "none"
            grid = _grid(source, reading)
        return _names(grid, reading), tuple(reading.notes)


def _grid(source: Source, reading: Reading) -> Grid:
    sheets = open_sheets(source, reading)
    filled = {name: grid for name, read in sheets.items() if len((grid := read()).rows)}
    if len(filled) > 1:
        raise reading.question("the workbook has several sheets", "sheet", filled)
    return next(iter(filled.values()), Grid())


def _names(grid: Grid, reading: Reading) -> tuple[str, ...]:
    start, header, columns = _header(grid, reading)
    if start > 1:
        reading.note(f"The header is line {grid.lines[start - 1]}. What is above it was left out.")
    found: dict[str, tuple[str, int]] = {}
    for row, line in islice(zip(grid.rows, grid.lines, strict=True), start, None):
        if row == header:
            continue
        if len(header) > 1:
            if len(row) > len(header):
                raise InputError(
                    f"line {line} has more cells than the header; put a name with a comma in quotes"
                )
            name = " ".join(cell_at(row, column) for column in columns)
        else:  # a plain list, where "Lee, Ann" has no quotes
            name = ", ".join(filter(None, row))
        name = " ".join(unguarded(name).split())
        if _NO_STUDENT.fullmatch(name):
            reading.note(f"Line {line} names no student, and was left out.")
            continue
        if len(name) > MAX_NAME_LENGTH:
            raise InputError(f"line {line}: a name may have {MAX_NAME_LENGTH} characters at most")
        if (first := found.setdefault(identity(name), (name, line))[1]) != line:
            problem = f"lines {first} and {line} both name {quoted(name)}, who would get the same sheet"
            if others := [cell for place, cell in enumerate(header) if cell and place not in columns]:
                chosen = "+".join(header[column] for column in columns)
                raise reading.question(problem, "column", (f"{chosen}+{other}" for other in others))
            raise InputError(f"{problem}. Add an initial or a number to one.")
        if len(found) > MAX_STUDENTS:
            raise InputError(f"the roster is over the limit of {MAX_STUDENTS:,} students")
    if not found:
        raise InputError("the roster names no student")
    names = tuple(name for name, _ in found.values())
    where = (
        " and ".join(quoted(header[column]) for column in columns) or "whole lines, as no header was found"
    )
    reading.note(f"Read {counted(len(names), 'student')} from {where}. The first is {quoted(names[0])}.")
    return names


def _header(grid: Grid, reading: Reading) -> tuple[int, list[str], list[int]]:
    """The first row of students, the header and its columns of names. A plain list has no header."""
    rows = [list(row) for row in islice(grid.rows, _HEADER_ROWS)]
    choices: tuple[tuple[str, ...], ...] = _HEADERS
    if reading.column:
        choices = (tuple(re.escape(_words(part)) for part in reading.column.split("+")),)
    # A title such as "Students" may stand above the header, which is then the wider.
    for place, row in sorted(enumerate(rows), key=lambda entry: -len(entry[1])):
        words = list(map(_words, row))
        for patterns in choices:
            fitting = [[at for at, word in enumerate(words) if re.fullmatch(one, word)] for one in patterns]
            if all(fitting):
                return place + 1, row, [places[0] for places in fitting]
    widest = max(rows, key=len, default=[])
    if reading.column:
        raise reading.question(f"no column is named {quoted(reading.column)}", "column", filter(None, widest))
    if len(cells := list(filter(None, widest))) > 2:
        raise reading.question(
            "no header is known to hold names; if the first line is a student, "
            "put a header such as 'Name' above it",
            "column",
            cells,
        )
    return 0, [], []


def _words(header: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", header.casefold())) or header
