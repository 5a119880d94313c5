"""The memory that a job would take, estimated from the case so that it can be refused before any work."""

from __future__ import annotations

import math
import os
from typing import Any

from .. import limits
from ..clearing.program import check_size
from ..errors import InputError
from ..forecasts.random_days import planned_paths
from ..pricing import Schemes, by_key
from ..system.fleet import Fleet

LIMIT_VARIABLE = "TLMP_MEMORY_GB"

# Bytes for one interval, fitted to the peaks that benchmarks/job_memory.py measures.
_COLUMN, _CURVED_COLUMN, _ROW = 900, 8_500, 2_000  # in a program
_CVXPY_COLUMN, _CVXPY_ROW = 1_900, 2_800
_PLANNED = 55  # a bid step, bus or line in a window's answer, for each day
_SETTLED_LEG, _SETTLED_BUS_OR_LINE = 75, 30  # in the dispatch and the books, for each day
_SCHEDULED = 40  # what a day-ahead schedule adds to each of those
_BOOKS, _BOOKS_UNIT = 3_000, 60  # not for an interval, but for a calendar day under one scheme
_DAILY_COLUMNS = 20
_WRITTEN = 60  # a number in a table or in JSON


def check_job(fleet: Fleet, schemes: Schemes = (), **job: Any) -> None:
    """Refuse a job that is too large. The arguments are those of `needs`."""
    parts = needs(fleet, schemes, **job)
    needed, allowed = sum(parts.values()) / 1e9, _allowed_gb()
    if needed > allowed:
        raise InputError(
            f"this job would need about {needed:,.1f} GB of memory, over the limit of {allowed:g} GB, "
            f"mostly for {max(parts, key=parts.__getitem__)}; or raise the limit with the environment "
            f"variable {LIMIT_VARIABLE}"
        )


def needs(
    fleet: Fleet,
    schemes: Schemes = (),
    *,
    days: int = 1,
    one_shot: bool = False,
    solver: str = "highs",
    written: int = 0,
    daily: bool = False,
) -> dict[str, int]:
    """Bytes, by their use and its remedy. A program over its own stated limit is refused here.

    `days` are held at once, `written` numbers are put out, and `daily` adds daily books.
    """
    case = fleet.case
    length, paths = (case.intervals, 1) if one_shot else (case.window_length(0), planned_paths(case))
    check_size(fleet, length, paths)
    nodes, remedy = 1 + paths * (length - 1), "shorten the horizon"
    if not one_shot:
        remedy = "shorten the window" + " or take fewer scenarios" * (paths > 1)
        if any(scheme.whole_horizon for scheme in by_key(schemes).values()):
            check_size(fleet, case.intervals)
            if case.intervals > nodes:
                nodes, remedy = case.intervals, "shorten the horizon"
    calendar = case.calendar_days() if daily or case.demand.day_ahead_mw else []
    if case.demand.day_ahead_mw:
        longest = max(map(len, calendar))
        check_size(fleet, longest)
        if longest > nodes:
            nodes, remedy = longest, "take longer intervals, or do without the day-ahead forecast"
    per_node = _program_bytes(fleet, solver) + days * _PLANNED * (len(fleet.curves.leg) + fleet.grid.size)
    per_interval = _SETTLED_LEG * len(fleet.legs) + _SETTLED_BUS_OR_LINE * fleet.grid.size
    if case.demand.day_ahead_mw:
        per_interval += _SCHEDULED * (len(fleet.legs) + fleet.grid.size)
    books = daily * len(calendar) * max(len(by_key(schemes)), 1)
    per_books = (
        _BOOKS + _BOOKS_UNIT * len(fleet.names) + bool(written) * _WRITTEN * _DAILY_COLUMNS * len(fleet.names)
    )
    return {
        "the daily books: shorten the horizon": books * per_books,
        f"one program of {nodes:,} intervals: {remedy}": nodes * per_node,
        "the results: shorten the horizon": days * case.intervals * per_interval,
        "the output: shorten the horizon, or do without --json and --export": written * _WRITTEN,
    }


def numbers_written(fleet: Fleet, with_forecasts: bool) -> int:
    """In the tables of one day, or in its JSON."""
    case, grid = fleet.case, fleet.grid
    each = 3 * len(fleet.legs) + 5 * len(grid.bus_names) + 2 * len(grid.line_names)
    of_reserves = len(fleet.products) * (len(fleet.names) + 3)
    each += 2 * of_reserves
    if case.demand.day_ahead_mw:
        each += 2 * len(fleet.legs) + len(grid.bus_names) + of_reserves
    if with_forecasts:
        paths = planned_paths(case)
        each += case.window_length(case.intervals // 2) * (1 + paths * (paths > 1))
    return case.intervals * each


def _program_bytes(fleet: Fleet, solver: str) -> int:
    """The rows of full lines are left out, for only solving shows which lines fill."""
    columns = len(fleet.curves.leg) + fleet.storage_count + 2
    rows = int(fleet.ramp_limited.sum()) + fleet.storage_count + 1
    columns += len(fleet.products) * (len(fleet.names) + 1)
    rows += len(fleet.products) * (len(fleet.legs) + 1)
    if solver != "highs":  # its model holds every bus and line
        return _CVXPY_COLUMN * (columns + fleet.grid.size) + _CVXPY_ROW * rows
    curved = int((fleet.curves.quadratic > 0).sum())
    return _COLUMN * (columns - curved) + _CURVED_COLUMN * curved + _ROW * rows


def _allowed_gb() -> float:
    text = os.environ.get(LIMIT_VARIABLE) or str(limits.MAX_MEMORY_GB)
    try:
        allowed = float(text)
    except ValueError:
        allowed = math.nan
    if not allowed > 0:
        raise InputError(f"{LIMIT_VARIABLE}: must be a number of GB above zero, not {text!r}")
    return allowed
