"""The market that a seed and a student fix. Changing a draw here changes every sheet that was handed out."""

from __future__ import annotations

import random
from collections.abc import Callable, Sequence

from .pencil import STEP, Battery, Market, Solution, roll, solve

_HOURS = 4
_OFFERS = (range(8, 25), range(30, 56), range(60, 100))  # $/MWh
_BATTERY_OFFERS = range(1, 13)
_SELLING_MW = range(15, 45, STEP)
_CAPACITIES = range(100, 310, 10)
_RIGHT_FORECASTS = (True, False)

Pick = Callable[[Sequence[int]], int]


def draw(seed: int, student: str) -> Solution:
    """Draws until a market has no tie, has the battery both charge and sell, and leaves it LOC."""
    source = random.Random(f"{seed} {student}")

    def pick(values: Sequence[int]) -> int:
        return values[int(source.random() * len(values))]  # only random() is the same in every Python

    while True:
        market = _candidate(pick)
        if market and (solution := solve(market)) and solution.lmp.loc > 0:
            return solution


def _candidate(pick: Pick) -> Market | None:
    """Prices are drawn first, and demand to give them, as most candidates fail on their prices alone."""
    offers, mw = tuple(map(pick, _OFFERS)), pick(_SELLING_MW)
    # With equal limits it would charge just what it can sell, which leaves the SOC price tied.
    charge_mw = pick(range(STEP, mw, STEP))
    battery = Battery(charge_mw, mw, pick(range(mw, 2 * mw, STEP)), pick(_BATTERY_OFFERS))
    start = pick(range(0, battery.mwh + STEP, STEP))
    prices = [pick(offers) for _ in range(_HOURS)]
    expected = [
        price if pick(_RIGHT_FORECASTS) else pick([other for other in offers if other != price])
        for price in prices[1:]
    ]
    if len(set(prices)) < len(offers):
        return None
    windows = roll(battery, start, [(price, *expected[hour : hour + 1]) for hour, price in enumerate(prices)])
    moves = [window.plan[0] for window in windows or ()]
    if not windows or not min(moves) < 0 < max(moves):
        return None
    if not any(window.soc_price > 0 for window in windows):
        return None
    capacities = tuple(pick(_CAPACITIES) for _ in offers)

    def demand_at(price: int) -> int:
        place = offers.index(price)
        return sum(capacities[:place]) + pick(range(mw + STEP, capacities[place] - charge_mw, STEP))

    demand = tuple(map(demand_at, prices))
    forecasts = tuple(
        true if price == came else demand_at(price)
        for price, came, true in zip(expected, prices[1:], demand[1:], strict=True)
    )
    return Market(offers, capacities, battery, start, demand, forecasts)
