"""Generators' availability from a file, in MW or as a share of capacity, by the demand reader's steps."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ...case.model import Case, Generator
from ...errors import InputError, exact
from ..sheets import vocabulary as terms
from ..sheets.grid import Grid
from ..sheets.reading import ChoiceNeeded, Reading, counted, listed, quoted
from ..sheets.source import Sheets, Source, naming_the_file, open_sheets
from ..sheets.vocabulary import says, units_in, words
from .candidates import Candidate, find_candidates
from .layout import find_table
from .pairing import When, paired
from .reader import best_sheet, checked_clock, has_numbers, in_column
from .selection import series_named
from .series import DemandSeries
from .table import Table
from .timeline import Locate, build_timeline
from .values import converted, numbers_in, unit_of, unit_places

SHARES = {"fraction": 1, "percent": 100}  # the value of full capacity
OWN_OPTIONS = ("column", "unit", "sheet")  # on the command line, each follows its --availability

_SHARE_WORDS = {
    "percent": re.compile(r"%|\b(pct|per ?cent(age)?)\b"),
    "fraction": re.compile(r"\b(pu|p u|per unit|fraction|cf|(capacity|load) factor|[kmg]w per [kmg]wp?)\b"),
}
_NO_PART_OF_A_NAME = re.compile(
    rf"\b([kmg]wh?|avail\w*)\b|{'|'.join(p.pattern for p in _SHARE_WORDS.values())}"
)
_STATION_USE = 0.02  # of capacity: metered output dips this far below zero at night
_MOST_SHARE = 1.2  # output can pass a nameplate, but a figure beyond this is in another unit


class _Reading(Reading):
    def flag(self, option: str) -> str:
        return f"--availability-{option}" if option in OWN_OPTIONS else super().flag(option)

    def question(self, problem: str, option: str, candidates: Iterable[str]) -> ChoiceNeeded:
        return super().question(problem, option, [*SHARES, *candidates] if option == "unit" else candidates)


def read_availability(
    source: Source, case: Case, generator: str | None = None, **options: Any
) -> dict[str, DemandSeries]:
    """Series in MW by generator: the one named, or else each that has a column of its name.

    The options are those of `read_demand`, and `unit` may also be "fraction" or "percent".
    """
    units = [unit for unit in case.generators if generator in (None, unit.name)]
    if generator is not None and not units:
        names = listed(unit.name for unit in case.generators) or "none"
        raise InputError(f"no generator is named {quoted(generator)}; the case has {names}")
    if generator is None and options.get("column") is not None:
        raise InputError("a column was chosen, so name its generator too, as in --availability NAME=FILE")
    share = options.pop("unit").lower() if str(options.get("unit")).lower() in SHARES else None
    reading = _Reading(**options, usual_minutes=case.interval_minutes)
    with naming_the_file(source):
        table = find_table(_sheet(open_sheets(source, reading), units, reading), reading)
        if len(table) != len(case.demand.mw) and len(table) in (24, len(case.demand.mw) * case.hours):
            reading.usual_minutes = 60  # with no times, so many values can only be hours
        clock = checked_clock(table, reading)
        candidates = find_candidates(table, clock)
        _check_named_columns(table, {c.column for c in candidates} | clock.used, units)
        chosen = _by_name(candidates, units) if reading.column is None else {}
        if generator is not None and not chosen:
            chosen = {units[0]: _one_series(candidates, table, generator, reading)}
        if not chosen:
            raise InputError(
                f"no series is named like a generator: the file has {listed(c.name for c in candidates)}, "
                f"and the case {listed(unit.name for unit in units) or 'none'}. Name the generator that "
                "the file is for, as in --availability NAME=FILE"
            )
        if unused := [c.name for c in candidates if c not in chosen.values()]:
            reading.note(f"Not used: {listed(unused, 8)}.")
        numbers = {unit: numbers_in(table, clock, c, reading, per_cent=True) for unit, c in chosen.items()}
        largest = max(values.max() for values, _ in numbers.values())
        lines = {}
        for unit, (values, suffixes) in numbers.items():
            locate = partial(in_column, table.locate, chosen[unit].column)
            written = _unit(table, chosen[unit], suffixes, unit, largest, share, reading)
            if written in SHARES:
                mw, is_energy = _of_capacity(values, written, unit, locate, reading), False
            else:
                mw, is_energy = converted(values, written, table, chosen[unit], reading)
            lines[unit] = build_timeline(
                _not_negative(mw, unit, locate, reading), clock, is_energy, reading, locate
            )
    if over := [unit.name for unit, line in lines.items() if line.values.max() > unit.max_mw]:
        reading.note(f"Availability passes the capacity of {listed(over, 8)}; the lesser is the limit.")
    offered = tuple(c.name for c in candidates)
    return {
        unit.name: line.as_series(clock, reading, chosen[unit].name, offered) for unit, line in lines.items()
    }


def with_availability(case: Case, series: Mapping[str, DemandSeries], demand: When = None) -> Case:
    """The case with each named generator's `available_mw`, paired by time with `demand` if that is given."""
    series = {name: paired(one, case, demand) for name, one in series.items()}
    return case.replace(
        generators=[
            dict(unit, available_mw=series[unit.name].mw) if unit.name in series else unit
            for unit in case.generators
        ]
    )


