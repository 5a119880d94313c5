"""One window of one day on HiGHS, under the tie rules."""

from __future__ import annotations

import numpy as np

from ...arrays import Flags, Floats, Indices
from ..form import Bounds, Form
from ..ties import COST_NUDGES, LIMIT_NUDGES, TOLERANCE, Levels, snap
from .highs_model import HighsModel
from .quadratic import QuadraticSolver

_INWARDS = np.array([1.0, -1.0])[:, None]  # from a lower limit, and from an upper one
_MOST_DENSE = 30_000  # entries; up to here a dense product is the faster
# In a long window neighbouring intervals' weights differ little, and the usual nudges would be lost.
_LONG, _WIDE_NUDGES = 60, ((1e-4, 1e-5, 2e-9), (3e-2, 5e-3, 5e-9, 5e-10))


class TieSolver:
    def __init__(
        self, program: Form, bounds: Bounds, model: HighsModel, levels: Levels | None = None
    ) -> None:
        self.program, self.model = program, model
        levels = levels or Levels.of(program, bounds)
        small = program.rows * program.size <= _MOST_DENSE
        self._matrix = program.matrix.toarray() if small else program.matrix.tocsr()
        self._transposed = self._matrix.T if small else program.matrix.T
        self._limit_sizes, costs = _WIDE_NUDGES if program.length > _LONG else (LIMIT_NUDGES, COST_NUDGES)
        self._cost_nudge = levels.cost_nudge(program, costs)
        self._cost = self._nudged_cost = np.empty(0)
        self._quadratic = QuadraticSolver(program, bounds) if program.quadratic.any() else None
        self.use(levels)

    def use(self, levels: Levels) -> None:
        """Take up another window's limits."""
        self.levels, self.bounds = levels, levels.bounds
        self._limits = np.stack([levels.lower, levels.upper], axis=1)
        weights = levels.limit_weights(self._limit_sizes)
        self._nudged_limits = weights @ levels.lower, weights @ levels.upper
        self._rhs_nudge = weights @ levels.rhs
        if self._quadratic:
            self._quadratic.use(self.bounds)

    def solve(self, cost: Floats, rhs: Floats) -> tuple[Floats, Floats]:
        """The values of all variables and the duals of all rows."""
        if self._quadratic is None and (basic := self.guess_basis(cost, rhs)) is not None:
            duals, at_upper = self._read_duals(basic, cost)
            if (values := self._read_values(basic, at_upper, rhs)) is not None:
                return values, duals
        return self.solve_level_by_level(cost, rhs)

    def guess_basis(self, cost: Floats, rhs: Floats) -> Indices | None:
        """The optimal basis of the nudged program, which nearly always obeys the rules."""
        if cost is not self._cost:
            self._cost, self._nudged_cost = cost, cost + self._cost_nudge
        found = self.model.run(self._nudged_cost, *self._nudged_limits, rhs + self._rhs_nudge)
        return self.model.basic_variables() if found else None

    def starting_basis(self, cost: Floats, rhs: Floats) -> Indices | None:
        """That guess, unless the rules would rest some variable at a limit that it does not have."""
        if (basic := self.guess_basis(cost, rhs)) is None:
            return None
        resting = np.where(self._read_duals(basic, cost)[1], self.bounds.upper, self.bounds.lower)
        return basic if np.isfinite(np.delete(resting, basic)).all() else None

    def _read_duals(self, basic: Indices, cost: Floats) -> tuple[Floats, Flags]:
        """The true duals of HiGHS's basis, and which variables the rules push to their upper limits."""
        duals = self.model.basis_transpose_solve(cost[basic])
        reduced = cost - self._transposed @ duals
        reduced[basic] = np.inf
        (tied,) = (np.abs(reduced) <= TOLERANCE).nonzero()
        for tie_cost in self.levels.tie_costs:
            if not len(tied):
                break
            paid = self._transposed @ self.model.basis_transpose_solve(tie_cost[basic])
            reduced[tied] = deciding = (tie_cost - paid)[tied]
            tied = tied[np.abs(deciding) <= TOLERANCE]
        return duals, reduced < -TOLERANCE

    def _read_values(self, basic: Indices, at_upper: Flags, rhs: Floats) -> Floats | None:
        """The true values of that basis, if they are within their limits at every level that matters."""
        levels = self.levels
        resting = np.where(at_upper, levels.upper, levels.lower)
        resting[:, basic] = 0.0
        if not np.isfinite(resting[0]).all():
            return None
        touching: Flags | bool = True  # by limit and variable: whether it is right at the limit so far
        for level, limits in enumerate(self._limits):
            given = levels.rhs[level] if level else rhs
            solved = self.model.basis_solve(given - self._matrix @ resting[level])
            limits = limits.take(basic, axis=1)
            room = np.where(touching, (solved - limits) * _INWARDS, np.inf)
            least = room.min()
            if least < -TOLERANCE:
                return None
            if not level:
                resting[0, basic] = snap(solved, limits[0], limits[1])
            if least > TOLERANCE:
                break
            touching = room <= TOLERANCE
        return resting[0]

    def solve_level_by_level(self, cost: Floats, rhs: Floats) -> tuple[Floats, Floats]:
        """The rules as written: one solve for each level, among the optima of the one before."""
        levels, model = self.levels, self.model
        values, gradient, face = cheapest_plans(self.program, model, cost, self.bounds, rhs, self._quadratic)
        if self._quadratic:
            rhs = self._matrix @ values  # to the last bit, since the curves' MW are now fixed
        for tie_cost in levels.tie_costs:
            values, reduced = model.solve(tie_cost, face.lower, face.upper, rhs)
            face = _optimal_face(face, reduced)
        values = snap(values, self.bounds.lower, self.bounds.upper)

        moved, limits = values, self.bounds
        for lower, upper, rhs_change in zip(levels.lower[1:], levels.upper[1:], levels.rhs[1:], strict=True):
            limits = binding_only(moved, limits, lower, upper)
            moved, reduced = model.solve(gradient, limits.lower, limits.upper, rhs_change)
        return values, -reduced[self.program.columns :]


