"""A case's units as arrays, in the file's order: generators first, then storage."""

from __future__ import annotations

import math

import numpy as np

from ..arrays import Floats, Indices
from ..case.availability import safe_limits
from ..case.model import CHARGE, DISCHARGE, GENERATION, BidFields, Case, Generator, Storage
from ..errors import InputError, listed
from .curves import Curves
from .grid import ONE_BUS, Grid, name_ranks, ranks
from .products import Product
from .profile import Profile

_VAST = 100  # times the flows that demand needs


class Fleet:
    """Legs are ordered: every generator, every discharge, every charge."""

    def __init__(self, case: Case) -> None:
        self.case = case
        self.hours = case.hours
        self.names = case.unit_names
        generators, storage = case.generators, case.storage
        self.generator_count, self.storage_count = len(generators), len(storage)
        self.generation = slice(0, len(generators))
        self.discharge = slice(len(generators), len(self.names))
        self.charge = slice(len(self.names), len(self.names) + len(storage))
        legs: list[tuple[Generator | Storage, BidFields]] = [(unit, GENERATION) for unit in generators]
        self.legs = [*legs, *((unit, fields) for fields in (DISCHARGE, CHARGE) for unit in storage)]
        self.curves = Curves(self.legs)
        self.direction = np.array([float(fields.direction) for _, fields in self.legs])
        self.owner = np.r_[np.arange(len(self.names)), np.arange(len(generators), len(self.names))]

        self.grid = Grid(case.network) if case.network else ONE_BUS
        self.bus = np.array([self.grid.bus_numbers.get(unit.bus or "", 0) for unit in case.units], np.intp)
        self.leg_bus = self.bus[self.owner]

        self.min_mw = _column(generators, "min_mw")
        self.max_mw = _column(generators, "max_mw")
        self.initial_mw = _column(generators, "initial_mw", absent=math.nan)
        self.ramp_up = self.hours * _column(generators, "ramp_up_mw_per_h", absent=math.inf)
        self.ramp_down = self.hours * _column(generators, "ramp_down_mw_per_h", absent=math.inf)
        # A ramp that spans every output of the unit never limits it, and needs no shadow price.
        self.span_mw = np.fmax(self.max_mw, self.initial_mw) - np.fmin(self.min_mw, self.initial_mw)
        self.ramp_limited = np.minimum(self.ramp_up, self.ramp_down) < self.span_mw
        self.ramp_limited_leg = np.r_[self.ramp_limited, np.zeros(2 * len(storage), bool)]
        self.least_mw = np.r_[self.min_mw, np.zeros(2 * len(storage))]  # of each leg
        self.most_mw = np.array([getattr(unit, fields.limit) for unit, fields in self.legs])
        self.upper_limits = Profile(
            [*map(self._upper_limit, generators, self.ramp_down), *self.most_mw[len(generators) :]]
        )
        self.min_mwh = _column(storage, "min_mwh")
        self.max_mwh = _column(storage, "max_mwh")
        self.initial_mwh = _column(storage, "initial_mwh")
        self.charge_efficiency = _column(storage, "charge_efficiency")
        self.discharge_efficiency = _column(storage, "discharge_efficiency")
        self.kept = np.array([unit.kept_over(self.hours) for unit in storage])  # of the SOC, over an interval
        self.leaks = bool((self.kept < 1).any())
        self.end_values = Profile([unit.end_value for unit in storage])
        self.limits_vary = self.upper_limits.varies or self.grid.share_profile.varies

        self.ramped = np.flatnonzero(self.ramp_limited)
        self.storage_steps = np.flatnonzero(self.curves.leg >= len(generators))
        self.unit_rank = rank = name_ranks(self.names)
        self.step_rank = ranks(rank[self.owner[self.curves.leg]])
        self.battery_rank, self.ramped_rank = ranks(rank[self.discharge]), ranks(rank[self.ramped])

        self.products = [Product(self, name, terms) for name, terms in case.products.items()]

        # Solvers work in these units, so that kW and GW markets meet the same tolerances.
        # Powers of two divide without rounding.
        self.typical_mw = self._typical_mw()
        offers = max(self.curves.largest_price, self.end_values.largest)
        shortfall_prices = [product.shortfall_price for product in self.products]
        self.typical_price = max(abs(case.price_cap), abs(case.price_floor), offers, *shortfall_prices)
        self.power_unit = 2.0 ** (math.frexp(self.typical_mw)[1] - 8)
        # A cap far above every offer must not blur the differences between offers.
        resolved = min(self.typical_price, max(self.typical_price / 64, 1000 * offers or math.inf))
        self.price_unit = 2.0 ** (math.frexp(resolved)[1] - 10)
        # A vast store's SOC is counted from where it starts, or its flows would be lost in rounding.
        vast = self.initial_mwh > _VAST * self.typical_mw * self.hours
        self.soc_origin = self.initial_mwh * (vast & (self.kept == 1))
        # Dollars over the horizon that rounding alone can account for.
        self.negligible_money = 1e-15 * self.typical_mw * self.typical_price * self.hours * case.intervals

    def unit_index(self, name: str) -> int:
        if name not in self.names:
            raise InputError(f"unit: no unit is named {name!r}; the case has {listed(self.names)}")
        return self.names.index(name)

    def legs_of(self, units: list[int]) -> Indices:
        """In the order that `only(units)` has them."""
        return np.flatnonzero(np.isin(self.owner, units))

    def most_at(self, start: int, length: int) -> Floats:
        """Each leg's upper limit, as [interval or 1, leg]."""
        return self.upper_limits.at(np.arange(start, start + length))

    def widths_at(self, times: Indices) -> Floats:
        """The most MW in each bid step; broadcasts against [*times.shape, step]."""
        return (
            self.curves.fill(self.upper_limits.at(times)) if self.upper_limits.varies else self.curves.width
        )

    def at_legs(self, per_bus: Floats) -> Floats:
        """Broadcasts against [..., leg]."""
        return per_bus if per_bus.shape[-1] == 1 else per_bus[..., self.leg_bus]

    def per_unit(self, per_leg: Floats) -> Floats:
        """Add each battery's charge leg to its discharge leg, along the last axis."""
        total = per_leg[..., : len(self.names)].copy(order="K")
        total[..., self.discharge] += per_leg[..., self.charge]
        return total

    def net_output(self, power: Floats) -> Floats:
        """All units' MW less charging: the demand that they serve."""
        return power[..., : self.charge.start].sum(axis=-1) - power[..., self.charge].sum(axis=-1)

    def only(self, units: list[int]) -> Fleet:
        """Just these units, on one bus."""
        kept = [self.case.units[unit] for unit in sorted(units)]
        generators = sum(unit < self.generator_count for unit in units)
        tables = {"generators": tuple(kept[:generators]), "storage": tuple(kept[generators:])}
        return Fleet(self.case.model_copy(update=tables | {"network": None}))

    def _upper_limit(self, unit: Generator, fall: float) -> float | list[float]:
        if unit.available_mw is None or min(unit.available_mw) >= unit.max_mw:
            return unit.max_mw
        return safe_limits(unit.available_mw, unit.max_mw, fall, self.case.demand.repeat)

    def _typical_mw(self) -> float:
        """The size of the flows. Capacities say little: people write 1e9 for 'no limit'."""
        demand = self.case.demand
        peak = max(max(map(abs, row)) for row in (demand.mw, *(demand.forecasts_mw or ())))
        peak *= max(1.0, self.grid.share_profile.largest)
        start = np.nan_to_num(self.initial_mw)
        forced = np.r_[np.maximum(self.min_mw, 0.0).sum(), start - self.ramp_down, -start - self.ramp_up]
        needed = np.r_[peak * (1 + demand.noise + demand.forecast_error), forced].max()
        stored = np.minimum(self.most_mw[self.discharge], self.initial_mwh / self.hours)
        possible = np.r_[0.0, np.abs(start), stored, -self.min_mw].max()
        size = np.clip(possible, needed, _VAST * needed) if needed else possible
        return max(float(size) or float(self.curves.width.max()) or 1.0, 1e-12)


def _column(units: tuple[object, ...], field: str, absent: float = 0.0) -> Floats:
    values = (getattr(unit, field) for unit in units)
    return np.array([absent if value is None else value for value in values], dtype=float)
