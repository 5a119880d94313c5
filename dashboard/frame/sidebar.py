"""The sidebar of every page: it turns the link into a market."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from charts.clock import Clock
from dashboard.state import controls, link, pin
from dashboard.state.controls import Range
from dashboard.state.market import OWN, Market, open_case, own_case, settle_case_in_link
from dashboard.state.network_settings import with_network_settings
from dashboard.words import text
from dashboard.words.glossary import TERMS
from engine import EXAMPLES, Case, Storage, example, limits
from engine.case import adjust
from engine.case.case_file import caiso_days

from . import ranges

_ONE_SHOT_EXAMPLES = ("ramp-one-shot", "storage-shortage", "three-bus")  # as they were published
SUNNY_DAY = "2025-04-23"
_SEASONS = {
    "2024-09-05": "5 Sep 2024, heat wave",
    "2025-01-15": "15 Jan 2025, winter",
    SUNNY_DAY: "23 Apr 2025, sunny",
}
_BATTERY_LABELS = {
    "max_soc": ("Maximum SOC (MWh)", f"{TERMS['SOC']} This is the most that it can hold."),
    "initial_soc": ("Initial SOC (MWh)", None),
    "charge_eff": ("Charging efficiency (%)", None),
    "discharge_eff": ("Discharging efficiency (%)", None),
    "power": ("Battery power (MW)", "The limit on both charging and discharging."),
    "offer": ("Discharge offer ($/MWh)", "The battery's true cost of discharging, which it bids."),
    "bid": ("Charge bid ($/MWh)", "What charging is truly worth to the battery, which it bids."),
    "end_value": ("End value ($/MWh)", TERMS["End value"]),
}
_OUTSIDE, _FURTHER = link.BATTERY_KEYS[1:4], link.BATTERY_KEYS[4:]
_NET_DEMAND = "The dates are California ISO net demand (demand less wind and solar)"
_COUNTED_TWICE = (
    "Wind and solar count twice here: this California ISO day is already net of them, and the case has "
    "output that follows the weather too. Set Demand day to the case's own."
)
_MOST_DESCRIBED = 1_000  # characters
MAIN_SLIDERS = "main_sliders"


def draw_sidebar(drawn: bool = True, sliders: Callable[[Case], bool] = bool) -> Market:
    """With `drawn` false, the market is only read from the link."""
    settle_case_in_link(link.current())
    with st.sidebar.container(gap="xsmall") if drawn else nullcontext():
        if drawn:
            st.header("TLMP Lab", anchor=False)
        name, base = _case(drawn)
        market = _market(name, base, drawn and sliders(base))
    reference = pin.with_reference(partial(_market, name, base, drawn=False))
    if reference is None or (reference.case, reference.one_shot) == (market.case, market.one_shot):
        return market
    return replace(market, reference=reference)


def _market(name: str, base: Case, drawn: bool) -> Market:
    case, first_minute = _demand_day(base, drawn)
    given = case.demand.forecasts_mw is not None
    warnings = [_COUNTED_TWICE] if case is not base and _has_weather(base) else []
    battery, settings = _battery_choice(base, drawn), defaultdict[int, dict[str, float]](dict)
    error_range = ranges.of_share(base.demand.forecast_error)
    with st.container(key=MAIN_SLIDERS, gap="xsmall") if drawn else nullcontext():
        about = TERMS["Window"]
        window = controls.slider(
            "window", "Window (intervals)", ranges.of_window(base), drawn=drawn, help=about
        )
        _read_batteries(settings, base, battery, ("max_soc",), drawn)
        about = TERMS["Forecast error"] + " Any error takes the place of the case's given forecasts." * given
        error = error_slider("Forecast error (%)", base, given, "%.1f", drawn=drawn, help=about)
    _read_batteries(settings, base, battery, _OUTSIDE, drawn)
    more = controls.expander("More settings") if drawn else nullcontext()
    with more:
        is_open = getattr(more, "open", False)
        _read_batteries(settings, base, battery, _FURTHER, is_open)
        scenarios, noise = _scenarios(base, is_open), _noise(base, is_open)
        day, one_shot = _day_and_dispatch(name, is_open)
    if noise is not None:
        case = case.replace(demand=case.demand.replace(noise=noise))
    if window != case.window:
        case = adjust.with_window(case, window)
    if error != error_range.default:
        case = adjust.with_forecast_error(case, ranges.fraction(error))
    if scenarios != case.scenarios:
        case = adjust.with_scenarios(case, scenarios)
    if not one_shot:
        warnings += adjust.forecast_warnings(base, case)
    case, notes = with_network_settings(case), []
    for position, changes in sorted(settings.items()):
        unit = base.storage[position]
        case = _with_settings(case, unit, changes)
        if (start := case.storage[position].initial_mwh) != changes.get("initial_soc", unit.initial_mwh):
            notes.append(f"{text.plain(unit.name)} starts at its limit of {text.number(start)} MWh.")
    if drawn:
        st.button("Reset the sliders", icon=":material/restart_alt:", on_click=_reset)
        for note in notes:
            st.caption(note)
    battery_name = None if battery is None else base.storage[battery].name
    clock = Clock(first_minute, case.interval_minutes, case.intervals)
    return Market(base, case, day, one_shot, battery_name, clock, tuple(notes), None, tuple(warnings), given)


def error_slider(label: str, base: Case, given: bool, form: str, **options: Any) -> float:
    """Given forecasts have errors of their own, so the slider's resting place then shows no number."""
    allowed = ranges.of_share(base.demand.forecast_error)
    if not given:
        return controls.slider("forecast_error", label, allowed, format=form, **options)

    def named(label: str, low: float, high: float, value: float, step: float, **bound: Any) -> None:
        stops = {round(low + step * number, 10) for number in range(int((high - low) / step) + 1)}
        names = (
            {value: f"{value:.12g}"} | {stop: form % stop for stop in stops} | {allowed.default: "as given"}
        )
        st.select_slider(label, sorted(names), value, format_func=names.get, **bound)

    return controls.slider("forecast_error", label, allowed, named, **options)


