"""The fleet as two tables, and the market's rules."""

from __future__ import annotations

import streamlit as st

from dashboard.state.market import Market
from engine import Case

from . import availability_upload, desk, reserve_editor, table_editor


def draw(market: Market) -> None:
    st.markdown("Edit any cell: every other page follows at once, and so does the link in the address bar.")
    table_editor.draw("generators")
    availability_upload.draw(market)
    table_editor.draw("storage")
    _rules(market)
    reserve_editor.draw(market.case)


def _rules(market: Market) -> None:
    case: Case = market.case
    st.subheader("Market rules", anchor=False)
    with st.form("rules", border=False), st.container(horizontal=True, vertical_alignment="bottom"):
        rules = {
            "price_cap": st.number_input("Price cap ($/MWh)", value=case.price_cap, step=10.0),
            "price_floor": st.number_input("Price floor ($/MWh)", value=case.price_floor, step=10.0),
            "tie_break": st.selectbox(
                "In a tie, storage acts", ["late", "early"], int(case.tie_break == "early")
            ),
        }
        applied = st.form_submit_button("Apply")
    if applied:
        desk.change("the change of the rules", lambda: case.replace(**rules))
