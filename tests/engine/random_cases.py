"""The awkward random markets, given availability, end values, standing loss, scenarios and networks.

Values are round half the time, because exact ties are what is hard.
"""

import math
import re
from random import Random

from engine.case.random_markets import random_market

from .reference import size
from .support import generator


class _Draw(Random):
    def __init__(self, purpose, seed, case):
        super().__init__(f"{purpose} {seed}")
        self.case, self.round, self.mw = case, self.random() < 0.5, size(case)

    def chance(self, probability):
        return self.random() < probability

    def number(self, low, high, grid):
        value = self.uniform(low, high)
        return grid * round(value / grid) if self.round else value

    def by_interval(self, draw):
        return [draw() for _ in self.case.demand.mw]


def market_with_additions(seed):
    """Odd seeds have stepped and quadratic bids."""
    case = random_market(10_000 + seed, curves=seed % 2 == 1, batteries=1 + seed % 3)
    return _with_additions(case.replace(window=min(case.window, 5)), seed, often=0.75)


def random_network(seed):
    """Every third seed has stepped and quadratic bids."""
    case = random_market(20_000 + seed, curves=seed % 3 == 2)
    draw = _Draw("network", seed, case)
    buses = draw.sample(["1", "2", "10", "North", "north", "Süd", "a b", "=X"], draw.randint(2, 7))
    more = [_further_generator(draw, name) for name in draw.sample("AHZaz", draw.randint(1, 4))]
    units = _placed(draw, more, buses)
    case = case.replace(window=min(case.window, 4), network=_network(draw, buses), **units)
    return _with_additions(case, seed, often=0.35)


def market_with_reserves(seed):
    """In turn plain, with curves, with the additions, and on a network."""
    kinds = (
        random_market,
        lambda seed: random_market(seed, curves=True),
        market_with_additions,
        random_network,
    )
    case = kinds[seed % 4](40_000 + seed)
    draw = _Draw("reserves", seed, case)

    def mw():
        return max(0, draw.number(-5, 60, 5)) * draw.mw * draw.choice([1, 1, 1, 1e-3, 10])

    def minutes():
        return draw.choice([None, None, 10, case.interval_minutes * 10 ** draw.uniform(-1.5, 1)])

    def product():
        price = draw.choice([250, 250, draw.number(0, 40, 5), 1e4])
        return {"mw": draw.by_interval(mw) if draw.chance(0.3) else mw(), "shortfall_price": price} | {
            name: minutes() for name in ("minutes", "sustain_minutes")
        }

    units = {
        table: [unit.replace(max_reserve_mw=draw.choice([None, None, mw()])) for unit in getattr(case, table)]
        for table in ("generators", "storage")
    }
    return case.replace(
        reserves={name: product() for name in draw.choice([["up"], ["down"], ["up", "down"]])}, **units
    )


def stiff_network(seed):
    """15 to 50 buses, with reactances that span six orders of magnitude, and limits from tiny to 1e9."""
    case = random_market(30_000 + seed, curves=seed % 4 == 3)
    draw = _Draw("stiff network", seed, case)
    buses = [str(number) for number in draw.sample(range(1000), draw.randint(15, 50))]
    more = [_further_generator(draw, f"X{number}") for number in range(draw.randint(4, 12))]
    network = _network(draw, buses)
    for line in network["lines"]:
        if line["reactance"] and "shift_degrees" not in line and draw.chance(0.3):
            line["reactance"] *= 10 ** draw.uniform(-3, 0)
            line["limit_mw"] = draw.choice([line["limit_mw"], 1e9, 1e-3 * draw.mw, 3 * draw.mw])
    short = {"window": min(case.window, 3), "horizon": min(case.intervals, 4)}
    return _with_additions(
        case.replace(network=network, **short, **_placed(draw, more, buses)), seed, often=0.2
    )


def shuffled(case, seed):
    """The same market, with its units, buses and lines in another order."""
    random = Random(seed)

    def mixed(rows):
        return random.sample(rows, len(rows)) if len(rows) > 2 else rows[::-1]

    grid = case.network and case.network.replace(
        buses=mixed(case.network.buses), lines=mixed(case.network.lines)
    )
    return case.replace(generators=mixed(case.generators), storage=mixed(case.storage), network=grid)


def in_other_money(case, rate):
    """The same market, with every price multiplied by `rate`."""

    def changed(value, key=""):
        if isinstance(value, dict):
            return {name: changed(item, name) for name, item in value.items()}
        if isinstance(value, list):
            return [changed(item, key) for item in value]
        return value * rate if re.search("price|cost$|value|quadratic", key) else value

    return case.from_dict(changed(case.to_dict()))


def _placed(draw, more, buses):
    units = {"generators": [*map(dict, draw.case.generators), *more], "storage": map(dict, draw.case.storage)}
    return {table: [unit | {"bus": draw.choice(buses)} for unit in rows] for table, rows in units.items()}


