"""The map of one interval: buses coloured by price, flows as arrows, and units at their buses."""

from __future__ import annotations

import pandas as pd
import streamlit as st

from charts import Chart
from dashboard.drawing.show import show
from engine import Run

from . import layout
from .bus_marks import MOST_NAMED, bus_marks
from .flows import Flows
from .line_marks import line_marks, lines_in_view
from .map_spec import map_spec
from .marks import Mark, Scene

_MOST_LINES = 1_000


def network_map(day: Run, interval: int, line: int | None = None, height: int | None = None) -> None:
    """`day` must have a network. `line`, a position in its lines, is highlighted and kept in view."""
    scene = scene_of(day, interval, line)
    lines = lines_in_view(scene, line)
    marks = [*line_marks(scene, lines[:_MOST_LINES], line), *bus_marks(scene)]
    spec = map_spec(scene.radius, _margins(scene, marks), scene.price_range is None, scene.detailed)
    height = height or (400 if len(scene.buses) <= MOST_NAMED else 520)
    show(Chart("Network map", spec, pd.DataFrame(marks), height, lambda: pd.concat(tables(day, interval))))
    st.caption(_key(scene, len(lines)))


def tables(day: Run, interval: int) -> list[pd.DataFrame]:
    """The buses and the lines in one interval."""
    frames = day.bus_frame(), day.line_frame()
    return [frame[frame["interval"] == frame["interval"].min() + interval] for frame in frames]


def scene_of(day: Run, interval: int, line: int | None) -> Scene:
    flows = Flows.of(day)
    network = flows.network
    if line is None and network.lines:
        line = flows.lines_by_weight()[0]
    buses = layout.buses_shown(
        network, [network.buses[0].name] if line is None else flows.ends(interval, line)
    )
    names = [network.buses[number].name for number in buses]
    return Scene(day, flows, interval, buses, dict(zip(names, layout.positions(network, buses), strict=True)))


def _margins(scene: Scene, marks: list[Mark]) -> tuple[int, int, int]:
    """Pixels at the sides, above and below. A bus that is 1 from an edge has about 250 to spare."""
    if not scene.detailed:
        return 34 if len(scene.buses) <= MOST_NAMED else 14, scene.radius + 22, scene.radius + 22
    above = max(scene.radius, *(-mark.dy - 250 * (1 - mark.y) for mark in marks))
    below = max(scene.radius, *(mark.dy - 250 * mark.y for mark in marks))
    return 72, int(above) + 10, int(below) + 10


def _key(scene: Scene, lines: int) -> str:
    network = scene.flows.network
    parts = [
        "Arrows show the flow. A full line is red, with its shadow price. ■ is a generator and ◆ a battery."
    ]
    if any(line.reactance is None for line in network.lines):
        parts.append("A dashed line is a controllable link.")
    if not scene.detailed:
        parts.append("Point at a bus or a line for its figures.")
    if len(scene.buses) < len(network.buses):
        parts.append(
            f"Of {len(network.buses):,} buses, these are the {len(scene.buses)} nearest the chosen line."
        )
    if lines > _MOST_LINES:
        parts.append(f"The {lines - _MOST_LINES:,} lines that carry the least are left out.")
    return " ".join(parts)
