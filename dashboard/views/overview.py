"""The landing page: what should a battery be paid?"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np
import streamlit as st

from charts import reserves
from charts.argument import dispatch_and_choice
from dashboard.drawing import large
from dashboard.drawing.show import show
from dashboard.drawing.side_by_side import side_by_side
from dashboard.frame.page import page_link
from dashboard.state import link, ranges
from dashboard.state.market import Market
from dashboard.words import text
from engine import Run
from engine.pricing import DEFAULT_SCHEMES, SCHEMES
from engine.settlement.books import Books

from .common.books import market_profit
from .common.day import explain_surplus, focus_unit, has_days, settled_day, show_notices
from .common.reference import change, draw_pin, metric, reference_day

_PROBLEM = (
    "A market operator plans a few hours ahead, acts, and plans again. At the usual price, the "
    "**rolling-window locational marginal price (R-LMP)**, a battery can regret following it. "
    "**Temporal LMP (TLMP)** also prices its stored energy, or **state of charge (SOC)**."
)
_CREDIT = (
    "After Chen, Tong and Guo, *Pricing Energy Storage in Real-time Market*. The paper's parameter tables "
    "were not available, so the example fleets are illustrative. Demand data: California ISO. "
    "On a phone, » at the top left has more settings."
)
_POOR_FORECASTS = 5  # per cent


def draw(market: Market) -> None:
    with st.container(
        horizontal=True, vertical_alignment="center", horizontal_alignment="distribute", gap=None
    ):
        st.title("What should a battery be paid?", anchor=False, width="content")
        page_link(
            "Play",
            ":primary[**Run the battery yourself: a five-minute game**]",
            icon=":material/play_circle:",
        )
    if not large.is_on():  # the lecturer says it, and the picture needs the room
        st.markdown(_PROBLEM)
    day, before = settled_day(market), reference_day(market)
    unit = focus_unit(market, day)
    explain_surplus(day)
    picture, figures = side_by_side("answer", (5, 4), (410, 350))
    with picture:
        show(dispatch_and_choice(day, market.clock, unit, before))
        draw_pin(before)
    with figures:
        name = text.plain(market.case.unit_names[unit])
        with st.container(horizontal=True, wrap=False):
            for scheme in DEFAULT_SCHEMES:
                loc = partial(_figure, lambda books: books.loc[0, unit], scheme)
                label = f"{name}'s LOC under {SCHEMES[scheme].label}"
                metric(label, loc, day, before)
        st.markdown(
            "\n\n".join(
                [_regret(day, unit, name), _table(day, before, unit, name), _who_gains(day, unit, name)]
            )
        )
    show_notices(day.notices)
    _things_to_try(market, not text.is_zero(day.books["lmp"].loc[0, unit]))
    st.caption(_CREDIT)


def _figure(pick: Callable[[Books], float], scheme: str, day: Run) -> float:
    return pick(day.books[scheme])


def _regret(day: Run, unit: int, name: str) -> str:
    loc, meaning = day.books["lmp"].loc[0, unit], "**lost opportunity cost (LOC)**"
    if text.is_zero(loc):
        return f"On this day {name} would earn no more by ignoring dispatch: it has no {meaning} at R-LMP."
    said = f"At R-LMP, {name} would have earned {text.money(loc)} more by ignoring dispatch"
    said += ", in energy and reserve together. " if reserves.products_of(day, unit) else ". "
    said += f"**Uplift** repays this {meaning}."
    if text.is_zero(day.books["tlmp"].loc[0, unit]):
        part = "SOC part" if unit >= len(day.case.generators) else "ramping price"
        said += f" At TLMP's prices, with their {part}, following dispatch is its own best plan."
    return said


def _table(day: Run, before: Run | None, unit: int, name: str) -> str:
    rows: dict[str, Callable[[Books], float]] = {
        f"{name}'s market profit": lambda books: market_profit(books, unit),
        f"{name}'s uplift": lambda books: books.loc[0, unit],
        "All units' uplift": lambda books: books.uplift[0],
        "Consumers' bill": lambda books: books.consumer_payment[0],
    }

    def cell(figure: Callable[[Run], float]) -> str:
        moved = change(figure, day, before)
        # The joiner keeps a sign on the line of its amount.
        small = f" :small[:gray[{moved[0]}\u2060{moved[1:]}]]" if moved else ""
        return f"**{text.money(figure(day))}**{small}"

    lines = [
        f"| {'All days, as one' if has_days(day.case) else 'This day'} | :orange[R-LMP] | :blue[TLMP] |",
        "| :-- | --: | --: |",
    ]
    for label, pick in rows.items():
        cells = [cell(partial(_figure, pick, scheme)) for scheme in DEFAULT_SCHEMES]
        lines.append(f"| {' | '.join([label, *cells])} |")
    return "\n".join(lines)


def _who_gains(day: Run, unit: int, name: str) -> str:
    lmp, tlmp = day.books["lmp"], day.books["tlmp"]

    def more_or_less(amount: float) -> str:
        if text.is_zero(amount):
            return "the same"
        return f"{text.money(abs(amount))} {'more' if amount > 0 else 'less'}"

    earned, paid = (
        text.difference(tlmp.profit[0, unit], lmp.profit[0, unit]),
        text.difference(tlmp.consumer_payment[0], lmp.consumer_payment[0]),
    )
    said = f"**Under TLMP, {name} earns {more_or_less(earned)}**, uplift included, "
    said += f"and consumers pay {more_or_less(paid)}."
    if day.case.storage:
        return said
    if text.is_zero(np.abs(day.dispatch.binding.ramp_price).max()):
        return (
            "**With no battery, and no ramping price, R-LMP and TLMP agree.** "
            "Add a battery or a tight ramp limit under Your data."
        )
    if text.is_zero(lmp.loc.max()):
        return f"{said} This case has no battery, and on this day no unit has LOC."
    return f"{said} This case has no battery, so the page follows the unit with the most LOC."


def _things_to_try(market: Market, has_regret: bool) -> None:
    base, case, values = market.base, market.case, link.current().values
    window = int(min(2 * base.window, ranges.of_window(base).high))
    tries: list[tuple[str, str, dict[str, str]]] = []
    if case.products:
        tries.append(("Dispatch", "See who holds the reserve", {"dispatch_view": "day"}))
    if case.demand.day_ahead_mw:
        tries.append(("Pricing", "See what it is paid outside the market", {"pricing_view": "uplifts"}))
    if has_days(case):
        tries.append(("Pricing", "Settle it day by day", {"pricing_view": "days"}))
    if not market.one_shot and case.intervals > 1:
        if case.window < window:
            tries.append(("Overview", f"Let the operator see {window} intervals", {"window": str(window)}))
        if case.demand.forecast_error < _POOR_FORECASTS / 100:
            tries.append(("Overview", "Give it poor forecasts", {"forecast_error": str(_POOR_FORECASTS)}))
    if case.network:
        tries.append(("Network", "See where power is dear", {}))
    if has_regret:
        tries.append(("Pricing", "Find the hours of regret", {"pricing_view": "loc"}))
    tries += [
        ("Pricing", "See why a price is what it is", {"pricing_view": "price"}),
        ("Lessons", "Take a short lesson", {}),
    ]
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.markdown("**Try this:**", width="content")
        for page, label, changes in tries[:3]:
            icon = ":material/tune:" if page == "Overview" else ":material/arrow_forward:"
            page_link(page, label, link.Link(values | changes).query(), icon=icon)
