"""A thin, warm-started wrapper round one HiGHS model of the form [A I] z = rhs."""

from __future__ import annotations

from typing import Any

import highspy
import numpy as np
from scipy import sparse

from ...arrays import Floats, Indices
from ...errors import SolverError

_TOLERANCES = (1e-10, 1e-9, 1e-7)  # the tightest HiGHS allows, then what to try if that fails
_OK, _OPTIMAL = highspy.HighsStatus.kOk, highspy.HighsModelStatus.kOptimal
_MANY_ROWS = 4_000  # starting afresh then takes seconds, so looser tolerances are first tried warm
_PRESOLVE_ABOVE = 20_000  # columns; HiGHS skips presolve anyway once it has a basis


class HighsModel:
    """Not to be shared between threads."""

    _highs: Any  # its stubs lack the basis methods
    _sent: tuple[Floats, ...]  # the last costs, limits and right-hand side

    def __init__(self, matrix: sparse.csc_array, only_costs_change: bool = False) -> None:
        self._set_shape(matrix)
        self._highs = highspy.Highs()
        options: dict[str, bool | str | float] = {
            "output_flag": False,
            "solver": "simplex",
            "presolve": "on" if self.columns > _PRESOLVE_ABOVE else "off",
            "small_matrix_value": 1e-12,  # the least it allows; it drops smaller shift factors
            "simplex_strategy": 4 if only_costs_change else 1,  # primal, where the last answer stays feasible
            "simplex_scale_strategy": 0,
            "simplex_dual_edge_weight_strategy": 1,  # Devex: exact weights do not repay a few steps
            # HiGHS's own nudges would drown ours.
            "dual_simplex_cost_perturbation_multiplier": 0.0,
        }
        for name, value in options.items():
            self._highs.setOptionValue(name, value)
        self._set_tolerance(_TOLERANCES[0])
        entries = int(matrix.indptr[self.columns])
        per_column, per_row = np.zeros(self.columns), np.zeros(self.rows)
        self._highs.passModel(
            *(self.columns, self.rows, entries, int(highspy.MatrixFormat.kColwise)),
            *(int(highspy.ObjSense.kMinimize), 0.0, per_column, per_column, per_column, per_row, per_row),
            *(matrix.indptr[: self.columns], matrix.indices[:entries], matrix.data[:entries]),
            np.zeros(self.columns, np.int32),
        )

    def run(self, cost: Floats, lower: Floats, upper: Floats, rhs: Floats) -> bool:
        """True if an optimum was found. An array passed twice running is not sent again."""
        highs, columns = self._highs, self.columns
        old_cost, old_lower, old_upper, old_rhs = self._sent
        if cost is not old_cost:
            highs.changeColsCost(columns, self._column_index, cost[:columns])
        if lower is not old_lower or upper is not old_upper:
            highs.changeColsBounds(columns, self._column_index, lower[:columns], upper[:columns])
            rows = np.arange(self.rows)
        else:
            (rows,) = (rhs != old_rhs).nonzero()
        self._sent = cost, lower, upper, rhs
        if len(rows):
            least, most = rhs - upper[columns:], rhs - lower[columns:]
            highs.changeRowsBounds(len(rows), rows, least[rows], most[rows])
        highs.run()
        return highs.getModelStatus() == _OPTIMAL

    def solve(self, cost: Floats, lower: Floats, upper: Floats, rhs: Floats) -> tuple[Floats, Floats]:
        """The values and the reduced costs of all variables. A row's dual is minus its slack's."""
        if not self.run(cost, lower, upper, rhs) and not self._run_afresh(cost, lower, upper, rhs):
            status = self._highs.modelStatusToString(self._highs.getModelStatus())
            raise SolverError(f"HiGHS ended with: {status}")
        solution = self._highs.getSolution()
        values = np.concatenate([solution.col_value, rhs - solution.row_value])
        return values, np.concatenate([solution.col_dual, np.negative(solution.row_dual)])

    def basic_variables(self) -> Indices | None:
        status, basic = self._highs.getBasicVariables()
        return self._variable_of.take(basic) if status == _OK else None

    def basis_solve(self, vector: Floats) -> Floats:
        """B⁻¹v, in the order of `basic_variables`."""
        return self._highs.getBasisSolve(vector)[1]

    def basis_transpose_solve(self, vector: Floats) -> Floats:
        return self._highs.getBasisTransposeSolve(vector)[1]

    def resize(self, matrix: sparse.csc_array) -> None:
        """Become `matrix`, which adds intervals at the end or drops them. The basis stays as a start."""
        highs, rows, columns = self._highs, self.rows, self.columns
        self._set_shape(matrix)
        if self.rows < rows:
            highs.deleteRows(rows - self.rows, np.arange(self.rows, rows, dtype=np.int32))
            highs.deleteCols(columns - self.columns, np.arange(self.columns, columns, dtype=np.int32))
            return
        per_column, per_row = np.zeros(self.columns - columns), np.zeros(self.rows - rows)
        highs.addVars(len(per_column), per_column, per_column)
        added = matrix[rows:, : self.columns].tocsr()
        highs.addRows(len(per_row), per_row, per_row, added.nnz, added.indptr[:-1], added.indices, added.data)

    def _set_shape(self, matrix: sparse.csc_array) -> None:
        self.rows = matrix.shape[0]
        self.columns = matrix.shape[1] - self.rows
        self._column_index = np.arange(self.columns, dtype=np.int32)
        # HiGHS calls the slack of row r −1−r, which counts from this array's end.
        self._variable_of = np.concatenate([self._column_index, self.columns + np.arange(self.rows)[::-1]])
        self._sent = (np.empty(0),) * 4

    def _run_afresh(self, cost: Floats, lower: Floats, upper: Floats, rhs: Floats) -> bool:
        warm = _TOLERANCES[1:] if self.rows > _MANY_ROWS else ()
        try:
            for number, tolerance in enumerate(warm + _TOLERANCES):
                if number >= len(warm):
                    self._highs.clearSolver()
                self._set_tolerance(tolerance)
                if self.run(cost, lower, upper, rhs):
                    return True
            return False
        finally:
            self._set_tolerance(_TOLERANCES[0])

    def _set_tolerance(self, tolerance: float) -> None:
        self._highs.setOptionValue("primal_feasibility_tolerance", tolerance)
        self._highs.setOptionValue("dual_feasibility_tolerance", tolerance)
