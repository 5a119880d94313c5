"""The tie rules, as infinitely small changes to the program. docs/model.md states them.

Each rule is a *level*: it decides only among the answers that all earlier levels leave tied. A last
level of each kind leaves no tie, so the answer is one and the same however it is found.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import cache
from typing import Any, Literal, NamedTuple

import numpy as np

from ..arrays import Floats, Indices, onto_limits
from .form import Bounds, Form

TOLERANCE = 1e-9  # in solver units, where flows are about 200 and the largest price about 1,000

# Finite stand-ins for the levels. They only guide a guess: each answer is checked level by level.
LIMIT_NUDGES, COST_NUDGES = (1e-5, 5e-7, 2e-8), (1e-4, 1e-5, 5e-9, 5e-10)


class Rule(Enum):
    """In order. A rule that no block of a program takes part in is left out of it."""

    # Among the cheapest plans, by a cost:
    STORAGE_TIMING = auto()
    ORDER_OF_NAME = auto()
    LEAST_ON_LINKS = auto()
    LINKS_BY_NAME = auto()
    AWARDS_BY_NAME = auto()
    # Among the valid prices. Widening a limit by w rewards them by −w·|its shadow price|, and raising a
    # row's right-hand side by w rewards them by w·its dual.
    LEAST_SHADOW_PRICES = auto()
    LOWEST_ENERGY_PRICE = auto()
    LOWEST_RESERVE_PRICE = auto()
    WHATEVER_IS_LEFT = auto()


class Tie(NamedTuple):
    """A block's part in a rule."""

    rule: Rule
    change: Literal["cost", "limits", "upper", "rhs"]  # "limits" widens both
    at: Indices  # variables, or rows for "rhs"
    weight: np.ndarray | float


@dataclass(frozen=True)
class Levels:
    """A program and its tie rules, as [level, variable or row]. Level 0 is the true program."""

    tie_costs: Floats  # from level 1 on, since the true costs change with the window
    lower: Floats
    upper: Floats
    rhs: Floats  # level 0 is left at zero, for each day to fill in

    @classmethod
    def of(cls, program: Any, bounds: Bounds, window: object = None) -> Levels:
        """`program` is a Form that lists its `ties` in that window."""
        ties: list[Tie] = list(program.ties(window))
        plan_rules = _in_order(tie.rule for tie in ties if tie.change == "cost")
        price_rules = _in_order(tie.rule for tie in ties if tie.change != "cost")
        costs, rhs = np.zeros((len(plan_rules), program.size)), np.zeros((1 + len(price_rules), program.rows))
        lower, upper = np.zeros((2, len(rhs), program.size))
        lower[0], upper[0] = bounds.lower, bounds.upper
        for rule, change, at, weight in ties:
            if change == "cost":
                costs[plan_rules[rule], at] = weight
            else:
                (rhs if change == "rhs" else upper)[1 + price_rules[rule], at] = weight
            if change == "limits":
                lower[1 + price_rules[rule], at] = -weight
        return cls(costs, lower, upper, rhs)

    def within(self, bounds: Bounds) -> Levels:
        """The same rules with another window's limits."""
        lower, upper = np.vstack([bounds.lower, self.lower[1:]]), np.vstack([bounds.upper, self.upper[1:]])
        return replace(self, lower=lower, upper=upper)

    @property
    def bounds(self) -> Bounds:
        return Bounds(self.lower[0], self.upper[0])

    def limit_weights(self, sizes: tuple[float, ...] = LIMIT_NUDGES) -> Floats:
        """For each level of the limits, the true ones included."""
        return spread(sizes, len(self.lower) - 1, first=1.0)

    def cost_nudge(self, program: Form, sizes: tuple[float, ...] = COST_NUDGES) -> Floats:
        nudges = spread(sizes, len(self.tie_costs)) / np.maximum(self.tie_costs.max(axis=1), 1)
        # The longer the window, the less one interval's delay is worth, and name order must stay below that.
        nudges[1] /= program.length
        return nudges @ self.tie_costs


@cache
def spread(sizes: tuple[float, ...], count: int, first: float | None = None) -> Floats:
    """`count` falling sizes: the first of those given, with larger ones before them if there are too few."""
    chosen = [*(sizes[0] * 30.0 ** np.arange(count - len(sizes), 0, -1)), *sizes[:count]]
    return np.array([*([] if first is None else [first]), *chosen])


def leading_sign(levels: Floats) -> Floats:
    """Has the sign of the first level that is not zero. Levels are the second-last axis."""
    signs = (levels > TOLERANCE).view(np.int8) - (levels < -TOLERANCE).view(np.int8)
    return 0.5 ** np.arange(levels.shape[-2]) @ signs


def snap(values: Floats, lower: Floats, upper: Floats) -> Floats:
    """Put values that are at a limit exactly on it, so that rounding cannot build up over a day."""
    return onto_limits(values, lower, upper, TOLERANCE)


def _in_order(rules: Iterable[Rule]) -> dict[Rule, int]:
    return {rule: level for level, rule in enumerate(sorted(set(rules), key=lambda rule: rule.value))}
