"""How much money rounding can explain."""

from __future__ import annotations

from ..system.fleet import Fleet


def as_good_as_zero(fleet: Fleet, solver: str = "highs") -> float:
    """Dollars a day below which a gain or a loss is put down to rounding."""
    return fleet.negligible_money * (10 if solver == "highs" else 1e8)
