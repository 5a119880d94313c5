"""The working solver. It gives the tie rules' one answer, by the quickest of three methods:

- a pool of bases, for many days of a small linear window;
- compiled pivoting, for other heavy work;
- HiGHS, for light work, for very long programs, and for any day that the other two hand back.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ...arrays import Floats, Indices
from ...errors import SolverError
from ...forecasts.random_days import planned_paths
from ..fleet import Fleet
from ..window import NetworkPlan, Plan, Window
from .basis_pool import BasisPool
from .highs_model import HighsModel
from .program import Program
from .tie_solver import TieSolver
from .ties import Levels
from .watch_list import WatchList

if TYPE_CHECKING:
    from .pivoting import Pivoting

# With more rows, or fewer days, bases are seldom met twice.
MOST_POOLED_ROWS = 56
MOST_POOLED_COLUMNS = 400
FEWEST_POOLED_DAYS = 8  # and at least one day for every two rows
_FEWEST_COMPILED_DAYS = 3_000

# Work is counted in variables solved for. Less than this does not repay loading the kernel.
HEAVY_WORK = 100_000
_WORK_PER_SOLVE, _CURVED_FACTOR = 400, 4
_MOST_BINDING_ROWS = 400  # beyond this a dense inverse is slower than HiGHS's sparse factors


def reuses_bases(fleet: Fleet, length: int) -> bool:
    nodes = 1 + planned_paths(fleet.case) * (length - 1)
    rows = nodes * (len(fleet.grid.bus_names) + int(fleet.ramp_limited.sum()) + fleet.storage_count)
    columns = nodes * (len(fleet.curves.leg) + fleet.storage_count + 2)
    steady = not (fleet.upper_limits.varies or fleet.grid.share_profile.varies)
    return rows <= MOST_POOLED_ROWS and columns <= MOST_POOLED_COLUMNS and steady and not fleet.curves.curved


def is_heavy(fleet: Fleet, days: int) -> bool:
    """It depends on the job alone, so that a result's last bits do not depend on what ran before."""
    return days * _work_per_day(fleet) >= HEAVY_WORK


def _work_per_day(fleet: Fleet) -> int:
    nodes = 1 + planned_paths(fleet.case) * (fleet.case.window_length(0) - 1)
    each = _WORK_PER_SOLVE + nodes * (len(fleet.curves.leg) + len(fleet.names) + fleet.grid.size)
    return fleet.case.intervals * each * (_CURVED_FACTOR if fleet.curves.curved else 1)


def _can_compile() -> bool:
    from . import compiling  # loads Numba

    return compiling.HAS_NUMBA


class HighsSolver:
    """Windows come in sequence, so only the latest program is kept, with each method's state for it."""

    tolerance = 1e-7

    def __init__(self, fleet: Fleet, heavy: bool = False) -> None:
        """`heavy` says that this is part of a heavy job, however few its days."""
        self.fleet, self._heavy, self._work_per_day = fleet, heavy, _work_per_day(fleet)
        self._watched = WatchList(fleet)
        self._program: Program | None = None
        self._levels: Levels
        self._limits_key: object = None
        self._tie_solver: TieSolver | None = None
        self._pivoting: Pivoting | None = None
        self._pool: BasisPool | None = None
        self._pool_cost = self._costs = np.empty(0)
        self._cost_rows: list[Floats] = []

    def solve(self, window: Window) -> Plan:
        while True:
            try:
                plan = self._solve_watched(window)
            except SolverError:
                if not (grown := self._watched.with_every_bus()):
                    raise
            else:
                if not (isinstance(plan, NetworkPlan) and (grown := self._watched.grown(window, plan))):
                    return plan
            self._watched, self._program = grown, None

    def _solve_watched(self, window: Window) -> Plan:
        program = self._program_for(window)
        costs, parameters = program.costs(window), program.parameters(window)
        values, duals, left = self._in_bulk(program, window, costs, parameters)
        if len(left):
            solver = self._tie_solver_for(program)
            if costs is not self._costs:  # HiGHS is not sent again a row that it already has
                self._costs, self._cost_rows = costs, list(costs)
            for day in left.tolist():
                rhs = program.right_hand_side(parameters[day])
                found, duals[:, day] = solver.solve(self._cost_rows[day % len(costs)], rhs)
                values[:, day] = found[: program.columns]
        return program.plan(values, duals, window)

    def _program_for(self, window: Window) -> Program:
        fleet, program, tree = self.fleet, self._program, window.tree
        varies = fleet.upper_limits.varies or fleet.grid.share_profile.varies
        free_start = window.start == 0 and bool(np.isnan(window.output_before[0]).any())
        key = (varies and window.start, free_start, window.settled_steps)
        if program is None or (program.length, program.tree.paths) != (tree.length, tree.paths):
            self._program = program = Program(fleet, tree.length, tree.paths, self._watched)
            self._levels, self._pool = Levels.of(program, program.bounds(window), window), None
        elif key != self._limits_key:
            self._levels, self._pool = self._levels.at(program, program.bounds(window), window), None
        self._limits_key = key
        return program

    def _in_bulk(
        self, program: Program, window: Window, costs: Floats, parameters: Floats
    ) -> tuple[Floats, Floats, Indices]:
        """values[column, day], duals[row, day], and the days that are left for HiGHS."""
        days = len(parameters)
        if (pool := self._pool_for(program, costs, parameters)) is not None:
            return pool.solve(parameters)
        self._heavy = self._heavy or days * self._work_per_day >= HEAVY_WORK
        always_binding = program.network_row.size + program.soc_row.size
        if self._heavy and always_binding <= _MOST_BINDING_ROWS and _can_compile():
            return self._pivoting_for(program).solve(costs, parameters)
        return np.empty((program.columns, days)), np.empty((program.rows, days)), np.arange(days)

    def _pool_for(self, program: Program, costs: Floats, parameters: Floats) -> BasisPool | None:
        if (
            len(parameters) < max(FEWEST_POOLED_DAYS, program.rows / 2)
            or len(costs) > 1
            or not reuses_bases(self.fleet, program.length)
        ):
            return None
        if self._pool is None or not np.array_equal(costs[0], self._pool_cost):
            basic = self._tie_solver_for(program).guess_basis(
                costs[0], program.right_hand_side(parameters[0])
            )
            kind = BasisPool
            if len(parameters) >= _FEWEST_COMPILED_DAYS:
                from .compiled_pool import CompiledPool

                kind = CompiledPool
            self._pool = None if basic is None else kind(program, self._levels, costs[0], basic)
            self._pool_cost = costs[0]
        return self._pool

    def _pivoting_for(self, program: Program) -> Pivoting:
        if self._pivoting is None or self._pivoting.program is not program:
            from .pivoting import Pivoting

            self._pivoting = Pivoting(program, self._levels, self._pivoting)
        elif self._pivoting.levels is not self._levels:
            self._pivoting.use(self._levels)
        return self._pivoting

    def _tie_solver_for(self, program: Program) -> TieSolver:
        last = self._tie_solver
        if last is not None and last.program is program:
            if last.levels is not self._levels:
                last.use(self._levels)
            return last
        alike = last and (last.program.watched, last.program.tree.paths) == (
            program.watched,
            program.tree.paths,
        )
        model = last.model if last and alike else HighsModel(program.matrix)
        if alike:
            model.resize(program.matrix)
        self._tie_solver = TieSolver(program, self._levels.bounds, model, self._levels)
        return self._tie_solver
