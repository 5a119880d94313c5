"""What every page does around its content. A link can open any page first, so each stands alone."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress

import streamlit as st
from streamlit.errors import StreamlitPageNotFoundError

from dashboard.drawing import large
from dashboard.jobs import budget
from dashboard.jobs.command_lines import shell_name, unit_flag
from dashboard.jobs.right_of_way import drawing
from dashboard.jobs.work import INSTANT
from dashboard.state import link, play_link, quick_moves
from dashboard.state.market import OWN, Market
from dashboard.state.network_settings import changes_in_words
from dashboard.state.reading import read_market
from dashboard.words import text
from engine import Case, InputError, SolverError

from . import projector
from .browser import rerun_on_reconnecting
from .phone import draw_phone_sliders
from .share import case_download, draw_share
from .sidebar import draw_sidebar

PAGES = {
    "Overview": "streamlit_app.py",
    "Play": "pages/8_Play.py",
    "Dispatch": "pages/1_Dispatch.py",
    "Pricing": "pages/2_Pricing.py",
    "Network": "pages/7_Network.py",
    "Incentives": "pages/3_Incentives.py",
    "Theorem tests": "pages/4_Theorem_tests.py",
    "Lessons": "pages/5_Lessons.py",
    "Your data": "pages/6_Your_data.py",
}
_ONE_DAY_PAGES = ("Overview", "Dispatch", "Pricing", "Network")
_MOST_MESSAGES = 8
_TWO_ROWS_ON_A_PHONE = """@media (max-width: 640px) {
    .st-key-navigation { column-gap: 0 }
    .st-key-navigation a { padding-inline: 0.4rem }
}"""
_CLEAR_OF_THE_EDGE = "[data-testid=stMainBlockContainer] { margin-top: 0.6rem }"  # an iframe has no header


@drawing()
def show_page(
    name: str,
    draw: Callable[[Market], None],
    sidebar: bool | Callable[[], bool] = True,
    sliders: Callable[[Case], bool] = bool,
) -> None:
    """`sliders` tells whether they act on this page with the chosen case. Hidden ones stay in the link."""
    quick_moves.forbid()
    st.set_page_config(f"{name} · TLMP Lab", "🔋", layout="wide")
    rerun_on_reconnecting()
    state = link.read_address_bar()
    projected = projector.read_setting()
    # One element, so that the large type is gone before any chart measures it.
    style = _CLEAR_OF_THE_EDGE * bool(st.context.is_embedded) + projector.STYLE * projected
    st.html(f"<style>{_TWO_ROWS_ON_A_PHONE}{style}</style>")
    try:
        market = read_market()
    except InputError as error:
        state.forget(lambda key: link.is_slider(key) or link.is_pin(key))
        link.write_address_bar(state)
        st.error(f"These settings take the case past a limit, so they were reset. {text.plain(str(error))}")
        st.button("Continue")
        return
    if callable(sidebar):
        sidebar = sidebar()
    if sidebar and not projected:
        draw_sidebar(market, sliders(market.base))
    if (projected or name in _ONE_DAY_PAGES) and sidebar and sliders(market.base):
        draw_phone_sliders(market, projected)
    if name in (*_ONE_DAY_PAGES, "Play") and _is_instant(market):
        quick_moves.allow(lambda: _content(name, market, draw), lambda: _redraw(name, market, draw))
    else:
        _content(name, market, draw)


def _is_instant(market: Market) -> bool:
    return budget.estimate(market.case, 1, one_shot=market.one_shot) < INSTANT


@drawing()
def _redraw(name: str, drawn: Market, draw: Callable[[Market], None]) -> None:
    market = _moved(drawn)
    link.write_address_bar(link.current())  # now, so that the browser takes it in while the day is solved
    _content(name, market, draw)


def _moved(drawn: Market) -> Market:
    """The market after a quick move.

    The whole page runs instead if the sidebar must change, or if a new window may no longer be instant.
    """
    state = link.read_address_bar()
    try:
        market = read_market()
    except InputError:
        st.rerun()
    before, after = ((one.base, one.battery, one.notes, one.case.window) for one in (drawn, market))
    if before != after or state.from_outside:
        st.rerun()
    return market


def _content(name: str, market: Market, draw: Callable[[Market], None]) -> None:
    state = link.current()
    top, messages = (
        st.container(horizontal=True, gap="xsmall", vertical_alignment="center", key="navigation"),
        st.empty(),
    )
    with top:
        query = state.query()
        for label in PAGES:
            page_link(label, query=query)
    with explained_failures(market):
        draw(market)
    link.write_address_bar(state)
    with top:
        draw_share(market, "" if name == "Overview" else name.replace(" ", "_"))
        if large.is_on():
            projector.draw_switch()
    elsewhere = name == "Lessons" or (name == "Play" and not play_link.plays_sidebar())  # on another market
    warnings = [] if elsewhere else [text.plain(warning) for warning in market.warnings]
    if state.ignored:
        items = [f"- {text.plain(item)}" for item in state.ignored[:_MOST_MESSAGES]]
        more = [f"- and {len(state.ignored) - _MOST_MESSAGES} more"] * (len(state.ignored) > _MOST_MESSAGES)
        warnings.append("\n".join(["Parts of this link were ignored:\n", *items, *more]))
    notes = []
    if state.values.get("example") == OWN and "case" not in state.values:
        notes.append("This case is too large for a link, so a reload loses it. Share offers its file.")
    if name != "Network" and not elsewhere and (changes := changes_in_words(market.base, market.case)):
        notes += ["Set on the Network page:", *changes]
    if warnings or notes:
        with messages.container():
            if warnings:
                st.warning("\n\n".join(warnings))
            if notes:
                st.caption(" ".join(notes))


def page_link(
    page: str, label: str | None = None, query: Mapping[str, str] | None = None, **options: str
) -> None:
    """A link to another page that keeps the state, or replaces it by `query`."""
    params = dict(link.current().query() if query is None else query)
    if large.is_on():
        params = link.Link(params | {link.PROJECTOR: "1"}).query()
    if page != "Lessons":
        params.pop("own", None)  # it is long
    if page == "Play":
        params = play_link.way_in(params)
    with suppress(StreamlitPageNotFoundError):  # a page run as a script of its own has no others
        st.page_link(PAGES[page], label=label or page, query_params=params, icon=options.get("icon"))


@contextmanager
def explained_failures(market: Market) -> Iterator[None]:
    try:
        yield
    except budget.OverBudget as over:
        needs = "turned out to need more" if over.seconds is None else f"needs about {over.seconds:,.0f} s"
        st.warning(
            f"One request may use {budget.allowed_seconds():g} s of this server's time, and this one "
            f"{needs}. Ask for less, or save the case and run this on your own machine. A host can raise "
            f"`{budget.VARIABLE}`."
        )
        _offer_command(over.command, over.case or market.case, over.note)
    except (InputError, SolverError) as error:
        st.error(text.plain(str(error)))


def _offer_command(command: str, case: Case, note: str) -> None:
    st.code(f"tlmp-lab {command}", language="bash", wrap_lines=True)
    if note:
        st.caption(note)
    for unit in case.units:
        name = shell_name(unit.name)
        if name != unit.name and unit_flag(unit.name) in command:
            case = case.replace_unit(unit.name, name=name)
            st.caption(text.plain(f"The saved case calls {unit.name} {name}, which any shell can read."))
    case_download(case, "budget_case")
