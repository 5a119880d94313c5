"""A study at each value of one parameter, on the same random days."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import pandas as pd

from .. import plotting, summaries
from ..case import adjust
from ..case.arguments import checked
from ..case.model import Case
from ..errors import InputError, exact
from ..pricing import DEFAULT_SCHEMES, Schemes, by_key, schemes_for
from ..progress import Progress, equal_parts
from ..summaries import Printed, Summary
from .chunks import day_chunks
from .many_days import Study, study
from .tables import TOTALS, as_text

# Each takes the case, the name of the battery or line, and the value.
PARAMETERS: dict[str, Callable[[Case, str | None, float], Case]] = {
    "max_mwh": adjust.with_capacity,
    "efficiency": lambda case, unit, value: adjust.with_battery(
        case, unit, charge_efficiency=value, discharge_efficiency=value
    ),
    "forecast_error": lambda case, _, value: adjust.with_forecast_error(case, value),
    "window": lambda case, _, value: adjust.with_window(case, value),
    "battery_power": adjust.with_power,
    "end_value": adjust.with_end_value,
    "scenarios": lambda case, _, value: adjust.with_scenarios(case, value),
    "line_limit": adjust.with_line_limit,
    "reserve_up": lambda case, _, value: adjust.with_reserve(case, "up", value),
    "reserve_down": lambda case, _, value: adjust.with_reserve(case, "down", value),
}


@dataclass(frozen=True, repr=False)
class Sweep(Printed):
    parameter: str
    values: tuple[float, ...]
    studies: tuple[Study, ...]

    @property
    def notices(self) -> list[str]:
        pairs = zip(self.values, self.studies, strict=True)
        return [
            f"At {self.parameter} {exact(value)}: {notice}"
            for value, found in pairs
            for notice in found.notices
        ]

    def frames(self) -> dict[str, pd.DataFrame]:
        """The studies' `books` and `totals`, stacked, with the parameter as the first column."""
        pairs = [(value, found.frames()) for value, found in zip(self.values, self.studies, strict=True)]
        return {
            name: pd.concat(
                [_labelled(self.parameter, value, frames[name]) for value, frames in pairs], ignore_index=True
            )
            for name in pairs[0][1]
        }

    def to_dict(self) -> dict[str, Any]:
        studies = [found.to_dict() for found in self.studies]
        return {"parameter": self.parameter, "values": list(self.values), "studies": studies}

    @checked
    def plot(self, unit: str | None = None) -> Any:
        """An Altair chart of all units' uplift against the parameter, or of the LOC of `unit`."""
        return plotting.plot("of_sweep", self, plotting.position(self.studies[0].case.unit_names, unit))

    def _summary(self) -> Summary:
        headline = f"Sweep of {self.parameter}: {summaries.means(self.studies[0].days)}"
        totals = self.frames()["totals"][[self.parameter, "scheme", *TOTALS]]
        return Summary(headline, as_text(totals), self.notices)


@checked
def sweep(
    case: Case,
    parameter: str,
    values: Sequence[float],
    days: int,
    *,
    unit: str | None = None,
    line: str | None = None,
    schemes: Schemes = DEFAULT_SCHEMES,
    solver: str = "highs",
    executor: Executor | None = None,
    progress: Progress | None = None,
    per_day: Callable[[pd.DataFrame], object] | None = None,
) -> Sweep:
    """A battery's parameter is changed for `unit`, or for the first battery.

    A limit is changed for `line`, or for the first line that has one.
    """
    if parameter not in PARAMETERS:
        raise InputError(f"parameter: {parameter!r} is unknown; choose from {', '.join(PARAMETERS)}")
    if not values:
        raise InputError("values: at least one is needed")
    numbers = tuple(values)
    whose = (line or unit) if parameter == "line_limit" else unit
    cases = [PARAMETERS[parameter](case, whose, value) for value in numbers]
    chosen = by_key(schemes)
    for changed in cases:  # refuse a bad value before any work
        day_chunks(changed, days, solver, schemes_for(changed, chosen))

    def hand_on(value: float, rows: pd.DataFrame) -> None:
        if per_day:
            per_day(_labelled(parameter, value, rows))

    each = partial(study, days=days, schemes=chosen, solver=solver, executor=executor)
    studies = [
        each(changed, progress=part, per_day=partial(hand_on, value) if per_day else None)
        for value, changed, part in zip(numbers, cases, equal_parts(progress, len(cases)), strict=True)
    ]
    studies = [
        replace(found, notices=[*adjust.forecast_warnings(case, found.case), *found.notices])
        for found in studies
    ]
    return Sweep(parameter, numbers, tuple(studies))


def _labelled(parameter: str, value: float, frame: pd.DataFrame) -> pd.DataFrame:
    return frame.assign(**{parameter: value})[[parameter, *frame.columns]]
