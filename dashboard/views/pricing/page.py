"""The Pricing page: what is each unit paid, and why?"""

from __future__ import annotations

import streamlit as st

from charts.day import unit_profit_chart
from dashboard.drawing.show import show
from dashboard.state import controls
from dashboard.state.market import Market
from dashboard.views.common import books
from dashboard.views.common.day import chosen_schemes, chosen_unit, has_days, settled_day, show_notices
from dashboard.words import text

from . import regret, uplifts, why

_VIEWS = {"price": "Why this price?", "loc": "Where LOC comes from", "books": "The books"}


def draw(market: Market) -> None:
    st.title("What is each unit paid, and why?", anchor=False)
    views = dict(_VIEWS)
    if market.case.demand.day_ahead_mw:
        views["uplifts"] = "Three uplifts"
    if has_days(market.case):
        views["days"] = "Day by day"
    parts = {"price": why.draw, "loc": regret.draw, "books": _books}
    parts |= {"uplifts": uplifts.draw_uplifts, "days": uplifts.draw_days}
    parts[controls.view("pricing_view", views)](market)


def _books(market: Market) -> None:
    answer, row = st.container(), st.container(horizontal=True, vertical_alignment="bottom", gap="medium")
    unit_slot = row.container(width=220)
    with row:
        schemes = chosen_schemes(market.case)
    day = settled_day(market, schemes)
    with unit_slot:
        unit = chosen_unit(market, day)
    lmp, tlmp = day.books["lmp"], day.books["tlmp"]
    with answer:
        st.markdown(
            f"**{text.plain(market.case.unit_names[unit])} makes {text.money(lmp.profit[0, unit])} under "
            f"R-LMP, of which {text.money(lmp.loc[0, unit])} is uplift, and "
            f"{text.money(tlmp.profit[0, unit])} under TLMP.** Consumers pay "
            f"{text.money(lmp.consumer_payment[0])} and {text.money(tlmp.consumer_payment[0])}."
            + books.reserve_words(day, unit)
        )
        show(unit_profit_chart(day, unit))
        books.make_whole_note(day, unit)
    st.markdown(f"**The whole market** {'over all days, as one' if has_days(market.case) else 'on this day'}")
    books.totals_table(day.totals_frame())
    with st.expander("Every unit's books"):
        books.units_table(day.books_frame())
    show_notices(day.notices)
