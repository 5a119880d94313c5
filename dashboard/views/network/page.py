"""Where is power dear, and why?"""

from __future__ import annotations

from functools import partial
from itertools import cycle

import numpy as np
import streamlit as st

import charts
from charts import Series, Style, colours
from charts.clock import Clock
from charts.day import bus_price, net_output, one_interval, own_price, price_chart
from dashboard.drawing.show import download, show
from dashboard.drawing.side_by_side import side_by_side
from dashboard.frame.page import page_link
from dashboard.state import controls, link, network_settings
from dashboard.state.controls import round_up
from dashboard.state.market import Market, open_case
from dashboard.state.mirror import mirror
from dashboard.state.network_settings import BATTERY_BUS, LINE_LIMIT
from dashboard.words import text
from dashboard.words.glossary import TERMS
from engine import Case, Run, example, limits

from ..common.books import market_profit
from ..common.day import choose_interval, chosen_interval, settled_day, show_notices
from ..common.explain import Explanation
from .flows import Flows, bus_label, explanation
from .map import network_map, tables

EXAMPLE = "wind-behind-a-line"
_MOST_CHARTED = 6  # buses
_BUS_COLOURS = ("#c49a3a", "#1f9fb0", "#9a5fc0", "#6b9a2e", "#d9709f", "#8c7a6b")  # none is a scheme's
_CHANGE_IT = "Change that under Your data."
_RENT = (
    "What demand pays at its buses' prices, less what the units' output is worth at theirs. "
    "The operator collects it because full lines part the prices."
)


def has_network(case: Case) -> bool:
    return case.network is not None


def draw(market: Market) -> None:
    st.title("Where is power dear, and why?", anchor=False)
    if not has_network(market.case):
        market = _example_instead()
    day = settled_day(market)
    flows, sentence = Flows.of(day), st.empty()
    unit = _telling_unit(market, day)
    own_part = np.abs(own_price(day, unit) - bus_price(day, unit)) * (net_output(day)[:, unit] != 0)
    picture, settings = side_by_side("answer", (6, 1), (350, 205))
    with settings, st.container(gap="xsmall"):
        interval = chosen_interval(market.clock, "Time", flows.widest_interval(own_part))
        line = _line_controls(market, flows, interval)
        _battery_control(market, interval, line)
        _undo_button(market)
        _figures(market, day)
    blend = Explanation(day, market.clock, interval).dearest_bus()
    sentence.markdown(explanation(flows, market.clock, interval) + blend)
    with picture, st.container(gap=None):
        network_map(day, interval, line)
    show_notices(day.notices)
    if market.clock.intervals > 1:
        _prices_by_bus(flows, market.clock, interval)
    _three_parts(market, day, unit, interval)
    details = controls.expander("Every bus and line")
    if details.open:
        with details:
            _tables(day, interval)


def _example_instead() -> Market:
    base = example(EXAMPLE)
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.caption(f"Your case has one bus, so this page shows the example “{base.name}”.", width="content")
        st.button(
            "Use it on every page", on_click=_open_example, type="tertiary", icon=":material/arrow_forward:"
        )
    clock = Clock.of(base)
    case = network_settings.with_network_settings(base)
    return Market(base, case, 0, False, base.storage[0].name, clock)


def _open_example() -> None:
    state = link.current()
    kept = {key: state.values.get(key) for key in (LINE_LIMIT, BATTERY_BUS, "line", "interval", "buses")}
    open_case(EXAMPLE)
    for key, value in kept.items():
        state.set(key, value)


def _hold_view(interval: int, line: int | None) -> None:
    """The time and line that the page opens on depend on the result, and must not jump when it changes."""
    choose_interval(interval)
    if line is not None:
        link.current().set("line", str(line + 1))


def _line_controls(market: Market, flows: Flows, interval: int) -> int | None:
    assert market.base.network is not None
    lines = flows.network.lines
    if not lines:
        return None
    choices = {str(number + 1): lines[number].name for number in flows.lines_by_weight()}
    about = "The lines that earn the most rent come first."
    number = int(controls.choice("line", "Line", choices, next(iter(choices)), help=about)) - 1
    line = lines[number]
    ends = [text.plain(bus_label(bus)) for bus in (line.from_bus, line.to_bus)]
    least, most = line.flow_range
    if least > 0 or most < 0:
        (source, sink), mw = (ends, least) if least > 0 else (ends[::-1], -most)
        st.caption(f"It must carry at least {text.number(mw)} MW from {source} to {sink}. {_CHANGE_IT}")
        return number
    own, now = market.base.network.lines[number].limit_mw, lines[number].limit_mw
    ample = 2 * max(map(abs, market.base.demand.mw)) or 100.0
    is_open = own is None or own > ample  # then the slider's top stands for the case's own limit
    top = min(round_up(ample if is_open or not own else 2 * own), limits.MAX_MW)
    default = top if is_open else own
    value = default if now == own else now

    def moved(mw: float) -> None:
        network_settings.store(LINE_LIMIT, number, None if mw == default else mw)
        _hold_view(interval, number)

    about = "The top of the scale is the case's own limit, or none." if is_open else ""
    both_ways = line.reverse_limit_mw is None
    st.slider(
        "Its limit, either way (MW)" if both_ways else f"Its limit towards {ends[1]} (MW)",
        0.0,
        max(top, value or 0.0),
        step=round_up(top / 100),
        format="%g",
        help=about or None,
        **mirror(f"limit of line {number}", value, moved),
    )
    if not both_ways:
        st.caption(f"Towards {ends[0]} its limit is {text.number(-least)} MW. {_CHANGE_IT}")
    return number


