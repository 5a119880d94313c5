"""What `run` prints: its tables, or on a terminal that they would overflow, a summary."""

from __future__ import annotations

import shutil
import sys
from collections.abc import Iterator, Sequence

import pandas as pd

from ..files.sheets.spreadsheets import times_as_text
from ..settlement.books import unit_figures
from ..studies.one_day import Run
from .output import MOST_ROWS, table_text
from .run_summary import summary

_MOST_UNIT_COLUMNS = 8


def print_run(day: Run, full: bool, warnings: Sequence[str]) -> None:
    """The warnings are already on the screen."""
    if full or not sys.stdout.isatty():
        print(*_tables(day), sep="\n")
        return
    width, height = shutil.get_terminal_size()
    height -= 1 + _rows_taken([f"warning: {text}" for text in warnings], width)  # one is for the prompt
    if day.case.intervals < height:
        lines = "\n".join(_tables(day)).splitlines()
        if _rows_taken(lines, width) <= height:
            print(*lines, sep="\n")
            return
    print(*summary(day, width, height), sep="\n")


def _rows_taken(lines: list[str], width: int) -> int:
    return sum(max(1, -(-len(line) // width)) for line in lines)


def _tables(day: Run) -> Iterator[str]:
    yield _by_interval("Dispatch (MW) and prices ($/MWh)", _with_units(day.market_frame(), day, "mw"))
    if day.case.products:
        yield from _reserves(day)
    if day.case.network:
        yield from _network(day)
    yield table_text("Units' books ($)", day.books_frame())
    yield table_text("The operator's and the consumers' books ($)", day.totals_frame())
    if day.daily:
        daily = day.daily_frame()
        figures = unit_figures(daily.columns)
        keys = ["date" if "date" in daily else "day", "intervals", "scheme", "unit"]
        yield table_text("Units' books, each day settled alone ($)", daily[keys + figures], most_rows=None)
        if len(day.daily) > 1:
            sums = daily.groupby(["scheme", "unit"], sort=False)[figures].sum().reset_index()
            yield table_text("The sum of those days ($)", sums)


def _reserves(day: Run) -> Iterator[str]:
    for product, rows in day.reserve_frame().groupby("product", sort=False):
        intervals = rows.drop(columns="product").rename(columns={"mw": "required_mw"}).reset_index(drop=True)
        title = f"Reserve {product} (MW) and its price ($/MW for an hour)"
        yield _by_interval(title, _with_units(intervals, day, f"reserve_{product}_mw"))


def _with_units(intervals: pd.DataFrame, day: Run, column: str) -> pd.DataFrame:
    names = list(day.case.unit_names)
    if len(names) > _MOST_UNIT_COLUMNS:
        return intervals
    output = day.dispatch_frame().pivot(index="interval", columns="unit", values=column)[names]
    return pd.concat([intervals, output.add_suffix(" MW").reset_index(drop=True)], axis=1)


def _by_interval(title: str, frame: pd.DataFrame) -> str:
    """A time is read beside its interval."""
    if "time" in frame:
        times, frame = times_as_text(frame["time"]), frame.drop(columns="time")
        frame.insert(list(frame).index("interval") + 1, "time", times)
    return table_text(title, frame)


def _network(day: Run) -> Iterator[str]:
    """A table too long to print whole gives way to the part of it that explains the prices."""
    buses, lines = day.bus_frame(), day.line_frame()
    if len(buses) <= MOST_ROWS:
        yield _by_interval("Buses (MW and $/MWh)", buses)
    else:
        prices = buses.groupby("bus", sort=False)["lmp"].agg(
            lowest_price="min", mean_price="mean", highest_price="max"
        )
        yield table_text("Buses over the day ($/MWh); --export gives every interval", prices.reset_index())
    if len(lines) > MOST_ROWS:
        title = "Lines at a limit that has a price (MW and $/MWh); --export gives all"
        yield _by_interval(title, lines[lines["shadow_price"].abs() > 1e-9 * buses["lmp"].abs().max()])
    elif len(lines):
        yield _by_interval("Lines (MW and $/MWh)", lines)
