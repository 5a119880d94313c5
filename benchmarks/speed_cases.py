"""The generated markets of the engine benchmark."""

from __future__ import annotations

from random import Random
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.sparse.linalg import spsolve
from scipy.spatial import Delaunay

from engine import Case, example


def twenty_units() -> Case:
    """Seventeen generators and three batteries on the hourly day of `paper-study`."""
    day = example("paper-study")
    demand = day.demand.model_dump() | {"mw": [15 * mw for mw in day.demand.mw]}
    fleet = _fleet(generators=17, batteries=3, ramp_share_per_h=(0.15, 0.7))
    return Case.from_dict({"format": 1, "name": "Twenty units", "window": 4, "demand": demand} | fleet)


def utility_day() -> Case:
    """A stand-in for the RTS-GMLC day: 74 units, 288 five-minute intervals and a window of an hour."""
    hourly = example("paper-study").demand.mw
    mw = 55 * np.interp(np.arange(288) / 12, np.arange(24), hourly, period=24)
    wobble = Random(0)
    demand = {"mw": [value + wobble.gauss(0, 15) for value in mw.tolist()], "forecast_error": 0.002}
    fields = {"format": 1, "name": "74 generated units", "interval_minutes": 5, "window": 12}
    return Case.from_dict(fields | {"demand": demand} | _fleet(73, 1, ramp_share_per_h=(0.6, 4.0)))


def network_day(seed: int = 0) -> Case:
    """A stand-in for the IEEE 118-bus day: 186 lines, 25 units, 96 intervals and a window of two hours."""
    random, hourly = Random(seed), np.array(example("paper-study").demand.mw)
    mw = 4240 / hourly.max() * np.interp(np.arange(96) / 4, np.arange(24), hourly, period=24)
    fleet = _fleet(19, 6, ramp_share_per_h=(0.25, 0.25), size_mw=(10, 650))
    for unit in fleet["storage"]:
        unit |= {"discharge_cost": round(random.uniform(2, 3), 2), "charge_value": 0, "end_value": 23}
    for unit in fleet["generators"]:
        unit["cost"] = round(random.uniform(12, 36), 2)
    units = fleet["generators"] + fleet["storage"]
    for unit, bus in zip(units, random.sample(range(118), len(units)), strict=True):
        unit["bus"] = str(bus)
    demand = {"mw": mw.round(1).tolist(), "repeat": True, "noise": 0.005, "forecast_error": 0.003}
    fields = {"format": 1, "name": "118 generated buses", "interval_minutes": 15, "window": 8}
    network = _network(random, 118, 186, fleet["generators"], float(mw.max()))
    return Case.from_dict(fields | {"demand": demand, "network": network} | fleet)


