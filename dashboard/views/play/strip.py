"""The day as a game board: a column for each interval, with its price and the moves made in it.

It is a table and not a chart, so that it repaints at once, and a screen reader can read it.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from html import escape

import numpy as np
import streamlit as st

from charts import colours, figures
from charts.clock import Clock
from engine.arrays import Floats
from engine.studies.play import Game, Move

CHARGE, SELL = "#14866d", "#a5459a"
_HEADING, _LEAST_COLUMN = 58, 31  # pixels; narrower columns keep their colours and lose their words
_DENSE = ".strip span { display: none } .strip p i { display: inline }"
_STYLE = f"""
.strip {{ container-type: inline-size; --bars: clamp(64px, 100svh - 640px, 150px) }}
@media (min-width: 900px) {{ .strip {{ --bars: clamp(80px, 100svh - 520px, 260px) }} }}
.strip table {{ width: 100%; table-layout: fixed; border-collapse: collapse; font-size: 0.9rem }}
.strip :is(td, th) {{ border: 0; padding: 2px 1px; text-align: center; white-space: nowrap }}
.strip th {{ width: {_HEADING}px; text-align: left; font-weight: 600; white-space: normal; line-height: 1.1 }}
.strip .now {{ background: {colours.NEUTRAL}30; font-weight: 700 }}
.strip .plot {{ position: relative; height: var(--bars); margin-top: 1.4rem }}
.strip .plot > * {{ position: absolute; inset-inline: 8%; border-radius: 3px 3px 0 0 }}
.strip .plot span {{ inset-inline: -4px }}
.strip .ghost {{ border: 1.5px dashed {colours.SCHEMES["lmp"]} }}
.strip .move {{ height: 1.7rem; line-height: 1.7rem; border-radius: 4px; background: {colours.NEUTRAL}22 }}
.strip .move {{ overflow: hidden }}
.strip .charge {{ background: {CHARGE}; color: white }}
.strip .sell {{ background: {SELL}; color: white }}
.strip .unknown {{ background: none }}
.strip p {{ margin: 0.2rem 0 0; font-size: 0.8rem; opacity: 0.8 }}
.strip p i {{ display: none; font-style: normal }}
.strip p b {{ padding: 0 0.35rem; border-radius: 3px; font-weight: 400 }}
@container (max-width: 520px) {{ .strip table {{ font-size: 0.75rem }} }}
.gauge {{ display: flex; align-items: center; gap: 0.6rem; white-space: nowrap }}
.gauge div {{ flex: 1; height: 1.5rem; padding: 2px; border: 2px solid; border-radius: 5px }}
.gauge i {{ display: block; height: 100%; border-radius: 2px; background: {CHARGE} }}
"""


@dataclass(frozen=True)
class Row:
    heading: str
    cells: Sequence[str]  # HTML, from the first interval on


def draw_strip(game: Game, now: int, rows: Sequence[Row], note: str, prices: Floats) -> None:
    count = game.intervals
    lines = []
    for row in (_time_row(game), *rows):
        cells = [*row.cells, *[""] * (count - len(row.cells))]
        data = "".join(f"<td{' class=now' * (one == now)}>{cell}</td>" for one, cell in enumerate(cells))
        lines.append(f"<tr><th scope=row>{row.heading}</th>{data}</tr>")
    dense = f"@container (max-width: {_HEADING + _LEAST_COLUMN * count}px) {{ {_DENSE} }}"
    key = f"<b class=charge>▼ charge</b> <b class=sell>▲ sell</b> {escape(note)}"
    key += f" <i>Prices run from {whole_dollars(prices.min())} to {whole_dollars(prices.max())} a MWh.</i>"
    st.html(
        f"<div class=strip><style>{_STYLE}{dense}</style><table>{''.join(lines)}</table><p>{key}</p></div>"
    )


def _time_row(game: Game) -> Row:
    count = game.intervals
    if game.case.start is not None:  # a time is wider than a column, so only some have one
        clock, every = Clock.of(game.case), -(-count // 6)
        return Row("Time", [f"{clock.moment(one):%H:%M}" * (one % every == 0) for one in range(count)])
    every = 1 if count <= 12 else 6
    numbers = [str(one + 1) if one % every == 0 else _words(str(one + 1)) for one in range(count)]
    return Row(period(game).capitalize().replace("Interval", "Time"), numbers)


def price_row(heading: str, prices: Floats, scheme: str, past: int, ghost: Floats | None = None) -> Row:
    """Bars that are paler from `past` on. A `ghost` is drawn in outline."""
    everything = np.r_[0.0, prices, prices if ghost is None else ghost]
    low, span = everything.min(), np.ptp(everything) or 1.0

    def bar(price: float) -> str:
        return f"bottom:{(min(price, 0) - low) / span:.1%};height:max(2px,{abs(price) / span:.1%})"

    cells = []
    for one, price in enumerate(prices):
        outline = "" if ghost is None else f'<div class=ghost style="{bar(ghost[one])}"></div>'
        look = f"background:{colours.SCHEMES[scheme]};opacity:{1 if one < past else 0.55}"
        cells.append(
            f'<div class=plot title="{figures.dollars(price)}/MWh">{outline}<div style="{bar(price)};{look}">'
            f'</div><span style="bottom:{(max(price, 0) - low) / span:.1%}">{_short(price, "$")}</span></div>'
        )
    return Row(heading, cells)


def move_row(heading: str, moves: Sequence[Move]) -> Row:
    cells = []
    for move in moves:
        kind, mark = ("sell", "▲") if move.net > 0 else ("charge", "▼") if move.charge else ("hold", "–")
        said, shown = in_words(move), mark if kind == "hold" else mark + _words(_short(abs(move.net)))
        cells.append(f'<div class="move {kind}" role=img aria-label="{said}" title="{said}">{shown}</div>')
    return Row(heading, cells or ['<div class="move unknown"></div>'])


def money_row(heading: str, amounts: Sequence[float] | Floats) -> Row:
    return Row(heading, [_words(_short(amount, "$")) for amount in amounts])


def draw_gauge(game: Game, soc: float, profit: float | None = None) -> None:
    most = game.battery.max_mwh
    full = min(max(soc / most, 0.0), 1.0) if most else 0.0
    earned = "" if profit is None else f"<span>Profit <b>{whole_dollars(profit)}</b></span>"
    st.html(
        f"<div class=gauge><span>Stored <b>{figures.number(soc)}</b> of {figures.number(most)} MWh</span>"
        f'<div aria-hidden=true><i style="width:{full:.1%}"></i></div>{earned}</div>'
    )


def period(game: Game) -> str:
    return "hour" if game.case.interval_minutes == 60 else "interval"


def clock_time(game: Game, interval: int) -> str | None:
    """A case with no dates has none, and counts its intervals instead."""
    return None if game.case.start is None else Clock.of(game.case).time(interval)


def turn_name(game: Game, interval: int) -> str:
    return clock_time(game, interval) or f"{period(game)} {interval + 1} of {game.intervals}"


def in_words(move: Move) -> str:
    parts = [f"{verb} {figures.number(mw)} MW" for verb, mw in move._asdict().items() if mw]
    return " and ".join(parts) or "hold"


def whole_dollars(amount: float, signed: bool = False) -> str:
    """To the cent, where there are any."""
    return figures.dollars(amount, signed).removesuffix(".00")


def _short(value: float, unit: str = "") -> str:
    """What fits in a column."""
    size = 0.0 if figures.is_zero(value) else abs(value)
    digits = f"{size / 1000:.0f}k" if size >= 9999.5 else f"{size:.0f}" if size >= 10 else f"{size:.2g}"
    return "−" * bool(size and value < 0) + unit + digits


def _words(words: str) -> str:
    return f"<span>{words}</span>"
