"""Reads a table of forecasts with their times of issue, one to a row, by the demand reader's steps."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import Any

import pandas as pd

from ...errors import InputError
from ..sheets import vocabulary as terms
from ..sheets.reading import Reading, counted, listed, quoted
from ..sheets.source import Source, naming_the_file, open_sheets
from ..sheets.vocabulary import says, words
from .candidates import Candidate, find_candidates
from .clock import Clock
from .clock_changes import shown
from .day_ahead import suited_to
from .layout import find_table
from .reader import best_sheet, checked_clock, chosen_series, has_numbers, in_column, values_of
from .series import DemandSeries
from .stamp_columns import stamp_columns
from .table import Table
from .timeline import placed_rows

_TIMES = ["start", "repeated", "issued"]


@dataclass(frozen=True, eq=False, repr=False)
class Forecasts:
    """`rows` has `start` and `issued`, in seconds after 1970, `mw`, and `repeated` for an hour's second pass.

    If the file gives UTC offsets, those times are in UTC and `offset` leads back to its clock.
    """

    name: str
    step: int  # seconds
    rows: pd.DataFrame
    notes: tuple[str, ...]

    def __repr__(self) -> str:
        issues = counted(self.rows["issued"].nunique(), "time")
        return f"Forecasts {quoted(self.name)}: {counted(len(self.rows), 'value')}, issued at {issues}"


class _Reading(Reading):
    def flag(self, option: str) -> str:
        return "--forecasts-column" if option == "column" else super().flag(option)


def read_forecasts(source: Source, demand: DemandSeries | str = "", **options: Any) -> Forecasts:
    """The forecasts that suit `demand`, a series or its name. The options are those of `read_demand`."""
    reading, wanted = _Reading(**options), demand if isinstance(demand, str) else demand.name
    with naming_the_file(source):
        sheets = open_sheets(source, reading)
        tests = (partial(has_numbers, sheets), partial(says, terms.FORECAST))
        table = find_table(best_sheet(sheets, tests, "forecasts", reading), reading)
        clock = _clock_with_issues(table, reading)
        candidates = find_candidates(table, clock)
        chosen = chosen_series(table, clock, candidates, reading, partial(suited_to, wanted, False))
        parts = [_rows(table, clock, part, reading) for part in chosen]
        if len({step for _, step in parts}) > 1:
            raise InputError("the series to sum differ in interval length")
        # A sum that lacks one of its parts is no forecast.
        mw = pd.concat([rows["mw"] for rows, _ in parts], axis=1).sum(axis=1, skipna=False)
        rows = parts[0][0].assign(mw=mw).dropna(subset="mw").reset_index()
        if rows.empty:
            raise InputError("the series to sum share no times")
    name = chosen[0].name if len(chosen) == 1 else f"Sum of {len(chosen)} series"
    return Forecasts(name, parts[0][1], rows, tuple(reading.notes))


def _clock_with_issues(table: Table, reading: Reading) -> Clock:
    """Its rows gain `issued`, so that forecasts of one interval do not pass for several series."""
    stamps = {c: s for c, s in stamp_columns(table).items() if says(terms.ISSUED, table.names[c])}
    # Beside a plainer name, `Forecast Time` is the time that is forecast.
    stamps = {c: s for c, s in stamps.items() if words(table.names[c]) != "forecast time"} or stamps
    if not stamps:
        raise InputError(
            f"no column holds the times of issue, as 'Publish Time' does; the file has {listed(table.names)}"
        )
    column = max(stamps, key=lambda c: says(terms.UNIVERSAL, table.names[c]))
    name = table.names[column]
    if not stamps[column].dates or (stamps[column].fields["clock"] < 0).all():
        raise InputError(f"{quoted(name)} must give both the date and the time of each issue")
    issued = stamps[column].read(True, reading, lambda row: table.locate(row, column))
    for other in stamps:
        table.names[other] = "issued"  # which the clock passes over
    clock = checked_clock(table, reading)
    if not (clock.dated and {"clock", "count"} & set(clock.rows)) or clock.used <= set(stamps):
        raise InputError("no column holds the date and time that is forecast, as 'Interval Start' does")
    is_universal = "universal" in issued or says(terms.UNIVERSAL, name)
    if is_universal != ("universal" in clock.rows or clock.in_utc):
        raise InputError(
            f"give a UTC offset both in {quoted(name)} and in the intervals' times, or in neither"
        )
    rows = clock.rows
    if "length" in rows:  # an interval that spans a clock change seems longer, however often it is forecast
        seen = rows.drop_duplicates(["clock", *{"day"} & set(rows)])["length"].value_counts()
        rows["length"] = rows["length"].where(rows["length"].map(seen) >= min(3, seen.max()), 0)
    rows["issued"] = issued.get("universal", issued["day"] + issued["clock"])
    reading.note(f"Times of issue are those under {quoted(name)}.")
    return clock


def _rows(table: Table, clock: Clock, series: Candidate, reading: Reading) -> tuple[pd.DataFrame, int]:
    values, is_energy = values_of(table, clock, series, reading)
    locate = partial(in_column, table.locate, series.column)
    placed, step = placed_rows(values, clock, is_energy, reading, locate)
    placed = placed.dropna(subset="value")
    rows = placed[["issued", "repeated"]].assign(
        start=placed.get("universal", placed["local"]), mw=placed["value"]
    )
    if "universal" in placed or clock.in_utc:
        rows = rows.assign(offset=placed["local"].to_numpy() - rows["start"].to_numpy(), repeated=False)
    distinct = ~rows.duplicated().to_numpy()  # downloads that overlap repeat whole rows
    rows, local = rows[distinct], placed["local"].to_numpy()[distinct]
    problems = {
        "has another value from the same time of issue; remove one of them": rows.duplicated(_TIMES),
        f"overlaps others, as it is off their {step / 60:g}-minute grid": (
            rows["start"] % step != (rows["start"] % step).mode().iloc[0]
        ),
    }
    for problem, found in problems.items():
        if found.any():
            at = int(found.argmax())
            raise InputError(
                f"{locate(rows.index[at])}: the interval from {shown(local[at], True)} {problem}"
            )
    return rows.set_index(_TIMES), step
