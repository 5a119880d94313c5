"""Price-preserving multi-interval pricing."""

import math
from dataclasses import replace

import numpy as np

from .. import limits
from ..clearing.rolling import Dispatch
from ..clearing.window import Window
from ..errors import InputError
from ..progress import Progress, counted
from ..system.fleet import Fleet
from .prices import Prices, require_one_forecast
from .scheme import Scheme


def prices(dispatch: Dispatch, progress: Progress | None = None) -> Prices:
    """The dual of balance t in a run from the first interval to the window's end.

    Past outputs are free within their own limits, and each past balance is replaced by a payment
    at the prices already settled.
    """
    require_one_forecast(dispatch.case, "pmp")
    if not dispatch.one_shot:
        check_size(dispatch.fleet)
    fleet, settled = dispatch.fleet, Prices.of_plan(dispatch.binding)
    solver = dispatch.new_solver("a PMP pricing run")
    for start in counted(range(1, dispatch.window_count), progress):  # the first window has no past
        window = dispatch.window(start)
        demand, extra_cost = np.hstack([dispatch.demand[:, :start], window.demand]), None
        if settled.congestion is not None or window.extra_cost is not None:
            extra_cost = np.zeros((*demand.shape, len(fleet.legs)))
            if settled.congestion is not None:
                extra_cost[:, :start] = -fleet.direction * fleet.at_legs(settled.congestion[:, :start])
            if window.extra_cost is not None:
                extra_cost[:, start:] = window.extra_cost
        run = Window.from_start(fleet, demand, settled.energy[:, :start], extra_cost)
        settled.take(slice(None), start, solver.solve(replace(run, end_value=window.end_value)), start)
    return settled


def check_size(fleet: Fleet) -> None:
    """Each run holds all the past, so the work grows as the square of the horizon."""
    longest = math.isqrt(limits.MAX_PMP_WORK // (len(fleet.curves.leg) + fleet.grid.size))
    if fleet.case.intervals > longest:
        raise InputError(
            f"schemes: 'pmp' solves the whole past again in every interval, which for this fleet is limited "
            f"to {longest:,} intervals, not {fleet.case.intervals:,}; shorten the horizon"
        )


SCHEME = Scheme(
    "PMP",
    prices,
    effort=10,
    one_forecast=True,
    colour="#009e73",
    about="Price-preserving multi-interval pricing. A uniform price from a run that also covers the "
    "past, at the prices already settled.",
    solves_each_day=True,
    whole_horizon=True,
    check_size=check_size,
)
