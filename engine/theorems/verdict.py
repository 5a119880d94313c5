"""The outcome of testing a theorem on a case."""

from __future__ import annotations

from dataclasses import dataclass
from enum import StrEnum

from ..settlement.rounding import as_good_as_zero as as_good_as_zero

ENERGY_ALONE = "Theorems 1 and 2 assume a market for energy alone, and this one also holds reserves."


class Outcome(StrEnum):
    HOLDS = "holds"
    FAILED = "failed"
    NOT_APPLICABLE = "assumptions do not hold"


@dataclass(frozen=True)
class Verdict:
    outcome: Outcome
    reason: str


def dollars(amount: float, zero: float = 0.0) -> str:
    """For a verdict's sentence. What rounding can explain is $0, and nothing else is."""
    if abs(amount) <= zero:
        return "$0"
    if abs(amount) < 0.005:
        return "under 1¢"
    return f"${amount:,.2f}"


def count_of(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
