"""Why this price? The day's prices, the chosen interval's merit order, and the same in words."""

from __future__ import annotations

import numpy as np
import streamlit as st

import charts
from charts import reserves
from charts.day import bus_price, faint_prices, net_output, one_interval, own_price, price_series
from charts.merit import merit_chart
from dashboard.drawing import large
from dashboard.drawing.show import show
from dashboard.drawing.side_by_side import side_by_side
from dashboard.state import controls, link
from dashboard.state.market import Market
from dashboard.views.common.day import (
    choose_interval,
    chosen_interval,
    chosen_schemes,
    chosen_unit,
    define_reserve,
    explain_surplus,
    settled_day,
    show_notices,
)
from dashboard.views.common.explain import Explanation
from dashboard.views.common.reference import draw_pin, metric, reference_day
from dashboard.words.glossary import TERMS
from dashboard.words.text import difference
from engine import Run
from engine.pricing import DEFAULT_SCHEMES

_EQUATIONS = r"""
| Who | R-LMP | TLMP |
| --- | --- | --- |
| demand | $\lambda_t$ | $\lambda_t$ |
| generator | $\lambda_t$ | $\lambda_t + \Delta\mu_t - \Delta\mu_{t-1}$ |
| discharging | $\lambda_t$ | $\lambda_t - \phi_t / \xi^D$ |
| charging | $\lambda_t$ | $\lambda_t - \xi^C \phi_t$ |

$\lambda$ is the energy price, $\phi$ the SOC price, $\xi$ an efficiency, and $\Delta\mu_t$ the shadow price
of the ramp from $t$ to $t+1$. All come from the window solved at $t$.
"""
_WITH_A_NETWORK = r"""
On a network a unit's $\lambda_t$ is that of its bus: the energy price plus the congestion part.
"""
_WITH_RESERVES = r"""
A MW of reserve is paid the reserve price $\rho_t$. TLMP pays a battery $\rho_t - \beta_t b / h$, where
$b$ is the MWh that must stand behind a MW, $\beta$ their shadow price, and $h$ the hours in an interval.
This is not in the paper.
"""


def draw(market: Market) -> None:
    if large.is_on():  # one large chart fills the screen's height
        prices, merit = side_by_side("answer", (1, 1), (420, 420))
        words, heights = st.container(), (370, 370)
    else:
        pictures, words = side_by_side("answer", (4, 3), (420, 330))
        prices = merit = pictures.container(gap=None)
        heights = (235, 270) if market.case.network or market.case.products else (205, 300)  # by the legend
    schemes: tuple[str, ...] = DEFAULT_SCHEMES
    if (
        more := controls.expander("Rival schemes, and the equations")
    ).open or "rivals" in link.current().values:
        with more:
            schemes = chosen_schemes(market.case)
            st.markdown(
                _EQUATIONS
                + _WITH_A_NETWORK * bool(market.case.network)
                + _WITH_RESERVES * bool(market.case.products)
            )
    day, before = settled_day(market, schemes), reference_day(market)
    with words:
        with st.container(horizontal=True, gap="medium"):
            unit = chosen_unit(market, day)
            telling = _telling_interval(day, unit)
            interval = chosen_interval(market.clock, "Time (or click the prices)", telling)
        _parts_of_tlmp(day, before, unit, interval)
        st.markdown("\n\n".join(Explanation(day, market.clock, interval).paragraphs(unit)))
        define_reserve(day)
        explain_surplus(day)
        draw_pin(before)
    with prices:
        series, marked = price_series(day, unit) + faint_prices(before, unit), one_interval(interval)
        show(
            charts.timeline(
                "Prices", "Price ($/MWh)", market.clock, series, marked, heights[0], clickable=True
            ),
            choose_interval,
        )
    with merit:
        show(merit_chart(day.dispatch, market.clock, interval, unit, height=heights[1]))
    show_notices(day.notices)


def _telling_interval(day: Run, unit: int) -> int:
    """While the unit trades: where all parts of its TLMP show, or else where they add up to most.

    Reserve comes first: where the unit holds some, at its largest SOC part or else at its highest price.
    """
    awards = reserves.held(day, unit).values()
    uniform, its = (reserves.own_prices(day, unit, scheme).values() for scheme in DEFAULT_SCHEMES)
    for prices in (map(np.subtract, uniform, its), uniform):
        shown = np.round(sum((mw > 0) * price for mw, price in zip(awards, prices, strict=True)), 6)
        if shown.any():
            return int(shown.argmax())
    congestion = bus_price(day, unit) - day.dispatch.binding.energy_price[0]
    own, trades = own_price(day, unit) - bus_price(day, unit), net_output(day)[:, unit] != 0
    both, total = np.round(trades * np.abs([np.minimum(abs(own), abs(congestion)), own + congestion]), 6)
    return int((both if both.any() else total).argmax())


def _parts_of_tlmp(day: Run, before: Run | None, unit: int, interval: int) -> None:
    def energy(run: Run) -> float:
        return float(run.dispatch.binding.energy_price[0, interval])

    def local(run: Run) -> float:
        return float(bus_price(run, unit)[interval])

    def tlmp(run: Run) -> float:
        return float(own_price(run, unit)[interval])

    part, about, side = "Ramping", TERMS["Ramping price"], ""
    if unit >= len(day.case.generators):
        part, about = "SOC part", f"The SOC price, with a minus sign and after losses. {TERMS['SOC price']}"
        side = f"This is for {'charging' if net_output(day)[interval, unit] < 0 else 'discharging'}. "
    with st.container(horizontal=True, gap="xsmall"):
        metric("Energy price", energy, day, before, about=TERMS["Energy price"])
        if day.case.network:
            congestion = "The price at the unit's bus, less the energy price."
            metric(
                "+ Congestion", lambda run: difference(local(run), energy(run)), day, before, about=congestion
            )
        metric(f"+ {part}", lambda run: difference(tlmp(run), local(run)), day, before, about=about)
        metric("= TLMP", tlmp, day, before, about=side + TERMS["TLMP"])
