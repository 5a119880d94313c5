"""Try to game the market: profit against a false bid."""

from __future__ import annotations

import numpy as np
import pandas as pd
import streamlit as st

import charts
from charts import Curve, Style
from charts.many_days import gain_against_bid
from charts.schemes import scheme_style
from dashboard.drawing.show import show
from dashboard.jobs import budget, defaults
from dashboard.jobs.command_lines import list_flag, unit_flag
from dashboard.jobs.work import Work
from dashboard.state import controls
from dashboard.state.controls import Range, round_up
from dashboard.state.market import Market
from dashboard.state.ranges import first_bid
from dashboard.views.common.day import chosen_schemes
from dashboard.views.common.many_days import chosen_days
from dashboard.words import text
from dashboard.words.glossary import TERMS
from engine import Case, bids, limits
from engine.case.adjust import SIDES, battery_named
from engine.errors import exact
from engine.pricing import SCHEMES
from engine.progress import Progress
from engine.studies.bidding import TRUTHFUL

from .six_panels import faces_own_prices

_SIDES = {"discharge": "Discharge offer", "charge": "Charge bid"}
_POINTS_EACH_WAY = 4
_FURTHEST = limits.MAX_PRICE / 10


def draw(market: Market, battery: str) -> None:
    case = market.case
    left, right = st.columns([2, 3], gap="medium", vertical_alignment="bottom")
    with left:
        side = controls.choice("side", "Lie about", _SIDES, "discharge", st.radio, horizontal=True)
        price_maker = controls.switch("maker", "The battery is a price-maker", help=TERMS["Price-maker"])
    truth = first_bid(getattr(battery_named(case, battery), SIDES[side].price))
    usual = min(round_up(max(abs(truth), 2.0) / 4), _FURTHEST)
    reach = _reach(usual, (battery, side, truth))
    with right:
        label = f"Your false bid: \\$/MWh above or below the true {text.money(truth)}"
        shift = controls.slider("false_bid", label, Range(usual / 4, -reach, reach, reach / 40), format="%+g")
    answer = st.container()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        days_slot = st.container(width=130)
        own_prices, schemes = faces_own_prices(disabled=price_maker), chosen_schemes(case)

    with days_slot:
        days = chosen_days(defaults.game_days(case, schemes))
    seconds = (2 * _POINTS_EACH_WAY + 3) * budget.estimate(case, days, schemes)
    facing = " --price-maker" if price_maker else " --own-prices" * own_prices
    command = f"bids case.json --days {days} --shift {exact(abs(shift))} {list_flag('schemes', schemes)}"
    command += f" {unit_flag(battery)}{facing}"
    options = (case, days, battery, side, price_maker, own_prices and not price_maker, schemes)
    grid = tuple(reach * step / _POINTS_EACH_WAY for step in range(-_POINTS_EACH_WAY, _POINTS_EACH_WAY + 1))
    with answer:
        work = Work("Dispatching again for each bid…", seconds, command, 2)
        yours = work.call(_outcomes, (shift,), *options)
        _verdict(yours.set_index("scheme"), price_maker)
        every = pd.concat([work.call(_outcomes, grid, *options), yours]).drop_duplicates(["scheme", "shift"])
        _profit_against_bid(every.sort_values("shift", kind="stable"), schemes, _SIDES[side], truth, shift)


def _reach(usual: float, bid: tuple[object, ...]) -> float:
    """The slider widens to hold a link's bid, such as a lesson's, and stays so while it is dragged."""
    linked = abs(controls.number("false_bid", Range(usual / 4, -_FURTHEST, _FURTHEST, usual / 40)))
    earlier_bid, earlier = st.session_state.get("false_bid_reach", (bid, usual))
    reach = earlier if earlier_bid == bid else usual
    if linked > reach:
        reach = min(round_up(2 * linked), _FURTHEST)
    st.session_state.false_bid_reach = (bid, reach)
    return reach


def _outcomes(
    shifts: tuple[float, ...],
    case: Case,
    days: int,
    battery: str,
    side: str,
    price_maker: bool,
    own_prices: bool,
    schemes: tuple[str, ...],
    progress: Progress,
) -> pd.DataFrame:
    moves = {repr(shift): (side, shift) for shift in shifts}
    found = bids(
        case,
        days,
        unit=battery,
        moves=moves,
        price_maker=price_maker,
        own_prices=own_prices,
        schemes=schemes,
        progress=progress,
    ).frame()
    found = found[found["move"] != TRUTHFUL]
    return found.assign(shift=found["move"].map(float))


def _verdict(yours: pd.DataFrame, price_maker: bool) -> None:
    with st.container(horizontal=True):
        for scheme, row in yours.iterrows():
            about = f"The mean change in daily profit. The best day gains {text.money(row['max'])}."
            st.metric(
                f"Your gain under {SCHEMES[str(scheme)].label}",
                text.money(row["mean"], signed=True),
                help=about,
                border=True,
            )
    pays = [
        SCHEMES[str(scheme)].label
        for scheme, gain in yours["mean"].items()
        if gain > 0 and text.number(gain) != "0"
    ]
    outcome = (
        f"This lie pays under {text.names(pays, 6)}."
        if pays
        else "On average, this bid gains nothing under any scheme shown."
    )
    why = (
        "TLMP pays a marginal battery its own bid, so its guarantee ends where a bid can move the price."
        if price_maker
        else "Prices stay those of the truthful run, and the uplift is worked out from the false bid. A "
        "price-maker can gain under TLMP too."
    )
    st.markdown(f"**{outcome}** {why}")


def _profit_against_bid(
    every: pd.DataFrame, schemes: tuple[str, ...], side: str, truth: float, shift: float
) -> None:
    title, parts = f"{side} ($/MWh)", []
    for scheme in schemes:
        rows, style = every[every["scheme"] == scheme], scheme_style(scheme)
        bid = truth + rows["shift"].to_numpy()
        parts.append(Curve(Style(f"{style.name} market", style.colour), bid, rows["market_profit"]))
        if np.abs(rows["uplift"]).max() > 0:
            parts.append(Curve(Style(f"{style.name} uplift", style.colour, "dashed"), bid, rows["uplift"]))
    left, right = st.columns(2)
    with left:
        st.markdown("**Gain over the true bid.** The dotted rule is yours.")
        gains = every.assign(side=side, bid=truth + every["shift"])
        show(gain_against_bid(gains, title, truth + shift, 250))
    with right:
        st.markdown("**Profit, split** into market profit and uplift")
        show(charts.curves("Profit against bid", title, "$ per day", parts, truth + shift, height=250))
