"""What a finished round says, in Markdown. Every sentence is computed from the player's own play."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from dashboard.words import text
from engine.studies.play import Bid, Bidding, Game, Move

from .strip import clock_time, in_words, period, whole_dollars


def money(amount: float, signed: bool = False) -> str:
    return whole_dollars(amount, signed).replace("$", "\\$")


def under_lmp(game: Game, moves: Sequence[Move]) -> str:
    score, obeying, best = game.score(moves, "lmp"), game.obeying["lmp"], game.best["lmp"]
    loc, missed = text.difference(best, obeying), text.difference(best, score)
    said = _against_obeying(game, moves, "lmp")
    if not text.cents(loc):
        return (
            f"{said} On this day no play beats obeying, so the battery has no **lost opportunity cost "
            "(LOC)**, and nobody has to pay it any."
        )
    said += f" The best play earns {money(missed)} more." if text.cents(missed) else " No play earns more."
    return (
        f"{said}\n\nA battery that obeys gives up {money(loc)}. That is its **lost opportunity cost (LOC)**. "
        "To keep it obeying, the operator repays that outside the market, and **consumers pay the bill**."
    )


def under_tlmp(game: Game, moves: Sequence[Move], first: Sequence[Move]) -> str:
    """`first` is round 1's moves, which may be unfinished."""
    said, loc = (
        _against_obeying(game, moves, "tlmp"),
        text.difference(game.best["tlmp"], game.obeying["tlmp"]),
    )
    if text.cents(loc):
        said += f" The best play beats obeying by {money(loc)}, which TLMP should not allow."
    else:
        said += " No play beats it under TLMP, so there is **no LOC** for consumers to pay."
    if len(first) == game.intervals:
        there, here = (money(game.score(first, scheme)) for scheme in ("lmp", "tlmp"))
        said += f"\n\nYour round 1 moves earned {there} under R-LMP. Here they would earn **{here}**."
    return said


def departures(game: Game, moves: Sequence[Move], first: Sequence[Move]) -> str:
    """Each interval where the player left dispatch, in round 2 or else in round 1, with its SOC price."""
    where = "Where you left dispatch"
    if not _left(game, moves):
        moves, where = first, f"{where} in round 1"
    if not (left := _left(game, moves)):
        return ""
    asked = game.asked[: len(moves)]
    gains = [game.earnings(moves, scheme) - game.earnings(asked, scheme) for scheme in ("lmp", "tlmp")]
    lines = [
        f"**{where}**, and what that gained. TLMP takes the SOC price off each stored MWh that you sell, "
        "and credits it for each that you store.\n",
        f"| {period(game).capitalize()} | You | SOC price | Gain at :orange[R-LMP] | Gain at :blue[TLMP] |",
        "| --: | :-- | --: | --: | --: |",
    ]
    for one in left:
        cells = [clock_time(game, one) or str(one + 1), in_words(moves[one]), money(game.soc_price[one])]
        lines.append(f"| {' | '.join([*cells, *(money(gain[one], signed=True) for gain in gains)])} |")
    return "\n".join(lines)


def bidding_table(game: Game, day: Bidding) -> str:
    rows = {
        "Your bids": [f"**{money(day.profit[key])}**" for key in game.honest],
        "Honest bids": [money(profit) for profit in game.honest.values()],
        "Your gain": [f"**{money(gain(game, day, key), signed=True)}**" for key in game.honest],
    }
    lines = ["| True profit, with uplift | :orange[R-LMP] | :blue[TLMP] |", "| :-- | --: | --: |"]
    return "\n".join([*lines, *(f"| {name} | {' | '.join(cells)} |" for name, cells in rows.items())])


def after_bidding(game: Game, bids: Sequence[Bid], day: Bidding) -> str:
    if all(bid == game.true_bid(one) for one, bid in enumerate(bids)):
        return "**You bid honestly all day.**"

    def outcome(scheme: str) -> str:
        amount = gain(game, day, scheme)
        return f"{'gained' if amount > 0 else 'lost'} {money(abs(amount))}" if amount else "gained nothing"

    said = f"**Your bids {outcome('lmp')} under R-LMP, and {outcome('tlmp')} under TLMP.**"
    if gain(game, day, "tlmp") <= 0:
        return said
    name, honest = game.battery.name, game.prices["tlmp"]
    moved = np.array([(one.tlmp[name], one.tlmp_charge[name]) for one in day.bound])
    worth = (moved - honest) * np.array(day.moves) * (1, -1)
    for side, trade in enumerate(("sold", "charged")):
        if text.cents(worth[one := int(worth[:, side].argmax()), side]) > 0:
            when = f"At {time}" if (time := clock_time(game, one)) else f"In {period(game)} {one + 1}"
            said += f" {when} you {trade} at a TLMP of {money(moved[one, side])}"
            said += f", where honest bids make it {money(honest[one, side])}."
    return (
        f"{said}\n\nThis is **what TLMP does not cure**: it takes away the gain from disobeying, but not the "
        "gain from moving your own price."
    )


def hint(game: Game, tried: dict[float, float]) -> str:
    """For a player whose bids gained nothing under TLMP. `tried` is its true profit by all-day offer."""
    offer = max(tried, key=tried.__getitem__)
    if (more := text.difference(tried[offer], game.honest["tlmp"])) <= 0:
        return f"Of {text.counted(len(tried), 'all-day offer')} tried for you, none gains under TLMP either."
    return (
        f"Yet a lie can pay: an offer of {money(offer)} all day gains {money(more)} under TLMP. Play again, "
        "and see why."
    )


def gain(game: Game, day: Bidding, scheme: str) -> float:
    return text.cents(text.difference(day.profit[scheme], game.honest[scheme]))


def _against_obeying(game: Game, moves: Sequence[Move], scheme: str) -> str:
    more = text.cents(text.difference(game.score(moves, scheme), game.obeying[scheme]))
    if more:
        return f"**You {'beat obeying by' if more > 0 else 'fell short of obeying by'} {money(abs(more))}.**"
    return "**You tied with obeying.**" if _left(game, moves) else "**You stuck to obeying all day.**"


def _left(game: Game, moves: Sequence[Move]) -> list[int]:
    return [one for one, move in enumerate(moves) if move != game.asked[one]]
