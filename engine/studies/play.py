"""A player runs one battery for a day. docs/dashboard.md gives the rules.

A player who moves is a price-taker: prices stay those of the day as dispatched, and no uplift is paid.
A player who bids is a price-maker: the market clears again, and the score is true profit.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from .. import limits
from ..arrays import Floats
from ..case.model import Case
from ..errors import InputError, brief
from ..progress import Progress, counted
from ..settlement.self_schedule import self_schedule_series
from .as_seen import first_prices
from .one_day import run
from .simulation import Bound, Simulation

MOST_INTERVALS = 48
SCHEME_OF_ROUND = {1: "lmp", 2: "tlmp"}
_ROUNDING = 1e-9  # of a battery's power


class Move(NamedTuple):
    """In MW. Where prices make it pay, a battery is asked to do both in one interval."""

    sell: float = 0.0
    charge: float = 0.0

    @classmethod
    def of_net(cls, mw: float) -> Move:
        return cls(max(0.0, mw), max(0.0, -mw))

    @property
    def net(self) -> float:
        return self.sell - self.charge

    def __str__(self) -> str:
        """Net MW, or SELL:CHARGE."""
        return f"{self.sell:.6g}:{self.charge:.6g}" if self.sell and self.charge else f"{self.net + 0.0:.6g}"


class Bid(NamedTuple):
    """The prices of the first MW, in $/MWh."""

    offer: float
    bid: float


@dataclass(frozen=True)
class Bidding:
    """A day cleared at the player's bids, as far as they go."""

    bound: tuple[Bound, ...]
    moves: tuple[Move, ...]  # what the operator made of them; net, until the day is over
    profit: dict[str, float]  # true profit by scheme, once the day is over


def why_unplayable(case: Case) -> str | None:
    if not case.storage:
        return "it has no battery"
    if case.intervals > MOST_INTERVALS:
        return f"it has {case.intervals:,} intervals, and the limit is {MOST_INTERVALS}"
    if case.products:
        return "it holds reserves, and a player's moves and score are energy alone"
    return None


