"""How cases and results print: a line or two and a small table, as text and as a notebook's HTML."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from textwrap import shorten

import pandas as pd

_MOST_ROWS, _MOST_NOTES, _LONGEST_NAME, _LONGEST_NOTE = 10, 3, 40, 240


@dataclass(frozen=True)
class Summary:
    headline: str
    table: pd.DataFrame | None = None
    notes: Sequence[str] = ()

    def text(self) -> str:
        table = [] if self.table is None else [_cells(self.table).to_string(index=False)]
        return "\n".join([self.headline, *table, *self._footnotes()])

    def html(self) -> str:
        table = "" if self.table is None else _cells(self.table).to_html(index=False, border=0, escape=True)
        notes = "".join(f"<p>{escape(note)}</p>" for note in self._footnotes())
        # Jupyter would set whatever stands between two dollar signs as mathematics.
        opening = '<div class="tex2jax_ignore mathjax_ignore">'
        return f"{opening}<p><b>{escape(self.headline)}</b></p>{table}{notes}</div>"

    def _footnotes(self) -> list[str]:
        lines = [shorten(note, _LONGEST_NOTE, placeholder=" ...") for note in self.notes[:_MOST_NOTES]]
        if self.table is not None and len(self.table) > _MOST_ROWS:
            lines.insert(0, f"... and {counted(len(self.table) - _MOST_ROWS, 'more row')}")
        if len(self.notes) > _MOST_NOTES:
            lines.append(f"... and {counted(len(self.notes) - _MOST_NOTES, 'more note')}")
        return lines


class Printed:
    """Prints as its `_summary`. A dataclass needs `repr=False`, or it would write a form of its own."""

    def _summary(self) -> Summary:
        raise NotImplementedError

    def __repr__(self) -> str:
        return self._summary().text()

    def __str__(self) -> str:
        return repr(self)

    def _repr_html_(self) -> str:
        return self._summary().html()


def _cells(table: pd.DataFrame) -> pd.DataFrame:
    return table.head(_MOST_ROWS).map(_cut)


def _cut(text: str) -> str:
    return text if len(text) <= _LONGEST_NAME else f"{text[: _LONGEST_NAME - 3]}..."


def named(name: str) -> str:
    return f" {_cut(name)!r}" if name else ""


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def span(intervals: int, minutes: float) -> str:
    return f"{counted(intervals, 'interval')} of {minutes:g} min"


def means(days: int) -> str:
    return f"mean $ a day over {counted(days, 'day')}"


def extent(values: float | Sequence[float]) -> str:
    ends = (min(values), max(values)) if isinstance(values, Sequence) else (values,)
    return " to ".join(dict.fromkeys(f"{end:z,.0f}" if abs(end) >= 1e5 else f"{end:z,.6g}" for end in ends))
