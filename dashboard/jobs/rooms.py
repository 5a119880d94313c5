"""The classes that play on this server, in its memory. docs/hosting.md states the limits.

A code is three random characters and three that check them against the market. So a restarted server, which
has forgotten every room, can still tell which market a code is for, and a typing error opens no room.
"""

from __future__ import annotations

import hashlib
import secrets
import threading
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

MOST_ROOMS, MOST_PLAYERS, HOURS_KEPT = 200, 300, 12
CODE_LENGTH = 6
_RANDOM = 3
_ALPHABET = "23456789ABCDEFGHJKMNPQRSTUVWXYZ"  # without 0, O, 1, I and L, which a projector confuses

Scores = Mapping[tuple[int, str], float]  # by round and scheme


class Refused(Exception):
    """Its message is for the visitor."""


@dataclass
class _Room:
    market: str  # a fingerprint
    settings: dict[str, str]  # the part of a link that opens the market
    used: float
    players: dict[str, dict[tuple[int, str], float]] = field(default_factory=dict)  # by visit


def as_code(typed: str) -> str | None:
    code = "".join(typed.upper().replace("-", " ").split())
    return code if len(code) == CODE_LENGTH and set(code) <= set(_ALPHABET) else None


def is_for(code: str, market: str) -> bool:
    return code == _with_check(code[:_RANDOM], market)


def _with_check(start: str, market: str) -> str:
    digest = hashlib.sha256(f"{start} {market}".encode()).digest()
    return start + "".join(_ALPHABET[byte % len(_ALPHABET)] for byte in digest[: CODE_LENGTH - _RANDOM])


class Rooms:
    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._rooms: dict[str, _Room] = {}
        self._clock, self._lock = clock, threading.RLock()

    def start(self, market: str, settings: Mapping[str, str]) -> str:
        """A new room's code."""
        with self._lock:
            while True:
                code = _with_check("".join(secrets.choice(_ALPHABET) for _ in range(_RANDOM)), market)
                if code not in self._rooms:
                    self.open(code, market, settings)
                    return code

    def open(self, code: str, market: str, settings: Mapping[str, str]) -> None:
        """Keep a room alive, or bring a forgotten one back, empty."""
        with self._lock:
            room = self._find(code)
            if not (room.market == market if room else is_for(code, market)):
                raise Refused(f"Class {code} plays another market.")
            if room is None:
                self._make_space()
                room = self._rooms[code] = _Room(market, dict(settings), 0.0)
            room.used = self._clock()

    def settings(self, code: str) -> dict[str, str] | None:
        """None if there is no such room."""
        with self._lock:
            room = self._find(code)
            return None if room is None else dict(room.settings)

    def has_seat(self, code: str, visit: str) -> bool:
        with self._lock:
            room = self._find(code)
            return room is None or visit in room.players or len(room.players) < MOST_PLAYERS

    def enter(self, code: str, market: str, settings: Mapping[str, str], visit: str, scores: Scores) -> None:
        """These take the place of the visit's earlier scores in the same rounds."""
        with self._lock:
            self.open(code, market, settings)
            if not self.has_seat(code, visit):
                raise Refused(f"Class {code} is full, with {MOST_PLAYERS} players.")
            if scores:
                self._rooms[code].players.setdefault(visit, {}).update(scores)

    def players(self, code: str) -> list[Scores]:
        """In the order of their first results."""
        with self._lock:
            room = self._find(code)
            return [dict(scores) for scores in room.players.values()] if room else []

    def _find(self, code: str) -> _Room | None:
        oldest = self._clock() - 3600 * HOURS_KEPT
        self._rooms = {name: room for name, room in self._rooms.items() if room.used > oldest}
        return self._rooms.get(code)

    def _make_space(self) -> None:
        """Only an empty room gives way. It loses nothing, and comes back with its next visitor."""
        if len(self._rooms) < MOST_ROOMS:
            return
        empty = [code for code, room in self._rooms.items() if not room.players]
        if not empty:
            raise Refused(
                f"This server is full, with {MOST_ROOMS} classes. "
                f"A class ends {HOURS_KEPT} hours after it was last used."
            )
        del self._rooms[min(empty, key=lambda code: self._rooms[code].used)]


ROOMS = Rooms()
