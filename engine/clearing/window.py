"""The question put to a solver, and its answer. Every array has a leading day axis."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

from ..arrays import Floats, Indices, by_day
from ..system.fleet import Fleet
from ..system.grid import sum_by_bus
from .tree import Tree, tree_of


@dataclass(frozen=True)
class Window:
    start: int
    demand: Floats  # [day, step]
    output_before: Floats  # [day, generator]; NaN where the first interval is free
    soc_before: Floats  # [day, battery]
    # Pricing runs and self-schedules are windows with one of these twists:
    settled_price: Floats | None = None  # [day, first steps]: a payment replaces these balances and lines
    extra_cost: Floats | None = None  # [day, node, leg], added to the bids
    # The operator's own rules, which hindsight and self-schedules leave out:
    end_value: Floats | None = None  # [day, battery]
    scenarios: Floats | None = None  # [day, path, step]: the demand to plan for, in place of the forecast
    reserve_paid: Floats | None = (
        None  # [day, node, product, unit]: a self-schedule's, in place of a requirement
    )

    @classmethod
    def from_start(
        cls,
        fleet: Fleet,
        demand: Floats,
        settled_price: Floats | None = None,
        extra_cost: Floats | None = None,
    ) -> Window:
        """A window that opens at the first interval, from the case's initial state."""
        output = by_day(len(demand), fleet.generator_count) + fleet.initial_mw
        soc = by_day(len(demand), fleet.storage_count) + fleet.initial_mwh
        return cls(0, demand, output, soc, settled_price, extra_cost)

    @property
    def length(self) -> int:
        return self.demand.shape[1]

    @property
    def tree(self) -> Tree:
        return tree_of(self.length, 1 if self.scenarios is None else self.scenarios.shape[1])

    @property
    def times(self) -> Indices:
        """The interval of each node."""
        return self.start + self.tree.step

    @property
    def settled_steps(self) -> int:
        return 0 if self.settled_price is None else self.settled_price.shape[1]

    @property
    def node_demand(self) -> Floats:
        if self.scenarios is None:
            return self.demand
        later = self.scenarios[:, :, 1:].transpose(0, 2, 1).reshape(len(self.demand), -1)
        return np.concatenate([self.demand[:, :1], later], axis=1)

    def on_days(self, days: Indices) -> Window:
        arrays = list[Any](vars(self).values())[1:]
        return Window(self.start, *[array if array is None else array[days] for array in arrays])  # type: ignore[arg-type]

    def price_limits(self, fleet: Fleet) -> tuple[Floats, Floats]:
        """The price of surplus and of shortage, as [day or 1, node]. A settled price is both."""
        shape = (1 if self.settled_price is None else len(self.demand), self.tree.nodes)
        floor, cap = np.full(shape, fleet.case.price_floor), np.full(shape, fleet.case.price_cap)
        if self.settled_price is not None:
            floor[:, : self.settled_steps] = cap[:, : self.settled_steps] = self.settled_price
        return floor, cap


_OF_ONE_BUS: Any = None


@dataclass(frozen=True)
class Plan:
    """Quantities and shadow prices, as [day, interval, ...]. A case with no network has one bus and no line.

    A solver's plan for several paths is [day, node, ...], with prices given that the path comes true.
    """

    power: Floats  # MW of each leg
    soc: Floats  # MWh at the end of each interval
    shortage: Floats  # over all buses
    surplus: Floats
    energy_price: Floats  # the buses' λ, weighted by demand
    ramp_dual: Floats  # Δμ of the step into each interval
    ramp_price: Floats  # Δμ of the step out, less that of the step in
    soc_price: Floats  # φ
    # By bus, then by line. For one bus they follow from the above.
    congestion_price: Floats = _OF_ONE_BUS  # the bus's λ less the energy price
    bus_shortage: Floats = _OF_ONE_BUS
    bus_surplus: Floats = _OF_ONE_BUS
    flow: Floats = _OF_ONE_BUS
    line_price: Floats = _OF_ONE_BUS  # ν
    further: dict[str, Floats] = field(default_factory=dict)  # what any other block reads, by name

    def __post_init__(self) -> None:
        if self.congestion_price is None or self.congestion_price.shape[-1] == 1:
            zeros = np.zeros((*self.energy_price.shape, 1), order="F")
            no_lines = zeros[..., :0]
            of_one_bus = zeros, self.shortage[..., None], self.surplus[..., None], no_lines, no_lines
            vars(self).update(zip(_FIELDS[_FIRST_BY_BUS:], of_one_bus, strict=True))

    @classmethod
    def of(cls, series: dict[str, Floats]) -> Plan:
        further = {name: values for name, values in series.items() if name not in _FIELDS}
        return cls(**{name: series[name] for name in _FIELDS if name in series}, further=further)

    def series(self) -> dict[str, Floats]:
        """Every array by its name, but for those that follow from others."""
        names = _FIELDS[:_FIRST_BY_BUS] if self.congestion_price.shape[-1] == 1 else _FIELDS
        return {name: getattr(self, name) for name in names} | self.further

    def arrays(self) -> list[Floats]:
        return list(self.series().values())

    def mapped(self, change: Callable[[Floats], Floats]) -> Plan:
        return Plan.of({name: change(values) for name, values in self.series().items()})

    @property
    def bus_price(self) -> Floats:
        """λ as [day, interval, bus]."""
        return self.energy_price[..., None] + self.congestion_price

    def leg_prices(self, fleet: Fleet) -> Floats:
        """TLMP: each leg's bus's λ, + Δμ_t − Δμ_(t-1) generating, − φ/ξD discharging, − ξC·φ charging."""
        price = np.empty_like(self.power)
        price[..., fleet.generation] = self.ramp_price
        price[..., fleet.discharge] = self.soc_price / -fleet.discharge_efficiency
        price[..., fleet.charge] = self.soc_price * -fleet.charge_efficiency
        price += fleet.at_legs(self.bus_price)
        return price

    def reserve_prices(self, fleet: Fleet) -> Floats:
        """TLMP as [day, interval, product, unit]: ρ, less a battery's β for the stored energy behind a MW."""
        price = self.further["reserve_price"][..., None] + np.zeros_like(self.further["reserve_mw"])
        backing = np.array([product.backing for product in fleet.products]) / fleet.hours
        price[..., fleet.discharge] -= self.further["backing_price"] * backing
        return price

    def bid_cost(self, fleet: Fleet, start: int = 0) -> Floats:
        """The bid-in cost in $ for each day, with shortage, surplus and shortfall, and without end values."""
        bids = fleet.curves.hourly_cost(self.power, start).sum(axis=2)
        unserved = fleet.case.price_cap * self.shortage - fleet.case.price_floor * self.surplus
        for number, product in enumerate(fleet.products):
            unserved += product.shortfall_price * self.further["shortfall_mw"][..., number]
        return fleet.hours * (bids + unserved).sum(axis=1)

    def imports(self, fleet: Fleet) -> Floats:
        """The MW that the lines bring to each bus: demand served there, less the units' net output."""
        grid, buses = fleet.grid, len(fleet.grid.bus_names)
        return sum_by_bus(self.flow, grid.to_bus, buses) - sum_by_bus(self.flow, grid.from_bus, buses)


_FIELDS = tuple(one.name for one in fields(Plan))[:-1]
_FIRST_BY_BUS = _FIELDS.index("congestion_price")


def next_less_own(values: Floats) -> Floats:
    """values[s+1] − values[s] along the interval axis, with zero past the end."""
    return tree_of(values.shape[1], 1).next_less_own(values)
