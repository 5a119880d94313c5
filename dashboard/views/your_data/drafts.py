"""Tables as they are being edited. One that the case cannot take yet follows later changes to the case."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import count
from typing import Any

import pandas as pd

from engine import Case, InputError
from engine.case.assemble import rows_of, with_tables
from engine.files.fleet.bid_text import bid_text
from engine.files.fleet.reader import fleet_table, units_from_table

BUS_FIELDS = ("bus", "from_bus", "to_bus")
_versions = count()


@dataclass
class Draft:
    kind: str
    units: tuple[Any, ...]  # what the case held when the frame last followed it
    frame: pd.DataFrame = field(init=False)  # also `remove`, and `origin`: the name that a row came with
    pending: bool = False  # the frame holds edits that the case could not take
    refusal: str = ""  # why, when no single cell is to blame
    key: str = ""  # of the editor; a new one clears its own memory of edits

    def __post_init__(self) -> None:
        self.discard()

    def discard(self) -> None:
        self.put(framed(self.units, self.kind))
        self.pending, self.refusal = False, ""

    def put(self, frame: pd.DataFrame) -> None:
        self.frame, self.pending = frame.reset_index(drop=True), True
        self.key = f"{self.kind} editor {next(_versions)}"

    def follow(self, case: Case) -> None:
        """Take in what changed in the case. Where both changed a cell, the case's change is the later one."""
        if (now := rows_of(case, self.kind)) == self.units:
            return
        before, self.units = {unit.name: unit for unit in self.units}, now
        if not self.pending:
            self.discard()
            return
        fresh = framed(now, self.kind)
        gone = before.keys() - {unit.name for unit in now}
        rows = [row for row in self.frame.to_dict("records") if row["origin"] not in gone]
        by_origin = {row["origin"]: row for row in rows}
        for unit, cells in zip(now, fresh.to_dict("records"), strict=True):
            old = before.get(unit.name)
            if old is not None and unit.name in by_origin:
                by_origin[unit.name] |= {
                    name: cells[name] for name, value in unit if value != getattr(old, name)
                }
            elif unit != old:
                if unit.name in by_origin:  # a row that was added to the draft alone
                    by_origin[unit.name]["origin"] = None
                rows.append(cells)
        if case.network is None:  # the column is then hidden, and could not be mended
            rows = [row | {"bus": None} for row in rows]
        self.put(_typed(pd.DataFrame(rows, columns=fresh.columns, dtype=object), self.frame, fresh))


def framed(units: Any, kind: str) -> pd.DataFrame:
    frame = fleet_table(units, kind)
    return frame.assign(remove=False, origin=frame["name"])


def settled(case: Case, drafts: Mapping[str, Draft]) -> Case:
    """The case with each pending draft that it can take. They name each other's buses, so all go first."""
    sound = {}
    for kind, draft in drafts.items():
        if draft.pending:
            draft.refusal = ""
            units, problems = units_from_table(draft.frame, kind)
            if not problems:
                sound[kind] = tuple(units)
    together = [sound] if sound else []
    for tables in together + [{kind: units} for kind, units in sound.items() if len(sound) > 1]:
        names = _new_bus_names(drafts["buses"].frame) if "buses" in tables else {}
        others = {kind: draft.units for kind, draft in drafts.items() if names and kind != "buses"}
        tables = {kind: _at_renamed_buses(units, names) for kind, units in (others | tables).items()}
        try:
            changed = with_tables(case, tables)
        except InputError as error:
            for kind in sound.keys() & tables.keys():
                drafts[kind].refusal = drafts[kind].refusal or str(error)
            continue
        for kind, draft in drafts.items():
            was_taken = kind in sound and tables.get(kind) == _at_renamed_buses(sound[kind], names)
            _rename_buses(draft, names)
            if was_taken:
                draft.units, draft.pending = rows_of(changed, kind), False
                draft.frame["origin"] = draft.frame["name"]
        return settled(changed, drafts)
    return case


def _new_bus_names(buses: pd.DataFrame) -> dict[str, str]:
    named = buses[["origin", "name"]].dropna()
    return {old: new for old, new in named.itertuples(index=False) if old != new}


def _at_renamed_buses(units: tuple[Any, ...], names: Mapping[str, str]) -> tuple[Any, ...]:
    def moved(unit: Any) -> Any:
        ends = {end: names[bus] for end in BUS_FIELDS if (bus := getattr(unit, end, "")) in names}
        return unit.model_copy(update=ends) if ends else unit

    return tuple(map(moved, units))


def _rename_buses(draft: Draft, names: Mapping[str, str]) -> None:
    ends = draft.frame[draft.frame.columns.intersection(BUS_FIELDS)]
    draft.units = _at_renamed_buses(draft.units, names)
    if ends.isin(list(names)).any(axis=None):
        pending = draft.pending
        draft.put(draft.frame.assign(**{end: ends[end].replace(dict(names)) for end in ends}))
        draft.pending = pending


def _typed(cells: pd.DataFrame, *models: pd.DataFrame) -> pd.DataFrame:
    """A column is text if it is so in any of the models, as one that holds a list by interval is."""

    def column(name: str) -> pd.Series:
        if all(model[name].dtype != "str" for model in models):
            return cells[name].astype(bool if name == "remove" else float)
        texts = cells[name].map(lambda cell: cell if isinstance(cell, str) else bid_text(cell), "ignore")
        return texts.astype("str")

    return pd.DataFrame({name: column(name) for name in cells})
