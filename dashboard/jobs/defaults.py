"""How many days a view runs when its link does not say, and how many false bids it tries.

A link must open the same figures for ever, so nothing here may change for a released case.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import inf

from engine import Case

from .budget import allowed_seconds
from .weights import memory, weight

DAYS = (1, 2, 10, 50, 100, 500, 2000, 5000)
_BOTH = ("lmp", "tlmp")


def panel_days(points: Sequence[Case], schemes: Sequence[str]) -> int:
    return _fitting(
        lambda days: sum(2 * weight(one, days, schemes) + 4 * weight(one, days) for one in points)
    )


def game_days(case: Case, schemes: Sequence[str]) -> int:
    return _fitting(lambda days: 11 * weight(case, days, schemes))


def operator_days(runs: Sequence[tuple[int, Case]]) -> int:
    return _fitting(lambda days: sum(count * weight(one, days, _BOTH) for count, one in runs), 50)


def scheme_days(case: Case, schemes: Sequence[str]) -> int:
    return _fitting(lambda days: 3 * weight(case, days, schemes))


def fan_days(case: Case) -> int:
    return _fitting(lambda days: 2.5e-3 * case.intervals + 32 * days * (case.intervals + case.window) / 4e6)


def cause_days(case: Case, by_window: Sequence[Case], errors: int) -> int:
    def both(days: int) -> float:
        splitting = 2 * weight(case, days) + weight(case, days, one_shot=True)
        return splitting + errors * sum(weight(one, days, _BOTH) for one in by_window)

    return _fitting(both, 100, 5.0)


def witness_days(case: Case) -> int:
    return _fitting(lambda days: 6 * weight(case, days))


def tie_days(case: Case) -> int:
    return _fitting(lambda days: 2 * (weight(case, days) + memory(case, days)))


def guarantee_days(case: Case) -> int:
    return _fitting(lambda days: 3 * (81 * weight(case, days) + 2 * memory(case, days)))


def guarantee_bids(case: Case, days: int) -> float:
    return (allowed_seconds() / 2 - 2 * memory(case, days)) / (9 * weight(case, days)) - 1


def _fitting(weight_of: Callable[[int], float], most_days: int = 500, most_weight: float = inf) -> int:
    room = min(most_weight, allowed_seconds() / 2)
    return max((days for days in DAYS if days <= most_days and weight_of(days) <= room), default=DAYS[0])
