"""The window program once more, written as its equations read. It shares no matrix code.

The network is in angle form here, so that it can check the shift factors of the working solver.
"""

from __future__ import annotations

import signal
from collections.abc import Callable
from typing import Any

import cvxpy as cp
import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ...arrays import Floats, Indices, clip
from ...errors import SolverError
from ...system.fleet import Fleet
from ...system.products import Product
from ..window import Plan, Window

_OPTIONS: dict[str, dict[str, Any]] = {
    "HIGHS": {"primal_feasibility_tolerance": 1e-9, "dual_feasibility_tolerance": 1e-9, "warm_start": False},
    # HiGHS's quadratic solver bends the objective, which moves prices in their fifth digit.
    "CLARABEL": {"tol_gap_abs": 1e-14, "tol_gap_rel": 1e-14, "tol_feas": 1e-12, "warm_start": False},
    "SCS": {"eps_abs": 1e-9, "eps_rel": 1e-9, "max_iters": 200_000},
}
_SCS_INTERRUPTED = -5
_VAST = 1e4  # times the market's flows
_MOST_COMPILED_ONCE = 1_500  # bid steps and buses; compiling for parameters takes memory as their square

Reader = Callable[[], dict[str, Floats]]  # of one day's part of the plan, once it is solved


class CvxpySolver:
    """Solves each day's window with `backend`, HIGHS or SCS. It knows no tie rule."""

    def __init__(self, fleet: Fleet, backend: str) -> None:
        self.fleet, self.backend = (
            fleet,
            "CLARABEL" if backend == "HIGHS" and fleet.curves.curved else backend,
        )
        self.tolerance = 1e-3 if backend == "SCS" else 1e-5
        self._shape: tuple[object, ...] = ()

    def solve(self, window: Window) -> Plan:
        tree = window.tree
        shape = tree.length, tree.paths, window.settled_steps, np.isnan(window.output_before[0]).tobytes()
        if self._shape != shape:
            self._shape, self._model = shape, Model(self.fleet, window)
        model, days = self._model, []
        for day in range(len(window.demand)):
            model.open(window.on_days(np.array([day])))
            self._run(model.problem)
            days.append({name: values for read in model.readers for name, values in read().items()})
        return Plan.of({name: np.array([day[name] for day in days]) for name in days[0]})

    def _run(self, problem: cp.Problem) -> None:
        """`problem.solve`, less its warning of an inaccurate answer, which the optimality check judges.

        A filter for that warning would be shared by every thread.
        """
        options = dict(_OPTIONS[self.backend])
        warm_start = options.pop("warm_start", True)
        large = self._model.size > _MOST_COMPILED_ONCE
        try:
            with np.errstate(all="ignore"):
                # The backend that cvxpy 1.9 picks for many parameters fails on this model.
                data, chain, inverse = problem.get_problem_data(
                    self.backend, canon_backend="SCIPY", ignore_dpp=large, solver_opts=options
                )
                answer = chain.solve_via_data(problem, data, warm_start, solver_opts=options)
                if self.backend == "SCS" and answer["info"]["status_val"] == _SCS_INTERRUPTED:
                    signal.raise_signal(signal.SIGINT)  # SCS took the user's Ctrl-C for itself
                problem.unpack(chain.invert(answer, inverse))
        except (cp.SolverError, ValueError):
            raise SolverError(f"{self.backend} failed under cvxpy") from None
        if problem.status not in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE):
            raise SolverError(f"{self.backend} ended with: {problem.status}")


