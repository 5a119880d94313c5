"""Rolling-window LMP."""

from ..clearing.rolling import Dispatch
from ..progress import Progress
from .prices import Prices
from .scheme import Scheme


def prices(dispatch: Dispatch, progress: Progress | None = None) -> Prices:
    """Everyone trades at λ_t, the dual of its bus's balance in the binding interval."""
    return Prices.of_plan(dispatch.binding)


SCHEME = Scheme("R-LMP", prices, colour="#e0700f")
