"""One unit's LOC, interval by interval."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from .one_day import Run


@dataclass(frozen=True)
class Regret:
    schedule: dict[str, Floats]  # the self-schedule, by the names of the JSON
    gain: Floats  # $ that it earns more than dispatch in each interval; they add up to the LOC


def regret(day: Run, unit: int, scheme: str) -> Regret:
    fleet = day.dispatch.fleet
    schedule, legs = day.self_schedule_arrays(fleet.names[unit], scheme), fleet.legs_of([unit])
    names = ("mw",) if unit < fleet.generator_count else ("discharge_mw", "charge_mw")
    paid = (day.prices[scheme].of_legs(fleet)[0] * fleet.direction)[:, legs]
    curves = fleet.only([unit]).curves

    def profit(power: Floats) -> Floats:
        return fleet.hours * (paid * power - curves.hourly_cost(power[None])[0]).sum(axis=1)

    wished = np.column_stack([schedule[name] for name in names])
    plan = day.dispatch.binding
    gain = profit(wished) - profit(plan.power[0][:, legs])
    for number, product in enumerate(fleet.products):
        held = plan.further["reserve_mw"]
        price = np.broadcast_to(day.prices[scheme].of_reserve(plan), held.shape)[0, :, number, unit]
        gain += fleet.hours * price * (schedule[f"reserve_{product.name}_mw"] - held[0, :, number, unit])
    return Regret(schedule, gain)
