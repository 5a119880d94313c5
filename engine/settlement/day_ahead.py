"""Each day's day-ahead schedule, and what it adds to the books."""

from __future__ import annotations

import numpy as np

from ..arrays import Floats, by_day
from ..clearing.rolling import Dispatch
from ..clearing.step import State, with_end_value
from ..clearing.window import Plan, Window
from ..pricing import Prices
from ..progress import Progress, counted
from ..system.fleet import Fleet
from .books import Books, earnings


def day_ahead_schedule(dispatch: Dispatch, progress: Progress | None = None) -> Plan | None:
    """The one-shot dispatch of the day-ahead forecast over each day, from the state that dispatch left."""
    fleet, case, count = dispatch.fleet, dispatch.case, len(dispatch.demand)
    if case.demand.day_ahead_mw is None:
        return None
    forecast, days = np.resize(case.demand.day_ahead_mw, case.intervals), case.calendar_days()
    solver, schedule = dispatch.new_solver("a day-ahead schedule"), dispatch.binding.mapped(np.zeros_like)
    for number in counted(range(len(days)), progress):
        day = days[number]
        state, demand = State.before(day.start, fleet, count, dispatch.binding), by_day(count, len(day))
        window = Window(day.start, demand + forecast[day.start : day.stop], state.output, state.soc)
        plan = solver.solve(with_end_value(fleet, window))
        for whole, part in zip(schedule.arrays(), plan.arrays(), strict=True):
            whole[:, day.start : day.stop] = part
    return schedule


def with_day_ahead(
    books: Books, fleet: Fleet, binding: Plan, prices: Prices, schedule: Plan | None, days: list[range]
) -> Books:
    """The books with `two_settlement_revenue` and `day_ahead_uplift`, if there is a schedule."""
    if schedule is None:
        return books
    deviation = earnings(fleet, binding, prices) - earnings(fleet, schedule, prices)
    regret = _cost(fleet, binding) - _cost(fleet, schedule) - deviation
    daily = np.add.reduceat(regret, [day.start for day in days], axis=1)
    return books.with_figures(
        two_settlement_revenue=(earnings(fleet, schedule, Prices.of_plan(schedule)) + deviation).sum(axis=1),
        day_ahead_uplift=np.where(daily > fleet.negligible_money, daily, 0.0).sum(axis=1),
    )


def _cost(fleet: Fleet, plan: Plan) -> Floats:
    return fleet.hours * fleet.per_unit(fleet.curves.hourly_cost(plan.power))
