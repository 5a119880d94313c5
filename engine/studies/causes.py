"""R-LMP's LOC split by cause: the same days with the case's forecasts and with perfect ones."""

from __future__ import annotations

from collections import Counter
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import Any

import pandas as pd

from .. import plotting, summaries
from ..arrays import Floats
from ..case.adjust import with_perfect_forecasts
from ..case.arguments import checked
from ..case.model import Case
from ..clearing.rolling import Dispatch, dispatch
from ..progress import Progress, equal_parts
from ..settlement.books import price_and_settle
from ..summaries import Printed, Summary
from .chunks import day_chunks, map_chunks
from .moments import Moments
from .notices import case_notices, event_notices, events
from .tables import as_text

LOC_PARTS = ("total", "short_window", "forecast_error")
DISPATCHES = ("rolling", "perfect_forecasts", "one_shot")


@dataclass(frozen=True, repr=False)
class Causes(Printed):
    """In $ a day. `short_window` is the LOC with perfect forecasts, and `forecast_error` the rest."""

    case: Case
    days: int
    loc: dict[str, Moments]  # by LOC_PARTS, each over the units
    cost: dict[str, Moments]  # by DISPATCHES: bid-in cost, with shortage and surplus
    notices: list[str]

    def loc_frame(self) -> pd.DataFrame:
        """One row per unit: its mean LOC and the two parts, each with its standard error."""
        return pd.DataFrame(
            {"unit": self.case.unit_names}
            | {part: found.mean for part, found in self.loc.items()}
            | {f"{part}_se": found.standard_error for part, found in self.loc.items()}
        )

    def cost_frame(self) -> pd.DataFrame:
        """One row per way of dispatch: the mean production cost, with its standard error."""
        return pd.DataFrame(
            {"dispatch": name, "cost": float(found.mean), "cost_se": float(found.standard_error)}
            for name, found in self.cost.items()
        )

    def frames(self) -> dict[str, pd.DataFrame]:
        return {"loc": self.loc_frame(), "cost": self.cost_frame()}

    def to_dict(self) -> dict[str, Any]:
        """The JSON of the `causes` command."""

        def figures(statistic: str) -> dict[str, Any]:
            loc = {part: getattr(found, statistic).tolist() for part, found in self.loc.items()}
            return {
                "loc": {
                    name: {part: values[unit] for part, values in loc.items()}
                    for unit, name in enumerate(self.case.unit_names)
                },
                "cost": {name: float(getattr(found, statistic)) for name, found in self.cost.items()},
            }

        errors = figures("standard_error")
        return {"days": self.days, **figures("mean"), "standard_errors": errors, "warnings": self.notices}

    @checked
    def plot(self, unit: str | None = None) -> Any:
        """An Altair chart of `unit`'s LOC by cause: by default the first battery's, or the largest."""
        return plotting.plot("of_causes", self, plotting.position(self.case.unit_names, unit))

    def _summary(self) -> Summary:
        name, means = summaries.named(self.case.name), summaries.means(self.days)
        headline = f"Causes of LOC under R-LMP{name}: {means} ± standard error"
        return Summary(headline, as_text(self.loc_frame()), self.notices)


@checked
def causes(
    case: Case,
    days: int,
    *,
    solver: str = "highs",
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Causes:
    """Split each unit's LOC under R-LMP over days 0 … days-1, and cost the window and the forecasts."""
    chunks = day_chunks(case, days, solver, ["hindsight"])  # which also solves each day in one shot
    totals: dict[str, Moments] = {}
    days_with: Counter[str] = Counter()
    for figures, counts in map_chunks(partial(_of_days, case, solver), chunks, executor, progress):
        days_with.update(counts)
        for name, values in figures.items():
            totals[name] = Moments.of(values).after(totals.get(name))
    loc, cost = ({name: totals[name] for name in names} for names in (LOC_PARTS, DISPATCHES))
    return Causes(case, days, loc, cost, case_notices(case, solver) + event_notices(days_with, days, "days"))


def _of_days(
    case: Case, solver: str, days: range, progress: Progress | None
) -> tuple[dict[str, Floats], dict[str, int]]:
    first, second, _ = equal_parts(progress, len(DISPATCHES))
    rolling, foreseen = dispatch(case, days, solver=solver, progress=first), with_perfect_forecasts(case)
    perfect = rolling if foreseen == case else dispatch(foreseen, days, solver=solver, progress=second)
    # The operator's end values would make one-shot dispatch dearer than the least possible.
    plain = case.replace(storage=[unit.replace(end_value=0.0) for unit in case.storage])
    one_shot = dispatch(plain, days, one_shot=True, solver=solver)
    total, short_window = _loc(rolling), _loc(perfect)
    costs = (one.binding.bid_cost(one.fleet) for one in (rolling, perfect, one_shot))
    values = (total, short_window, total - short_window, *costs)
    counts = {event: int(happens.any(axis=1).sum()) for event, happens in events(rolling).items()}
    return dict(zip((*LOC_PARTS, *DISPATCHES), values, strict=True)), counts


def _loc(dispatched: Dispatch) -> Floats:
    return price_and_settle(dispatched, "lmp")[1].loc
