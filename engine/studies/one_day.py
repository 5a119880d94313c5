"""One day, dispatched and settled, as pandas frames."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from .. import plotting, summaries
from ..arrays import Floats
from ..case.arguments import checked
from ..case.model import Case
from ..clearing.rolling import Dispatch, dispatch
from ..clearing.window import Plan
from ..errors import InputError
from ..pricing import DEFAULT_SCHEMES, Prices, Scheme, Schemes, keeps_plans, schemes_for
from ..progress import Progress, weighted_parts
from ..settlement.books import (
    MARKET_FIGURES,
    Books,
    further_market_figures,
    price_and_settle,
    unit_figures,
)
from ..settlement.daily import DayBooks, daily_books
from ..settlement.day_ahead import day_ahead_schedule, with_day_ahead
from ..settlement.self_schedule import self_schedule_series
from ..summaries import Printed, Summary
from ..system.fleet import Fleet
from .day_json import (
    availability_series,
    award_series,
    bus_series,
    daily_dicts,
    dispatch_dict,
    line_series,
    reserve_price_series,
    reserve_series,
    schedule_dict,
    scheme_dict,
)
from .memory import check_job
from .notices import case_notices, event_notices, events
from .tables import totals_text

_SCHEDULE_EFFORT = _DAILY_EFFORT = 0.2  # roughly, in dispatches; they only pace the progress bar


@dataclass(frozen=True, repr=False)
class Run(Printed):
    """Frames number the intervals from 1, as messages and pages do."""

    dispatch: Dispatch
    prices: dict[str, Prices]
    books: dict[str, Books]
    day_ahead: Plan | None = None  # each day's schedule, if the case has a day-ahead forecast
    daily: tuple[DayBooks, ...] = ()  # if they were asked for

    @property
    def case(self) -> Case:
        return self.dispatch.case

    @property
    def notices(self) -> list[str]:
        counts = {event: int(happens.sum()) for event, happens in events(self.dispatch).items()}
        return case_notices(self.dispatch.fleet.case, self.dispatch.solver) + event_notices(
            counts, self.case.intervals, "intervals"
        )

    def market_frame(self) -> pd.DataFrame:
        """One row per interval: demand, shortage, surplus and each uniform price."""
        plan = self.dispatch.binding
        columns = {
            "demand_mw": self.dispatch.demand,
            "shortage_mw": plan.shortage,
            "surplus_mw": plan.surplus,
        }
        columns["lmp"] = plan.energy_price
        columns |= {
            scheme: prices.energy for scheme, prices in self.prices.items() if prices.one_per_interval
        }
        return self._by_interval({name: values[0] for name, values in columns.items()})

    def dispatch_frame(self) -> pd.DataFrame:
        """One row per unit and interval. `mw` is net output; the storage columns are NaN for generators."""
        return self._by_unit(**self._output(self.dispatch.binding))

    def price_frame(self) -> pd.DataFrame:
        """One row per unit and interval: TLMP and its parts.

        `lmp` is the price at the unit's bus. A battery's `tlmp` is for discharging.
        """
        fleet, plan = self.dispatch.fleet, self.dispatch.binding
        own = plan.leg_prices(fleet)[0]
        return self._by_unit(
            lmp=plan.bus_price[0][:, fleet.bus],
            ramp_price=np.c_[plan.ramp_price[0], np.full_like(plan.soc[0], np.nan)],
            soc_price=self._for_storage(plan.soc_price[0]),
            tlmp=own[:, : len(fleet.names)],
            tlmp_charge=self._for_storage(own[:, fleet.charge]),
            **reserve_price_series(fleet, plan),
        )

    def reserve_frame(self) -> pd.DataFrame:
        """One row per product and interval: the requirement `mw`, its price and its shortfall."""
        if not self.case.products:
            raise InputError("reserves: the case holds none")
        return self._by_name(
            "product", tuple(self.case.products), reserve_series(self.dispatch.fleet, self.dispatch.binding)
        )

    def bus_frame(self) -> pd.DataFrame:
        """One row per bus and interval. Without a network there is one bus."""
        return self._by_name("bus", self.dispatch.fleet.grid.bus_names, bus_series(self.dispatch))

    def line_frame(self) -> pd.DataFrame:
        """One row per line and interval. A flow from `from_bus` to `to_bus` is positive."""
        return self._by_name("line", self.dispatch.fleet.grid.line_names, line_series(self.dispatch))

    def availability_frame(self) -> pd.DataFrame:
        """One row per interval and generator that has `available_mw`."""
        return self._by_name("unit", *availability_series(self.dispatch))

    def books_frame(self) -> pd.DataFrame:
        """One row per scheme and unit, in $ over the horizon."""
        return pd.DataFrame(self._unit_rows(self.books))

    def with_daily_books(self, progress: Progress | None = None) -> Run:
        """The same run, with each calendar day also settled alone."""
        if self.daily:
            return self
        return replace(self, daily=tuple(daily_books(self.dispatch, self.prices, self.day_ahead, progress)))

    def daily_frame(self) -> pd.DataFrame:
        """One row per day, scheme and unit, in $. The market's figures repeat on each unit's row."""
        times, rows = self.case.times(), []
        for number, day in enumerate(self.with_daily_books().daily, start=1):
            first = day.intervals.start
            when = {"day": number} | ({} if times is None else {"date": times[first].date()})
            when |= {"first_interval": first + 1, "intervals": len(day.intervals)}
            rows += [
                when | row | self._totals(day.books[row["scheme"]]) for row in self._unit_rows(day.books)
            ]
        return pd.DataFrame(rows)

    def day_ahead_frame(self) -> pd.DataFrame:
        """One row per unit and interval: the day-ahead schedule, and its price at the unit's bus."""
        if self.day_ahead is None:
            raise InputError("demand.day_ahead_mw: the case has no day-ahead forecast, and so no schedule")
        prices = self.day_ahead.bus_price[0][:, self.dispatch.fleet.bus]
        return self._by_unit(**self._output(self.day_ahead), lmp=prices)

    def totals_frame(self) -> pd.DataFrame:
        """One row per scheme: the operator's and the consumers' books."""
        return pd.DataFrame({"scheme": scheme} | self._totals(books) for scheme, books in self.books.items())

    def frames(self) -> dict[str, pd.DataFrame]:
        """Every table, by the name it has in an export."""
        frames = {
            "market": self.market_frame(),
            "dispatch": self.dispatch_frame(),
            "prices": self.price_frame(),
            "books": self.books_frame(),
            "totals": self.totals_frame(),
        }
        if self.case.network:
            frames |= {"buses": self.bus_frame(), "lines": self.line_frame()}
        if any(unit.available_mw for unit in self.case.generators):
            frames["availability"] = self.availability_frame()
        if self.case.products:
            frames["reserves"] = self.reserve_frame()
        if self.day_ahead:
            frames["day_ahead"] = self.day_ahead_frame()
        if self.daily:
            frames["daily"] = self.daily_frame()
        return frames

    @checked
    def self_schedule(self, unit: str, scheme: str = "lmp") -> pd.DataFrame:
        """The schedule that the unit would choose at the scheme's prices, which gives its LOC."""
        return self._by_interval(self.self_schedule_arrays(unit, scheme))

    def self_schedule_arrays(self, unit: str, scheme: str) -> dict[str, Floats]:
        if scheme not in self.prices:
            raise InputError(f"scheme: this run settled {', '.join(self.prices)}, not {scheme!r}")
        loc = self.books[scheme].loc[0]
        return self_schedule_series(
            self.dispatch, self.prices[scheme], loc, self.dispatch.fleet.unit_index(unit)
        )

    def to_dict(self, self_schedules: bool = False) -> dict[str, Any]:
        """The JSON of the `run` command."""
        schemes = {
            scheme: scheme_dict(self.dispatch, self.prices[scheme], books, self_schedules)
            for scheme, books in self.books.items()
        }
        result = dispatch_dict(self.dispatch)
        if self.day_ahead:
            result["day_ahead"] = schedule_dict(self.dispatch.fleet, self.day_ahead)
        if self.daily:
            result["daily"] = daily_dicts(self.case, self.daily)
        return result | {"schemes": schemes, "warnings": self.notices}

    def _unit_rows(self, by_scheme: dict[str, Books]) -> list[dict[str, Any]]:
        return [
            {"scheme": scheme, "unit": name}
            | {figure: getattr(books, figure)[0, unit] for figure in unit_figures(vars(books))}
            for scheme, books in by_scheme.items()
            for unit, name in enumerate(self.dispatch.fleet.names)
        ]

    def _totals(self, books: Books) -> dict[str, Any]:
        return {
            name: getattr(books, name)[0] for name in (*MARKET_FIGURES, *further_market_figures(self.case))
        }

    def _output(self, plan: Plan) -> dict[str, Floats]:
        fleet, power = self.dispatch.fleet, plan.power[0]
        return {
            "mw": fleet.per_unit(power * fleet.direction),
            "discharge_mw": self._for_storage(power[:, fleet.discharge]),
            "charge_mw": self._for_storage(power[:, fleet.charge]),
            "soc_mwh": self._for_storage(plan.soc[0]),
        } | award_series(fleet, plan)

    def _by_interval(self, columns: dict[str, Any]) -> pd.DataFrame:
        return self._timed({"interval": np.arange(1, self.case.intervals + 1), **columns})

    def _timed(self, columns: dict[str, Any]) -> pd.DataFrame:
        """With a start, the last column says when each row's interval starts."""
        times = self.case.times()
        return pd.DataFrame(columns if times is None else columns | {"time": times[columns["interval"] - 1]})

    def _by_unit(self, **columns: Floats) -> pd.DataFrame:
        return self._by_name("unit", self.dispatch.fleet.names, columns)

    def _by_name(self, kind: str, names: tuple[str, ...], columns: dict[str, Floats]) -> pd.DataFrame:
        intervals = self.case.intervals
        keys = {
            kind: np.repeat(np.array(names, dtype=object), intervals),
            "interval": np.tile(np.arange(1, intervals + 1), len(names)),
        }
        return self._timed(keys | {name: values.T.ravel() for name, values in columns.items()})

    def _for_storage(self, values: Floats) -> Floats:
        return np.c_[np.full((len(values), self.dispatch.fleet.generator_count), np.nan), values]

    @checked
    def plot(self, unit: str | None = None) -> Any:
        """An Altair chart of the dispatch of `unit`, and the schedule it would choose under each scheme.

        That is by default the first battery, or else the unit with the most LOC.
        """
        return plotting.plot("of_run", self, plotting.position(self.case.unit_names, unit))

    def _summary(self) -> Summary:
        day = self.dispatch.days.numbers[0]
        headline = f"Run{summaries.named(self.case.name)}: day {day}, {self.dispatch.in_words()}"
        return Summary(headline, totals_text(self.totals_frame()), self.notices)


