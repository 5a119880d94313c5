"""The dispatch of a stepped day: its windows as they were seen, and its fleet as it was bid."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..arrays import Floats, Indices
from ..case.model import Case
from ..clearing.rolling import Dispatch
from ..clearing.window import Window
from ..forecasts.random_days import RandomDays
from ..system.fleet import Fleet

Offers = dict[int, Floats]  # by leg: the price of its first MW in each step of one window


class SeenDays(RandomDays):
    """Random days in which some windows, by their start, were given another forecast."""

    def __init__(self, case: Case, days: Iterable[int], given: dict[int, Floats]) -> None:
        super().__init__(case, days)
        self.given = given

    @property
    def realised(self) -> Floats:
        served = super().realised.copy(order="F")
        for start, forecast in self.given.items():
            served[:, start] = forecast[0]
        return served

    def forecast(self, start: int) -> Floats:
        if start in self.given:
            return np.tile(self.given[start], (len(self.numbers), 1))
        return super().forecast(start)


@dataclass(frozen=True, kw_only=True, repr=False)
class SteppedDispatch(Dispatch):
    """`fleet` has the bids that each interval was bound with, and `truth` the case's own."""

    days: SeenDays
    truth: Fleet
    offers: dict[int, Offers]  # by the window's start

    @property
    def case(self) -> Case:
        return self.truth.case

    def window(self, start: int) -> Window:
        window = super().window(start)
        if not self.offers:
            return window
        times = np.arange(start, start + window.length)
        changed = {leg for time in times.tolist() for leg in self.offers.get(time, ())}
        own = {leg: first_prices(self.truth, leg, times) for leg in changed}
        return with_offers(self.fleet, window, own | self.offers.get(start, {}))

    def on_days(self, positions: list[int]) -> Dispatch:
        days = SeenDays(self.case, self.days.numbers[positions].tolist(), self.days.given)
        return replace(super().on_days(positions), days=days)


def first_prices(fleet: Fleet, leg: int, times: Indices) -> Floats:
    """What the leg bids for its first MW in those intervals."""
    unit, fields = fleet.legs[leg]
    return _at(getattr(unit, fields.price), times)


def with_offers(fleet: Fleet, window: Window, offers: Offers) -> Window:
    """The window with each of these legs' whole curve moved, so that its first MW has that price."""
    extra, times = np.zeros((window.length, len(fleet.legs))), window.start + np.arange(window.length)
    for leg, prices in offers.items():
        extra[:, leg] = fleet.direction[leg] * (prices - first_prices(fleet, leg, times))
    if not extra.any():
        return window
    return replace(window, extra_cost=np.tile(extra[window.tree.step], (len(window.demand), 1, 1)))


def as_bid(truth: Fleet, offers: dict[int, Offers]) -> Fleet:
    """The fleet with the bids that were bound. Past the horizon they are the case's own."""
    if not offers:
        return truth
    case, last = truth.case, truth.case.intervals - 1
    times = np.arange(last + case.window_length(last))
    changed = {leg for of_window in offers.values() for leg in of_window}
    bound = {leg: first_prices(truth, leg, times) for leg in changed}
    for start, of_window in offers.items():
        for leg, prices in of_window.items():
            bound[leg][start] = prices[0]

    def moved(leg: int, bid: Any) -> Any:
        if leg not in bound:  # lists of bids must all be equally long
            return tuple(_at(bid, times).tolist()) if np.ndim(bid) else bid
        own, first = _at(bid, times), first_prices(truth, leg, times)
        return tuple(np.where(bound[leg] == first, own, bound[leg] + (own - first)).tolist())

    # Copied without validation, for a repeating profile may be shorter than these lists.
    units = list(case.units)
    for leg, (unit, fields) in enumerate(truth.legs):
        steps = (
            one.model_copy(update={"price": moved(leg, one.price)}) for one in getattr(unit, fields.steps)
        )
        curve = {fields.price: moved(leg, getattr(unit, fields.price)), fields.steps: tuple(steps)}
        units[truth.owner[leg]] = units[truth.owner[leg]].model_copy(update=curve)
    tables = {"generators": tuple(units[truth.generation]), "storage": tuple(units[truth.discharge])}
    return Fleet(case.model_copy(update=tables))


def _at(bid: float | tuple[float, ...], times: Indices) -> Floats:
    values = bid if isinstance(bid, tuple) else (bid,)
    return np.array([values[time % len(values)] for time in times.tolist()], dtype=float)
