"""Temporal locational marginal pricing."""

from dataclasses import replace

from ..clearing.rolling import Dispatch
from ..progress import Progress
from .prices import Prices
from .scheme import Scheme


def prices(dispatch: Dispatch, progress: Progress | None = None) -> Prices:
    """Demand pays λ_t. A generator adds its ramping price, and a battery its SOC price."""
    return replace(Prices.of_plan(dispatch.binding), own=dispatch.binding.leg_prices(dispatch.fleet))


SCHEME = Scheme("TLMP", prices, colour="#2488d8", uniform=False, pays_uplift=False)
