"""Books that settle each day alone, from the state that dispatch left at its start."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..case.adjust import retimed
from ..clearing.rolling import Dispatch
from ..clearing.step import State
from ..clearing.window import Plan
from ..pricing import Prices
from ..progress import Progress, counted
from ..system.fleet import Fleet
from .books import Books, books_of, forward_gains
from .day_ahead import with_day_ahead


@dataclass(frozen=True)
class DayBooks:
    intervals: range  # counted from 0
    books: dict[str, Books]  # by scheme


def daily_books(
    dispatch: Dispatch, prices: Mapping[str, Prices], schedule: Plan | None, progress: Progress | None = None
) -> list[DayBooks]:
    """Of a dispatch of one random day."""
    forward = {scheme: forward_gains(dispatch, of_scheme) for scheme, of_scheme in prices.items()}

    def settled(day: range) -> DayBooks:
        def part(values: Floats) -> Floats:
            return values[:, day.start : day.stop]

        fleet = fleet_during(
            dispatch.fleet, day, State.before(day.start, dispatch.fleet, 1, dispatch.binding)
        )
        binding, planned, books = dispatch.binding.mapped(part), schedule and schedule.mapped(part), {}
        for scheme, whole in prices.items():
            paid = Prices(**{name: part(one) for name, one in whole.by_interval().items()})
            gains = forward[scheme]
            alone = books_of(fleet, binding, paid, gains and (part(gains[0]), part(gains[1])))
            books[scheme] = with_day_ahead(alone, fleet, binding, paid, planned, [range(len(day))])
        return DayBooks(day, books)

    days = dispatch.case.calendar_days()
    return [settled(days[number]) for number in counted(range(len(days)), progress)]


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
