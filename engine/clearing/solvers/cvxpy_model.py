"""The window program once more, written as its equations read. It shares no matrix code.

The network is in angle form here, so that it can check the shift factors of the working solver.
"""

from __future__ import annotations

import signal
from typing import Any

import cvxpy as cp
import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ...arrays import Floats, Indices, by_day, clip
from ...errors import SolverError
from ..fleet import Fleet
from ..window import NetworkPlan, Plan, Window

_OPTIONS: dict[str, dict[str, Any]] = {
    "HIGHS": {"primal_feasibility_tolerance": 1e-9, "dual_feasibility_tolerance": 1e-9, "warm_start": False},
    # HiGHS's quadratic solver bends the objective, which moves prices in their fifth digit.
    "CLARABEL": {"tol_gap_abs": 1e-14, "tol_gap_rel": 1e-14, "tol_feas": 1e-12, "warm_start": False},
    "SCS": {"eps_abs": 1e-9, "eps_rel": 1e-9, "max_iters": 200_000},
}
_SCS_INTERRUPTED = -5
_VAST = 1e4  # times the market's flows
_MOST_COMPILED_ONCE = 1_500  # bid steps and buses; compiling for parameters takes memory as their square

_Limits = list[tuple[float, Indices, Any]]  # the sign, the flat positions and the constraint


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
        fleet, days, tree, times = self.fleet, len(window.demand), window.tree, window.times
        shape = tree.length, tree.paths, window.settled_steps, np.isnan(window.output_before[0]).tobytes()
        if self._shape != shape:
            self._shape, self._model = shape, _Model(fleet, window)
        model, mw, dollars = self._model, fleet.power_unit, fleet.price_unit
        bids = fleet.curves.bids.at(times) + by_day(days, tree.nodes, 1)
        if window.extra_cost is not None:
            bids += fleet.curves.per_step(window.extra_cost)
        floor, cap = (np.broadcast_to(limit, (days, tree.nodes)) for limit in window.price_limits(fleet))
        shares = fleet.grid.share_profile.at(times)
        end_value = by_day(days, fleet.storage_count) if window.end_value is None else window.end_value
        before = np.c_[np.nan_to_num(window.output_before), window.soc_before - fleet.soc_origin]
        if fleet.upper_limits.varies:
            model.width.value = fleet.widths_at(times) / mw
        answers = []
        for day, demand in enumerate(window.node_demand):
            model.bid.value = (tree.probability[:, None] * bids[day]).ravel() / dollars
            model.floor.value = tree.probability * floor[day] / dollars
            model.cap.value = tree.probability * cap[day] / dollars
            model.load.value, model.before.value = demand[:, None] * shares / mw, before[day] / mw
            if fleet.storage_count:
                model.end_value.value = end_value[day] / dollars
            self._run(model.problem)
            answers.append((*model.units(), *model.buses(), *model.lines()))
        power, soc, ramp_dual, soc_price, price, shortage, surplus, flow, line_price = map(
            np.array, zip(*answers, strict=True)
        )
        power = clip(power, fleet.least_mw, fleet.upper_limits.at(times))
        energy = (price * shares).sum(axis=2)
        totals = power, soc, shortage.sum(axis=2), surplus.sum(axis=2), energy
        plan = Plan(*totals, ramp_dual, tree.next_less_own(ramp_dual), soc_price)
        if fleet.case.network is None:
            return plan
        on_network = [price - energy[..., None], shortage, surplus, flow, line_price]
        return NetworkPlan(*plan.arrays(), *on_network)

    def _run(self, problem: cp.Problem) -> None:
        """`problem.solve`, less its warning of an inaccurate answer, which the optimality check judges.

        A filter for that warning would be shared by every thread.
        """
        options = dict(_OPTIONS[self.backend])
        warm_start = options.pop("warm_start", True)
        large = self._model.bid.size + self._model.load.size > _MOST_COMPILED_ONCE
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


