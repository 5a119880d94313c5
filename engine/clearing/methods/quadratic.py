"""An exact optimum of a window with quadratic costs.

HiGHS solves it with each curve cut into straight pieces. That plan is feasible and nearly right,
and the active-set method finishes it.
"""

from __future__ import annotations

import numpy as np

from ...arrays import Flags, Floats, clip
from ...errors import SolverError
from ..form import Bounds, Form
from ..ties import snap
from .active_set import ActiveSet
from .highs_model import HighsModel

_PIECES = 8
_WIDEST = 256.0  # in solver units: the size of the flows
# A long program has many limits to correct. Finer pieces correct them all at once.
_ZOOMS, _ZOOM, _STEPS_PER_ZOOM = 8, 4, 12


class QuadraticSolver:
    def __init__(self, program: Form, bounds: Bounds) -> None:
        self.program, self.bounds = program, bounds
        self._curved = program.quadratic > 0
        self._variable_of = np.repeat(np.arange(program.size), np.where(self._curved, _PIECES, 1))
        self._model = HighsModel(program.matrix[:, self._variable_of])
        self._active_set = ActiveSet(program, bounds)

    def use(self, bounds: Bounds) -> None:
        self.bounds = self._active_set.bounds = bounds

    def solve(self, cost: Floats, rhs: Floats) -> tuple[Floats, Floats]:
        """The values and reduced costs of all variables."""
        lower, upper = self.bounds.lower[self._curved], self.bounds.upper[self._curved]
        radius = np.minimum((upper - lower) / 2, _WIDEST)
        centre = clip(0 * radius, lower + radius, upper - radius)
        for zoom in range(_ZOOMS + 1):
            values, free = self._in_pieces(cost, rhs, centre, radius)
            steps = _STEPS_PER_ZOOM if zoom < _ZOOMS else 20 * self.program.size
            if (reduced := self._active_set.descend(cost, rhs, values, free, steps)) is not None:
                return snap(values, self.bounds.lower, self.bounds.upper), reduced
            centre, radius = values[self._curved], radius / _ZOOM
        raise SolverError("the quadratic program did not converge")

    def _in_pieces(self, cost: Floats, rhs: Floats, centre: Floats, radius: Floats) -> tuple[Floats, Flags]:
        """A plan, and its free variables. The pieces lie within `radius`, but for the outer two."""
        bounds, curved, variable_of = self.bounds, self._curved, self._variable_of
        least, most = bounds.lower[curved, None], bounds.upper[curved, None]
        edges = centre[:, None] + radius[:, None] * np.linspace(-1, 1, _PIECES + 1)
        slopes = self.program.quadratic[curved, None] * (edges[:, :-1] + edges[:, 1:])
        edges = np.hstack([least, clip(edges[:, 1:-1], least, most), most])
        piece_cost, lower, upper = cost[variable_of], bounds.lower[variable_of], bounds.upper[variable_of]
        piece, first = curved[variable_of], np.arange(_PIECES) == 0
        piece_cost[piece] += slopes.ravel()
        lower[piece] = (least * first).ravel()
        upper[piece] = np.where(first, edges[:, 1:], np.diff(edges)).ravel()
        found, _ = self._model.solve(piece_cost, lower, upper, rhs)
        values = snap(np.bincount(variable_of, found).astype(float), bounds.lower, bounds.upper)
        free = curved & (bounds.lower < values) & (values < bounds.upper)
        free[variable_of[self._model.basic_variables()]] = True
        return values, free
