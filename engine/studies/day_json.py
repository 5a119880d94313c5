"""One day as the JSON of the `run` command. docs/command-line.md lists its keys."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..arrays import Floats
from ..case.model import Case
from ..clearing.rolling import Dispatch
from ..clearing.window import Plan
from ..pricing import Prices
from ..settlement.books import Books, books_dict, further_market_figures
from ..settlement.daily import DayBooks
from ..settlement.self_schedule import self_schedule_series
from ..system.fleet import Fleet


def dispatch_dict(dispatch: Dispatch) -> dict[str, Any]:
    fleet, plan = dispatch.fleet, dispatch.binding
    power, own = plan.power[0], plan.leg_prices(fleet)[0]
    awards, for_reserve = award_series(fleet, plan), reserve_price_series(fleet, plan)
    generators = {"mw": power, "ramp_price": plan.ramp_price[0], "tlmp": own} | awards
    storage = {
        "discharge_mw": power[:, fleet.discharge],
        "charge_mw": power[:, fleet.charge],
        "soc_mwh": plan.soc[0],
        "soc_price": plan.soc_price[0],
        "tlmp_discharge": own[:, fleet.discharge],
        "tlmp_charge": own[:, fleet.charge],
    } | _of_storage(fleet, awards | for_reserve)
    minutes = dispatch.case.interval_minutes
    result: dict[str, Any] = {
        "interval_minutes": int(minutes) if minutes.is_integer() else minutes,
        "demand_mw": dispatch.demand[0].tolist(),
        "forecasts_mw": [dispatch.window(start).demand[0].tolist() for start in range(dispatch.window_count)],
        "shortage_mw": plan.shortage[0].tolist(),
        "surplus_mw": plan.surplus[0].tolist(),
        "lmp": plan.energy_price[0].tolist(),
        "generators": _by_name(fleet.names[fleet.generation], generators),
        "storage": _by_name(fleet.names[fleet.discharge], storage),
    }
    if fleet.products:
        result["reserves"] = _by_name(tuple(dispatch.case.products), reserve_series(fleet, plan))
    if (times := dispatch.case.times()) is not None:
        result["times"] = [time.isoformat() for time in times.to_pydatetime()]
    for name, series in _by_name(*availability_series(dispatch)).items():
        result["generators"][name] |= series
    if dispatch.case.scenarios > 1:
        windows = range(dispatch.window_count)
        paths = [dispatch.demand[:, None]] if dispatch.one_shot else map(dispatch.days.scenarios, windows)
        result["scenarios_mw"] = [window[0].tolist() for window in paths]
    if dispatch.case.network:
        result["buses"] = _by_name(fleet.grid.bus_names, bus_series(dispatch))
        result["lines"] = _by_name(fleet.grid.line_names, line_series(dispatch))
    return result


def schedule_dict(fleet: Fleet, schedule: Plan) -> dict[str, Any]:
    power, awards = schedule.power[0], award_series(fleet, schedule)
    storage = {"discharge_mw": power[:, fleet.discharge], "charge_mw": power[:, fleet.charge]}
    result = {
        "lmp": schedule.energy_price[0].tolist(),
        "generators": _by_name(fleet.names[fleet.generation], {"mw": power} | awards),
        "storage": _by_name(
            fleet.names[fleet.discharge], storage | {"soc_mwh": schedule.soc[0]} | _of_storage(fleet, awards)
        ),
    }
    if fleet.products:
        result["reserves"] = _by_name(tuple(fleet.case.products), reserve_series(fleet, schedule))
    if fleet.case.network:
        result["buses"] = _by_name(fleet.grid.bus_names, {"lmp": schedule.bus_price[0]})
    return result


def daily_dicts(case: Case, days: Sequence[DayBooks]) -> list[dict[str, Any]]:
    times = case.times()
    return [
        {"first_interval": day.intervals.start + 1, "intervals": len(day.intervals)}
        | ({} if times is None else {"date": times[day.intervals.start].date().isoformat()})
        | {"schemes": {scheme: _figures(case, books) for scheme, books in day.books.items()}}
        for day in days
    ]


def _figures(case: Case, books: Books) -> dict[str, Any]:
    figures = {figure: values[0] for figure, values in vars(books).items()}
    return books_dict(case.unit_names, figures, further_market_figures(case))


def reserve_series(fleet: Fleet, plan: Plan) -> dict[str, Floats]:
    """The first day, as [interval, product]. `mw` is the requirement."""
    times = np.arange(plan.power.shape[1])
    required = np.column_stack([np.broadcast_to(one.required(times), times.shape) for one in fleet.products])
    return {
        "mw": required,
        "price": plan.further["reserve_price"][0],
        "shortfall_mw": plan.further["shortfall_mw"][0],
    }


def award_series(fleet: Fleet, plan: Plan) -> dict[str, Floats]:
    """The first day, as [interval, unit]."""
    return {
        f"reserve_{product.name}_mw": plan.further["reserve_mw"][0, :, number]
        for number, product in enumerate(fleet.products)
    }


def reserve_price_series(fleet: Fleet, plan: Plan) -> dict[str, Floats]:
    """The first day, as [interval, unit]."""
    return {
        f"tlmp_reserve_{product.name}": plan.reserve_prices(fleet)[0, :, number]
        for number, product in enumerate(fleet.products)
    }


def _of_storage(fleet: Fleet, series: dict[str, Floats]) -> dict[str, Floats]:
    return {name: values[:, fleet.discharge] for name, values in series.items()}


def bus_series(dispatch: Dispatch) -> dict[str, Floats]:
    """The first day, as [interval, bus]."""
    plan, price = dispatch.binding, dispatch.binding.bus_price[0]
    return {
        "demand_mw": 0.0 + dispatch.demand[0, :, None] * dispatch.fleet.grid.shares(0, len(price)),
        "lmp": price,
        "congestion_price": plan.congestion_price[0],
        "shortage_mw": plan.bus_shortage[0],
        "surplus_mw": plan.bus_surplus[0],
    }


def line_series(dispatch: Dispatch) -> dict[str, Floats]:
    """The first day, as [interval, line]."""
    return {"flow_mw": dispatch.binding.flow[0], "shadow_price": dispatch.binding.line_price[0]}


def availability_series(dispatch: Dispatch) -> tuple[tuple[str, ...], dict[str, Floats]]:
    """The generators that have `available_mw`, and their first day as [interval, generator]."""
    case = dispatch.case
    chosen = {number: unit for number, unit in enumerate(case.generators) if unit.available_mw}
    available = np.zeros((case.intervals, len(chosen)))
    for column, unit in enumerate(chosen.values()):
        available[:, column] = np.minimum(np.resize(unit.available_mw or (), case.intervals), unit.max_mw)
    curtailed = available - np.maximum(dispatch.binding.power[0][:, list(chosen)], 0.0)
    return tuple(unit.name for unit in chosen.values()), {
        "available_mw": available,
        "curtailed_mw": curtailed,
    }


def scheme_dict(dispatch: Dispatch, prices: Prices, books: Books, self_schedules: bool) -> dict[str, Any]:
    names = dispatch.fleet.names
    result = _figures(dispatch.case, books)
    if prices.one_per_interval:
        result["price"] = prices.energy[0].tolist()
        if dispatch.case.network:
            result["bus_prices"] = dict(
                zip(dispatch.fleet.grid.bus_names, prices.of_buses[0].T.tolist(), strict=True)
            )
    if self_schedules:
        chosen = (self_schedule_series(dispatch, prices, books.loc[0], unit) for unit in range(len(names)))
        result["self_schedules"] = {
            name: {key: values.tolist() for key, values in series.items()}
            for name, series in zip(names, chosen, strict=True)
        }
    return result


def _by_name(names: tuple[str, ...], series: dict[str, Floats]) -> dict[str, dict[str, list[float]]]:
    return {
        name: {key: values[:, item].tolist() for key, values in series.items()}
        for item, name in enumerate(names)
    }
