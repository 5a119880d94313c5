"""What is the best lie? Gain against the shift of one bid, as a price-taker and as a price-maker."""

from __future__ import annotations

import streamlit as st

from charts.lies import gain_against_shift
from dashboard.drawing.show import download_menu, show
from dashboard.jobs import budget, defaults
from dashboard.jobs.command_lines import list_flag, unit_flag
from dashboard.jobs.work import Work
from dashboard.state import controls
from dashboard.state.controls import Range, round_up
from dashboard.state.market import Market
from dashboard.state.ranges import first_bid
from dashboard.views.common.day import chosen_schemes, unit_choices
from dashboard.views.common.many_days import chosen_days
from dashboard.words import text
from engine import limits
from engine.case.adjust import sides_of
from engine.errors import exact
from engine.pricing import SCHEMES
from engine.studies.lies import ROLES, Lies, lies

from .six_panels import faces_own_prices

_SIDES = {"discharge": "Discharge offer", "charge": "Charge bid", "offer": "Offer"}
_MEANING = {"price-taker": "prices stay as they were", "price-maker": "prices follow its lie"}
_EACH_WAY = 4  # shifts
_FURTHEST = limits.MAX_PRICE / 10


def draw(market: Market, battery: str | None) -> None:
    case = market.case
    choices, answer = st.container(horizontal=True, vertical_alignment="bottom"), st.container(gap="xsmall")
    yours, small_print = st.container(horizontal=True, vertical_alignment="center"), st.container()
    schemes = chosen_schemes(case)
    with choices:
        first = str(case.unit_names.index(battery) + 1 if battery else 1)
        unit = case.units[
            int(controls.choice("bidder", "Who lies", unit_choices(case), first, width=170)) - 1
        ]
        sides = {side: _SIDES[side] for side in sides_of(unit)}
        side = next(iter(sides))
        if len(sides) > 1:
            side = controls.choice("side", "About its", sides, side, width=170)
        own_prices, days = faces_own_prices(), chosen_days(defaults.game_days(case, schemes))
    truth = first_bid(getattr(unit, sides_of(unit)[side].price))
    usual = min(round_up(max(abs(truth), 2.0) / 4), _FURTHEST)
    with yours:
        allowed = Range(usual / _EACH_WAY, -_FURTHEST, _FURTHEST, usual / _EACH_WAY)
        label = "Your own shift (\\$/MWh)"
        shift = controls.slider("false_bid", label, allowed, st.number_input, format="%g", width=170)
        role = "price-maker" if controls.switch("maker", "As a price-maker") else "price-taker"

    jobs = _shifts(usual, shift)
    tried = sorted({one for shifts in jobs for one in shifts} - {0})
    command = (
        f"bids case.json --days {days} {unit_flag(unit.name)} --side {side} {list_flag('schemes', schemes)} "
        f"{list_flag('shifts', map(exact, tried))}{' --own-prices' * own_prices}"
    )
    with answer:
        seconds = sum(map(len, jobs)) * budget.estimate(case, days, schemes)
        work = Work("Dispatching again for each bid…", seconds, command, len(jobs))
        options = {"unit": unit.name, "side": side, "own_prices": own_prices, "schemes": schemes}
        parts = [work.call(lies, case, days, shifts, **options) for shifts in jobs]
        found = parts[0].joined(parts[-1])
        work.place.markdown(
            f"**What is the best lie?** {text.plain(unit.name)}'s true {sides[side].lower()} is "
            f"{text.price(truth)}. We tried {len(tried)} shifts, from {text.money(tried[0])} to "
            f"{text.money(tried[-1], signed=True)}."
        )
        drawn = [gain_against_shift(found, one, shift, 220) for one in ROLES]
        for column, one, chart in zip(st.columns(2), ROLES, drawn, strict=True):
            with column.container(gap=None):
                st.markdown(_verdict(found, one))
                show(chart, downloadable=False)
    gains = found.gains
    for row in gains[(gains["role"] == role) & (gains["shift"] == shift)].to_dict("records"):
        about = (
            f"It then earns {text.money(row['market_profit'])} a day in the market and "
            f"{text.money(row['uplift'])} of uplift. Its best day gains {text.money(row['max'])}."
        )
        gain = text.money(row["mean"], signed=True)
        yours.metric(f"Your gain under {SCHEMES[row['scheme']].label}", gain, help=about, width="content")
    with small_print:
        st.caption(
            f"Gains are means over {text.counted(days, 'day')}, at true cost, with any uplift worked out "
            "from the false bid. A ring marks the best shift tried, and the dotted rule is yours: type a "
            "larger one to look further. TLMP pays a marginal battery its own bid, so even a small one can "
            "be a price-maker."
        )
        download_menu("Gain against the shift", lambda: gains, lambda: drawn)


def _shifts(usual: float, own: float) -> list[tuple[float, ...]]:
    """The usual shifts, which stay in the cache, and as a second job the visitor's own and the way to it."""
    steps = [step / _EACH_WAY for step in range(-_EACH_WAY, _EACH_WAY + 1)]
    grid, wide = ([float(f"{reach * step:.12g}") for step in steps] for reach in (usual, own))
    further = [one for one in wide[_EACH_WAY:-1] if abs(one) > usual]
    return [tuple(grid)] if own in grid else [tuple(grid), (0.0, *further, own)]


def _verdict(found: Lies, role: str) -> str:
    lines = [f"**As a {role}**, {_MEANING[role]}"]
    for row in found.best().query("role == @role").to_dict("records"):
        shift, furthest = row["shift"], row["shift"] in found.gains["shift"].agg(["min", "max"]).tolist()
        best = (
            f"**{text.money(row['mean'], signed=True)} a day** at {text.money(shift, signed=True)}"
            f"{', the furthest tried' * furthest}"
        )
        lines.append(f"{SCHEMES[row['scheme']].label}: {best if shift else 'no shift tried pays on average'}")
    return "  \n".join(lines)
