"""Theorems 1 and 2 on the days that meet their conditions: how LOC follows the price, and a gain the bid."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..case.model import Case
from ..clearing.rolling import Dispatch, dispatch
from ..errors import InputError
from ..pricing import SCHEMES, Prices
from ..progress import Progress, part_of
from .conditions import Witness, conditions
from .false_bids import false_bid_trials, gain_against_shift, uplift_trait
from .uniform_price import (
    battery_loc,
    best_uniform_price,
    loc_against_price,
    uniform_price_verdict,
)
from .verdict import Verdict, as_good_as_zero

BEST = "best"  # the uniform price with the least LOC, where a scheme is asked for
PRICES_TRIED, SHIFTS_TRIED = 101, 41


@dataclass(frozen=True)
class PriceGap:
    """One day's LOC as the price in t* moves. The other intervals keep the best uniform price."""

    witness: Witness
    bids: Floats  # of its two batteries
    best_price: float
    prices: Floats
    loc: Floats  # [price, battery]


def first_verdict(case: Case, days: int, witnesses: tuple[int, ...], progress: Progress) -> Verdict:
    hold, least = np.isin(np.arange(days), witnesses), np.zeros(days)
    dispatched = dispatch(case, witnesses, progress=part_of(progress, 0, 0.4))
    best = best_uniform_price(dispatched, part_of(progress, 0.4, 1))
    least[hold] = battery_loc(dispatched, best.prices).sum(axis=1)
    return uniform_price_verdict(hold, least, as_good_as_zero(dispatched.fleet))


def price_gap(case: Case, day: int, progress: Progress | None) -> PriceGap | None:
    dispatched = dispatch(case, [day], progress=progress)
    found = conditions(dispatched)
    if (witness := found.witness(0)) is None:
        return None
    bids, best = (
        found.bid[0, witness.interval, list(witness.batteries)],
        best_uniform_price(dispatched).prices,
    )
    leg = dispatched.fleet.generator_count + witness.batteries[0]
    at_bus = float(best.of_legs(dispatched.fleet)[0, witness.interval, leg])
    corners = np.r_[bids, at_bus]
    margin = np.ptp(corners) / 2
    prices = np.union1d(np.linspace(corners.min() - margin, corners.max() + margin, PRICES_TRIED), corners)
    loc = loc_against_price(dispatched, best, witness.interval, witness.batteries[0], prices)
    return PriceGap(witness, bids, at_bus, prices, loc)


def trials(case: Case, witnesses: tuple[int, ...], scheme: str, progress: Progress) -> pd.DataFrame:
    truthful = dispatch(case, witnesses or (0,), progress=part_of(progress, 0, 0.1))
    pricing, rest = partial(_prices, scheme), part_of(progress, 0.1, 1)
    return false_bid_trials(truthful, pricing, progress=rest, pays_uplift=uplift_trait(scheme))


def gains_by_shift(
    case: Case, day: int, scheme: str, battery: str, progress: Progress | None
) -> pd.DataFrame:
    """A row for each size of false bid in t*, up to about the gap between the two bids. A column a scheme."""
    truthful = dispatch(case, [day])
    found = conditions(truthful)
    if (witness := found.witness(0)) is None:
        raise InputError(f"day {day} does not meet the conditions of Theorem 2")
    reach = 10.0 ** np.ceil(np.log10(np.ptp(found.bid[0, witness.interval, list(witness.batteries)])))
    shifts = np.linspace(-reach, reach, SHIFTS_TRIED).tolist()
    side = witness.sides[[case.storage[one].name for one in witness.batteries].index(battery)]
    prices = {name: _prices(name, truthful) for name in (scheme, "tlmp")}
    gains = gain_against_shift(truthful, prices, battery, side, witness.interval, shifts, progress)
    return pd.DataFrame({name: values[:, 0] for name, values in gains.items()}, index=shifts)


def _prices(scheme: str, dispatched: Dispatch) -> Prices:
    return best_uniform_price(dispatched).prices if scheme == BEST else SCHEMES[scheme].prices(dispatched)
