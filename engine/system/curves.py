"""Every bid curve of a fleet, as flat arrays.

A *leg* is one way a unit trades: a generator's output, or a battery's discharge or charge. Each leg
has one or more *steps*. Charging enters as a negative cost, so that every curve is convex.
A step's MW are counted from its point nearest to zero output, so they are negative where a generator buys.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ..arrays import Floats, clip
from ..case.model import BidFields, Generator, Storage
from .profile import Profile


class Curves:
    """An hour at x MW within a step costs price · x + quadratic · x²."""

    def __init__(self, legs: Sequence[tuple[Generator | Storage, BidFields]]) -> None:
        steps, bids = [], []
        for leg, (unit, fields) in enumerate(legs):
            further = getattr(unit, fields.steps)
            least, quadratic = getattr(unit, "min_mw", 0.0), getattr(unit, fields.quadratic)
            edges = [min(least, 0.0), *(step.from_mw for step in further), getattr(unit, fields.limit)]
            for low, high in pairwise(edges):
                start = min(max(0.0, low), high)
                steps.append((leg, start, min(max(least, low), high) - start, high - start, quadratic))
            prices = [getattr(unit, fields.price), *(step.price for step in further)]
            bids += [fields.direction * np.asarray(price, dtype=float) for price in prices]
        legs_of_steps, self.start, self.least, self.width, self.quadratic = np.array(steps).T.copy()
        self.leg = legs_of_steps.astype(np.intp)
        self.first_step = np.searchsorted(self.leg, np.arange(len(legs)))
        self.stepped = len(self.leg) > len(legs)
        self.curved = bool(self.quadratic.any())
        # Steps fill in order, so the quadratic term up to a step's start is part of its price.
        bids = [bid + extra for bid, extra in zip(bids, 2 * self.quadratic * self.start, strict=True)]
        self.bids = Profile(bids)
        self.largest_price = self.bids.largest
        self._emptied = np.minimum(self.least, 0.0)

    @property
    def vary(self) -> bool:
        """Whether any bid differs by interval."""
        return self.bids.varies

    def price(self, start: int, length: int) -> Floats:
        """The cost of each step's first MW, as [interval, step]; one row if no bid varies."""
        return self.bids.at(np.arange(start, start + length))

    def per_step(self, per_leg: Floats) -> Floats:
        return per_leg[..., self.leg] if self.stepped else per_leg

    def per_leg(self, per_step: Floats) -> Floats:
        return np.add.reduceat(per_step, self.first_step, axis=-1) if self.stepped else per_step

    def fill(self, power: Floats) -> Floats:
        """The MW in each step, given the MW of each leg."""
        return clip(power[..., self.leg] - self.start, self._emptied, self.width) if self.stepped else power

    def hourly_cost(self, power: Floats, start: int = 0) -> Floats:
        """Bid-in cost in $/h of power[day, interval, leg]."""
        fill = self.fill(power)
        cost = fill * self.price(start, power.shape[1])
        return self.per_leg(cost + self.quadratic * fill**2 if self.curved else cost)

    def marginal_cost(self, fill: Floats, start: int = 0) -> Floats:
        """The cost of one more MW in each step; broadcasts against fill[day, interval, step]."""
        price = self.price(start, fill.shape[1])
        return price + 2 * self.quadratic * fill if self.curved else price
