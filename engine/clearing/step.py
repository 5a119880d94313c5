"""One step of the market: a state and its window in, a plan and the next state out."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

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
    hedged = planned_paths(fleet.case) > 1 and demand.shape[1] > 1 and not one_shot
    window = Window(
        start, demand, state.output, state.soc, scenarios=days.scenarios(start) if hedged else None
    )
    return with_end_value(fleet, window)


def with_end_value(fleet: Fleet, window: Window) -> Window:
    if not fleet.end_values.largest:
        return window
    return replace(
        window, end_value=fleet.end_values.at(window.times[-1:]).repeat(len(window.demand), axis=0)
    )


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
