"""The day that the Overview, Dispatch, Pricing and Lessons pages show, and its charts."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import streamlit as st

from charts.clock import Clock
from charts.day import unit_to_follow
from dashboard.jobs import budget
from dashboard.jobs.work import Work
from dashboard.state import controls, link
from dashboard.state.market import Market, open_case
from dashboard.state.reading import SUNNY_DAY
from dashboard.words import text
from dashboard.words.glossary import TERMS
from engine import Case, Run, run
from engine.pricing import DEFAULT_SCHEMES, SCHEMES

RIVALS = {name: scheme.label for name, scheme in SCHEMES.items() if name not in DEFAULT_SCHEMES}


def settled_day(market: Market, schemes: Sequence[str] = DEFAULT_SCHEMES) -> Run:
    return run_day(market.case, market.day, market.one_shot, tuple(schemes))


def run_day(case: Case, day: int, one_shot: bool, schemes: tuple[str, ...] = DEFAULT_SCHEMES) -> Run:
    flags = f"--day {day} --schemes {','.join(schemes)}{' --one-shot' * one_shot}"
    command = f"run case.json {flags} --export results.xlsx"
    seconds = budget.estimate(case, 1, schemes, one_shot)
    budget.require(seconds + budget.charting(case), command)  # drawing takes no turn in the queue
    work = Work("Dispatching the day…", seconds, command)
    return work.call(run, case, day, one_shot=one_shot, schemes=schemes)


def has_days(case: Case) -> bool:
    return len(case.calendar_days()) > 1


def with_daily_books(market: Market) -> Run:
    """Its views draw a day at a time, so charting does not count against the budget."""
    case, one_shot = market.case, market.one_shot
    command = f"run case.json --day {market.day}{' --one-shot' * one_shot} --daily --export results.xlsx"
    seconds = budget.estimate(case, 1, DEFAULT_SCHEMES, one_shot) + budget.daily_books(case)
    work = Work("Settling each day…", seconds, command)
    return work.call(run, case, market.day, one_shot=one_shot, daily=True)


def usable_schemes(case: Case) -> tuple[str, ...]:
    plain = case.scenarios == 1 and not case.products
    return tuple(name for name, scheme in SCHEMES.items() if plain or not scheme.one_forecast)


def chosen_schemes(case: Case) -> tuple[str, ...]:
    """R-LMP, TLMP and the rivals that are switched on. Those that cannot price the case are left out."""
    about = "\n\n".join(f"**{label}.** {TERMS[label]}" for label in RIVALS.values())
    options = {"selection_mode": "multi", "help": about, "wrap": True}
    chosen = controls.several("rivals", "Add rival schemes", RIVALS, [], st.pills, **options)
    usable = usable_schemes(case)
    if left_out := [RIVALS[name] for name in chosen if name not in usable]:
        scope, remedy = "one forecast", "set Scenarios to 1 under More settings"
        if case.products:
            scope, remedy = "energy alone", "take the reserves away" + f" and {remedy}" * (case.scenarios > 1)
        st.caption(f"Left out, as defined for {scope}: {', '.join(left_out)}. To compare, {remedy}.")
    return (*DEFAULT_SCHEMES, *(name for name in RIVALS if name in chosen and name in usable))


def chosen_interval(clock: Clock, label: str, default: int = 0, key: str = "interval") -> int:
    """An interval, counted from 0. Links count from 1."""
    if clock.intervals == 1:
        return 0
    times = {str(number): time for number, time in enumerate(clock.times(clock.intervals), 1)}
    return int(controls.choice(key, label, times, str(default + 1), st.select_slider)) - 1


def choose_interval(interval: int) -> None:
    """For a chart's `on_click`: `chosen_interval` follows it."""
    link.current().set("interval", str(interval + 1))


def focus_unit(market: Market, day: Run) -> int:
    """The battery in the sidebar, or else `unit_to_follow`."""
    if market.battery is not None:
        return market.case.unit_names.index(market.battery)
    return unit_to_follow(day)


def unit_choices(case: Case) -> dict[str, str]:
    """Links name a unit by its position, counted from 1."""
    return {str(unit + 1): name for unit, name in enumerate(case.unit_names)}


def chosen_unit(market: Market, day: Run) -> int:
    return (
        int(controls.choice("unit", "Unit", unit_choices(market.case), str(focus_unit(market, day) + 1))) - 1
    )


def show_notices(notices: Sequence[str]) -> None:
    if notices:
        st.warning("  \n".join(map(text.plain, notices)), icon=":material/warning:")


def define_reserve(day: Run) -> None:
    if day.case.products:
        st.caption(f"**Reserve:** {TERMS['Reserve']}")


def explain_surplus(day: Run) -> None:
    """The sunny day's net demand can fall below what the fleet must run."""
    plan, fleet, floor = day.dispatch.binding, day.dispatch.fleet, day.case.price_floor
    if link.current().values.get("demand") != SUNNY_DAY or not plan.surplus.any():
        return
    hours = day.case.hours * np.isclose(plan.energy_price, floor).sum()
    said = (
        f"**The price is {text.price(floor)} for {text.number(hours)} hours**"
        if hours
        else "**Output is spilled**"
    )
    said += ", since this day's solar is netted from demand and cannot be curtailed."
    if ((plan.power[..., fleet.charge] > 0) & (plan.power[..., fleet.discharge] > 0)).any():
        said += " Paid to waste energy, a battery charges and discharges at once."
    words, button = st.columns([3, 1], vertical_alignment="center")
    words.info(said)
    if button.button("See a solar day with curtailment", on_click=open_case, args=("solar-day",)):
        st.rerun()  # the sidebar changes too
