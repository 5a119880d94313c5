"""The window program as a matrix: the one place that knows its rows and columns.

    minimise cost·z + quadratic·z²   subject to   [A I] z = rhs,   lower ≤ z ≤ upper

Each node of the window has one block of columns and rows, with units, buses and lines in order of name,
so that the order of the file cannot matter. The objective is per hour and energy is in MW-intervals,
which takes the interval length out of the matrix and leaves every dual in $/MWh.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ... import limits
from ...arrays import Floats, Indices, onto_limits
from ...errors import InputError
from ..fleet import Fleet
from ..grid import name_ranks, ranks
from ..tree import tree_of
from ..window import Plan, Window
from .network_plan import network_plan
from .watch_list import WatchList

_LAST_BITS = 2.0**-51

Entries = tuple[Indices, Indices, Floats | float]  # rows, columns and values, which broadcast


@dataclass(frozen=True)
class Bounds:
    lower: Floats
    upper: Floats


def check_size(fleet: Fleet, length: int, paths: int = 1) -> None:
    nodes, steps = 1 + paths * (length - 1), len(fleet.curves.leg)
    buses = len(fleet.grid.bus_names) - 1
    if nodes * (steps + buses) > limits.MAX_PROGRAM_SIZE:
        raise InputError(
            f"{length:,} intervals{f' in {paths} scenarios' * (paths > 1)} of {steps:,} bid steps"
            f"{f' and {buses + 1:,} buses' * (buses > 0)} are over the limit of "
            f"{limits.MAX_PROGRAM_SIZE:,} for one program; shorten the window or the horizon"
        )


class Program:
    """Index arrays are [node, item]. A row's slack is variable `columns + row`."""

    def __init__(self, fleet: Fleet, length: int, paths: int = 1, watched: WatchList | None = None) -> None:
        check_size(fleet, length, paths)
        curves = fleet.curves
        self.fleet, self.length, self.tree = fleet, length, tree_of(length, paths)
        self.watched = watched = watched or WatchList(fleet)
        unit_rank = name_ranks(fleet.names)
        self.ramped = np.flatnonzero(fleet.ramp_limited)
        self.step_rank = ranks(unit_rank[fleet.owner[curves.leg]])
        battery_rank, buses = ranks(unit_rank[fleet.discharge]), np.arange(len(watched.buses))
        links = np.arange(len(watched.links))
        self.block_columns, columns = self._blocks(self.step_rank, battery_rank, buses, buses, links, links)
        self.step, self.soc, self.bus_shortage, self.bus_surplus, self.forward, self.backward = columns
        self.block_rows, rows = self._blocks(
            np.arange(watched.islands),
            ranks(unit_rank[self.ramped]),
            battery_rank,
            np.arange(len(watched.lines)),
        )
        self.island_row, self.ramp_row, self.soc_row, self.line_row = rows
        # Of the first bus, which without a network is the only one:
        self.shortage, self.surplus = self.bus_shortage[:, 0], self.bus_surplus[:, 0]
        self.balance_row = self.island_row[:, 0]
        self.network_row = np.hstack([self.island_row, self.line_row])
        self.columns, self.rows = self.tree.nodes * self.block_columns, self.tree.nodes * self.block_rows
        self.parameter_rows = np.concatenate([self.network_row.ravel(), self.ramp_row[0], self.soc_row[0]])

        families = [*self._network(), *self._ramps(), *self._state_of_charge(), self._slacks()]
        entries = [np.broadcast_arrays(*family) for family in families]
        row, column, value = (np.concatenate([entry[part].ravel() for entry in entries]) for part in range(3))
        self.size = self.columns + self.rows
        self.matrix = sparse.csc_array((value, (row, column)), shape=(self.rows, self.size))
        self._steady_costs: dict[bytes | None, Floats] = {}
        self._steady_effect = fleet.grid.shares(0, 1) @ watched.effect.T
        self.quadratic = np.zeros(self.size)
        probability = self.tree.probability[:, None]
        self.quadratic[self.step] = probability * curves.quadratic * fleet.power_unit / fleet.price_unit

    def _blocks(self, *places: Indices) -> tuple[int, list[Indices]]:
        """Lay these kinds of item side by side in each node's block. Gives its size, and their indices."""
        starts = np.cumsum([0, *map(len, places)])
        first = np.arange(self.tree.nodes)[:, None] * starts[-1]
        return int(starts[-1]), [first + start + place for start, place in zip(starts, places, strict=False)]

    def _network(self) -> list[Entries]:
        """λ: Σ g + Σ (D − C) + shortage − surplus + net flow in on links = demand, in each island.

        ν: the same sums weighted by a line's shift factors, plus a slack that is minus its flow.
        """
        fleet, grid, watched = self.fleet, self.fleet.grid, self.watched
        effect, leg = watched.effect, fleet.curves.leg
        at_buses = effect[:, watched.buses]
        along_links = effect[:, grid.to_bus[watched.links]] - effect[:, grid.from_bus[watched.links]]
        families: list[Entries] = []
        for columns, per_mw in (
            (self.step, effect[:, fleet.leg_bus[leg]] * fleet.direction[leg]),
            (self.bus_shortage, at_buses),
            (self.bus_surplus, -at_buses),
            (self.forward, along_links),
            (self.backward, -along_links),
        ):
            row, item = per_mw.nonzero()
            families.append((self.network_row[:, row], columns[:, item], per_mw[row, item]))
        return families

    def _ramps(self) -> list[Entries]:
        """μ: g_s − g_(s-1) + slack = 0, with −ramp_up ≤ slack ≤ ramp_down"""
        leg = self.fleet.curves.leg
        steps = np.flatnonzero(self.fleet.ramp_limited_leg[leg])
        rows, columns = self.ramp_row[:, np.searchsorted(self.ramped, leg[steps])], self.step[:, steps]
        return [(rows, columns, 1.0), (rows[1:], columns[self.tree.parent], -1.0)]

    def _state_of_charge(self) -> list[Entries]:
        """φ: E_s − kept · E_(s-1) + D/ξD − ξC·C = 0"""
        fleet = self.fleet
        steps = np.flatnonzero(fleet.curves.leg >= fleet.generator_count)
        leg = fleet.curves.leg[steps] - fleet.generator_count
        drawn = np.concatenate([1 / fleet.discharge_efficiency, -fleet.charge_efficiency])
        return [
            (np.tile(self.soc_row, 2)[:, leg], self.step[:, steps], drawn[leg]),
            (self.soc_row, self.soc, 1.0),
            (self.soc_row[1:], self.soc[self.tree.parent], -fleet.kept),
        ]

    def _slacks(self) -> Entries:
        return np.arange(self.rows), self.columns + np.arange(self.rows), 1.0

    def bounds(self, window: Window) -> Bounds:
        fleet, least, most = self.fleet, self.fleet.grid.least_flow, self.fleet.grid.most_flow
        lower, upper = np.zeros(self.size), np.zeros(self.size)
        lower[self.step], upper[self.step] = fleet.curves.least, fleet.widths_at(window.times)
        lower[self.soc] = (fleet.min_mwh - fleet.soc_origin) / fleet.hours
        upper[self.soc] = (fleet.max_mwh - fleet.soc_origin) / fleet.hours
        upper[self.bus_shortage] = upper[self.bus_surplus] = np.inf
        for way, limits_that_way in ((self.forward, (least, most)), (self.backward, (-most, -least))):
            lower[way], upper[way] = np.maximum(limits_that_way, 0.0)[:, self.watched.links]
        ramp, line = self.columns + self.ramp_row, self.columns + self.line_row
        lower[ramp], upper[ramp] = -fleet.ramp_up[self.ramped], fleet.ramp_down[self.ramped]
        lower[line], upper[line] = -most[self.watched.lines], -least[self.watched.lines]
        for free in (ramp[0, np.isnan(window.output_before[0, self.ramped])], line[: window.settled_steps]):
            lower[free], upper[free] = -np.inf, np.inf
        return Bounds(lower / fleet.power_unit, upper / fleet.power_unit)

    def costs(self, window: Window) -> Floats:
        """One row for each day, or a single row when the days share their costs."""
        if self.fleet.curves.vary or window.extra_cost is not None or window.settled_price is not None:
            return self._costs(window)
        key = None if window.end_value is None else window.end_value[0].tobytes()
        if key not in self._steady_costs:
            self._steady_costs = {key: self._costs(window)}
        return self._steady_costs[key]

    def _costs(self, window: Window) -> Floats:
        curves, last = self.fleet.curves, self.tree.last
        weight = self.tree.probability[:, None] / self.fleet.price_unit
        bids = curves.bids.at(window.times)[None]
        if window.extra_cost is not None:
            bids = bids + curves.per_step(window.extra_cost)
        floor, cap = window.price_limits(self.fleet)
        cost = np.zeros((max(len(bids), len(cap)), self.size))
        cost[:, self.step] = bids * weight
        cost[:, self.bus_shortage], cost[:, self.bus_surplus] = (
            cap[..., None] * weight,
            floor[..., None] * -weight,
        )
        if window.end_value is not None:
            cost[:, self.soc[last]] = window.end_value[0] * -weight[last]
        return cost

    def demand_effect(self, window: Window) -> Floats:
        """What one MW of demand adds to the right-hand side of `network_row`, as [node or 1, row]."""
        shares = self.fleet.grid.share_profile
        return shares.at(window.times) @ self.watched.effect.T if shares.varies else self._steady_effect

    def parameters(self, window: Window) -> Floats:
        """The right-hand sides of `parameter_rows`, as [day, parameter]. All others are zero."""
        fleet = self.fleet
        demand = window.node_demand[..., None] * self.demand_effect(window) - self.watched.at_no_injection
        output = window.output_before[:, self.ramped]
        soc = (fleet.kept * window.soc_before - fleet.soc_origin) / fleet.hours
        parts = [demand.reshape(len(demand), -1), np.where(np.isnan(output), 0.0, output), soc]
        return np.concatenate(parts, axis=1) / fleet.power_unit

    def right_hand_side(self, parameters: Floats) -> Floats:
        rhs = np.zeros(self.rows)
        rhs[self.parameter_rows] = parameters
        return rhs

    def plan(self, values: Floats, duals: Floats, window: Window | None = None) -> Plan:
        """Read values[variable, day] and duals[row, day] back into the market's terms."""
        fleet, tree = self.fleet, self.tree
        mw, price = values[: self.columns] * fleet.power_unit, duals * fleet.price_unit
        if tree.paths > 1:
            price[self.block_rows :] *= tree.paths  # the price, given that the path comes true
        ramp_dual = np.zeros((fleet.generator_count, tree.nodes, values.shape[1]))
        ramp_dual[self.ramped] = 0.0 - price.take(self.ramp_row.T, axis=0)
        power = fleet.curves.per_leg(_read(mw, self.step))
        soc = _read(mw, self.soc) * fleet.hours + fleet.soc_origin
        # Adding steps up, and changing units, can take a value off its limit by the last bit.
        if fleet.curves.stepped:
            most = fleet.upper_limits.at(tree.step if window is None else window.times)
            onto_limits(
                power, fleet.least_mw, most, _LAST_BITS * (fleet.most_mw - np.minimum(fleet.least_mw, 0))
            )
        plan = Plan(
            power=power,
            soc=onto_limits(soc, fleet.min_mwh, fleet.max_mwh, _LAST_BITS * fleet.initial_mwh),
            shortage=_read(mw, self.shortage),
            surplus=_read(mw, self.surplus),
            energy_price=0.0 + _read(price, self.balance_row),  # adding zero turns −0 into 0
            ramp_dual=ramp_dual.T,
            ramp_price=tree.next_less_own(ramp_dual.T),
            soc_price=0.0 - _read(price, self.soc_row),
        )
        if window is None or fleet.case.network is None:
            return plan
        imbalances = _read(mw, self.bus_shortage), _read(mw, self.bus_surplus)
        on_links = _read(mw, self.forward) - _read(mw, self.backward)
        return network_plan(plan, window, self.watched, _read(price, self.network_row), *imbalances, on_links)


def _read(values: Floats, index: Indices) -> Floats:
    """values[index, day] as [day, *index.shape], with the days adjacent in memory."""
    return values.take(index.T, axis=0).T
