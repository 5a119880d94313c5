"""A run on one screen: what was run, the uplifts of its units and days, and the market's totals."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from textwrap import wrap

import numpy as np
import pandas as pd

from .. import summaries
from ..arrays import Floats
from ..settlement.books import Books
from ..studies.one_day import Run
from ..studies.tables import TOTALS, as_text

_HEADINGS = {"profit": "profit", "make_whole": "make_whole", "day_ahead_uplift": "day_ahead", "loc": "loc"}
_FEWEST_ROWS, _LONGEST_NAME = 3, 18  # of units, and of days, however small the screen

_Row = tuple[str, Floats]  # a label, and its figures as [scheme, figure]


def summary(day: Run, width: int, height: int) -> list[str]:
    """With daily books, the figures are their sums."""
    periods = [one.books for one in day.daily] or [day.books]
    figures = [name for name in _HEADINGS if name in vars(next(iter(day.books.values())))]
    money = np.array([_figures(books, figures) for books in periods])  # [day, unit, scheme, figure]
    top = [part for line in _headlines(day) for part in wrap(line, width)]
    bottom = [*_totals(periods), "--full prints the tables, and --export FILE.xlsx saves them."]

    units: list[_Row] = [*zip(map(_cut, day.case.unit_names), money.sum(axis=0), strict=True)]
    days: list[_Row] = [*zip(_day_names(day), money.sum(axis=1), strict=True)] if len(periods) > 1 else []
    sums: list[_Row] = [("All units", money.sum(axis=(0, 1)))]
    if days:
        sums.append(("  as one period", _figures(day.books, figures).sum(axis=0)))
    room = height - len(top) - len(bottom) - len(sums) - 2  # the table has two lines of headings
    gap = [""] * (room >= len(units) + len(days) + 2)
    for_units = max(room - len(days), room // 2, _FEWEST_ROWS)
    units = _largest(units, for_units, "unit", first=day.dispatch.fleet.discharge)
    days = _largest(days, max(room - len(units), _FEWEST_ROWS), "day")
    corner = "$, daily books" if days else "$"
    table = _fitted(corner, [*units, *sums, *days], list(day.books), figures, width)
    return [*top, *gap, *table, *gap, *bottom]


def _figures(by_scheme: dict[str, Books], figures: list[str]) -> Floats:
    """As [unit, scheme, figure]."""
    values = [[getattr(books, name)[0] for name in figures] for books in by_scheme.values()]
    return np.array(values).transpose(2, 0, 1)


def _headlines(day: Run) -> list[str]:
    case, dispatch, times = day.case, day.dispatch, day.case.times()
    when = f"day {dispatch.days.numbers[0]}"
    if times is not None:
        when = f"from {times[0].isoformat(' ', 'minutes')}"
    return [f"Run{summaries.named(case.name)}, {when}", dispatch.in_words(), *_reserves(day)]


def _reserves(day: Run) -> Iterator[str]:
    if day.case.products:
        for product, rows in day.reserve_frame().groupby("product", sort=False):
            mw, price = (summaries.extent(rows[name].tolist()) for name in ("mw", "price"))
            yield f"Reserve {product}: {mw} MW, at {price} $/MW for an hour"


def _day_names(day: Run) -> list[str]:
    times = day.case.times()
    if times is None:
        return [f"Day {number + 1}" for number in range(len(day.daily))]
    return [times[one.intervals.start].date().isoformat() for one in day.daily]


def _largest(rows: list[_Row], room: int, noun: str, first: slice = slice(0)) -> list[_Row]:
    """Those of most LOC, in their order, and the rest as one row. `first` may take half of the room."""
    if len(rows) <= room:
        return rows
    money = np.array([figures for _, figures in rows])
    order = np.argsort(-money[..., -1].max(axis=1), kind="stable").tolist()
    favoured = [row for row in order if row in range(len(rows))[first]][: room // 2]
    kept = sorted(list(dict.fromkeys(favoured + order))[: room - 1])
    rest = summaries.counted(len(rows) - len(kept), f"other {noun}")
    return [*(rows[row] for row in kept), (rest, np.delete(money, kept, axis=0).sum(axis=0))]


def _fitted(corner: str, rows: list[_Row], schemes: list[str], figures: list[str], width: int) -> list[str]:
    """Schemes stand side by side. On a narrow screen profit gives way, and then the last schemes."""
    money = np.array([values for _, values in rows])
    flat = pd.DataFrame(money.reshape(len(rows), -1)).add_prefix("$")
    flat.insert(0, "label", "")
    cells = as_text(flat).to_numpy()[:, 1:].reshape(money.shape)
    labels = [corner, "", *(label for label, _ in rows)]
    choices = [(len(schemes), 0), *((count, 1) for count in range(len(schemes), 0, -1))]
    for count, first in choices:
        columns = [_padded(labels, "<")]
        for number, scheme in enumerate(schemes[:count]):
            block = [
                _padded([_HEADINGS[name], *cells[:, number, figures.index(name)]], ">")
                for name in figures[first:]
            ]
            body = [" ".join(parts) for parts in zip(*block, strict=True)]
            columns.append([f" {scheme} ".center(len(body[0]), "-"), *body])
        lines = ["  ".join(parts) for parts in zip(*columns, strict=True)]
        if len(lines[0]) <= width:
            break
    return lines


def _totals(periods: Sequence[dict[str, Books]]) -> list[str]:
    rows = [
        {"scheme": scheme} | {name: sum(getattr(one[scheme], name)[0] for one in periods) for name in TOTALS}
        for scheme in periods[0]
    ]
    return as_text(pd.DataFrame(rows)).to_string(index=False).splitlines()


def _padded(cells: list[str], side: str) -> list[str]:
    longest = max(map(len, cells))
    return [f"{cell:{side}{longest}}" for cell in cells]


def _cut(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 9]}...{name[-6:]}"
