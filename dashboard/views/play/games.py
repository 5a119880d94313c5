"""The game of a market, and its bidding round, within the visitor's budget."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

from charts.clock import Clock
from dashboard.jobs import budget
from dashboard.jobs.work import Work
from dashboard.state.market import Market
from engine import Case, example
from engine.progress import Progress
from engine.studies.play import Bid, Bidding, Game

_COMMAND = "run case.json"


@cache
def play_day() -> Market:
    case = example("play-day")
    return Market(case, case, 0, False, case.storage[0].name, Clock.of(case))


def game_of(market: Market) -> Game:
    work = Work("Dispatching the day…", budget.estimate(market.case), _COMMAND)
    return work.call(Game, market.case, market.day, market.battery)


def bidding_of(game: Game, bids: Sequence[Bid]) -> Bidding:
    work = Work("Clearing the market at your bids…", budget.estimate(game.case), _COMMAND)
    if len(bids) == game.intervals:
        return work.call(_cleared, game.case, game.day, game.battery.name, tuple(bids))
    with work.turn():  # a class's unfinished days would crowd everything else out of the cache
        return game.cleared(bids)


def all_day_offers(game: Game) -> dict[float, float]:
    """True profit under TLMP, for a few offers that are each kept all day."""
    offers, profits = game.offers_to_try(), {}
    work = Work("Trying other offers…", len(offers) * budget.estimate(game.case), _COMMAND, len(offers))
    for offer in offers:
        bids = tuple(Bid(offer, game.true_bid(one).bid) for one in range(game.intervals))
        profits[offer] = work.call(_cleared, game.case, game.day, game.battery.name, bids).profit["tlmp"]
    return profits


def _cleared(case: Case, day: int, battery: str, bids: tuple[Bid, ...], progress: Progress) -> Bidding:
    return Game(case, day, battery).cleared(bids, progress)
