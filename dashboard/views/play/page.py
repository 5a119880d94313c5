"""Can you beat the operator?"""

from __future__ import annotations

import streamlit as st

from dashboard.state import link, play_link
from dashboard.state.market import Market

from . import classroom
from .games import bidding_of, game_of, play_day


def draw(sidebars: Market) -> None:
    market = classroom.opened(sidebars if play_link.plays_sidebar() else play_day())
    if market is None:
        return
    game, number = game_of(market), play_link.round_in_view()
    st.title("Can you beat the operator?", anchor=False)
    if number == 3:
        bids, _ = game.read_bids(*play_link.bids())
        if len(bids) == game.intervals:
            classroom.finished(market, game, number, bidding_of(game, bids).profit)
    else:
        moves, _ = game.read_moves(play_link.moves(number))
        if len(moves) == game.intervals:
            scheme = "lmp" if number == 1 else "tlmp"
            classroom.finished(market, game, number, {scheme: game.score(moves, scheme)})
    classroom.lecturer_button(market)


def has_sidebar() -> bool:
    """A class plays the market that it was given."""
    return play_link.plays_sidebar() and "room" not in link.current().values
