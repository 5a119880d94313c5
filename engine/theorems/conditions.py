"""The conditions of Theorems 1 and 2.

Two batteries at one bus, in some interval t*: the bids they act on differ, each is strictly between
zero and its power limit, and neither touches an SOC limit from t* to the horizon. The
market holds no reserves.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Flags, Floats, Indices
from ..case.model import Case
from ..clearing.rolling import Dispatch, dispatch
from ..progress import Progress
from ..studies.chunks import day_chunks, map_chunks
from ..system.fleet import Fleet

_CLEAR_MARGIN = 1e-8  # of the typical MW or price; anything closer counts as touching, or as equal


@dataclass(frozen=True)
class Witness:
    interval: int  # t*, counted from 0
    batteries: tuple[int, int]  # positions in the case's storage
    sides: tuple[str, str]  # "discharge" or "charge"


@dataclass(frozen=True)
class Conditions:
    """For each day and interval t*, the pair of batteries that meets the conditions for longest."""

    longest_horizon: Indices  # [day, interval]; 0 where no pair does
    pair: Indices  # [day, interval, 2]
    discharging: Flags  # [day, interval, battery]
    bid: Floats  # [day, interval, battery]: the $/MWh that a battery at part power acts on

    def by_horizon(self) -> Flags:
        """Whether they hold, as [day, T − 1], for every horizon T up to the one dispatched.

        A rolling dispatch does not know where the horizon ends, so one run serves every T.
        """
        horizons = np.arange(1, self.longest_horizon.shape[1] + 1)
        return np.maximum.accumulate(self.longest_horizon, axis=1) >= horizons

    @property
    def hold(self) -> Flags:
        return self.by_horizon()[:, -1]

    def witness(self, day: int) -> Witness | None:
        """The earliest t* of the day at that position."""
        intervals = np.flatnonzero(self.longest_horizon[day] == self.longest_horizon.shape[1])
        if not len(intervals):
            return None
        interval = int(intervals[0])
        first, second = sorted(self.pair[day, interval].tolist())
        sides = ["discharge" if selling else "charge" for selling in self.discharging[day, interval]]
        return Witness(interval, (first, second), (sides[first], sides[second]))


def conditions(dispatch: Dispatch) -> Conditions:
    fleet, plan, curves = dispatch.fleet, dispatch.binding, dispatch.fleet.curves
    intervals = plan.soc.shape[1]
    clear = _CLEAR_MARGIN * (1 if dispatch.solver == "highs" else 1000)
    mw, fill = clear * fleet.typical_mw, curves.fill(plan.power)
    # On a stepped curve a battery has one marginal bid only strictly inside a step.
    inside = (fill > mw) & (fill < curves.width - mw)
    marginal = curves.per_leg(1.0 * inside) > 0
    leg_bid = curves.per_leg(inside * curves.marginal_cost(fill)) * fleet.direction
    discharging = marginal[..., fleet.discharge]
    bid = np.where(discharging, leg_bid[..., fleet.discharge], leg_bid[..., fleet.charge])

    touches = np.minimum(plan.soc - fleet.min_mwh, fleet.max_mwh - plan.soc) <= mw * fleet.hours
    now = np.arange(intervals)[:, None]
    next_touch = np.minimum.accumulate(np.where(touches, now, intervals)[:, ::-1], axis=1)[:, ::-1]
    lasts = np.where((discharging | marginal[..., fleet.charge]) & ~touches, next_touch, 0)
    longest, pair = np.zeros(lasts.shape[:2], np.intp), np.zeros((*lasts.shape[:2], 2), np.intp)
    for together in () if fleet.products else neighbours(fleet):
        found, best = _longest_pair(lasts[..., together], bid[..., together], clear * fleet.typical_price)
        pair[found > longest] = together[best][found > longest]
        longest = np.maximum(longest, found)
    return Conditions(longest, pair, discharging, bid)


def neighbours(fleet: Fleet) -> list[Indices]:
    """The batteries of each bus that has two or more, in order of the buses' names."""
    bus = fleet.grid.bus_rank[fleet.bus[fleet.discharge]]
    return [np.flatnonzero(bus == shared) for shared in np.flatnonzero(np.bincount(bus) > 1)]


def _longest_pair(lasts: Indices, bid: Floats, apart: float) -> tuple[Indices, Indices]:
    """If any pair's bids differ, the battery that lasts longest differs from one of the two."""
    first = lasts.argmax(axis=2)[..., None]
    partners = np.where(np.abs(bid - np.take_along_axis(bid, first, axis=2)) > apart, lasts, 0)
    return partners.max(axis=2), np.concatenate([first, partners.argmax(axis=2)[..., None]], axis=2)


def conditions_by_horizon(case: Case, days: int, progress: Progress | None = None) -> Flags:
    """[day, T − 1], from one dispatch of the longest horizon."""

    def job(chunk: range, part: Progress | None) -> Flags:
        return conditions(dispatch(case, chunk, progress=part)).by_horizon()

    return np.concatenate(list(map_chunks(job, day_chunks(case, days), progress=progress)))
