"""The steps from a network's file to a day's market: new tables, a profile that fits, a battery at a bus."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from itertools import count
from typing import Any

from ..errors import InputError
from .adjust import scaled_to_fleet
from .model import Case
from .network import check_bus

TABLES = ("generators", "storage", "buses", "lines")
BATTERY_SHARE, BATTERY_HOURS = 0.05, 4  # a new battery's usual power, of the peak demand, and its duration
NEW_BATTERY = "It starts empty, is 95% efficient each way, offers at 1 $/MWh and bids 0 to charge."
_NEW_BATTERY = {
    "discharge_cost": 1,
    "charge_value": 0,
    "charge_efficiency": 0.95,
    "discharge_efficiency": 0.95,
}


def rows_of(case: Case, table: str) -> tuple[Any, ...]:
    return getattr(case if table in Case.model_fields else case.network, table, ())


def as_whole(bus: Any) -> str:
    """pandas writes the number of bus 1 as 1.0."""
    return re.sub(r"^(\d+)[.,]0+$", r"\1", str(bus))


def with_tables(case: Case, tables: Mapping[str, Sequence[Any]]) -> Case:
    """Any of TABLES replaced, all at once, since they refer to each other by name."""
    buses = {dict(bus).get("name") for bus in tables.get("buses", rows_of(case, "buses"))}
    spellings = {as_whole(bus): bus for bus in buses if isinstance(bus, str)}

    def respelled(row: Any) -> Any:
        ends = {field: bus for field, bus in dict(row).items() if field.endswith("bus") and bus not in buses}
        known = {field: spellings[as_whole(bus)] for field, bus in ends.items() if as_whole(bus) in spellings}
        return dict(row) | known if known else row

    if "buses" in tables:
        tables = {name: tables.get(name, rows_of(case, name)) for name in TABLES}
    tables = {name: list(map(respelled, rows)) for name, rows in tables.items()}
    changes: dict[str, Any] = {name: rows for name, rows in tables.items() if name in Case.model_fields}
    if of_network := {name: rows for name, rows in tables.items() if name not in changes}:
        changes["network"] = dict(case.network or {}) | of_network
    return case.replace(**changes)


def with_one_bus(case: Case, bus: str | None) -> Case:
    """Every unit and all demand at the only bus of a new network. None takes the network away."""
    return case.replace(
        network=bus and {"buses": [{"name": bus, "demand_share": 1}]},
        generators=[dict(unit, bus=bus) for unit in case.generators],
        storage=[dict(unit, bus=bus) for unit in case.storage],
    )


def peak_of(mw: Sequence[float]) -> float:
    return max(map(abs, mw))


def scaled_to_case(case: Case, mw: Sequence[float]) -> list[float]:
    """A network's lines suit its own load, so there the profile peaks at that; else it suits the fleet."""
    if case.network is None:
        return scaled_to_fleet(case, mw)
    peak, wanted = peak_of(mw) or 1.0, peak_of(case.demand.mw)
    if not wanted:
        raise InputError("the network has no fixed load to scale the profile to; use the profile as it is")
    return [value / peak * wanted for value in mw]


def usual_battery_mw(case: Case) -> float:
    return float(f"{BATTERY_SHARE * peak_of(case.demand.mw):.2g}")


def with_new_battery(case: Case, bus: str, mw: float | None = None, mwh: float | None = None) -> Case:
    """One more battery, the last of `storage`, with the bids of NEW_BATTERY."""
    try:
        check_bus(bus, case.network.bus_numbers() if case.network else None)
    except ValueError as error:
        raise InputError(f"a new battery: {error}") from None
    names = (f"Battery at {bus[:180]}{f' ({number})' * (number > 1)}" for number in count(1))
    mw = usual_battery_mw(case) if mw is None else mw
    battery = _NEW_BATTERY | {
        "name": next(name for name in names if name not in case.unit_names),
        "bus": bus,
        "max_discharge_mw": mw,
        "max_charge_mw": mw,
        "max_mwh": BATTERY_HOURS * mw if mwh is None else mwh,
        "initial_mwh": 0,
    }
    return case.replace(storage=[*case.storage, battery])


def links_intervals(case: Case) -> bool:
    """Whether any unit's interval bears on its next. If not, R-LMP and TLMP agree."""
    ramps = (ramp for unit in case.generators for ramp in (unit.ramp_up_mw_per_h, unit.ramp_down_mw_per_h))
    return bool(case.storage) or any(ramp is not None for ramp in ramps)
