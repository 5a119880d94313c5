"""The paper's three theorems, put to the test on a case's random days."""

from __future__ import annotations

from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from .. import summaries
from ..arrays import Flags, Floats
from ..case.arguments import checked
from ..case.model import Case
from ..clearing.rolling import dispatch
from ..pricing import SCHEMES
from ..progress import Progress, part_of
from ..studies.chunks import day_chunks, map_chunks
from ..studies.memory import check_job
from ..studies.notices import case_notices
from ..summaries import Printed, Summary
from ..system.fleet import Fleet
from .conditions import conditions
from .false_bids import false_bid_trials, false_bid_verdict
from .tlmp_guarantee import bidders, temptations, tlmp_verdict, who_tried
from .uniform_price import battery_loc, best_uniform_price, uniform_price_verdict
from .verdict import ENERGY_ALONE, Outcome, Verdict, as_good_as_zero


@dataclass(frozen=True, repr=False)
class TheoremTests(Printed):
    conditions_hold: Flags  # [day]
    least_uniform_loc: Floats  # [day], total over the batteries; NaN with reserves
    tlmp_loc: Floats  # [day], total over the batteries
    share_by_horizon: Floats  # of days that meet the conditions, for T = 1, 2, …
    trials: pd.DataFrame  # Theorem 2's false bids, under R-LMP
    verdicts: dict[str, Verdict]
    notices: list[str]

    def frame(self) -> pd.DataFrame:
        """One row per day."""
        return pd.DataFrame({"day": np.arange(len(self.tlmp_loc))} | self._by_day())

    def frames(self) -> dict[str, pd.DataFrame]:
        return {"days": self.frame(), "false_bids": self.trials}

    def to_dict(self) -> dict[str, Any]:
        """The JSON of the `theorems` command."""
        return {
            name: [None if np.isnan(one) else one for one in values.tolist()]
            for name, values in self._by_day().items()
        } | {
            "share_by_horizon": self.share_by_horizon.tolist(),
            "verdicts": {name: vars(verdict) for name, verdict in self.verdicts.items()},
            "warnings": self.notices,
        }

    def _by_day(self) -> dict[str, np.ndarray]:
        return {name: getattr(self, name) for name in ("conditions_hold", "least_uniform_loc", "tlmp_loc")}

    def _summary(self) -> Summary:
        outcomes = [
            {"test": name, "outcome": str(verdict.outcome)} for name, verdict in self.verdicts.items()
        ]
        return Summary(
            f"Theorem tests on {summaries.counted(len(self.tlmp_loc), 'day')}",
            pd.DataFrame(outcomes),
            self.notices,
        )


@checked
def check_theorems(
    case: Case,
    days: int,
    *,
    solver: str = "highs",
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> TheoremTests:
    """Test all three theorems on days 0 … days-1."""
    fleet = Fleet(case)
    for bus in np.unique(fleet.bus[fleet.discharge]):  # its batteries' whole horizon is one program
        there = fleet.generator_count + np.flatnonzero(fleet.bus[fleet.discharge] == bus)
        check_job(fleet.only(there.tolist()), one_shot=True)
    ranges, units = day_chunks(case, days, solver), bidders(case, days)
    chunks = map_chunks(partial(_test_days, case, solver, units), ranges, executor, progress)
    figures, counts, trial_parts = zip(*chunks, strict=True)
    hold, least, tlmp, largest_loc, largest_gain = np.concatenate(figures).T
    trials, zero = pd.concat(trial_parts, ignore_index=True), as_good_as_zero(fleet, solver)
    verdicts = {
        "theorem_1": uniform_price_verdict(hold > 0, least, zero),
        "theorem_2": false_bid_verdict(trials, zero),
        "theorem_3": tlmp_verdict(largest_loc.max(), largest_gain.max(), zero, who_tried(case, units)),
    }
    if case.products:
        verdicts |= dict.fromkeys(("theorem_1", "theorem_2"), Verdict(Outcome.NOT_APPLICABLE, ENERGY_ALONE))
    return TheoremTests(
        hold > 0, least, tlmp, np.sum(counts, axis=0) / days, trials, verdicts, case_notices(case, solver)
    )


def _test_days(
    case: Case, solver: str, units: tuple[str, ...], days: range, progress: Progress | None
) -> tuple[Floats, Floats, pd.DataFrame]:
    truthful = dispatch(case, days, solver=solver, progress=part_of(progress, 0, 0.1))
    met, tlmp = conditions(truthful).by_horizon(), SCHEMES["tlmp"].prices(truthful)
    least = np.full(len(days), np.nan)
    if not case.products:
        best = best_uniform_price(truthful, part_of(progress, 0.1, 0.25))
        least = battery_loc(truthful, best.prices).sum(axis=1)
    tempted = temptations(truthful, {"tlmp": tlmp}, progress=part_of(progress, 0.25, 0.5), units=units)[
        "tlmp"
    ]
    lmp, rest = SCHEMES["lmp"], part_of(progress, 0.5, 1)
    trials = false_bid_trials(truthful, lmp.prices, progress=rest, pays_uplift=lmp.pays_uplift)
    return np.c_[met[:, -1], least, battery_loc(truthful, tlmp).sum(axis=1), tempted], met.sum(axis=0), trials
