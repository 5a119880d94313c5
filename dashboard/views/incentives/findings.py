"""The findings of the paper's case study, each checked on the user's case."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from engine import Bids, Study
from engine.pricing import SCHEMES
from engine.studies.bidding import PARTS, TRUTHFUL

CHANGE = PARTS.index("change")


@dataclass(frozen=True)
class Finding:
    claim: str
    holds: tuple[bool, ...]  # at each point of the x axis


def findings(studies: Sequence[Study], gains: Sequence[Bids], unit: int, zero: float) -> list[Finding]:
    """`zero` is the sum of money that rounding can explain."""
    checks = [_checked(study, bids, unit, zero) for study, bids in zip(studies, gains, strict=True)]
    return [Finding(claim, tuple(bool(check[claim]) for check in checks)) for claim in checks[0]]


def _checked(study: Study, bids: Bids, unit: int, zero: float) -> dict[str, object]:
    lmp, tlmp = study.figures["lmp"], study.figures["tlmp"]
    uniform = [figures for scheme, figures in study.figures.items() if SCHEMES[scheme].uniform]
    change = {move: found.mean[CHANGE] for move, found in bids.outcomes["lmp"].items()}
    return {
        "Under R-LMP the battery has LOC.": lmp["loc"].mean[unit] > zero,
        "Under TLMP it has none, on any day.": tlmp["loc"].max[unit] <= zero,
        "Under R-LMP the operator runs a deficit.": lmp["operator_surplus"].mean < -zero,
        "Under TLMP the operator has a surplus.": tlmp["operator_surplus"].mean > zero,
        "Of the schemes shown, TLMP costs consumers least.": all(
            tlmp["consumer_payment"].mean < other["consumer_payment"].mean - zero for other in uniform
        ),
        "Of the schemes shown, TLMP pays the battery least.": all(
            tlmp["profit"].mean[unit] < other["profit"].mean[unit] - zero for other in uniform
        ),
        "Under R-LMP, a lower charge bid pays a price-taker on average.": change["charge_down"] > zero,
        "Under R-LMP, a higher discharge offer pays a price-taker on average.": change["discharge_up"] > zero,
        "Under TLMP, with prices held fixed, none of its four false bids pays on any day.": all(
            found.max[CHANGE] <= zero for move, found in bids.outcomes["tlmp"].items() if move != TRUTHFUL
        ),
    }
