"""Theorem 3: whatever the forecast error, TLMP leaves no LOC and rewards no price-taker's false bid."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from random import Random

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..case.adjust import sides_of, unit_named, with_bid_shift, with_forecast_error
from ..case.model import Case, Generator, Storage
from ..case.random_markets import random_market
from ..clearing.rolling import Dispatch, dispatch
from ..errors import InputError, listed
from ..pricing import DEFAULT_SCHEMES, SCHEMES, Prices
from ..progress import Progress, equal_parts, part_of
from ..settlement.with_reserves import loc_of
from ..studies.bidding import false_bids, true_profit
from .false_bids import uplift_trait
from .verdict import Outcome, Verdict, as_good_as_zero, count_of, dollars

FORECAST_ERRORS = (0.0, 0.006, 0.03, 0.1, 0.3, 1.0)
FEWEST_BIDS = 8  # false bids tried however large the case: those of two batteries. Each costs a dispatch.
_MOST_VALUES = 1e8  # days x intervals x window x units, over all the false bids


def bid_count(unit: Generator | Storage) -> int:
    return len(false_bids(sides_of(unit), 0.0))


def bidders(case: Case, days: int, most_bids: float | None = None) -> tuple[str, ...]:
    """The units that try false bids: all, or as many as the work allows, batteries first."""
    if most_bids is None:
        most_bids = _MOST_VALUES / (days * case.intervals * case.window_length(0) * len(case.units))
    units: tuple[Generator | Storage, ...] = (*case.storage, *case.generators)
    so_far = np.cumsum([bid_count(unit) for unit in units])
    return tuple(unit.name for unit in units[: int(np.sum(so_far <= max(most_bids, FEWEST_BIDS)))])


def temptations(
    truthful: Dispatch,
    prices: Mapping[str, Prices],
    shift: float = 0.01,
    progress: Progress | None = None,
    units: Sequence[str] | None = None,
) -> dict[str, Floats]:
    """For each set of prices, as [day, 2]: any unit's largest LOC, and a price-taker's largest gain.

    The gain is over each bid of `units`, by default all, moved up and down by `shift`.
    """
    case, fleet, power = truthful.case, truthful.fleet, truthful.binding.power
    found = {name: np.zeros((len(power), 2)) for name in prices}
    for name, faced in prices.items():
        found[name][:, 0] = loc_of(fleet, truthful.binding, faced).max(axis=1)
    units = case.unit_names if units is None else units
    for bidder, part in zip(units, equal_parts(progress, len(units)), strict=True):
        unit, moves = fleet.unit_index(bidder), false_bids(sides_of(unit_named(case, bidder)), shift)
        honest = {
            name: true_profit(fleet, truthful, faced, unit, uplift_trait(name))
            for name, faced in prices.items()
        }
        for (side, amount), step in zip(moves.values(), equal_parts(part, len(moves)), strict=True):
            try:
                lying = with_bid_shift(case, bidder, side, amount)
            except InputError:  # past the limit on prices, so nobody could bid it
                continue
            shifted = dispatch(lying, truthful.days.numbers.tolist(), solver=truthful.solver, progress=step)
            for name, faced in prices.items():
                gain = (true_profit(fleet, shifted, faced, unit, uplift_trait(name)) - honest[name]).sum(
                    axis=1
                )
                found[name][:, 1] = np.maximum(found[name][:, 1], gain)
    return found


def tlmp_verdict(largest_loc: float, largest_gain: float, zero: float, tried: str = "") -> Verdict:
    loc, gain = dollars(largest_loc, zero), dollars(largest_gain, zero)
    return Verdict(
        Outcome.HOLDS if largest_loc <= zero and largest_gain <= zero else Outcome.FAILED,
        f"Under TLMP the largest LOC of any unit is {loc}. With prices held fixed, the most that a false "
        f"bid gains is {gain}. {tried}".rstrip(),
    )


def who_tried(case: Case, units: Sequence[str]) -> str:
    """For a verdict. `units` are those of `bidders`."""
    how = "tried each bid a cent higher and a cent lower"
    if len(units) == len(case.units):
        return f"Every unit {how}."
    kinds: dict[str, Sequence[Generator | Storage]] = {
        "batteries": case.storage,
        "generators": case.generators,
    }
    counts = {kind: sum(unit.name in units for unit in of_kind) for kind, of_kind in kinds.items()}
    which = [f"{counts[kind]:,} of {len(of_kind):,} {kind}" for kind, of_kind in kinds.items() if of_kind]
    return (
        f"To save work, only {' and '.join(which)} {how}. In the case's order, they are {listed(units)}. "
        "The bids command tries any other."
    )


def against_forecast_error(
    case: Case,
    days: int,
    errors: Sequence[float] = FORECAST_ERRORS,
    progress: Progress | None = None,
    units: Sequence[str] | None = None,
) -> tuple[pd.DataFrame, Verdict]:
    """The worst day's LOC and gain under R-LMP and TLMP, at each forecast error. `units` try false bids."""
    rows, zero = [], 0.0
    units = bidders(case, days) if units is None else units
    for error, part in zip(errors, equal_parts(progress, len(errors)), strict=True):
        truthful = dispatch(with_forecast_error(case, error), range(days), progress=part_of(part, 0, 0.15))
        zero = max(zero, as_good_as_zero(truthful.fleet))
        found = temptations(
            truthful,
            {scheme: SCHEMES[scheme].prices(truthful) for scheme in DEFAULT_SCHEMES},
            progress=part_of(part, 0.15, 1),
            units=units,
        )
        rows += [(error, scheme, *values.max(axis=0)) for scheme, values in found.items()]
    frame = pd.DataFrame(rows, columns=["forecast_error", "scheme", "largest_loc", "largest_gain"])
    tlmp = frame[frame["scheme"] == "tlmp"]
    return frame, tlmp_verdict(
        tlmp["largest_loc"].max(), tlmp["largest_gain"].max(), zero, who_tried(case, units)
    )


@dataclass(frozen=True)
class Search:
    tried: int
    worst: float  # the largest LOC or gain, in $
    worst_case: Case
    counter_examples: int

    @property
    def verdict(self) -> Verdict:
        tried = count_of(self.tried, "random market")
        if self.counter_examples:
            worst = f"The largest LOC or gain is {dollars(self.worst)}."
            return Verdict(Outcome.FAILED, f"It breaks in {self.counter_examples:,} of {tried}. {worst}")
        return Verdict(
            Outcome.HOLDS,
            f"In {tried}, every LOC is $0. Every unit tried false bids, and with prices held fixed "
            "none gained.",
        )


def search_for_counter_example(
    markets: int,
    first_seed: int = 0,
    pricing: Callable[[Dispatch], Prices] = SCHEMES["tlmp"].prices,
    progress: Progress | None = None,
) -> Search:
    """Try random markets, in each of which every unit tries false bids of a random size."""
    worst, worst_case, broken = 0.0, random_market(first_seed, batteries=1), 0
    for seed in range(first_seed, first_seed + markets):
        case = random_market(seed, batteries=1 + seed % 2)
        truthful = dispatch(case)
        shift = Random(seed).choice([0.01, 1.0, 5.0, 50.0])
        value = float(temptations(truthful, {"tried": pricing(truthful)}, shift)["tried"].max())
        broken += value > as_good_as_zero(truthful.fleet)
        if value > worst:
            worst, worst_case = value, case
        if progress:
            progress((seed - first_seed + 1) / markets)
    return Search(markets, worst, worst_case, broken)
