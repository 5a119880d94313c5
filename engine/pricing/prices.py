"""What every pricing scheme returns."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..case.model import Case
from ..clearing.window import Plan
from ..errors import InputError
from ..system.fleet import Fleet


@dataclass(frozen=True)
class Prices:
    """In $/MWh. A day axis of length one stands for every day."""

    energy: Floats  # [day, interval]: what demand pays, on average over the buses
    own: Floats | None = None  # [day, interval, leg], where units have prices of their own
    advisory: Floats | None = None  # [day, window, step], where advisory intervals are settled too
    # On a network, each bus's price less the energy price:
    congestion: Floats | None = None  # [day, interval, bus]
    advisory_congestion: Floats | None = None  # [day, window, step, bus]
    # With reserves, in $ for a MW for an hour. Left out, they are the dispatch's own ρ.
    reserve: Floats | None = None  # [day, interval, product]: what demand pays
    own_reserve: Floats | None = None  # [day, interval, product, unit]

    @classmethod
    def of_plan(cls, plan: Plan) -> Prices:
        """The plan's price at each bus, in arrays of its own."""
        congestion = plan.congestion_price.copy(order="K") if plan.congestion_price.shape[-1] > 1 else None
        reserve = plan.further["reserve_price"].copy(order="K") if "reserve_price" in plan.further else None
        return cls(plan.energy_price.copy(order="K"), congestion=congestion, reserve=reserve)

    def take(self, days: slice | np.ndarray, interval: int, plan: Plan, step: int) -> None:
        """Make one step of a pricing run the price of these days in one interval."""
        self.energy[days, interval] = plan.energy_price[:, step]
        if self.congestion is not None:
            self.congestion[days, interval] = plan.congestion_price[:, step]

    def by_interval(self) -> dict[str, Floats]:
        """Its arrays that are [day, interval, ...], by name."""
        return {name: one for name, one in vars(self).items() if one is not None and "advisory" not in name}

    @property
    def of_buses(self) -> Floats:
        """As [day, interval, bus]."""
        return self.energy[..., None] + (0.0 if self.congestion is None else self.congestion)

    def of_legs(self, fleet: Fleet) -> Floats:
        if self.own is not None:
            return self.own
        return np.broadcast_to(fleet.at_legs(self.of_buses), (*self.energy.shape, len(fleet.legs)))

    def demands_reserve(self, dispatched: Plan) -> Floats:
        return dispatched.further["reserve_price"] if self.reserve is None else self.reserve

    def of_reserve(self, dispatched: Plan) -> Floats:
        """Broadcasts against [day, interval, product, unit]."""
        return self.demands_reserve(dispatched)[..., None] if self.own_reserve is None else self.own_reserve

    @property
    def one_per_interval(self) -> bool:
        """At each bus."""
        return self.own is None and self.advisory is None


def require_one_forecast(case: Case, scheme: str) -> None:
    """A rival that prices energy again, from one forecast, takes neither scenarios nor reserves."""
    if case.products:
        raise InputError(
            f"schemes: {scheme!r} is defined for energy alone, so it has no price for the case's reserves "
            "to go with its own; leave out the reserves, or that scheme"
        )
    if case.scenarios > 1:
        raise InputError(
            f"schemes: {scheme!r} is defined for one forecast, but the case has {case.scenarios} scenarios; "
            "set scenarios to 1, or leave that scheme out"
        )
