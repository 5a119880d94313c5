"""Constraint-preserving multi-interval pricing."""

from dataclasses import replace

import numpy as np

from ..clearing.rolling import Dispatch
from ..progress import Progress, counted
from .prices import Prices, require_one_forecast
from .scheme import Scheme


def prices(dispatch: Dispatch, progress: Progress | None = None) -> Prices:
    """λ_t of the dispatch window, with the previous window's Δμ for the step into t added to costs in t."""
    require_one_forecast(dispatch.case, "cmp")
    fleet, price, solver = dispatch.fleet, Prices.of_plan(dispatch.binding), dispatch.new_solver()
    # A window's ramping price is its Δμ out of the binding interval, less its Δμ into it.
    step_out = dispatch.binding.ramp_price + dispatch.binding.ramp_dual
    for start in counted(range(1, dispatch.window_count), progress):
        days = np.flatnonzero(step_out[:, start - 1].any(axis=1))
        if len(days):
            window = dispatch.window(start).on_days(days)
            extra = np.zeros((len(days), window.length, len(fleet.legs)))
            extra[:, 0, fleet.generation] = step_out[days, start - 1]
            if window.extra_cost is not None:
                extra += window.extra_cost
            price.take(days, start, solver.solve(replace(window, extra_cost=extra)), 0)
    return price


SCHEME = Scheme(
    "CMP",
    prices,
    effort=1,
    one_forecast=True,
    colour="#cc79a7",
    about="Constraint-preserving multi-interval pricing. A uniform price that carries the last window's"
    " ramp shadow prices into this one.",
    solves_each_day=True,
)
