"""A day that the caller clears one interval at a time, with bids and forecasts of their own."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass
from numbers import Real
from typing import Any, cast

import numpy as np

from .. import limits
from ..arrays import Floats
from ..case.arguments import checked
from ..case.model import Case
from ..case.plain import plain
from ..clearing.rolling import can_keep
from ..clearing.solver import Solver
from ..clearing.step import Stepper
from ..clearing.window import Plan, Window
from ..errors import InputError, brief, listed
from ..pricing import DEFAULT_SCHEMES, Schemes, schemes_for
from ..progress import Progress
from ..settlement.books import with_true_profit
from ..system.fleet import Fleet
from .as_seen import Offers, SeenDays, SteppedDispatch, as_bid, first_prices, with_offers
from .memory import check_job
from .one_day import Run, settled


@dataclass(frozen=True)
class Bound:
    """What one step bound, and its prices in $/MWh. The dicts are by name."""

    interval: int  # counted from 0
    demand_mw: float
    shortage_mw: float
    surplus_mw: float
    lmp: float  # what demand pays, on average over the buses
    bus_lmp: dict[str, float]
    mw: dict[str, float]  # net output
    soc_mwh: dict[str, float]  # at the interval's end
    tlmp: dict[str, float]  # a battery's is for discharging
    tlmp_charge: dict[str, float]
    reserve_price: dict[str, float]  # by product
    reserve_mw: dict[str, dict[str, float]]  # by product, then by unit


class Simulation:
    """Call `step` until `done`, and then `result`. A call that raises changes nothing."""

    @checked
    def __init__(self, case: Case, day: int = 0, *, solver: str = "highs") -> None:
        self._fleet = fleet = Fleet(case)
        check_job(fleet, solver=solver)
        self._days, self._solver = SeenDays(case, [day], {}), Solver(fleet, solver)
        self._stepper = Stepper(fleet, self._days)
        self._offers: dict[int, Offers] = {}
        self._plans: list[Plan] = []
        self._legs: dict[str, dict[str, int]] = {}  # by unit, then by the name of its bid
        for leg, (unit, fields) in enumerate(fleet.legs):
            self._legs.setdefault(unit.name, {})[fields.price] = leg

    def __repr__(self) -> str:
        day = self._days.numbers[0]
        return f"Simulation of day {day}: {self.interval:,} of {self.case.intervals:,} intervals bound"

    @property
    def case(self) -> Case:
        return self._fleet.case

    @property
    def interval(self) -> int:
        """The next to be bound, counted from 0."""
        return self._stepper.state.interval

    @property
    def done(self) -> bool:
        return self.interval == self.case.intervals

    @property
    def forecast_mw(self) -> list[float]:
        """The operator's forecast over the next window. Its first value is the demand to serve."""
        return [] if self.done else self._days.forecast(self.interval)[0].tolist()

    @property
    def soc_mwh(self) -> dict[str, float]:
        """Each battery's stored energy before the next interval."""
        return _named(self._fleet.names[self._fleet.discharge], self._stepper.state.soc[0])

    def step(
        self,
        bids: Mapping[str, Mapping[str, float | Sequence[float]]] | None = None,
        forecast_mw: Sequence[float] | None = None,
    ) -> Bound:
        """Clear the next window and bind its first interval. Both changes hold for this window alone.

        `bids` gives units a `cost`, `discharge_cost` or `charge_value`: a number, or one for each interval
        of the window. The whole curve moves, so that its first MW has that price.
        """
        start = self.interval
        if self.done:
            raise InputError(f"step: the day is over, with all {start:,} intervals bound; call result()")
        length = self.case.window_length(start)
        offers = {} if bids is None else self._checked_offers(bids, length)
        if forecast_mw is not None:
            self._days.given[start] = _over_window("forecast_mw", forecast_mw, length, limits.MAX_MW)
        try:
            window = self._stepper.window()
            window = with_offers(self._fleet, window, offers) if offers else window
            plan = self._stepper.step(window, self._solver.solve)
        except BaseException:
            self._days.given.pop(start, None)
            raise
        if offers:
            self._offers[start] = offers
        if len(self._plans) == start and can_keep(self.case, plan):
            self._plans.append(plan.mapped(window.tree.mean_over_paths))
        return self._bound(window, plan)

    @checked
    def result(self, schemes: Schemes = DEFAULT_SCHEMES, *, progress: Progress | None = None) -> Run:
        """The finished day. Its books use the bids that were bound, and add each unit's `true_profit`."""
        case, binding = self.case, self._stepper.binding
        if binding is None or not self.done:
            raise InputError(
                f"result: only {self.interval:,} of {case.intervals:,} intervals are bound; step until done"
            )
        chosen, truth = schemes_for(case, schemes), Fleet(case)
        check_job(truth, chosen, solver=self._solver.name)
        binding, plans, given, offers = deepcopy((binding, self._plans, self._days.given, self._offers))
        dispatched = SteppedDispatch(
            fleet=as_bid(truth, offers),
            days=SeenDays(case, self._days.numbers.tolist(), given),
            binding=binding,
            one_shot=False,
            solver=self._solver.name,
            kept_plans=plans if len(plans) == case.intervals else [],
            truth=truth,
            offers=offers,
        )
        day = settled(dispatched, chosen, progress)
        day.books.update({key: with_true_profit(one, truth, binding.power) for key, one in day.books.items()})
        return day

    def _checked_offers(self, bids: Any, length: int) -> Offers:
        """Those that differ from the case's own."""
        offers, times = {}, self.interval + np.arange(length)
        for name, sides in _items("bids", bids, "units"):
            if name not in self._legs:
                raise InputError(
                    f"bids: no unit is named {brief(name)}; the case has {listed(self._fleet.names)}"
                )
            legs, where = self._legs[name], f"bids[{brief(name)}]"
            for side, value in _items(where, sides, " or ".join(legs)):
                if side not in legs:
                    raise InputError(
                        f"{where}: {brief(side)} is unknown; this unit bids {' and '.join(legs)}"
                    )
                prices = _over_window(f"{where}[{side!r}]", value, length, limits.MAX_PRICE, or_number=True)
                if (prices != first_prices(self._fleet, legs[side], times)).any():
                    offers[legs[side]] = prices
        return offers

    def _bound(self, window: Window, plan: Plan) -> Bound:
        fleet, own = self._fleet, plan.leg_prices(self._fleet)[0, 0]
        products = [(product.name, number) for number, product in enumerate(fleet.products)]
        return Bound(
            interval=window.start,
            demand_mw=float(window.demand[0, 0]),
            shortage_mw=float(plan.shortage[0, 0]),
            surplus_mw=float(plan.surplus[0, 0]),
            lmp=float(plan.energy_price[0, 0]),
            bus_lmp=_named(fleet.grid.bus_names, plan.bus_price[0, 0]),
            mw=_named(fleet.names, fleet.per_unit(plan.power[0, 0] * fleet.direction)),
            soc_mwh=self.soc_mwh,
            tlmp=_named(fleet.names, own[: len(fleet.names)]),
            tlmp_charge=_named(fleet.names[fleet.discharge], own[fleet.charge]),
            reserve_price={
                name: float(plan.further["reserve_price"][0, 0, number]) for name, number in products
            },
            reserve_mw={
                name: _named(fleet.names, plan.further["reserve_mw"][0, 0, number])
                for name, number in products
            },
        )