def _battery_control(market: Market, interval: int, line: int | None) -> None:
    network, names = market.case.network, [unit.name for unit in market.case.storage]
    if market.battery is None or network is None:
        query = link.current().query() | {"data_view": "network"}
        page_link("Your data", "Add a battery to move", query, icon=":material/arrow_forward:")
        return
    battery = names.index(market.battery)

    def moved(bus: str) -> None:
        is_own = bus == market.base.storage[battery].bus
        network_settings.store(BATTERY_BUS, battery, None if is_own else network.bus_numbers()[bus] + 1)
        _hold_view(interval, line)

    bound = mirror("bus of the battery", market.case.storage[battery].bus, moved)
    st.selectbox(f"Bus of {text.plain(market.battery)}", list(network.bus_numbers()), **bound)


def _undo_button(market: Market) -> None:
    if changes := network_settings.changes_in_words(market.base, market.case):
        undo = partial(link.current().forget, lambda key: key in (LINE_LIMIT, BATTERY_BUS))
        label = f"Undo {text.counted(len(changes), 'change')}"
        st.button(label, on_click=undo, help=" ".join(changes), type="tertiary", icon=":material/undo:")


def _figures(market: Market, day: Run) -> None:
    books, span = (
        day.books["lmp"],
        "over the day" if 1 < market.case.intervals <= 24 / market.case.hours else "in all",
    )
    st.metric(f"Congestion rent {span}", text.money(books.congestion_rent[0]), help=_RENT)
    if market.battery is not None:
        unit = market.case.unit_names.index(market.battery)
        profit = market_profit(books, unit)
        label, about = (
            f"Profit of {text.plain(market.battery)} at R-LMP",
            "At its bus's prices, before any uplift.",
        )
        st.metric(label, text.money(profit), help=about)


def _prices_by_bus(flows: Flows, clock: Clock, interval: int) -> None:
    st.subheader("Prices by bus over the day", anchor=False)
    buses, shown = flows.network.buses, list(range(len(flows.network.buses)))
    series = []
    if len(buses) > _MOST_CHARTED:
        choices = {str(number + 1): bus.name for number, bus in enumerate(buses)}
        mean = flows.price.mean(axis=0)
        default = list(dict.fromkeys(str(number + 1) for number in (mean.argmax(), mean.argmin())))
        chosen = controls.several(
            "buses", "Buses", choices, default, st.multiselect, max_selections=_MOST_CHARTED
        )
        shown = [int(number) - 1 for number in chosen]
        spread = Style("Range of all buses", colours.NEUTRAL, "shade")
        series.append(Series(spread, flows.price.max(axis=1), flows.price.min(axis=1)))
    # Prices often coincide, and then only a broken line lets the one beneath it show.
    for number, colour, kind in zip(shown, _BUS_COLOURS, cycle(("line", "dashed", "dotted"))):
        series.append(Series(Style(bus_label(buses[number].name), colour, kind), flows.price[:, number]))
    st.caption("Prices part when a line is full. Click a time to see it on the map.")
    show(
        charts.timeline(
            "Prices by bus", "R-LMP ($/MWh)", clock, series, one_interval(interval), 260, clickable=True
        ),
        choose_interval,
    )


def _telling_unit(market: Market, day: Run) -> int:
    """The battery in the sidebar, or else the generator with the largest ramping prices."""
    if market.battery is not None:
        return market.case.unit_names.index(market.battery)
    fleet = day.dispatch.fleet
    own_parts = day.prices["tlmp"].of_legs(fleet) - day.prices["lmp"].of_legs(fleet)
    return int(np.abs(own_parts[0]).sum(axis=0).argmax())


def _three_parts(market: Market, day: Run, unit: int, interval: int) -> None:
    case, loc = market.case, day.books["lmp"].loc[0]
    if not case.storage and all(
        unit.ramp_up_mw_per_h is unit.ramp_down_mw_per_h is None for unit in case.generators
    ):
        st.caption("No unit has storage or a ramp limit, so each one's TLMP is the R-LMP at its bus.")
        return
    if market.clock.intervals == 1:
        return
    name, part = text.plain(case.unit_names[unit]), "ramping price" if market.battery is None else "SOC part"
    st.subheader(f"The three parts of the TLMP of {name}", anchor=False)
    st.markdown(
        f"The energy price and the congestion part add up to the R-LMP at "
        f"{text.plain(bus_label(str(case.units[unit].bus)))}, and TLMP adds the {part}. The LOC of {name} is "
        f"{text.money(loc[unit])} under R-LMP and {text.money(day.books['tlmp'].loc[0, unit])} under TLMP.",
        help=TERMS["LOC"],
    )
    show(price_chart(day, market.clock, unit, interval, 280), choose_interval)


def _tables(day: Run, interval: int) -> None:
    for name, now, whole in zip(
        ("Buses", "Lines"), tables(day, interval), (day.bus_frame, day.line_frame), strict=True
    ):
        st.dataframe(now.drop(columns="interval").round(4), hide_index=True)
        download(name, whole, f"{name} in every interval")
