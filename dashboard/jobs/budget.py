"""How much work one visitor may start. docs/hosting.md states the budget."""

from __future__ import annotations

import os
from collections.abc import Sequence
from importlib.util import find_spec

from engine import Case
from engine.clearing.exact import is_heavy, reuses_bases
from engine.forecasts.random_days import planned_paths
from engine.system.fleet import Fleet

from . import weights

VARIABLE = "TLMP_LAB_BUDGET_SECONDS"
DEFAULT_SECONDS = 30.0
_BYTES_PER_SECOND = 4e6
_HAS_KERNEL = find_spec("numba") is not None
_KERNEL_GAIN, _CURVED_KERNEL_GAIN = 4, 20  # below what it gains on most cases, so as to err on the high side
_MOST_GAINING_GRID, _MOST_GAINING_INTERVALS = 20, 100  # larger programs gain little, or go to HiGHS
_DAY_OF_BOOKS, _UNIT_INTERVAL, _SOLVED_LOC = 1e-3, 2e-6, 10
_LOADING = 0.1  # seconds; work that may first have to load the kernel never counts as instant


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
    """For having the dispatch of this many days in memory at once."""
    return weights.memory(case, days)


def charting(case: Case) -> float:
    """A year of hours, or a month of five-minute intervals, is about all that a browser can draw."""
    return 2.5e-3 * case.intervals


def estimate(case: Case, days: int = 1, schemes: Sequence[str] = (), one_shot: bool = False) -> float:
    """Processor seconds to dispatch and settle. Never above the weight, so a view's default days fit."""
    seconds, memory = weights.weight(case, days, schemes, one_shot), holding(case, 1)
    if seconds <= _LOADING or one_shot:
        return seconds
    return max((seconds - memory) / _kernel_gain(Fleet(case), days) + memory, _LOADING)


def daily_books(case: Case, schemes: Sequence[str] = ()) -> float:
    """For settling each calendar day of a finished run alone. MLMP solves every window again."""
    each = len(case.calendar_days()) * _DAY_OF_BOOKS + case.intervals * len(case.units) * _UNIT_INTERVAL
    if (curves := Fleet(case).curves).curved or curves.stepped:  # their LOC needs a solver
        each *= _SOLVED_LOC
    return each * max(len(schemes), 2) + estimate(case) * ("mlmp" in schemes)


def _kernel_gain(fleet: Fleet, days: int) -> float:
    case, curved, window = fleet.case, fleet.curves.curved, fleet.case.window_length(0)
    # With quadratic bids, LOC solves the whole horizon at once.
    longest = max(window * planned_paths(case), case.intervals * curved)
    small = fleet.grid.size <= _MOST_GAINING_GRID and longest <= _MOST_GAINING_INTERVALS
    if not (_HAS_KERNEL and small and is_heavy(fleet, days)) or reuses_bases(fleet, window):
        return 1
    return _CURVED_KERNEL_GAIN if curved else _KERNEL_GAIN