def _named(names: Sequence[str], values: Floats) -> dict[str, float]:
    return dict(zip(names, values.tolist(), strict=True))


def _items(name: str, value: Any, keys: str) -> Iterable[tuple[Any, Any]]:
    if not hasattr(value, "items"):
        raise InputError(f"{name}: must be a dict by {keys}, not {brief(value)}")
    return list(value.items())


def _over_window(name: str, value: Any, length: int, largest: float, or_number: bool = False) -> Floats:
    try:
        values = plain(value, Sequence[float])
    except ValueError as error:
        raise InputError(f"{name}: {error}") from None
    wanted = (
        f"{'a number, or ' * or_number}a list with one number for each of this window's {length:,} intervals"
    )
    if or_number and isinstance(values, Real):
        return np.full(length, _number(name, values, largest))
    if not isinstance(values, Sequence) or isinstance(values, str | bytes):
        raise InputError(f"{name}: must be {wanted}, not {brief(value)}")
    if len(values) != length:
        raise InputError(f"{name}: must be {wanted}, not a list of {len(values):,}")
    return np.array([_number(f"{name}[{index}]", one, largest) for index, one in enumerate(values)])


def _number(name: str, value: Any, largest: float) -> float:
    if (
        isinstance(value, bool)
        or not isinstance(value, Real)
        or not -largest <= cast(float, value) <= largest
    ):
        raise InputError(f"{name}: must be a number between {-largest:g} and {largest:g}, not {brief(value)}")
    return float(value)