def _with_additions(case, seed, often):
    draw = _Draw("additions", seed, case)
    scenarios = draw.choice([2, 3, 4, 5]) if draw.chance(often) else 1
    error = case.demand.forecast_error or (0.2 if scenarios > 1 and draw.chance(0.8) else 0)
    return case.replace(
        generators=[_in_weather(draw, unit) if draw.chance(often) else unit for unit in case.generators],
        storage=[_leaking(draw, _valued(draw, unit, often), often) for unit in case.storage],
        scenarios=scenarios,
        demand=case.demand.replace(forecast_error=error),
    )


def _in_weather(draw, unit):
    """Availability is drawn freely, and then raised to what the unit can get down to."""
    fall = math.inf if unit.ramp_down_mw_per_h is None else unit.ramp_down_mw_per_h * draw.case.hours
    start = -math.inf if unit.initial_mw is None else unit.initial_mw
    drawn = draw.by_interval(lambda: unit.max_mw * draw.number(-0.2, 1.3, 0.25))
    lowest = [max(0, unit.min_mw, start - fall * (interval + 1)) for interval in range(len(drawn))]
    return unit.replace(available_mw=list(map(max, drawn, lowest)))


def _valued(draw, unit, often):
    def value():
        return draw.number(-10, 60, 5)

    return unit.replace(
        end_value=draw.choice([value(), draw.by_interval(value)]) if draw.chance(often) else 0
    )


def _leaking(draw, unit, often):
    loss = draw.choice([1e-5, 0.002, 0.05, 0.5, 0.99]) if draw.chance(often) else 0
    lost = (1 - (1 - loss) ** draw.case.hours) * unit.min_mwh
    holds = lost <= draw.case.hours * unit.max_charge_mw * unit.charge_efficiency
    return unit.replace(self_discharge_per_h=loss, min_mwh=unit.min_mwh * holds)


def _further_generator(draw, name):
    """Enough of them that not every bus is short. Some buy."""
    most, ramp = draw.number(10, 100, 10) * draw.mw, draw.number(10, 40, 10) * draw.mw / draw.case.hours
    unit = generator(name, draw.number(0, 45, 5), most, draw.choice([None, ramp]))
    if draw.chance(0.35):
        unit |= {"min_mw": -most, "max_mw": most * draw.choice([0, 0, 0.5])}
        unit["initial_mw"] = draw.choice([None, -most, 0])
        if draw.chance(0.4):
            unit["cost_steps"] = [{"from_mw": -most / 2, "price": unit["cost"] + draw.number(0, 20, 5)}]
        if any(other.cost_quadratic for other in draw.case.generators):
            unit["cost_quadratic"] = draw.number(0, 0.5, 0.05) / draw.mw
    return unit


def _network(draw, buses):
    def share():
        return draw.choice([0, 1, 1, draw.number(0, 3, 1), -0.2])

    shares = [draw.by_interval(share) if draw.chance(0.15) else share() for _ in buses[1:]]
    shares.append(1.5)  # so that they always sum to more than zero
    ends = [
        (bus, draw.choice(buses[:index])) for index, bus in enumerate(buses) if index and draw.chance(0.9)
    ]
    ends += [tuple(draw.sample(buses, 2)) for _ in range(draw.randint(0, len(buses)))]
    ends += [pair[:: draw.choice([1, -1])] for pair in ends if draw.chance(0.1)]
    base, typical = draw.choice([1, 100]) * draw.mw, draw.choice([1e-4, 0.1, 0.1, 30])
    names = draw.sample(range(max(100, len(ends))), len(ends))
    return {
        "base_mva": base,
        "buses": [{"name": bus, "demand_share": part} for bus, part in zip(buses, shares, strict=True)],
        "lines": [
            {"name": f"L{name}", "from_bus": start, "to_bus": end} | _line(draw, base, typical)
            for name, (start, end) in zip(names, ends, strict=True)
        ],
    }


def _line(draw, base, typical):
    limit = None if draw.chance(0.25) else max(0, draw.number(-2, 50, 10)) * draw.mw
    if draw.chance(0.2):
        return {"reactance": None, "limit_mw": limit}
    reactance = typical * (draw.choice([1, 1, 2]) if draw.round else 10 ** draw.uniform(-2, 1))
    if draw.chance(0.08):
        reactance *= -draw.uniform(0.1, 0.4)
    fields = {"reactance": reactance, "limit_mw": limit}
    if draw.chance(0.12):  # with all angles equal the flow is within its limit, so the network is feasible
        mw = draw.uniform(-1, 1) * (20 * draw.mw if limit is None else limit)
        fields["shift_degrees"] = max(-60, min(60, math.degrees(mw * reactance / base)))
    return fields
