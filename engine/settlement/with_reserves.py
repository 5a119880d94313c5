"""LOC where a unit chooses energy and reserve together."""

from __future__ import annotations

import numpy as np

from ..arrays import Floats
from ..clearing.check.optimality import require_optimal
from ..clearing.exact import is_heavy
from ..clearing.methods.highs_model import HighsModel
from ..clearing.program import Program
from ..clearing.solver import Solver
from ..clearing.ties import snap
from ..clearing.window import Plan, Window
from ..pricing import Prices
from ..system.fleet import Fleet
from .opportunity import lost_opportunity_cost, self_scheduling_window


def loc_of(fleet: Fleet, plan: Plan, prices: Prices, units: list[int] | None = None) -> Floats:
    """LOC in $ as [day, unit], of all units or of those given, in the fleet's order."""
    price, power, further = np.broadcast_to(prices.of_legs(fleet), plan.power.shape), plan.power, plan.further
    if not fleet.products:
        if units is not None:
            fleet, power, price = (
                fleet.only(units),
                power[..., (legs := fleet.legs_of(units))],
                price[..., legs],
            )
        return lost_opportunity_cost(fleet, power, price)
    award = further["reserve_mw"]
    paid = np.broadcast_to(prices.of_reserve(plan), award.shape)
    bound = _upper_bound(fleet, plan, price, paid)
    unsolved = bound > fleet.negligible_money
    if units is not None:
        unsolved &= np.isin(np.arange(len(fleet.names)), units)
    most = np.array([product.most_mw for product in fleet.products])
    trades_reserve = ((paid * most > 0) | (paid * award != 0)).any(axis=(1, 2))
    loc = np.where(unsolved, lost_opportunity_cost(fleet, power, price, unsolved & ~trades_reserve), bound)
    for unit in np.flatnonzero((unsolved & trades_reserve).any(axis=0)).tolist():
        days, legs = np.flatnonzero((unsolved & trades_reserve)[:, unit]), fleet.legs_of([unit])
        alone, its = fleet.only([unit]), paid[days][..., [unit]]
        followed, earns = power[days][..., legs], price[days][..., legs] * alone.direction
        best = _best(alone, self_scheduling_window(alone, earns, its), is_heavy(fleet, len(power)))
        dearer = alone.curves.hourly_cost(best.power) - alone.curves.hourly_cost(followed)
        gain = (earns * (best.power - followed) - dearer).sum(axis=(1, 2))
        gain += (its * (best.further["reserve_mw"] - award[days][..., [unit]])).sum(axis=(1, 2, 3))
        loc[days, unit] = np.maximum(fleet.hours * gain, 0.0)
    return loc if units is None else loc[:, sorted(units)]


def _best(alone: Fleet, window: Window, heavy: bool) -> Plan:
    """Any best schedule gives the LOC. Without the tie rules a linear one takes a fifth of the time."""
    job = f"the self-schedule of {alone.names[0]!r}"
    if alone.curves.curved:
        return Solver(alone, job=job, heavy=heavy).solve(window)
    program = Program(alone, window.length)
    bounds, model = program.bounds(window), HighsModel(program.matrix, only_costs_change=True)
    rhs = program.right_hand_side(program.parameters(window)[0])
    answers = [model.solve(cost, bounds.lower, bounds.upper, rhs) for cost in program.costs(window)]
    values, reduced = map(np.array, zip(*answers, strict=True))
    plan = program.plan(snap(values, bounds.lower, bounds.upper).T, -reduced.T[program.columns :])
    return require_optimal(alone, window, plan, job)


def _upper_bound(fleet: Fleet, plan: Plan, price: Floats, paid: Floats) -> Floats:
    """Each interval alone, with headroom rented at any price that is not negative, bounds the gain.

    At the dispatch's own headroom prices, the bound is nil where a unit has nothing to regret.
    """
    rent, award = np.maximum(plan.further["headroom_price"], 0.0), plan.further["reserve_mw"]
    output, times = fleet.per_unit(plan.power * fleet.direction), np.arange(plan.power.shape[1])
    gain = np.zeros(output.shape, order="F")
    for number, product in enumerate(fleet.products):
        toll, held = rent[:, :, number], award[:, :, number]
        margin, price = paid[:, :, number] - toll, price - product.sign * toll[..., fleet.owner]
        gain += np.maximum(margin, 0.0) * product.most_mw - margin * held
        gain += toll * (product.headroom(times) - product.sign * output - held)
    nowhere = np.zeros((len(output), len(fleet.names)), bool)
    return lost_opportunity_cost(fleet, plan.power, price, nowhere) + fleet.hours * np.maximum(
        gain.sum(axis=1), 0.0
    )
