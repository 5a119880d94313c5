"""The true program's optimality conditions, in the market's own terms.

Written apart from the solvers and their matrices, so that it can catch their mistakes.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Indices
from ..errors import SolverError
from .fleet import Fleet
from .grid import sum_by_bus
from .kirchhoff import Kirchhoff
from .window import Plan, Window

EXACT = 1e-7  # the most that an exact method's answer may miss by
_RESOLUTION = 1e-3  # of the market's MW: no row is judged on a finer scale, which rounding would fail
_ROUNDING = 1e-7  # a vast store's SOC has no digits for its flows


@dataclass(frozen=True)
class Residuals:
    """The worst violations. Each is a fraction of its own row's MW, or of the largest offer."""

    equations: float  # power balance, power flow and SOC
    limits_and_prices: float  # a limit is broken, or someone could gain by moving at the shadow prices

    @property
    def worst(self) -> float:
        return float(np.maximum(self.equations, self.limits_and_prices))


def residuals(fleet: Fleet, window: Window, plan: Plan) -> Residuals:
    return Check(fleet).residuals(window, plan)


def require_optimal(fleet: Fleet, window: Window, plan: Plan, job: str) -> Plan:
    """For an answer that was not found by a `Solver`, which checks its own."""
    if not (worst := residuals(fleet, window, plan).worst) <= EXACT:
        raise SolverError(f"{job} was not solved: its answer misses the optimality conditions by {worst:.1e}")
    return plan


