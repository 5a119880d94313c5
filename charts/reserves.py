"""The room that units hold. Up reserve is drawn above zero, and down reserve below."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from . import colours
from .kinds import Panel, Series
from .specs import INK, Style

if TYPE_CHECKING:
    from engine import Run
    from engine.arrays import Floats
    from engine.clearing.window import Plan
    from engine.system.products import Product

RESERVE_MW = "Reserve (MW)"


def products_of(day: Run, unit: int) -> dict[int, Product]:
    """Those that the unit can hold, by their place among the fleet's."""
    return {number: one for number, one in enumerate(day.dispatch.fleet.products) if one.most_mw[unit] > 0}


def held(day: Run, unit: int) -> dict[str, Floats]:
    """The unit's awards, by the names that a self-schedule gives them."""
    return {
        f"reserve_{product.name}_mw": day.dispatch.binding.further["reserve_mw"][0, :, number, unit]
        for number, product in products_of(day, unit).items()
    }


def apart_mw(day: Run, unit: int, schedule: Mapping[str, Floats]) -> float:
    """The most by which a self-schedule's reserve differs from the awards."""
    return max((float(np.abs(schedule[key] - mw).max()) for key, mw in held(day, unit).items()), default=0.0)


def own_prices(day: Run, unit: int, scheme: str) -> dict[str, Floats]:
    """What the unit is paid for each product that it can hold."""
    plan = day.dispatch.binding
    return {
        product.name: np.broadcast_to(day.prices[scheme].of_reserve(plan), plan.further["reserve_mw"].shape)[
            0, :, number, unit
        ]
        for number, product in products_of(day, unit).items()
    }


def price_style(product: str, kind: str = "line") -> Style:
    return Style(f"{product.capitalize()} reserve", colours.RESERVES[product], kind)


def price_lines(day: Run, unit: int | None = None) -> list[Series]:
    """Each product's price, and the unit's TLMP for it where that is another."""
    plan, series = day.dispatch.binding, []
    for number, product in enumerate(day.dispatch.fleet.products):
        price, style = plan.further["reserve_price"][0, :, number], price_style(product.name)
        series.append(Series(style, price))
        if unit is not None and product.most_mw[unit] > 0:
            own = plan.reserve_prices(day.dispatch.fleet)[0, :, number, unit]
            if (own != price).any():
                series.append(
                    Series(replace(style, name=f"TLMP, {product.name} reserve", kind="dotted"), own)
                )
    return series


def room_around(day: Run, output: Floats, units: slice | list[int], listed: bool = True) -> list[Series]:
    """How far these units stand ready to move from their joint `output`."""
    series = []
    for number, product in enumerate(day.dispatch.fleet.products):
        mw = day.dispatch.binding.further["reserve_mw"][0, :, number][:, units].sum(axis=1)
        kind = "shade" if product.sign > 0 else "dashed"  # a shade would not show on the output below
        style = Style(f"Held as {product.name} reserve", colours.RESERVES[product.name], kind, listed)
        series.append(Series(style, output + product.sign * mw, output))
    return series


def holders_panel(day: Run, plan: Plan, shown: list[int], height: int, start: int = 0) -> Panel:
    """Who holds each requirement. Units not `shown` are grouped."""
    fleet, times = day.dispatch.fleet, start + np.arange(plan.power.shape[1])
    colour, series = colours.of_units(day.case, [fleet.names[unit] for unit in shown]), []
    for number, product in enumerate(fleet.products):
        awards, base = plan.further["reserve_mw"][0, :, number], np.zeros(len(times))
        parts = [
            (Style(fleet.names[unit], colour[fleet.names[unit]], "band"), awards[:, unit]) for unit in shown
        ]
        parts += [
            (Style("Others", colours.OTHERS, "band"), np.delete(awards, shown, axis=1).sum(axis=1)),
            (Style("Shortfall", colours.SHORTAGE, "band"), plan.further["shortfall_mw"][0, :, number]),
        ]
        for style, mw in parts:
            if mw.any():
                series.append(Series(style, base + product.sign * mw, base, start))
                base = series[-1].values
        required = product.sign * np.broadcast_to(product.required(times), times.shape)
        series.append(Series(Style(f"Required {product.name}", INK, "dashed"), required, start=start))
    return Panel(RESERVE_MW, series, height)


def held_and_wished(
    day: Run, unit: int, schedule: Mapping[str, Floats], told: Style, wished: Style
) -> list[Series]:
    """The unit's awards beside its self-schedule's, in the styles of its output, whose legend they share."""
    series = []
    for product, (key, mw) in zip(products_of(day, unit).values(), held(day, unit).items(), strict=True):
        for style, values in ((told, mw), (wished, schedule[key])):
            named = replace(style, name=f"{style.name}, {product.name}", listed=False)
            series.append(Series(named, product.sign * values))
    return series
