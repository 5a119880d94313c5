"""A file of what wind or solar can give in each interval: preview it, and put it in the case."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import streamlit as st

from charts import Style, colours
from dashboard.state.market import Market
from dashboard.words import text
from engine import Case, InputError
from engine.files.demand.availability import SHARES, read_availability, with_availability
from engine.files.demand.dating import demand_of, in_zone
from engine.files.demand.pairing import paired
from engine.files.demand.series import DemandSeries

from . import desk
from .series_parts import chosen_days, preview
from .uploads import TABLE_TYPES, read_upload, reading_options, show_notes
from .wording import in_column_words

_MOST_DRAWN = 6


def draw(market: Market) -> None:
    case = market.case
    with st.expander("Wind and solar: take a generator's availability from a file"):
        label = "Its output over the day, in MW or as a fraction of capacity"
        file = st.file_uploader(label, TABLE_TYPES, key="availability upload")
        if file is None:
            return
        with st.container(horizontal=True):
            names, by_column = [unit.name for unit in case.generators], "Each that has a column of its name"
            given: dict[str, Any] = {
                "generator": st.selectbox("For which generator", names, None, placeholder=by_column),
                "unit": st.selectbox(
                    "Unit", [*SHARES, "kW", "MW", "GW"], None, placeholder="Detect", width=150
                ),
            }
        given |= reading_options(file, ("decimal", "date_order", "stamps", "interval_minutes", "encoding"))
        # All that a reading depends on, so that it is kept when another part of the case changes.
        given["sizes"] = (case.interval_minutes, *((unit.name, unit.max_mw) for unit in case.generators))

        def read(content: bytes, sizes: object, **options: Any) -> dict[str, DemandSeries]:
            return read_availability(content, case, **options)

        if found := read_upload(file, read, "run case.json --availability FILE", given):
            _offer(market, found, f"{file.file_id} availability")


def _offer(market: Market, found: dict[str, DemandSeries], key: str) -> None:
    case, first_minute = market.case, market.clock.first_minute
    if case.time_zone:  # so that the days picked are the demand's
        found = {
            name: series if series.utc_offset is None else in_zone(series, case.time_zone)
            for name, series in found.items()
        }
    days = demand_of(case).days()
    usual = len(days) or round(len(case.demand.mw) * case.hours / 24)
    with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        cut = chosen_days(next(iter(found.values())), key, usual, days[0] if days else None)
    try:
        found = {name: paired(cut(series), case, first_minute) for name, series in found.items()}
        changed = with_availability(case, found, first_minute)
    except InputError as error:
        message = in_column_words(str(error))
        st.error(text.plain(f"{message[:1].upper()}{message[1:].removesuffix('.')}."))
    else:
        _use(market, changed, list(found))
    show_notes(next(iter(found.values())).notes)


def _use(market: Market, changed: Case, names: list[str]) -> None:
    if changed == market.case:
        st.success(f"This is now the availability of {text.names(names)}.", icon=":material/check_circle:")
    elif st.button(f"Use it for {text.names(names)}", type="primary"):
        desk.change("the new availability", lambda: changed)
    shown = [unit for unit in changed.generators if unit.name in names][:_MOST_DRAWN]
    colour = colours.of_units(changed, among=[unit.name for unit in shown])
    series = {Style(unit.name, colour[unit.name]): unit.available_mw or () for unit in shown}
    preview(
        "Availability",
        series,
        replace(market.clock, intervals=len(changed.demand.mw)),
    )
