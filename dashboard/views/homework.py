"""Homework: a sheet for each student, and the key. Names and the seed stay out of the link."""

from __future__ import annotations

from urllib.parse import urljoin

import streamlit as st

from dashboard.frame.share import page_address
from dashboard.jobs.work import Work
from dashboard.state.market import Market
from dashboard.views.your_data.uploads import TABLE_TYPES, read_upload, reading_options, show_notes
from dashboard.words import text
from engine.homework.printing import KEY, LOCAL_LAB, SHEETS, SOLUTIONS, files
from engine.homework.roster import read_roster
from engine.homework.sheets import MAX_STUDENTS, numbered, sheets
from engine.progress import Progress, weighted_parts

_SECONDS_PER_SHEET = 0.006
_DOWNLOADS = {
    SHEETS: ("Sheets to print", "text/html"),
    SOLUTIONS: ("Worked solutions", "text/html"),
    KEY: ("Key (CSV)", "text/csv"),
}


def draw(market: Market) -> None:
    st.markdown(
        "Each student gets a different four-hour market to solve with a pencil, from dispatch to R-LMP, LOC, "
        "the SOC price and TLMP. No answer depends on a tie rule."
    )
    roster = st.file_uploader("Roster, if you want names on the sheets", TABLE_TYPES, key="homework roster")
    with st.container(horizontal=True):
        # No max_value: the browser would keep the last valid number, and make that many sheets.
        count = st.number_input(
            f"Students (up to {MAX_STUDENTS:,})",
            value=30,
            key="homework students",
            persist_state="session",
            disabled=bool(roster),
            width=200,
        )
        seed = st.number_input("Seed", value=0, key="homework seed", persist_state="session", width=200)
    st.caption(
        "The seed and a name fix that student's sheet, so note the seed: you can add a student later, and no "
        "other sheet changes. Anyone who knows it can make the key. A student can also check answers by "
        "typing the market into this lab."
    )
    if roster is None:
        students, command = numbered(count), f"homework --students {count} --seed {seed} --out homework"
    else:
        command = (
            f"homework --roster roster.{roster.name.rpartition('.')[2].lower()} --seed {seed} --out homework"
        )
        read = read_upload(roster, read_roster, command, reading_options(roster, ("encoding",)))
        if read is None:
            return
        students, notes = read
        show_notes(notes)
    asked = (students, seed, urljoin(page_address("Lessons") or f"{LOCAL_LAB}/", "."))
    if st.button(f"Make {text.counted(len(students), 'sheet')}", type="primary", key="homework make"):
        st.session_state.homework_asked = asked
    if st.session_state.get("homework_asked") != asked:
        return
    made = Work("Drawing the markets…", _SECONDS_PER_SHEET * len(students), command).call(_made, *asked)
    with st.container(horizontal=True):
        for name, (label, kind) in _DOWNLOADS.items():
            st.download_button(label, made[name], name, kind, on_click="ignore", icon=":material/download:")
    st.caption(
        "Open the sheets in a browser and print them: each student has one page. The solutions and the key "
        "are for you, and have a link that opens each market here."
    )


def _made(students: tuple[str, ...], seed: int, url: str, progress: Progress | None) -> dict[str, bytes]:
    drawing, printing = weighted_parts(progress, (3, 1))
    return files(sheets(students, seed, drawing), url, printing)
