"""One step of the market: a state and its window in, a plan and the next state out."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, by_day
from ..forecasts.random_days import RandomDays, planned_paths
from ..system.fleet import Fleet
from .window import Plan, Window


class State(NamedTuple):
    """What the intervals before `interval` left."""

    interval: int
    output: Floats  # [day, generator]; NaN where the start is free
    soc: Floats  # [day, battery]

    @classmethod
    def before(cls, interval: int, fleet: Fleet, days: int, binding: Plan | None) -> State:
        if interval and binding:
            return cls(
                interval, binding.power[:, interval - 1, fleet.generation], binding.soc[:, interval - 1]
            )
        output, soc = by_day(days, fleet.generator_count), by_day(days, fleet.storage_count)
        return cls(0, output + fleet.initial_mw, soc + fleet.initial_mwh)


def operators_window(fleet: Fleet, days: RandomDays, state: State, one_shot: bool = False) -> Window:
    """What the operator sees from that state, under its own rules."""
    start, demand = state.interval, days.realised if one_shot else days.forecast(state.interval)
    end_value = scenarios = None
    if fleet.end_values.largest:
        end_value = fleet.end_values.at(np.array([start + demand.shape[1] - 1])).repeat(len(demand), axis=0)
    if planned_paths(fleet.case) > 1 and demand.shape[1] > 1 and not one_shot:
        scenarios = days.scenarios(start)
    return Window(start, demand, state.output, state.soc, end_value=end_value, scenarios=scenarios)


class Stepper:
    """Days that are cleared an interval at a time. `binding` is zero from the next interval on."""

    def __init__(self, fleet: Fleet, days: RandomDays) -> None:
        self.fleet, self.days = fleet, days
        self.binding: Plan | None = None
        self.state = State.before(0, fleet, len(days.numbers), None)

    def window(self) -> Window:
        return operators_window(self.fleet, self.days, self.state)

    def step(self, window: Window, solve: Callable[[Window], Plan]) -> Plan:
        """Solve the window, and bind its first interval. If `solve` raises, nothing has changed."""
        plan, days = solve(window), len(window.demand)
        if self.binding is None:
            self.binding = plan.mapped(
                lambda array: by_day(days, self.fleet.case.intervals, *array.shape[2:])
            )
        for bound, planned in zip(self.binding.arrays(), plan.arrays(), strict=True):
            bound[:, window.start] = planned[:, 0]
        self.state = State.before(window.start + 1, self.fleet, days, self.binding)
        return plan
