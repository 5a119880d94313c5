"""The figures that a lesson can ask for, in the market's words."""

from __future__ import annotations

from typing import NamedTuple

from engine import Case, Generator


class Figure(NamedTuple):
    path: str  # without the interval
    by_interval: bool
    chart: str  # that explains it
    unit: str | None = None


def figures_of(case: Case) -> dict[str, Figure]:
    found, ahead = {}, case.demand.day_ahead_mw is not None
    if case.network:
        for bus in case.network.buses:
            found[f"R-LMP at bus {bus.name}"] = Figure(f"buses/{bus.name}/lmp", True, "map")
    else:
        found["R-LMP, the uniform price"] = Figure("lmp", True, "price")
    if ahead:
        found["The day-ahead energy price"] = Figure("day_ahead/lmp", True, "price")
    for product in case.products:
        for words, key in (("price", "price"), ("shortfall (MW)", "shortfall_mw")):
            found[f"The {product} reserve {words}"] = Figure(f"reserves/{product}/{key}", True, "reserve")
    for unit in sorted(case.units, key=lambda unit: isinstance(unit, Generator)):
        name, stores = unit.name, not isinstance(unit, Generator)
        table = "storage" if stores else "generators"
        for words, key, chart in _OF_A_BATTERY if stores else _OF_A_GENERATOR:
            found[f"{name}: {words}"] = Figure(f"{table}/{name}/{key}", True, chart, name)
        for product in case.products:
            path = f"{table}/{name}/reserve_{product}_mw"
            found[f"{name}: {product} reserve (MW)"] = Figure(path, True, "reserve", name)
            if stores:
                path = f"{table}/{name}/tlmp_reserve_{product}"
                found[f"{name}: TLMP for {product} reserve"] = Figure(path, True, "reserve", name)
        for words, key, _ in (_OF_A_BATTERY[:2] if stores else _OF_A_GENERATOR[:1]) * ahead:
            path = f"day_ahead/{table}/{name}/{key}"
            found[f"{name}: day-ahead {words}"] = Figure(path, True, "uplifts", name)
        for scheme, label in _SCHEMES.items():
            for words, key, chart in _OF_THE_BOOKS + _OF_A_SCHEDULE * ahead:
                path = f"schemes/{scheme}/units/{name}/{key}"
                found[f"{name}: {words} under {label}"] = Figure(path, False, chart, name)
    for scheme, label in _SCHEMES.items():
        for words, key in _TOTALS + [("Reserve payment", "reserve_payment")] * bool(case.products):
            found[f"{words} under {label}"] = Figure(f"schemes/{scheme}/{key}", False, "books")
    return found


_SCHEMES = {"lmp": "R-LMP", "tlmp": "TLMP"}
_OF_A_GENERATOR = [
    ("output (MW)", "mw", "output"),
    ("TLMP", "tlmp", "price"),
    ("ramping price", "ramp_price", "price"),
]
_OF_A_BATTERY = [
    ("discharge (MW)", "discharge_mw", "self-schedule"),
    ("charge (MW)", "charge_mw", "self-schedule"),
    ("stored energy (MWh)", "soc_mwh", "self-schedule"),
    ("SOC price", "soc_price", "price"),
    ("TLMP for discharging", "tlmp_discharge", "price"),
    ("TLMP for charging", "tlmp_charge", "price"),
]
_OF_THE_BOOKS = [
    ("lost opportunity cost (LOC)", "loc", "self-schedule"),
    ("market revenue", "revenue", "books"),
    ("profit with uplift", "profit", "books"),
    ("make-whole payment", "make_whole", "uplifts"),
]
_OF_A_SCHEDULE = [
    ("day-ahead uplift", "day_ahead_uplift", "uplifts"),
    ("two-settlement revenue", "two_settlement_revenue", "books"),
]
_TOTALS = [
    ("Uplift to all units", "uplift"),
    ("Consumers' payment", "consumer_payment"),
    ("Operator's surplus", "operator_surplus"),
]
