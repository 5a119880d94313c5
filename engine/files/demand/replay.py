"""Puts a real demand, its dates and its forecasts in a case. Commands, pages and Python all come here."""

from __future__ import annotations

import numpy as np

from ...case import adjust, assemble
from ...case.model import Case
from ...errors import InputError
from ..sheets.reading import quoted
from .dating import demand_of, in_zone, timing_of
from .issued import Forecasts
from .pairing import paired
from .series import DemandSeries
from .windows import window_forecasts

_LARGEST_USUAL_MISS = 0.3  # of the demand's peak, on average
_ONE_CLOCK = "Only one of this file and the demand has a UTC offset; both were taken to be on one clock."


def with_series(
    case: Case,
    demand: DemandSeries | None = None,
    *,
    day_ahead: DemandSeries | None = None,
    forecasts: Forecasts | None = None,
    time_zone: str | None = None,
    scale: bool = False,
) -> Case:
    """The case with this demand and its dates, and with these forecasts of it, paired by time.

    `forecasts` fill the case's window, so set that first. `scale` fits all three to the fleet.
    """
    if demand is not None:
        demand = in_zone(demand, time_zone)
        case = with_dated_demand(case, demand)[0]
    elif time_zone is not None:
        case = in_time_zone(case, time_zone)
    case = with_forecasts(case, demand, day_ahead, forecasts)[0]
    return adjust.rescaled(case, assemble.scaled_to_case(case, case.demand.mw)) if scale else case


def with_dated_demand(case: Case, demand: DemandSeries, minutes_later: float = 0) -> tuple[Case, list[str]]:
    timing, notes = timing_of(demand)
    return adjust.with_demand(case, demand.mw, demand.interval_minutes, minutes_later).replace(
        **timing
    ), notes


def in_time_zone(case: Case, time_zone: str) -> Case:
    if case.start is None:
        raise InputError("time zone: the case has no start; give it one, or a demand file with dates")
    return case.replace(time_zone=time_zone)


def with_forecasts(
    case: Case, demand: DemandSeries | None, day_ahead: DemandSeries | None, table: Forecasts | None
) -> tuple[Case, list[str]]:
    """The case with these forecasts, and notes. `demand` is its demand as read, in the same MW as they."""
    notes: list[str] = []
    if day_ahead is not None:
        found = paired(day_ahead, case, demand, strict=True)
        if found.mw == case.demand.mw:
            raise InputError(
                f"day-ahead forecast: {quoted(found.name)} is the demand itself, and no forecast of it"
            )
        case = case.replace(demand=case.demand.replace(day_ahead_mw=found.mw))
        notes += [
            f"Day-ahead forecast: {note}" for note in found.notes if not demand or note not in demand.notes
        ]
        if day_ahead.starts and demand and (day_ahead.utc_offset is None) != (demand.utc_offset is None):
            notes += [f"Day-ahead forecast: {_ONE_CLOCK}"] * (day_ahead.candidates != demand.candidates)
        notes += _misfit(found.name, np.subtract(found.mw, case.demand.mw), case)
    if table is not None:
        if case.start is None:
            raise InputError(
                "forecasts: the demand needs dates to be set against times of issue, and --time-zone too if "
                "its clock changes"
            )
        demand = demand_of(case)
        notes += [f"Forecasts: {note}" for note in table.notes]
        if ("offset" in table.rows) != (demand.utc_offset is not None):
            notes.append(f"Forecasts: {_ONE_CLOCK}")
        if case.demand.repeat:
            notes.append(
                "Forecasts: Windows stop where the demand ends, and no longer wrap round to its start."
            )
        rows = window_forecasts(table, demand, case.window, min(case.intervals, len(demand.mw)))
        case = case.replace(demand=case.demand.replace(forecasts_mw=rows, repeat=False))
        misses = [row[1] - demand.mw[start + 1] for start, row in enumerate(rows) if len(row) > 1]
        notes += _misfit(table.name, np.array(misses or [0]), case)
    return case, notes


def _misfit(name: str, misses: np.ndarray, case: Case) -> list[str]:
    miss, peak = np.abs(misses).mean(), assemble.peak_of(case.demand.mw)
    if miss <= _LARGEST_USUAL_MISS * peak:
        return []
    return [
        f"{quoted(name)} misses by {miss:,.0f} MW on average, against a peak of {peak:,.0f} MW. "
        "Check that it forecasts this demand, in the same unit."
    ]