@checked
def run(
    case: Case,
    day: int = 0,
    *,
    one_shot: bool = False,
    solver: str = "highs",
    schemes: Schemes = DEFAULT_SCHEMES,
    progress: Progress | None = None,
    daily: bool = False,
) -> Run:
    """Dispatch the horizon once, and settle it under each scheme. `daily` adds the books of each day."""
    chosen = schemes_for(case, schemes, one_shot)
    check_job(Fleet(case), chosen, one_shot=one_shot, solver=solver, daily=daily)
    first, rest, last = weighted_parts(progress, [1.0, sum(efforts(case, chosen)), _DAILY_EFFORT * daily])
    dispatched = dispatch(
        case, [day], one_shot=one_shot, solver=solver, progress=first, keep_plans=keeps_plans(chosen)
    )
    result = settled(dispatched, chosen, rest)
    return result.with_daily_books(last) if daily else result


def efforts(case: Case, schemes: dict[str, Scheme]) -> list[float]:
    """Of the day-ahead schedule, and then of each scheme. Settling alone takes next to none."""
    return [
        _SCHEDULE_EFFORT * bool(case.demand.day_ahead_mw),
        *(one.effort + 1e-9 for one in schemes.values()),
    ]


def settled(dispatched: Dispatch, schemes: dict[str, Scheme], progress: Progress | None) -> Run:
    first, *rest = weighted_parts(progress, efforts(dispatched.case, schemes))
    result = Run(dispatched, {}, {}, day_ahead_schedule(dispatched, first))
    days = dispatched.case.calendar_days() if result.day_ahead else []
    for (name, scheme), part in zip(schemes.items(), rest, strict=True):
        prices, books = price_and_settle(dispatched, scheme, part)
        result.prices[name] = prices
        result.books[name] = with_day_ahead(
            books, dispatched.fleet, dispatched.binding, prices, result.day_ahead, days
        )
    return result
