"""Can you beat the operator?"""

from __future__ import annotations

import streamlit as st

from dashboard.state import controls, link, play_link
from dashboard.state.market import Market
from engine.studies.play import why_unplayable

from . import bidding, classroom, moving
from .games import game_of, play_day

_TITLE = "Can you beat the operator?"
_ROUNDS = dict(zip(play_link.ROUNDS, ("Round 1: R-LMP", "2: TLMP", "3: Bidding"), strict=True))


def has_sidebar() -> bool:
    """A class plays the market that it was given."""
    return play_link.plays_sidebar() and not _in_a_class()


def draw(sidebars: Market) -> None:
    market = classroom.opened(sidebars if play_link.plays_sidebar() else play_day())
    if market is None:
        return
    st.title(_TITLE, anchor=False)
    body, foot = st.container(gap="xsmall"), st.container(horizontal=True, vertical_alignment="center")
    with foot:  # first, so that a market that fails still has a way out
        _other_market()
    if reason := why_unplayable(market.case):
        way = "Choose another case there"
        if not why_unplayable(market.case.replace(reserves=None)):
            way += ", or take the reserves away under " + (
                "Your data" if market.base.products else "More settings"
            )
        body.info(f"The sidebar's market cannot be played: {reason}. {way}.")
        return
    with body:
        game = game_of(market)
        controls.view("round", _ROUNDS, lambda chosen: play_link.open_round(int(chosen)))
        if (number := play_link.round_in_view()) == 3:
            bidding.draw_round(game)
        else:
            moving.draw_round(game, number, any_amount=play_link.plays_sidebar())
        if market.one_shot:
            st.caption("Play always rolls the window, though this market is set to one-shot dispatch.")
    with foot:
        classroom.lecturer_button(market)


def _in_a_class() -> bool:
    return "room" in link.current().values


def _other_market() -> None:
    if _in_a_class():
        return
    which, label = play_link.SIDEBAR, "Play another market"
    if play_link.plays_sidebar():
        which, label = play_link.DAY, "Back to the eight-hour day"
    if st.button(label, "play_other", type="tertiary", icon=":material/tune:"):
        play_link.play(which)
        st.rerun()  # the sidebar comes or goes
