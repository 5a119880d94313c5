"""A program as plain arrays: all that a method may know of it.

minimise cost·z + quadratic·z²   subject to   [A I] z = rhs,   lower ≤ z ≤ upper
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ..arrays import Floats, Indices


@dataclass(frozen=True)
class Bounds:
    lower: Floats
    upper: Floats


class Form:
    """Each node of the window has the same columns and rows. A row's slack is variable `columns + row`."""

    matrix: sparse.csc_array
    quadratic: Floats
    parameter_rows: Indices  # the right-hand side of every other row is zero
    rows: int
    columns: int
    size: int  # columns and slacks
    node_rows: int
    node_columns: int
    length: int  # intervals
    paths: int  # nodes in each interval but the first

    def right_hand_side(self, parameters: Floats) -> Floats:
        rhs = np.zeros(self.rows)
        rhs[self.parameter_rows] = parameters
        return rhs

    @property
    def node_shape(self) -> tuple[int, int, int]:
        """Two programs of one job that share this differ only in length."""
        return self.node_rows, self.node_columns, self.paths
