"""Where LOC comes from: the price, the schedule that the unit would choose at it, and the difference."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import streamlit as st

import charts
from charts import Panel, Series, Style, colours, reserves
from charts.clock import Clock
from charts.day import faint, net_output, own_price, soc_series, unit_colour
from charts.schemes import scheme_style
from dashboard.drawing.show import show
from dashboard.drawing.side_by_side import side_by_side
from dashboard.state import controls
from dashboard.state.market import Market
from dashboard.views.common.books import market_profit
from dashboard.views.common.day import chosen_unit, settled_day, show_notices, usable_schemes
from dashboard.views.common.reference import draw_pin, metric, reference_day
from dashboard.words import text
from dashboard.words.glossary import TERMS
from engine import Run
from engine.arrays import Floats
from engine.pricing import DEFAULT_SCHEMES, SCHEMES
from engine.studies.regret import Regret, regret

from . import causes

_MOST_NAMED = 3
_TLMP_AT_GIVEN_PRICES = (
    " TLMP pays each interval just what makes the plan its own best choice. That takes the prices as given: "
    "a unit that moves its own price can still gain from a false bid."
)


def draw(market: Market) -> None:
    pictures, words = side_by_side("answer", (4, 3), (420, 330))
    row = words.container(horizontal=True, gap="medium")
    unit_slot = row.container()
    with row:
        labels = {name: SCHEMES[name].label for name in usable_schemes(market.case)}
        scheme = controls.choice("scheme", "At the prices of", labels, "lmp")
    day = settled_day(market, tuple(dict.fromkeys([*DEFAULT_SCHEMES, scheme])))
    with unit_slot:
        unit = chosen_unit(market, day)
    found, before = regret(day, unit, scheme), reference_day(market) if scheme in DEFAULT_SCHEMES else None

    def loc(run: Run) -> float:
        return float(run.books[scheme].loc[0, unit])

    def followed(run: Run) -> float:
        return market_profit(run.books[scheme], unit)

    def alone(run: Run) -> float:
        return float(run.books[scheme].profit[0, unit])

    with words:
        with st.container(horizontal=True):
            metric("On its own", alone, day, before, about=TERMS["Self-schedule"])
            metric("− Dispatched", followed, day, before, about="Its profit from following dispatch.")
            metric("= LOC", loc, day, before, about=TERMS["LOC"])
        st.markdown(_in_words(day, market.clock, unit, scheme, found))
        if scheme in DEFAULT_SCHEMES:
            draw_pin(before)
    with pictures:
        _charts(day, before, market.clock, unit, scheme, found)
    show_notices(day.notices)
    causes.draw(market, unit)


def _charts(day: Run, before: Run | None, clock: Clock, unit: int, scheme: str, found: Regret) -> None:
    dispatched, price = Style("Dispatch", unit_colour(day, unit)), scheme_style(scheme)
    wished = Style("On its own", colours.NEUTRAL, "dashed")
    schedules = [Series(dispatched, net_output(day)[:, unit]), Series(wished, found.schedule["mw"])]
    dollars = [
        Series(Style("Won on its own", colours.SCHEMES[scheme], "band"), np.maximum(found.gain, 0.0)),
        Series(Style("Given up", colours.OTHERS, "band"), np.minimum(found.gain, 0.0)),
    ]
    prices = [Series(price, own_price(day, unit, scheme))]
    if before:
        prices.append(Series(faint(price), own_price(before, unit, scheme)))
        schedules.append(Series(faint(dispatched), net_output(before)[:, unit]))
    for product, paid in reserves.own_prices(day, unit, scheme).items():
        prices.append(Series(reserves.price_style(product), paid))
    panels = [
        Panel("Price ($/MWh)", prices, 90),
        Panel("Output (MW)", schedules, 90),
        Panel("Gain ($)", dollars, 90),
    ]
    if room := reserves.held_and_wished(day, unit, found.schedule, dispatched, wished):
        panels.insert(2, Panel(reserves.RESERVE_MW, room, 70))
    if (battery := unit - len(day.case.generators)) >= 0:
        storage, soc = day.case.storage[battery], day.dispatch.binding.soc[0, :, battery]
        levels = [
            soc_series(storage, soc, replace(dispatched, kind="level", listed=False)),
            soc_series(
                storage, found.schedule["soc_mwh"], replace(wished, kind="dashed level", listed=False)
            ),
        ]
        panels.append(Panel("SOC (MWh)", levels, 70))
    show(charts.panels("Dispatch and self-schedule", clock, panels))


def _in_words(day: Run, clock: Clock, unit: int, scheme: str, found: Regret) -> str:
    name, label = text.plain(day.case.unit_names[unit]), SCHEMES[scheme].label
    if text.is_zero(loc := day.books[scheme].loc[0, unit]):
        apart = np.abs(found.schedule["mw"] - net_output(day)[:, unit]).max()
        same = text.is_zero(max(apart, reserves.apart_mw(day, unit, found.schedule)))
        lines = "The lines coincide." if same else "The dashed line earns just the same."
        said = f"**At {label}, {name} can do no better than to follow dispatch.** {lines}"
        return said + _TLMP_AT_GIVEN_PRICES * (scheme == "tlmp")
    price, gain = own_price(day, unit, scheme), np.array(text.adding_up(found.gain.tolist()))
    told = day.dispatch.binding.power[0][:, day.dispatch.fleet.legs_of([unit])]
    is_battery = unit >= len(day.case.generators)
    wished = np.column_stack(
        [found.schedule[leg] for leg in (("discharge_mw", "charge_mw") if is_battery else ("mw",))]
    )

    awards, for_room = reserves.held(day, unit), reserves.own_prices(day, unit, scheme)

    def parting(interval: int) -> dict[str, str]:
        """The products of which it would hold another amount, and their keys in a schedule."""
        return {
            product: key
            for product, key in zip(for_room, awards, strict=True)
            if not text.is_zero(found.schedule[key][interval] - awards[key][interval])
        }

    def prices(interval: int) -> str:
        others = ", ".join(f"{text.money(for_room[one][interval])} {one}" for one in parting(interval))
        return text.price(price[interval]) + f" (reserve: {others})" * bool(others)

    def doing(power: Floats, room: dict[str, Floats], interval: int) -> str:
        moves = zip(("discharge", "charge"), map(text.number, power[interval]), strict=False)
        said = " and ".join(f"{verb} {mw} MW" for verb, mw in moves if mw != "0") or "wait"
        if not is_battery:
            said = f"run at {text.number(power[interval, 0])} MW"
        holds = [f"{text.number(room[key][interval])} MW {one}" for one, key in parting(interval).items()]
        return f"{said} and hold {' and '.join(holds)}" if holds else said

    counts = np.array([not text.is_zero(amount) for amount in gain])
    wins, losses = counts & (gain > 0), counts & (gain < 0)
    hours = [
        f"- **{clock.time(interval)}, {text.money(gain[interval], signed=True)}.** At "
        f"{prices(interval)} it would {doing(wished, found.schedule, interval)}, but is told to "
        f"{doing(told, awards, interval)}."
        for interval in np.argsort(-gain, kind="stable")[:_MOST_NAMED].tolist()
        if wins[interval]
    ]
    won = sum(map(text.cents, gain[wins])) or min(loc, gain.max())
    total = f"In all it would win {text.money(won)} in {text.counted(int(wins.sum()), 'interval')}"
    if losses.any():
        total += (
            f". To get there it gives up {text.money(text.difference(won, loc) or gain.min())} in others, "
            f"most of all at {clock.time(int(gain.argmin()))}. The difference"
        )
    else:
        total += ". That"
    opening = f"**At {label}, {name} would rather follow the dashed line.** It regrets these times most:"
    return "\n\n".join([opening, "\n".join(hours), f"{total} is its LOC of {text.money(loc)}."])