def grid_of(buses: int, demand_share: float = 0.65) -> Case:
    """One interval on a network in the proportions of PGLib's 300 buses. Demand is a share of capacity."""
    random, fleet = Random(buses), _fleet(buses * 57 // 300, 0, (1.0, 1.0), size_mw=(50, 1200))
    generators = fleet["generators"]
    for unit, bus in zip(generators, random.sample(range(buses), len(generators)), strict=True):
        unit["bus"] = str(bus)
    capacity = sum(unit["max_mw"] for unit in generators)
    network = _network(random, buses, buses * 411 // 300, generators, 0.65 * capacity)
    fields = {"format": 1, "name": f"{buses:,} generated buses", "window": 1, "network": network}
    return Case.from_dict(fields | {"demand": {"mw": [demand_share * capacity]}} | fleet)


def five_minute_day(grid: Case) -> Case:
    """A day that peaks at the grid's demand: a window of 12, five batteries, ramps of 0.3 and 2% noise."""
    assert grid.network is not None
    peak, buses = max(grid.demand.mw), sorted(grid.network.buses, key=lambda bus: -np.mean(bus.demand_share))
    sizes = dict.fromkeys(("max_discharge_mw", "max_charge_mw"), peak / 100) | {"max_mwh": peak / 25}
    storage = [
        unit | sizes | {"bus": bus.name}
        for unit, bus in zip(_fleet(0, 5, (0, 0))["storage"], buses, strict=False)
    ]
    generators = [
        unit.replace(ramp_up_mw_per_h=0.3 * unit.max_mw, ramp_down_mw_per_h=0.3 * unit.max_mw)
        for unit in grid.generators
        if unit.max_mw > 0
    ]
    demand = {"mw": _five_minutes(peak), "repeat": True, "noise": 0.02}
    return grid.replace(
        interval_minutes=5, window=12, horizon=None, demand=demand, generators=generators, storage=storage
    )


def long_window() -> Case:
    """Ten generators and two batteries, with five-minute intervals and a window of twenty hours."""
    fleet = _fleet(10, 2, ramp_share_per_h=(0.3, 1.5))
    peak = 0.8 * sum(unit["max_mw"] for unit in fleet["generators"])
    demand = {"mw": _five_minutes(peak), "repeat": True, "noise": 0.005, "forecast_error": 0.002}
    fields = {"format": 1, "name": "Twelve units, a window of 240", "interval_minutes": 5, "window": 240}
    return Case.from_dict(fields | {"demand": demand} | fleet)


def seasonal_store(intervals: int) -> Case:
    """`paper-study` over a long horizon, with a store that takes months to fill."""
    day = example("paper-study")
    store = day.storage[0].replace(max_mwh=2000 * day.storage[0].max_charge_mw)
    return longer(day, intervals // 24).replace(name="A seasonal store", storage=[store])


def with_ten_minute_reserve(case: Case) -> Case:
    return case.replace(name=f"{case.name}, with reserve", reserves={"up": {"mw": 15, "minutes": 10}})


def with_quadratic_offers(case: Case) -> Case:
    """Each generator's marginal cost rises by half from no output to full output."""
    rising = [
        unit.replace(cost_quadratic=float(np.mean(unit.cost)) / (4 * unit.max_mw)) for unit in case.generators
    ]
    return case.replace(name=f"{case.name}, with quadratic offers", generators=rising)


def longer(case: Case, times: int) -> Case:
    """The same profile, `times` over."""
    return case.replace(horizon=None, demand=case.demand.replace(mw=case.demand.mw * times))


def replayed(days: int) -> Case:
    """The paper's fleet on five-minute days with dates, and a day-ahead forecast that misses every hour."""
    paper, random = example("paper-study"), Random(0)
    ahead = np.tile(_five_minutes(max(paper.demand.mw)), days)
    misses = [random.gauss(1, 0.03) for _ in range(24 * days)]
    mw = ahead * np.interp(np.arange(len(ahead)) / 12, np.arange(len(misses)), misses)
    when = {"interval_minutes": 5, "start": "2024-01-01", "time_zone": "America/Los_Angeles"}
    return paper.replace(demand={"mw": mw, "day_ahead_mw": ahead}, **when)


def _five_minutes(peak_mw: float) -> list[float]:
    hourly = np.array(example("paper-study").demand.mw)
    return (
        peak_mw / hourly.max() * np.interp(np.arange(288) / 12, np.arange(24), hourly, period=24)
    ).tolist()


def _fleet(
    generators: int,
    batteries: int,
    ramp_share_per_h: tuple[float, float],
    size_mw: tuple[float, float] = (40, 320),
) -> dict[str, Any]:
    random = Random(generators)

    def generator(number: int) -> dict[str, Any]:
        size = round(random.uniform(*size_mw))
        ramp = round(size * random.uniform(*ramp_share_per_h))
        fields = {"name": f"G{number + 1}", "cost": round(random.uniform(4, 60), 2), "max_mw": size}
        return fields | {"ramp_up_mw_per_h": ramp, "ramp_down_mw_per_h": ramp}

    def battery(number: int) -> dict[str, Any]:
        bids = {"name": f"B{number + 1}", "discharge_cost": 26 + 2 * number, "charge_value": 19 - number}
        sizes = {"max_discharge_mw": 50, "max_charge_mw": 50, "max_mwh": 150, "initial_mwh": 50}
        return bids | sizes | {"charge_efficiency": 0.93, "discharge_efficiency": 0.93}

    return {
        "generators": [generator(number) for number in range(generators)],
        "storage": [battery(number) for number in range(batteries)],
    }


def _network(
    random: Random, buses: int, lines: int, generators: list[dict[str, Any]], peak_mw: float
) -> dict[str, Any]:
    """Neighbours on a map, joined by a spanning tree and some more lines.

    The limits let the peak be served by all generators in proportion, but not by the cheapest alone.
    """
    places = np.array([(random.random(), random.random()) for _ in range(buses)])
    triangles = np.sort(Delaunay(places).simplices)
    pairs = np.unique(np.vstack([triangles[:, :2], triangles[:, 1:], triangles[:, ::2]]), axis=0)
    length = np.zeros((buses, buses))
    length[*pairs.T] = np.linalg.norm(places[pairs[:, 0]] - places[pairs[:, 1]], axis=1)
    in_tree = minimum_spanning_tree(length).toarray()[*pairs.T] > 0
    chosen = [*np.flatnonzero(in_tree), *random.sample(np.flatnonzero(~in_tree).tolist(), lines - buses + 1)]
    ends = pairs[chosen]
    reactance = (0.005 + length[*ends.T]).round(4)
    shares = np.array([round(random.expovariate(1 / 43)) * (random.random() < 0.84) for _ in range(buses)])

    capacity = np.zeros(buses)
    capacity[[int(unit["bus"]) for unit in generators]] = [unit["max_mw"] for unit in generators]
    each = sparse.eye_array(buses, format="csr")
    leaves = each[ends[:, 0]] - each[ends[:, 1]]
    injected = peak_mw * (capacity / capacity.sum() - shares / shares.sum())
    angles = np.r_[0.0, spsolve((leaves.T @ (leaves / reactance[:, None])).tocsc()[1:, 1:], injected[1:])]
    limit = np.maximum(1.5 * np.abs(leaves @ angles / reactance), 150).round()
    return {
        "buses": [{"name": str(bus), "demand_share": share} for bus, share in enumerate(shares)],
        "lines": [
            {"name": f"{a}-{b}", "from_bus": str(a), "to_bus": str(b), "reactance": x, "limit_mw": mw}
            for (a, b), x, mw in zip(ends, reactance, limit, strict=True)
        ],
    }
