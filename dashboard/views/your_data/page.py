"""The Your data page: a fleet and a demand file in, results out."""

from __future__ import annotations

from functools import partial

import pandas as pd
import streamlit as st

from dashboard.drawing.show import download
from dashboard.frame.share import case_download
from dashboard.jobs import budget
from dashboard.state import controls
from dashboard.state.market import Market
from dashboard.views.common.day import chosen_schemes, has_days, settled_day
from engine import Run
from engine.case.assemble import TABLES, rows_of
from engine.files.sheets.spreadsheets import workbook_bytes

from . import blackboard, case_upload, demand_upload, desk, fleet_editor, network_editor

_VIEWS = {
    "fleet": "Fleet",
    "type": "Type an example",
    "demand": "Demand file",
    "network": "Network",
    "case": "Save or load a case",
    "export": "Export results",
}
_TABLES = {
    "market": "Demand and uniform prices",
    "dispatch": "Dispatch",
    "prices": "TLMP and its parts",
    "availability": "Availability",
    "buses": "Prices by bus",
    "lines": "Flows on lines",
    "reserves": "Reserves",
    "books": "Units' books",
    "totals": "Operator and consumers",
    "day_ahead": "Day-ahead schedule",
    "daily": "Daily books",
}
_SECONDS_PER_ROW = 4e-4  # of a workbook, for each unit and interval


def draw(market: Market) -> None:
    st.title("Run your own market", anchor=False)
    parts = {
        "fleet": fleet_editor.draw,
        "type": blackboard.draw,
        "demand": demand_upload.draw,
        "network": network_editor.draw,
        "case": _case_file,
        "export": _export,
    }
    desk.open_on(market)
    with st.container(horizontal=True, vertical_alignment="center"):
        view = controls.view("data_view", _VIEWS)
        desk.draw_undo()
    desk.draw_warnings(
        {"fleet": TABLES[:2], "type": (*TABLES[:2], "demand"), "network": TABLES[2:]}.get(view, ())
    )
    parts[view](market)


def _case_file(market: Market) -> None:
    st.markdown(
        "A case file holds the fleet, the demand and the rules, with the sliders, the day number and the "
        "one-shot setting as they are now."
    )
    case_download(market.case, "save_case", market.day, market.one_shot)
    case_upload.draw("Load a case file", ["json", "m"], "case upload")


def _export(market: Market) -> None:
    day = settled_day(market, chosen_schemes(market.case))
    st.markdown(f"The dispatch, prices and books of day {market.day}, at full precision.")
    case = market.case
    parts = {name: len(rows_of(case, name)) for name in ("buses", "lines")}
    parts["availability"] = sum(unit.available_mw is not None for unit in case.generators)
    parts["day_ahead"] = len(case.units) * bool(day.day_ahead)
    parts["reserves"] = len(case.products)
    daily = has_days(case)
    with st.container(horizontal=True):
        for name, label in _TABLES.items():
            if parts.get(name, daily or name != "daily"):
                download(name, partial(_table, day, name), label)
    rows = (len(case.units) + sum(parts.values()) / 2) * case.intervals
    flags = f"--day {market.day}{' --one-shot' * market.one_shot}{' --daily' * daily}"
    seconds = _SECONDS_PER_ROW * rows + budget.daily_books(case) * daily
    budget.require(seconds, f"run case.json {flags} --export results.xlsx")
    st.download_button(
        "Everything in one workbook (xlsx)",
        lambda: workbook_bytes((day.with_daily_books() if daily else day).frames()),
        "results.xlsx",
        "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
        on_click="ignore",
        type="primary",
        icon=":material/download:",
    )


def _table(day: Run, name: str) -> pd.DataFrame:
    return day.daily_frame() if name == "daily" else day.frames()[name]
