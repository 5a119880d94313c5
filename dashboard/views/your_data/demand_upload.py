"""An operator's demand file: preview it, pick days, resample, scale, and put it in the case."""

from __future__ import annotations

from collections.abc import Sequence

import streamlit as st
from streamlit.runtime.uploaded_file_manager import UploadedFile

from charts import Style, colours
from charts.clock import Clock
from dashboard.state.market import Market
from dashboard.words import text
from engine import Case, limits
from engine.case import adjust, assemble
from engine.files.demand.reader import DemandSeries, read_demand

from . import desk
from .series_parts import chosen_days, preview
from .uploads import TABLE_TYPES, read_upload, reading_options, show_notes

_DIGITS = 7  # of a scaled value; more would only lengthen the link


def draw(market: Market) -> None:
    label = "A demand file as your grid operator exports it, or a sheet of your own"
    file = st.file_uploader(label, TABLE_TYPES, key="demand upload")
    if file is None:
        st.markdown(
            "**The demand in the case now.** A file stays in your session, and no other visitor sees it."
        )
        clock = Clock(market.clock.first_minute, market.case.interval_minutes, len(market.case.demand.mw))
        _preview(market.case.demand.mw, clock)
        return
    series = _read(file)
    if series is None:
        return
    with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        series = _resampled(chosen_days(series, file.file_id)(series), file.file_id)
        mw = _scaled(market.case, series, file.file_id)
    first_minute = series.first_minute or 0
    st.markdown(
        f"**{text.plain(series.name)}:** {text.counted(len(mw), 'interval')} of {series.interval_minutes:g} "
        f"minutes, from {text.number(min(mw))} to {text.number(max(mw))} MW. The window of "
        f"{text.counted(market.case.window, 'interval')} will look "
        f"{market.case.window * series.interval_minutes:g} minutes ahead."
    )
    if len(mw) > limits.MAX_INTERVALS:
        st.error(
            f"A case holds at most {limits.MAX_INTERVALS:,} intervals. Pick fewer days, or longer intervals."
        )
    else:
        _offer(market, mw, series.interval_minutes, first_minute)
    _preview(mw, Clock(first_minute, series.interval_minutes, len(mw)))
    show_notes(series.notes)


def _offer(market: Market, mw: list[float], minutes: float, first_minute: float) -> None:
    case, demand = market.case, market.case.demand
    if (tuple(mw), minutes, first_minute) == (demand.mw, case.interval_minutes, market.clock.first_minute):
        noise = f"{text.number(100 * demand.noise)}% of random noise" if demand.noise else "no random noise"
        st.success(
            f"This demand is now in the case, and every page uses it, with {noise}. "
            "Demand noise, under More settings, changes that.",
            icon=":material/check_circle:",
        )
        return

    def changed() -> Case:
        quiet = case.replace(demand=demand.replace(noise=0))
        return adjust.with_demand(quiet, mw, minutes, first_minute - market.clock.first_minute)

    if st.button("Use this demand", type="primary"):
        desk.change("the new demand", changed, first_minute)
    st.caption(
        "No random noise will be added to it."
        + f" Forecasts of it err by the sidebar's {text.number(100 * demand.forecast_error)}%."
        * bool(demand.forecast_error)
        + " Availability keeps its clock times, and repeats where the new demand goes beyond it."
        * any(unit.available_mw for unit in case.generators)
    )
    for warning in adjust.forecast_warnings(case, case.replace(demand=demand.replace(forecasts_mw=None))):
        st.warning(f"With this demand: {text.plain(warning[:1].lower() + warning[1:])}")


def _resampled(series: DemandSeries, file_id: str) -> DemandSeries:
    offered = sorted({series.interval_minutes, 5, 15, 30, 60})
    minutes = st.selectbox(
        "Interval",
        offered,
        offered.index(series.interval_minutes),
        lambda minutes: f"{minutes:g} minutes",
        key=f"{file_id} minutes",
        width=150,
    )
    return series.resampled(minutes)


def _read(file: UploadedFile) -> DemandSeries | None:
    given = reading_options(file)
    command, key = "run case.json --demand FILE", f"{file.file_id} series"
    given["column"] = st.session_state.get(key)
    place = st.container()
    series = read_upload(file, read_demand, command, given)
    offered = st.session_state.setdefault(f"{key} choices", [])
    if series and not offered and f"{file.file_id} column" not in st.session_state:
        offered += dict.fromkeys([series.name, *series.candidates])
    if len(offered) > 1:
        place.selectbox("Series", offered[1:], None, placeholder=f"{offered[0]} (or choose another)", key=key)
    return series


def _scaled(case: Case, series: DemandSeries, file_id: str) -> list[float]:
    if case.network and not assemble.peak_of(case.demand.mw):  # no load of its own to scale to
        return list(series.mw)
    scaled = assemble.scaled_to_case(case, series.mw)
    peak, fitted = assemble.peak_of(series.mw), assemble.peak_of(scaled)
    if case.network:
        label, misfit = "Scale to the network", not fitted / 2 <= peak <= 1.2 * fitted
        about = f"The peak becomes the network's own load, {text.number(fitted)} MW."
    else:
        label, misfit = "Scale to the fleet", not fitted / 10 <= peak <= fitted / adjust.PEAK_SHARE
        about = f"The peak becomes {adjust.PEAK_SHARE:.0%} of the generators' capacity."
    if st.toggle(label, misfit, key=f"{file_id} scale", help=about):
        return [float(f"{value:.{_DIGITS}g}") for value in scaled]
    return list(series.mw)


def _preview(mw: Sequence[float], clock: Clock) -> None:
    preview("Demand", {Style("Demand", colours.NEUTRAL): mw}, clock)
