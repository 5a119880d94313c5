"""A whole case from a file: one of ours, or MATPOWER's."""

from __future__ import annotations

import streamlit as st

from dashboard.words import text
from engine.case.assemble import links_intervals
from engine.case.case_file import SavedCase, parse_saved_case
from engine.case.matpower import NO_TIME_LINKS, is_matpower, read_matpower

from . import desk
from .uploads import read_upload


def draw(label: str, types: list[str], key: str) -> None:
    file = st.file_uploader(label, types, key=key)
    read = file and read_upload(file, _matpower if is_matpower(file.name) else _ours, "run FILE")
    if not (file and read):
        return
    (saved, notes), market = read, desk.current().market
    if st.session_state.get(f"{key} loaded") != file.file_id:
        desk.current().load(f"the loading of {file.name}", saved.case, saved.day, saved.one_shot)
        st.session_state[f"{key} loaded"] = file.file_id
        st.rerun()
    if market.base == saved.case:
        held = [text.counted(len(saved.case.units), "unit"), text.counted(saved.case.intervals, "interval")]
        held += [f"day number {saved.day}"] * bool(saved.day) + ["one-shot dispatch"] * saved.one_shot
        st.success(
            f"Loaded {text.plain(file.name)}: {text.names(held)}. It is under Case, as *Your own case*."
        )
    else:
        st.info(f"The case has changed since {text.plain(file.name)} was loaded.")
    if shown := [note for note in notes if note != NO_TIME_LINKS or not links_intervals(market.case)]:
        st.warning("\n".join(f"- {text.plain(note)}" for note in shown))


def _ours(content: bytes) -> tuple[SavedCase, tuple[str, ...]]:
    return parse_saved_case(content), ()


def _matpower(content: bytes) -> tuple[SavedCase, tuple[str, ...]]:
    read = read_matpower(content)
    return SavedCase(read.case), read.notes
