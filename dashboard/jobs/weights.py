"""How heavy a job is, from the case's size alone: roughly its processor seconds without the compiled kernel.

A link's defaults rest on these numbers, so they are frozen for every released case. Tune `budget.estimate`.
"""

from __future__ import annotations

from collections.abc import Sequence

from engine import Case
from engine.system.fleet import Fleet

_PER_PRODUCT = 3


def memory(case: Case, days: int) -> float:
    """For having the dispatch of this many days at once, with the arrays that settle it. 4 MB count as 1."""
    steps = sum(1 + len(unit.cost_steps) for unit in case.generators)
    steps += sum(2 + len(unit.discharge_steps) + len(unit.charge_steps) for unit in case.storage)
    grid = len(case.network.buses) + len(case.network.lines) if case.network else 0
    awards = len(case.products) * len(case.units)
    return 8 * days * case.intervals * (10 * steps + 3 * grid + 6 * awards) / 4e6


def weight(case: Case, days: int = 1, schemes: Sequence[str] = (), one_shot: bool = False) -> float:
    # Each product adds a column and a row for every unit, and LOC then needs a solver.
    return (1 + _PER_PRODUCT * len(case.products)) * _of_energy(case, days, schemes, one_shot)


def _of_energy(case: Case, days: int, schemes: Sequence[str], one_shot: bool) -> float:
    fleet, intervals, window = Fleet(case), case.intervals, case.window_length(0)
    curves, paths = fleet.curves, case.scenarios if case.demand.forecast_error else 1
    width, factor = len(curves.leg) + fleet.storage_count + 2, 30 if curves.curved else 1

    def solve(length: float, paths: int = 1) -> float:
        # Few of a network's lines ever bind, and the rest stay out of the program.
        columns = (1 + paths * (length - 1)) * (width + fleet.grid.size / 10)
        return factor * (150e-6 + 1.5e-6 * columns * max(1.0, length / 24) * max(1.0, columns / 20_000))

    # LOC: a dynamic program for flat bids, a solve for each unit and day otherwise.
    each_unit = 5e-9 * intervals * min(intervals, 2000)
    if curves.stepped or curves.curved:
        each_unit += factor * (200e-6 + 10e-6 * intervals * max(1.0, intervals / 300))
    settling = days * len(fleet.names) * each_unit * max(len(schemes), 1) + memory(case, 1)
    if case.demand.day_ahead_mw:  # each calendar day's schedule is a long program, from a cold start
        settling += days * sum(solve(len(day)) for day in case.calendar_days())
    whole_days = days * 4 * solve(intervals)
    if one_shot:
        return whole_days * (1 + ("hindsight" in schemes)) + settling
    per_window, nodes = days * solve(window, paths), 1 + paths * (window - 1)
    rows = nodes * (len(fleet.grid.bus_names) + len(fleet.ramped) + fleet.storage_count)
    # Small, steady, linear windows meet the same bases on many days.
    if rows <= 56 and nodes * width <= 400 and not (fleet.limits_vary or curves.curved):
        per_window = min(per_window, 2e-3 + per_window / 30) * max(1.0, window / 4) ** 2 * paths
    rolling = intervals * (200e-6 + per_window)
    rivals = {
        "pmp": days * intervals * solve(intervals / 2 + window),
        "cmp": days * intervals * solve(window) / 2,
        "mlmp": 2 * rolling,
        "hindsight": whole_days,
    }
    return rolling + settling + sum(rivals.get(scheme, 0.0) for scheme in schemes)
