"""The schedule behind a unit's LOC."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from ..arrays import Floats, Indices
from ..clearing.check.optimality import require_optimal
from ..clearing.methods.highs_model import HighsModel
from ..clearing.methods.tie_solver import binding_only, cheapest_plans
from ..clearing.program import Program
from ..clearing.rolling import Dispatch
from ..clearing.ties import snap
from ..clearing.window import Plan
from ..pricing import Prices
from ..system.fleet import Fleet
from .opportunity import self_scheduling_window


def self_schedule_series(dispatch: Dispatch, prices: Prices, loc: Floats, unit: int) -> dict[str, Floats]:
    """The first day's self-schedule of one unit, by the names of the JSON. `loc` is every unit's."""
    fleet, plan = dispatch.fleet, dispatch.binding
    legs, battery = fleet.legs_of([unit]), unit - fleet.generator_count
    power, soc = plan.power[0][:, legs], plan.soc[0][:, battery : battery + 1]
    award = paid = None
    if fleet.products:
        award = plan.further["reserve_mw"][0][..., [unit]]
        paid = np.broadcast_to(prices.of_reserve(plan), plan.further["reserve_mw"].shape)[0][..., [unit]]
    if loc[unit] > fleet.negligible_money:
        best = self_schedule(fleet.only([unit]), power, prices.of_legs(fleet)[0][:, legs], award, paid)
        power, soc = best.power[0], best.soc[0]
        award = best.further["reserve_mw"][0] if fleet.products else None
    series = {"mw": power[:, 0]}
    if battery >= 0:
        discharge, charge = power.T
        series = {
            "mw": discharge - charge,
            "discharge_mw": discharge,
            "charge_mw": charge,
            "soc_mwh": soc[:, 0],
        }
    if award is not None:
        series |= {
            f"reserve_{one.name}_mw": mw for one, mw in zip(fleet.products, award[..., 0].T, strict=True)
        }
    return series


def self_schedule(
    alone: Fleet, power: Floats, price: Floats, award: Floats | None = None, paid: Floats | None = None
) -> Plan:
    """Of one day's most profitable schedules, the one nearest to the dispatch power[interval, leg].

    Many schedules earn the same. Taking the nearest leaves only differences that earn something.
    With reserves, the unit was awarded award[interval, product, 1], and is `paid` likewise.
    """
    window = self_scheduling_window(
        alone, (price * alone.direction)[None], None if paid is None else paid[None]
    )
    program = Program(alone, len(power))
    bounds, rhs = program.bounds(window), program.right_hand_side(program.parameters(window)[0])
    model = HighsModel(program.matrix)
    values, gradient, best = cheapest_plans(program, model, program.costs(window)[0], bounds, rhs)
    # The duals of one best schedule prove every other.
    around = binding_only(values, bounds, 0.0, 0.0)
    duals = -model.solve(gradient, around.lower, around.upper, 0 * rhs)[1][program.columns :]

    # New rows: step − above + below = dispatch, with a cost on `above` and `below`.
    chosen, followed = program.step.ravel(), alone.curves.fill(power).ravel()
    if award is not None:
        can_hold = np.array([product.most_mw for product in alone.products]) > 0
        chosen, followed = (
            np.r_[chosen, program.column["reserve"].ravel()],
            np.r_[followed, award[:, can_hold].ravel()],
        )
    count, columns = len(chosen), program.columns
    model = HighsModel(_with_distances(program, chosen))

    def extended(original: Floats, on_distance: float) -> Floats:
        return np.r_[original[:columns], np.full(2 * count, on_distance), original[columns:], np.zeros(count)]

    values, _ = model.solve(
        extended(np.zeros(program.size), 1.0),
        extended(best.lower, 0.0),
        extended(best.upper, np.inf),
        np.r_[rhs, followed / alone.power_unit],
    )
    values = snap(values[:columns], bounds.lower[:columns], bounds.upper[:columns])
    plan = program.plan(values[:, None], duals[:, None])
    return require_optimal(alone, window, plan, f"the self-schedule of {alone.names[0]!r}")


def _with_distances(program: Program, chosen: Indices) -> sparse.csc_array:
    """Built from its entries, since scipy takes longer to stack blocks than HiGHS takes to solve them."""
    count, columns, matrix = len(chosen), program.columns, program.matrix
    kept, rows, new = matrix.indptr[columns], program.rows + count, np.arange(count)
    row = np.r_[matrix.indices[:kept], np.tile(program.rows + new, 3), np.arange(rows)]
    own = np.repeat(np.arange(columns), np.diff(matrix.indptr[: columns + 1]))
    column = np.r_[own, chosen, columns + np.arange(2 * count + rows)]
    value = np.r_[matrix.data[:kept], np.repeat([1.0, -1.0, 1.0], count), np.ones(rows)]
    return sparse.csc_array((value, (row, column)), shape=(rows, columns + 2 * count + rows))
