"""Units, buses or lines as a table. A valid edit goes straight into the case; any other is held back."""

from __future__ import annotations

from itertools import count
from typing import Any

import pandas as pd
import streamlit as st

from dashboard.drawing.show import download
from dashboard.words import text
from engine.files.fleet.reader import Problem, template, units_from_table

from . import desk
from .drafts import BUS_FIELDS, Draft, framed
from .fleet_upload import read_with_columns
from .uploads import TABLE_TYPES
from .wording import COLUMNS, TITLES, in_column_words

_NOUNS = {"generators": "Generator", "storage": "Battery", "buses": "Bus", "lines": "Line"}
_MOST_PROBLEMS = 10


def draw(kind: str) -> None:
    draft = desk.current().drafts[kind]
    problems = units_from_table(draft.frame, kind)[1] if draft.pending else []
    st.subheader(TITLES[kind], anchor=False)
    _editor(draft, {problem.column for problem in problems})
    place = st.empty()  # always there, so that an open import below it stays open
    if draft.pending:
        place.error(_why_pending(draft, problems))
    _buttons(draft)
    _import(draft)


def _unused(draft: Draft) -> list[str]:
    """The columns of what the case lacks."""
    current, limit = desk.current(), draft.frame.get("max_reserve_mw")
    no_reserves = limit is not None and limit.isna().all() and not current.market.case.products
    return ["bus"] * ("buses" not in current.drafts) + ["max_reserve_mw"] * bool(no_reserves)


def _editor(draft: Draft, faulty: set[str]) -> None:
    buses = desk.current().drafts.get("buses")
    fields = [field for field in COLUMNS if field in draft.frame and field not in _unused(draft)]
    config: dict[str, Any] = {"remove": st.column_config.CheckboxColumn("Remove", pinned=True)}
    for field in fields:
        label, about = "⚠ " * (field in faulty) + COLUMNS[field][0], COLUMNS[field][1]
        if field in BUS_FIELDS and buses:
            known = [*buses.frame["name"], *draft.frame[field]]
            options = [name for name in dict.fromkeys(known) if isinstance(name, str) and name]
            config[field] = st.column_config.SelectboxColumn(label, help=about, options=options)
        elif field == "available_mw":
            config[field] = st.column_config.TextColumn(label, help=about, width=110)
        else:
            config[field] = st.column_config.Column(label, help=about, pinned=field == "name")
    st.data_editor(
        draft.frame.drop(columns="origin"),
        column_config=config,
        column_order=list(config),
        hide_index=True,
        placeholder="",
        key=draft.key,
        on_change=_take_edits,
        args=(draft, draft.key),
        alt=TITLES[draft.kind],
    )


def _take_edits(draft: Draft, key: str) -> None:
    for row, cells in st.session_state[key]["edited_rows"].items():
        for column, value in cells.items():
            if int(row) in draft.frame.index:
                draft.frame.loc[int(row), column] = value
    draft.pending = True
    desk.current().settle()


def _why_pending(draft: Draft, problems: list[Problem]) -> str:
    lines = [
        f"Row {problem.row + 1}. {COLUMNS.get(problem.column, (problem.column,))[0]}: {problem.message}."
        for problem in problems[:_MOST_PROBLEMS]
    ]
    return (
        "**This table's last edits are not in the case.** Until you mend it, the other pages, a saved "
        "file and the link leave them out, and a reload loses them.\n"
        + "\n".join(f"- {text.plain(in_column_words(line))}" for line in lines or draft.refusal.splitlines())
        + "\n\nThey go in as soon as the tables of buses, lines and units agree." * ("bus" in draft.refusal)
    )


def _buttons(draft: Draft) -> None:
    kind, frame = draft.kind, draft.frame
    unused = _unused(draft)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button(f"Add a {_NOUNS[kind].lower()}", icon=":material/add:", on_click=_add, args=(draft,))
        st.button(
            "Remove ticked",
            key=f"remove {kind}",
            disabled=not frame["remove"].any(),
            on_click=lambda: _replace_rows(draft, draft.frame[~draft.frame["remove"]]),
        )
        if draft.pending:
            st.button("Discard these edits", key=f"discard {kind}", on_click=draft.discard)
        download(kind, lambda: frame.drop(columns=["remove", "origin", *unused]), "This table")
        download(f"{kind} template", lambda: template(kind).drop(columns=unused), "Template")


def _replace_rows(draft: Draft, frame: pd.DataFrame) -> None:
    draft.put(frame)
    desk.current().settle()


def _add(draft: Draft) -> None:
    _append_row(draft)
    desk.current().settle()


def _append_row(draft: Draft) -> None:
    """A copy of the last unit is the right size for this market, whatever that is."""
    drafts, frame = desk.current().drafts, draft.frame
    taken = {*desk.current().market.case.unit_names, *frame["name"], *frame["origin"]}
    names = (f"{_NOUNS[draft.kind]} {number}" for number in count(len(frame) + 1))
    name = next(name for name in names if name not in taken)
    model = frame.tail(1) if len(frame) else template(draft.kind).head(1)
    if draft.kind == "storage" and frame.empty:  # losses that nobody typed would change a worked example
        model = model.assign(charge_efficiency=1.0, discharge_efficiency=1.0)
    if draft.kind == "buses":
        model = model[["name"]]
    elif draft.kind == "lines":
        while len(buses := drafts["buses"].frame["origin"].dropna()) < 2:  # a line needs two ends
            _append_row(drafts["buses"])
        model = model.assign(from_bus=buses.iloc[0], to_bus=buses.iloc[-1])
    elif "buses" in drafts and frame.empty:
        model = model.assign(bus=drafts["buses"].units[0].name)
    draft.put(pd.concat([frame, model.assign(name=name, origin=name, remove=False)]))


def _import(draft: Draft) -> None:
    kind, plural = draft.kind, TITLES[draft.kind].lower()
    with st.expander(f"Import {plural} from a spreadsheet"):
        file = st.file_uploader(f"A table of {plural}, one to a row", TABLE_TYPES, key=f"{kind} upload")
        if found := file and read_with_columns(file, kind, desk.current().market.case.network):
            st.button(
                f"Replace the table with these {text.counted(len(found.units), 'row')}",
                key=f"use {kind}",
                type="primary",
                disabled=bool(found.unread),
                on_click=_replace_rows,
                args=(draft, framed(found.units, kind)),
            )
