"""Array types and helpers shared by the engine."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Flags = NDArray[np.bool_]

LAST_BITS = 2.0**-51  # of a value: what adding up, or changing units, can move it by


def by_day(*shape: int) -> Floats:
    """Zeros with a leading day axis. Days are adjacent in memory, so NumPy's inner loops are long."""
    return np.zeros(shape, order="F")


def clip(values: Floats, low: Floats | float, high: Floats | float) -> Floats:
    """np.clip without its argument checks, which dominate on small arrays. `high` must broadcast."""
    raised = np.maximum(values, low)
    return np.minimum(raised, high, out=raised)


def onto_limits(values: Floats, low: Floats, high: Floats, within: Floats | float) -> Floats:
    """In place: a value that is past a limit, or `within` reach of it, becomes that limit."""
    np.copyto(values, low, where=values < low + within)
    np.copyto(values, high, where=values > high - within)
    return values
