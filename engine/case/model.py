"""A market as a frozen, validated value. docs/case-file.md describes each field."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date
from typing import Annotated, Any, Literal, Self

import numpy as np
import pandas as pd
from pydantic import (
    BaseModel,
    BeforeValidator,
    Field,
    Strict,
    field_validator,
    model_validator,
)

from .. import limits, summaries
from ..errors import InputError, brief, exact, listed
from ..summaries import Printed, Summary
from .availability import check_availability
from .case_errors import FieldProblem
from .network import Network, check_bus
from .reserves import Reserve, Reserves
from .starting_state import check_first_interval, round_into_limits
from .timing import check_timing, days_of, interval_starts
from .values import Bid, Efficiency, Fraction, Name, Number, Power, Price, Size, Text, Value, Whole

FORMAT = 1


class Step(Value):
    """From `from_mw` up, the bid is `price`."""

    from_mw: Power
    price: Bid


Steps = Annotated[tuple[Step, ...], Field(max_length=limits.MAX_STEPS)]
Quadratic = Annotated[Number, Field(ge=-limits.MAX_PRICE, le=limits.MAX_PRICE)]


class BidFields(BaseModel, frozen=True):
    """The names of the fields that make up one bid curve."""

    price: str
    steps: str
    quadratic: str
    limit: str
    direction: int  # +1 sells, -1 buys


GENERATION = BidFields(
    price="cost", steps="cost_steps", quadratic="cost_quadratic", limit="max_mw", direction=1
)
DISCHARGE = BidFields(
    price="discharge_cost",
    steps="discharge_steps",
    quadratic="discharge_quadratic",
    limit="max_discharge_mw",
    direction=1,
)
CHARGE = BidFields(
    price="charge_value",
    steps="charge_steps",
    quadratic="charge_quadratic",
    limit="max_charge_mw",
    direction=-1,
)


def _check_curve(unit: Generator | Storage, fields: BidFields) -> None:
    if getattr(unit, fields.quadratic) < 0:
        raise FieldProblem(
            fields.quadratic,
            "is negative, so the curve is not convex and no price could support the dispatch",
        )
    before, limit = getattr(unit, fields.price), getattr(unit, fields.limit)
    start = min(getattr(unit, "min_mw", 0.0), 0.0)
    for index, step in enumerate(getattr(unit, fields.steps)):
        where = f"{fields.steps}[{index}]"
        if step.from_mw <= start:
            raise FieldProblem(
                f"{where}.from_mw", _not_beyond(step.from_mw, "above", "the step before", start)
            )
        if step.from_mw >= limit:
            raise FieldProblem(f"{where}.from_mw", _not_beyond(step.from_mw, "below", fields.limit, limit))
        if np.ndim(before) and np.ndim(step.price) and len(before) != len(step.price):
            raise FieldProblem(
                f"{where}.price", f"has {len(step.price)} values, the step before {len(before)}"
            )
        if np.any(fields.direction * np.subtract(step.price, before) < 0):
            rule = "an offer must not fall" if fields.direction > 0 else "a charge bid must not rise"
            raise FieldProblem(
                f"{where}.price",
                f"the curve is not convex: {rule} as MW grow, or the later step would be taken first",
            )
        start, before = step.from_mw, step.price


def _not_beyond(value: float, side: str, name: str, bound: float) -> str:
    if value == bound:
        return f"{exact(value)} must be {side} {name}, not equal to it"
    return f"{exact(value)} must be {side} {name} ({exact(bound)})"


class Generator(Value):
    name: Name
    cost: Bid
    max_mw: Size
    min_mw: Power = 0.0
    ramp_up_mw_per_h: Size | None = None
    ramp_down_mw_per_h: Size | None = None
    initial_mw: Power | None = None
    cost_steps: Steps = ()
    cost_quadratic: Quadratic = 0.0
    available_mw: tuple[Size, ...] | None = None
    bus: Name | None = None
    max_reserve_mw: Size | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        round_into_limits(self, "min_mw", "max_mw", "initial_mw")
        _check_curve(self, GENERATION)
        return self

    def _check_start(self, hours: float) -> None:
        up, down = (
            math.inf if ramp is None else ramp * hours
            for ramp in (self.ramp_up_mw_per_h, self.ramp_down_mw_per_h)
        )
        check_first_interval(self, "min_mw", "max_mw", "initial_mw", up, down)
        if self.available_mw is not None:
            check_availability(self.available_mw, self.min_mw, self.initial_mw, down)


class Storage(Value):
    name: Name
    discharge_cost: Bid
    charge_value: Bid
    max_discharge_mw: Size
    max_charge_mw: Size
    max_mwh: Size
    initial_mwh: Power
    min_mwh: Size = 0.0
    charge_efficiency: Efficiency = 1.0
    discharge_efficiency: Efficiency = 1.0
    discharge_steps: Steps = ()
    charge_steps: Steps = ()
    discharge_quadratic: Quadratic = 0.0
    charge_quadratic: Quadratic = 0.0
    end_value: Bid = 0.0
    self_discharge_per_h: Annotated[Number, Field(ge=0, le=1)] = 0.0
    bus: Name | None = None
    max_reserve_mw: Size | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        round_into_limits(self, "min_mwh", "max_mwh", "initial_mwh")
        _check_curve(self, DISCHARGE)
        _check_curve(self, CHARGE)
        return self

    def _check_start(self, hours: float) -> None:
        up = hours * self.max_charge_mw * self.charge_efficiency
        down = hours * self.max_discharge_mw / self.discharge_efficiency
        kept = self.kept_over(hours)
        if (lost := (1 - kept) * self.min_mwh) > up * (1 + 1e-12):
            raise FieldProblem(
                "self_discharge_per_h",
                f"at min_mwh the battery loses {exact(lost)} MWh in every interval, from interval 1 on, "
                f"but can charge only {exact(up)} MWh; raise max_charge_mw, or lower min_mwh",
            )
        check_first_interval(self, "min_mwh", "max_mwh", "initial_mwh", up, down, kept)

    def kept_over(self, hours: float) -> float:
        """The share of stored energy that standing loss leaves."""
        return float((1 - self.self_discharge_per_h) ** hours)


class Demand(Printed, Value):
    mw: Annotated[tuple[Power, ...], Field(min_length=1, max_length=limits.MAX_INTERVALS)]
    repeat: Annotated[bool, Strict()] = False
    noise: Fraction = 0.0
    forecast_error: Fraction = 0.0
    forecasts_mw: tuple[tuple[Power, ...], ...] | None = None
    day_ahead_mw: tuple[Power, ...] | None = None

    def _summary(self) -> Summary:
        forecasts = "given forecasts" if self.forecasts_mw else f"forecast error {self.forecast_error:g}"
        return Summary(
            f"Demand: {summaries.counted(len(self.mw), 'value')}{', repeating' * self.repeat}, "
            f"{summaries.extent(self.mw)} MW, noise {self.noise:g}, {forecasts}"
        )


def _in_iso(moment: Any) -> Any:
    return moment.isoformat() if isinstance(moment, date) else moment


class Case(Printed, Value):
    format: Whole
    name: Text = ""
    description: Text = ""
    interval_minutes: Annotated[Number, Field(ge=0.01, le=limits.MAX_MINUTES)] = 60.0
    window: Annotated[Whole, Field(ge=1, le=limits.MAX_WINDOW)] = 4
    horizon: Annotated[Whole, Field(ge=1, le=limits.MAX_INTERVALS)] | None = None
    price_cap: Price = 1000.0
    price_floor: Price = -150.0
    tie_break: Literal["late", "early"] = "late"
    seed: Annotated[Whole, Field(ge=0, lt=2**64)] = 0
    demand: Demand
    generators: Annotated[tuple[Generator, ...], Field(max_length=limits.MAX_UNITS)] = ()
    storage: Annotated[tuple[Storage, ...], Field(max_length=limits.MAX_UNITS)] = ()
    scenarios: Annotated[Whole, Field(ge=1, le=limits.MAX_SCENARIOS)] = 1
    network: Network | None = None
    start: Annotated[Text, BeforeValidator(_in_iso)] | None = None
    time_zone: Text | None = None
    reserves: Reserves | None = None

    @property
    def hours(self) -> float:
        """The length of one interval."""
        return self.interval_minutes / 60

    @property
    def intervals(self) -> int:
        """The number of intervals settled."""
        return self.horizon or len(self.demand.mw)

    @property
    def units(self) -> tuple[Generator | Storage, ...]:
        return (*self.generators, *self.storage)

    @property
    def unit_names(self) -> tuple[str, ...]:
        return tuple(unit.name for unit in self.units)

    @property
    def products(self) -> dict[str, Reserve]:
        """The reserves that it holds: up, down, both or neither."""
        return {name: terms for name, terms in self.reserves or () if terms is not None}

    def replace_unit(self, name: str, /, **changes: Any) -> Self:
        """A validated copy with some fields of one generator or battery changed."""
        for table in ("generators", "storage"):
            units = getattr(self, table)
            if isinstance(name, str) and any(unit.name == name for unit in units):
                changed = [dict(unit) | changes if unit.name == name else unit for unit in units]
                return self.replace(**{table: changed})
        raise InputError(f"unit: no unit is named {brief(name)}; the case has {listed(self.unit_names)}")

    def times(self, count: int | None = None) -> pd.DatetimeIndex | None:
        """When each interval of the horizon starts, or each of the first `count`. None without a `start`."""
        if self.start is None:
            return None
        return interval_starts(self.start, self.time_zone, self.interval_minutes, count or self.intervals)

    def calendar_days(self) -> list[range]:
        """The intervals of each day, counted from 0. Without a `start`, a day is 24 hours."""
        return days_of(self.times(), self.interval_minutes, self.intervals)

    def window_length(self, start: int) -> int:
        """A window stops at the last demand value, unless the profile repeats."""
        return self.window if self.demand.repeat else min(self.window, len(self.demand.mw) - start)

    @field_validator("format")
    @classmethod
    def _known_format(cls, number: int) -> int:
        if number != FORMAT:
            raise ValueError(f"this release reads format {FORMAT}, not {number}")
        return number

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.price_floor >= self.price_cap:
            raise FieldProblem(
                "price_floor", _not_beyond(self.price_floor, "below", "price_cap", self.price_cap)
            )
        if self.intervals > len(self.demand.mw) and not self.demand.repeat:
            raise FieldProblem(
                "horizon",
                f"{self.intervals} is more than the {len(self.demand.mw)} values of demand.mw; "
                "shorten it or set demand.repeat",
            )
        check_timing(self.start, self.time_zone, self.intervals * self.interval_minutes)
        self._check_list_lengths()
        self._check_units()
        self._check_forecasts()
        return self

    def _check_units(self) -> None:
        if not 1 <= len(self.units) <= limits.MAX_UNITS:
            raise FieldProblem(
                "generators",
                f"a case needs 1 to {limits.MAX_UNITS:,} units, storage included, not {len(self.units):,}",
            )
        seen: Counter[str] = Counter()
        buses = self.network.bus_numbers() if self.network else None
        for table in ("generators", "storage"):
            for index, unit in enumerate(getattr(self, table)):
                seen[unit.name] += 1
                if seen[unit.name] > 1:
                    raise FieldProblem(f"{table}[{index}].name", f"two units are named {unit.name!r}")
                try:
                    unit._check_start(self.hours)
                    check_bus(unit.bus, buses)
                except FieldProblem as problem:
                    raise FieldProblem(f"{table}[{index}].{problem.field}", str(problem)) from None

    def _check_list_lengths(self) -> None:
        for field, values in self._by_interval():
            if isinstance(values, tuple) and len(values) != len(self.demand.mw):
                raise FieldProblem(
                    field, f"has {len(values)} values, but demand.mw has {len(self.demand.mw)}"
                )

    def _by_interval(self) -> Iterator[tuple[str, object]]:
        """Every field that may hold one value for each value of `demand.mw`."""
        yield "demand.day_ahead_mw", self.demand.day_ahead_mw
        yield from ((f"reserves.{name}.mw", terms.mw) for name, terms in self.products.items())
        tables = (
            ("generators", [GENERATION], "available_mw"),
            ("storage", [DISCHARGE, CHARGE], "end_value"),
        )
        for table, curves, further in tables:
            for index, unit in enumerate(getattr(self, table)):
                yield f"{table}[{index}].{further}", getattr(unit, further)
                for fields in curves:
                    yield f"{table}[{index}].{fields.price}", getattr(unit, fields.price)
                    for number, step in enumerate(getattr(unit, fields.steps)):
                        yield f"{table}[{index}].{fields.steps}[{number}].price", step.price
        for index, bus in enumerate(self.network.buses if self.network else ()):
            yield f"network.buses[{index}].demand_share", bus.demand_share

    def _check_forecasts(self) -> None:
        rows, profile = self.demand.forecasts_mw, self.demand.mw
        if rows is None:
            return
        if len(rows) != self.intervals:
            raise FieldProblem(
                "demand.forecasts_mw",
                f"has {len(rows)} rows, but needs one for each of {self.intervals} windows",
            )
        for start, row in enumerate(rows):
            where, realised = f"demand.forecasts_mw[{start}]", profile[start % len(profile)]
            if len(row) != self.window_length(start):
                raise FieldProblem(
                    where,
                    f"has {len(row)} values, but the window holds {self.window_length(start)}",
                )
            if abs(row[0] - realised) > 1e-9 * abs(realised):
                raise FieldProblem(
                    where, f"must start with the realised demand, {exact(realised)}, not {exact(row[0])}"
                )

    def _summary(self) -> Summary:
        network = self.network
        further = (
            f", {len(network.buses):,} buses and {summaries.counted(len(network.lines), 'line')}"
            if network
            else ""
        )
        further += f", {self.scenarios} scenarios" * (self.scenarios > 1)
        for name, terms in self.products.items():
            further += f", reserve {name} {summaries.extent(terms.mw)} MW"
        span = summaries.span(self.intervals, self.interval_minutes)
        return Summary(
            f"Case{summaries.named(self.name)}: {span}, window {self.window}, "
            f"demand {summaries.extent(self.demand.mw)} MW{further}",
            units_table(self.units),
        )


def units_table(units: Sequence[Generator | Storage]) -> pd.DataFrame:
    """For a printed form."""
    rows = [
        (unit.name, "generator", summaries.extent(unit.cost), summaries.extent(unit.max_mw), "")
        if isinstance(unit, Generator)
        else (
            unit.name,
            "storage",
            *map(summaries.extent, (unit.discharge_cost, unit.max_discharge_mw, unit.max_mwh)),
        )
        for unit in units
    ]
    return pd.DataFrame(rows, columns=["unit", "kind", "offer", "MW", "MWh"])
