"""Telling the CSV files of an earlier export from a user's own files of the same names."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path

# How the header of each exported table starts. A sweep puts its parameter first.
_HEADERS = {
    "market": "interval,demand_mw,shortage_mw,surplus_mw,lmp",
    "dispatch": "unit,interval,mw,discharge_mw,charge_mw,soc_mwh",
    "prices": "unit,interval,lmp,ramp_price,soc_price,tlmp",
    "buses": "bus,interval,demand_mw,lmp,congestion_price",
    "lines": "line,interval,flow_mw,shadow_price",
    "availability": "unit,interval,available_mw,curtailed_mw",
    "books": r"(\w+,)?scheme,unit,revenue,cost,loc,profit",
    "totals": r"(\w+,)?scheme,demand_payment,uplift,operator_surplus",
    "reserves": "product,interval,mw,price,shortfall_mw",
    "day_ahead": r"unit,interval,mw,discharge_mw,charge_mw,soc_mwh,(reserve_\w+,)*lmp",
    "daily": "day,(date,)?first_interval,intervals,scheme,unit",
    "bids": "scheme,move,market_profit,uplift",
    "loc": "unit,total,short_window,forecast_error",
    "cost": "dispatch,cost,cost_se",
    "days": "day,conditions_hold,least_uniform_loc",
    "false_bids": r"day,interval,\w+,side,shift,gain",
}


def exported_tables(folder: Path) -> Iterator[Path]:
    """The files that have both the name and the columns of an exported table."""
    for name, header in _HEADERS.items():
        path = folder / f"{name}.csv"
        if re.match(header, _start_of(path).replace('"', "")):
            yield path


def _start_of(path: Path) -> str:
    if not path.is_file():
        return ""
    try:
        with path.open(encoding="utf-8-sig", errors="replace") as file:
            return file.read(200)
    except OSError:
        return ""
