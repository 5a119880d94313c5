"""Rounds 1 and 2: charge, hold or sell, at prices that stay as they are."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial

import pandas as pd
import streamlit as st

from dashboard.drawing.show import download
from dashboard.state import play_link
from dashboard.state.controls import round_up
from dashboard.words import text
from engine.pricing import SCHEMES
from engine.studies.play import SCHEME_OF_ROUND, Game, Move, moves_text

from . import parts, strip, verdicts
from .verdicts import money

_KEYS = {"charge": "1", "hold": "2", "sell": "3", "obey": "4"}
_FOR_THE_REST = {
    "obey": "Obey the operator",
    "hold": "Hold",
    "charge": "Charge until full",
    "sell": "Sell until empty",
}
Store = Callable[[Sequence[Move]], None]


def draw_round(game: Game, number: int, any_amount: bool) -> None:
    scheme = SCHEME_OF_ROUND[number]
    moves, fault = game.read_moves(play_link.moves(number))

    def store(played: Sequence[Move]) -> None:
        play_link.set_moves(number, moves_text(played))

    def keep(count: int) -> None:
        store(moves[:count])

    board, panel = parts.layout(_task(game, number), fault)
    with board:
        _strip(game, scheme, moves)
    if len(moves) < game.intervals:
        with panel:
            _turn(game, scheme, moves, store)
            with parts.row("play_tools"):
                parts.undo_button(len(moves), keep)
                parts.rest_of_day(_FOR_THE_REST, lambda choice: store(game.continued(moves, choice)))
                if any_amount:
                    _other_amount(game, moves, store)
        return
    first, _ = game.read_moves(play_link.moves(1))
    with panel:
        with st.container(horizontal=True, wrap=False):
            scores = {"You": game.score(moves, scheme), "Obeying": game.obeying[scheme]}
            for label, score in (scores | {"Best possible": game.best[scheme]}).items():
                st.metric(label, money(score))
        st.markdown(
            verdicts.under_lmp(game, moves) if number == 1 else verdicts.under_tlmp(game, moves, first)
        )
        parts.way_on(number, len(moves), keep)
        if number == 2 and (table := verdicts.departures(game, moves, first)):
            st.markdown(table)
        download(f"Round {number}", partial(_table, game, scheme, moves))


def _task(game: Game, number: int) -> str:
    if number == 2:
        return (
            "The same day at a new price. **TLMP** is R-LMP less the **SOC price**, which is what stored "
            "energy is worth to the operator. Can you beat obeying now?"
        )
    true = {game.true_bid(one) for one in range(game.intervals)}
    offer, bid = min(true)
    costs = f"Selling costs you {money(offer)} a MWh in wear."
    if len(true) > 1 or bid or game.battery.discharge_steps or game.battery.discharge_quadratic:
        costs = "Each button shows its profit, after your own costs."
    name = text.plain(game.battery.name) if len(game.case.storage) > 1 else "a battery"
    return (
        f"You run {name} at the usual price, R-LMP: **charge cheap, sell dear**. {costs} "
        "The operator has a plan, but you decide."
    )


def _strip(game: Game, scheme: str, moves: Sequence[Move]) -> None:
    now, prices = len(moves), game.prices[scheme][:, 0]
    ghost = game.prices["lmp"][:, 0] if scheme == "tlmp" else None
    rows = [
        strip.price_row(SCHEMES[scheme].label + " price" * (ghost is None), prices, scheme, now + 1, ghost),
        strip.move_row("Asked", game.asked[: now + 1]),
        strip.move_row("You", moves),
    ]
    if now == game.intervals and game.best_moves[scheme] != game.asked:
        tied = not text.cents(game.best[scheme] - game.score(moves, scheme))
        rows += [] if tied else [strip.move_row("Best", game.best_moves[scheme])]
    strip.draw_strip(game, now, rows, "in MW." + " Dashed: R-LMP." * (ghost is not None), prices)


def _turn(game: Game, scheme: str, moves: Sequence[Move], store: Store) -> None:
    now, choices = len(moves), game.choices(moves)
    selling, charging = map(money, game.prices[scheme][now])
    price = selling if selling == charging else f"{selling} to sell and {charging} to charge"
    asked = f"The operator asks you to **{strip.in_words(game.asked[now])}**"
    strip.draw_gauge(game, game.soc(moves)[-1], game.score(moves, scheme))
    turn = strip.turn_name(game, now)
    st.markdown(
        f"**{turn[0].upper()}{turn[1:]}.** "
        f"The price per MWh is **{price}**.  \n" + asked + ("." if "obey" in choices else ", but you cannot.")
    )
    with parts.row("play_moves"):
        for name, key in _KEYS.items():
            played = [*moves, choices[name]] if name in choices else moves
            outcome = "not possible"
            if name in choices:
                earned = money(game.earnings(played, scheme)[-1], signed=True)
                outcome = f"{text.number(abs(choices[name].net))} MW  \n{earned}"
            st.button(
                f"**{name.capitalize()}**  \n{outcome}",
                f"play_{name}",
                type="secondary" if name == "obey" else "primary",
                width="stretch",
                wrap=True,
                shortcut=key,
                disabled=name not in choices,
                on_click=store,
                args=(played,),
            )


def _other_amount(game: Game, moves: Sequence[Move], store: Store) -> None:
    """Outside round numbers, the best play often stops part of the way."""
    least, most = game.reach(moves)
    if text.is_zero(most - least):
        return
    with st.popover("Other amount"):
        key, step = f"play amount {least} {most}", round_up((most - least) / 100)
        st.slider(
            "MW to sell, or below zero to charge", least, most, min(max(0.0, least), most), step, "%g", key
        )

        def move() -> None:
            mw = min(max(st.session_state[key], least), most)
            store([*moves, Move.of_net(mw)])

        st.button("Make this move", "play_amount", on_click=move)


def _table(game: Game, scheme: str, moves: Sequence[Move]) -> pd.DataFrame:
    plays = {"asked_mw": game.asked, "your_mw": moves, "best_mw": game.best_moves[scheme]}
    return pd.DataFrame(
        {"interval": range(1, game.intervals + 1)}
        | dict(zip(("selling_price", "charging_price"), game.prices[scheme].T, strict=True))
        | {name: [move.net for move in play] for name, play in plays.items()}
        | {"your_soc_mwh": game.soc(moves)[1:], "your_profit": game.earnings(moves, scheme)}
    )
