"""The part of the network that a program holds.

Few lines ever fill, and few buses ever run short. So a program has a balance for each island, a row of
shift factors for each *watched* line, and shortage and surplus at the watched buses. If every other line
is inside its limit and every other bus's price inside the floor and the cap, the answer is that of the
whole network, ties included. Otherwise the list grows and the window is solved again.

Shift factors are dense. Past a size the program holds the whole network instead, in the buses' angles.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse

from ...arrays import Flags, Indices
from ...system.fleet import Fleet
from ..window import Plan, Window
from .power_flow import PowerFlow

_NEAR = 1e-7  # in solver units
_FEWEST_ADDED = 12  # lines at a time; relieving the worst often clears the rest
_MOST_FACTORS = 130_000  # watched lines times watched buses


class WatchList:
    """`buses`, `lines` and `links` are in order of name."""

    def __init__(
        self,
        fleet: Fleet,
        flow: PowerFlow | None = None,
        buses: Flags | None = None,
        lines: Flags | None = None,
    ) -> None:
        grid = fleet.grid
        self.fleet, self.power_flow = fleet, flow or PowerFlow(grid)
        self._has_bus = np.zeros(len(grid.bus_names), bool) if buses is None else buses
        self._has_line = grid.is_link.copy() if lines is None else lines  # a link is a variable, not a row
        wired = self._has_line & ~grid.is_link
        self.in_angles = wired.sum() * self._has_bus.sum() > _MOST_FACTORS
        if self.in_angles:
            self._has_bus[:], self._has_line[:], wired = True, True, ~grid.is_link
        self.lines, self.links = _by_name(wired, grid.line_rank), _by_name(grid.is_link, grid.line_rank)
        # With both its ends watched, a line can always be relieved.
        for needed in (self.power_flow.first_buses, grid.from_bus[self.lines], grid.to_bus[self.lines]):
            self._has_bus[needed] = True
        self.buses, self.islands = _by_name(self._has_bus, grid.bus_rank), len(self.power_flow.first_buses)
        if self.in_angles:  # each bus has a balance of its own, and what is injected enters no line's row
            self.in_island = sparse.eye_array(len(self.buses), format="csr")[self.buses]
            self.shift_factors = sparse.csr_array((len(self.lines), len(self.buses)))
        else:
            self.in_island = 1.0 * (self.power_flow.island == np.arange(self.islands)[:, None])  # [row, bus]
            self.shift_factors = self.power_flow.shift_factors(self.lines)  # [line, bus]

    def grown(self, window: Window, plan: Plan) -> WatchList | None:
        """The list that this plan calls for, or None if the plan stands."""
        fleet, open_nodes = self.fleet, slice(window.settled_steps, None)
        if not fleet.grid.size:
            return None
        flows = plan.flow[:, open_nodes]
        flow = np.abs(flows).max(axis=(0, 1), initial=-np.inf)
        beyond = np.maximum(flows - fleet.grid.most_flow, fleet.grid.least_flow - flows)
        excess = beyond.max(axis=(0, 1), initial=-np.inf) + _NEAR * fleet.power_unit
        (lines,) = ((excess > 0) & ~self._has_line).nonzero()
        price, near = plan.bus_price[:, open_nodes], _NEAR * fleet.price_unit
        at_limit = (price > fleet.case.price_cap - near) | (price < fleet.case.price_floor + near)
        buses = self._has_bus | at_limit.any(axis=(0, 1))
        if not len(lines) and buses.sum() == len(self.buses):
            return None
        overload = excess[lines] / (flow[lines] + fleet.power_unit)
        worst = lines[np.lexsort((fleet.grid.line_rank[lines], -overload))]
        has_line = self._has_line.copy()
        has_line[worst[: max(_FEWEST_ADDED, len(self.lines))]] = True
        return WatchList(fleet, self.power_flow, buses, has_line)

    def with_every_bus(self) -> WatchList | None:
        if self._has_bus.all():
            return None
        return WatchList(self.fleet, self.power_flow, np.ones_like(self._has_bus), self._has_line)


def _by_name(chosen: Flags, rank: Indices) -> Indices:
    (numbers,) = chosen.nonzero()
    return numbers[np.argsort(rank[numbers])]
