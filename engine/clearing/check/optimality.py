"""The true program's optimality conditions, in the market's own terms.

Written apart from the solvers and their matrices, so that it can catch their mistakes.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Indices
from ...errors import SolverError
from ...system.fleet import Fleet
from ...system.grid import sum_by_bus
from ..window import Plan, Window
from .kirchhoff import Kirchhoff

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
        self.fleet, self.least_size = fleet, _RESOLUTION * fleet.typical_mw
        self.price_size = max(fleet.curves.largest_price, fleet.end_values.largest, fleet.price_unit)
        self.leg_size = np.clip(np.maximum(fleet.most_mw, -fleet.least_mw), self.least_size, fleet.typical_mw)
        self.kirchhoff = Kirchhoff(fleet.grid) if fleet.grid.size else None

    def residuals(self, window: Window, plan: Plan, times: Indices | None = None) -> Residuals:
        """`times`, as [day, node], lets windows with different starts be checked as days of one."""
        trial = Trial(self, window, plan, window.times if times is None else times)
        for conditions in (*CONDITIONS, _bids, _storage):
            conditions(trial, self.fleet, window, plan)
        return Residuals(_largest(trial.equations), _largest(trial.regrets))


class Trial:
    """One answer's misses. A constraint adds its own, and takes its dual off `paid` or `held`."""

    def __init__(self, check: Check, window: Window, plan: Plan, times: Indices) -> None:
        fleet, self.check, self.times = check.fleet, check, times
        self.equations, self.regrets = list[Floats](), list[Floats]()
        self.traded = np.abs(plan.power).sum(axis=2) + plan.shortage + plan.surplus + check.least_size
        self.paid = plan.leg_prices(fleet) * fleet.direction  # for one more MW of each leg
        # For one more MWh held at the end of each node:
        self.held = window.tree.next_less_own(plan.soc_price, fleet.kept if fleet.leaks else None)

    def at_best(
        self, amount: Floats, margin: Floats, low: Floats | float, high: Floats | float, size: Floats | float
    ) -> None:
        """`amount` must be within its limits, and at the one that its margin pulls it to."""
        pulled = margin * (size / self.check.price_size)
        pulled += amount
        np.minimum(np.maximum(pulled, low, out=pulled), high, out=pulled)
        pulled -= amount
        self.regrets.append(np.abs(pulled, out=pulled).max(axis=(0, 1)) / size)


def _balance(trial: Trial, fleet: Fleet, window: Window, plan: Plan) -> None:
    supplied = fleet.net_output(plan.power) + plan.shortage - plan.surplus
    trial.equations.append((supplied - window.node_demand) / trial.traded)
    floor, cap = (limit[..., None] for limit in window.price_limits(fleet))
    price = plan.bus_price
    trial.at_best(plan.bus_shortage, price - cap, 0.0, np.inf, fleet.typical_mw)
    trial.at_best(plan.bus_surplus, floor - price, 0.0, np.inf, fleet.typical_mw)


def _lines(trial: Trial, fleet: Fleet, window: Window, plan: Plan) -> None:
    check, grid, demand = trial.check, fleet.grid, window.node_demand
    if check.kirchhoff is None:
        return
    shares, price, traded = grid.share_profile.at(trial.times), plan.bus_price, trial.traded
    flow, line_price = (values.reshape(demand.size, -1) for values in (plan.flow, plan.line_price))
    inflow, passing = (values.reshape(price.shape) for values in check.kirchhoff.inflow(flow))
    left = sum_by_bus(plan.power * fleet.direction, fleet.leg_bus, price.shape[-1]) + inflow
    left, load = left + plan.bus_shortage - plan.bus_surplus, demand[..., None] * shares
    trial.equations += [
        (left - load) / (passing + np.abs(load) + check.least_size + _RESOLUTION * traded[..., None]),
        (plan.bus_shortage.sum(axis=2) - plan.shortage) / traded,
        (plan.bus_surplus.sum(axis=2) - plan.surplus) / traded,
        check.kirchhoff.loop_misses(flow, check.least_size),
    ]
    least, most = (np.tile(limit, (demand.shape[1], 1)) for limit in (grid.least_flow, grid.most_flow))
    least[: window.settled_steps], most[: window.settled_steps] = -np.inf, np.inf
    size = np.clip(np.maximum(grid.most_flow, -grid.least_flow), check.least_size, fleet.typical_mw)
    trial.at_best(plan.flow, plan.line_price, least, most, size)
    trial.regrets.append((plan.congestion_price * shares).sum(axis=2) / check.price_size)
    trial.regrets += check.kirchhoff.price_misses(
        price.reshape(demand.size, -1), line_price, check.price_size
    )


