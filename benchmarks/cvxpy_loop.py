"""The usual baseline: cvxpy problems, compiled once and solved again with new parameters."""

from __future__ import annotations

from typing import Any

import cvxpy as cp
import numpy as np

from engine import Case, InputError
from engine.arrays import Floats

from .baseline import Baseline

_CLARABEL: dict[str, Any] = {
    "solver": "CLARABEL",
    "tol_gap_abs": 1e-12,
    "tol_gap_rel": 1e-12,
    "tol_feas": 1e-11,
}


class CvxpyLoop(Baseline):
    """For one bus with a repeating profile, a battery, and ramp limits on every generator."""

    def __init__(self, case: Case) -> None:
        super().__init__(case)
        if case.products:
            raise InputError("the cvxpy loop takes no reserves")
        self.demand = cp.Parameter(case.window)
        self.first = cp.Parameter(self.fleet.generator_count), cp.Parameter(self.fleet.generator_count)
        self.stored = cp.Parameter(self.fleet.storage_count)
        self.power, self.soc, self.limits = self._units(case.window, *self.first, self.stored)
        shortage, surplus = cp.Variable(case.window, nonneg=True), cp.Variable(case.window, nonneg=True)
        self.balance = self.power @ self.fleet.direction + shortage - surplus == self.demand
        cost = cp.sum(self.power @ self.cost + case.price_cap * shortage - case.price_floor * surplus)
        cost += self._curves(self.power) - self.soc[-1] @ self.end_value / case.hours
        self.window = cp.Problem(cp.Minimize(cost), [self.balance, *self.limits])

        self.margin = cp.Parameter((case.intervals, len(self.cost)))
        start = (*self._reach(self.fleet.initial_mw), self.fleet.initial_mwh)
        self.schedule, _, limits = self._units(case.intervals, *start)
        profit = cp.sum(cp.multiply(self.margin, self.schedule)) - self._curves(self.schedule)
        self.schedules = cp.Problem(cp.Maximize(profit), limits)
        self.options = _CLARABEL if self.fleet.curves.curved else {"solver": "HIGHS"}

    def solve_windows(self, demand: Floats, state: Floats) -> tuple[Floats, ...]:
        fleet, answers = self.fleet, []
        for forecast, before in zip(demand, state, strict=True):
            self.demand.value, self.stored.value = forecast, before[fleet.discharge]
            self.first[0].value, self.first[1].value = self._reach(before[fleet.generation])
            cost = self.window.solve(**self.options)
            down_in, up_in, down, up, carry = (limit.dual_value for limit in self.limits[:5])
            prices = -self.balance.dual_value[0], (up[0] - down[0]) - (up_in - down_in), fleet.hours * carry
            answers.append((cost, self.power.value[0], self.soc.value[0], *prices))
        cost, power, soc, lmp, ramp_price, soc_price = map(np.array, zip(*answers, strict=True))
        lmp = lmp[:, None]
        return fleet.hours * cost, power, soc, lmp, self.leg_prices(lmp, ramp_price, soc_price)

    def best_schedules(self, margin: Floats) -> Floats:
        best = np.empty(margin.shape)
        for day, margins in enumerate(margin):
            self.margin.value = margins
            self.schedules.solve(**self.options)
            best[day] = self.schedule.value
        return best

    def _curves(self, power: Any) -> Any:
        return cp.sum(cp.square(power) @ self.quadratic) if self.fleet.curves.curved else 0.0

    def _reach(self, output: Floats) -> tuple[Floats, Floats]:
        """The first interval's ramp limits. For a free start (NaN) they lie outside the unit's range."""
        fleet = self.fleet
        lowest, highest = output - fleet.ramp_down, output + fleet.ramp_up
        return np.fmax(lowest, fleet.min_mw - 1.0), np.fmin(highest, fleet.max_mw + 1.0)

    def _units(self, length: int, lowest: Any, highest: Any, stored: Any) -> tuple[Any, Any, list[Any]]:
        fleet = self.fleet

        def between(low: Floats, high: Floats) -> cp.Variable:
            bounds = [np.tile(low, (length, 1)), np.tile(high, (length, 1))]
            return cp.Variable((length, len(low)), bounds=bounds)

        power, soc = between(self.least, self.most), between(fleet.min_mwh, fleet.max_mwh)
        output = power[:, fleet.generation]
        gained = fleet.hours * (
            power[:, fleet.charge] @ np.diag(fleet.charge_efficiency)
            - power[:, fleet.discharge] @ np.diag(1 / fleet.discharge_efficiency)
        )
        limits = [
            output[0] >= lowest,
            output[0] <= highest,
            output[:-1] - output[1:] <= np.tile(fleet.ramp_down, (length - 1, 1)),
            output[1:] - output[:-1] <= np.tile(fleet.ramp_up, (length - 1, 1)),
            soc[0] == stored + gained[0],
            soc[1:] == soc[:-1] + gained[1:],
        ]
        return power, soc, limits
