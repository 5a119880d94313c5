"""Reading an uploaded file, and asking when it has several readings. It stays in the visitor's session."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeVar

import streamlit as st
from streamlit.runtime.uploaded_file_manager import UploadedFile

from dashboard.jobs.work import Work
from dashboard.words import text
from engine import InputError
from engine.files.demand.issued import Forecasts
from engine.files.demand.series import DemandSeries
from engine.files.sheets.reading import CHOICES, ChoiceNeeded, for_page

Read = TypeVar("Read")

TABLE_TYPES = ["csv", "tsv", "txt", "xlsx"]
_SECONDS_PER_BYTE = {False: 0.8e-6, True: 2e-6}  # by whether the file is a workbook, which is compressed
_OPTIONS = {
    "unit": "Unit",
    "decimal": "Decimal mark",
    "date_order": "Date order",
    "stamps": "Stamps mark the",
    "interval_minutes": "Interval minutes",
    "encoding": "Encoding",
}
_OFFERED = CHOICES | {
    "interval_minutes": ("5", "15", "30", "60"),
    "encoding": ("utf-8", "utf-16", "cp1252", "cp1250", "cp1251", "shift_jis", "gb18030"),
}
_MOST_KEPT = 3
_LARGE_BYTES = 1_000_000


def reading_options(
    file: UploadedFile, options: Iterable[str] = tuple(_OPTIONS), label: str = "How the file is read"
) -> dict[str, Any]:
    """A control for each option that a reader's message may point to."""
    with st.expander(text.plain(label)), st.container(horizontal=True):
        return {
            option: st.selectbox(
                _OPTIONS[option],
                _OFFERED[option],
                None,
                placeholder="Detect",
                key=f"{file.file_id} set {option}",
                accept_new_options=option not in CHOICES,
                width=150,
            )
            for option in options
        }


def read_upload(
    file: UploadedFile,
    reader: Callable[..., Read],
    command: str,
    given: Mapping[str, Any] | None = None,
    role: str = "",
) -> Read | None:
    """reader(content, **options), or None while an error or a question is on the page.

    A `role` has questions and kept readings of its own, so that one file can be read for two purposes.
    """
    options = {option: value for option, value in (given or {}).items() if value is not None}
    while True:
        outcome = _attempt(file, reader, command, options, role)
        if not isinstance(outcome, InputError):
            return outcome
        if not isinstance(outcome, ChoiceNeeded) or outcome.option in options:
            st.error(text.plain(f"{file.name}: {for_page(str(outcome))}"))
            return None
        doubt = outcome.problem
        options[outcome.option] = st.selectbox(
            f"{text.plain(doubt[:1].upper() + doubt[1:])}.",
            outcome.candidates,
            index=None,
            placeholder=f"Choose the {outcome.option.replace('_', ' ')}",
            key=f"{file.file_id}{role} {outcome.option}",
        )
        if options[outcome.option] is None:
            return None


def show_notes(notes: tuple[str, ...]) -> None:
    if notes:
        st.caption("\n".join(f"- {text.plain(for_page(note))}" for note in notes))


def _attempt(
    file: UploadedFile, reader: Callable[..., Read], command: str, options: dict[str, Any], role: str
) -> Read | InputError:
    kept, key = st.session_state.setdefault(f"readings{role}", {}), (file.file_id, *sorted(options.items()))
    if key not in kept:
        if file.size > _LARGE_BYTES:  # a session has room for only one long series
            for old in [
                old for old, outcome in kept.items() if isinstance(outcome, DemandSeries | Forecasts | dict)
            ]:
                del kept[old]
        seconds = file.size * _SECONDS_PER_BYTE[file.getvalue().startswith(b"PK")]
        with Work("Reading the file…", seconds, command).turn(), st.spinner("Reading the file…"):
            try:
                kept[key] = reader(file.getvalue(), **options)
            except InputError as error:
                error.__cause__ = error.__context__ = None
                kept[key] = error.with_traceback(None)  # the frames would keep the whole table alive
        for old in [old for old, outcome in kept.items() if not isinstance(outcome, InputError)][
            :-_MOST_KEPT
        ]:
            del kept[old]
    return kept[key]
