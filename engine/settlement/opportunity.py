"""Lost opportunity cost: the best profit at a unit's own prices, less that of following dispatch."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..arrays import Flags, Floats, Indices, clip
from ..clearing.exact import is_heavy
from ..clearing.solver import Solver
from ..clearing.window import Window
from ..system.fleet import Fleet
from .best_paths import generator_path, storage_path

# These keep the bound, and the dynamic program, within the processor's cache.
_VALUES_PER_PASS, _VALUES_PER_BLOCK = 120_000, 25_000
# But each block steps through the whole horizon, so a long one must not leave a block to each unit.
_FEWEST_PER_BLOCK, _MOST_VALUES_PER_BLOCK = 64, 1_000_000
_LEAST_KEPT = 1e-5  # of the SOC over the horizon; the dynamic program divides by it
_UNLIMITED = 100  # times the typical MW
_ROUNDING = 4e-15  # of the largest price


def lost_opportunity_cost(fleet: Fleet, power: Floats, price: Floats, exact: Flags | None = None) -> Floats:
    """In $, as [day, unit], for power[day, interval, leg] and each leg's price. Costs are as bid.

    It counts energy alone. Where exact[day, unit] is false, it is only an upper bound.
    """
    exact = np.ones((len(power), 1), bool) if exact is None else exact
    size, price = max(1, _VALUES_PER_PASS // power[0].size), np.broadcast_to(price, power.shape)
    passes = (slice(first, first + size) for first in range(0, len(power), size))
    return np.concatenate([_of_some_days(fleet, power[days], price[days], exact[days]) for days in passes])


def _of_some_days(fleet: Fleet, power: Floats, price: Floats, exact: Flags) -> Floats:
    curves = fleet.curves
    fill = curves.fill(power)
    paid, margin = np.empty_like(power), np.empty_like(fill)
    np.multiply(price, fleet.direction, out=paid)
    np.subtract(curves.per_step(paid), curves.price(0, power.shape[1]), out=margin)
    if (curves.width - np.minimum(curves.least, 0.0)).max() > _UNLIMITED * fleet.typical_mw:
        # The last bit of a price, times a capacity that means "no limit", would look like money.
        margin *= np.abs(margin) > _ROUNDING * fleet.typical_price

    def gain(schedule: Floats) -> Floats:
        average_margin = margin - curves.quadratic * (schedule + fill) if curves.curved else margin
        return fleet.hours * fleet.per_unit(curves.per_leg(((schedule - fill) * average_margin).sum(axis=1)))

    # Without ramps and SOC limits each interval stands alone, which bounds the gain from above.
    # Where that bound is nil, dispatch is itself a best schedule and nothing is left to solve.
    width = fleet.widths_at(np.arange(power.shape[1]))
    wanted = (margin > 0) * width
    if curves.least.min() < 0:
        wanted += (margin <= 0) * curves.least
    if curves.curved:
        np.divide(margin, 2 * curves.quadratic, out=wanted, where=curves.quadratic > 0)
    best = clip(wanted, curves.least, width)
    bound = gain(best)
    linked = np.r_[fleet.ramp_limited, np.ones(fleet.storage_count, bool)]
    unsolved = (bound > fleet.negligible_money) & linked & exact
    if unsolved.any():
        _solve(fleet, paid, margin, unsolved, best)
        bound = gain(best)
    # Following dispatch is one of the schedules open to the unit.
    return np.maximum(bound, 0.0)


def imbalance_opportunity_cost(fleet: Fleet, shortage: Floats, surplus: Floats, price: Floats) -> Floats:
    """The same for shortage and surplus, counted as units, at a price between floor and cap."""
    case = fleet.case
    return case.hours * ((case.price_cap - price) * shortage + (price - case.price_floor) * surplus).sum(
        axis=1
    )


def self_scheduling_window(alone: Fleet, paid: Floats, for_reserve: Floats | None = None) -> Window:
    """A window in which no balance ties the units, and each leg earns `paid` for a MWh."""
    nothing = np.zeros(paid.shape[:2])
    if for_reserve is None and alone.products:
        for_reserve = np.zeros((*nothing.shape, len(alone.products), len(alone.names)))
    window = Window.from_start(alone, nothing, settled_price=nothing, extra_cost=-paid)
    return replace(window, reserve_paid=for_reserve)


def _solve(fleet: Fleet, paid: Floats, margin: Floats, unsolved: Flags, best: Floats) -> None:
    """Write the best schedule of each unsolved (day, unit) into best[day, interval, step]."""
    curves, generators = fleet.curves, fleet.generator_count
    steps_of_leg = np.bincount(curves.leg)
    needs_solver = fleet.per_unit(curves.per_leg(curves.quadratic)) > 0
    needs_solver[:generators] |= steps_of_leg[:generators] > 1
    needs_solver[generators:] |= fleet.kept ** best.shape[1] < _LEAST_KEPT
    for unit in np.flatnonzero(needs_solver & unsolved.any(axis=0)).tolist():
        days, legs, alone = np.flatnonzero(unsolved[:, unit]), fleet.legs_of([unit]), fleet.only([unit])
        solver = Solver(
            alone, job=f"the self-schedule of {fleet.names[unit]!r}", heavy=is_heavy(fleet, len(best))
        )
        plan = solver.solve(self_scheduling_window(alone, paid[days][..., legs]))
        steps = np.flatnonzero(np.isin(curves.leg, legs))
        best[np.ix_(days, np.arange(best.shape[1]), steps)] = alone.curves.fill(plan.power)

    unsolved = unsolved & ~needs_solver
    most = fleet.most_at(0, best.shape[1])
    for days, units in _blocks(unsolved[:, :generators], best.shape[1]):
        step = curves.first_step[units]
        limits = (fleet.min_mw, most, fleet.ramp_up, fleet.ramp_down, fleet.initial_mw)
        path = generator_path(margin[days, :, step].T.copy(), *(limit[..., units] for limit in limits))
        best[days, :, step] = path.T

    shapes = np.c_[steps_of_leg[fleet.discharge], steps_of_leg[fleet.charge]]
    for discharge_steps, charge_steps in set(map(tuple, shapes.tolist())):
        alike = unsolved[:, generators:] & (shapes == (discharge_steps, charge_steps)).all(axis=1)
        for days, batteries in _blocks(alike, best.shape[1] * (discharge_steps + charge_steps)):
            selling = curves.first_step[fleet.discharge][batteries] + np.arange(discharge_steps)[:, None]
            buying = curves.first_step[fleet.charge][batteries] + np.arange(charge_steps)[:, None]
            step = np.vstack([selling, buying])
            soc_per_mw = fleet.hours * np.vstack(
                [-1 / fleet.discharge_efficiency[batteries]] * discharge_steps
                + [fleet.charge_efficiency[batteries]] * charge_steps
            )
            worth = np.ascontiguousarray(margin[days, :, step].transpose(2, 0, 1)) / soc_per_mw
            low, high, initial = (mwh[batteries] for mwh in (fleet.min_mwh, fleet.max_mwh, fleet.initial_mwh))
            change = storage_path(
                worth,
                curves.width[step] * soc_per_mw,
                low,
                high,
                initial,
                fleet.kept[batteries] if fleet.leaks else None,
            )
            best[days, :, step] = (change / soc_per_mw).transpose(1, 2, 0)


def _blocks(chosen: Flags, values_each: int) -> Iterator[tuple[Indices, Indices]]:
    units, days = np.nonzero(chosen.T)
    values = min(max(_VALUES_PER_BLOCK, _FEWEST_PER_BLOCK * values_each), _MOST_VALUES_PER_BLOCK)
    size = max(1, values // values_each)
    for first in range(0, len(days), size):
        yield days[first : first + size], units[first : first + size]
