"""The `homework` command."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from pathlib import Path

from ..errors import InputError
from ..files.sheets.reading import CHOICES, counted
from ..homework.printing import FILES, LOCAL_LAB, files, lab_address
from ..homework.roster import read_roster
from ..homework.sheets import MAX_STUDENTS, numbered, sheets
from ..progress import weighted_parts
from .output import check_folder, print_json, progress_bar, warn, write_files


def add_options(parser: ArgumentParser) -> None:
    who = parser.add_mutually_exclusive_group(required=True)
    who.add_argument("--students", type=int, metavar="N", help=f"numbered sheets, up to {MAX_STUDENTS:,}")
    who.add_argument("--roster", metavar="FILE", help="the students' names: a list, CSV or xlsx")
    parser.add_argument(
        "--seed", type=int, default=0, metavar="S", help="with a name, fixes a sheet (default 0)"
    )
    parser.add_argument("--out", metavar="FOLDER", help=f"write {', '.join(FILES)} here")
    parser.add_argument(
        "--url", default=LOCAL_LAB, help=f"the lab that the key's links open (default {LOCAL_LAB})"
    )
    add = parser.add_argument_group("reading the roster").add_argument
    add("--column", metavar="HEADER", help="the column of names, or several, such as Name+ID")
    add("--sheet", metavar="NAME", help="the sheet of a workbook")
    add("--encoding", metavar="NAME", help="such as utf-8 or cp1252")
    add("--separator", choices=CHOICES["separator"])


def make_homework(args: Namespace) -> None:
    students = numbered(args.students) if args.roster is None else _named(args)
    if args.out is None and not args.json:
        raise InputError("give --out FOLDER for the sheets and the key, or --json")
    url = lab_address(args.url)
    if args.out is not None:
        check_folder(Path(args.out))
    with progress_bar() as progress:
        drawing, printing = weighted_parts(progress, (3, 1))
        drawn = sheets(students, args.seed, drawing)
        if args.out is not None:
            write_files(
                {Path(args.out, name): content for name, content in files(drawn, url, printing).items()}
            )
    if args.json:
        print_json({"sheets": [sheet.to_dict() for sheet in drawn]})
    else:
        print(f"Wrote {counted(len(drawn), 'sheet')} to {args.out}: {', '.join(FILES)}. Hand out the first.")


def _named(args: Namespace) -> tuple[str, ...]:
    names, notes = read_roster(args.roster, args.column, args.sheet, args.encoding, args.separator)
    for note in notes:
        warn("note", note)
    return names
