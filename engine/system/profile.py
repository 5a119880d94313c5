"""Values of several items, each either steady or given for every interval of the demand profile."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..arrays import Floats, Indices


class Profile:
    def __init__(self, values: Sequence[float | Sequence[float] | Floats]) -> None:
        self._varying_items = [item for item, value in enumerate(values) if not isinstance(value, float)]
        self._steady = np.array([[value if isinstance(value, float) else 0.0 for value in values]])
        self._varying = np.array([values[item] for item in self._varying_items], dtype=float).T
        self.varies = bool(self._varying_items)
        self.largest = float(max(np.abs(part).max(initial=0.0) for part in (self._steady, self._varying)))

    def at(self, times: Indices) -> Floats:
        """As [*times.shape, item], or as [1, item] if nothing varies. The profile wraps round."""
        if not self.varies:
            return self._steady
        values = np.empty((*times.shape, self._steady.shape[1]))
        values[...] = self._steady[0]
        values[..., self._varying_items] = self._varying[times % len(self._varying)]
        return values
