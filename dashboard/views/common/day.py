"""The day that the Overview, Dispatch, Pricing and Lessons pages show, and its charts."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import streamlit as st

import charts
from charts import Panel, Series, Style, colours
from charts.clock import Clock
from dashboard.drawing.show import show
from dashboard.jobs import budget
from dashboard.jobs.work import Work
from dashboard.state import controls, link
from dashboard.state.market import Market, open_case
from dashboard.state.reading import SUNNY_DAY
from dashboard.words import text
from dashboard.words.glossary import TERMS
from engine import Case, Run, Storage, run
from engine.arrays import Floats
from engine.clearing.window import Plan
from engine.pricing import DEFAULT_SCHEMES, SCHEMES

from . import books

_MOST_ARROWS = 100  # more would hide the lines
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


def usable_schemes(case: Case) -> tuple[str, ...]:
    return tuple(name for name, scheme in SCHEMES.items() if case.scenarios == 1 or not scheme.one_forecast)


def chosen_schemes(case: Case) -> tuple[str, ...]:
    """R-LMP, TLMP and the rivals that are switched on. Those that cannot price the case are left out."""
    about = "\n\n".join(f"**{label}.** {TERMS[label]}" for label in RIVALS.values())
    options = {"selection_mode": "multi", "help": about, "wrap": True}
    chosen = controls.several("rivals", "Add rival schemes", RIVALS, [], st.pills, **options)
    usable = usable_schemes(case)
    if left_out := [RIVALS[name] for name in chosen if name not in usable]:
        st.caption(
            f"Left out, as defined for one forecast: {', '.join(left_out)}. "
            "To compare, set Scenarios to 1 under More settings."
        )
    return (*DEFAULT_SCHEMES, *(name for name in RIVALS if name in chosen and name in usable))


def chosen_interval(clock: Clock, label: str, default: int = 0, key: str = "interval") -> int:
    """An interval, counted from 0. Links count from 1."""
    if clock.intervals == 1:
        return 0
    times = {str(interval + 1): clock.time(interval) for interval in range(clock.intervals)}
    return int(controls.choice(key, label, times, str(default + 1), st.select_slider)) - 1


def choose_interval(interval: int) -> None:
    """For a chart's `on_click`: `chosen_interval` follows it."""
    link.current().set("interval", str(interval + 1))


def scheme_style(scheme: str, kind: str = "line") -> Style:
    return Style(SCHEMES[scheme].label, colours.SCHEMES[scheme], kind)


def focus_unit(market: Market, day: Run) -> int:
    """The battery in the sidebar, or else the generator with the most LOC, or with the most revenue."""
    if market.battery is not None:
        return market.case.unit_names.index(market.battery)
    lmp = day.books["lmp"]
    if market.case.network and text.is_zero(lmp.loc.max()):
        return int(lmp.revenue[0].argmax())  # the first unit of a large network seldom runs
    return int(lmp.loc[0].round(6).argmax())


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


def net_output(day: Run, plan: Plan | None = None) -> Floats:
    """MW as [interval, unit]; charging is negative."""
    fleet = day.dispatch.fleet
    return fleet.per_unit((plan or day.dispatch.binding).power[0] * fleet.direction)


def own_price(day: Run, unit: int) -> Floats:
    """The unit's TLMP. A battery's is the charging price while it charges, and else the discharging price."""
    fleet, plan = day.dispatch.fleet, day.dispatch.binding
    prices = plan.leg_prices(fleet)[0]
    if unit < fleet.generator_count:
        return prices[:, unit]
    return np.where(net_output(day)[:, unit] < 0, prices[:, unit + fleet.storage_count], prices[:, unit])


def bus_price(day: Run, unit: int, scheme: str = "lmp") -> Floats:
    """A uniform scheme's price where the unit stands."""
    prices = day.prices[scheme]
    congestion = 0 if prices.congestion is None else prices.congestion[0, :, day.dispatch.fleet.bus[unit]]
    return prices.energy[0] + congestion


