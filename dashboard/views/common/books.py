"""The books of several schemes, as a chart and as tables."""

from __future__ import annotations

import numpy as np
import pandas as pd
import streamlit as st

from charts import reserves
from dashboard.drawing.show import download
from dashboard.words import text
from dashboard.words.glossary import TERMS
from engine import Run
from engine.pricing import SCHEMES
from engine.settlement.books import Books

_TOTALS = {
    "dispatch_cost": ("Dispatch cost ($)", "The bid-in cost of what was dispatched."),
    "uplift": ("Uplift ($)", TERMS["Uplift"]),
    "operator_surplus": ("Operator surplus ($)", TERMS["Operator surplus"]),
    "congestion_rent": ("Congestion rent ($)", TERMS["Congestion rent"]),
    "other_surplus": ("Other surplus ($)", "The operator's surplus, less the congestion rent."),
    "consumer_payment": ("Consumer payment ($)", TERMS["Consumer payment"]),
    "reserve_payment": ("Reserve payment ($)", TERMS["Reserve payment"]),
    "battery_profit": ("Battery profit ($)", "Of all batteries, with their uplift."),
    "price_volatility": ("Price volatility ($/MWh)", TERMS["Price volatility"]),
}
_UNITS = {
    "revenue": ("Revenue ($)", "A battery's is net of what it pays to charge."),
    "cost": ("Cost ($)", "At the unit's own bids."),
    "profit": ("Profit ($)", "Revenue less cost, plus the LOC uplift."),
    "loc": ("LOC uplift ($)", TERMS["LOC"]),
    "make_whole": ("Make-whole ($)", f"{TERMS['Make-whole payment']} It enters no other figure."),
    "day_ahead_uplift": ("Day-ahead uplift ($)", f"{TERMS['Day-ahead uplift']} It enters no other figure."),
    "two_settlement_revenue": ("Two-settlement revenue ($)", TERMS["Two-settlement revenue"]),
}


def market_profit(books: Books, unit: int) -> float:
    """Before uplift, and to the cent that makes the two add up to the unit's profit."""
    return text.difference(books.profit[0, unit], books.loc[0, unit])


def make_whole_note(day: Run, unit: int) -> None:
    lmp, name = day.books["lmp"], text.plain(day.case.unit_names[unit])
    st.markdown(
        f"Under R-LMP, {name} has **{text.money(lmp.loc[0, unit])} of LOC** and a **make-whole payment of "
        f"{text.money(lmp.make_whole[0, unit])}**. Make-whole is the textbook payment: it covers a "
        "loss but not a missed gain, so it can be zero while the regret remains."
    )
    if day.day_ahead:
        both = (text.money(day.books[name].two_settlement_revenue[0, unit]) for name in ("lmp", "tlmp"))
        st.markdown(
            "With its day-ahead schedule paid at day-ahead prices, its **two-settlement revenue** is "
            "{} under R-LMP and {} under TLMP.".format(*both)
        )


def reserve_words(day: Run, unit: int) -> str:
    """Nothing without reserves."""
    if not day.case.products:
        return ""
    said = f" Demand pays {text.money(day.books['lmp'].reserve_payment[0])} for reserve under both."
    if not (awards := reserves.held(day, unit).values()):
        return said
    earned = (
        day.case.hours * sum(map(np.dot, awards, reserves.own_prices(day, unit, scheme).values()))
        for scheme in ("lmp", "tlmp")
    )
    lmp, tlmp = map(text.money, earned)
    name = text.plain(day.case.unit_names[unit])
    return f"{said} Reserve earns {name} {lmp} under R-LMP and {tlmp} under TLMP."


def totals_table(totals: pd.DataFrame) -> None:
    """`totals` has a row for each scheme, like a run's or a study's frame of that name."""
    config = {"scheme": st.column_config.TextColumn("Scheme", pinned=True)}
    if "congestion_rent" in totals:
        totals = totals.assign(other_surplus=totals["operator_surplus"] - totals["congestion_rent"])
    if "tie_break" in totals:
        config["tie_break"] = st.column_config.TextColumn("Tie rule")
    for column, (label, about) in _TOTALS.items():
        if column in totals:
            config[column] = st.column_config.NumberColumn(label, format="%,.2f", help=about)
    if "congestion_rent" in totals:  # its two parts stand in its place, and the download keeps it
        del config["operator_surplus"]
    st.dataframe(
        _labelled(totals[list(config)]), column_config=config, hide_index=True, alt="The books by scheme"
    )
    download("Books by scheme", lambda: totals)


def units_table(books: pd.DataFrame, every_day: pd.DataFrame | None = None) -> None:
    """If `books` are one day's of several, the download has `every_day`."""
    config = {
        "scheme": st.column_config.TextColumn("Scheme"),
        "unit": st.column_config.TextColumn("Unit"),
    } | {
        column: st.column_config.NumberColumn(label, format="%,.2f", help=about)
        for column, (label, about) in _UNITS.items()
        if column in books
    }
    st.dataframe(
        _labelled(books[list(config)]), column_config=config, hide_index=True, alt="The books by unit"
    )
    st.caption("Each figure is rounded alone, so a row's sum can miss a cent. The download has every digit.")
    if every_day is None:
        download("Books by unit", lambda: books)
    else:
        download("Daily books", lambda: every_day, "Every day")


def _labelled(frame: pd.DataFrame) -> pd.DataFrame:
    rounded = frame.round(9)
    numbers = rounded.select_dtypes("number")
    rounded[numbers.columns] = numbers + 0.0  # or a rounding error shows as −0.00
    return rounded.assign(scheme=[SCHEMES[scheme].label for scheme in frame["scheme"]])
