"""Turns a fleet spreadsheet's cells into the case file's fields and units."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cache, reduce
from typing import Any

import numpy as np
import pandas as pd

from ... import limits
from ...case.assemble import as_whole
from ...errors import InputError
from ..sheets.numerals import is_missing, numeral
from ..sheets.reading import Reading, counted, listed, quoted
from ..sheets.vocabulary import in_mega, units_in, words
from .bid_text import list_entries, parse_number
from .columns import Layout
from .dialects import Meaning, columns_named
from .headers import (
    ENERGY,
    LOSS,
    PER_TIME,
    POWER,
    PRICE,
    RAMP,
    ROLES,
    SHARE,
    TEXT,
    WEIGHT,
    incremental_heat_rates,
    is_fraction,
    is_per_cent,
)
from .lines import finish_lines
from .rows import LIST_FIELDS, MODELS, NAME_FIELDS, NOUNS

_PER_HOUR = {"h": 1, "m": 60, "s": 3600}
_LONG_PERIODS = {"day|daily": 24, "week": 168, "month": 730}  # in hours
_CAPACITY_OF = {
    **dict.fromkeys(("min_mw", "initial_mw", "available_mw"), "max_mw"),
    **dict.fromkeys(("min_mwh", "initial_mwh"), "max_mwh"),
    "min_flow_mw": "limit_mw",
}
_EITHER_SIGN = {"max_charge_mw", "ramp_down_mw_per_h"}  # many tools write these as negative
_NO_LIMIT = re.compile(r"[+-]?inf(inity)?|∞|unlimited|no limit", re.IGNORECASE)
_UNBOUNDED = {"limit_mw", "reverse_limit_mw", "angle_min", "angle_max", "max_reserve_mw"}  # besides ramps
_NOT_KNOWN = re.compile(r"#?n[/.]?[ae]\.?|\?", re.IGNORECASE)  # unlike a blank or a dash, which say "none"
_YES = re.compile(
    r"true|wahr|vrai|y|yes|on|on ?line|in( service)?|op|operat(ing|ional)|active|available|existing"
)
_NO = re.compile(
    r"false|falsch|faux|n|no|off|off ?line|out( of service)?|outage|os|re|retired|mothballed|decommissioned|"
    r"inactive|unavailable"
)


@dataclass
class FleetSheet:
    headers: list[str]
    cells: pd.DataFrame  # text, indexed by line, with columns numbered from 0
    columns: dict[str, int]  # by role
    mark: str
    reading: Reading
    used: set[int] = field(default_factory=set)
    layout: Layout = field(default_factory=Layout)
    base_mva: float = 100.0

    def header(self, role: str) -> str:
        return quoted(self.headers[self.columns[role]])

    def refusal(self, line: int, column: int, message: str) -> str:
        return f"line {line}, column {quoted(self.headers[column])}: {message}"

    def sources(self, role: str) -> list[int]:
        """The columns to read for a role. Rivals are a fault only here, once the role is needed."""
        columns = self.layout.matches.get(role, [self.columns[role]])
        if len(columns) > 1 and role not in self.layout.ranked:
            self.layout.doubted.update(columns)
            raise InputError(
                f"the columns {listed(self.layout.labels[c] for c in columns)} could each be {role}"
            )
        self.used.update(columns)
        return columns

    def figure(self, cell: str) -> float | None:
        """A cell as a number, with yes as 1 and no as 0. None for any other text."""
        if found := numeral(cell):
            return found.values.get(self.mark, next(iter(found.values.values())))
        return 1 if _YES.fullmatch(words(cell)) else 0 if _NO.fullmatch(words(cell)) else None


def case_fields(sheet: FleetSheet, kind: str) -> pd.DataFrame:
    """A column for each field that the sheet gives or implies."""
    measures = {role.name: role.measure for role in ROLES[kind]}
    names = _names_in_service(sheet, kind)
    fields = pd.DataFrame({"name": names})

    def read(role: str) -> pd.Series:
        columns = [_column(sheet, role, column, measures[role], fields) for column in sheet.sources(role)]
        return reduce(lambda first, second: first.where(first.notna(), second), columns)

    def derive(
        target: str, role: str, how: str, formula: Callable[[pd.Series], pd.Series] = pd.Series
    ) -> None:
        """Fills the blanks of a field from another column."""
        blank = fields[target].isna() if target in fields else None
        if role in sheet.columns and (blank is None or blank.any()):
            derived = formula(read(role))
            fields[target] = derived if blank is None else fields[target].where(~blank, derived)
            sheet.columns.setdefault(target, sheet.columns[role])
            sheet.reading.note(
                f"{target} is {how.format(sheet.header(role))}{'' if blank is None else ' where blank'}."
            )

    given = [role for role in measures if role in sheet.columns and role in MODELS[kind].model_fields]
    for role in (role for role in given if role not in (*_CAPACITY_OF, "name")):
        fields[role] = read(role)
    if kind == "generators":
        _warn_of_one_ramp_figure(sheet)
        derive("ramp_up_mw_per_h", "ramp", "taken from {}")
        derive("ramp_down_mw_per_h", "ramp", "taken from {}")
        if can_derive_cost(sheet.headers, sheet.columns) and (
            "cost" not in fields or fields["cost"].isna().any()
        ):
            how, fuel_cost = _fuel_cost(sheet, read, fields)
            derive("cost", "fuel_price", how, lambda _: fuel_cost)
    elif kind == "storage":
        derive("max_discharge_mw", "power", "taken from {}")
        derive("max_charge_mw", "power", "taken from {}")
        if "max_charge_mw" not in fields:
            derive("max_charge_mw", "max_discharge_mw", "taken from {}")
        derive(
            "max_mwh", "duration", "max_discharge_mw × {} in hours", lambda h: h * fields["max_discharge_mw"]
        )
        _split_round_trip(fields, derive)
    for role in (role for role in given if role in _CAPACITY_OF):
        fields[role] = read(role)
    if "min_flow_mw" in sheet.columns:
        fields["min_flow_mw"] = read("min_flow_mw")
    # Last, because every other share is one of the full capacity.
    for limit in [name for name in fields if f"{name}_share" in sheet.columns]:
        share = read(role := f"{limit}_share").fillna(1)
        if limit == "max_mwh" and (share > 1).any():
            raise InputError(sheet.refusal(int(share.idxmax()), sheet.columns[role], "this share is above 1"))
        fields[limit] = fields[limit].where(share == 1, (fields[limit] * share).map(_rounded))
        sheet.reading.note(f"{limit} was scaled by {sheet.header(role)}.")
    if kind == "lines":
        finish_lines(sheet, fields, read)
    if "available_mw" in fields:
        constant = fields["available_mw"].map(lambda mw: np.nan if isinstance(mw, tuple) else mw)
        fields["max_mw"] = fields["max_mw"].mask(constant < fields["max_mw"], constant)
        fields["available_mw"] = fields["available_mw"].mask(constant.notna())
        if constant.notna().any():
            sheet.reading.note(f"Where {sheet.header('available_mw')} is one number, it limits max_mw.")
    if kind == "storage" and "initial_mwh" not in fields:
        fields["initial_mwh"] = fields["min_mwh"].fillna(0) if "min_mwh" in fields else 0.0
        sheet.reading.note("No column gives initial_mwh, so each unit starts at its minimum, or empty.")
    return fields


def _names_in_service(sheet: FleetSheet, kind: str) -> pd.Series:
    """A distinct name for each unit. The rows of units out of service are taken off the sheet."""
    noun = NOUNS[MODELS[kind]]
    if "name" in sheet.columns:
        names = sheet.cells[sheet.sources("name")[0]].copy()
    elif kind == "lines":
        start, end = (sheet.cells[sheet.sources(role)[0]].map(as_whole) for role in ("from_bus", "to_bus"))
        names = start.astype(object) + "-" + end.astype(object)
    else:
        numbered = [f"{kind[0].upper()}{number + 1}" for number in range(len(sheet.cells))]
        names = pd.Series(numbered, index=sheet.cells.index, dtype=object)
        sheet.reading.note("No column gives names, so the units were numbered.")
    counts, taken, numbers = Counter(names), set(names), Counter[str]()
    for line, name in list(names.items()):
        # Other tables refer to a bus by its name, so it must not change.
        while name and counts[name] > 1 and names[line] in taken and kind != "buses":
            numbers[name] += 1
            names[line] = f"{name[: limits.MAX_NAME_LENGTH - 5]} {numbers[name]}"
        taken.add(names[line])
    if numbers:
        sheet.reading.note(f"{noun.capitalize()}s that share a name were numbered: {listed(numbers)}.")
    if "status" in sheet.columns:
        column, out = sheet.sources("status")[0], []
        _warn_of_unknown(sheet, column, "in service")
        for line, cell in sheet.cells[column].items():
            status = 1 if is_missing(cell) else sheet.figure(cell)
            if status is None or 0 < status < 1:
                doubt = f"{quoted(cell)} does not say whether the {noun} is in service; write 1 or 0"
                raise InputError(sheet.refusal(line, column, doubt))
            out += [line] * (status <= 0)
        if out:
            which = f"{counted(len(out), noun)} that {sheet.header('status')} puts out of service"
            sheet.reading.note(f"Left out {which}: {listed(names[out])}.")
            sheet.cells, names = sheet.cells.drop(index=out), names.drop(index=out)
    return names


def _warn_of_unknown(sheet: FleetSheet, column: int, taken_as: str) -> None:
    if unknown := [(line, cell) for line, cell in sheet.cells[column].items() if _NOT_KNOWN.fullmatch(cell)]:
        more = f", as were {len(unknown) - 1:,} more" * (len(unknown) > 1)
        problem = f"{quoted(unknown[0][1])} marks a value as not known, but was taken as {taken_as}{more}"
        sheet.reading.warn(f"At {sheet.refusal(unknown[0][0], column, problem)}. Write the value.")


def can_derive_cost(headers: list[str], columns: dict[str, int]) -> bool:
    return "fuel_price" in columns and (
        "heat_rate" in columns
        or bool(incremental_heat_rates(headers))
        or "fuel_efficiency" in columns
        or "mwh" in words(headers[columns["fuel_price"]]).split()
    )


def _warn_of_one_ramp_figure(sheet: FleetSheet) -> None:
    """Ramps over several periods that hold the same figure cannot all be in their own unit."""
    columns = sheet.layout.matches.get("ramp", [])
    rows = (list(filter(None, map(sheet.figure, row))) for row in sheet.cells[columns].to_numpy())
    if "ramp" in sheet.layout.ranked and any(len(set(row)) < len(row) for row in rows):
        sheet.reading.warn(
            f"{listed(sheet.headers[c] for c in columns)} disagree, as they hold one figure for different "
            "periods. The first that is not 0 was taken; ignore a column to use the next."
        )


def _split_round_trip(fields: pd.DataFrame, derive: Callable[..., None]) -> None:
    legs = ("charge_efficiency", "discharge_efficiency")
    known = fields.reindex(columns=legs)
    for leg, other in (legs, legs[::-1]):
        how = f"the round trip {{}} over {other}" if other in fields and known[other].notna().any() else ""
        derive(
            leg,
            "round_trip",
            how or "the square root of the round trip {}",
            lambda trip, other=other: (trip / known[other]).fillna(trip.clip(lower=0) ** 0.5),
        )


def _fuel_cost(
    sheet: FleetSheet, read: Callable[[str], pd.Series], fields: pd.DataFrame
) -> tuple[str, pd.Series]:
    """Fuel price × heat rate + VOM, and those words for the note."""
    cost, how = read("fuel_price"), "{}"
    increments = incremental_heat_rates(sheet.headers)
    rate_columns = increments or (sheet.sources("heat_rate") if "heat_rate" in sheet.columns else [])
    price_words = words(sheet.header("fuel_price")).split()
    bearing = {"(.*_)?(co2|carbon|emissions?)_(price|cost|tax).*": 0.0}
    if rate_columns and "mwh" not in price_words:
        header = sheet.headers[rate_columns[0]]
        in_joules = bool(re.search(r"\b[gk]j\b", words(header)))
        if (in_joules and "mmbtu" in price_words) or ("gj" in price_words and "btu" in words(header)):
            raise InputError(
                f"{sheet.header('fuel_price')} and {quoted(header)} must use the same unit of heat"
            )
        rates = pd.concat([_column(sheet, "heat_rate", c, "plain", fields) for c in rate_columns], axis=1)
        # No plant burns 100 MMBtu for a MWh, so such figures are Btu/kWh.
        divisor = 1000 if rates.max(axis=None) > 100 else 1
        cost = (cost * rates.mean(axis=1) / divisor).mask(cost == 0, 0.0)
        rate = (
            f"the mean of the {len(increments)} incremental heat rates"
            if len(increments) > 1
            else "the heat rate"
        )
        how += f" × {rate}{' / 1000' if divisor > 1 else ''}"
    elif "fuel_efficiency" in sheet.columns:
        if {"mmbtu", "gj"} & set(price_words):
            raise InputError(f"{sheet.header('fuel_price')} needs a heat rate, or a price per MWh of fuel")
        cost, how = cost / read("fuel_efficiency").fillna(1), f"{how}, per MWh of fuel, / the efficiency"
    elif "th" in price_words:
        raise InputError(f"{sheet.header('fuel_price')} is per MWh of fuel, so it needs fuel_efficiency")
    else:
        bearing["(.*_)?(efficiency|eff|eta)(_.*)?"] = 1  # the price may be per MWh of fuel or of output
    dialect = sheet.layout.dialect
    sheet.layout.dialect = replace(dialect, unheld={**dialect.unheld, **bearing})
    if "vom" in sheet.columns:
        cost, how = cost + read("vom").fillna(0), f"{how} + VOM"
    return how, cost


def _column(sheet: FleetSheet, role: str, column: int, measure: str, fields: pd.DataFrame) -> pd.Series:
    sheet.used.add(column)
    cells, meaning = sheet.cells[column], sheet.layout.meanings.get(column, Meaning(role))
    if meaning.only_where:
        for other in columns_named(meaning.only_where[0], sheet.headers):
            sheet.used.add(other)
            cells = cells.where(sheet.cells[other].map(sheet.figure) == meaning.only_where[1], "")
    if measure == TEXT:
        return cells if role in NAME_FIELDS else cells.mask(cells.map(is_missing).astype(bool), "")
    if measure in (POWER, ENERGY, RAMP, WEIGHT):
        _warn_of_unknown(sheet, column, "0" if measure == WEIGHT else "blank")
    numbers: dict[int, list[tuple[float, str]]] = {}  # by line: a number and its unit, or a list of them
    lists = {line for line, cell in cells.items() if role in LIST_FIELDS and cell[:1] + cell[-1:] == "[]"}
    for line, cell in cells.items():
        if is_missing(cell) or ((measure == RAMP or role in _UNBOUNDED) and _NO_LIMIT.fullmatch(cell)):
            if meaning.blank is not None:
                numbers[line] = [(meaning.blank, "")]
                sheet.reading.note(
                    f"Where {quoted(sheet.headers[column])} is not given it is {meaning.blank}."
                )
            continue
        try:
            found = [
                parse_number(text, sheet.mark) for text in (list_entries(cell) if line in lists else [cell])
            ]
        except ValueError as error:
            raise InputError(sheet.refusal(line, column, str(error))) from None
        if found[0][0] != meaning.unset:
            numbers[line] = [
                (abs(value) if role in _EITHER_SIGN else meaning.sign * value + 0.0, suffix)
                for value, suffix in found
            ]
    header = f"({meaning.unit})" if meaning.unit else sheet.headers[column]
    largest = max((value for entries in numbers.values() for value, _ in entries), default=0.0)
    capacity = fields.get(_CAPACITY_OF.get(role, "max_mw" if measure == RAMP else ""))

    @cache
    def conversion(suffix: str, value: float) -> tuple[float, bool]:
        factor, how = _conversion(header, suffix, measure, value, largest)
        if how:
            sheet.reading.note(f"{quoted(sheet.headers[column])} was read as {how}.")
        if "of capacity" in how and capacity is None:
            raise ValueError("a share of capacity does not suit this column")
        return factor, "of capacity" in how

    values: dict[int, Any] = dict.fromkeys(cells.index, np.nan)
    for line, entries in numbers.items():
        converted, size = [], 1.0 if capacity is None else float(capacity[line])
        for value, suffix in entries:
            try:
                factor, of_capacity = conversion(suffix, value if measure in (SHARE, LOSS) else 0)
            except ValueError as error:
                raise InputError(sheet.refusal(line, column, f"{quoted(cells[line])}: {error}")) from None
            factor *= size if of_capacity else 1
            converted.append(value if factor == 1 else _rounded(value * factor))
        values[line] = tuple(converted) if line in lists else converted[0]
    return pd.Series(values, dtype=object if lists else float)


def _rounded(value: float) -> float:
    """Drops the binary noise of a conversion, as in 0.15 GWh × 1000."""
    return float(f"{value:.15g}")


def _conversion(header: str, suffix: str, measure: str, value: float, largest: float) -> tuple[float, str]:
    """The factor to the case file's unit, and words for the note. A cell's unit comes first."""
    per_cent = suffix == "%" or is_per_cent(header)
    units = units_in(f"({suffix})") or units_in(header.replace(" per ", "/").replace("_per_", "/"))
    if measure == SHARE and suffix in ("", "%"):
        return (0.01, "per cent") if suffix or value > (1 if per_cent else 10) else (1, "")
    if measure == LOSS and suffix in ("", "%"):
        return _loss_conversion(header, per_cent, value)
    if measure == WEIGHT:
        return (0.01 if per_cent else in_mega(min(units or {"MW"}))), ""
    if measure == PRICE and suffix != "%" and not units_in(f"({suffix})"):
        if "kwh" not in words(suffix if "/" in suffix else header).split():
            return 1, ""
        if re.search(r"\b(ct?|cents?|p)\b", words(header)) or "¢" in header:
            return 10, "cents per kWh, and converted to a price per MWh"
        return 1000, "a price per kWh, and converted to one per MWh"
    if measure not in (POWER, ENERGY, RAMP):
        if suffix == "%" or units_in(f"({suffix})") or (suffix and measure == SHARE):
            raise ValueError("its unit does not suit this column")
        return 1, ""
    if suffix and suffix != "%" and not units_in(f"({suffix})"):
        raise ValueError("its unit does not suit this column")
    if measure == RAMP:
        return _ramp_conversion(header, suffix, per_cent)
    if suffix == "%" or (per_cent and largest > 1):
        return 0.01, "per cent of capacity"
    if is_fraction(header) and not suffix and largest > 1:
        raise ValueError("this column holds fractions of capacity, so none can be above 1")
    if (
        per_cent
        or (is_fraction(header) and not suffix)
        or (not units and largest <= 1 and re.search(r"\bsoc\b|state of charge", words(header)))
    ):
        return 1, "a fraction of capacity"
    wanted = "MWh" if measure == ENERGY else "MW"
    if not units:
        return 1, f"{wanted}, as it names no unit"
    unit = min(units)
    if len(units) > 1 or unit.endswith("h") != (measure == ENERGY):
        raise ValueError(f"its unit cannot be converted to {wanted}")
    return in_mega(unit), "" if unit == wanted else f"{unit}, and converted to {wanted}"


def _loss_conversion(header: str, per_cent: bool, value: float) -> tuple[float, str]:
    text = words(header.replace("/", " per "))
    size, what = (0.01, "per cent") if per_cent else (1, "a fraction")
    if rate := PER_TIME.search(text):
        hours = max(int(rate[1] or 1), 1) / _PER_HOUR[rate[2][0]]
    else:
        hours = next((hours for period, hours in _LONG_PERIODS.items() if re.search(period, text)), 1)
    if hours == 1 or not 0 < value * size < 1:
        return size, "" if (rate and not per_cent) or hours != 1 else f"{what} per hour"
    hourly = -math.expm1(math.log1p(-value * size) / hours)
    return hourly / value, f"{what} in {hours:g} hours, and converted to a fraction per hour"


def _ramp_conversion(header: str, suffix: str, per_cent: bool) -> tuple[float, str]:
    text = words((suffix if "/" in suffix else header).replace("/", " per "))
    unit = min(units_in(words(suffix)) or units_in(text) or {"MW"})
    rate = PER_TIME.search(re.sub(r"(?<=w) (?=min|h\b)", " per ", text))
    per_hour = _PER_HOUR[rate[2][0]] / max(int(rate[1] or 1), 1) if rate else 1
    period = f"per {rate[1]} {rate[2]}".replace("  ", " ") if rate else "per hour (it names no period)"
    if per_cent:
        return per_hour / 100, f"a change {period} in per cent of capacity"
    if is_fraction(header) and not suffix:
        return per_hour, f"a fraction of capacity {period}"
    factor = per_hour * in_mega(unit)
    if factor == 1:
        return 1, "" if rate else f"MW {period}"
    return factor, f"{unit} {period}, and converted to MW per hour"
