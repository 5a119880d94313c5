"""The working solver: a window becomes a program, a method solves it, and the watch list grows if it must."""

from __future__ import annotations

import numpy as np

from ..errors import SolverError
from ..forecasts.random_days import planned_paths
from ..system.fleet import Fleet
from .blocks.watch_list import WatchList
from .check.optimality import EXACT
from .methods.choice import FEWEST_POOLED_DAYS, MOST_POOLED_COLUMNS, MOST_POOLED_ROWS, Methods, fits_a_pool
from .program import Program
from .ties import Levels
from .window import Plan, Window

__all__ = ["FEWEST_POOLED_DAYS", "MOST_POOLED_COLUMNS", "MOST_POOLED_ROWS", "HighsSolver", "reuses_bases"]

# Work is counted in variables solved for. Less than this does not repay loading the kernel.
HEAVY_WORK = 500_000
_WORK_PER_SOLVE, _CURVED_FACTOR = 400, 20


def reuses_bases(fleet: Fleet, length: int) -> bool:
    """Whether many days of this window would be solved by a pool of bases."""
    nodes, buses = 1 + planned_paths(fleet.case) * (length - 1), len(fleet.grid.bus_names)
    if fleet.limits_vary or fleet.curves.curved or not fits_a_pool(nodes * buses, nodes * len(fleet.legs)):
        return False
    node = Program(fleet, 1)
    return fits_a_pool(nodes * (node.rows + buses - 1), nodes * node.columns)


def is_heavy(fleet: Fleet, days: int) -> bool:
    return days * _work_per_day(fleet) >= HEAVY_WORK


def _work_per_day(fleet: Fleet) -> int:
    nodes = 1 + planned_paths(fleet.case) * (fleet.case.window_length(0) - 1)
    each = _WORK_PER_SOLVE + nodes * (len(fleet.curves.leg) + len(fleet.names) + fleet.grid.size)
    return fleet.case.intervals * each * (_CURVED_FACTOR if fleet.curves.curved else 1)


class HighsSolver:
    """Windows come in sequence, so only the latest program is kept."""

    tolerance = EXACT

    def __init__(self, fleet: Fleet, heavy: bool = False) -> None:
        """`heavy` says that this is part of a heavy job, however few its days."""
        self.fleet, self._heavy, self._work_per_day = fleet, heavy, _work_per_day(fleet)
        self._watched, self._methods = WatchList(fleet), Methods(steady=not fleet.limits_vary)
        self._program: Program | None = None
        self._levels: Levels
        self._limits_key: object = None

    def solve(self, window: Window) -> Plan:
        self._heavy = self._heavy or len(window.demand) * self._work_per_day >= HEAVY_WORK
        while True:
            program = self._program_for(window)
            costs, parameters = program.costs(window), program.parameters(window)
            try:
                answer = self._methods.solve(program, self._levels, costs, parameters, self._heavy)
            except SolverError:
                if not (grown := self._watched.with_every_bus()):
                    raise
            else:
                plan = program.plan(*answer, window)
                if not (grown := self._watched.grown(window, plan)):
                    return plan
            self._watched, self._program = grown, None

    def _program_for(self, window: Window) -> Program:
        fleet, program, tree = self.fleet, self._program, window.tree
        free_start = window.start == 0 and bool(np.isnan(window.output_before[0]).any())
        key = (fleet.limits_vary and window.start, free_start, window.settled_steps)
        if program is None or program.tree is not tree:
            self._program = program = Program(fleet, tree.length, tree.paths, self._watched)
            self._levels = Levels.of(program, program.bounds(window), window)
        elif key != self._limits_key and fleet.grid.share_profile.varies:  # the price rules follow the shares
            self._levels = Levels.of(program, program.bounds(window), window)
        elif key != self._limits_key:
            self._levels = self._levels.within(program.bounds(window))
        self._limits_key = key
        return program
