"""The map's lines: their arrows, their flows, and the shadow prices of those that are full."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from charts import colours
from engine.arrays import Floats

from .flows import bus_label
from .marks import ROW, Mark, Scene, dollars, megawatts

_MOST_CALLOUTS, _MOST_LABELLED, _FEW = 4, 12, 3
_GREY = "#8b93a3"


def lines_in_view(scene: Scene, chosen: int | None) -> list[int]:
    """The chosen line first, then the full ones, then the rest by flow."""
    flows, lines = scene.flows, scene.flows.network.lines
    mw, weight = np.abs(flows.flow[scene.interval]), flows.weight()[scene.interval]
    order = np.lexsort((-mw, -weight, np.arange(len(lines)) != chosen)).tolist()
    return [one for one in order if {lines[one].from_bus, lines[one].to_bus} <= scene.place.keys()]


def line_marks(scene: Scene, shown: list[int], chosen: int | None) -> Iterator[Mark]:
    flows, shifts, full = scene.flows, _shifts(scene, shown), []
    largest = float(np.abs(flows.flow).max(initial=0)) or 1.0
    for number in reversed(shown):  # full lines go on top
        line, (source, sink) = flows.network.lines[number], flows.ends(scene.interval, number)
        mw, worth = abs(flows.flow[scene.interval, number]), abs(flows.shadow_price[scene.interval, number])
        start, end = scene.place[source] + shifts[number], scene.place[sink] + shifts[number]
        carried, price = megawatts(mw, flows.limit(scene.interval, number)), f"{dollars(worth)}/MWh"
        state = "forced" if flows.is_forced(scene.interval, number) else "full"
        detail = (
            f"{carried} from {bus_label(source)} to {bus_label(sink)}"
            + f". Shadow price {price}" * bool(worth)
        )
        width = (1.5 + 4 * mw / largest if scene.detailed else 0.8 + 2.5 * mw / largest) + 2 * bool(worth)
        mark = Mark("line", start[0], start[1], f"Line {line.name}", detail, end[0], end[1], size=width)
        mark = mark._replace(colour=colours.SHORTAGE if worth else _GREY)
        yield mark._replace(look="dashed" * (line.reactance is None))
        if number == chosen:
            yield mark._replace(kind="chosen", size=width + 10)
        middle = mark._replace(x=(start[0] + end[0]) / 2, y=(start[1] + end[1]) / 2)
        if mw > 1e-9 * largest:
            yield middle._replace(kind="arrow", size=(1.6 * width + 0.4 * scene.radius + 2) ** 2)
        words = middle._replace(kind="label", size=12, colour=mark.colour * bool(worth))
        words = words._replace(look="bold" if worth else "minor" * (len(shown) > _FEW))
        if scene.detailed and len(shown) <= _MOST_LABELLED:
            yield from _beside(
                words, [carried, *[f"{state.capitalize()}: {price}"] * bool(worth)], shifts[number]
            )
        elif worth:
            full.append(words._replace(label=f"{line.name[:12]} {state}: {price}"))
    yield from _callouts(full[-_MOST_CALLOUTS:], scene.radius)


def _shifts(scene: Scene, shown: list[int]) -> dict[int, Floats]:
    """Parallel lines run side by side."""
    groups, shifts = defaultdict(list), dict[int, Floats]()
    for number in sorted(shown):
        line = scene.flows.network.lines[number]
        groups[min(line.from_bus, line.to_bus), max(line.from_bus, line.to_bus)].append(number)
    for (one, other), group in groups.items():
        across = _normal(scene.place[other] - scene.place[one]) * [0.5, 1] * scene.radius / 180
        shifts |= {number: ((lane + 0.5) / len(group) - 0.5) * across for lane, number in enumerate(group)}
    return shifts


def _normal(along: Floats) -> Floats:
    """As seen on a map that is twice as wide as it is high. It points up, or else to the right."""
    normal = np.array([-along[1], 2 * along[0]])
    return normal / (np.hypot(*normal) or 1) * np.sign(normal[1] or normal[0])


def _beside(middle: Mark, labels: list[str], shift: Floats) -> Iterator[Mark]:
    """Away from a parallel line, or else from the map's centre if the edge leaves room."""
    normal = _normal(np.array([middle.x2 - middle.x, middle.y2 - middle.y]))
    is_level, outward = abs(normal[0]) < 0.2, np.array([middle.x, middle.y]) - 0.5
    if not is_level and abs(outward[0]) > 0.3:
        outward = np.array([-outward[0], 0])
    normal *= np.sign(normal @ shift or normal @ outward or 1)
    first = -normal[1] * (10 + len(labels) * ROW / 2) - (len(labels) - 1) * ROW / 2
    align = "center" if is_level else "left" if normal[0] > 0 else "right"
    for row, label in enumerate(labels):
        yield middle._replace(label=label, dx=12 * normal[0], dy=first + row * ROW, align=align)


def _callouts(labels: list[Mark], radius: int) -> Iterator[Mark]:
    """In a crowd a label would hide its own line, so it stands above or below the map, on a thread."""
    by_height = sorted(labels, key=lambda mark: -mark.y)
    upper = min(max(sum(mark.y >= 0.5 for mark in labels), len(labels) - 2), 2)
    for edge, group in ((1.0, by_height[:upper]), (0.0, by_height[upper:])):
        for slot, mark in enumerate(sorted(group, key=lambda mark: mark.x)):
            x = 0.2 + 0.6 * slot if len(group) > 1 else min(max(mark.x, 0.2), 0.8)
            away = -1 if edge else 1
            yield mark._replace(kind="thread", x2=x, y2=edge, dy=away * (radius + 4))
            yield mark._replace(x=x, y=edge, dy=away * (radius + 13))