class Check:
    def __init__(self, fleet: Fleet) -> None:
        self.fleet = fleet
        self._least_size = _RESOLUTION * fleet.typical_mw
        self._price_size = max(fleet.curves.largest_price, fleet.end_values.largest, fleet.price_unit)
        self._leg_size = np.clip(
            np.maximum(fleet.most_mw, -fleet.least_mw), self._least_size, fleet.typical_mw
        )
        self._kirchhoff = Kirchhoff(fleet.grid) if fleet.case.network else None

    def residuals(self, window: Window, plan: Plan, times: Indices | None = None) -> Residuals:
        """`times`, as [day, node], lets windows with different starts be checked as days of one."""
        times = window.times if times is None else times
        parts = [check(window, plan, times) for check in (self._market, self._bids, self._storage)]
        return Residuals(*(_largest([miss for part in parts for miss in part[kind]]) for kind in range(2)))

    def _market(self, window: Window, plan: Plan, times: Indices) -> tuple[list[Floats], list[Floats]]:
        fleet, network, demand = self.fleet, plan.network, window.node_demand
        traded = np.abs(plan.power).sum(axis=2) + plan.shortage + plan.surplus + self._least_size
        equations = [(fleet.net_output(plan.power) + plan.shortage - plan.surplus - demand) / traded]
        floor, cap = (limit[..., None] for limit in window.price_limits(fleet))
        price, size = plan.bus_price, fleet.typical_mw
        shortage, surplus = (
            (plan.shortage[..., None], plan.surplus[..., None]) if network is None else network[1:3]
        )
        conditions = [
            self._regret(shortage, price - cap, 0.0, np.inf, size),
            self._regret(surplus, floor - price, 0.0, np.inf, size),
        ]
        if self._kirchhoff is None:
            return equations, conditions
        assert network is not None
        grid, buses = fleet.grid, len(fleet.grid.bus_names)
        shares, cases = grid.share_profile.at(times), demand.size
        flow, line_price = (values.reshape(cases, -1) for values in (network.flow, network.shadow_price))
        inflow, passing = (values.reshape(price.shape) for values in self._kirchhoff.inflow(flow))
        left = sum_by_bus(plan.power * fleet.direction, fleet.leg_bus, buses) + inflow + shortage - surplus
        load = demand[..., None] * shares
        equations += [
            (left - load) / (passing + np.abs(load) + self._least_size + _RESOLUTION * traded[..., None]),
            (shortage.sum(axis=2) - plan.shortage) / traded,
            (surplus.sum(axis=2) - plan.surplus) / traded,
            self._kirchhoff.loop_misses(flow, self._least_size),
        ]
        least, most = (np.tile(limit, (demand.shape[1], 1)) for limit in (grid.least_flow, grid.most_flow))
        least[: window.settled_steps], most[: window.settled_steps] = -np.inf, np.inf
        line_size = np.clip(np.maximum(grid.most_flow, -grid.least_flow), self._least_size, size)
        conditions += [
            self._regret(network.flow, network.shadow_price, least, most, line_size),
            (network.congestion_price * shares).sum(axis=2) / self._price_size,
            *self._kirchhoff.price_misses(price.reshape(cases, -1), line_price, self._price_size),
        ]
        return equations, conditions

    def _bids(self, window: Window, plan: Plan, times: Indices) -> tuple[list[Floats], list[Floats]]:
        """Each leg is where its own price puts it, and a ramp has a price only at its limit."""
        fleet, curves, tree, size = self.fleet, self.fleet.curves, window.tree, self._leg_size
        fill = curves.fill(plan.power)
        paid = plan.leg_prices(fleet) * fleet.direction
        if window.extra_cost is not None:
            paid -= window.extra_cost
        margin = curves.per_step(paid) - curves.bids.at(times)
        if curves.curved:
            margin -= 2 * curves.quadratic * fill
        ramp = tree.change(plan.power[..., fleet.generation], window.output_before)
        fall, rise = (np.tile(limit, (tree.nodes, 1)) for limit in (-fleet.ramp_down, fleet.ramp_up))
        free = np.isnan(window.output_before[0])
        ramp[:, 0, free], fall[0, free], rise[0, free] = 0.0, -np.inf, np.inf
        conditions = [
            self._regret(fill, margin, curves.least, fleet.widths_at(times), curves.per_step(size)),
            self._regret(ramp, plan.ramp_dual, fall, rise, size[fleet.generation]),
        ]
        if curves.stepped:
            conditions.append(_worst(curves.per_leg(fill) - plan.power) / size)
        return [], conditions

    def _storage(self, window: Window, plan: Plan, times: Indices) -> tuple[list[Floats], list[Floats]]:
        fleet, tree = self.fleet, window.tree
        kept = fleet.kept if fleet.leaks else None
        power = np.maximum(self._leg_size[fleet.discharge], self._leg_size[fleet.charge])
        size = power * fleet.hours + _ROUNDING * plan.soc.max(axis=(0, 1))
        stored = (
            plan.power[..., fleet.charge] * fleet.charge_efficiency
            - plan.power[..., fleet.discharge] / fleet.discharge_efficiency
        )
        equation = _worst(tree.change(plan.soc, window.soc_before, kept) - fleet.hours * stored) / size
        margin = tree.next_less_own(plan.soc_price, kept)
        if window.end_value is not None:
            margin[:, tree.last] += window.end_value[:, None]
        return [equation], [self._regret(plan.soc, margin, fleet.min_mwh, fleet.max_mwh, size)]

    def _regret(
        self, amount: Floats, margin: Floats, low: Floats | float, high: Floats | float, size: Floats | float
    ) -> Floats:
        """Zero exactly when `amount` is within its limits, and at the one that its margin pulls it to."""
        pulled = margin * (size / self._price_size)
        pulled += amount
        np.minimum(np.maximum(pulled, low, out=pulled), high, out=pulled)
        pulled -= amount
        return np.abs(pulled, out=pulled).max(axis=(0, 1)) / size


def _worst(misses: Floats) -> Floats:
    """Over the days and intervals."""
    return np.maximum(misses.max(axis=(0, 1)), -misses.min(axis=(0, 1)))


def _largest(arrays: list[Floats]) -> float:
    # NumPy's max passes a NaN on, where Python's could drop it.
    return float(np.array([np.abs(array).max(initial=0.0) for array in arrays]).max())
