"""The page's names for the fields of a case, and the engine's messages put in those names."""

from __future__ import annotations

import re
from collections.abc import Mapping

TITLES = {"generators": "Generators", "storage": "Batteries", "buses": "Buses", "lines": "Lines"}
_STEPS = "Further steps as MW @ price, such as `50 @ 25; 80 @ 31`: from 50 MW up, the bid is 25."
_QUADRATIC = "An hour at x MW costs this times x² more."
_BY_INTERVAL = "A list such as `[80; 60; 0]` gives one value for each interval."
COLUMNS = {
    "name": ("Name", None),
    "bus": ("Bus", None),
    "cost": ("Cost $/MWh", None),
    "max_mw": ("Max MW", None),
    "min_mw": ("Min MW", None),
    "ramp_up_mw_per_h": ("Ramp up MW/h", "Blank: no limit."),
    "ramp_down_mw_per_h": ("Ramp down MW/h", "Blank: no limit."),
    "initial_mw": ("Initial MW", "Blank: the first interval is free."),
    "available_mw": ("Available MW", f"What wind or sun allows. {_BY_INTERVAL} Blank: all of Max MW."),
    "cost_steps": ("Steps", _STEPS),
    "cost_quadratic": ("Quadratic", _QUADRATIC),
    "discharge_cost": ("Offer $/MWh", "The cost of discharging."),
    "charge_value": ("Bid $/MWh", "The value of charging."),
    "max_discharge_mw": ("Out MW", "The most it can discharge."),
    "max_charge_mw": ("In MW", "The most it can charge."),
    "max_mwh": ("Max MWh", None),
    "initial_mwh": ("Initial MWh", None),
    "min_mwh": ("Min MWh", None),
    "charge_efficiency": ("Eff. in", "Charging efficiency, up to 1."),
    "discharge_efficiency": ("Eff. out", "Discharging efficiency, up to 1."),
    "end_value": ("End value $/MWh", "What the operator counts for energy left at the end of a window."),
    "self_discharge_per_h": ("Loss per h", "The fraction of stored energy lost in an hour."),
    "discharge_steps": ("Offer steps", _STEPS),
    "charge_steps": ("Bid steps", _STEPS),
    "discharge_quadratic": ("Offer quadratic", _QUADRATIC),
    "charge_quadratic": ("Bid quadratic", _QUADRATIC),
    "max_reserve_mw": ("Max reserve MW", "The most that it holds of each product. Blank: no limit."),
    "demand_share": ("Demand share", "The bus takes this part of demand. Only the proportions count."),
    "x": ("Map x", "Blank: the map is laid out for you."),
    "y": ("Map y", None),
    "from_bus": ("From", "A flow from this bus is positive."),
    "to_bus": ("To", None),
    "reactance": ("Reactance", "Blank: a controllable link."),
    "limit_mw": ("Limit MW", "Blank: no limit."),
    "reverse_limit_mw": ("Reverse MW", "The limit on a flow from To to From. Blank: the same as Limit MW."),
    "shift_degrees": ("Shift °", "The angle of a phase shifter."),
}
_NAMES = {field: label for field, (label, _) in COLUMNS.items()} | {
    "price_cap": "Price cap",
    "price_floor": "Price floor",
    "demand.mw": "the demand",
    "write null": "leave it blank",
}
_QUOTED = r"""(?<!\w)(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")"""
_PATH = re.compile(
    rf"^(?:network\.)?({'|'.join(TITLES)})(?:\[(\d+)\](?:\.(\w+)\S*?)?)?(?: \(\w+ ({_QUOTED})\))?: ", re.M
)


def in_column_words(message: str) -> str:
    """`storage[0].min_mwh (unit 'B'): 9 is above max_mwh` names its table, row and columns instead."""

    def place(path: re.Match[str]) -> str:
        table, row, field, name = path.groups()
        where = row and f"row {int(row) + 1}{f' ({name})' if name else ''}"
        return ", ".join(filter(None, [TITLES[table], where, _NAMES.get(field, field)])) + ": "

    return with_names(_PATH.sub(place, message), _NAMES)


def with_names(message: str, names: Mapping[str, str]) -> str:
    """Keys become their names. What is in quotes is the user's own text, and a plain word is no key."""
    keys = "|".join(re.escape(key) for key in names if not key.isalpha())
    return re.sub(rf"{_QUOTED}|\b(?:{keys})\b", lambda found: names.get(found[0], found[0]), message)
