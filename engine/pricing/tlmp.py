"""Temporal locational marginal pricing."""

from dataclasses import replace

from ..clearing.rolling import Dispatch
from ..progress import Progress
from .prices import Prices
from .scheme import Scheme


def prices(dispatch: Dispatch, progress: Progress | None = None) -> Prices:
    """Demand pays λ_t. A generator adds its ramping price, and a battery its SOC price, to reserve too."""
    fleet, plan = dispatch.fleet, dispatch.binding
    for_reserve = plan.reserve_prices(fleet) if fleet.products else None
    return replace(Prices.of_plan(plan), own=plan.leg_prices(fleet), own_reserve=for_reserve)


SCHEME = Scheme("TLMP", prices, colour="#2488d8", uniform=False, pays_uplift=False)