def cheapest_plans(
    program: Form,
    model: HighsModel,
    cost: Floats,
    bounds: Bounds,
    rhs: Floats,
    quadratic: QuadraticSolver | None = None,
) -> tuple[Floats, Floats, Bounds]:
    """One cheapest plan, the marginal costs there, and the limits that hold just the cheapest plans."""
    curved = program.quadratic > 0
    if not curved.any():
        values, reduced = model.solve(cost, bounds.lower, bounds.upper, rhs)
        return values, cost, _optimal_face(bounds, reduced)
    values, reduced = (quadratic or QuadraticSolver(program, bounds)).solve(cost, rhs)
    face = _optimal_face(bounds, reduced)
    # What rounding left of a reduced cost would let a price rule run away along it.
    reduced *= (face.lower == face.upper) & (values == face.lower)
    gradient = reduced - program.matrix.T @ reduced[program.columns :]
    # A variable with a quadratic cost has the same value in every cheapest plan.
    face = Bounds(np.where(curved, values, face.lower), np.where(curved, values, face.upper))
    return values, gradient, face


def binding_only(values: Floats, bounds: Bounds, lower: Floats | float, upper: Floats | float) -> Bounds:
    """New limits where the old ones bind, and none elsewhere: only those can have a shadow price."""
    return Bounds(
        np.where(values < bounds.lower + TOLERANCE, lower, -np.inf),
        np.where(values > bounds.upper - TOLERANCE, upper, np.inf),
    )


def _optimal_face(bounds: Bounds, reduced: Floats) -> Bounds:
    """Pin every variable that would cost something to move."""
    at_upper = (reduced < -TOLERANCE) & np.isfinite(bounds.upper)
    at_lower = (reduced > TOLERANCE) & np.isfinite(bounds.lower)
    return Bounds(
        np.where(at_upper, bounds.upper, bounds.lower), np.where(at_lower, bounds.lower, bounds.upper)
    )
