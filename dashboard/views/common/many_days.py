"""What the pages that run many days share."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

import streamlit as st

from dashboard.jobs import budget, defaults
from dashboard.state import controls
from dashboard.state.market import Market
from engine import Case, limits

FORECAST_ERRORS = (0.0, 0.006, 0.02, 0.05, 0.1)


def chosen_days(default: int) -> int:
    choices = {str(days): f"{days:,}" for days in defaults.DAYS}
    return int(controls.choice("days", "Random days", choices, str(default), width=130))


@contextmanager
def offering(case: Case | None = None, note: str = "") -> Iterator[None]:
    """If work within is over budget, its command is for `case`. `note` says what the command leaves out."""
    try:
        yield
    except budget.OverBudget as over:
        over.case, over.note = over.case or case, over.note or note
        raise


def windows_around(case: Case) -> list[int]:
    lengths = (round(share * max(case.window, 4)) for share in (0.25, 0.5, 1, 1.5, 2))
    return sorted({min(length, limits.MAX_WINDOW) for length in lengths})


def note_what_is_left_out(market: Market) -> None:
    demand = market.case.demand
    if market.one_shot:
        st.caption("This page always uses rolling dispatch, though one-shot dispatch is switched on.")
    if not demand.noise and not (demand.forecast_error and demand.forecasts_mw is None):
        st.caption("This case has no demand noise and no random forecast error, so all its days are alike.")
