"""A case's buses and lines as arrays, in the file's order. A case with no network has one bus."""

from __future__ import annotations

import math

import numpy as np

from ..arrays import Floats, Indices
from ..case.network import Bus, Network
from .profile import Profile


class Grid:
    def __init__(self, network: Network) -> None:
        buses, lines = network.buses, network.lines
        self.bus_numbers = network.bus_numbers()
        self.bus_names, self.line_names = tuple(self.bus_numbers), tuple(line.name for line in lines)
        self.size = len(buses) - 1 + len(lines)  # what the network adds to the units, in size limits
        self.from_bus = np.array([self.bus_numbers[line.from_bus] for line in lines], np.intp)
        self.to_bus = np.array([self.bus_numbers[line.to_bus] for line in lines], np.intp)
        self.is_link = np.array([line.reactance is None for line in lines], bool)
        self.reactance = np.array([line.reactance or math.nan for line in lines])
        self.least_flow, self.most_flow = np.reshape([line.flow_range for line in lines], (-1, 2)).T
        # In the units of reactance x flow.
        self.shift = network.base_mva * np.radians([line.shift_degrees for line in lines])
        self.bus_rank, self.line_rank = name_ranks(self.bus_names), name_ranks(self.line_names)
        # Summed in order of name, so that the order of the file cannot change a last bit.
        total = sum(np.asarray(bus.demand_share) for bus in sorted(buses, key=lambda bus: bus.name))
        self.share_profile = Profile(
            [np.divide(bus.demand_share, total) if bus.demand_share else 0.0 for bus in buses]
        )

    def shares(self, start: int, length: int) -> Floats:
        """Each bus's share of demand, as [interval or 1, bus]."""
        return self.share_profile.at(np.arange(start, start + length))


def name_ranks(names: tuple[str, ...]) -> Indices:
    return ranks(np.array(names, dtype=object))


def ranks(keys: np.ndarray) -> Indices:
    return np.argsort(np.argsort(keys, kind="stable"))


def sum_by_bus(values: Floats, bus: Indices, buses: int) -> Floats:
    """Add up the last axis, whose items stand at `bus`."""
    rows = math.prod(values.shape[:-1])
    place = (np.arange(rows)[:, None] * buses + bus).ravel()
    total = np.bincount(place, values.reshape(-1), rows * buses).astype(float, copy=False)
    return total.reshape(*values.shape[:-1], buses)


ONE_BUS = Grid(Network(buses=(Bus(name="system", demand_share=1.0),)))