def price_series(day: Run, unit: int) -> list[Series]:
    """TLMP as the energy price, plus congestion and the unit's own part, beside the uniform prices."""
    lmp, tlmp, mw = bus_price(day, unit), own_price(day, unit), net_output(day)[:, unit]
    is_battery, blue = unit >= day.dispatch.fleet.generator_count, colours.SCHEMES["tlmp"]
    bus = day.case.units[unit].bus
    name = "R-LMP (energy price)" if bus is None else f"R-LMP at bus {bus}"
    series = [Series(Style(name, colours.SCHEMES["lmp"]), lmp)]
    if is_battery:
        series += [
            Series(Style("TLMP for discharging", blue, "pieces"), np.where(mw < 0, np.nan, tlmp)),
            Series(Style("TLMP for charging", blue, "dashed pieces"), np.where(mw < 0, tlmp, np.nan)),
        ]
    else:
        series.append(Series(scheme_style("tlmp", "pieces"), tlmp))
    series.append(Series(Style("SOC part" if is_battery else "Ramping price", blue, "shade"), tlmp, lmp))
    if bus is not None:
        energy = day.dispatch.binding.energy_price[0]
        series.append(Series(Style("Energy price", colours.NEUTRAL, "dashed"), energy))
        series.append(Series(Style("Congestion part", colours.CONGESTION, "shade"), lmp, energy))
    rivals = [name for name in RIVALS if name in day.prices and day.prices[name].one_per_interval]
    series += [Series(scheme_style(name, "dotted"), bus_price(day, unit, name)) for name in rivals]
    if is_battery and len(mw) <= _MOST_ARROWS:
        colour = unit_colour(day, unit)
        series.append(Series(Style("Discharges", colour, "up"), np.where(mw > 0, tlmp, np.nan)))
        series.append(Series(Style("Charges", colour, "down"), np.where(mw < 0, tlmp, np.nan)))
    return series


def faint_prices(before: Run | None, unit: int) -> list[Series]:
    """The reference's two prices, to stand behind `price_series`."""
    if before is None:
        return []
    prices = {"lmp": bus_price(before, unit), "tlmp": own_price(before, unit)}
    return [Series(faint(scheme_style(scheme)), values) for scheme, values in prices.items()]


def faint(style: Style) -> Style:
    return replace(style, name=f"{style.name} (reference)", listed=False, faint=True)


def price_chart(
    day: Run,
    clock: Clock,
    unit: int,
    marked: int | None = None,
    height: int = 300,
    on_click: Callable[[int], None] | None = None,
) -> None:
    series = price_series(day, unit)
    show(
        charts.timeline(
            "Prices",
            "Price ($/MWh)",
            clock,
            series,
            one_interval(marked),
            height,
            clickable=on_click is not None,
        ),
        on_click,
    )


def unit_colour(day: Run, unit: int, among: Sequence[int] = ()) -> str:
    """`among` are all the units of its chart."""
    names = day.dispatch.fleet.names
    return colours.of_units(day.case, [names[one] for one in dict.fromkeys([*among, unit])])[names[unit]]


def one_interval(interval: int | None) -> range | None:
    return None if interval is None else range(interval, interval + 1)


def soc_series(unit: Storage, soc: Floats, style: Style) -> Series:
    return Series(style, np.r_[unit.initial_mwh, soc])


def soc_panel(
    day: Run, units: Sequence[int], height: int, before: Run | None = None, among: Sequence[int] = ()
) -> Panel:
    """These batteries' SOC. If they are `among` the units of a panel above, that one has the legend."""
    series = []
    for position in units:
        name, battery = day.dispatch.fleet.names[position], position - len(day.case.generators)
        style = Style(name, unit_colour(day, position, among or units), "level", listed=False)
        unit, soc = day.case.storage[battery], day.dispatch.binding.soc[0, :, battery]
        series.append(soc_series(unit, soc, replace(style, listed=not among)))
        limits = (unit.max_mwh, unit.min_mwh) if unit.min_mwh else (unit.max_mwh,)
        for limit, word in zip(limits, ("Maximum", "Minimum"), strict=False):
            series.append(
                Series(replace(style, name=f"{word} of {name}", kind="dotted"), np.full(len(soc), limit))
            )
        if before:
            series.append(
                soc_series(
                    before.case.storage[battery], before.dispatch.binding.soc[0, :, battery], faint(style)
                )
            )
    return Panel("SOC (MWh)", series, height)


def soc_chart(
    day: Run, clock: Clock, batteries: Sequence[int], marked: int | None = None, height: int = 220
) -> None:
    """`batteries` are positions in the case's storage."""
    units = [len(day.case.generators) + battery for battery in batteries]
    show(charts.panels("State of charge", clock, [soc_panel(day, units, height)], one_interval(marked)))


def unit_profit_chart(day: Run, unit: int) -> None:
    books.profit_chart(
        [
            (SCHEMES[scheme].label, scheme, found.revenue[0, unit] - found.cost[0, unit], found.loc[0, unit])
            for scheme, found in day.books.items()
        ]
    )
