"""Everything that other stages, and the pages, need to know of a pricing scheme."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from ..clearing.rolling import Dispatch
from ..progress import Progress
from ..system.fleet import Fleet
from .prices import Prices


class Pricing(Protocol):
    def __call__(self, dispatch: Dispatch, progress: Progress | None = None) -> Prices: ...


@dataclass(frozen=True)
class Scheme:
    label: str
    prices: Pricing
    effort: float = 0.0  # roughly, in dispatches; it only paces the progress bar
    one_forecast: bool = False  # it has no meaning with scenarios
    colour: str = "#737b8c"
    about: str = ""  # a sentence for the pages' help
    uniform: bool = True  # all units at a bus face one price
    pays_uplift: bool = True  # a unit that bids falsely is paid the LOC of that bid
    solves_each_day: bool = False  # its own programs share no work between days, so chunks are small
    whole_horizon: bool = False  # one of its programs may span the horizon
    keeps_plans: bool = False  # it reads every window's plan
    check_size: Callable[[Fleet], None] | None = None  # refuses a rolling case that it would take too long on
