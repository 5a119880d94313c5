"""Things a user should know about a result: broken assumptions, shortage and surplus."""

from __future__ import annotations

import numpy as np

from ..arrays import Flags
from ..case.model import CHARGE, DISCHARGE, GENERATION, BidFields, Case, Generator, Storage
from ..clearing.rolling import Dispatch
from ..errors import exact, listed

_MOST_NAMED = 8

EVENTS = {
    "shortage": "Demand is not met in full (shortage, at the price cap)",
    "surplus": "Output exceeds demand (surplus, at the price floor)",
    "cycling": "A battery charges and discharges at once, which no real one can do,",
    "shortfall": "The reserve requirement is not met in full (shortfall, at its shortfall price)",
}


def case_notices(case: Case, solver: str = "highs") -> list[str]:
    notices = []
    if solver != "highs":
        notices.append(
            f"The solver {solver!r} does not apply the tie rules, so it may break ties differently: "
            "dispatch and prices can differ from those of 'highs'."
        )
        if solver == "scs" or any(getattr(unit, fields.quadratic) for unit, fields in _legs(case)):
            digits = "three" if solver == "scs" else "five"
            notices[-1] += f" It stops near the optimum, so only about {digits} digits of each are checked."
    if tempted := tempted_to_cycle(case):
        notices.append(
            f"For {listed(tempted)}, discharge_cost is not above charge_value / (charge_efficiency x "
            "discharge_efficiency). The paper assumes that it is: otherwise charging and discharging "
            "at once can pay."
        )
    if outside := [
        unit.name for unit in case.storage if not unit.min_mwh <= unit.initial_mwh <= unit.max_mwh
    ]:
        notices.append(
            f"For {listed(outside)}, initial_mwh lies outside min_mwh and max_mwh, which forces a trade "
            "in the first interval, whatever the price."
        )
    return notices + _beyond_price_limits(case)


def tempted_to_cycle(case: Case) -> list[str]:
    """The batteries that can charge and discharge at once, and whose bids could make it pay."""
    return [
        unit.name
        for unit in case.storage
        if min(unit.max_discharge_mw, unit.max_charge_mw) > 0
        and np.any(
            np.multiply(unit.discharge_cost, unit.charge_efficiency * unit.discharge_efficiency)
            <= unit.charge_value
        )
    ]


def _beyond_price_limits(case: Case) -> list[str]:
    prices = {unit.name: bids for unit in case.units if (bids := _bid_prices(unit))}
    above = {name: max(bids) for name, bids in prices.items() if max(bids) > case.price_cap}
    below = {name: min(bids) for name, bids in prices.items() if min(bids) < case.price_floor}
    notices = []
    if above:
        notices.append(
            f"{_offers(above)} lie above price_cap ({exact(case.price_cap)}), so demand goes unserved "
            "before such an offer is taken. Raise the cap, or check the prices."
        )
    if below:
        notices.append(
            f"{_offers(below)} lie below price_floor ({exact(case.price_floor)}), so output is spilled "
            "before such an offer is turned down. Lower the floor, or check the prices."
        )
    return notices


def _offers(prices: dict[str, float]) -> str:
    shown = ", ".join(map(exact, list(prices.values())[:_MOST_NAMED]))
    return f"Offers or bids of {listed(list(prices), _MOST_NAMED)} ({shown})"


def _legs(case: Case) -> list[tuple[Generator | Storage, BidFields]]:
    return [(unit, fields) for unit in case.units for fields in _sides(unit)]


def _sides(unit: Generator | Storage) -> tuple[BidFields, ...]:
    return (GENERATION,) if isinstance(unit, Generator) else (DISCHARGE, CHARGE)


def _bid_prices(unit: Generator | Storage) -> list[float]:
    """Of every step and interval, on each side that has any MW."""
    prices: list[float] = []
    for fields in _sides(unit):
        if getattr(unit, fields.limit) > 0 or getattr(unit, "min_mw", 0.0) < 0:
            for bid in (getattr(unit, fields.price), *(step.price for step in getattr(unit, fields.steps))):
                prices += bid if isinstance(bid, tuple) else (bid,)
    return prices


def events(dispatch: Dispatch) -> dict[str, Flags]:
    """For each of EVENTS, whether it happens, as [day, interval]."""
    fleet, plan = dispatch.fleet, dispatch.binding
    trace = fleet.typical_mw * (1e-10 if dispatch.solver == "highs" else 1e-6)
    both = np.minimum(plan.power[..., fleet.discharge], plan.power[..., fleet.charge])
    events = {
        "shortage": plan.shortage > trace,
        "surplus": plan.surplus > trace,
        "cycling": both.max(axis=2, initial=0.0) > trace,
    }
    if fleet.products:
        events["shortfall"] = plan.further["shortfall_mw"].max(axis=2) > trace
    return events


def event_notices(counts: dict[str, int], total: int, noun: str) -> list[str]:
    return [f"{EVENTS[event]} in {count:,} of {total:,} {noun}." for event, count in counts.items() if count]
