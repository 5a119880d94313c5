"""The Theorem tests page: can you break them?"""

from __future__ import annotations

import streamlit as st

from dashboard.drawing.side_by_side import wrap_columns
from dashboard.state import controls, link
from dashboard.state.market import Market
from engine import Case

from . import false_bids_pay, no_single_price, second_opinions, tlmp_guarantee
from .evidence import has_a_pair

_VIEWS = {
    "1": ("1 · No single price", no_single_price.draw),
    "2": ("2 · False bids pay", false_bids_pay.draw),
    "3": ("3 · TLMP's guarantee", tlmp_guarantee.draw),
    "solvers": ("Other solvers", second_opinions.solvers),
    "ties": ("Tie rules", second_opinions.ties),
}


def draw(market: Market) -> None:
    st.title("Can you break the theorems?", anchor=False)
    view = controls.view("theorem", {key: label for key, (label, _) in _VIEWS.items()})
    wrap_columns()
    _VIEWS[view][1](market)


def uses_sliders(case: Case) -> bool:
    """No slider can give a case the two batteries that Theorems 1 and 2 need."""
    return link.current().values.get("theorem") in list(_VIEWS)[2:] or has_a_pair(case)
