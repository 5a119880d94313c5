"""The class board, for a projector: the way in, and everyone's scores as they arrive."""

from __future__ import annotations

import html
from collections.abc import Callable, Iterator, Sequence
from urllib.parse import urlsplit

import pandas as pd
import streamlit as st

from charts import Chart
from charts.board import class_scores, common_range
from charts.schemes import scheme_style
from dashboard.drawing.show import download_menu, show
from dashboard.drawing.side_by_side import side_by_side
from dashboard.frame.share import page_address
from dashboard.jobs import rooms
from dashboard.jobs.right_of_way import drawing
from dashboard.jobs.rooms import ROOMS, Refused, Scores
from dashboard.state import link
from dashboard.words import text
from engine.studies.play import SCHEME_OF_ROUND, Game

BIDDING = 3  # the round
_PANELS = (*SCHEME_OF_ROUND.items(), *((BIDDING, scheme) for scheme in SCHEME_OF_ROUND.values()))
_SECONDS_BETWEEN_LOOKS = 2
_CHART_HEIGHT = 390  # pixels; the board then fits 1280 x 720
_STYLE = """<style>
[data-testid=stMainBlockContainer] { padding-inline: 1.6rem; padding-bottom: 0 }
.st-key-scores p { font-size: 1.2rem; line-height: 1.3 }
.st-key-panels { display: grid; grid-template-columns: repeat(auto-fit, minmax(205px, 1fr)) }
.st-key-panels > * { min-width: 0 }
.way-in { max-width: 300px; font-size: 1.2rem; line-height: 1.3; overflow-wrap: anywhere }
.way-in img { width: 100%; display: block }
.way-in b { display: block; font-size: 4rem; line-height: 1.1; font-family: monospace; white-space: nowrap }
</style>"""


def draw(code: str, game: Game, keep_open: Callable[[], None]) -> None:
    st.html(_STYLE)
    left, right = side_by_side("board", (1, 9), (270, 600))
    with left:
        _draw_way_in(code)
        with st.container(horizontal=True):
            download_menu(
                f"Class {code}",
                lambda: table(ROOMS.players(code), game),
                lambda: [chart for chart, _ in _panels(code, game)],
                "Scores",
            )
            if st.button("Close the board", key="class_close", type="tertiary"):
                leave()
    with right.container(key="scores"):
        _draw_scores(code, game, keep_open)


def leave() -> None:
    link.current().forget(lambda key: key in link.ROOM_KEYS)
    st.rerun()


def _draw_way_in(code: str) -> None:
    import segno  # here, so that players never wait for it

    address = f"{page_address('Play')}?room={code}"
    picture = segno.make_qr(address, error="m").svg_data_uri(light="white", omitsize=True)
    shown = html.escape(address.partition("://")[2] or address)
    st.html(
        f'<div class="way-in"><img src="{picture}" alt="QR code of the link below">'
        f'<a href="{html.escape(address)}" target="_blank">{shown}</a><br>'
        f"or, on Play, <i>Join a class</i> with<b>{code}</b></div>"
    )
    if urlsplit(address).hostname in ("localhost", "127.0.0.1", "::1"):
        st.caption("Only this computer can open that link. Open the board at an address that phones reach.")


@st.fragment(run_every=_SECONDS_BETWEEN_LOOKS)
@drawing()
def _draw_scores(code: str, game: Game, keep_open: Callable[[], None]) -> None:
    try:
        keep_open()
    except Refused as refusal:
        st.warning(str(refusal))
        return
    players = ROOMS.players(code)
    full = " The class is full." * (len(players) >= rooms.MOST_PLAYERS)
    count = f"{text.counted(len(players), 'player')} so far.{full}" if players else "Scan the code to play."
    st.header(f"Each dot is one player's profit. {count}", anchor=False)
    grid = st.container(key="panels")
    for chart, said in _panels(code, game):
        with grid.container():
            st.markdown(f"**{chart.title}**")
            show(chart, downloadable=False)
            st.markdown(said)


def _panels(code: str, game: Game) -> Iterator[tuple[Chart, str]]:
    players = ROOMS.players(code)
    scores = {panel: [one[panel] for one in players if panel in one] for panel in _PANELS}
    for number, scheme in _PANELS:
        # The two prices share an axis, so that heights compare.
        pair = [panel for panel in _PANELS if (panel[0] == BIDDING) == (number == BIDDING)]
        axis = common_range([value for one in pair for value in (*scores[one], *_lines(game, *one).values())])
        title = f"{number}. {'Bidding' if number == BIDDING else 'Trading'}, {scheme_style(scheme).name}"
        lines, dots = _lines(game, number, scheme), scores[number, scheme]
        if not dots:  # the best would give the answer away
            lines.pop("Best", None)
        yield class_scores(title, scheme, dots, lines, axis, _CHART_HEIGHT), verdict(dots, lines)


def _lines(game: Game, number: int, scheme: str) -> dict[str, float]:
    if number == BIDDING:
        return {"Honest bids": game.honest[scheme]}
    return {"Obeying": game.obeying[scheme], "Best": game.best[scheme]}


def verdict(scores: Sequence[float], lines: dict[str, float]) -> str:
    """How the class did against the first of `lines`, to the cent."""
    if not scores:
        return "No results yet."
    name, level = next(iter(lines.items()))
    gains = [text.cents(score - level) for score in scores]
    ahead = sum(gain > 0 for gain in gains)
    said = f"**{ahead} of {len(scores)}** beat {name.lower()}"
    said += f", by {'up to ' * (ahead > 1)}{text.money(max(gains))}." if ahead else "."
    if "Best" in lines and (best := sum(text.cents(score - lines["Best"]) == 0 for score in scores)):
        said += f"  \n{best} reached the best."
    return said


def table(players: Sequence[Scores], game: Game) -> pd.DataFrame:
    """A row for each dot. Players are numbered in the order of their first results."""
    rows = []
    for player, scores in enumerate(players, 1):
        for (number, scheme), score in sorted(scores.items()):
            lines = _lines(game, number, scheme)
            amounts = (score, lines.get("Obeying"), lines.get("Best"), lines.get("Honest bids"))
            written = [None if amount is None else text.cents(amount) + 0.0 for amount in amounts]
            rows.append((player, number, scheme_style(scheme).name, *written))
    money = [f"{name} ($)" for name in ("Profit", "Obeying", "Best", "Honest bids")]
    return pd.DataFrame(rows, columns=["Player", "Round", "Price", *money])
