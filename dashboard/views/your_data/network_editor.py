"""The way in to a network, the steps that make it a day's market, and its two tables."""

from __future__ import annotations

import streamlit as st

from dashboard.frame.page import page_link
from dashboard.state import link
from dashboard.state.market import Market
from dashboard.words import text
from engine.case import adjust, assemble
from engine.case.case_file import caiso_days

from . import case_upload, desk, table_editor

_USUAL_RAMP = 30.0  # per cent of capacity in an hour


def draw(market: Market) -> None:
    case = market.case
    case_upload.draw("Load a network from a MATPOWER file", ["m"], "network upload")
    if case.network is None:
        st.markdown("Or put this fleet on a bus, and then add buses and lines by hand or from spreadsheets.")
        st.button("Start a network", on_click=_set_bus, args=("Bus 1",))
        return
    st.subheader("Make it a day's market", anchor=False)
    for column, step in zip(st.columns(3, border=True), (_profile, _battery, _ramps), strict=True):
        with column:
            step(market)
    page_link("Network", "See where power is dear", icon=":material/arrow_forward:")
    table_editor.draw("buses")
    table_editor.draw("lines")
    with st.expander("Take the network away"):
        st.markdown("The units and the demand stay.")
        st.button("Remove all buses and lines", on_click=_set_bus, args=(None,))


def _set_bus(bus: str | None) -> None:
    case = desk.current().market.case
    if (case.network is None) != (bus is None):  # else it is the second of two quick clicks
        what = "the new network" if bus else "the removal of the network"
        desk.current().accept(what, assemble.with_one_bus(case, bus))


def _profile(market: Market) -> None:
    case, (date, profile) = market.case, next(iter(caiso_days().items()))
    peak = text.number(assemble.peak_of(case.demand.mw))
    st.markdown(f"**1. Demand:** {text.counted(len(case.demand.mw), 'interval')}, with a peak of {peak} MW.")
    if assemble.peak_of(case.demand.mw):
        mw = [float(f"{value:.7g}") for value in assemble.scaled_to_case(case, profile)]
        in_use = (tuple(mw), 60) == (case.demand.mw, case.interval_minutes)
        if st.button("Use a Californian day", disabled=in_use, wrap=True):
            earlier = -market.clock.first_minute
            desk.change("the Californian day", lambda: adjust.with_demand(case, mw, 60, earlier), 0)
        dropped = " It drops the case's given forecasts." * bool(
            case.demand.forecasts_mw or case.demand.day_ahead_mw
        )
        twice = " It is already net of wind and solar, so this case's own would count twice."
        twice *= any(unit.available_mw for unit in case.generators)
        st.caption(
            f"The Californian day is CAISO's net demand of {date}, scaled to this peak.{twice}{dropped}"
        )
    st.button("Use my own file", on_click=lambda: link.current().set("data_view", "demand"))


def _battery(market: Market) -> None:
    case, usual = market.case, assemble.usual_battery_mw(market.case)
    st.markdown(f"**2. Batteries:** {text.names([unit.name for unit in case.storage]) or 'none yet'}.")
    bus = st.selectbox("At bus", [bus.name for bus in assemble.rows_of(case, "buses")])
    power, energy = st.columns(2)
    mw = power.number_input("MW", 0.0, value=usual, step=1.0, format="%g")
    mwh = energy.number_input("MWh", 0.0, value=assemble.BATTERY_HOURS * usual, step=1.0, format="%g")
    # The key changes with each battery, so that the second of two quick clicks finds no button.
    if st.button("Place a battery", key=f"place battery {len(case.storage)}"):
        desk.change("the new battery", lambda: assemble.with_new_battery(case, bus, mw, mwh))
    st.caption(f"{text.plain(assemble.NEW_BATTERY)} Change it under Fleet.")


def _ramps(market: Market) -> None:
    case = market.case
    limited = adjust.with_ramp_limits(case, 1).generators
    free = sum(old != new for old, new in zip(case.generators, limited, strict=True))
    st.markdown(
        f"**3. Ramps:** {text.counted(free, 'generator') if free else 'no generator'} without a limit."
    )
    if free:
        share = st.number_input(
            "Per cent of capacity in an hour", 0.0, value=_USUAL_RAMP, step=5.0, format="%g"
        )
        if st.button("Give them this limit", wrap=True):
            desk.change("the ramp limits", lambda: adjust.with_ramp_limits(case, share / 100))
