"""A case's reserve products as arrays."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from ..arrays import Floats, Indices
from ..case.reserves import Reserve
from .profile import Profile

if TYPE_CHECKING:
    from .fleet import Fleet


class Product:
    """An award r obeys sign · net output + r ≤ headroom, and a battery's needs `backing` MWh for each MW."""

    def __init__(self, fleet: Fleet, name: str, terms: Reserve) -> None:
        case, self._fleet, self.name, self.sign = fleet.case, fleet, name, 1.0 if name == "up" else -1.0
        self.requirement, self.shortfall_price = Profile([terms.mw]), terms.shortfall_price
        within = (terms.minutes or case.interval_minutes) / case.interval_minutes
        reach = np.minimum(
            fleet.max_mw - fleet.min_mw, within * (fleet.ramp_up if name == "up" else fleet.ramp_down)
        )
        swing = fleet.most_mw[fleet.discharge] + fleet.most_mw[fleet.charge]
        offered = [math.inf if unit.max_reserve_mw is None else unit.max_reserve_mw for unit in case.units]
        self.most_mw = np.minimum(np.r_[reach, swing], offered)  # of each unit
        per_mwh = 1 / fleet.discharge_efficiency if name == "up" else fleet.charge_efficiency
        self.backing = (terms.sustain_minutes or case.interval_minutes) / 60 * per_mwh  # of each battery

    def required(self, times: Indices) -> Floats:
        """Broadcasts against `times`."""
        return self.requirement.at(times)[..., 0]

    def headroom(self, times: Indices) -> Floats:
        """Broadcasts against [*times.shape, unit]."""
        fleet = self._fleet
        if self.sign > 0:
            return fleet.upper_limits.at(times)[..., : len(fleet.names)]
        return np.r_[-fleet.min_mw, fleet.most_mw[fleet.charge]]
