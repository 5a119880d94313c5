"""Multi-settlement LMP."""

from dataclasses import replace

import numpy as np

from ..arrays import Floats
from ..clearing.rolling import Dispatch
from ..progress import Progress
from .prices import Prices, require_one_forecast
from .scheme import Scheme


def prices(dispatch: Dispatch, progress: Progress | None = None) -> Prices:
    """An interval is settled in every window that holds it, for the change in quantity, at that LMP.

    The last of these settlements is at R-LMP, and so is any departure from dispatch.
    """
    require_one_forecast(dispatch.case, "mlmp")
    final, buses = Prices.of_plan(dispatch.binding), len(dispatch.fleet.grid.bus_names)
    steps = 1 if dispatch.one_shot else min(dispatch.case.window, dispatch.case.intervals)
    advisory = np.zeros((len(final.energy), dispatch.window_count, steps))
    congestion = None if final.congestion is None else np.zeros((*advisory.shape, buses))
    if steps > 1:
        for start, plan in enumerate(dispatch.plans(progress)):
            seen = plan.energy_price[:, :steps]
            advisory[:, start, : seen.shape[1]] = seen
            if congestion is not None:
                congestion[:, start, : seen.shape[1]] = plan.congestion_price[:, :steps]
    return replace(final, advisory=advisory, advisory_congestion=congestion)


def forward_gain(dispatch: Dispatch, advisory: Floats, progress: Progress | None = None) -> Floats:
    """What each leg's earlier settlements add to its value at the final price, as [day, leg]."""
    return forward_settlements(dispatch, advisory, None, progress)[0].sum(axis=1)


def forward_settlements(
    dispatch: Dispatch, advisory: Floats, congestion: Floats | None, progress: Progress | None = None
) -> tuple[Floats, Floats]:
    """What the earlier settlements add to each leg's revenue, as [day, interval, leg], and to the rent.

    Σ_w λ_w (q_w − q_(w-1))  =  λ_last q_last + Σ_w (λ_w − λ_(w+1)) q_w
    """
    fleet = dispatch.fleet
    gain, rent = np.zeros_like(dispatch.binding.power), np.zeros_like(dispatch.binding.energy_price)
    price = advisory[..., None] + (0.0 if congestion is None else congestion)
    if advisory.shape[2] > 1:
        for start, plan in zip(range(dispatch.window_count - 1), dispatch.plans(progress), strict=False):
            held = min(plan.power.shape[1], dispatch.case.intervals - start)
            fall = price[:, start, 1:held] - price[:, start + 1, : held - 1]
            gain[:, start + 1 : start + held] += fleet.at_legs(fall) * plan.power[:, 1:held]
            if fleet.grid.size:
                rent[:, start + 1 : start + held] += (fall * plan.imports(fleet)[:, 1:held]).sum(axis=2)
    return fleet.hours * fleet.direction * gain, fleet.hours * rent


SCHEME = Scheme(
    "MLMP",
    prices,
    effort=0.5,
    one_forecast=True,
    colour="#b5a000",
    about="Multi-settlement LMP. Each interval is settled in every window that holds it, for the change"
    " in the planned quantity.",
    keeps_plans=True,
)
