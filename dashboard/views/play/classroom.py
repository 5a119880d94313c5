"""Where the Play page meets a class."""

from __future__ import annotations

from dashboard.state.market import Market
from engine.studies.play import Game


def opened(market: Market) -> Market | None:
    """The market to play, or None if the board was drawn in the game's place."""
    return market


def finished(market: Market, game: Game, number: int, scores: dict[str, float]) -> None:
    """Called whenever a finished round is drawn. `scores` is by scheme."""


def lecturer_button(market: Market) -> None:
    """At the foot of the page."""
