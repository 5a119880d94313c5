"""The sidebar of every page: the widgets that choose the case and write its settings into the link."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import streamlit as st

from charts.many_days import error_name
from dashboard.state import controls, link, ranges, reading, reserve_settings
from dashboard.state.market import OWN, Market, open_case, own_case
from dashboard.state.reading import OWN_DEMAND, SUNNY_DAY
from dashboard.words import text
from dashboard.words.glossary import TERMS
from engine import EXAMPLES, Case, example
from engine.case.case_file import caiso_days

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
_NET_DEMAND = "The dates are California ISO net demand (demand less wind and solar)"
_RESERVE = "Room to move {} that the operator buys in every interval, beside energy."
_MOST_DESCRIBED = 1_000  # characters
MAIN_SLIDERS = "main_sliders"


def draw_sidebar(market: Market, sliders: bool) -> None:
    with st.sidebar.container(gap="xsmall"):
        st.header("TLMP Lab", anchor=False)
        name = _case_choice(market.base)
        if sliders:
            _settings(name, market)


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


def _case_choice(base: Case) -> str:
    cases = {name: example(name) for name in EXAMPLES}
    # Whole days come first, and the small cases to check by hand after them.
    in_order = sorted(cases, key=lambda name: (cases[name].intervals < 24, cases[name].network is not None))
    labels = {name: cases[name].name for name in in_order}
    if own_case() is not None:
        labels[OWN] = "Your own case"
    about = text.plain(base.description[:_MOST_DESCRIBED]) or None
    name: str = controls.choice("example", "Case", labels, EXAMPLES[0], store=open_case, help=about)
    return name


def _settings(example_name: str, market: Market) -> None:
    base, given = market.base, market.given_forecasts
    _demand_choice(base)
    battery = _battery_choice(base)
    allowed = ranges.of_battery(base.storage[battery], base) if base.storage else {}

    def battery_sliders(names: Sequence[str]) -> None:
        for name in names if allowed else ():
            label, about = _BATTERY_LABELS[name]
            controls.slider(link.battery_key(name, battery), label, allowed[name], format="%g", help=about)

    with st.container(key=MAIN_SLIDERS, gap="xsmall"):
        controls.slider("window", "Window (intervals)", ranges.of_window(base), help=TERMS["Window"])
        battery_sliders(link.BATTERY_KEYS[:1])
        about = TERMS["Forecast error"] + " Any error takes the place of the case's given forecasts." * given
        if market.case.demand.day_ahead_mw:
            about += " It is added to the day-ahead forecast's own error, so 0 is not a perfect forecast."
        error_slider(f"{error_name(market.case)} (%)", base, given, "%.1f", help=about)
    battery_sliders(link.BATTERY_KEYS[1:4])
    with (more := controls.expander("More settings")):
        if more.open:
            battery_sliders(link.BATTERY_KEYS[4:])
            _reserve_settings(market)
            _day_settings(example_name, base)
    st.button("Reset the sliders", icon=":material/restart_alt:", on_click=_reset)
    for note in market.notes:
        st.caption(note)


def _demand_choice(base: Case) -> None:
    choices = {OWN_DEMAND: "The case's own"} | {date: _SEASONS[date] for date in caiso_days()}
    about = f"{_NET_DEMAND}, scaled to the fleet."
    if reading.has_weather(base):
        about = f"{_NET_DEMAND}. They are not offered for this case, which has wind or solar of its own."
        in_link = link.current().values.get("demand", OWN_DEMAND)  # it must still open
        choices = {date: choices[date] for date in (OWN_DEMAND, in_link)}
    if controls.choice("demand", "Demand day", choices, OWN_DEMAND, help=about) != OWN_DEMAND:
        about = "Plan on the California ISO's own day-ahead forecast. Pricing then shows *Three uplifts*."
        controls.switch("day_ahead", "Its real forecast", help=about)


def _battery_choice(base: Case) -> int:
    if not base.storage:
        st.caption("This case has no battery.")
    if len(base.storage) < 2:
        return 0
    choices = {str(position + 1): unit.name for position, unit in enumerate(base.storage)}
    return int(controls.choice("battery", "Battery to adjust", choices, "1")) - 1


def _reserve_settings(market: Market) -> None:
    """A market with no reserves shows only the slider that adds some."""
    base, held = market.base, market.case.products
    for key, product in reserve_settings.PRODUCTS.items():
        if product == "up" or held:
            about = _RESERVE.format(product)
            if product in held and isinstance(held[product].mw, tuple):
                about += " This case's differs by interval. The slider sets its peak, and keeps its shape."
            allowed = reserve_settings.mw_range(base, product)
            controls.slider(key, f"Reserve {product} (MW)", allowed, format="%g", help=about)
    if held:
        about = "How soon a unit must be able to move. At one interval, reserve is a ramping product."
        if len({terms.minutes for terms in base.products.values()}) > 1:
            about += " This is the time for reserve up. Moving it sets both."
        allowed = reserve_settings.minutes_range(base, market.case.interval_minutes)
        controls.slider(
            reserve_settings.MINUTES, "Reserve within (minutes)", allowed, format="%g", help=about
        )


def _day_settings(example_name: str, base: Case) -> None:
    controls.slider("scenarios", "Scenarios", ranges.of_scenarios(base), help=TERMS["Scenarios"])
    about = "How far a random day strays from the profile, as a share of mean demand."
    controls.slider(
        "noise", "Demand noise (%)", ranges.of_share(base.demand.noise), format="%.1f", help=about
    )
    about = "Each number is another random day."
    controls.slider("day", "Day number", reading.DAY_NUMBERS, st.number_input, help=about)
    default = example_name in reading.ONE_SHOT_EXAMPLES
    controls.switch("one_shot", "One-shot dispatch", default, help=TERMS["One-shot dispatch"])
