"""The tight baseline: one warm-started HiGHS model, and three calls to it for each window."""

from __future__ import annotations

from typing import Any

import highspy
import numpy as np
from scipy import sparse

from engine import Case, InputError
from engine.arrays import Floats

from .angle_form import AngleForm
from .baseline import Baseline

_OPTIONS = {
    "output_flag": False,
    "presolve": "off",
    "solver": "simplex",
    "simplex_scale_strategy": 0,
    "simplex_dual_edge_weight_strategy": 1,
}


class HighspyLoop(Baseline):
    """An interval's columns are legs, SOCs and then the grid's; its rows, ramps, SOCs and then the grid's.

    Reserves add shortfalls to the columns, and to the rows requirements and then the units' own.
    """

    def __init__(self, case: Case) -> None:
        super().__init__(case)
        fleet, self.grid = self.fleet, AngleForm(case)
        if fleet.curves.curved:
            raise InputError("the highspy loop takes no quadratic cost")
        self.ramped = np.flatnonzero(fleet.ramp_limited)
        self.legs, self.carried = len(self.cost), len(self.ramped) + fleet.storage_count
        self.kept, self.leg_bus = self.legs + fleet.storage_count, self.grid.unit_bus[fleet.owner]
        self.held, self.room = self._room_for_reserves()
        self.requirements = self.carried + self.grid.matrix.shape[0]
        self.rows = self.requirements + len(fleet.products) + len(self.room)
        self.carrying = np.r_[self.ramped, np.arange(fleet.generator_count, len(fleet.names))]
        no_slack = np.zeros(fleet.storage_count)
        self.fall = np.r_[-fleet.ramp_down[self.ramped], no_slack]
        self.rise = np.r_[fleet.ramp_up[self.ramped], no_slack]
        self.block_cost = np.r_[
            self.cost, no_slack, self.grid.cost, [one.shortfall_price for one in fleet.products]
        ]
        self.window, self.length = self._model(case.window, balanced=True), 0
        self.loaded = np.flatnonzero(self.grid.shares)
        balances = self.carried + self.rows * np.arange(case.window)[:, None] + self.loaded
        self.changing = np.r_[np.arange(self.carried), balances.ravel()].astype(np.int32)
        self.schedules = self._model(case.intervals, balanced=False)

    def solve_windows(self, demand: Floats, state: Floats) -> tuple[Floats, ...]:
        highs, (days, length), window = self.window, demand.shape, self.case.window
        if length != self.length:  # past the profile's end, intervals cost nothing
            cost = np.outer(np.arange(window) < length, self.block_cost)
            cost[length - 1, self.legs : self.kept] = -self.end_value / self.case.hours
            highs.changeColsCost(cost.size, np.arange(cost.size, dtype=np.int32), cost.ravel())
            self.length = length
        padded = np.c_[demand, np.zeros((days, window - length))][..., None]
        by_bus = (padded * self.grid.shares[self.loaded] + self.grid.lower[self.loaded]).reshape(days, -1)
        lower, upper = (np.c_[limit, by_bus] for limit in self._from(state))
        rows, count, ramps = self.changing, len(self.changing), len(self.ramped)
        columns, kept_rows = self.kept, self.rows + ramps
        costs, values, duals = [], [], []
        for low, high in zip(lower, upper, strict=True):
            highs.changeRowsBounds(count, rows, low, high)
            highs.run()
            solution = highs.getSolution()
            costs.append(highs.getObjectiveValue())
            values.append(solution.col_value[:columns])
            duals.append(solution.row_dual[:kept_rows])
        value, dual = np.array(values), np.array(duals)
        ramp_price = np.zeros((days, self.fleet.generator_count))
        ramp_price[:, self.ramped] = dual[:, :ramps] - (dual[:, self.rows :] if window > 1 else 0)
        lmp = dual[:, self.carried + self.leg_bus]
        tlmp = self.leg_prices(lmp, ramp_price, -self.case.hours * dual[:, ramps : self.carried])
        if products := len(self.fleet.products):
            units, backing = len(self.fleet.names), self.rows - products * self.fleet.storage_count
            rho = dual[:, self.requirements : self.requirements + products].repeat(units, axis=1)
            parts = dual[:, backing : self.rows] @ self.held[products * units :]
            lmp, tlmp = np.c_[lmp, rho], np.c_[tlmp, rho + parts[:, len(self.leg_bus) : self.legs]]
        return self.case.hours * np.array(costs), value[:, : self.legs], value[:, self.legs :], lmp, tlmp

    def best_schedules(self, margin: Floats) -> Floats:
        highs, (days, intervals, legs) = self.schedules, margin.shape
        index = (self.kept * np.arange(intervals)[:, None] + np.arange(legs)).ravel().astype(np.int32)
        values = []
        for cost in -margin.reshape(days, -1):
            highs.changeColsCost(len(index), index, cost)
            highs.run()
            values.append(highs.getSolution().col_value)
        return np.array(values).reshape(days, intervals, -1)[..., :legs]

    def _from(self, state: Floats) -> tuple[Floats, Floats]:
        """The limits of the first interval's ramp and SOC rows. A NaN state is a free start."""
        before = state[:, self.carrying]
        return np.fmax(before + self.fall, -np.inf), np.fmin(before + self.rise, np.inf)

    def _room_for_reserves(self) -> tuple[Floats, Floats]:
        """The rows `held @ columns <= room`: every unit's headroom, and then every battery's backing."""
        fleet, energy_legs = self.fleet, len(self.leg_bus)
        column, units = np.eye(self.kept), len(fleet.names)
        output = (self.owns[:energy_legs].T * fleet.direction) @ column[:energy_legs]
        headroom, backing = [(column[:0], np.zeros(0))], []
        for number, product in enumerate(fleet.products):
            award, sign = column[energy_legs + number * units :][:units], product.sign
            headroom.append((award + sign * output, product.headroom(np.zeros(1, int)).ravel()))
            needed = product.backing[:, None] * award[fleet.generator_count :]
            backing.append(
                (needed - sign * column[self.legs :], -fleet.min_mwh if sign > 0 else fleet.max_mwh)
            )
        rows, room = zip(*headroom, *backing, strict=True)
        return np.vstack(rows), np.concatenate(room)

    def _model(self, length: int, balanced: bool) -> Any:
        """Without `balanced` there is no grid, and each unit is on its own."""
        fleet, grid = self.fleet, self.grid
        ramps, batteries = len(self.ramped), np.arange(fleet.storage_count)
        carried = np.zeros((self.carried, self.kept))
        carried[np.arange(self.carried), np.r_[self.ramped, self.legs + batteries]] = 1.0
        own = carried.copy()
        own[ramps + batteries, fleet.discharge.start + batteries] = fleet.hours / fleet.discharge_efficiency
        own[ramps + batteries, fleet.charge.start + batteries] = -fleet.hours * fleet.charge_efficiency
        block, before, held = map(sparse.csr_array, (own, carried, self.held))
        limits = [self.fall, self.rise, np.r_[self.least, fleet.min_mwh], np.r_[self.most, fleet.max_mwh]]
        if balanced:
            entries = (fleet.direction, (self.leg_bus, np.arange(len(self.leg_bus))))
            supply = sparse.csr_array(entries, shape=(grid.matrix.shape[0], self.kept))
            block = sparse.block_array([[block, None], [supply, grid.matrix]], format="csr")
            of_grid = (grid.lower, grid.upper, grid.least, grid.most)
            limits = [np.r_[ours, theirs] for ours, theirs in zip(limits, of_grid, strict=True)]
            for number, product in enumerate(fleet.products):
                sold = (np.arange(block.shape[1]) - len(self.leg_bus)) // len(fleet.names) == number
                row = sparse.csr_array(sold[None] * 1.0)
                block = sparse.block_array([[block, None], [row, sparse.eye_array(1)]], format="csr")
                more = (product.required(np.zeros(1, int)), np.inf, 0.0, np.inf)
                limits = [np.r_[ours, theirs] for ours, theirs in zip(limits, more, strict=True)]
        held.resize((len(self.room), block.shape[1]))
        block = sparse.vstack([block, held], format="csr")
        before.resize(block.shape)
        limits[:2] = np.r_[limits[0], np.full(len(self.room), -np.inf)], np.r_[limits[1], self.room]
        matrix = sparse.csc_array(
            sparse.kron(sparse.eye_array(length), block, format="csr")
            - sparse.kron(sparse.eye_array(length, k=-1), before, format="csr")
        )
        row_lower, row_upper, least, most = (np.tile(limit, length) for limit in limits)
        row_lower[: self.carried], row_upper[: self.carried] = (
            row[0] for row in self._from(self.initial[None])
        )
        program: Any = highspy.HighsLp()
        program.num_row_, program.num_col_ = matrix.shape
        program.col_cost_, program.col_lower_, program.col_upper_ = np.zeros(len(least)), least, most
        program.row_lower_, program.row_upper_ = row_lower, row_upper
        stored = program.a_matrix_
        stored.start_, stored.index_, stored.value_ = matrix.indptr, matrix.indices, matrix.data
        highs: Any = highspy.Highs()
        for name, value in _OPTIONS.items():
            highs.setOptionValue(name, value)
        highs.passModel(program)
        return highs