class _Model:
    """Built once for a window's shape; then only its parameters change. Rows are the tree's nodes."""

    def __init__(self, fleet: Fleet, window: Window) -> None:
        self.fleet, self.tree = fleet, window.tree
        curves, h, mw, nodes = fleet.curves, fleet.hours, fleet.power_unit, self.tree.nodes
        buses = len(fleet.grid.bus_names)
        self.bid = cp.Parameter(nodes * len(curves.leg))  # times each node's probability, as are the next two
        self.floor, self.cap = cp.Parameter(nodes), cp.Parameter(nodes)
        self.load, self.width = cp.Parameter((nodes, buses)), cp.Parameter((nodes, len(curves.leg)))
        self.before = cp.Parameter(len(fleet.names))  # each generator's output, then each battery's SOC
        step = cp.Variable((nodes, len(curves.leg)))
        self.shortage, self.surplus = (cp.Variable((nodes, buses), nonneg=True) for _ in range(2))
        self.power = step @ _picks(curves.leg, len(fleet.legs))
        self.constraints = [
            step >= self._each_node(curves.least / mw),
            step <= (self.width if fleet.upper_limits.varies else self._each_node(curves.width / mw)),
        ]

        supply = self.power @ (sparse.diags_array(fleet.direction) @ _picks(fleet.leg_bus, buses))
        inflow = self._add_lines(window.settled_steps)
        self.balance = supply + inflow + self.shortage - self.surplus == self.load
        self.constraints.append(self.balance)
        self._add_ramps(~np.isnan(window.output_before[0]))
        left = self._add_storage()

        cost = self.bid @ cp.vec(step, order="C")
        cost += cp.sum(self.cap @ self.shortage - self.floor @ self.surplus)
        if curves.curved:
            cost += self.tree.probability @ cp.square(step) @ (curves.quadratic * mw / fleet.price_unit)
        self.problem = cp.Problem(cp.Minimize(h * cost - left), self.constraints)

    def _add_ramps(self, has_start: np.ndarray) -> None:
        fleet = self.fleet
        self.ramps: _Limits = []
        if fleet.generator_count:
            g = self.power[:, fleet.generation]
            up, down = self._each_node(fleet.ramp_up), self._each_node(fleet.ramp_down)
            up[0, ~has_start] = down[0, ~has_start] = np.inf
            self.ramps = self._add_limits(g - self._previous(g, self.before[fleet.generation]), up, down)

    def _add_storage(self) -> cp.Expression | float:
        """Gives the expected end value of what is left."""
        fleet, mw, last = self.fleet, self.fleet.power_unit, self.tree.last
        if not fleet.storage_count:
            return 0.0
        self.soc = soc = cp.Variable((self.tree.nodes, fleet.storage_count))
        self.end_value = cp.Parameter(fleet.storage_count)
        kept = cp.multiply(self._each_node(fleet.kept), self._previous(soc, self.before[fleet.discharge]))
        stored = cp.multiply(self._each_node(fleet.charge_efficiency), self.power[:, fleet.charge])
        drawn = self.power[:, fleet.discharge] / self._each_node(fleet.discharge_efficiency)
        self.carry = soc == kept + fleet.hours * (stored - drawn)
        self.constraints += [
            self.carry,
            soc >= self._each_node((fleet.min_mwh - fleet.soc_origin) / mw),
            soc <= self._each_node((fleet.max_mwh - fleet.soc_origin) / mw),
        ]
        return self.tree.probability[last] @ soc[last] @ self.end_value

    def _add_lines(self, settled: int) -> cp.Expression | float:
        """reactance · flow = θ_from − θ_to − shift. Gives what the lines bring to each bus."""
        grid, buses = self.fleet.grid, len(self.fleet.grid.bus_names)
        self.line_limits: _Limits = []
        if not grid.line_names:
            return 0.0
        self.flow = flow = cp.Variable((self.tree.nodes, len(grid.line_names)))
        # "No limit" written as 1e9 would swamp an interior-point method. The check still holds it.
        self.forward_mw, self.reverse_mw = (
            self._each_node(np.where(mw > _VAST * self.fleet.typical_mw, np.inf, mw))
            for mw in (grid.most_flow, -grid.least_flow)
        )
        self.forward_mw[:settled] = self.reverse_mw[:settled] = np.inf
        self.line_limits = self._add_limits(flow, self.forward_mw, self.reverse_mw)
        leaves, wired = (
            _picks(grid.from_bus, buses) - _picks(grid.to_bus, buses),
            np.flatnonzero(~grid.is_link),
        )
        if len(wired):
            angle, typical = cp.Variable((self.tree.nodes, buses)), np.median(np.abs(grid.reactance[wired]))
            drop = cp.multiply(self._each_node(grid.reactance[wired] / typical), flow[:, wired])
            shift = self._each_node(grid.shift[wired] / (typical * self.fleet.power_unit))
            _, island = connected_components(leaves[wired].T @ leaves[wired] != 0)
            references = np.unique(island, return_index=True)[1]
            self.constraints += [drop == angle @ leaves[wired].T - shift, angle[:, references] == 0]
        return -flow @ leaves

    def _add_limits(self, amount: cp.Expression, up: Floats, down: Floats) -> _Limits:
        """−down ≤ amount ≤ up, where these are finite."""
        flat, limits = cp.vec(amount, order="C"), []
        for sign, limit in ((1.0, up), (-1.0, down)):
            if len(where := np.flatnonzero(np.isfinite(limit))):
                limits.append((sign, where, sign * flat[where] <= limit.flat[where] / self.fleet.power_unit))
        self.constraints += [constraint for _, _, constraint in limits]
        return limits

    def _each_node(self, values: Floats) -> Floats:
        return np.tile(values, (self.tree.nodes, 1))

    def _previous(self, values: cp.Expression, before: cp.Expression) -> cp.Expression:
        first = cp.reshape(before, (1, -1), order="C")
        return first if self.tree.nodes == 1 else cp.vstack([first, values[self.tree.parent]])

    def units(self) -> tuple[Floats, ...]:
        """Power, SOC, and the duals of ramps and SOC."""
        fleet, mw = self.fleet, self.fleet.power_unit
        soc = soc_price = np.zeros((self.tree.nodes, 0))
        if fleet.storage_count:
            soc = clip(mw * np.asarray(self.soc.value) + fleet.soc_origin, fleet.min_mwh, fleet.max_mwh)
            soc_price = fleet.hours * self._prices(self.carry.dual_value)
        return (
            mw * np.asarray(self.power.value),
            soc,
            self._limit_prices(self.ramps, fleet.generator_count),
            soc_price,
        )

    def buses(self) -> tuple[Floats, ...]:
        """λ, shortage and surplus."""
        unserved = (self.fleet.power_unit * np.asarray(part.value) for part in (self.shortage, self.surplus))
        return -self._prices(self.balance.dual_value), *(np.maximum(mw, 0.0) for mw in unserved)

    def lines(self) -> tuple[Floats, Floats]:
        """Flows and shadow prices."""
        price = self._limit_prices(self.line_limits, len(self.fleet.grid.line_names))
        if not price.size:
            return price, price
        return clip(
            self.fleet.power_unit * np.asarray(self.flow.value), -self.reverse_mw, self.forward_mw
        ), price

    def _limit_prices(self, limits: _Limits, count: int) -> Floats:
        duals = np.zeros((self.tree.nodes, count))
        for sign, where, constraint in limits:
            duals.flat[where] += sign * constraint.dual_value
        return self._prices(duals)

    def _prices(self, duals: Any) -> Floats:
        """In $/MWh, given that the node's path comes true."""
        weight = self.fleet.hours * self.tree.probability[:, None]
        return self.fleet.price_unit * np.reshape(duals, (self.tree.nodes, -1)) / weight


def _picks(columns: Indices, count: int) -> sparse.csr_array:
    """One row for each of `columns`, with a 1 there."""
    return sparse.eye_array(count, format="csr")[columns]
