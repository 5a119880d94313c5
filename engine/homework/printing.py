"""The files of a homework: sheets to print, worked solutions and the key."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from urllib.parse import urlsplit

import pandas as pd

from ..case.packing import pack
from ..errors import InputError, brief
from ..files.sheets.spreadsheets import csv_bytes
from ..progress import Progress, counted, equal_parts
from .pencil import GENERATORS
from .sheets import Sheet

LOCAL_LAB = "http://localhost:8501"
SHEETS, SOLUTIONS, KEY = FILES = ("sheets.html", "solutions.html", "key.csv")


def lab_address(url: str) -> str:
    """The dashboard's front page, without whatever settings came with the address."""
    try:
        parts = urlsplit(url.strip())
        if parts.scheme in ("http", "https") and parts.hostname and len(url.split()) == 1:
            return f"{parts.scheme}://{parts.netloc}{parts.path.rstrip('/')}"
    except ValueError:
        pass
    raise InputError(f"the lab's address must be like https://lab.example.edu, not {brief(url)}")


def files(
    sheets: Sequence[Sheet], url: str = LOCAL_LAB, progress: Progress | None = None
) -> dict[str, bytes]:
    from jinja2 import Environment, FileSystemLoader, StrictUndefined  # no other command needs it

    templates = Environment(
        loader=FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters.update(signed=_signed, term=_term)
    address = lab_address(url)
    links = [f"{address}/?v=1&case={pack(sheet.case)}" for sheet in sheets]
    written = {}
    for name, part in zip((SHEETS, SOLUTIONS), equal_parts(progress, 2), strict=True):
        pages = ((sheets[place], links[place]) for place in counted(range(len(sheets)), part))
        text = templates.get_template(name).render(pages=pages, generators=GENERATORS)
        written[name] = text.encode(errors="replace")
    rows = [
        {"student": sheet.student} | {text: answer for text, _, answer in sheet.questions} | {"link": link}
        for sheet, link in zip(sheets, links, strict=True)
    ]
    return written | {KEY: csv_bytes(pd.DataFrame(rows))}


def _signed(number: int) -> str:
    return f"{number:,}".replace("-", "−")


def _term(number: int) -> str:
    return f"({_signed(number)})" if number < 0 else _signed(number)
