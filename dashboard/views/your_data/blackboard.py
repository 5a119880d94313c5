"""A small example typed from nothing: demand and each window's forecast, beside the fleet."""

from __future__ import annotations

import pandas as pd
import streamlit as st

from dashboard.frame.page import PAGES
from dashboard.state import link
from dashboard.state.market import Market
from dashboard.state.mirror import mirror
from dashboard.words import text
from engine import Case, InputError, limits
from engine.case import adjust

from . import desk, table_editor
from .typed_demand import MOST_VALUES, Typed, interval_word, with_typed, written
from .wording import in_column_words

# A case needs a unit and an interval, so this is as empty as one can be.
EMPTY = Case.from_dict(
    {
        "format": 1,
        "window": 2,
        "demand": {"mw": [0]},
        "generators": [{"name": "Generator 1", "cost": 0, "max_mw": 0}],
    }
)
_DEMAND, _FORECASTS, _WINDOW = "typed demand", "typed forecasts", "typed window"
_ONWARD = [("See its prices", "Pricing", {}), ("Make a lesson of it", "Lessons", {"lesson": "write"})]
_MOST_NOTES = 6
_MOST_TABULATED = 24  # intervals


def draw(market: Market) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button("Start from an empty market", icon=":material/draft:", on_click=_empty)
        # Buttons, since a link would carry the case from before the last thing typed.
        for label, page, view in _ONWARD:
            if st.button(label, icon=":material/arrow_forward:", type="tertiary"):
                state = link.current()
                state.forget(lambda key: key in ("own", "answer", "try1", "try2"))
                for key, value in view.items():
                    state.set(key, value)
                st.switch_page(PAGES[page], query_params=state.query())
    _demand(market.case)
    table_editor.draw("generators")
    table_editor.draw("storage")


def _empty() -> None:
    if (current := desk.current()).market.case != EMPTY:
        current.load("the start from an empty market", EMPTY)


def _demand(case: Case) -> None:
    demand, word = case.demand, interval_word(case)
    if len(demand.mw) + sum(map(len, demand.forecasts_mw or ())) > MOST_VALUES:
        st.info(f"This demand has over {MOST_VALUES:,} values, too many to type. Use Demand file.")
        return
    boxes = desk.current().boxes
    typed = boxes.refused.get(desk.demand_of(case)) or boxes.taken.get(desk.demand_of(case))
    shown = typed or (Typed("", "") if demand == EMPTY.demand else written(case))
    values = {_DEMAND: shown.demand, _FORECASTS: shown.forecasts, _WINDOW: case.window}

    def take(_: object) -> None:
        mw, forecasts, window = (st.session_state.get(bound[name]["key"], values[name]) for name in values)
        _take(Typed(mw, forecasts), window)

    bound = {name: mirror(name, value, take) for name, value in values.items()}
    first, second, third = st.columns([2, 2, 3])
    first.text_area(
        f"Demand (MW), {word} by {word}",
        placeholder="Such as 420 590 590, or paste a row or a column",
        height=68,
        **bound[_DEMAND],
    )
    first.number_input(f"Window ({word}s)", 1, limits.MAX_WINDOW, **bound[_WINDOW])
    second.text_area(
        "Forecasts (MW), a line for each window",
        placeholder=f"Each line starts with its own {word}:\n420 600\n590 590\nBlank: no given forecasts",
        height=152,
        **bound[_FORECASTS],
    )
    if case.intervals + case.window <= _MOST_TABULATED:
        third.dataframe(_windows(case), placeholder="", height=180, alt="What each window sees, in MW")
    with st.container():  # always there, so that the tables below keep their place and the focus
        if typed:
            _report(case, typed)
        _randomness(case)


def _windows(case: Case) -> pd.DataFrame:
    mw, word = case.demand.mw, interval_word(case).capitalize()
    rows = {"Demand": dict(enumerate(mw))}
    for start, row in enumerate(case.demand.forecasts_mw or ()):
        rows[f"Window {start + 1}"] = dict(enumerate(row, start))
    return pd.DataFrame.from_dict(rows, orient="index").rename(columns=lambda at: f"{word} {at + 1}")


def _report(case: Case, typed: Typed) -> None:
    try:
        notes = with_typed(case, typed, case.window)[1]
    except InputError as error:
        st.error(
            f"**What is typed here is not in the case yet.** {text.plain(in_column_words(str(error)))}. "
            "Until you mend it, the other pages and the link leave it out, and a reload loses it."
        )
        st.button("Discard this typing", on_click=desk.current().boxes.discard, args=(case,))
    else:
        if notes:
            more = [f"And {len(notes) - _MOST_NOTES} more."] * (len(notes) > _MOST_NOTES)
            st.warning("\n".join(f"- {text.plain(note)}" for note in notes[:_MOST_NOTES] + more))


def _randomness(case: Case) -> None:
    demand = case.demand
    error = demand.forecast_error * (demand.forecasts_mw is None or case.scenarios > 1)
    parts = [f"{text.number(100 * demand.noise)}% of random noise"] * bool(demand.noise)
    parts += [f"a random forecast error of {text.number(100 * error)}%"] * bool(error)
    if parts:
        st.caption(f"This market adds {' and '.join(parts)}. The sidebar changes that.")
    else:
        source = "follow the case's day-ahead forecast" if demand.day_ahead_mw else "are perfect"
        st.caption("Nothing random is added." + f" Forecasts {source}." * (demand.forecasts_mw is None))


def _take(typed: Typed, window: int) -> None:
    current = desk.current()
    market, boxes = current.market, current.boxes
    before = desk.demand_of(market.case)
    try:
        case = with_typed(market.case, typed, window)[0]
    except InputError:
        if typed != Typed("", "") or market.case.demand != EMPTY.demand:
            boxes.refused[before] = typed
        if window != market.case.window:
            current.accept("the new window", adjust.with_window(market.case, window))
            if before in boxes.refused:
                boxes.refused[desk.demand_of(current.market.case)] = boxes.refused.pop(before)
        return
    if desk.demand_of(case) != before and before not in boxes.taken:
        # What came with another demand was not asked for. What a slider has set was.
        inherited = [
            key
            for key in ("noise", "forecast_error")
            if getattr(case.demand, key) == getattr(market.base.demand, key)
        ]
        case = case.replace(demand=case.demand.replace(**dict.fromkeys(inherited, 0)))
    boxes.discard(market.case)
    boxes.taken[desk.demand_of(case)] = typed
    if case != market.case:
        current.accept("the typed demand", case)
