"""Where the Play page meets a class: starting one, joining one, and entering a player's results."""

from __future__ import annotations

import hashlib
import re
import secrets

import streamlit as st

from dashboard.jobs import rooms
from dashboard.jobs.rooms import ROOMS, Refused, Scores
from dashboard.state import controls, link, play_link
from dashboard.state.market import OWN, Market
from dashboard.words import text
from engine.studies.play import SCHEME_OF_ROUND

from . import board
from .games import bidding_of, game_of, play_day

_VISIT = re.compile("[0-9a-f]{12}")
_MOVES = set(link.GAME_KEYS) - {"round"}
_CODE_RULE = f"a class's code is {rooms.CODE_LENGTH} letters and digits, with no 0, O, 1, I or L"


def opened(market: Market) -> Market | None:
    """The market to play, or None if the board was drawn in the game's place."""
    state, code = link.current(), _code_in_link()
    if code is None:
        if "board" in state.values:
            state.reject("board", "it needs the code of a class")
        return market
    played, settings = fingerprint(market), play_link.market_query()
    wanted = ROOMS.settings(code)
    if wanted and not any(_is_of_market(key) or key in _MOVES for key in state.values):
        _open_market(wanted)  # the projected link holds only the code, to be short
        st.rerun()
    try:
        ROOMS.open(code, played, settings)
    except Refused as refusal:
        with st.container():
            _explain(code, played, refusal)
        return None if controls.flag("board", False) else market
    if "board" in state.values and controls.flag("board", False):
        board.draw(code, game_of(market), lambda: ROOMS.open(code, played, settings))
        return None
    with st.container():  # one element whatever it holds, so that the game's buttons keep their place
        visit, scores = _visit(), _scores(market)
        try:
            ROOMS.enter(code, played, settings, visit, scores)
        except Refused as refusal:
            st.warning(f"{refusal} You can play, but your results are not entered.")
        else:
            st.caption(f"You are in class **{code}**. {_entered(scores)}")
    return market


def lecturer_button(market: Market) -> None:
    """At the foot of the page, with the students' way in and out."""
    if "room" in link.current().values:
        if st.button("Leave the class", key="class_leave", type="tertiary", icon=":material/logout:"):
            board.leave()
        return
    if st.button("Join a class", key="class_join", type="tertiary", icon=":material/login:"):
        _join()
    if st.button("Start a class", key="class_start", type="tertiary", icon=":material/groups:"):
        try:
            _start(market)
        except Refused as refusal:
            st.warning(str(refusal))


def fingerprint(market: Market) -> str:
    """Of all that a score depends on."""
    played = f"{market.day} {market.battery} {market.case.model_dump_json(exclude_defaults=True)}"
    return hashlib.sha256(played.encode()).hexdigest()


def _code_in_link() -> str | None:
    state = link.current()
    if "room" not in state.values:
        return None
    code = rooms.as_code(state.values["room"])
    if code is None:
        state.reject("room", _CODE_RULE)
    return code


def _start(market: Market) -> None:
    state, settings = link.current(), play_link.market_query()
    if settings.get("example") == OWN and "case" not in settings:
        raise Refused("A class needs a case that fits in a link, and this one is too large.")
    state.set("room", ROOMS.start(fingerprint(market), settings))
    state.set("board", "1")
    st.rerun()


@st.dialog("Join a class", on_dismiss=st.rerun)
def _join() -> None:
    with st.form("class_form", border=False):
        typed = st.text_input("The code on the board", key="class_code", max_chars=20, autocomplete="off")
        if not st.form_submit_button("Join", key="class_enter", type="primary"):
            return
    code = rooms.as_code(typed)
    if code is None:
        st.warning(f"Check the code: {_CODE_RULE}.")
    elif _settings_of(code) is None:
        st.warning(_unknown(code))
    else:
        link.current().set("room", code)
        st.rerun()


def _settings_of(code: str) -> dict[str, str] | None:
    """The Play page's own day needs no room to remember it."""
    settings = ROOMS.settings(code)
    return {} if settings is None and rooms.is_for(code, fingerprint(play_day())) else settings


def _unknown(code: str) -> str:
    return f"This server has no class {code}. Check the code, or ask your lecturer to reload the board."


def _explain(code: str, played: str, refusal: Refused) -> None:
    """Why the room did not open, and the way on."""
    settings, not_entered = _settings_of(code), "Results here are not entered."
    if rooms.is_for(code, played):
        st.warning(f"{refusal} {not_entered}")
    elif settings is None:
        st.warning(f"{_unknown(code)} {not_entered}")
    else:
        st.warning(f"{refusal} {not_entered}")
        if st.button("Start again on the class's market", key="class_market", type="primary"):
            _open_market(settings)
            st.rerun()
    if controls.flag("board", False) and st.button("Close the board", key="class_close"):
        board.leave()


def _is_of_market(key: str) -> bool:
    return link.is_slider(key) or key in link.CASE_KEYS


def _open_market(settings: dict[str, str]) -> None:
    state = link.current()
    state.forget(lambda key: key in link.GAME_KEYS)
    if settings:
        state.forget(lambda key: _is_of_market(key) or link.is_pin(key))
    for key, value in ({"play": play_link.DAY} | settings).items():
        state.set(key, value)


def _visit() -> str:
    """The session keeps it through Back, and the link through a reload or a restart."""
    state = link.current()
    given = state.values.get("visit", "")
    visit = st.session_state.setdefault("visit", given if _VISIT.fullmatch(given) else secrets.token_hex(6))
    state.values["visit"] = visit
    return visit


def _scores(market: Market) -> Scores:
    """Of every round that the link's moves finish, so that one reload enters them all."""
    game, scores = game_of(market), {}
    for number, scheme in SCHEME_OF_ROUND.items():
        moves, _ = game.read_moves(play_link.moves(number))
        if len(moves) == game.intervals:
            scores[number, scheme] = game.score(moves, scheme)
    bids, _ = game.read_bids(*play_link.bids())
    if len(bids) == game.intervals:
        scores |= {(board.BIDDING, key): profit for key, profit in bidding_of(game, bids).profit.items()}
    return scores


def _entered(scores: Scores) -> str:
    rounds = sorted({str(number) for number, _ in scores})
    if not rounds:
        return "Each round that you finish goes on its board."
    return f"On its board: your round{'s' * (len(rounds) > 1)} {text.names(rounds)}."
