"""The days that Theorems 1 and 2 are tried on: the visitor's, or else an example's."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from charts.clock import Clock
from dashboard.jobs import budget, defaults
from dashboard.jobs.work import Work
from dashboard.state import controls
from dashboard.state.controls import Range
from dashboard.state.market import Market, open_case
from dashboard.views.common.many_days import chosen_days, note_what_is_left_out, offering
from dashboard.words import text
from engine import Case, example
from engine.arrays import Flags
from engine.case.adjust import with_horizon
from engine.system.fleet import Fleet
from engine.theorems.conditions import conditions_by_horizon, neighbours
from engine.theorems.verdict import ENERGY_ALONE

_EXAMPLE, _EXAMPLE_DAYS = "marginal-batteries", 100
_CONDITIONS = (
    "At some time, two batteries act on different bids, both at part power, and neither is full or empty "
    "from then to the end"
)


@dataclass(frozen=True)
class Sample:
    case: Case  # cut to the chosen horizon
    clock: Clock
    met: Flags  # [day, T − 1]
    is_example: bool = False

    @property
    def witnesses(self) -> tuple[int, ...]:
        """The days that meet the conditions."""
        return tuple(np.flatnonzero(self.met[:, self.case.intervals - 1]).tolist())

    @property
    def command(self) -> str:
        return f"theorems case.json --days {len(self.met)}"

    def assumptions(self) -> dict[str, bool]:
        count = f"{len(self.witnesses):,} of {text.counted(len(self.met), 'day')}"
        pair = f"There are two batteries{' at one bus' * bool(self.case.network)}."
        return {pair: True, f"{_CONDITIONS}: {count}.": bool(self.witnesses)}

    def chosen_day(self, default: int, marks: dict[int, str] | None = None) -> int:
        """The link's day is one of the visitor's case, so the example offers no choice."""
        if self.is_example:
            return default
        choices = {str(day): f"Day {day}{(marks or {}).get(day, '')}" for day in self.witnesses}
        return int(controls.choice("witness", "Day in the picture", choices, str(default), width=260))


def has_a_pair(case: Case) -> bool:
    return bool(neighbours(Fleet(case)))


def can_be_tried(case: Case) -> bool:
    return has_a_pair(case) and not case.products


def own_sample(market: Market, progress_place: DeltaGenerator) -> Sample:
    """Draws the controls that choose the days."""
    case = market.case
    with st.container(horizontal=True, gap="medium"):
        days = chosen_days(defaults.witness_days(case))
        horizon = case.intervals
        if horizon > 1:
            horizon = int(controls.slider("horizon", "Horizon (intervals)", Range(horizon, 1, horizon, 1)))
    note_what_is_left_out(market)
    with progress_place:
        met = _conditions(case, days)
    return Sample(with_horizon(case, horizon), replace(market.clock, intervals=horizon), met)


def example_sample(own: Sample | None, market: Market) -> Sample:
    """Says why the visitor's case is not shown."""
    case, count = example(_EXAMPLE), len(market.case.storage)
    if own is not None:
        why = "No day of your case meets the assumptions (see the foot of the page)"
    elif market.case.products:
        why = f"**The assumptions do not hold on your case.** {ENERGY_ALONE.removesuffix('.')}"
    elif count < 2:
        where = " at one bus" * bool(market.case.network)
        why = f"The theorem needs two batteries{where} and your case has {'one' if count else 'none'}"
    else:
        why = "The theorem needs two batteries at one bus and your case has them apart"
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(
            f":material/info: {why}, so this is the example *{text.plain(case.name)}*.", width="content"
        )
        st.button("Open it with sliders", on_click=open_case, args=(_EXAMPLE,))
    clock = Clock.of(case)
    return Sample(case, clock, _conditions(case, _EXAMPLE_DAYS), is_example=True)


def _conditions(case: Case, days: int) -> Flags:
    with offering(case):
        work = Work(
            f"Dispatching {days:,} days…", budget.estimate(case, days), f"theorems case.json --days {days}"
        )
        return work.call(conditions_by_horizon, case, days)
