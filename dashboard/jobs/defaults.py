"""How many days a view runs when its link does not say, and how many false bids it tries.

A link must open the same figures for ever, so nothing here may change for a released case. The weights were
once estimates in seconds. They are frozen, and `budget.estimate` is the one to tune.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import inf

from engine import Case
from engine.system.fleet import Fleet

from .budget import allowed_seconds

DAYS = (1, 2, 10, 50, 100, 500, 2000, 5000)
_BOTH = ("lmp", "tlmp")


def panel_days(points: Sequence[Case], schemes: Sequence[str]) -> int:
    return _fitting(
        lambda days: sum(2 * _weight(one, days, schemes) + 4 * _weight(one, days) for one in points)
    )


def game_days(case: Case, schemes: Sequence[str]) -> int:
    return _fitting(lambda days: 11 * _weight(case, days, schemes))


def operator_days(runs: Sequence[tuple[int, Case]]) -> int:
    return _fitting(lambda days: sum(count * _weight(one, days, _BOTH) for count, one in runs), 50)


def scheme_days(case: Case, schemes: Sequence[str]) -> int:
    return _fitting(lambda days: 3 * _weight(case, days, schemes))


def fan_days(case: Case) -> int:
    return _fitting(lambda days: 2.5e-3 * case.intervals + 32 * days * (case.intervals + case.window) / 4e6)


def cause_days(case: Case, by_window: Sequence[Case], errors: int) -> int:
    def weight(days: int) -> float:
        splitting = 2 * _weight(case, days) + _weight(case, days, one_shot=True)
        return splitting + errors * sum(_weight(one, days, _BOTH) for one in by_window)

    return _fitting(weight, 100, 5.0)


def witness_days(case: Case) -> int:
    return _fitting(lambda days: 6 * _weight(case, days))


def tie_days(case: Case) -> int:
    return _fitting(lambda days: 2 * (_weight(case, days) + _memory(case, days)))


def guarantee_days(case: Case) -> int:
    return _fitting(lambda days: 3 * (81 * _weight(case, days) + 2 * _memory(case, days)))


def guarantee_bids(case: Case, days: int) -> float:
    return (allowed_seconds() / 2 - 2 * _memory(case, days)) / (9 * _weight(case, days)) - 1


def _fitting(weight: Callable[[int], float], most_days: int = 500, most_weight: float = inf) -> int:
    room = min(most_weight, allowed_seconds() / 2)
    return max((days for days in DAYS if days <= most_days and weight(days) <= room), default=DAYS[0])


def _memory(case: Case, days: int) -> float:
    steps = sum(1 + len(unit.cost_steps) for unit in case.generators)
    steps += sum(2 + len(unit.discharge_steps) + len(unit.charge_steps) for unit in case.storage)
    grid = len(case.network.buses) + len(case.network.lines) if case.network else 0
    return 8 * days * case.intervals * (10 * steps + 3 * grid) / 4e6


def _weight(case: Case, days: int, schemes: Sequence[str] = (), one_shot: bool = False) -> float:
    fleet, intervals, window = Fleet(case), case.intervals, case.window_length(0)
    curves, paths = fleet.curves, case.scenarios if case.demand.forecast_error else 1
    width, factor = len(curves.leg) + fleet.storage_count + 2, 30 if curves.curved else 1

    def solve(length: float, paths: int = 1) -> float:
        columns = (1 + paths * (length - 1)) * (width + fleet.grid.size / 10)
        return factor * (150e-6 + 1.5e-6 * columns * max(1.0, length / 24) * max(1.0, columns / 20_000))

    each_unit = 5e-9 * intervals * min(intervals, 2000)
    if curves.stepped or curves.curved:
        each_unit += factor * (200e-6 + 10e-6 * intervals * max(1.0, intervals / 300))
    settling = days * len(fleet.names) * each_unit * max(len(schemes), 1) + _memory(case, 1)
    whole_days = days * 4 * solve(intervals)
    if one_shot:
        return whole_days + settling
    per_window, nodes = days * solve(window, paths), 1 + paths * (window - 1)
    rows = nodes * (len(fleet.grid.bus_names) + len(fleet.ramped) + fleet.storage_count)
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
