"""A lesson's market, drawn before the question. It shows no result."""

from __future__ import annotations

import numpy as np
import pandas as pd
import streamlit as st

import charts
from charts import Chart, Series, Style, colours, specs
from charts.clock import Clock
from charts.specs import Spec, layer, quantity
from dashboard.drawing.show import show
from dashboard.state.ranges import first_bid
from dashboard.views.network import layout
from dashboard.views.network.flows import bus_label
from dashboard.words import text
from engine import Case, Generator, Network
from engine.forecasts.random_days import RandomDays

_HEIGHT = 250
_HEADROOM = 1.25  # of the peak demand; capacity above it would only flatten the picture
_MOST_WIRED = 6  # buses that leave room to write out their units
_INK = {"expr": "luminance(background) > 0.4 ? '#262730' : '#f2f3f6'"}


def draw(case: Case) -> None:
    if case.network and len(case.network.buses) <= _MOST_WIRED:
        _wiring(case, case.network)
    else:
        _offers_and_demand(case)
    for battery in case.storage:
        held = f"{text.number(battery.initial_mwh)} of {text.number(battery.max_mwh)} MWh"
        st.progress(
            min(battery.initial_mwh / (battery.max_mwh or 1), 1.0),
            f"**{text.plain(battery.name)}** starts with {held}, and offers "
            f"{text.number(battery.max_discharge_mw)} MW at {text.money(first_bid(battery.discharge_cost))}",
        )


def _offers_and_demand(case: Case) -> None:
    """What each generator can give, cheapest at the bottom, against demand."""
    days, colour, settled = RandomDays(case, [0]), colours.of_units(case), case.intervals
    beyond = np.empty(0) if case.demand.repeat else days.forecast(settled - 1)[0, 1:]
    demand, forecast = np.r_[days.realised[0], beyond], days.forecast(0)[0]
    count = len(demand)
    with_room = {
        name: demand + (1 if name == "up" else -1) * np.resize(product.mw, count)
        for name, product in case.products.items()
    }
    top = _HEADROOM * max(np.max([demand, *with_room.values()]), forecast.max(), 0)
    base, series = np.zeros(count), []
    for unit in sorted(case.generators, key=lambda unit: first_bid(unit.cost)):
        if base.min() < top:
            most = np.minimum(np.resize(unit.available_mw or np.inf, count), unit.max_mw)
            series.append(
                Series(
                    Style(_with_offer(unit), colour[unit.name], "shade"), np.minimum(base + most, top), base
                )
            )
            base = series[-1].values
    series.append(Series(Style("Demand", colours.NEUTRAL), demand))
    for name, mw in with_room.items():
        series.append(Series(Style(f"With {name} reserve", colours.RESERVES[name], "dashed"), mw))
    if case.demand.forecasts_mw and not np.allclose(forecast[:count], demand[: len(forecast)]):
        series.append(Series(Style("First forecast", colours.NEUTRAL, "dashed"), forecast))
    elif case.demand.day_ahead_mw and not case.demand.forecasts_mw:
        ahead = np.resize(case.demand.day_ahead_mw, count)
        series.append(Series(Style("Day-ahead forecast", colours.NEUTRAL, "dashed"), ahead))
    unsettled = range(settled, count) or None
    show(
        charts.timeline(
            "The market",
            "Generators' offers (MW)",
            Clock.of(case),
            series,
            unsettled,
            _HEIGHT,
            count,
        )
    )


def _wiring(case: Case, network: Network) -> None:
    """Each bus as a list of what stands there, and each line with its limit."""
    place = dict(
        zip(network.bus_numbers(), layout.positions(network, range(len(network.buses))), strict=True)
    )
    rows = []
    for line in network.lines:
        limit = "" if line.limit_mw is None else f"{text.number(line.limit_mw)} MW"
        rows.append((*place[line.from_bus], *place[line.to_bus], "", limit))
    for bus in network.buses:
        here = [_with_offer(unit) for unit in case.generators if unit.bus == bus.name]
        here += [unit.name for unit in case.storage if unit.bus == bus.name]
        here += ["Demand"] * bool(np.any(bus.demand_share))
        title = bus_label(bus.name).capitalize() if bus.name.isdecimal() else bus.name
        rows.append((*place[bus.name], *place[bus.name], title, "\n".join(here)))
    frame = pd.DataFrame(rows, columns=["x", "y", "x2", "y2", "bus", "words"])
    show(Chart("The market", _wiring_spec(), frame, _HEIGHT, lambda: frame[["bus", "words"]]))


def _wiring_spec() -> Spec:
    x = quantity("x", axis=None, scale={"domain": [-0.2, 1.2]})
    y = quantity("y", axis=None, scale={"domain": [-0.6, 1.65]})
    middle = {"x": x | {"field": "middle_x"}, "y": y | {"field": "middle_y"}}
    # A bus's words go on the side away from the lines: above it in the upper half, and else below.
    upper = "datum.y > 0.5"
    offset = f"!datum.bus ? 0 : {upper} ? -14 * length(split(datum.words, '\\n')) - 2 : 32"
    words = (
        {"text": {"field": "words"}},
        {"lineBreak": "\n", "lineHeight": 14, "dy": {"expr": offset}, "fontSize": 12},
    )
    name_offset = {"expr": f"{upper} ? -14 * length(split(datum.words, '\\n')) - 17 : 17"}
    halo = {"stroke": {"expr": "background"}, "strokeWidth": 8, "strokeJoin": "round"}
    layers = [
        layer(
            "rule",
            {"x": x, "y": y, "x2": {"field": "x2"}, "y2": {"field": "y2"}},
            color=colours.NEUTRAL,
            size=2,
        ),
        layer("circle", middle, size={"expr": "datum.bus ? 220 : 0"}, color=colours.NEUTRAL, opacity=1),
        layer("text", middle | words[0], **words[1], **halo),
        layer("text", middle | words[0], **words[1], fill=_INK),
        layer(
            "text",
            middle | {"text": {"field": "bus"}},
            dy=name_offset,
            fill=_INK,
            fontSize=13,
            fontWeight="bold",
        ),
    ]
    halves = [{"calculate": f"(datum.{axis} + datum.{axis}2) / 2", "as": f"middle_{axis}"} for axis in "xy"]
    return specs.finished({"data": {"name": specs.DATA}, "transform": halves, "layer": layers})


def _with_offer(unit: Generator) -> str:
    return f"{unit.name}, {text.dollars(first_bid(unit.cost))}"
