"""Lossless DC power flow on the lines that have a reactance."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from ...arrays import Floats, Indices
from ...errors import InputError
from ...system.grid import Grid, ranks

_ROUNDING = 1e-12  # a smaller shift factor is zero
_LARGEST_FACTOR = 1e6  # MW on a line for one MW of trade; beyond it, reactances cancel


class PowerFlow:
    """Flows and angles are solved for together, which keeps the balance exact however reactances differ.

    Equations stand in order of name, and an island's first bus takes up what the others inject.
    """

    def __init__(self, grid: Grid) -> None:
        self._grid, buses = grid, len(grid.bus_names)
        by_name = np.argsort(grid.line_rank)
        self._lines = lines = by_name[~grid.is_link[by_name]]
        self.loop_flow = np.zeros(len(grid.line_names))  # what phase shifters drive round
        self.island, self.first_buses = grid.bus_rank, np.argsort(grid.bus_rank)  # by bus, and by island
        if not len(lines):
            return
        ends = np.r_[grid.from_bus[lines], grid.to_bus[lines]]
        places = np.tile(np.arange(len(lines)), 2), ends
        incidence = sparse.csc_array((np.repeat([1.0, -1.0], len(lines)), places), shape=(len(lines), buses))
        component = sparse.csgraph.connected_components(abs(incidence).T @ abs(incidence), directed=False)[1]
        bus_order = np.argsort(grid.bus_rank)
        first = np.unique(component[bus_order], return_index=True)[1]
        self.island = ranks(first)[component]
        self.first_buses = bus_order[np.sort(first)]
        self._others = np.delete(bus_order, first)
        unit = float(np.median(np.abs(grid.reactance[lines])))
        kept = incidence[:, self._others]
        self.leaves, self.per_angle = incidence, kept * (unit / grid.reactance[lines, None])  # [line, bus]
        equations = [[sparse.diags_array(grid.reactance[lines] / -unit), kept], [kept.T, None]]
        try:
            self._factors = sparse.linalg.splu(sparse.block_array(equations, format="csc"))
            probe = self.flows(np.cos(grid.bus_rank)[None])
        except RuntimeError:
            probe = np.array([np.inf])
        if not np.abs(probe).max() < _LARGEST_FACTOR * buses:
            raise InputError(
                "network.lines: the negative reactances cancel the others round a loop, so the flows are "
                "not determined; change one of them"
            )
        driven = self._factors.solve(np.r_[grid.shift[lines] / unit, np.zeros(len(self._others))])
        self.loop_flow[lines] = driven[: len(lines)]

    def flows(self, injection: Floats) -> Floats:
        """As [case, line], for injection[case, bus]. Links carry nothing."""
        flow, count = np.tile(self.loop_flow, (len(injection), 1)), len(self._lines)
        if count:
            given = np.zeros((len(injection), count + len(self._others)))
            given[:, count:] = injection[:, self._others]
            flow[:, self._lines] += self._factors.solve(given.T)[:count].T
        return flow

    def shift_factors(self, lines: Indices) -> Floats:
        """The MW on each of these lines for one MW injected at each bus, as [line, bus]."""
        factors, count = np.zeros((len(lines), len(self._grid.bus_names))), len(self._lines)
        if len(lines):
            picked = np.zeros((count + len(self._others), len(lines)))
            picked[:count] = self._lines[:, None] == lines
            factors[:, self._others] = self._factors.solve(picked, "T")[count:].T
        return factors * (np.abs(factors) > _ROUNDING)
