"""What the three rounds have in common: their layout, undo, and the way on."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import streamlit as st

from charts import colours
from dashboard.drawing.side_by_side import side_by_side
from dashboard.state import play_link
from dashboard.words import text

from .strip import CHARGE, SELL

# Buttons of a thumb's size, which share one row. A touch screen has no use for their keys.
_STYLE = """
@media (min-width: 641px) { .st-key-game { margin-top: 0.8rem } }
.st-key-play_bids > * { flex: 1 1 200px }
.st-key-play_moves button { position: relative }
.st-key-play_moves kbd { position: absolute; top: 2px; right: 4px }
.st-key-play_moves button { min-height: 3.9rem; padding-inline: 0.2rem }
.st-key-play_moves button p { white-space: normal; line-height: 1.25 }
.st-key-play_moves > * { flex: 1 1 0; min-width: 0 }
.st-key-play_tools button { min-height: 2.8rem }
@media (hover: none), (max-width: 640px) { .st-key-game kbd { display: none } }
@media (max-width: 640px) {
    .st-key-game [data-testid=stHorizontalBlock]:has(> .stColumn) { row-gap: 0.4rem }
    [data-testid=stMain] h1 { font-size: 1.45rem; padding-block: 0.2rem 0.6rem }
}
"""
_COLOURS = "".join(
    f".st-key-play_{move} button:enabled {{ background: {colour}; border-color: {colour} }}"
    for move, colour in (("charge", CHARGE), ("hold", colours.NEUTRAL), ("sell", SELL))
)


def layout(task: str, fault: str | None) -> tuple[Any, Any]:
    """The places of the strip and of the controls."""
    st.html(f"<style>{_STYLE}{_COLOURS}</style>")
    with st.container(gap="xsmall"):
        st.markdown(task)
        if fault:
            st.warning(f"{text.plain(fault)} Those before it count.")
    left, right = side_by_side("game", (4, 3), (400, 340))
    return left.container(gap="xsmall"), right.container(gap="xsmall")


def row(key: str) -> Any:
    return st.container(horizontal=True, key=key, gap="xsmall", vertical_alignment="center")


def undo_button(played: int, keep: Callable[[int], None]) -> None:
    st.button(
        "Undo",
        "play_undo",
        icon=":material/undo:",
        shortcut="U",
        disabled=not played,
        on_click=keep,
        args=(max(played - 1, 0),),
    )


def rest_of_day(choices: Mapping[str, str], finish: Callable[[str], None]) -> None:
    def chosen() -> None:
        finish(st.session_state.play_rest)

    options: dict[str, Any] = {"key": "play_rest", "icon": ":material/fast_forward:", "on_click": chosen}
    st.menu_button("Rest of the day", list(choices), format_func=choices.__getitem__, **options)


def way_on(number: int, played: int, keep: Callable[[int], None]) -> None:
    """The buttons under a finished round."""
    with row("play_tools"):
        if label := {1: "Round 2: try it under TLMP", 2: "Round 3: bid"}.get(number):
            onward: dict[str, Any] = {"on_click": play_link.open_round, "args": (number + 1,)}
            st.button(label, "play_next", type="primary", shortcut="N", **onward)
        st.button("Again", "play_again", icon=":material/replay:", shortcut="A", on_click=keep, args=(0,))
        undo_button(played, keep)