class Game:
    """One battery's day under rolling dispatch. Dicts are by scheme: "lmp" and "tlmp"."""

    def __init__(
        self, case: Case, day: int = 0, battery: str | None = None, *, progress: Progress | None = None
    ) -> None:
        if reason := why_unplayable(case):
            raise InputError(f"This market cannot be played: {reason}.")
        settled = run(case, day, progress=progress)
        fleet, plan = settled.dispatch.fleet, settled.dispatch.binding
        unit = fleet.unit_index(battery or case.storage[0].name)
        if unit < fleet.generator_count:
            raise InputError(f"battery: {brief(battery)} is a generator")
        legs, position = fleet.legs_of([unit]), unit - fleet.generator_count
        self.case, self.day, self.intervals = case, day, case.intervals
        self.battery, self._unit, self._alone = case.storage[position], unit, fleet.only([unit])
        self._slack = _ROUNDING * min(
            fleet.typical_mw, max(self.battery.max_discharge_mw, self.battery.max_charge_mw)
        )
        self.asked = self._moves(plan.power[0][:, legs])
        self.soc_price: Floats = plan.soc_price[0][:, position].copy()
        # As [interval, selling or charging].
        self.prices = {key: one.of_legs(fleet)[0][:, legs] for key, one in settled.prices.items()}
        self.best_moves: dict[str, tuple[Move, ...]] = {}
        for key, books in settled.books.items():
            best = self_schedule_series(settled.dispatch, settled.prices[key], books.loc[0], unit)
            self.best_moves[key] = self._moves(np.c_[best["discharge_mw"], best["charge_mw"]])
        self.obeying = {key: self.score(self.asked, key) for key in self.prices}
        self.best = {key: self.score(moves, key) for key, moves in self.best_moves.items()}
        self.honest = {key: float(books.profit[0, unit]) for key, books in settled.books.items()}
        times = np.arange(case.intervals + case.window)
        self._true_bids = np.column_stack([first_prices(fleet, leg, times) for leg in legs])

    def earnings(self, moves: Sequence[Move], scheme: str) -> Floats:
        """Each move's profit in $."""
        if not moves:
            return np.zeros(0)
        power = np.array(moves, dtype=float)
        paid = power * self.prices[scheme][: len(moves)] * self._alone.direction
        return self.case.hours * (paid - self._alone.curves.hourly_cost(power[None])[0]).sum(axis=1)

    def score(self, moves: Sequence[Move], scheme: str) -> float:
        return float(self.earnings(moves, scheme).sum())

    def soc(self, moves: Sequence[Move]) -> list[float]:
        """MWh at the start, and after each move."""
        path, unit = [self.battery.initial_mwh], self.battery
        for move in moves:
            path.append(min(max(self._after(path[-1], move), unit.min_mwh), unit.max_mwh))
        return path

    def choices(self, moves: Sequence[Move]) -> dict[str, Move]:
        """Those of "charge", "hold", "sell" (each as far as it goes) and "obey" that are possible next."""
        if len(moves) >= self.intervals:
            return {}
        soc, asked = self.soc(moves)[-1], self.asked[len(moves)]
        least, most = self._reach(soc)
        found = {}
        if least < -self._slack:
            found["charge"] = Move(charge=-least)
        if most > self._slack:
            found["sell"] = Move(sell=most)
        if self._fault(soc, Move()) is None:
            found["hold"] = Move()
        if self._fault(soc, asked) is None:
            found["obey"] = asked
        return {name: self._read_move(moves, str(move)) for name, move in found.items()}  # as a link would

    def reach(self, moves: Sequence[Move]) -> tuple[float, float]:
        """The least and the most net MW of the next move."""
        return self._reach(self.soc(moves)[-1])

    def continued(self, moves: Sequence[Move], choice: str) -> list[Move]:
        """`moves`, and then `choice` to the end of the day. Where it is impossible, the battery rests."""
        played = list(moves)
        while len(played) < self.intervals:
            rest = Move.of_net(float(np.clip(0.0, *self.reach(played))))
            played.append(self.choices(played).get(choice) or self._read_move(played, str(rest)))
        return played

    def read_moves(self, text: str) -> tuple[list[Move], str | None]:
        """The moves up to the first that is damaged or impossible, and what is wrong with that one."""
        moves: list[Move] = []
        for word in _words(text):
            try:
                moves.append(self._read_move(moves, word))
            except ValueError as error:
                return moves, f"Move {len(moves) + 1}, {brief(word)}, {error}."
        return moves, None

    def true_bid(self, interval: int) -> Bid:
        return Bid(*self._true_bids[interval].tolist())

    def read_bids(self, offers: str, bids: str) -> tuple[list[Bid], str | None]:
        """Like `read_moves`. A list that is left out, or an empty place in one, stands for true bids."""
        read: list[Bid] = []
        for words in zip_longest(_words(offers), _words(bids), fillvalue=""):
            if len(read) == self.intervals:
                return read, f"Bid {len(read) + 1} comes after the end of the day."
            prices = []
            for side, word, true in zip(("Offer", "Bid"), words, self.true_bid(len(read)), strict=True):
                price = true if word in ("", _price_text(true)) else _number(word)
                if not abs(price) <= limits.MAX_PRICE:
                    allowed = f"a number from {-limits.MAX_PRICE:g} to {limits.MAX_PRICE:g}"
                    return read, f"{side} {len(read) + 1}, {brief(word)}, is not {allowed}."
                prices.append(price)
            read.append(Bid(*prices))
        return read, None

    def cleared(self, bids: Sequence[Bid], progress: Progress | None = None) -> Bidding:
        """Each bid stands for its whole window, moved as the true bid moves."""
        market, name, bound = Simulation(self.case, self.day), self.battery.name, []
        for start in counted(range(len(bids)), progress):
            true = self._true_bids[start : start + self.case.window_length(start)].T
            sides = zip(("discharge_cost", "charge_value"), bids[start], true, strict=True)
            false = {side: (price + (own - own[0])).tolist() for side, price, own in sides if price != own[0]}
            bound.append(market.step({name: false}))
        if not market.done:
            return Bidding(tuple(bound), tuple(Move.of_net(one.mw[name]) for one in bound), {})
        day, unit = market.result(), self._unit
        return Bidding(
            tuple(bound),
            self._moves(day.dispatch.binding.power[0][:, day.dispatch.fleet.legs_of([unit])]),
            {key: float(vars(books)["true_profit"][0, unit]) for key, books in day.books.items()},
        )

    def offers_to_try(self) -> list[float]:
        """Just under a few of the day's prices, where the battery still sells and may set its own price."""
        prices = np.quantile(self.prices["lmp"][:, 0], (0.25, 0.5, 0.75, 1), method="lower")
        under = {float(f"{price - 0.03 * abs(price):.2g}") for price in prices}
        return sorted(offer for offer in under if abs(offer) <= limits.MAX_PRICE) or [0.0]

    def _moves(self, power: Floats) -> tuple[Move, ...]:
        return tuple(Move(*legs) for legs in np.where(power > 1e-3 * self._slack, power, 0.0).tolist())

    def _after(self, soc: float, move: Move) -> float:
        unit, hours = self.battery, self.case.hours
        stored = move.charge * unit.charge_efficiency - move.sell / unit.discharge_efficiency
        return unit.kept_over(hours) * soc + hours * stored

    def _reach(self, soc: float) -> tuple[float, float]:
        unit, kept = self.battery, self._after(soc, Move())

        def net_to(target: float) -> float:
            drawn = (kept - target) / self.case.hours
            net = drawn * unit.discharge_efficiency if drawn > 0 else drawn / unit.charge_efficiency
            return min(max(net, -unit.max_charge_mw), unit.max_discharge_mw)

        return net_to(unit.max_mwh), net_to(unit.min_mwh)

    def _fault(self, soc: float, move: Move) -> str | None:
        unit, after = self.battery, self._after(soc, move)
        if move.sell > unit.max_discharge_mw + self._slack or move.charge > unit.max_charge_mw + self._slack:
            return "is more than the battery's power"
        slack = self._slack * self.case.hours / unit.discharge_efficiency + 1e-14 * abs(soc)
        if after > unit.max_mwh + slack:
            return "would leave more energy than the battery can hold"
        if after < unit.min_mwh - slack:
            return "needs energy that the battery does not have"
        return None

    def _read_move(self, before: Sequence[Move], word: str) -> Move:
        if len(before) == self.intervals:
            raise ValueError("comes after the end of the day")
        numbers = [_number(part) for part in word.split(":")]
        if not all(map(math.isfinite, numbers)) or len(numbers) > 2 or (numbers[1:] and min(numbers) < 0):
            raise ValueError("is not a number of MW")
        move, soc = Move(*numbers) if numbers[1:] else Move.of_net(numbers[0]), self.soc(before)[-1]
        # A link holds six digits. They stand for the exact move that has them, if there is one.
        exact = (
            self.asked[len(before)],
            self.best_moves["lmp"][len(before)],
            *map(Move.of_net, self._reach(soc)),
        )
        for one in exact:
            if str(one) == str(move) and self._fault(soc, one) is None:
                return one
        if fault := self._fault(soc, move):
            raise ValueError(fault)
        return move


def moves_text(moves: Sequence[Move]) -> str:
    return ",".join(map(str, moves))


def bids_text(bids: Sequence[Bid]) -> tuple[str, str]:
    """The offers, and the bids."""
    return ",".join(_price_text(one.offer) for one in bids), ",".join(_price_text(one.bid) for one in bids)


def _price_text(price: float) -> str:
    return f"{price + 0.0:.10g}"


def _words(text: str) -> list[str]:
    return text.split(",", MOST_INTERVALS + 1) if text else []


def _number(word: str) -> float:
    try:
        return float(word)
    except ValueError:
        return math.nan
