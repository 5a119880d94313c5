"""An operator's demand file: preview it, pick days, add its forecasts, scale, and put it in the case."""

from __future__ import annotations

from dataclasses import replace
from functools import cache
from typing import Any

import streamlit as st
from streamlit.runtime.uploaded_file_manager import UploadedFile

from charts import Style, colours
from charts.clock import Clock
from dashboard.state.market import Market
from dashboard.words import text
from engine import Case, Demand, Generator, InputError, limits
from engine.case import adjust, assemble
from engine.files.demand.dating import all_zones, in_zone
from engine.files.demand.day_ahead import forecast_demand
from engine.files.demand.reader import DemandSeries, read_demand
from engine.files.demand.replay import with_dated_demand, with_forecasts
from engine.files.sheets.reading import for_page

from . import desk, forecast_upload
from .series_parts import chosen_days, preview
from .uploads import TABLE_TYPES, read_upload, reading_options, show_notes

_DIGITS = 7  # of a scaled value; more would only lengthen the link
_zones = cache(all_zones)


def draw(market: Market) -> None:
    label = "A demand file as your grid operator exports it, or a sheet of your own"
    file = st.file_uploader(label, TABLE_TYPES, key="demand upload")
    if file is None:
        st.markdown(
            "**The demand in the case now.** A file stays in your session, and no other visitor sees it."
        )
        _preview(market.case.demand, market.clock)
        return
    options = reading_options(file)
    read = _read(file, options)
    if read is None:
        return
    controls = st.container(horizontal=True, vertical_alignment="bottom", gap="medium")
    forecasts = forecast_upload.draw(file, read, options)
    with controls:
        series, problem = _zoned(read, file.file_id)
        series = _resampled(chosen_days(series, file.file_id)(series), file.file_id)
        scaled = _scaled(market.case, series, file.file_id)
    if len(series.mw) > limits.MAX_INTERVALS:
        problem = (
            f"a case holds at most {limits.MAX_INTERVALS:,} intervals. Pick fewer days, or longer intervals"
        )
    staged, notes = None, list[str]()
    if forecasts is not None and not problem:
        try:
            staged, notes = _staged(market.case.window, series, forecasts, scaled)
        except InputError as error:
            problem = str(error)
    demand = staged.demand if staged else Demand.model_construct(mw=tuple(scaled or series.mw))
    st.markdown(
        f"**{text.plain(series.name)}:** {text.counted(len(demand.mw), 'interval')} of "
        f"{series.interval_minutes:g} minutes, from {text.number(min(demand.mw))} to "
        f"{text.number(max(demand.mw))} MW. The window of {text.counted(market.case.window, 'interval')} "
        f"will look {market.case.window * series.interval_minutes:g} minutes ahead."
    )
    clock = Clock(series.first_minute or 0, series.interval_minutes, len(series.mw))
    if problem:
        st.error(text.plain(f"{problem[:1].upper()}{for_page(problem)[1:].removesuffix('.')}."))
    elif staged:
        if series.starts and staged.start is None:
            st.warning("This file's clock changes. Choose its time zone, or the results will have no dates.")
        _offer(market, staged, clock.first_minute)
        clock = Clock.of(staged, clock.first_minute)
    _preview(demand, clock)
    show_notes((*series.notes, *notes))


def _staged(
    window: int, series: DemandSeries, forecasts: forecast_upload.Chosen, scaled: list[float] | None
) -> tuple[Case, list[str]]:
    """In a case of its own, so that it can be shown even if the visitor's fleet cannot take it."""
    generator = Generator(name="Any", cost=0, max_mw=1)
    empty = Case(format=1, window=window, demand=Demand(mw=(0,)), generators=(generator,))
    case, of_dates = with_dated_demand(empty, series)
    case, notes = with_forecasts(case, series, *forecasts)
    if scaled:
        case = adjust.rescaled(case, scaled, lambda mw: float(f"{mw:.{_DIGITS}g}"))
    return case, [*of_dates, *notes]


def _from_files(case: Case) -> tuple[Any, ...]:
    demand = case.demand
    return (
        demand.mw,
        demand.day_ahead_mw,
        demand.forecasts_mw,
        case.interval_minutes,
        case.start,
        case.time_zone,
    )


