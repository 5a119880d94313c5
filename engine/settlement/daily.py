"""Books that settle each day alone, from the state that dispatch left at its start."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import groupby
from operator import itemgetter

import numpy as np

from ..arrays import Floats
from ..case.adjust import retimed
from ..clearing.rolling import Dispatch
from ..clearing.step import State
from ..clearing.window import Plan
from ..pricing import Prices
from ..progress import Progress, counted, weighted_parts
from ..system.fleet import Fleet
from .books import Books, books_of, forward_gains
from .day_ahead import with_day_ahead
from .opportunity import lost_opportunity_cost
from .with_reserves import loc_of

_UNITS_PER_BATCH = 256
_REPLAY_EFFORT = 5.0  # roughly, over that of the books; it only paces the progress bar


@dataclass(frozen=True)
class DayBooks:
    intervals: range  # counted from 0
    books: dict[str, Books]  # by scheme


def daily_books(
    dispatch: Dispatch, prices: Mapping[str, Prices], schedule: Plan | None, progress: Progress | None = None
) -> list[DayBooks]:
    """Of a dispatch of one random day."""
    batches = list(_batches(dispatch))
    # A scheme that settles advisory intervals solves every window again.
    efforts = [_REPLAY_EFFORT * (one.advisory is not None) for one in prices.values()]
    *replays, settling = weighted_parts(progress, [*efforts, 1.0])
    forward = {
        scheme: forward_gains(dispatch, whole, part)
        for (scheme, whole), part in zip(prices.items(), replays, strict=True)
    }

    def settled(days: list[range]) -> list[DayBooks]:
        fleets = [
            fleet_during(dispatch.fleet, day, State.before(day.start, dispatch.fleet, 1, dispatch.binding))
            for day in days
        ]
        cuts = [itemgetter(np.s_[:, day.start : day.stop]) for day in days]
        plans, result = [dispatch.binding.mapped(cut) for cut in cuts], [DayBooks(day, {}) for day in days]
        together = _SideBySide(fleets)
        for scheme, whole in prices.items():
            paid = [Prices(**{name: cut(one) for name, one in whole.by_interval().items()}) for cut in cuts]
            gains, locs = forward[scheme], together.loc(plans, paid)
            for day, cut, fleet, plan, price, loc in zip(
                result, cuts, fleets, plans, paid, locs, strict=True
            ):
                books = books_of(fleet, plan, price, gains and (cut(gains[0]), cut(gains[1])), loc)
                planned, span = schedule and schedule.mapped(cut), range(len(day.intervals))
                day.books[scheme] = with_day_ahead(books, fleet, plan, price, planned, [span])
        return result

    return [day for number in counted(range(len(batches)), settling) for day in settled(batches[number])]


def _batches(dispatch: Dispatch) -> Iterator[list[range]]:
    """Runs of days of one length."""
    size = max(1, _UNITS_PER_BATCH // len(dispatch.fleet.names))
    for _, alike in groupby(dispatch.case.calendar_days(), len):
        days = list(alike)
        yield from (days[first : first + size] for first in range(0, len(days), size))


class _SideBySide:
    """Several days' fleets as one. LOC takes each unit alone, and about as long for many as for a few."""

    def __init__(self, fleets: list[Fleet]) -> None:
        self._fleets = fleets
        units = {
            table: tuple(unit for fleet in fleets for unit in getattr(fleet.case, table))
            for table in ("generators", "storage")
        }
        largest = max(fleets, key=lambda fleet: fleet.typical_mw)  # its demand sets the scale of rounding
        self._whole = Fleet(largest.case.model_copy(update=units | {"network": None}))

    def loc(self, plans: list[Plan], prices: list[Prices]) -> list[Floats]:
        """For each day, as [1, unit]."""
        if self._whole.products:  # then each takes a solve of its own
            return list(map(loc_of, self._fleets, plans, prices))
        power = self._joined([plan.power for plan in plans])
        paid = self._joined([one.of_legs(fleet) for one, fleet in zip(prices, self._fleets, strict=True)])
        loc = lost_opportunity_cost(self._whole, power, paid)[0]
        tables = np.split(loc, [self._whole.generator_count])
        return list(np.hstack([table.reshape(len(plans), -1) for table in tables])[:, None])

    def _joined(self, by_day: list[Floats]) -> Floats:
        one = self._fleets[0]
        kinds = (one.generation, one.discharge, one.charge)
        return np.concatenate([values[..., legs] for legs in kinds for values in by_day], axis=-1)


def fleet_during(fleet: Fleet, day: range, state: State) -> Fleet:
    """The same units over these intervals alone, from that state."""
    case, most = retimed(fleet.case, day), fleet.most_at(day.start, len(day))
    generators = tuple(
        unit.model_copy(
            update={
                "initial_mw": None if np.isnan(mw) else mw,
                # The limit that dispatch kept to, which also looks past the day's end.
                "available_mw": tuple(most[:, number].tolist()) if fleet.upper_limits.varies else None,
            }
        )
        for number, (unit, mw) in enumerate(zip(case.generators, state.output[0].tolist(), strict=True))
    )
    storage = tuple(
        unit.model_copy(update={"initial_mwh": mwh})
        for unit, mwh in zip(case.storage, state.soc[0].tolist(), strict=True)
    )
    demand = case.demand.model_copy(update={"repeat": False})
    return Fleet(case.model_copy(update={"generators": generators, "storage": storage, "demand": demand}))
