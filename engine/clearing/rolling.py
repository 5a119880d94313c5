"""Rolling-window and one-shot dispatch, for any number of days at once."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from .. import limits, summaries
from ..arrays import Floats
from ..case.arguments import checked
from ..case.model import Case
from ..errors import InputError
from ..forecasts.random_days import RandomDays, planned_paths
from ..progress import Progress, counted
from ..summaries import Printed, Summary
from ..system.fleet import Fleet
from .exact import is_heavy
from .program import check_size
from .solver import Solver
from .step import State, Stepper, operators_window
from .window import Plan, Window

_MOST_KEPT_VALUES = 4_000_000


@dataclass(frozen=True, repr=False)
class Dispatch(Printed):
    """What the operator bound in each interval, with the shadow prices of the window that bound it."""

    fleet: Fleet
    days: RandomDays
    binding: Plan
    one_shot: bool
    solver: str
    kept_plans: list[Plan] = field(default_factory=list, repr=False, compare=False)  # all or none

    @property
    def case(self) -> Case:
        return self.fleet.case

    @property
    def demand(self) -> Floats:
        return self.days.realised

    @property
    def window_count(self) -> int:
        return 1 if self.one_shot else self.case.intervals

    def window(self, start: int) -> Window:
        """The window as the operator saw it at `start`."""
        state = State.before(start, self.fleet, len(self.demand), self.binding)
        return operators_window(self.fleet, self.days, state, self.one_shot)

    def on_days(self, positions: list[int]) -> Dispatch:
        days = RandomDays(self.case, self.days.numbers[positions].tolist())
        return replace(
            self, days=days, binding=self.binding.mapped(lambda array: array[positions]), kept_plans=[]
        )

    def new_solver(self, job: str = "") -> Solver:
        return Solver(self.fleet, self.solver, job, is_heavy(self.fleet, len(self.demand)))

    @checked
    def plan(self, start: int) -> Plan:
        """The whole plan of one window, as the mean over its paths. The tie rules give the same one again.

        One-shot dispatch has one plan, and this is its part from `start` on.
        """
        if not 0 <= start < self.case.intervals:
            raise InputError(f"start: must be between 0 and {self.case.intervals - 1:,}, not {start:,}")
        if self.one_shot:
            return self.binding.mapped(lambda array: array[:, start:].copy(order="K"))
        return _mean_plan(self.new_solver(), self.window(start))

    def plans(self, progress: Progress | None = None) -> Iterator[Plan]:
        """Every window's plan, in order."""
        starts = counted(range(self.window_count), progress)
        if self.kept_plans:
            return (self.kept_plans[start] for start in starts)
        solver = self.new_solver()
        return (_mean_plan(solver, self.window(start)) for start in starts)

    def in_words(self) -> str:
        span = summaries.span(self.case.intervals, self.case.interval_minutes)
        prices = self.binding.energy_price
        way = "one-shot" if self.one_shot else "rolling"
        return f"{span}, {way}, LMP {summaries.extent((prices.min(), prices.max()))} $/MWh"

    def _summary(self) -> Summary:
        days = summaries.counted(len(self.demand), "day")
        return Summary(f"Dispatch{summaries.named(self.case.name)}: {days}, {self.in_words()}")


@checked
def dispatch(
    case: Case,
    days: int | Iterable[int] = (0,),
    *,
    one_shot: bool = False,
    solver: str = "highs",
    progress: Progress | None = None,
    keep_plans: bool = False,
) -> Dispatch:
    """Solve a window at each interval from the realised state, and bind its first interval.

    `days` is a count, as in a study, or the days' numbers.
    One-shot dispatch is a single window over the horizon, with the realised demand.
    `keep_plans` spares `Dispatch.plans` its solving, as far as memory allows.
    """
    fleet = Fleet(case)
    numbers = range(days) if isinstance(days, int) else days if isinstance(days, range) else list(days)
    if numbers[limits.MAX_RESULT_VALUES // (case.intervals * (len(fleet.names) + fleet.grid.size)) :]:
        raise InputError(
            f"days x intervals x units{', buses and lines' * bool(case.network)} is over the limit of "
            f"{limits.MAX_RESULT_VALUES:,} held at once; use a study, which works in chunks"
        )
    check_size(fleet, *((case.intervals, 1) if one_shot else (case.window_length(0), planned_paths(case))))
    stepper, window_solver = Stepper(fleet, RandomDays(case, numbers)), Solver(fleet, solver)
    if one_shot:
        plan = window_solver.solve(operators_window(fleet, stepper.days, stepper.state, one_shot))
        return Dispatch(fleet, stepper.days, plan, one_shot, solver)

    kept: list[Plan] = []
    with window_solver.in_sequence() as solve:
        for _ in counted(range(case.intervals), progress):
            window = stepper.window()
            plan = stepper.step(window, solve)
            keep_plans = keep_plans and can_keep(case, plan)
            if keep_plans:
                kept.append(plan.mapped(window.tree.mean_over_paths))
    assert stepper.binding is not None
    return Dispatch(fleet, stepper.days, stepper.binding, one_shot, solver, kept)


def can_keep(case: Case, plan: Plan) -> bool:
    return case.intervals * sum(map(np.size, plan.arrays())) <= _MOST_KEPT_VALUES


def _mean_plan(solver: Solver, window: Window) -> Plan:
    return solver.solve(window).mapped(window.tree.mean_over_paths)
