"""One interval's offers stacked against its demand: the picture of why the price is what it is.

A unit trades where its TLMP beats its bid. So a bid less the unit's own parts of TLMP (its ramping or
SOC part, and congestion) can be set against the energy price, and such bids clear as a plain auction.
A unit that holds reserve also adds the reserve profit that one more MW would cost it.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from ..arrays import Floats
from ..clearing.rolling import Dispatch

_SAME_PRICE, _NO_MW = 1e-9, 1e-9  # of the market's typical price and MW


@dataclass(frozen=True)
class Block:
    """`mw` of offers or bids, whose shifted price runs from `first` to `last`."""

    units: tuple[int, ...]  # several where quadratic curves rise together; none for shortage or surplus
    mw: float
    first: float
    last: float
    taken: bool
    shift: float = 0.0  # what was added to a single unit's own price


@dataclass(frozen=True)
class MeritOrder:
    """Supply is `forced`, then `offers`. Demand is `demand_mw`, then `bids`."""

    price: float
    demand_mw: float
    forced: dict[int, float]  # MW by generator: its minimum, or the least that its ramp lets it fall to
    offers: tuple[Block, ...]  # cheapest first
    bids: tuple[Block, ...]  # to charge or buy, dearest first

    @property
    def traded_mw(self) -> float:
        return self.demand_mw + sum(bid.mw for bid in self.bids if bid.taken)


def merit_order(dispatch: Dispatch, interval: int) -> MeritOrder:
    """Of the first day's interval, counted from 0."""
    fleet, plan = dispatch.fleet, dispatch.binding
    price, forced = float(plan.energy_price[0, interval]), _forced(dispatch, interval)

    def tied(value: float) -> float:
        """Rounding must not put a marginal block on the wrong side of the price."""
        return price if abs(value - price) <= _SAME_PRICE * fleet.typical_price else float(value)

    sides: dict[int, list[Block]] = {1: [], -1: []}
    for side, block in (*_of_units(dispatch, interval, forced), *_of_imbalance(dispatch, interval)):
        if block.mw > _NO_MW * fleet.typical_mw:
            sides[side].append(replace(block, first=tied(block.first), last=tied(block.last)))
    offers, bids = (_in_order(blocks, side) for side, blocks in sides.items())
    return MeritOrder(price, float(dispatch.demand[0, interval]), forced, offers, bids)


def reserve_shifts(dispatch: Dispatch, interval: int) -> Floats:
    """The reserve profit that one more MW of output costs each unit: it takes room up and frees room down."""
    shifts = np.zeros(len(dispatch.fleet.names))
    for number, product in enumerate(dispatch.fleet.products):
        shifts += product.sign * dispatch.binding.further["headroom_price"][0, interval, number]
    return shifts


def _forced(dispatch: Dispatch, interval: int) -> dict[int, float]:
    """The output of generators that cannot run any lower."""
    fleet, output = dispatch.fleet, dispatch.binding.power[0][:, dispatch.fleet.generation]
    before, trace = output[interval - 1] if interval else fleet.initial_mw, _NO_MW * fleet.typical_mw
    least = np.fmax(fleet.min_mw, before - fleet.ramp_down)
    held = (least > trace) & (output[interval] < least + trace)
    return {int(unit): float(output[interval, unit]) for unit in np.flatnonzero(held)}


def _of_units(dispatch: Dispatch, interval: int, forced: dict[int, float]) -> Iterator[tuple[int, Block]]:
    """Every step, cut where the unit's dispatch ends, with its side: 1 for selling and −1 for buying."""
    fleet, plan, curves = dispatch.fleet, dispatch.binding, dispatch.fleet.curves
    shifts = plan.energy_price[0, interval] - plan.leg_prices(fleet)[0, interval]
    shifts += reserve_shifts(dispatch, interval)[fleet.owner]
    costs, most = curves.price(interval, 1)[0], fleet.most_at(interval, 1)[0]
    for step, leg in enumerate(curves.leg.tolist()):
        unit, direction, start = int(fleet.owner[leg]), int(fleet.direction[leg]), curves.start[step]
        low = max(start + min(curves.least[step], 0.0), forced.get(leg, -np.inf))
        high, power = min(start + curves.width[step], most[leg]), plan.power[0, interval, leg]
        for ends in pairwise(sorted({low, high, *(mw for mw in (0.0, power) if low < mw < high)})):
            if low < high:
                near, far = sorted(ends, key=abs)  # a generator below zero buys, outwards from zero
                first, last = (
                    direction * (costs[step] + 2 * curves.quadratic[step] * (mw - start)) + shifts[leg]
                    for mw in (near, far)
                )
                taken = bool(power >= far if far > 0 else power <= far)
                block = Block((unit,), float(abs(far - near)), first, last, taken, float(shifts[leg]))
                yield direction if far > 0 else -direction, block


def _of_imbalance(dispatch: Dispatch, interval: int) -> Iterator[tuple[int, Block]]:
    """Each bus's shortage is an offer at the cap, and its surplus a bid at the floor."""
    case, plan = dispatch.case, dispatch.binding
    shifts = plan.energy_price[0, interval] - plan.bus_price[0, interval]
    for side, amounts, price in (
        (1, plan.bus_shortage, case.price_cap),
        (-1, plan.bus_surplus, case.price_floor),
    ):
        for mw, shift in zip(amounts[0, interval].tolist(), shifts.tolist(), strict=True):
            if mw:
                yield side, Block((), mw, price + shift, price + shift, taken=True, shift=shift)


def _in_order(blocks: list[Block], side: int) -> tuple[Block, ...]:
    """Sloping blocks are cut at every other block's price, and added up where they overlap."""
    prices = sorted({price for block in blocks for price in (block.first, block.last)}, reverse=side < 0)
    rank = {price: position for position, price in enumerate(prices)}
    sloping: dict[int, list[Block]] = defaultdict(list)
    for block in blocks:
        for position in range(rank[block.first], rank[block.last]):
            sloping[position].append(block)
    pieces = [block for block in blocks if block.first == block.last]
    for position, shared in sloping.items():
        first, last = prices[position : position + 2]
        mw = sum(block.mw * (last - first) / (block.last - block.first) for block in shared)
        units = tuple(dict.fromkeys(block.units[0] for block in shared))
        shift = shared[0].shift if len(units) == 1 else 0.0
        pieces.append(Block(units, mw, first, last, all(block.taken for block in shared), shift))

    def place(block: Block) -> tuple[float, ...]:
        """Of tied blocks those taken come first, and small ones stand nearest the margin, to be seen."""
        return rank[block.first], rank[block.last], not block.taken, -block.mw if block.taken else block.mw

    return tuple(sorted(pieces, key=place))