def _ramps(trial: Trial, fleet: Fleet, window: Window, plan: Plan) -> None:
    ramp = window.tree.change(plan.power[..., fleet.generation], window.output_before)
    fall, rise = (np.tile(limit, (window.tree.nodes, 1)) for limit in (-fleet.ramp_down, fleet.ramp_up))
    free = np.isnan(window.output_before[0])
    ramp[:, 0, free], fall[0, free], rise[0, free] = 0.0, -np.inf, np.inf
    trial.at_best(ramp, plan.ramp_dual, fall, rise, trial.check.leg_size[fleet.generation])


def _reserves(trial: Trial, fleet: Fleet, window: Window, plan: Plan) -> None:
    names = "reserve_mw", "shortfall_mw", "reserve_price", "headroom_price", "backing_price"
    for number, product in enumerate(fleet.products):
        award, shortfall, price, headroom, backing = (plan.further[name][:, :, number] for name in names)
        held, size = award.sum(axis=2) + shortfall, fleet.per_unit(trial.check.leg_size)
        margin, required = price[..., None] - headroom, product.required(trial.times)
        if window.reserve_paid is None:
            trial.equations.append((held - required) / (required + trial.check.least_size))
        else:
            margin, required = margin + window.reserve_paid[:, :, number], 0 * required
        trial.at_best(held, -price, required, np.inf, fleet.typical_mw + required.max())
        trial.at_best(shortfall, price - product.shortfall_price, 0.0, np.inf, fleet.typical_mw)
        moved = product.sign * fleet.per_unit(plan.power * fleet.direction) + award
        trial.at_best(moved, headroom, -np.inf, product.headroom(trial.times), size)
        trial.paid -= product.sign * fleet.direction * headroom[..., fleet.owner]
        edge = -fleet.min_mwh if product.sign > 0 else fleet.max_mwh
        needed = product.backing * award[..., fleet.discharge] - product.sign * plan.soc
        mwh = size[fleet.discharge] * (fleet.hours + product.backing) + _ROUNDING * plan.soc.max(axis=(0, 1))
        trial.at_best(needed, backing, -np.inf, edge, mwh)
        trial.held += product.sign * backing
        margin[..., fleet.discharge] -= backing * (product.backing / fleet.hours)
        trial.at_best(award, margin, 0.0, product.most_mw, size)


# Bids and storage are judged after these, at the margins that they leave.
CONDITIONS: list[Callable[[Trial, Fleet, Window, Plan], None]] = [_balance, _lines, _ramps, _reserves]


def _bids(trial: Trial, fleet: Fleet, window: Window, plan: Plan) -> None:
    curves, size, fill = fleet.curves, trial.check.leg_size, fleet.curves.fill(plan.power)
    paid = trial.paid if window.extra_cost is None else trial.paid - window.extra_cost
    margin = curves.per_step(paid) - curves.bids.at(trial.times)
    if curves.curved:
        margin -= 2 * curves.quadratic * fill
    trial.at_best(fill, margin, curves.least, fleet.widths_at(trial.times), curves.per_step(size))
    if curves.stepped:
        trial.regrets.append(_worst(curves.per_leg(fill) - plan.power) / size)


def _storage(trial: Trial, fleet: Fleet, window: Window, plan: Plan) -> None:
    power = np.maximum(trial.check.leg_size[fleet.discharge], trial.check.leg_size[fleet.charge])
    size = power * fleet.hours + _ROUNDING * plan.soc.max(axis=(0, 1))
    stored = (
        plan.power[..., fleet.charge] * fleet.charge_efficiency
        - plan.power[..., fleet.discharge] / fleet.discharge_efficiency
    )
    change = window.tree.change(plan.soc, window.soc_before, fleet.kept if fleet.leaks else None)
    trial.equations.append(_worst(change - fleet.hours * stored) / size)
    if window.end_value is not None:
        trial.held[:, window.tree.last] += window.end_value[:, None]
    trial.at_best(plan.soc, trial.held, fleet.min_mwh, fleet.max_mwh, size)


def _worst(misses: Floats) -> Floats:
    """Over the days and intervals."""
    return np.maximum(misses.max(axis=(0, 1)), -misses.min(axis=(0, 1)))


def _largest(arrays: list[Floats]) -> float:
    # NumPy's max passes a NaN on, where Python's could drop it.
    return float(np.array([np.abs(array).max(initial=0.0) for array in arrays]).max())
