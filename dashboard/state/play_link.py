"""The game in the link: which market is played, the round in view, and every round's moves."""

from __future__ import annotations

from collections.abc import Mapping

from . import controls, link

DAY, SIDEBAR = "day", "sidebar"
ROUNDS = ("1", "2", "3")


def plays_sidebar() -> bool:
    """An address that names a case plays it, unless it says otherwise. `way_in` does say so."""
    state = link.current()
    default = SIDEBAR if _names_a_case(state.values) else DAY
    chosen = controls.stored("play", default, controls.one_of([DAY, SIDEBAR]))
    if chosen == SIDEBAR:
        state.values["play"] = SIDEBAR  # for the way back from another page
    return chosen == SIDEBAR


def way_in(query: Mapping[str, str]) -> dict[str, str]:
    """From another page Play opens on its own day, and the sidebar's market only travels along."""
    if "play" in query or not _names_a_case(query):
        return dict(query)
    return link.Link({"play": DAY} | {key: text for key, text in query.items() if key != "v"}).query()


def play(which: str) -> None:
    """Start again, on the Play page's own day or on the sidebar's market."""
    state = link.current()
    state.forget(lambda key: key in (*link.GAME_KEYS, *link.ROOM_KEYS))
    state.set("play", which)


def market_query() -> dict[str, str]:
    """What a link needs to open the played market, with no move made."""
    if not plays_sidebar():
        return {}
    values = link.current().values
    return {key: values[key] for key in values if link.is_slider(key) or key in (*link.CASE_KEYS, "play")}


def round_in_view() -> int:
    return int(controls.stored("round", ROUNDS[0], controls.one_of(list(ROUNDS))))


def open_round(number: int) -> None:
    """`moves` is always of the round in view, and the other rounds' wait in `moves1` and `moves2`."""
    state, played = link.current(), {one: moves(one) for one in (1, 2)}
    state.forget(lambda key: key.startswith("moves"))
    state.set("round", str(number))
    for one, text in played.items():
        set_moves(one, text)


def moves(number: int) -> str:
    values = link.current().values
    return values.get(_moves_key(number), values.get(f"moves{number}", ""))


def set_moves(number: int, text: str) -> None:
    state = link.current()
    state.set(f"moves{number}", None)
    state.set(_moves_key(number), text or None)


def bids() -> tuple[str, str]:
    values = link.current().values
    return values.get("offers", ""), values.get("bids", "")


def set_bids(offers: str, bids: str) -> None:
    link.current().set("offers", offers or None)
    link.current().set("bids", bids or None)


def _moves_key(number: int) -> str:
    return "moves" if number == round_in_view() else f"moves{number}"


def _names_a_case(values: Mapping[str, str]) -> bool:
    return "example" in values or "case" in values
