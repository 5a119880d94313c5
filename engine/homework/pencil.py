"""A market small enough for a pencil, solved in whole numbers, with a proof that no tie rule matters.

The proof rests on three facts.

1. In every hour and forecast, one generator stays strictly inside its limits whatever the battery does.
   So its offer is the only valid energy price. As the offers differ, the battery's move fixes every output.
2. The battery is lossless, so its program is a network flow, and every vertex is a multiple of `STEP`.
   If the best plans on that grid share their first move, all do. Charging while selling only loses.
3. The valid SOC prices are the slopes of the window's value against the energy at its start. That value
   bends only at multiples of `STEP`, so there is just one if a step more gains what a step less loses.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from ..case.model import Case

STEP = 5  # MW and MWh
WINDOW = 2
GENERATORS = ("Base", "Mid", "Peaker")  # cheapest first
BATTERY = "Battery"


class Battery(NamedTuple):
    charge_mw: int
    sell_mw: int
    mwh: int
    offer: int  # $/MWh sold


class Window(NamedTuple):
    prices: tuple[int, ...]
    start_mwh: int
    plan: tuple[int, ...]  # net MW; selling is positive
    value: int
    soc_price: int


@dataclass(frozen=True)
class Market:
    offers: tuple[int, ...]
    capacities: tuple[int, ...]
    battery: Battery
    start_mwh: int
    demand: tuple[int, ...]
    forecasts: tuple[int, ...]  # made in each hour but the last, for the next

    def seen(self, hour: int) -> tuple[int, ...]:
        return (self.demand[hour], *self.forecasts[hour : hour + 1])

    def outputs(self, mw: int) -> list[int]:
        """The merit order."""
        return [
            min(max(mw - sum(self.capacities[:place]), 0), capacity)
            for place, capacity in enumerate(self.capacities)
        ]

    def price(self, demand: int) -> int | None:
        """None if the battery could take the marginal generator to a limit."""
        least, most = (
            self.outputs(demand - self.battery.sell_mw),
            self.outputs(demand + self.battery.charge_mw),
        )
        units = zip(self.offers, self.capacities, least, most, strict=True)
        return next((offer for offer, capacity, low, high in units if low > 0 and high < capacity), None)

    def case(self, name: str = "") -> Case:
        battery = {
            "name": BATTERY,
            "discharge_cost": self.battery.offer,
            "charge_value": 0,
            "max_discharge_mw": self.battery.sell_mw,
            "max_charge_mw": self.battery.charge_mw,
            "max_mwh": self.battery.mwh,
            "initial_mwh": self.start_mwh,
        }
        windows = [list(self.seen(hour)) for hour in range(len(self.demand))]
        return Case.from_dict(
            {
                "format": 1,
                "name": name,
                "window": WINDOW,
                "demand": {"mw": list(self.demand), "forecasts_mw": windows},
                "generators": [
                    {"name": unit, "cost": offer, "max_mw": capacity}
                    for unit, offer, capacity in zip(GENERATORS, self.offers, self.capacities, strict=False)
                ],
                "storage": [battery],
            }
        )


class Books(NamedTuple):
    """The battery's, at one list of prices."""

    prices: tuple[int, ...]
    revenue: int
    profit: int  # before any uplift
    best_plan: tuple[int, ...]
    best_profit: int

    @property
    def loc(self) -> int:
        return self.best_profit - self.profit


@dataclass(frozen=True)
class Solution:
    market: Market
    windows: tuple[Window, ...]
    moves: tuple[int, ...]
    lmp: Books
    tlmp: Books


def solve(market: Market) -> Solution | None:
    """None unless every bound quantity and every price is proved to be the only optimal one."""
    prices = [[market.price(mw) for mw in market.seen(hour)] for hour in range(len(market.demand))]
    known = [tuple(price for price in row if price is not None) for row in prices]
    if sum(map(len, known)) < sum(map(len, prices)) or len(set(market.offers)) < len(market.offers):
        return None
    if (windows := roll(market.battery, market.start_mwh, known)) is None:
        return None
    moves = tuple(window.plan[0] for window in windows)

    def books(paid: tuple[int, ...]) -> Books:
        revenue = sum(price * move for price, move in zip(paid, moves, strict=True))
        cost = market.battery.offer * sum(max(move, 0) for move in moves)
        best = _best(market.battery, market.start_mwh, paid)
        return Books(paid, revenue, revenue - cost, best.plan, int(best.value))

    lmp = books(tuple(window.prices[0] for window in windows))
    tlmp = books(tuple(window.prices[0] - window.soc_price for window in windows))
    return Solution(market, windows, moves, lmp, tlmp)


def roll(battery: Battery, stored: int, prices: Sequence[tuple[int, ...]]) -> tuple[Window, ...] | None:
    """Each window at its prices, or None at the first whose move or SOC price is tied."""
    windows = []
    for seen in prices:
        best = _best(battery, stored, seen)
        if best.tied:
            return None
        gain = _best(battery, stored + STEP, seen).value - best.value
        if gain != best.value - _best(battery, stored - STEP, seen).value:
            return None
        windows.append(Window(seen, stored, best.plan, int(best.value), int(gain) // STEP))
        stored -= best.plan[0]
    return tuple(windows)


class _Best(NamedTuple):
    value: float
    plan: tuple[int, ...]
    tied: bool  # another first move is as good


@lru_cache(maxsize=1024)
def _best(battery: Battery, stored: int, prices: tuple[int, ...]) -> _Best:
    """Tries every move on the grid. `stored` may lie outside the limits, which hold at each hour's end."""
    plan: tuple[int, ...] = ()
    most, tied, price, later = -math.inf, False, prices[0], prices[1:]
    for move in range(max(-battery.charge_mw, stored - battery.mwh), min(battery.sell_mw, stored) + 1, STEP):
        value: float = (price - battery.offer if move > 0 else price) * move
        rest = _best(battery, stored - move, later) if later else _NOTHING
        value += rest.value
        if value > most:
            most, plan, tied = value, (move, *rest.plan), False
        elif value == most:
            tied = True
    return _Best(most, plan, tied)


_NOTHING = _Best(0, (), False)
