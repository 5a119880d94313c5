"""Columns that no field took. One that plainly bears on a dispatch is refused; one that may, warned of."""

from __future__ import annotations

import re

import pandas as pd

from ...case.availability import follows_weather
from ...errors import InputError
from ..sheets.numerals import is_number
from ..sheets.reading import counted, listed, quoted
from ..sheets.vocabulary import words
from .columns import IGNORE
from .dialects import columns_named
from .headers import is_per_cent
from .values import FleetSheet

# Words in a header that would change a dispatch, each with the value at which it would not.
_ANY_UNIT = {
    r"ramp|gradient|derat|\b(out of service|offline|outage|retired|mothballed|inactive|disabled)$": 0,
    r"\bavailab|\bstatus\b|\bin service$": 1,
}
_TELLING = {
    "generators": _ANY_UNIT
    | {
        r"^(?=.*(min|max)(imum)?\b).*\b([kmg]wh?|p ?u|per unit|power|output|gen(eration)?|load|stable)\b": 0,
        r"\bmust run|turn ?down|quadratic|^c[3-9]$|^init\w* .*\b(mw|power|output)\b": 0,
    },
    "storage": _ANY_UNIT
    | {
        r"effic|\b(eff|eta|rte|dod)\b|depth of": 1,
        r"^(?!.*(effic|\beff\b|\beta\b|depth of)).*(charg|disch|\bpump|\bsoc\b|loss|leak|decay|cyclic)": 0,
        r"\b(pu|c rate|power in|input power|withdraw\w*|inject\w*)\b|^min\w* (power|energy|level)": 0,
    },
    "buses": {r"\b(demand|load)\b": 0, r"\bstatus\b|\bin service$": 1},
    "lines": {
        r"shift|\bloss|limit|rating|capacity|\b(out of service|offline|inactive|disabled)$": 0,
        r"\b(tap|circuits|status)\b|\bavailab|\bin service$": 1,
    },
}
_OUTSIDE_A_DISPATCH = re.compile(
    r"(?<!quadratic )(?<!quad )cost(?! quadratic)|price|\b(start ?up|shut ?down|time|date|year|cycles|mvar|"
    r"reactive|reserves?|reg\w*|heat|initial status|forced)\b"
)
# What follows when a table leaves a limit unset.
_UNSET = {
    "generators": {
        "ramp_up_mw_per_h": "a limit on ramping up",
        "ramp_down_mw_per_h": "a limit on ramping down",
        "min_mw": "a minimum output",
    },
    "storage": {"min_mwh": "a minimum state of charge"},
    "buses": {},
    "lines": {"limit_mw": "a limit"},
}
# A unit's most reserve, in a form that was not read, such as a share. An offer for reserve is no limit.
_RESERVE_LIMIT = re.compile(
    r"^(?!.*(cost|price|offer|bid|time))(?=.*\breserves?\b).*\b(max(imum)?|limit|capacity|capability)\b"
)
# These bind at any value, 0 too, and whatever other limits are set.
_SET_POINT = r"^(p|state of charge|soc|flow|power|mw)\b.*\bset( ?points?)?\b|^set ?points?\b"
_BINDING = {
    "generators": _SET_POINT,
    "storage": _SET_POINT,
    "lines": rf"{_SET_POINT}|direction|one ?way|reverse|\bp nom$|^efficiency|^(num )?parallel$|^df$|loading"
    r"|\b(ang(le)?|p|flow) ?m(in|ax)\b|\bm(in|ax)(imum)? (flow|angle)\b",
}


