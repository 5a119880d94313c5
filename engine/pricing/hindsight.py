"""Hindsight LMP."""

from ..clearing.rolling import Dispatch
from ..clearing.window import Window
from ..progress import Progress
from .prices import Prices
from .scheme import Scheme


def prices(dispatch: Dispatch, progress: Progress | None = None) -> Prices:
    """λ of the one-shot dispatch with no end value. No market could post it in real time."""
    solver = dispatch.new_solver("the hindsight dispatch")
    return Prices.of_plan(solver.solve(Window.from_start(dispatch.fleet, dispatch.demand)))


SCHEME = Scheme(
    "Hindsight LMP",
    prices,
    effort=0.5,
    colour="#8878d8",
    about="The prices of one dispatch of the whole day with the true demand. No market could post them "
    "in real time.",
    solves_each_day=True,
    whole_horizon=True,
)
