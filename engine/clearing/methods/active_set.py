"""A primal active-set method for a program with quadratic costs.

Some variables are *free* and the others rest at a limit. With that known, the optimality conditions
are linear. Each step keeps the plan feasible, never raises its cost, and keeps those equations
regular, so the method ends at an exact optimum from any start.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse

from ...arrays import Flags, Floats, clip
from ...errors import SolverError
from ...forecasts import draws
from ..form import Bounds, Form
from ..ties import TOLERANCE

_LEEWAY = TOLERANCE / 100  # how far a step may pass a limit, so that a sound pivot can be chosen
_NOISE = 1e-11  # of a direction's largest entry
_ROUNDING = 1e-14  # of the largest price


class ActiveSet:
    def __init__(self, program: Form, bounds: Bounds) -> None:
        self._matrix, self.bounds, self._curvature = program.matrix, bounds, 2 * program.quadratic
        self._transposed = program.matrix.T
        blocks = [[sparse.diags_array(self._curvature), self._transposed], [program.matrix, None]]
        self._conditions = sparse.block_array(blocks, format="coo")
        self._every_row = np.ones(program.rows, bool)

    def descend(
        self, cost: Floats, rhs: Floats, values: Floats, free: Flags, most_steps: int
    ) -> Floats | None:
        """Improve `values` and `free` in place. Gives the reduced costs, once they are optimal.

        The start must be feasible, and its free variables a basis and any number of quadratic ones.
        """
        lower, upper = self.bounds.lower, self.bounds.upper
        duals, no_rows, stalled = np.zeros(len(rhs)), np.zeros(len(rhs)), False

        def reduced_costs() -> Floats:
            return cost + self._curvature * values - self._transposed @ duals

        for step in range(most_steps):
            self._factor(free)
            duals += self._solve(reduced_costs(), no_rows)[1]  # so that the next solve sees small numbers
            move, change = self._solve(reduced_costs(), no_rows)
            if (blocker := self._advance(values, move, 1.0)[1]) is not None:
                free[blocker] = False
                continue
            duals += change
            reduced = reduced_costs()
            pull = np.where(reduced < 0, values < upper, values > lower) * ~free * np.abs(reduced)
            # A small pull moves a nearly flat offer far, so only rounding is let pass there.
            rounding = _ROUNDING * np.abs(duals).max()
            slight = np.where(self._curvature > 0, np.minimum(self._curvature, 1.0), 1.0) * _LEEWAY
            (wanting,) = (pull > slight + rounding).nonzero()
            if not len(wanting):
                move, change = self._solve(np.zeros(len(values)), rhs - self._matrix @ values)
                values[:] = clip(values + move, lower, upper)
                duals += change
                return reduced_costs()
            # After a step of no length the choice is left to chance, so that it cannot cycle.
            entering = wanting[np.argmax(draws.uniform(step, wanting) if stalled else pull[wanting])]
            unit = np.zeros(len(values))
            unit[entering] = -np.sign(reduced[entering])
            move = unit + self._solve(np.zeros(len(values)), -(self._matrix @ unit))[0]
            bend = float(self._curvature @ move**2)
            length, blocker = self._advance(values, move, pull[entering] / bend if bend else np.inf)
            free[entering], stalled = True, length < TOLERANCE
            if blocker is not None:
                free[blocker] = False
        return None

    def _factor(self, free: Flags) -> None:
        self._kept = kept = np.r_[free, self._every_row]
        whole, place = self._conditions, np.cumsum(kept) - 1
        used = kept[whole.row] & kept[whole.col]
        entries = whole.data[used], (place[whole.row[used]], place[whole.col[used]])
        try:
            self._factors = sparse.linalg.splu(sparse.csc_array(entries, shape=(place[-1] + 1,) * 2))
        except RuntimeError:
            raise SolverError("the equations of the quadratic program are singular") from None

    def _solve(self, reduced: Floats, missing: Floats) -> tuple[Floats, Floats]:
        """The changes of values and duals that zero the free `reduced`, and add `missing` to the rows."""
        solved = np.zeros(len(self._kept))
        solved[self._kept] = self._factors.solve(np.concatenate([-reduced, missing])[self._kept])
        return solved[: len(reduced)], -solved[len(reduced) :]

    def _advance(self, values: Floats, move: Floats, most: float) -> tuple[float, int | None]:
        """Go up to `most` times `move`. Gives how far it went, and the variable whose limit stopped it."""
        speed = np.abs(move)
        (moving,) = (speed > _NOISE * speed.max()).nonzero()
        limit = np.where(move > 0, self.bounds.upper, self.bounds.lower)[moving]
        room = np.maximum((limit - values[moving]) / move[moving], 0.0)
        reach = (room + _LEEWAY / speed[moving]).min(initial=np.inf)
        if most <= reach:
            if np.isinf(most):
                raise SolverError("the quadratic program is unbounded")
            values += most * move
            return most, None
        first = int(np.argmax(speed[moving] * (room <= reach)))
        values += room[first] * move
        values[moving[first]] = limit[first]
        return float(room[first]), int(moving[first])