def refuse_dropped_columns(sheet: FleetSheet, kind: str) -> None:
    doubts = []
    for column, label in _unread(sheet).items():
        if (harmless := _harmless_value(sheet, column, kind)) is None:
            continue
        for line, cell in sheet.cells[column].items():
            scale = 100 if "%" in cell or is_per_cent(label) else 1
            if sheet.figure(cell) not in (None, harmless * scale):
                sheet.layout.doubted.add(column)
                doubts.append(f"{quoted(label)} ({quoted(cell)} in line {line})")
                break
    if doubts:
        raise InputError(
            f"{counted(len(doubts), 'column')} may change the result, but no field is known to hold "
            f"{'it' if len(doubts) == 1 else 'them'}: {', '.join(doubts[:25])}"
        )


def warn_of_unread(sheet: FleetSheet, fields: pd.DataFrame, kind: str) -> tuple[str, ...]:
    """Returns the headers that were warned of."""
    noun = "line" if kind == "lines" else "unit"
    binding, switches, figures, reserves = [], [], [], []
    for column, label in _unread(sheet).items():
        cells, text = sheet.cells[column], words(label)
        values = set(map(sheet.figure, cells)) - {None}
        harmless = {1} if re.search("^efficiency|parallel$|^df$", text) else set()
        if kind in _BINDING and re.search(_BINDING[kind], text):
            binding += [label] * bool(values - harmless if values else any(cells))
        elif kind in ("generators", "storage") and _RESERVE_LIMIT.search(text):
            reserves += [label] * bool(values)
        elif _OUTSIDE_A_DISPATCH.search(text) or _harmless_value(sheet, column, kind) is not None:
            continue
        elif values == {0, 1} or (values == {0} and not any(map(is_number, cells))):
            switches.append(label)
        elif any(values) and any(map(is_number, cells)):
            figures.append(label)
    unset = {
        field: lack
        for field, lack in _UNSET[kind].items()
        if field not in fields or fields[field].isna().all()
    }
    has_status = kind == "buses" or "status" in sheet.columns
    has_reserve_limit = "max_reserve_mw" in fields and fields["max_reserve_mw"].notna().any()
    doubts = (
        (figures * bool(unset), f"No {noun} has {' or '.join(unset.values())}", next(iter(unset), "")),
        (
            reserves * (not has_reserve_limit),
            "No unit has a limit on reserve (it must be in MW)",
            "max_reserve_mw",
        ),
        (switches * (not has_status), f"Every {noun} is taken to be in service", "status"),
        (
            binding,
            f"No {noun} is held to a set point{', direction or further limit' * (kind == 'lines')}",
            "fixed_mw" if kind == "lines" else "",
        ),
    )
    for labels, consequence, field in doubts:
        if labels:
            use = f"--map HEADER={field} or another field, or " if field else ""
            sheet.reading.warn(
                f"{consequence}, and {listed(labels, 8)} {'was' if len(labels) == 1 else 'were'} not read. "
                f"To say what a column holds, use {use}--map HEADER={IGNORE} to leave it out."
            )
    return tuple(label for labels, _, _ in doubts for label in labels)


def weather_units(sheet: FleetSheet, fields: pd.DataFrame) -> tuple[str, ...]:
    """Generators that their name, or a column such as Fuel, shows to be wind or solar."""
    kinds = columns_named(r"(.*_)?(type|category|fuel|carrier|tech(nology)?|source)", sheet.headers)
    return tuple(
        name
        for line, name in fields["name"].items()
        if any(map(follows_weather, (name, *(sheet.cells.at[line, column] for column in kinds))))
    )


def _unread(sheet: FleetSheet) -> dict[int, str]:
    passed = sheet.used | sheet.layout.understood
    return {column: label for column, label in enumerate(sheet.layout.labels) if column not in passed}


def _harmless_value(sheet: FleetSheet, column: int, kind: str) -> float | None:
    """For a column whose header says that it changes a dispatch, the value at which it would not."""
    header = sheet.headers[column]
    for pattern, value in sheet.layout.dialect.unheld.items():
        if columns_named(pattern, [header]):
            return value
    if _OUTSIDE_A_DISPATCH.search(text := words(header)):
        return None
    return next((value for pattern, value in _TELLING[kind].items() if re.search(pattern, text)), None)