def _key(name: str) -> str:
    """`Wind 1 (MW)` and `wind_1_availability` are both `wind 1`."""
    return " ".join(_NO_PART_OF_A_NAME.sub(" ", words(name)).split())


def _sheet(sheets: Sheets, units: Sequence[Generator], reading: Reading) -> Grid:
    keys = {_key(unit.name) for unit in units}
    tests = (
        partial(has_numbers, sheets),
        lambda name: _key(name) in keys or "avail" in name.lower(),
        lambda name: not says(terms.PLAINLY_DEMAND, name),
        lambda name: any(_key(cell) in keys for row in sheets[name]().rows[:10] for cell in row[1:]),
    )
    return best_sheet(sheets, tests, "availability", reading)


def _check_named_columns(table: Table, readable: set[int], units: Sequence[Generator]) -> None:
    """To pass over a generator's column would leave it at full capacity."""
    keys = {_key(unit.name) for unit in units} - {""}
    for column, name in enumerate(table.names):
        if column not in readable and _key(name) in keys:
            raise InputError(f"{table.locate(0, column)}: the column {quoted(name)} holds no numbers")


def _by_name(candidates: list[Candidate], units: Sequence[Generator]) -> dict[Generator, Candidate]:
    by_text, by_key = {c.name: c for c in candidates}, dict[str, list[Candidate]]()
    names = {unit.name for unit in units}
    for candidate in candidates:
        if candidate.name not in names:
            by_key.setdefault(_key(candidate.name), []).append(candidate)
    chosen = {}
    for unit in units:
        found = [by_text[unit.name]] if unit.name in by_text else by_key.get(_key(unit.name) or unit.name, [])
        if len(found) == 1:
            chosen[unit] = found[0]
    return chosen


def _one_series(candidates: list[Candidate], table: Table, generator: str, reading: Reading) -> Candidate:
    if reading.column is None:
        found = [c for c in candidates if not says(terms.PLAINLY_DEMAND, _key(c.name))]
        found = [c for c in found if not says(terms.WEATHER, c.name)] or found
        problem = f"the file does not show which series is the availability of {quoted(generator)}"
    else:
        found = series_named(reading.column, candidates, table.names)
        problem = f"no single series is named {quoted(reading.column)}"
    if len(found) != 1:
        raise reading.question(problem, "column", dict.fromkeys(c.name for c in [*found, *candidates]))
    reading.note(f"Read {quoted(found[0].name)} for {quoted(generator)}.")
    return found[0]


def _unit(
    table: Table,
    series: Candidate,
    suffixes: set[str],
    unit: Generator,
    largest: float,
    share: str | None,
    reading: Reading,
) -> str | None:
    """A key of SHARES, or a unit of power or energy. `largest` is the greatest value of all series read."""
    if "%" in suffixes:
        if len(suffixes) > 1:
            raise InputError(
                f"{quoted(series.name)} has a % sign in some cells only; use one unit throughout"
            )
        return "percent"
    if series.name == unit.name:  # a name such as `Wind 100MW` says nothing of the values
        table.names[series.column] = table.names[series.column].replace(series.name, "")
        series = replace(series, name="")
    named = share or reading.unit or _named_share(unit_places(table, series, suffixes))
    named = named or unit_of(table, series, suffixes, reading)
    if named or largest > _MOST_SHARE:
        return named
    if unit.max_mw <= _MOST_SHARE and unit.max_mw not in (0, 1):
        raise reading.question(f"the values for {quoted(unit.name)} may be MW or fractions", "unit", ["MW"])
    return "fraction"


def _of_capacity(
    values: pd.Series, share: str, unit: Generator, locate: Locate, reading: Reading
) -> pd.Series:
    if values.max() > _MOST_SHARE * SHARES[share]:
        problem = (
            f"{locate(int(values.idxmax()))}: {exact(values.max())} is too much for a {share} of capacity"
        )
        raise reading.question(problem, "unit", ["MW"])
    reading.note(f"Values were read as a {share} of capacity; {reading.flag('unit')} changes that.")
    # Fifteen digits drop the binary noise of the product.
    return (values * unit.max_mw / SHARES[share]).map(lambda mw: float(f"{mw:.15g}"))


def _named_share(places: list[list[str]]) -> str | None:
    """The share that is named nearer the values than any unit of power."""
    for texts in places:
        text = words(" ".join(texts).replace("/", " per "))
        if share := next((name for name, pattern in _SHARE_WORDS.items() if pattern.search(text)), None):
            return share
        if any(map(units_in, texts)):
            break
    return None


def _not_negative(mw: pd.Series, unit: Generator, locate: Locate, reading: Reading) -> pd.Series:
    if mw.min() < -_STATION_USE * unit.max_mw:
        raise InputError(
            f"{locate(int(mw.idxmin()))}: availability cannot be negative, as {mw.min():g} MW is"
        )
    if count := int(np.sum(mw < 0)):
        reading.note(f"Read {counted(count, 'value')} just below zero as 0 for {quoted(unit.name)}.")
    return mw.clip(lower=0) + 0.0
