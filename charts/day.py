"""One day's prices, SOC and profit, as a unit sees them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from . import colours, figures, reserves
from .chart import Chart
from .clock import Clock
from .kinds import Panel, Series, bars, panels, timeline
from .schemes import scheme_style, scheme_styles
from .specs import Style

if TYPE_CHECKING:
    from engine import Run, Storage
    from engine.arrays import Floats
    from engine.clearing.window import Plan

_MOST_ARROWS = 100  # more would hide the lines


def unit_to_follow(day: Run) -> int:
    """The first battery, or else the generator with the most LOC, or with the most reserve or revenue."""
    if day.case.storage:
        return len(day.case.generators)
    books = day.books.get("lmp") or next(iter(day.books.values()))
    if day.case.products and figures.is_zero(books.loc.max()):
        further = day.dispatch.binding.further
        earned = (further["reserve_price"][..., None] * further["reserve_mw"])[0].sum(axis=(0, 1))
        return int((earned if earned.any() else further["reserve_mw"][0].sum(axis=(0, 1))).argmax())
    if day.case.network and figures.is_zero(books.loc.max()):
        return int(books.revenue[0].argmax())  # the first unit of a large network seldom runs
    return int(books.loc[0].round(6).argmax())


def net_output(day: Run, plan: Plan | None = None) -> Floats:
    """MW as [interval, unit]; charging is negative."""
    fleet = day.dispatch.fleet
    return fleet.per_unit((plan or day.dispatch.binding).power[0] * fleet.direction)


def own_price(day: Run, unit: int, scheme: str = "tlmp") -> Floats:
    """A battery's is the charging price while it charges, and else the discharging price."""
    fleet, plan = day.dispatch.fleet, day.dispatch.binding
    prices = (plan.leg_prices(fleet) if scheme == "tlmp" else day.prices[scheme].of_legs(fleet))[0]
    if unit < fleet.generator_count:
        return prices[:, unit]
    return np.where(net_output(day)[:, unit] < 0, prices[:, unit + fleet.storage_count], prices[:, unit])


def bus_price(day: Run, unit: int) -> Floats:
    """R-LMP where the unit stands."""
    plan = day.dispatch.binding
    return plan.energy_price[0] + plan.congestion_price[0, :, day.dispatch.fleet.bus[unit]]


def price_series(day: Run, unit: int) -> list[Series]:
    """TLMP as the energy price, plus congestion and the unit's own part, beside the other prices."""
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
    for scheme, style in scheme_styles(day.prices, "dotted").items():
        # A scheme that settles an interval several times has no one price to draw.
        if scheme not in ("lmp", "tlmp") and day.prices[scheme].advisory is None:
            series.append(Series(style, own_price(day, unit, scheme)))
    if is_battery and len(mw) <= _MOST_ARROWS:
        colour = unit_colour(day, unit)
        series.append(Series(Style("Discharges", colour, "up"), np.where(mw > 0, tlmp, np.nan)))
        series.append(Series(Style("Charges", colour, "down"), np.where(mw < 0, tlmp, np.nan)))
    return series + reserves.price_lines(day, unit)


def faint_prices(before: Run | None, unit: int) -> list[Series]:
    """The reference's two prices, to stand behind `price_series`."""
    if before is None:
        return []
    prices = {"lmp": bus_price(before, unit), "tlmp": own_price(before, unit)}
    return [Series(faint(scheme_style(scheme)), values) for scheme, values in prices.items()]


def faint(style: Style) -> Style:
    return replace(style, name=f"{style.name} (reference)", listed=False, faint=True)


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


def price_chart(day: Run, clock: Clock, unit: int, marked: int | None = None, height: int = 300) -> Chart:
    """If an interval is `marked`, a click can choose another."""
    return timeline(
        "Prices",
        "Price ($/MWh)",
        clock,
        price_series(day, unit),
        one_interval(marked),
        height,
        clickable=marked is not None,
    )


def soc_chart(
    day: Run, clock: Clock, batteries: Sequence[int], marked: int | None = None, height: int = 220
) -> Chart:
    """`batteries` are positions in the case's storage."""
    units = [len(day.case.generators) + battery for battery in batteries]
    return panels("State of charge", clock, [soc_panel(day, units, height)], one_interval(marked))


def profit_chart(profits: Sequence[tuple[str, str, float, float]]) -> Chart:
    """One bar for each (label, scheme, market profit, uplift)."""
    styles = scheme_styles((scheme for _, scheme, _, _ in profits), "band")
    earned = [
        (label, replace(styles[scheme], name=f"{styles[scheme].name} market"), market_profit)
        for label, scheme, market_profit, _ in profits
    ]
    paid = [(label, Style("LOC uplift", colours.OTHERS, "band"), uplift) for label, _, _, uplift in profits]
    return bars("Profit and uplift", "Profit ($)", earned + paid)


def unit_profit_chart(day: Run, unit: int) -> Chart:
    return profit_chart(
        [
            (
                scheme_style(scheme).name,
                scheme,
                found.revenue[0, unit] - found.cost[0, unit],
                found.loc[0, unit],
            )
            for scheme, found in day.books.items()
        ]
    )
