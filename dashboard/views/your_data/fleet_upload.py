"""An uploaded table of units, buses or lines, with a drop-down for each column that says what it holds."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

import streamlit as st

from dashboard.words import text
from engine.case.network import Network
from engine.files.fleet.columns import IGNORE, ColumnsUnclear, map_fields
from engine.files.fleet.reader import FleetTable, read_fleet_table
from engine.files.sheets.reading import for_page

from .uploads import read_upload, reading_options, show_notes
from .wording import with_names

_ACROSS = 4
_LABELS = {
    IGNORE: "Ignore this column",
    "name": "Name",
    "status": "In service (1 or 0)",
    "cost": "Cost",
    "max_mw": "Maximum output",
    "max_mw_share": "Usable share of capacity",
    "min_mw": "Minimum output",
    "min_mw (pu)": "Minimum, as a fraction",
    "ramp_up_mw_per_h": "Ramp up",
    "ramp_up_mw_per_h (pu)": "Ramp up, as a fraction",
    "ramp_down_mw_per_h": "Ramp down",
    "ramp_down_mw_per_h (pu)": "Ramp down, as a fraction",
    "ramp": "Ramp, both ways",
    "ramp (pu)": "Ramp, as a fraction",
    "initial_mw": "Initial output",
    "cost_quadratic": "Quadratic cost",
    "vom": "Variable O&M cost",
    "discharge_cost": "Offer to discharge",
    "charge_value": "Bid to charge",
    "max_discharge_mw": "Discharging power",
    "max_discharge_mw_share": "Usable share of power out",
    "max_charge_mw": "Charging power",
    "max_charge_mw_share": "Usable share of power in",
    "power": "Power, both ways",
    "max_mwh": "Energy capacity",
    "max_mwh_share": "Usable share of energy",
    "initial_mwh": "Initial energy",
    "initial_mwh (pu)": "Initial energy, as a fraction",
    "min_mwh": "Minimum energy",
    "min_mwh (pu)": "Minimum, as a fraction",
    "round_trip": "Round-trip efficiency",
    "duration": "Duration in hours",
    "available_mw": "Available output",
    "self_discharge_per_h": "Standing loss",
    "x": "Map x",
    "y": "Map y",
    "limit_mw": "Flow limit",
    "reverse_limit_mw": "Flow limit, the other way",
    "min_flow_mw": "Least flow",
    "fixed_mw": "Fixed flow",
    "voltage_kv": "Voltage in kV",
    "angle_min": "Least angle across",
    "angle_max": "Greatest angle across",
    "limit_mw_share": "Usable share of the limit",
    "tap": "Tap ratio",
    "shift_degrees": "Phase shift in degrees",
}


def read_with_columns(file: Any, kind: str, network: Network | None) -> FleetTable | None:
    """The table, or None while an error is on the page. Its `unread` columns are a question still open."""
    chosen = st.session_state.setdefault(f"{file.file_id} columns", {})
    options = reading_options(file, ("decimal", "encoding")) | {
        "kind": kind,
        "chosen": tuple(chosen.items()),
        "with_buses": network is not None,
        "base_mva": network and network.base_mva,
    }
    outcome = read_upload(file, _read, f"run case.json --{kind} FILE", options)
    if outcome is None:
        return None
    table, problem, columns = outcome
    labels = {field: _label(field) for field in map_fields(kind) if network or field != "bus"}
    if problem:
        st.error(
            f"{text.plain(f'{file.name}: {_in_labels(problem, labels)}')}\n\n"
            "Say below what each column holds, or ignore it."
        )
    elif table and table.warnings:
        lines = [text.plain(_in_labels(warning, labels)) for warning in table.warnings]
        lines += ["**To go on, say below what each column marked ⚠ holds, or ignore it.**"] * bool(
            table.unread
        )
        st.warning("\n\n".join(lines))
    st.markdown("**What each column holds**")
    _drop_downs(
        file.file_id, list(labels), {**columns, **dict.fromkeys(table.unread if table else ())}, chosen
    )
    if table:
        show_notes(tuple(_in_labels(note, labels) for note in table.notes))
    return table


def _label(field: str) -> str:
    return _LABELS.get(field) or field.replace("_", " ").capitalize()


def _in_labels(message: str, labels: Mapping[str, str]) -> str:
    """A reader's message, with each field called as the drop-downs call it."""

    def lacking(part: re.Match[str]) -> str:
        return re.sub(r"'(\w+)'", lambda key: f"“{labels.get(key[1], key[1])}”", part[0])

    message = re.sub(r"lacks \d+ columns?: [^.]*", lacking, for_page(message))
    return with_names(message, {field: f"“{label}”" for field, label in labels.items()})


def _read(
    content: bytes, chosen: tuple[tuple[str, str], ...], **options: Any
) -> tuple[FleetTable | None, str, Mapping[str, str | None]]:
    try:
        # Not strict: the choices may have been made for another sheet.
        table = read_fleet_table(content, column_map=dict(chosen), strict_map=False, **options)
    except ColumnsUnclear as error:
        return None, error.problem, error.columns
    return table, "", table.columns


def _drop_downs(
    file_id: str, fields: list[str], columns: Mapping[str, str | None], chosen: dict[str, str]
) -> None:
    options = [option for option in _LABELS if option.split()[0] in fields]
    options += [field for field in fields if field not in options]

    def choose(header: str, key: str) -> None:
        field = st.session_state[key]
        # A field has one column, so an earlier choice of it gives way.
        for other in [other for other in chosen if other == header or chosen[other] == field != IGNORE]:
            del chosen[other]
        if field:
            chosen[header] = field

    for position, (header, taken_as) in enumerate(columns.items()):
        if position % _ACROSS == 0:
            row = st.columns(_ACROSS)
        field = chosen.get(header, taken_as)
        key = f"{file_id} column {position} {field}"  # a new reading of the column makes a new widget
        row[position % _ACROSS].selectbox(
            f"{'' if taken_as else '⚠ '}{text.plain(header)}",
            options,
            options.index(field) if field in options else None,
            format_func=_label,
            placeholder="Choose",
            key=key,
            on_change=choose,
            args=(header, key),
        )
