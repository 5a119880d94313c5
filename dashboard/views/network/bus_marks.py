"""The map's buses, with the units and the demand at each."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator

from charts import colours
from charts.day import net_output
from dashboard.words import text

from .flows import bus_label
from .marks import ROW, Mark, Scene, dollars, megawatts

MOST_NAMED = 30  # buses with a long name beside them
_MOST_LISTED = 3  # units at a bus
_GENERATORS, _BATTERIES = "#e0a020", "#c760ba"  # where there are too many for a colour each


def bus_marks(scene: Scene) -> Iterator[Mark]:
    case, flows, price_range = scene.day.case, scene.flows, scene.price_range
    output, generators, units = net_output(scene.day)[scene.interval], len(case.generators), defaultdict(list)
    # Batteries come first, so that a crowded bus still shows them.
    for unit in sorted(range(len(output)), key=lambda unit: (unit < generators, -abs(output[unit]))):
        units[case.units[unit].bus].append(unit)
    for number in scene.buses:
        name, price = flows.network.buses[number].name, flows.price[scene.interval, number]
        here, (x, y) = units[name], scene.place[name]
        facts = [_doing(scene, unit, output[unit]) for unit in here[:_MOST_LISTED]]
        facts += [text.counted(len(here) - _MOST_LISTED, "more unit")] * (len(here) > _MOST_LISTED)
        facts += [f"Demand: {megawatts(flows.demand[scene.interval, number])}"] * bool(
            flows.demand[:, number].any()
        )
        title = bus_label(name).capitalize() if name.isdecimal() else name
        bus = Mark("bus", x, y, title, ". ".join([f"{dollars(price)}/MWh", *facts]), price=price)
        is_dark = price_range is not None and price > sum(price_range) / 2
        inside = bus._replace(kind="inside", colour="#ffffff" if is_dark else "#1c1c24")
        yield bus
        if scene.detailed:
            yield inside._replace(label=dollars(price), size=min(13, 84 / len(dollars(price))), look="bold")
            yield from _written_out(scene, name, bus, facts)
            yield from _each_unit(scene, bus, here[:_MOST_LISTED])
            continue
        if len(name) <= 4:
            yield inside._replace(label=name, size=min(12, scene.radius * min(1, 3.4 / len(name))), dy=0.5)
        elif len(scene.buses) <= MOST_NAMED:
            yield bus._replace(kind="label", label=name, size=11, dy=scene.radius + 9)
        symbol = bus._replace(kind="unit", dy=-0.8 * scene.radius)
        if here and max(here) >= generators:
            yield symbol._replace(look="diamond", dx=-scene.radius, size=170, colour=_BATTERIES)
        if here and min(here) < generators:
            yield symbol._replace(look="square", dx=scene.radius, size=50, colour=_GENERATORS)


def _doing(scene: Scene, unit: int, mw: float) -> str:
    case = scene.day.case
    if unit >= len(case.generators):
        doing = (
            "idle" if text.is_zero(mw) else f"{'discharges' if mw > 0 else 'charges'} {megawatts(abs(mw))}"
        )
    elif mw < 0 and not text.is_zero(mw):
        doing = f"buys {megawatts(-mw)}"
    elif case.generators[unit].available_mw is None:
        doing = megawatts(mw)
    else:
        doing = megawatts(mw, scene.day.dispatch.fleet.most_at(scene.interval, 1)[0, unit])
    return f"{case.units[unit].name}: {doing}"


def _written_out(scene: Scene, name: str, bus: Mark, facts: list[str]) -> Iterator[Mark]:
    """Above or below the bus, whichever its lines leave free."""
    ends = ((line.from_bus, line.to_bus) for line in scene.flows.network.lines)
    towards = [scene.place[other] - scene.place[name] for pair in ends if name in pair for other in pair]
    rise = sum(up / math.hypot(right, up) for right, up in towards if up)
    is_above = rise < 0 if abs(rise) > 0.2 else bus.y >= 0.5
    first = -scene.radius - 11 - len(facts) * ROW if is_above else scene.radius + 12
    yield bus._replace(kind="label", label=bus.title, size=13, dy=first, look="bold")
    for row, fact in enumerate(facts, 1):
        yield bus._replace(kind="label", label=fact, dy=first + row * ROW)


def _each_unit(scene: Scene, bus: Mark, units: list[int]) -> Iterator[Mark]:
    """On the rim of the bus, facing outwards."""
    case, reach = scene.day.case, scene.radius + 5
    for slot, unit in enumerate(units):
        name, turn = case.units[unit].name, 0.55 * (slot - 1)
        look, size = ("square", 130) if unit < len(case.generators) else ("diamond", 260)
        yield bus._replace(
            kind="unit",
            look=look,
            size=size,
            colour=colours.of_units(case)[name],
            dx=math.copysign(reach * math.cos(turn), bus.x - 0.5),
            dy=reach * math.sin(turn),
        )
