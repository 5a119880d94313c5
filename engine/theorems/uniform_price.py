"""Theorem 1: under its conditions, no uniform price removes the batteries' LOC.

On a network, a uniform price is one price for each bus.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Flags, Floats
from ..clearing.check.optimality import require_optimal
from ..clearing.methods.highs_model import HighsModel
from ..clearing.methods.tie_solver import binding_only, cheapest_plans
from ..clearing.program import Program
from ..clearing.rolling import Dispatch
from ..clearing.window import Window
from ..errors import InputError
from ..pricing import Prices
from ..progress import Progress, counted, equal_parts
from ..settlement.opportunity import lost_opportunity_cost
from ..settlement.with_reserves import loc_of
from ..system.fleet import Fleet
from .verdict import ENERGY_ALONE, Outcome, Verdict, count_of, dollars


@dataclass(frozen=True)
class BestUniformPrice:
    price: Floats  # [day, interval]; on a network, the energy price
    saving: Floats  # [day]: what the re-dispatch saves, which by duality is the least LOC
    congestion: Floats | None = None  # [day, interval, bus]

    @property
    def prices(self) -> Prices:
        return Prices(self.price, congestion=self.congestion)


def best_uniform_price(dispatch: Dispatch, progress: Progress | None = None) -> BestUniformPrice:
    """At each bus, the dual of a one-shot re-dispatch of its batteries to their realised total output.

    Where many prices are as good, this is one that is nearest to R-LMP. Like a self-schedule, the
    re-dispatch has no end value and no scenarios.
    """
    if dispatch.case.products:
        raise InputError(f"reserves: {ENERGY_ALONE}")
    fleet, price, saving = dispatch.fleet, dispatch.binding.bus_price, np.zeros(len(dispatch.demand))
    buses = np.unique(fleet.bus[fleet.discharge]).tolist()
    for bus, part in zip(buses, equal_parts(progress, len(buses)), strict=True):
        units = [unit for unit in _batteries(dispatch) if fleet.bus[unit] == bus]
        price[..., bus], saved = _redispatch(dispatch, units, price[..., bus], part)
        saving += saved
    found = uniform_prices(fleet, price)
    return BestUniformPrice(found.energy, saving, found.congestion)


def uniform_prices(fleet: Fleet, of_buses: Floats) -> Prices:
    """From one price for each [day, interval, bus]."""
    energy = (of_buses * fleet.grid.shares(0, of_buses.shape[1])).sum(axis=2)
    return Prices(energy, congestion=of_buses - energy[..., None] if fleet.case.network else None)


def _redispatch(
    dispatch: Dispatch, units: list[int], lmp: Floats, progress: Progress | None
) -> tuple[Floats, Floats]:
    """The best price for these batteries as [day, interval], and the saving of each day."""
    fleet, power = dispatch.fleet.only(units), dispatch.binding.power[..., dispatch.fleet.legs_of(units)]
    window = Window.from_start(fleet, fleet.net_output(power))
    program = Program(fleet, window.length)
    bounds, cost, model = program.bounds(window), program.costs(window)[0], HighsModel(program.matrix)
    imbalance = np.r_[program.shortage, program.surplus]
    if dispatch.solver == "highs":  # the others' dispatch is feasible only roughly, and needs the slack
        bounds.upper[imbalance] = 0.0
    parameters = program.parameters(window)
    planned, duals = np.empty((program.size, len(lmp))), np.empty((program.rows, len(lmp)))
    for day in counted(range(len(parameters)), progress):
        values, gradient, _ = cheapest_plans(
            program, model, cost, bounds, program.right_hand_side(parameters[day])
        )
        # Among the valid duals, letting 1 MW trade at R-LMP picks those with the least Σ |price − R-LMP|.
        around = binding_only(values, bounds, 0.0, 0.0)
        around.lower[imbalance], around.upper[imbalance] = 0.0, 1.0
        gradient = gradient.copy()
        gradient[imbalance] = np.r_[lmp[day], -lmp[day]] / fleet.price_unit
        _, reduced = model.solve(gradient, around.lower, around.upper, np.zeros(program.rows))
        planned[:, day], duals[:, day] = values, -reduced[program.columns :]
    plan = program.plan(planned, duals)
    # As a settled price, since the floor and the cap do not bound it.
    require_optimal(fleet, replace(window, settled_price=plan.energy_price), plan, "the best uniform price")
    saving = fleet.curves.hourly_cost(power) - fleet.curves.hourly_cost(plan.power)
    return plan.energy_price, fleet.hours * saving.sum(axis=(1, 2))


def battery_loc(dispatch: Dispatch, prices: Prices) -> Floats:
    """LOC as [day, battery]."""
    if not (units := _batteries(dispatch)):
        return np.zeros((len(dispatch.demand), 0))
    return loc_of(dispatch.fleet, dispatch.binding, prices, units)


def loc_against_price(day: Dispatch, prices: Prices, interval: int, battery: int, trials: Floats) -> Floats:
    """One day's LOC as [trial, battery], when one interval's price at that battery's bus is each trial."""
    fleet, legs = day.fleet, slice(day.fleet.discharge.start, None)
    price = np.repeat(prices.of_legs(fleet)[:1, :, legs], len(trials), axis=0)
    price[:, interval, fleet.leg_bus[legs] == fleet.bus[fleet.discharge][battery]] = trials[:, None]
    power = np.repeat(day.binding.power[:1, :, legs], len(trials), axis=0)
    return lost_opportunity_cost(fleet.only(_batteries(day)), power, price)


def uniform_price_verdict(conditions_hold: Flags, least_loc: Floats, zero: float) -> Verdict:
    """`least_loc` is the batteries' total LOC at the best price that anyone has found for each day."""
    met, days = int(conditions_hold.sum()), count_of(len(conditions_hold), "day")
    if not met:
        return Verdict(Outcome.NOT_APPLICABLE, f"No day meets the conditions, of {days} tried.")
    found, share = least_loc[conditions_hold], f"The conditions are met on {met:,} of {days}"
    if (removed := int((found <= zero).sum())) > 0:
        return Verdict(Outcome.FAILED, f"{share}, yet a single price removes all LOC on {removed:,} of them.")
    amounts = " to ".join(dict.fromkeys(map(dollars, (found.min(), found.max()))))
    return Verdict(
        Outcome.HOLDS,
        f"{share}. On each, even the best single price leaves the batteries some LOC: {amounts}.",
    )


def _batteries(dispatch: Dispatch) -> list[int]:
    return list(range(dispatch.fleet.generator_count, len(dispatch.fleet.names)))
