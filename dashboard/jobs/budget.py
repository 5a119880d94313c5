"""How much work one visitor may start. docs/hosting.md states the budget."""

from __future__ import annotations

import os
from collections.abc import Sequence

from engine import Case
from engine.clearing.exact import reuses_bases
from engine.forecasts.random_days import planned_paths
from engine.system.fleet import Fleet

VARIABLE = "TLMP_LAB_BUDGET_SECONDS"
DEFAULT_SECONDS = 30.0
_BYTES_PER_SECOND = 4e6


class OverBudget(Exception):
    """`command` is the rest of a `tlmp-lab` command line that does the job on case.json.

    A view whose job is not on the sidebar's market sets `case`.
    """

    def __init__(self, seconds: float | None, command: str) -> None:
        super().__init__(command)
        self.seconds, self.command = seconds, command
        self.case: Case | None = None
        self.note = ""  # Markdown, shown under the command


def allowed_seconds() -> float:
    try:
        seconds = float(os.environ.get(VARIABLE, DEFAULT_SECONDS))
    except ValueError:
        seconds = 0.0
    if not seconds > 0:
        raise RuntimeError(f"{VARIABLE} must be a positive number of seconds, not {os.environ[VARIABLE]!r}")
    return seconds


def require(seconds: float, command: str) -> None:
    if seconds > allowed_seconds():
        raise OverBudget(seconds, command)


def for_values(count: float) -> float:
    """Memory counts against the budget too."""
    return 8 * count / _BYTES_PER_SECOND


def holding(case: Case, days: int) -> float:
    """For having the dispatch of this many days in memory at once, with the arrays that settle it."""
    steps = sum(1 + len(unit.cost_steps) for unit in case.generators)
    steps += sum(2 + len(unit.discharge_steps) + len(unit.charge_steps) for unit in case.storage)
    grid = len(case.network.buses) + len(case.network.lines) if case.network else 0
    return for_values(days * case.intervals * (10 * steps + 3 * grid))


def charting(case: Case) -> float:
    """A year of hours, or a month of five-minute intervals, is about all that a browser can draw."""
    return 2.5e-3 * case.intervals


def estimate(case: Case, days: int = 1, schemes: Sequence[str] = (), one_shot: bool = False) -> float:
    """Processor seconds to dispatch and settle, to within a small factor, from the case's size alone."""
    fleet, intervals, window = Fleet(case), case.intervals, case.window_length(0)
    curves, paths = fleet.curves, planned_paths(case)

    def solve(length: float, paths: int = 1) -> float:
        # Few of a network's lines ever bind, and the rest stay out of the program.
        each = len(curves.leg) + fleet.storage_count + 2 + fleet.grid.size / 10
        columns = (1 + paths * (length - 1)) * each
        seconds = 150e-6 + 1.5e-6 * columns * max(1.0, length / 24) * max(1.0, columns / 20_000)
        return 30 * seconds if curves.curved else seconds

    whole_day = 4 * solve(intervals)
    per_window = days * solve(window, paths)
    if reuses_bases(fleet, window):
        per_window = min(per_window, 2e-3 + per_window / 30) * max(1.0, window / 4) ** 2 * paths
    rolling = intervals * (200e-6 + per_window)
    pricing = {
        "pmp": days * intervals * solve(intervals / 2 + window),
        "cmp": days * intervals * solve(window) / 2,
        "mlmp": 2 * rolling,
        "hindsight": days * whole_day,
    }
    # LOC: a dynamic program for flat bids, a solve for each unit and day otherwise.
    each_unit = 5e-9 * intervals * min(intervals, 2000)
    if curves.stepped or curves.curved:
        each_unit += (30 if curves.curved else 1) * (200e-6 + 10e-6 * intervals * max(1.0, intervals / 300))
    settling = days * len(fleet.names) * each_unit * max(len(schemes), 1)
    settling += holding(case, 1)
    if one_shot:
        return days * whole_day * (1 + ("hindsight" in schemes)) + settling
    return rolling + settling + sum(pricing.get(scheme, 0.0) for scheme in schemes)
