"""The best lie: a unit's gain against the shift of one bid, as a price-taker and as a price-maker."""

from __future__ import annotations

from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from ..case.adjust import sides_of, unit_named
from ..case.model import Case
from ..pricing import DEFAULT_SCHEMES, Schemes
from ..progress import Progress
from ..settlement.rounding import as_good_as_zero
from ..system.fleet import Fleet
from .bidding import TRUTHFUL, bids_by_role

ROLES = {"price-taker": False, "price-maker": True}


@dataclass(frozen=True)
class Lies:
    """`gains` has a row for each role, scheme and shift, 0 too, with the columns of `Bids.frame`."""

    unit: str
    side: str
    days: int
    gains: pd.DataFrame
    zero: float  # the gain that rounding can explain
    notices: list[str]

    def best(self) -> pd.DataFrame:
        """The row of most mean gain for each role and scheme. Of equal gains, the smallest shift wins."""
        most = self.gains.groupby(["role", "scheme"])["mean"].transform("max")
        equals = self.gains[self.gains["mean"] >= most - self.zero]
        return self.gains.loc[
            equals["shift"].abs().groupby([equals["role"], equals["scheme"]], sort=False).idxmin()
        ]

    def joined(self, other: Lies) -> Lies:
        """With the further shifts that `other` tried on the same days."""
        both = pd.concat([self.gains, other.gains]).drop_duplicates(["role", "scheme", "shift"])
        return replace(self, gains=_by_shift(both))

    def frames(self) -> dict[str, pd.DataFrame]:
        return {"bids": self.gains}

    def to_dict(self) -> dict[str, Any]:
        """The JSON of `bids --shifts`."""
        rows = {"gains": self.gains.to_dict("records"), "best": self.best().to_dict("records")}
        return {"days": self.days, "unit": self.unit, "side": self.side, **rows, "warnings": self.notices}


def lies(
    case: Case,
    days: int,
    shifts: Iterable[float],
    *,
    unit: str | None = None,
    side: str | None = None,
    own_prices: bool = False,
    schemes: Schemes = DEFAULT_SCHEMES,
    solver: str = "highs",
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Lies:
    """`bids` in both roles, from one dispatch of each shift. `side` is the unit's offer by default."""
    bidder = unit_named(case, unit)
    side = side or next(iter(sides_of(bidder)))
    tried = {repr(float(shift)): float(shift) for shift in shifts if shift}
    moves = {move: (side, shift) for move, shift in tried.items()}
    found = bids_by_role(
        case, days, bidder.name, moves, tuple(ROLES.values()), own_prices, schemes, solver, executor, progress
    )
    rows = pd.concat(one.frame().assign(role=role) for role, one in zip(ROLES, found, strict=True))
    rows["shift"] = rows.pop("move").map(tried | {TRUTHFUL: 0.0})
    zero = as_good_as_zero(Fleet(case), solver)
    return Lies(bidder.name, side, days, _by_shift(rows), zero, found[0].notices)


def _by_shift(rows: pd.DataFrame) -> pd.DataFrame:
    """Roles and schemes keep their order."""
    rows = rows.set_index(["role", "scheme", "shift"]).reset_index()
    rows["curve"] = rows.groupby(["role", "scheme"], sort=False).ngroup()
    return rows.sort_values(["curve", "shift"], ignore_index=True).drop(columns="curve")