class Model:
    """Built once for a window's shape; then only its parameters change. Rows are the tree's nodes.

    Each of FAMILIES adds its constraints and its hourly cost, in the solvers' units, and gives their reader.
    """

    power: cp.Expression  # [node, leg]
    soc: cp.Expression  # [node, battery], counted from the fleet's `soc_origin`

    def __init__(self, fleet: Fleet, window: Window) -> None:
        self.fleet, self.window, self.tree, self.nodes = fleet, window, window.tree, window.tree.nodes
        self.size = self.nodes * (len(fleet.curves.leg) + len(fleet.grid.bus_names))
        self.constraints, self.costs, self.injected = list[Any](), list[Any](), list[Any]()
        self._parameters: list[tuple[cp.Parameter, Callable[[Window], Floats]]] = []
        self.readers = [family(self, fleet) for family in FAMILIES]
        self.problem = cp.Problem(cp.Minimize(fleet.hours * sum(self.costs)), self.constraints)

    def open(self, window: Window) -> None:
        """Take up a window of one day."""
        self.window = window
        for parameter, value in self._parameters:
            parameter.value = value(window)

    def given(
        self, value: Callable[[Window], Floats], shape: tuple[int, ...], unit: float = 0.0
    ) -> cp.Parameter:
        """MW, or another `unit`, that change with the window."""
        scale = unit or self.fleet.power_unit
        self._parameters.append((cp.Parameter(shape), lambda now: np.broadcast_to(value(now), shape) / scale))
        return self._parameters[-1][0]

    def pay(self, price: Callable[[Window], Floats], amount: cp.Expression) -> None:
        """Add the expected cost of amount[node, item] at that price."""
        weight = self.tree.probability[:, None] * np.ones(amount.shape)
        flat = self.given(lambda now: (weight * price(now)).ravel(), (amount.size,), self.fleet.price_unit)
        self.costs.append(flat @ cp.vec(amount, order="C"))

    def require(self, constraint: Any) -> Callable[[], Floats]:
        """Gives a reader of its dual, as [node, item]."""
        self.constraints.append(constraint)
        return lambda: self._prices(constraint.dual_value)

    def limit(self, amount: cp.Expression, up: Floats, down: Floats) -> Callable[[], Floats]:
        """−down ≤ amount ≤ up in MW, where these are finite. Gives a reader of the net dual."""
        flat, limits = cp.vec(amount, order="C"), []
        for sign, limit in ((1.0, up), (-1.0, down)):
            if len(where := np.flatnonzero(np.isfinite(limit))):
                limits.append((sign, where, sign * flat[where] <= limit.flat[where] / self.fleet.power_unit))
        self.constraints += [constraint for _, _, constraint in limits]

        def dual() -> Floats:
            duals = np.zeros(amount.shape)
            for sign, where, constraint in limits:
                duals.flat[where] += sign * constraint.dual_value
            return self._prices(duals)

        return dual

    def mw(self, amount: cp.Expression) -> Floats:
        return self.fleet.power_unit * np.asarray(amount.value)

    def each_node(self, values: Floats) -> Floats:
        return np.tile(values, (self.nodes, 1))

    def previous(self, values: cp.Expression, before: Callable[[Window], Floats]) -> cp.Expression:
        first = self.given(before, (1, values.shape[1]))
        return first if self.nodes == 1 else cp.vstack([first, values[self.tree.parent]])

    def _prices(self, duals: Any) -> Floats:
        """In $/MWh, given that the node's path comes true."""
        weight = self.fleet.hours * self.tree.probability[:, None]
        return self.fleet.price_unit * np.reshape(duals, (self.nodes, -1)) / weight


def _offers(model: Model, fleet: Fleet) -> Reader:
    curves, step = fleet.curves, cp.Variable((model.nodes, len(fleet.curves.leg)))
    model.power = step @ _picks(curves.leg, len(fleet.legs))
    width: Any = model.each_node(curves.width / fleet.power_unit)
    if fleet.upper_limits.varies:
        width = model.given(lambda now: fleet.widths_at(now.times), step.shape)
    model.constraints += [step >= model.each_node(curves.least / fleet.power_unit), step <= width]
    at_buses = sparse.diags_array(fleet.direction) @ _picks(fleet.leg_bus, len(fleet.grid.bus_names))
    model.injected.append(model.power @ at_buses)

    def bids(now: Window) -> Floats:
        return curves.bids.at(now.times) + (
            0.0 if now.extra_cost is None else curves.per_step(now.extra_cost[0])
        )

    model.pay(bids, step)
    if curves.curved:
        curvature = curves.quadratic * fleet.power_unit / fleet.price_unit
        model.costs.append(model.tree.probability @ cp.square(step) @ curvature)
    return lambda: {
        "power": clip(model.mw(model.power), fleet.least_mw, fleet.upper_limits.at(model.window.times))
    }


def _ramps(model: Model, fleet: Fleet) -> Reader:
    if not fleet.generator_count:
        return lambda: dict.fromkeys(("ramp_dual", "ramp_price"), np.zeros((model.nodes, 0)))
    output, free = model.power[:, fleet.generation], np.isnan(model.window.output_before[0])
    up, down = model.each_node(fleet.ramp_up), model.each_node(fleet.ramp_down)
    up[0, free] = down[0, free] = np.inf
    dual = model.limit(
        output - model.previous(output, lambda now: np.nan_to_num(now.output_before)), up, down
    )
    return lambda: {"ramp_dual": dual(), "ramp_price": model.tree.next_less_own(dual()[None])[0]}


def _stored_energy(model: Model, fleet: Fleet) -> Reader:
    if not fleet.storage_count:
        return lambda: dict.fromkeys(("soc", "soc_price"), np.zeros((model.nodes, 0)))
    model.soc = soc = cp.Variable((model.nodes, fleet.storage_count))
    before = model.previous(soc, lambda now: now.soc_before - fleet.soc_origin)
    stored = cp.multiply(model.each_node(fleet.charge_efficiency), model.power[:, fleet.charge])
    drawn = model.power[:, fleet.discharge] / model.each_node(fleet.discharge_efficiency)
    dual = model.require(
        soc == cp.multiply(model.each_node(fleet.kept), before) + fleet.hours * (stored - drawn)
    )
    least, most = (model.each_node(mwh - fleet.soc_origin) for mwh in (fleet.min_mwh, fleet.max_mwh))
    model.limit(soc, most, -least)
    at_end = (model.tree.step == model.tree.length - 1)[:, None] / fleet.hours
    model.pay(lambda now: 0.0 * at_end if now.end_value is None else -now.end_value * at_end, soc)
    return lambda: {
        "soc": clip(model.mw(soc) + fleet.soc_origin, fleet.min_mwh, fleet.max_mwh),
        "soc_price": fleet.hours * dual(),
    }


