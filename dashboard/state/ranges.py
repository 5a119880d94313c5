"""How far each slider reaches on a case. A link's value must lie within it, so a range may only grow."""

from __future__ import annotations

import math

import numpy as np

from engine import Case, Storage, limits

from .controls import Range, round_up

_MOST_SCENARIOS = 9  # a case file may ask for more


def first_bid(bid: float | tuple[float, ...]) -> float:
    """The one number that stands for a bid on a slider."""
    return round(float(np.mean(bid)), 6) if isinstance(bid, tuple) else bid


def of_battery(unit: Storage, base: Case) -> dict[str, Range]:
    typical = max(map(abs, base.demand.mw)) / 10 or 1.0
    energy = max(_top(2.5 * (unit.max_mwh or typical), limits.MAX_MW), unit.initial_mwh)
    power = _top(4 * (unit.max_discharge_mw or typical), limits.MAX_MW)
    offer, bid, end_value = map(first_bid, (unit.discharge_cost, unit.charge_value, unit.end_value))
    dearest = _top(2 * max(abs(offer), abs(bid), 1.0), limits.MAX_PRICE)
    offers = [first_bid(generator.cost) for generator in base.generators]
    worth = _top(max(dearest, abs(end_value), *offers), limits.MAX_PRICE)

    def efficiency(value: float) -> Range:
        return Range(_percent(value), min(50.0, float(math.floor(_percent(value)))), 100.0, 1.0)

    def prices(value: float, top: float) -> Range:
        return Range(float(value), -top if value < 0 else 0.0, top, round_up(top / 200))

    return {
        "max_soc": Range(unit.max_mwh, 0.0, energy, round_up(energy / 100)),
        "initial_soc": Range(unit.initial_mwh, 0.0, energy, round_up(energy / 100)),
        "charge_eff": efficiency(unit.charge_efficiency),
        "discharge_eff": efficiency(unit.discharge_efficiency),
        "power": Range(unit.max_discharge_mw, 0.0, power, round_up(power / 40)),
        "offer": prices(offer, dearest),
        "bid": prices(bid, dearest),
        "end_value": prices(end_value, worth),
    }


def of_window(base: Case) -> Range:
    return Range(base.window, 1, min(max(12, 2 * base.window), limits.MAX_WINDOW), 1)


def of_scenarios(base: Case) -> Range:
    return Range(base.scenarios, 1, max(_MOST_SCENARIOS, base.scenarios), 1)


def of_share(fraction: float) -> Range:
    return Range(_percent(fraction), 0.0, max(20.0, _percent(fraction)), 0.1)


def fraction(percent: float) -> float:
    return round(percent / 100, 12)


def _top(wanted: float, limit: float) -> float:
    return min(round_up(max(wanted, 1e-9)), limit)


def _percent(fraction: float) -> float:
    return round(100 * fraction, 10)
