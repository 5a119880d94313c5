"""Many days of one window on the compiled kernel. Importing this loads Numba, so only heavy work does."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from ...arrays import Floats, Indices
from ..form import Form
from ..ties import TOLERANCE, Levels
from . import kernel

_FEWEST_SLOTS, _MOST_SLOTS = 300, 1_200  # the inverse is dense: at most 12 MB
# For the limits' levels and the costs'. Small nudges suit near-ties, and nudges far apart suit long windows.
_NUDGES = (
    ((5e-5, 2e-6, 4e-8), (1e-4, 1e-5, 5e-9, 5e-10)),
    ((2e-3, 5e-5, 1e-6), (1e-3, 1e-4, 1e-7, 1e-8)),
    ((1e-2, 2e-5, 1e-8), (1e-2, 1e-4, 3e-8, 1e-9)),
    ((1e-6, 3e-8, 5e-10), (1e-6, 1e-7, 5e-10, 1e-10)),
)
# What HiGHS would spend on a day, counted as the kernel counts. A job may run this many such days behind.
_WORK_PER_DAY, _WORK_PER_VARIABLE, _DAYS_OF_GRACE = 200_000, 12_000, 10


class Pivoting:
    """Each day starts from the answer before it."""

    _state: kernel.State

    def __init__(self, program: Form, levels: Levels, earlier: Pivoting | None = None) -> None:
        self.program, size, columns = program, program.size, program.columns
        starts, curved = program.matrix.indptr[: columns + 1], np.flatnonzero(program.quadratic)
        row = columns + program.matrix.indices[: starts[-1]]
        column = np.arange(columns).repeat(np.diff(starts))
        rows, mirrored = np.concatenate([row, column, curved]), np.concatenate([column, row, curved])
        entries = np.concatenate([*[program.matrix.data[: starts[-1]]] * 2, 2 * program.quadratic[curved]])
        matrix = sparse.csc_array((entries, (rows, mirrored)), shape=(size, size))
        pattern = matrix.indptr.astype(np.uint32), matrix.indices.astype(np.uint32)
        self._system = kernel.System(columns, *pattern, matrix.data, 2 * program.quadratic)
        side = np.ones(columns)
        if earlier is not None and earlier.program.node_columns == program.node_columns:
            shared = min(columns, earlier.program.columns)
            side[:shared] = earlier._state.side[:shared]
        slots = max(_FEWEST_SLOTS, 0 if earlier is None else len(earlier._state.member))
        self._state = self._empty_state(side, min(slots, 2 * program.rows + len(curved) + 2, _MOST_SLOTS))
        self._saved: float = earlier._saved if earlier else 0.0  # in days of HiGHS
        self.gave_up = False
        self._cost_rules: dict[int, Floats] = {}
        self.use(levels)

    def _empty_state(self, side: Floats, slots: int) -> kernel.State:
        """No index is in, and each variable rests at its upper limit if `side` is negative."""
        program = self.program
        return kernel.State(
            side=np.concatenate([np.where(side[: program.columns] < 0, -1.0, 1.0), np.zeros(program.rows)]),
            slot=np.full(program.size, -1),
            member=np.full(slots, -1),
            used=np.zeros(1, np.intp),
            inverse=np.zeros((slots, slots)),
            work=np.zeros(1, np.intp),
            numbers=np.zeros((kernel.NUMBERS, max(program.size, slots))),
            lists=np.zeros((kernel.LISTS, 2 * program.size), np.uint32),
            marked=np.zeros(program.size, bool),
        )

    def use(self, levels: Levels) -> None:
        """Take up another window's limits."""
        self.levels, self._rules = levels, dict[int, kernel.Rules]()

    def solve(self, costs: Floats, parameters: Floats) -> tuple[Floats, Floats, Indices]:
        """values[column, day], duals[row, day], and the days that it could not settle."""
        program, days = self.program, len(parameters)
        values, duals = np.empty((program.columns, days)), np.empty((program.rows, days))
        given = np.ascontiguousarray(costs), program.parameter_rows, np.ascontiguousarray(parameters)
        outcomes = np.full(days, kernel.STUCK)
        left = parameters.sum(axis=1).argsort(kind="stable")  # like days in a row need few pivots
        attempt = 0
        while len(left) and attempt < len(_NUDGES) and not self.gave_up:
            rules = self._rules.get(attempt) or self._nudged(attempt)
            kernel.solve_days(self._system, rules, self._state, *given, left, values, duals, outcomes)
            tried, left = len(left), left[outcomes[left] != kernel.SOLVED]
            spent, self._state.work[0] = self._state.work[0], 0
            self._saved += tried - len(left) - spent / (_WORK_PER_DAY + _WORK_PER_VARIABLE * program.size)
            self.gave_up = self._saved < -_DAYS_OF_GRACE and not program.quadratic.any()
            if len(left) and kernel.TOO_LARGE in outcomes:
                slots = len(self._state.member)
                self.gave_up |= slots >= _MOST_SLOTS
                self._state = self._empty_state(self._state.side, min(2 * slots, _MOST_SLOTS))
            else:
                attempt += 1
        return values, duals, left

    def _nudged(self, attempt: int) -> kernel.Rules:
        program, levels, (limit_sizes, cost_sizes) = self.program, self.levels, _NUDGES[attempt]
        if attempt not in self._cost_rules:
            nudge = levels.cost_nudge(program, cost_sizes) * (program.quadratic == 0)
            self._cost_rules[attempt] = np.vstack([levels.tie_costs, nudge])
        limits = np.zeros((3, len(levels.lower) + 2, program.size))
        lower, upper, rhs = limits
        lower[:-2], upper[:-2], rhs[:-2, program.columns :] = levels.lower, levels.upper, levels.rhs
        limits[:, -1] = levels.limit_weights(limit_sizes) @ limits[:, :-2]
        self._rules[attempt] = kernel.Rules(self._cost_rules[attempt], lower, upper, rhs, TOLERANCE)
        return self._rules[attempt]