def _offer(market: Market, staged: Case, first_minute: float) -> None:
    case, demand, new = market.case, market.case.demand, staged.demand
    is_forecast = bool(new.day_ahead_mw or new.forecasts_mw)
    if _from_files(staged) == _from_files(case) and first_minute == market.clock.first_minute:
        noise = f"{text.number(100 * demand.noise)}% of random noise" if demand.noise else "no random noise"
        st.success(
            f"This demand is now in the case{', with its forecast' * is_forecast}, and every page uses it, "
            f"with {noise}. Demand noise, under More settings, changes that."
            + " Pricing now shows three uplifts, and Export results has them too."
            * bool(new.day_ahead_mw),
            icon=":material/check_circle:",
        )
        return
    error = 0.0 if is_forecast else demand.forecast_error
    new = new.replace(forecast_error=error, repeat=demand.repeat and not new.forecasts_mw)

    def changed() -> Case:
        later = first_minute - market.clock.first_minute
        moved = adjust.with_demand(case, new.mw, staged.interval_minutes, later)
        return moved.replace(demand=new, start=staged.start, time_zone=staged.time_zone)

    if st.button(f"Use this demand{' and its forecast' * is_forecast}", type="primary"):
        desk.change("the new demand", changed, first_minute)
    st.caption(
        f"No random noise will be added to it{', and no random error to its forecast' * is_forecast}."
        + f" Forecasts of it err by the sidebar's {text.number(100 * error)}%." * bool(error)
        + " Availability keeps its clock times, and repeats where the new demand goes beyond it."
        * any(unit.available_mw for unit in case.generators)
    )
    for warning in adjust.forecast_warnings(case, staged.replace(demand=new)) if not new.forecasts_mw else ():
        st.warning(f"With this demand: {text.plain(warning[:1].lower() + warning[1:])}")


def _zoned(series: DemandSeries, file_id: str) -> tuple[DemandSeries, str]:
    """On the clock of the chosen zone; or as it was, and why."""
    if not series.starts:
        return series, ""
    unset = "Not stated" if series.utc_offset is None else "As in the file"
    about = "The zone of the file's clock, or the one to show its UTC times in. Type a city to find it."
    zone = st.selectbox(
        "Time zone", _zones(), None, placeholder=unset, key=f"{file_id} zone", help=about, width=230
    )
    try:
        return in_zone(series, zone), ""
    except InputError as error:
        return series, str(error)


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


def _read(file: UploadedFile, options: dict[str, Any]) -> DemandSeries | None:
    command, key, state = "run case.json --demand FILE", f"{file.file_id} series", st.session_state
    place, offered = st.container(), state.setdefault(f"{key} choices", [])
    column = state.get(key) or state.get(f"{key} with forecast")
    series = read_upload(file, read_demand, command, options | {"column": column})
    if series and not offered and f"{file.file_id} column" not in state:
        state[f"{key} with forecast"] = usual = forecast_demand(series)
        offered += dict.fromkeys([usual or series.name, series.name, *series.candidates])
        if usual:
            st.rerun()
    if len(offered) > 1:
        place.selectbox("Series", offered[1:], None, placeholder=f"{offered[0]} (or choose another)", key=key)
    if series and column and not state.get(key):
        why = ", for the file's day-ahead forecast is of that."
        series = replace(series, notes=tuple(note.replace(", as asked.", why) for note in series.notes))
    return series


def _scaled(case: Case, series: DemandSeries, file_id: str) -> list[float] | None:
    if case.network and not assemble.peak_of(case.demand.mw):  # no load of its own to scale to
        return None
    scaled = assemble.scaled_to_case(case, series.mw)
    peak, fitted = assemble.peak_of(series.mw), assemble.peak_of(scaled)
    if case.network:
        label, misfit = "Scale to the network", not fitted / 2 <= peak <= 1.2 * fitted
        about = f"The peak becomes the network's own load, {text.number(fitted)} MW."
    else:
        label, misfit = "Scale to the fleet", not fitted / 10 <= peak <= fitted / adjust.PEAK_SHARE
        about = f"The peak becomes {adjust.PEAK_SHARE:.0%} of the generators' capacity."
    return scaled if st.toggle(label, misfit, key=f"{file_id} scale", help=about) else None


def _preview(demand: Demand, clock: Clock) -> None:
    series = {Style("Demand", colours.NEUTRAL): demand.mw}
    if demand.day_ahead_mw:
        series[Style("Day-ahead forecast", colours.NEUTRAL, "dashed")] = demand.day_ahead_mw
    preview("Demand", series, replace(clock, intervals=len(demand.mw)))
