"""Round 3: the player bids, the market clears again, and the battery obeys."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial

import numpy as np
import pandas as pd
import streamlit as st

from dashboard.drawing.show import download
from dashboard.frame.page import page_link
from dashboard.jobs.budget import OverBudget
from dashboard.state import play_link
from dashboard.state.controls import round_up
from engine import limits
from engine.studies.play import Bid, Bidding, Game, bids_text

from . import parts, strip, verdicts
from .games import all_day_offers, bidding_of
from .strip import whole_dollars

_TASK = (
    "Now you must obey, but **you name your prices**, and the market clears again. You sell when power is "
    "worth more than your offer. Does a lie pay?"
)
_FOR_THE_REST = {"keep": "Keep these bids", "honest": "Bid honestly"}


def draw_round(game: Game) -> None:
    bids, fault = game.read_bids(*play_link.bids())
    day = bidding_of(game, bids)

    def store(made: Sequence[Bid]) -> None:
        play_link.set_bids(*bids_text(made))

    def keep(count: int) -> None:
        store(bids[:count])

    board, panel = parts.layout(_TASK, fault)
    with board:
        _strip(game, bids, day)
    with panel:
        if len(bids) < game.intervals:
            _turn(game, bids, day, store, keep)
            return
        st.markdown(verdicts.bidding_table(game, day))
        said = verdicts.after_bidding(game, bids, day)
        if verdicts.gain(game, day, "tlmp") <= 0:
            with suppress(OverBudget):  # the player's own result must still show
                said += f" {verdicts.hint(game, all_day_offers(game))}"
        st.markdown(said)
        parts.way_on(3, len(bids), keep)
        page_link("Lessons", "Go on with a short lesson", icon=":material/arrow_forward:")
        download("Round 3", partial(_table, game, bids, day))


def _strip(game: Game, bids: Sequence[Bid], day: Bidding) -> None:
    now, unit = len(bids), game.battery
    lmp = game.prices["lmp"][:, 0].copy()
    lmp[:now] = [one.bus_lmp.get(unit.bus or "", one.lmp) for one in day.bound]
    rows = [
        strip.price_row("R-LMP price", lmp, "lmp", now),
        strip.money_row("TLMP", [one.tlmp[unit.name] for one in day.bound]),
        strip.money_row("Offer", [bid.offer for bid in bids]),
        strip.money_row("Bid", [bid.bid for bid in bids]),
        strip.move_row("You", day.moves),
    ]
    strip.draw_strip(
        game, now, rows, "in MW." + " Pale prices assume honest bids." * (now < game.intervals), lmp
    )


def _turn(
    game: Game,
    bids: Sequence[Bid],
    day: Bidding,
    store: Callable[[Sequence[Bid]], None],
    keep: Callable[[int], None],
) -> None:
    now, true = len(bids), game.true_bid(len(bids))
    strip.draw_gauge(game, day.bound[-1].soc_mwh[game.battery.name] if now else game.battery.initial_mwh)
    low, high, step = _price_range(game)
    labels = (
        f"Offer to sell (true cost {whole_dollars(true.offer)})",
        f"Bid to charge (true value {whole_dollars(true.bid)})",
    )
    # A slider keeps its place from one interval to the next, but not from one market to another.
    keys = [f"play {side} {low} {high} {game.true_bid(0)}" for side in Bid._fields]
    with parts.row("play_bids"):
        for label, key, price in zip(labels, keys, bids[-1] if bids else true, strict=True):
            st.session_state.setdefault(key, min(max(price, low), high))
            st.slider(label, low, high, step=step, format="$%g", key=key)

    def chosen() -> Bid:
        return Bid(*(st.session_state[key] for key in keys))

    def finish(how: str) -> None:
        rest = range(now, game.intervals)
        store([*bids, *(chosen() if how == "keep" else game.true_bid(one) for one in rest)])

    with parts.row("play_moves"):
        st.button(
            f"**Bid for {strip.turn_name(game, now)}**",
            "play_submit",
            type="primary",
            width="stretch",
            shortcut="Ctrl+Enter",  # a plain key is not heard while a slider has the focus
            on_click=lambda: store([*bids, chosen()]),
        )
    with parts.row("play_tools"):
        parts.undo_button(now, keep)
        parts.rest_of_day(_FOR_THE_REST, finish)


def _price_range(game: Game) -> tuple[float, float, float]:
    """It covers the true bids and the day's prices, but a spike must not make the steps coarse."""
    prices, true = game.prices["lmp"][:, 0], [game.true_bid(one) for one in range(game.intervals)]
    usual = 4 * max(np.median(np.abs(prices)), np.abs(true).max()) or 1.0
    known = np.r_[np.clip(prices, -usual, usual), np.ravel(true)]
    high = min(round_up(1.2 * np.abs(known).max() or 1.0), limits.MAX_PRICE)
    return -high if known.min() < 0 else 0.0, high, round_up(high / 100)


def _table(game: Game, bids: Sequence[Bid], day: Bidding) -> pd.DataFrame:
    unit = game.battery
    return pd.DataFrame(
        {"interval": one.interval + 1, **bid._asdict(), "mw": one.mw[unit.name]}
        | {"lmp": one.bus_lmp.get(unit.bus or "", one.lmp), "tlmp": one.tlmp[unit.name]}
        | {"tlmp_charge": one.tlmp_charge[unit.name], "soc_mwh": one.soc_mwh[unit.name]}
        for bid, one in zip(bids, day.bound, strict=True)
    )