def _lines(model: Model, fleet: Fleet) -> Reader:
    """reactance · flow = θ_from − θ_to − shift"""
    grid, buses = fleet.grid, len(fleet.grid.bus_names)
    if not grid.line_names:
        return lambda: dict.fromkeys(("flow", "line_price"), np.zeros((model.nodes, 0)))
    flow = cp.Variable((model.nodes, len(grid.line_names)))
    # "No limit" written as 1e9 would swamp an interior-point method. The check still holds it.
    forward, reverse = (
        model.each_node(np.where(mw > _VAST * fleet.typical_mw, np.inf, mw))
        for mw in (grid.most_flow, -grid.least_flow)
    )
    forward[: model.window.settled_steps] = reverse[: model.window.settled_steps] = np.inf
    dual, leaves = (
        model.limit(flow, forward, reverse),
        _picks(grid.from_bus, buses) - _picks(grid.to_bus, buses),
    )
    if len(wired := np.flatnonzero(~grid.is_link)):
        angle, typical = cp.Variable((model.nodes, buses)), np.median(np.abs(grid.reactance[wired]))
        drop = cp.multiply(model.each_node(grid.reactance[wired] / typical), flow[:, wired])
        shift = model.each_node(grid.shift[wired] / (typical * fleet.power_unit))
        _, island = connected_components(leaves[wired].T @ leaves[wired] != 0)
        references = np.unique(island, return_index=True)[1]
        model.constraints += [drop == angle @ leaves[wired].T - shift, angle[:, references] == 0]
    model.injected.append(-flow @ leaves)
    return lambda: {"flow": clip(model.mw(flow), -reverse, forward), "line_price": dual()}


def _balance(model: Model, fleet: Fleet) -> Reader:
    shares, shape = fleet.grid.share_profile, (model.nodes, len(fleet.grid.bus_names))
    shortage, surplus = cp.Variable(shape, nonneg=True), cp.Variable(shape, nonneg=True)
    load = model.given(lambda now: now.node_demand.T * shares.at(now.times), shape)
    dual = model.require(sum(model.injected) + shortage - surplus == load)
    model.pay(lambda now: now.price_limits(fleet)[1].T, shortage)
    model.pay(lambda now: -now.price_limits(fleet)[0].T, surplus)

    def read() -> dict[str, Floats]:
        price, short, spare = -dual(), np.maximum(model.mw(shortage), 0.0), np.maximum(model.mw(surplus), 0.0)
        energy = (price * shares.at(model.window.times)).sum(axis=1)
        by_bus = {"congestion_price": price - energy[:, None], "bus_shortage": short, "bus_surplus": spare}
        return by_bus | {"energy_price": energy, "shortage": short.sum(axis=1), "surplus": spare.sum(axis=1)}

    return read


def _reserves(model: Model, fleet: Fleet) -> Reader:
    readers = [_product(model, fleet, product) for product in fleet.products]

    def read() -> dict[str, Floats]:
        parts = [one() for one in readers]
        return {
            name: np.stack([part[name] for part in parts], axis=1) for first in parts[:1] for name in first
        }

    return read


def _product(model: Model, fleet: Fleet, product: Product) -> Reader:
    award, shortfall = (
        cp.Variable((model.nodes, len(fleet.names))),
        cp.Variable((model.nodes, 1), nonneg=True),
    )
    model.limit(award, model.each_node(product.most_mw), np.zeros(award.shape))
    required = model.given(lambda now: product.required(now.times)[:, None], shortfall.shape)
    price = model.require(cp.sum(award, axis=1, keepdims=True) + shortfall == required)
    model.pay(lambda _: np.array(product.shortfall_price), shortfall)
    output = model.power @ (sparse.diags_array(fleet.direction) @ _picks(fleet.owner, len(fleet.names)))
    room = model.given(lambda now: product.headroom(now.times), award.shape)
    headroom, backing = model.require(product.sign * output + award <= room), None
    if fleet.storage_count:
        edge = model.each_node((fleet.min_mwh if product.sign > 0 else fleet.max_mwh) - fleet.soc_origin)
        needed = cp.multiply(model.each_node(product.backing), award[:, fleet.discharge])
        backing = model.require(needed <= product.sign * (model.soc - edge / fleet.power_unit))
    return lambda: {
        "reserve_mw": clip(model.mw(award), 0.0, product.most_mw),
        "shortfall_mw": np.maximum(model.mw(shortfall)[:, 0], 0.0),
        "reserve_price": np.maximum(-price()[:, 0], 0.0),  # where nothing is required, any lower is as good
        "headroom_price": headroom(),
        "backing_price": fleet.hours * backing() if backing else np.zeros((model.nodes, 0)),
    }


FAMILIES: list[Callable[[Model, Fleet], Reader]] = [
    _offers,
    _ramps,
    _stored_energy,
    _lines,
    _balance,
    _reserves,
]


def _picks(columns: Indices, count: int) -> sparse.csr_array:
    """One row for each of `columns`, with a 1 there."""
    return sparse.eye_array(count, format="csr")[columns]
