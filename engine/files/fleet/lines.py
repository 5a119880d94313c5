"""What a table of lines says of reactance and flow, as the fields of a line."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING

import pandas as pd

from ...case.flow_limits import angle_range, limit_fields
from ...errors import InputError
from ..sheets.reading import listed
from ..sheets.vocabulary import words

if TYPE_CHECKING:
    from .values import FleetSheet

Read = Callable[[str], pd.Series]


def finish_lines(sheet: FleetSheet, fields: pd.DataFrame, read: Read) -> None:
    """`fields` has the columns that are fields of a line, and `read` gives any other role."""

    def given(role: str) -> pd.Series:
        return read(role) if role in sheet.columns else pd.Series(math.nan, fields.index)

    if ((tap := given("tap").fillna(1).replace(0, 1)) != 1).any():
        fields["reactance"] *= tap
        sheet.reading.note(f"reactance was multiplied by {sheet.header('tap')}, with 0 meaning 1.")
    mw_per_radian = _on_one_base(sheet, fields, given)
    parts = fields.reindex(columns=["limit_mw", "reverse_limit_mw", "shift_degrees"]).astype(float)
    least = fields.pop("min_flow_mw") if "min_flow_mw" in fields else given("min_flow_mw")
    fixed = given("fixed_mw")
    most = parts["limit_mw"].fillna(math.inf)
    back = parts["reverse_limit_mw"].fillna(-least).fillna(most)
    low, high = (given(role) * _degrees_in(sheet, role) for role in ("angle_min", "angle_max"))
    high = high.fillna(360)
    low = low.fillna(-360 if "angle_min" in sheet.columns else -high)
    angled = ((low > -360) | (high < 360)) & fields["reactance"].fillna(0).ne(0)
    if unknown := list(fields["name"][angled & mw_per_radian.isna()]):
        sheet.reading.warn(
            f"Angle limits were not applied to {listed(unknown, 5)}, so they may carry too much. "
            "With reactance in ohms, they need a column voltage_kv."
        )
    tightened = []
    for line in fields.index[least.notna() | fixed.notna() | (angled & mw_per_radian.notna())]:
        ranges = [(-back[line], most[line]), *[(least[line], math.inf)] * pd.notna(least[line])]
        ranges += [(fixed[line], fixed[line])] * pd.notna(fixed[line])
        try:
            found = plain = limit_fields(*ranges)
            if angled[line] and pd.notna(mw_per_radian[line]):
                shift = 0 if pd.isna(shift := parts.at[line, "shift_degrees"]) else shift
                found = limit_fields(*ranges, angle_range(low[line], high[line], shift, mw_per_radian[line]))
        except InputError as error:
            raise InputError(f"line {line}: {error}") from None
        tightened += [fields.at[line, "name"]] * (found != plain)
        for field, mw in found.items():
            fields.loc[line, field] = math.nan if mw is None else mw
    if tightened:
        sheet.reading.note(f"An angle limit sets the flow limit of {listed(tightened, 5)}.")


def _degrees_in(sheet: FleetSheet, role: str) -> float:
    in_radians = role in sheet.columns and {"rad", "radians"} & set(words(sheet.header(role)).split())
    return math.degrees(1) if in_radians else 1.0


def _on_one_base(sheet: FleetSheet, fields: pd.DataFrame, given: Read) -> pd.Series:
    """Each line's MW per radian, where known. Reactances are made per unit if the flows depend on that."""
    scale = pd.Series(math.nan, fields.index)  # MW per radian × reactance
    for column in reversed(sheet.sources("reactance")):
        meaning = sheet.layout.meanings.get(column)
        unit = words((meaning and meaning.unit) or sheet.headers[column].replace("Ω", " ohm"))
        own = given("voltage_kv") ** 2 if "ohm" in unit else 1.0 if unit == "pu of 1 mva" else sheet.base_mva
        figures = sheet.cells[column].map(sheet.figure).astype(float)
        scale = scale.mask(figures.fillna(0) != 0, own)
    has_reactance = fields["reactance"].fillna(0) != 0
    known = (scale := scale.where(scale > 0))[has_reactance]
    mw_per_radian = scale / fields["reactance"]
    if known.isna().any():
        if len(known) > 1:
            sheet.reading.warn(
                "Reactances in ohms were taken to be at one voltage. If the lines' voltages differ, "
                "their flows are wrong: give each line's in a column voltage_kv."
            )
    elif (known != sheet.base_mva).any() and (
        known.nunique() > 1 or ("shift_degrees" in fields and fields["shift_degrees"].any())
    ):
        fields["reactance"] = fields["reactance"].mask(has_reactance, sheet.base_mva / mw_per_radian)
        sheet.reading.note(f"reactance was made per unit: ohms × {sheet.base_mva:g} MVA / kV².")
    return mw_per_radian
