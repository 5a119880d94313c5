"""Which method solves a window. All give the tie rules' one answer.

- a pool of bases, for many days of a small linear window;
- compiled pivoting, for other heavy work, until it has cost more than HiGHS would have;
- HiGHS, for light work, for very long programs, and for any day that the other two hand back.

The choice rests on counts and never on a clock, so that a result's last bits depend on the job alone.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ...arrays import Floats
from ..form import Form
from ..ties import Levels
from .basis_pool import BasisPool
from .highs_model import HighsModel
from .tie_solver import TieSolver

if TYPE_CHECKING:
    from .pivoting import Pivoting

# With more rows, or fewer days, bases are seldom met twice.
MOST_POOLED_ROWS = 56
MOST_POOLED_COLUMNS = 400
FEWEST_POOLED_DAYS = 8  # and at least one day for every two rows
_MOST_BINDING_ROWS = 400  # beyond this a dense inverse is slower than HiGHS's sparse factors


def fits_a_pool(rows: int, columns: int) -> bool:
    return rows <= MOST_POOLED_ROWS and columns <= MOST_POOLED_COLUMNS


class Methods:
    """Windows come in sequence, so each method keeps its state for the latest program alone."""

    def __init__(self, steady: bool) -> None:
        """`steady` says that the limits are the same from one window to the next."""
        self._steady = steady
        self._highs: TieSolver | None = None
        self._pivoting: Pivoting | None = None
        self._pool: BasisPool | None = None
        self._pooled: tuple[Levels, Floats] | None = None
        self._costs, self._cost_rows = np.empty(0), list[Floats]()

    def solve(
        self, program: Form, levels: Levels, costs: Floats, parameters: Floats, heavy: bool
    ) -> tuple[Floats, Floats]:
        """values[column, day] and duals[row, day]. `heavy` says that the job repays loading the kernel."""
        days = len(parameters)
        if (pool := self._pool_for(program, levels, costs, parameters)) is not None:
            values, duals, left = pool.solve(parameters)
        elif heavy and (pivoting := self._pivoting_for(program, levels)):
            values, duals, left = pivoting.solve(costs, parameters)
        else:
            values, duals = np.empty((program.columns, days)), np.empty((program.rows, days))
            left = np.arange(days)
        if len(left):
            highs = self._highs_for(program, levels)
            if costs is not self._costs:  # HiGHS is not sent again a row that it already has
                self._costs, self._cost_rows = costs, list(costs)
            for day in left.tolist():
                rhs = program.right_hand_side(parameters[day])
                found, duals[:, day] = highs.solve(self._cost_rows[day % len(costs)], rhs)
                values[:, day] = found[: program.columns]
        return values, duals

    def _pool_for(self, program: Form, levels: Levels, costs: Floats, parameters: Floats) -> BasisPool | None:
        if not (
            len(parameters) >= max(FEWEST_POOLED_DAYS, program.rows / 2)
            and len(costs) == 1
            and self._steady
            and fits_a_pool(program.rows, program.columns)
            and not program.quadratic.any()
        ):
            return None
        if not (self._pooled and self._pooled[0] is levels and np.array_equal(costs, self._pooled[1])):
            rhs = program.right_hand_side(parameters[0])
            basic = self._highs_for(program, levels).starting_basis(costs[0], rhs)
            self._pool = None if basic is None else BasisPool(program, levels, costs[0], basic)
            self._pooled = None if basic is None else (levels, costs)
        return self._pool

    def _pivoting_for(self, program: Form, levels: Levels) -> Pivoting | None:
        if self._pivoting and self._pivoting.gave_up:
            return None
        if self._pivoting is None or self._pivoting.program is not program:
            if (levels.lower[0] == levels.upper[0])[program.columns :].sum() > _MOST_BINDING_ROWS:
                return None
            from . import compiling  # loads Numba

            if not compiling.HAS_NUMBA:
                return None
            from .pivoting import Pivoting

            self._pivoting = Pivoting(program, levels, self._pivoting)
        elif self._pivoting.levels is not levels:
            self._pivoting.use(levels)
        return self._pivoting

    def _highs_for(self, program: Form, levels: Levels) -> TieSolver:
        last = self._highs
        if last is None or last.program is not program:
            model = last.model if last and last.program.node_shape == program.node_shape else None
            if model:
                model.resize(program.matrix)
            last = TieSolver(program, levels.bounds, model or HighsModel(program.matrix), levels)
        elif last.levels is not levels:
            last.use(levels)
        self._highs = last
        return last
