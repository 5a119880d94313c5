"""Rolling-window and one-shot dispatch, for any number of days at once."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from .. import limits
from ..arrays import Floats, by_day
from ..case.arguments import checked
from ..case.model import Case
from ..errors import InputError
from ..forecasts.random_days import RandomDays, planned_paths
from ..progress import Progress, counted
from .fleet import Fleet
from .solvers import Solver
from .solvers.highs import is_heavy
from .solvers.program import check_size
from .window import NetworkPlan, Plan, Window

_MOST_KEPT_VALUES = 4_000_000


@dataclass(frozen=True)
class Dispatch:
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
        fleet, demand = self.fleet, self.demand if self.one_shot else self.days.forecast(start)
        if start == 0:
            opening = Window.from_start(fleet, demand)
            output, soc = opening.output_before, opening.soc_before
        else:
            output, soc = self.binding.power[:, start - 1, fleet.generation], self.binding.soc[:, start - 1]
        end_value = scenarios = None
        if fleet.end_values.largest:
            end_value = fleet.end_values.at(np.array([start + demand.shape[1] - 1])).repeat(
                len(demand), axis=0
            )
        if planned_paths(self.case) > 1 and demand.shape[1] > 1 and not self.one_shot:
            scenarios = self.days.scenarios(start)
        return Window(start, demand, output, soc, end_value=end_value, scenarios=scenarios)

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
    random_days, window_solver = RandomDays(case, numbers), Solver(fleet, solver)
    result = Dispatch(fleet, random_days, _empty_plan(fleet, len(numbers)), one_shot, solver)
    if one_shot:
        return replace(result, binding=window_solver.solve(result.window(0)))

    bound = result.binding.arrays()
    keep_plans &= case.window * sum(array.size for array in bound) <= _MOST_KEPT_VALUES
    with window_solver.in_sequence() as solve:
        for start in counted(range(case.intervals), progress):
            window = result.window(start)
            plan = solve(window)
            for kept, planned in zip(bound, plan.arrays(), strict=True):
                kept[:, start] = planned[:, 0]
            if keep_plans:
                result.kept_plans.append(plan.mapped(window.tree.mean_over_paths))
    return result


def _mean_plan(solver: Solver, window: Window) -> Plan:
    return solver.solve(window).mapped(window.tree.mean_over_paths)


def _empty_plan(fleet: Fleet, days: int) -> Plan:
    def zeros(*items: int) -> Floats:
        return by_day(days, fleet.case.intervals, *items)

    plan = Plan(
        power=zeros(len(fleet.legs)),
        soc=zeros(fleet.storage_count),
        shortage=zeros(),
        surplus=zeros(),
        energy_price=zeros(),
        ramp_dual=zeros(fleet.generator_count),
        ramp_price=zeros(fleet.generator_count),
        soc_price=zeros(fleet.storage_count),
    )
    if fleet.case.network is None:
        return plan
    buses, lines = len(fleet.grid.bus_names), len(fleet.grid.line_names)
    return NetworkPlan(*plan.arrays(), *map(zeros, (buses, buses, buses, lines, lines)))
