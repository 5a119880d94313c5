"""The real forecasts of an uploaded demand: from its own file, from another, or with times of issue."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import streamlit as st
from streamlit.runtime.uploaded_file_manager import UploadedFile

from dashboard.words import text
from engine.files.demand.day_ahead import forecasts_of, read_day_ahead
from engine.files.demand.issued import Forecasts, read_forecasts
from engine.files.demand.series import DemandSeries

from .uploads import TABLE_TYPES, read_upload, reading_options


class Chosen(NamedTuple):
    day_ahead: DemandSeries | None = None
    table: Forecasts | None = None


def draw(file: UploadedFile, demand: DemandSeries, options: dict[str, Any]) -> Chosen | None:
    """None while a file that was asked for cannot be read. `options` are those of the demand's file."""
    offer, own = st.container(), forecasts_of(demand.name, demand.candidates)
    with st.expander("Forecasts from another file"):
        other = st.file_uploader("A day-ahead forecast of this demand", TABLE_TYPES, key="day-ahead upload")
        label = "Forecasts with their times of issue, one to a row, as gridstatus writes them"
        issued = st.file_uploader(label, TABLE_TYPES, key="forecasts upload")
    source = other
    if own and not other:
        named = f", *{text.plain(own[0])}*" * (len(own) == 1)
        about = "The operator then plans with it, and it gives each unit a day-ahead schedule."
        if offer.toggle(f"Use the file's day-ahead forecast{named}", True, f"{file.file_id} ahead", about):
            source = file

    def read(upload: UploadedFile, reader: Callable[..., Any], flag: str) -> Any:
        given = options if upload is file else reading_options(upload, label=f"How {upload.name} is read")
        given = given | {"demand": demand.name, "column": None}
        return read_upload(upload, reader, f"run case.json --demand FILE --{flag} FILE", given, flag)

    chosen = Chosen(
        read(source, read_day_ahead, "day-ahead") if source else None,
        read(issued, read_forecasts, "forecasts") if issued else None,
    )
    return None if (source and not chosen.day_ahead) or (issued and not chosen.table) else chosen