def _reset() -> None:
    link.current().hold_view()
    link.current().forget(link.is_slider)


def _case(drawn: bool) -> tuple[str, Case]:
    cases, own = {name: example(name) for name in EXAMPLES}, own_case()
    # Whole days come first, and the small cases to check by hand after them.
    in_order = sorted(cases, key=lambda name: (cases[name].intervals < 24, cases[name].network is not None))
    labels = {name: cases[name].name for name in in_order}
    if own is not None:
        cases[OWN], labels[OWN] = own, "Your own case"
    shown = cases.get(link.current().values.get("example", ""), cases[EXAMPLES[0]])
    about = text.plain(shown.description[:_MOST_DESCRIBED]) or None

    def suffix() -> str:
        """The own case has a widget of its own, so that an echo differs from a choice."""
        return " own" * (link.current().values.get("example") == OWN)

    def choose(new: str) -> None:
        # After an edit or its undoing, a second click can bring the old widget's value back.
        if new != name or suffix() == drawn_as:
            open_case(new)

    drawn_as = suffix()
    name: str = controls.choice(
        "example", "Case", labels, EXAMPLES[0], store=choose, drawn=drawn, suffix=drawn_as, help=about
    )
    return name, cases[name]


def _demand_day(base: Case, drawn: bool) -> tuple[Case, float]:
    choices = {"case": "The case's own"} | {date: _SEASONS[date] for date in caiso_days()}
    about = f"{_NET_DEMAND}, scaled to the fleet."
    if _has_weather(base):
        about = f"{_NET_DEMAND}. They are not offered for this case, which has wind or solar of its own."
        in_link = controls.stored("demand", "case", controls.one_of(list(choices)))  # it must still open
        choices = {date: choices[date] for date in ("case", in_link)}
    date = controls.choice("demand", "Demand day", choices, "case", drawn=drawn, help=about)
    first_minute = controls.number("clock", Range(0.0, 0.0, 1440.0, 1.0))
    if date == "case":
        return base, first_minute
    return adjust.with_demand(base, adjust.scaled_to_fleet(base, caiso_days()[date]), 60), 0


