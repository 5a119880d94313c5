"""One day, dispatched and settled, as pandas frames."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .. import plotting, summaries
from ..arrays import Floats
from ..case.arguments import checked
from ..case.model import Case
from ..clearing.rolling import Dispatch, dispatch
from ..errors import InputError
from ..pricing import DEFAULT_SCHEMES, Prices, Scheme, Schemes, keeps_plans, paced, schemes_for
from ..progress import Progress
from ..settlement.books import (
    MARKET_FIGURES,
    Books,
    further_market_figures,
    price_and_settle,
    unit_figures,
)
from ..settlement.self_schedule import self_schedule_series
from ..summaries import Printed, Summary
from ..system.fleet import Fleet
from .day_json import availability_series, bus_series, dispatch_dict, line_series, scheme_dict
from .memory import check_job
from .notices import case_notices, event_notices, events
from .tables import totals_text


@dataclass(frozen=True, repr=False)
class Run(Printed):
    """Frames number the intervals from 1, as messages and pages do."""

    dispatch: Dispatch
    prices: dict[str, Prices]
    books: dict[str, Books]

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
        fleet, plan = self.dispatch.fleet, self.dispatch.binding
        power = plan.power[0]
        return self._by_unit(
            mw=fleet.per_unit(power * fleet.direction),
            discharge_mw=self._for_storage(power[:, fleet.discharge]),
            charge_mw=self._for_storage(power[:, fleet.charge]),
            soc_mwh=self._for_storage(plan.soc[0]),
        )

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
        units = self.dispatch.fleet.names
        return pd.DataFrame(
            {"scheme": scheme, "unit": name}
            | {figure: getattr(books, figure)[0, unit] for figure in unit_figures(vars(books))}
            for scheme, books in self.books.items()
            for unit, name in enumerate(units)
        )

    def totals_frame(self) -> pd.DataFrame:
        """One row per scheme: the operator's and the consumers' books."""
        return pd.DataFrame(
            {"scheme": scheme}
            | {
                figure: getattr(books, figure)[0]
                for figure in (*MARKET_FIGURES, *further_market_figures(self.case))
            }
            for scheme, books in self.books.items()
        )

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
        return dispatch_dict(self.dispatch) | {"schemes": schemes, "warnings": self.notices}

    def _by_interval(self, columns: dict[str, Floats]) -> pd.DataFrame:
        return pd.DataFrame({"interval": np.arange(1, self.case.intervals + 1), **columns})

    def _by_unit(self, **columns: Floats) -> pd.DataFrame:
        return self._by_name("unit", self.dispatch.fleet.names, columns)

    def _by_name(self, kind: str, names: tuple[str, ...], columns: dict[str, Floats]) -> pd.DataFrame:
        intervals = self.case.intervals
        keys = {
            kind: np.repeat(np.array(names, dtype=object), intervals),
            "interval": np.tile(np.arange(1, intervals + 1), len(names)),
        }
        return pd.DataFrame(keys | {name: values.T.ravel() for name, values in columns.items()})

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
) -> Run:
    """Dispatch one day, and settle it under each scheme."""
    chosen = schemes_for(case, schemes, one_shot)
    check_job(Fleet(case), chosen, one_shot=one_shot, solver=solver)
    first, *rest = paced(progress, chosen)
    dispatched = dispatch(
        case, [day], one_shot=one_shot, solver=solver, progress=first, keep_plans=keeps_plans(chosen)
    )
    return settled(dispatched, chosen, rest)


def settled(dispatched: Dispatch, schemes: dict[str, Scheme], parts: list[Progress | None]) -> Run:
    result = Run(dispatched, {}, {})
    for (name, scheme), part in zip(schemes.items(), parts, strict=True):
        result.prices[name], result.books[name] = price_and_settle(dispatched, scheme, part)
    return result
