"""What the baseline loops share: a plain case as arrays, the rolling loop, and the check against the engine.

A baseline does the engine's job without its tie rules and optimality checks: dispatch, R-LMP and
TLMP, and every unit's LOC under both.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np
import pandas as pd

from engine import Case, InputError, dispatch, study
from engine.arrays import Floats
from engine.clearing.window import Plan
from engine.forecasts.random_days import RandomDays
from engine.pricing import DEFAULT_SCHEMES, SCHEMES, Prices
from engine.system.fleet import Fleet

_DAYS_CHECKED = 5


class Baseline(ABC):
    """Legs are ordered as in the engine: every generator, every discharge, every charge.

    Each unit's award of each reserve product follows, as one more leg that is sold at no cost.
    """

    def __init__(self, case: Case) -> None:
        self.case, self.fleet = case, Fleet(case)
        curves, buses = self.fleet.curves, case.network.buses if case.network else ()
        constants = [*(unit.end_value for unit in case.storage), *(bus.demand_share for bus in buses)]
        constants += [terms.mw for terms in case.products.values()]
        if (
            curves.stepped
            or curves.vary
            or any(isinstance(value, tuple) for value in constants)
            or any(unit.available_mw for unit in case.generators)
            or any(unit.self_discharge_per_h for unit in case.storage)
            or case.scenarios > 1
        ):
            raise InputError("the loops take no steps, scenarios or standing loss, and no field as a list")
        fleet, units = self.fleet, np.arange(len(case.units))
        nil = np.zeros(len(fleet.products) * len(units))
        self.cost, self.quadratic = np.r_[curves.price(0, 1)[0], nil], np.r_[curves.quadratic, nil]
        self.least, self.direction = np.r_[fleet.least_mw, nil], np.r_[fleet.direction, nil + 1]
        self.most = np.concatenate([fleet.most_mw, *(product.most_mw for product in fleet.products)])
        self.owns = np.r_[fleet.owner, np.tile(units, len(fleet.products))][:, None] == units
        self.end_value = np.array([unit.end_value for unit in case.storage], dtype=float)
        self.initial = np.r_[self.fleet.initial_mw, self.fleet.initial_mwh]

    @abstractmethod
    def solve_windows(self, demand: Floats, state: Floats) -> tuple[Floats, ...]:
        """One window of each day, from state[day, unit]: outputs, then SOCs.

        Gives the window's cost, and the binding interval's power, SOC, and R-LMP and TLMP of each leg.
        """

    @abstractmethod
    def best_schedules(self, margin: Floats) -> Floats:
        """Every unit's best power at margin[day, interval, leg], in $/MWh before any quadratic cost."""

    def loc(self, power: Floats, price: Floats) -> Floats:
        margin = price * self.direction - self.cost
        best = self.best_schedules(margin)
        if self.fleet.curves.curved:
            margin = margin - self.quadratic * (best + power)
        return self.case.hours * ((best - power) * margin).sum(axis=1) @ self.owns

    def study(self, days: int) -> list[Floats]:
        """LOC as [day, unit] under R-LMP and TLMP.

        Every day's window t is solved before any window t+1, which gives the best warm starts.
        """
        random_days, state = RandomDays(self.case, range(days)), np.tile(self.initial, (days, 1))
        bound = []
        for start in range(self.case.intervals):
            _, power, soc, lmp, tlmp = self.solve_windows(random_days.forecast(start), state)
            state = np.c_[power[:, self.fleet.generation], soc]
            bound.append((power, lmp, tlmp))
        power, *prices = (np.stack(series, axis=1) for series in zip(*bound, strict=True))
        return [self.loc(power, price) for price in prices]

    def check(self, days: int, schemes: Sequence[str] = DEFAULT_SCHEMES) -> None:
        """Stop unless the engine's study of `days` agrees with this loop, on a few days spread over it.

        Windows' costs are compared from the engine's states, and LOC at its prices. Whole days cannot
        be compared, because a baseline breaks ties as it pleases.
        """
        sample = np.unique(np.linspace(0, days - 1, _DAYS_CHECKED).astype(int)).tolist()
        dispatched, state = dispatch(self.case, sample), np.tile(self.initial, (len(sample), 1))
        bound = dispatched.binding
        power, soc = bound.power, bound.soc
        for start, plan in enumerate(dispatched.plans()):
            cost = self.solve_windows(dispatched.days.forecast(start), state)[0]
            np.testing.assert_allclose(cost, self._objective(plan), rtol=1e-7, atol=1e-5)
            state = np.c_[power[:, start, self.fleet.generation], soc[:, start]]
        chunks: list[pd.DataFrame] = []
        study(self.case, days, schemes=schemes, per_day=chunks.append)
        studied = pd.concat(chunks).set_index(["scheme", "day", "unit"])["loc"].unstack()
        for scheme in schemes:
            expected = self.loc(*self._traded(bound, SCHEMES[scheme].prices(dispatched)))
            found = studied.loc[scheme].loc[sample, list(self.fleet.names)]
            np.testing.assert_allclose(found, expected, rtol=1e-7, atol=1e-5)
        # Its own duals must be right too, or its own TLMP would leave some LOC.
        np.testing.assert_allclose(self.study(len(sample))[1], 0.0, atol=1e-4)

    def leg_prices(self, lmp: Floats, ramp_price: Floats, soc_price: Floats) -> Floats:
        fleet = self.fleet
        storage = -soc_price / fleet.discharge_efficiency, -soc_price * fleet.charge_efficiency
        return lmp + np.hstack([ramp_price, *storage])

    def _traded(self, plan: Plan, prices: Prices) -> tuple[Floats, Floats]:
        """The engine's MW and prices, by leg."""
        power, price = plan.power, np.broadcast_to(prices.of_legs(self.fleet), plan.power.shape)
        if not self.fleet.products:
            return power, price
        award, flat = plan.further["reserve_mw"], (*power.shape[:2], -1)
        paid = np.broadcast_to(prices.of_reserve(plan), award.shape)
        return np.dstack([power, award.reshape(flat)]), np.dstack([price, paid.reshape(flat)])

    def _objective(self, plan: Plan) -> Floats:
        legs = slice(plan.power.shape[2])
        bids = (plan.power * (self.cost[legs] + self.quadratic[legs] * plan.power)).sum(axis=2)
        unserved = self.case.price_cap * plan.shortage - self.case.price_floor * plan.surplus
        for number, product in enumerate(self.fleet.products):
            unserved = unserved + product.shortfall_price * plan.further["shortfall_mw"][..., number]
        return self.case.hours * (bids + unserved).sum(axis=1) - plan.soc[:, -1] @ self.end_value