def _has_weather(case: Case) -> bool:
    return any(isinstance(unit.available_mw, tuple) for unit in case.generators)


def _battery_choice(base: Case, drawn: bool) -> int | None:
    if len(base.storage) < 2:
        if drawn and not base.storage:
            st.caption("This case has no battery.")
        return 0 if base.storage else None
    choices = {str(position + 1): unit.name for position, unit in enumerate(base.storage)}
    return int(controls.choice("battery", "Battery to adjust", choices, "1", drawn=drawn)) - 1


def _read_batteries(
    settings: dict[int, dict[str, float]], base: Case, chosen: int | None, names: tuple[str, ...], drawn: bool
) -> None:
    """Note what differs from the case, by battery. Only the chosen one has sliders, but all keep theirs."""
    state, wanted = link.current(), set()
    for key in list(state.values):
        name, _, number = key.partition(".")
        if name in names:
            if number != "1" and int(number or 1) <= len(base.storage):
                wanted.add(int(number or 1) - 1)
            else:
                state.reject(key, "the case has no such battery")
    for position in sorted(wanted if chosen is None else wanted | {chosen}):
        allowed = ranges.of_battery(base.storage[position], base)
        for name in names:
            key, (label, about) = link.battery_key(name, position), _BATTERY_LABELS[name]
            shown = drawn and position == chosen
            value = controls.slider(key, label, allowed[name], drawn=shown, format="%g", help=about)
            if value != allowed[name].default:
                settings[position][name] = value


def _with_settings(case: Case, unit: Storage, changes: dict[str, float]) -> Case:
    fields = {}
    # A case may start outside its limits, and keeps that start until an SOC slider is moved.
    if "max_soc" in changes or "initial_soc" in changes:
        most, wanted = changes.get("max_soc", unit.max_mwh), changes.get("initial_soc", unit.initial_mwh)
        least = min(unit.min_mwh, most)
        fields = {"max_mwh": most, "min_mwh": least, "initial_mwh": min(max(wanted, least), most)}
    for name, field in (("charge_eff", "charge_efficiency"), ("discharge_eff", "discharge_efficiency")):
        if name in changes:
            fields[field] = ranges.fraction(changes[name])
    case = adjust.with_battery(case, unit.name, **fields)
    if "end_value" in changes:
        case = adjust.with_end_value(case, unit.name, changes["end_value"])
    if "power" in changes:
        case = adjust.with_power(case, unit.name, changes["power"])
    for name, side, bid in (
        ("offer", "discharge", unit.discharge_cost),
        ("bid", "charge", unit.charge_value),
    ):
        if name in changes:
            case = adjust.with_bid_shift(case, unit.name, side, changes[name] - ranges.first_bid(bid))
    return case


def _scenarios(base: Case, drawn: bool) -> int:
    allowed, about = ranges.of_scenarios(base), TERMS["Scenarios"]
    return int(controls.slider("scenarios", "Scenarios", allowed, drawn=drawn, help=about))


def _noise(base: Case, drawn: bool) -> float | None:
    """None for the case's own."""
    allowed = ranges.of_share(base.demand.noise)
    about = "How far a random day strays from the profile, as a share of mean demand."
    noise = controls.slider("noise", "Demand noise (%)", allowed, drawn=drawn, format="%.1f", help=about)
    return None if noise == allowed.default else ranges.fraction(noise)


def _day_and_dispatch(example_name: str, drawn: bool) -> tuple[int, bool]:
    days, about = Range(0, 0, limits.MAX_DAYS, 1), "Each number is another random day."
    day = controls.slider("day", "Day number", days, st.number_input, drawn, help=about)
    default, about = example_name in _ONE_SHOT_EXAMPLES, TERMS["One-shot dispatch"]
    return int(day), controls.switch("one_shot", "One-shot dispatch", default, drawn, help=about)
