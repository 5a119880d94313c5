"""The paper's six panels, over a parameter of the user's choice."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import streamlit as st

import charts
from charts import Curve, colours, many_days
from charts.schemes import scheme_style
from dashboard.drawing.show import download_menu, show
from dashboard.jobs import budget, defaults
from dashboard.jobs.command_lines import commands, list_flag, unit_flag
from dashboard.jobs.work import Work
from dashboard.state import controls, reserve_settings
from dashboard.state.market import Market
from dashboard.views.common.day import chosen_schemes, show_notices
from dashboard.views.common.many_days import FORECAST_ERRORS, chosen_days, windows_around
from dashboard.words import text
from engine import Bids, Case, Study, bids, limits, study
from engine.case.adjust import battery_named
from engine.errors import exact
from engine.pricing import SCHEMES
from engine.studies.sweeps import PARAMETERS
from engine.system.fleet import Fleet
from engine.theorems.verdict import as_good_as_zero

from .findings import CHANGE, Finding, findings

ACROSS = ("max_mwh", "efficiency", "forecast_error", "window", "battery_power")
FACED_PRICES = {"average": "Sample average", "own": "Each day's own"}
_SHIFT = 0.01
_HEIGHT = 200  # pixels; two rows fit a laptop's screen
_SECONDS_TO_FIRST_PICTURE = 1.5
_DISPATCHES = 6  # for each point: the study, the truthful run and four false bids
_BOOK_PANELS = {
    "loc": "The battery's LOC uplift",
    "operator_surplus": "Operator surplus",
    "consumer_payment": "Consumer payment",
    "profit": "The battery's profit",
}
_BID_PANELS = {"charge": "Gain from a false charge bid", "discharge": "Gain from a false discharge offer"}


@dataclass(frozen=True)
class _Axis:
    title: str
    shown: np.ndarray


def faces_own_prices() -> bool:
    about = "The uniform price that a price-taker faces. The paper uses the average over all the days."
    label = "A price-taker faces R-LMP as"
    return controls.choice("prices", label, FACED_PRICES, "average", help=about, width=210) == "own"


def draw(market: Market, battery: str) -> None:
    case, unit = market.case, market.case.unit_names.index(battery)
    panels = st.container(gap="xsmall")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        across = (*ACROSS, *(f"reserve_{product}" for product in case.products))
        axes = {name: many_days.axis_title(name, case) for name in across}
        parameter = controls.choice("x", "Across", axes, "max_mwh", width=210)
        days_slot = st.container(width=130)
        own_prices, schemes = faces_own_prices(), chosen_schemes(case)
    values = _values(case, battery, parameter)
    cases = [PARAMETERS[parameter](case, battery, value) for value in values]
    with days_slot:
        days = chosen_days(defaults.panel_days(cases, schemes))
    studying = sum(budget.estimate(one, days, schemes) for one in cases)
    seconds = 2 * studying + (_DISPATCHES - 2) * sum(budget.estimate(one, days) for one in cases)
    common = f"--days {days} {list_flag('schemes', schemes)} {unit_flag(battery)}"
    points = [exact(value) for value in values]
    command = commands(
        [
            f"sweep case.json --parameter {parameter} {list_flag('values', points)} {common} "
            "--export study.xlsx",
            *(
                f"bids case.json --at {parameter}={one} {common}{' --own-prices' * own_prices}"
                for one in points
            ),
        ]
    )
    with panels:
        work = Work(f"Dispatching {days:,} days at {len(cases)} points…", seconds, command, 2 * len(cases))
        st.markdown(_legend(schemes))
        cells = [cell.container(gap=None) for cell in st.columns(6)]
    axis = _Axis(axes[parameter], many_days.on_axis(parameter, values))
    if studying > _SECONDS_TO_FIRST_PICTURE and days > 1:
        cells[0], few = cells[0].empty(), min(max(days // 10, 1), 100)
        work.calls += len(cases)
        first_look = [work.call(study, one, few) for one in cases]
        with cells[0].container(gap=None):
            _panel(
                f"A first look, from {text.counted(few, 'day')}",
                axis,
                _book_lines("loc", axis, first_look, unit),
            )
    studies = [work.call(study, one, days, schemes=schemes) for one in cases]
    lines = {title: _book_lines(figure, axis, studies, unit) for figure, title in _BOOK_PANELS.items()}
    for cell, title in zip(cells, lines, strict=False):
        with cell.container(gap=None):
            _panel(title, axis, lines[title])
    gains = [
        work.call(bids, one, days, unit=battery, shift=_SHIFT, own_prices=own_prices, schemes=schemes)
        for one in cases
    ]
    # The headline takes the place of the progress bar, so that the panels do not jump.
    work.place.markdown(_headline(studies, unit, battery))
    for cell, (side, title) in zip(cells[len(_BOOK_PANELS) :], _BID_PANELS.items(), strict=True):
        lines[title] = _bid_lines(side, axis, gains)
        with cell:
            _panel(title, axis, lines[title])
    st.caption(
        f"Lines are means over {text.counted(days, 'day')}, and bands one standard deviation of a day. A "
        f"false bid is {text.price(_SHIFT)} above or below the truth, with prices held fixed. A "
        "battery that moves its own price can gain under TLMP too: see *The best lie*."
    )
    if (terms := case.products.get(parameter.removeprefix("reserve_"))) and isinstance(terms.mw, tuple):
        st.caption("Each point holds one requirement in every interval, in place of this case's list.")
    download_menu(
        "Six panels",
        lambda: _table(lines, axis),
        lambda: [_chart(title, axis, lines[title]) for title in lines],
    )
    st.subheader("Do the paper's findings hold here?", anchor=False)
    zero = max(as_good_as_zero(Fleet(one)) for one in cases)
    st.markdown("\n".join(_verdict_line(finding, axis) for finding in findings(studies, gains, unit, zero)))
    show_notices(studies[len(studies) // 2].notices)


def _values(case: Case, battery: str, parameter: str) -> list[float]:
    unit = battery_named(case, battery)
    if parameter == "efficiency":
        return [0.8, 0.85, 0.9, 0.95, 1.0]
    if parameter == "forecast_error":
        return list(FORECAST_ERRORS)
    if parameter == "window":
        return list(windows_around(case))
    if parameter in reserve_settings.PRODUCTS:
        peak = reserve_settings.peak_mw(case, reserve_settings.PRODUCTS[parameter])
        size = peak or max(map(abs, case.demand.mw)) / 10 or 1
        return [float(f"{min(share * size, limits.MAX_MW):.6g}") for share in (0, 0.5, 0.75, 1, 1.25)]
    size = (
        (unit.max_mwh if parameter == "max_mwh" else unit.max_discharge_mw)
        or max(map(abs, case.demand.mw)) / 20
        or 1
    )
    return [float(f"{min(share * size, limits.MAX_MW):.6g}") for share in (0.5, 0.75, 1, 1.25, 1.5)]


def _headline(studies: Sequence[Study], unit: int, battery: str) -> str:
    uplift = [found.figures["lmp"]["loc"].mean[unit] for found in studies]
    worst = max(found.figures["tlmp"]["loc"].max[unit] for found in studies)
    return (
        f"**Under R-LMP, {text.plain(battery)} needs {text.money(min(uplift))} to {text.money(max(uplift))} "
        f"of uplift a day. Under TLMP, its worst day needs {text.money(worst)}.**"
    )


def _legend(schemes: Sequence[str]) -> str:
    keys = [
        f':color[**━━**]{{foreground="{colours.SCHEMES[name]}"}} {SCHEMES[name].label}' for name in schemes
    ]
    return " &emsp; ".join([*keys, ":gray[False bids: solid above the truth, dashed below]"])


def _panel(title: str, axis: _Axis, lines: Sequence[Curve]) -> None:
    st.markdown(f"**{title}**")
    show(_chart(title, axis, lines), downloadable=False)


def _chart(title: str, axis: _Axis, lines: Sequence[Curve]) -> charts.Chart:
    scale = "tight" if title == _BOOK_PANELS["consumer_payment"] else "linear"
    return charts.curves(title, axis.title, "$ per day", lines, scale=scale, height=_HEIGHT, legend=False)


def _table(panels: dict[str, list[Curve]], axis: _Axis) -> pd.DataFrame:
    return pd.concat(
        pd.DataFrame(
            {"panel": title, "series": line.style.name, axis.title: line.x}
            | {"mean": line.values, "standard_deviation": line.spread}
        )
        for title, lines in panels.items()
        for line in lines
    )


def _book_lines(figure: str, axis: _Axis, studies: Sequence[Study], unit: int) -> list[Curve]:
    return many_days.book_curves(figure, axis.shown, studies, unit if figure in ("loc", "profit") else None)


def _bid_lines(side: str, axis: _Axis, gains: Sequence[Bids]) -> list[Curve]:
    lines = []
    for scheme in gains[0].outcomes:
        for way, sign, kind in (("up", "+", "line"), ("down", "−", "dashed")):
            moments = [found.outcomes[scheme][f"{side}_{way}"] for found in gains]
            style = replace(scheme_style(scheme, kind), name=f"{SCHEMES[scheme].label} {sign}")
            lines.append(
                Curve(
                    style,
                    axis.shown,
                    [one.mean[CHANGE] for one in moments],
                    [one.std[CHANGE] for one in moments],
                )
            )
    return lines


def _verdict_line(finding: Finding, axis: _Axis) -> str:
    if all(finding.holds):
        return f"- :green-badge[:material/check: Holds] {finding.claim}"
    if not any(finding.holds):
        return f"- :red-badge[:material/close: Does not hold] {finding.claim}"
    failing = ", ".join(
        f"{value:g}" for value, holds in zip(axis.shown, finding.holds, strict=True) if not holds
    )
    return f"- :orange-badge[In part] {finding.claim} Not at {failing}."
