"""The network's part of the optimality check: Kirchhoff's laws, and the prices that they imply.

It walks a spanning tree, where the solvers use shift factors or angles, so it shares no code with them.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse

from ...arrays import Floats
from ...system.grid import Grid

_ROUNDING = 1e-7  # of an angle: a stiff line's own difference is lost in its last digits


class Kirchhoff:
    """Arrays are [case, bus] or [case, line]. Each miss is a fraction of its own row's size."""

    def __init__(self, grid: Grid) -> None:
        self._grid, buses, lines = grid, len(grid.bus_names), len(grid.line_names)
        places = np.tile(np.arange(lines), 2), np.r_[grid.to_bus, grid.from_bus]
        self._along = sparse.csr_array((np.repeat([1.0, -1.0], lines), places), shape=(lines, buses))
        self._into = self._along.T.tocsr()
        self._touching = abs(self._into)
        self._stiffness = np.where(grid.is_link, 0.0, 1 / grid.reactance)
        # Stiffest first: each other line is then the weakest of its loop, and the right one to judge it by.
        leader, self._tree = list(range(buses)), list[int]()

        def top(bus: int) -> int:
            while leader[bus] != bus:
                leader[bus] = leader[leader[bus]]
                bus = leader[bus]
            return bus

        for line in np.argsort(-np.abs(self._stiffness))[: lines - grid.is_link.sum()].tolist():
            one, other = top(grid.from_bus[line]), top(grid.to_bus[line])
            if one != other:
                leader[one] = other
                self._tree.append(line)
        roots = sparse.eye_array(buses, format="csr")[[bus for bus in range(buses) if leader[bus] == bus]]
        self._walk = sparse.linalg.splu(sparse.vstack([self._along[self._tree], roots], format="csc"))

    def inflow(self, flow: Floats) -> tuple[Floats, Floats]:
        """The net MW into each bus, and all the MW on its lines."""
        return (self._into @ flow.T).T, (self._touching @ np.abs(flow).T).T

    def loop_misses(self, flow: Floats, size: float) -> Floats:
        """There must be angles with reactance · flow + shift = θ_from − θ_to on every line but the links."""
        drop = np.where(self._grid.is_link, 0.0, flow * self._grid.reactance + self._grid.shift).T
        given = np.zeros((self._along.shape[1], len(flow)))
        given[: len(self._tree)] = -drop[self._tree]
        angle = self._walk.solve(given)
        miss = (drop + self._along @ angle).T * self._stiffness
        return miss / (size + np.abs(flow) + _ROUNDING * np.abs(angle).max() * np.abs(self._stiffness))

    def price_misses(self, bus_price: Floats, line_price: Floats, size: float) -> list[Floats]:
        """No shift of one bus's angle may pay, and a link's shadow price is the difference of its ends'."""
        unexplained = ((self._along @ bus_price.T).T - line_price) / size
        pull = (self._into @ (unexplained * self._stiffness).T).T
        weight = self._touching @ np.abs(self._stiffness)
        return [pull / np.where(weight > 0, weight, 1.0), unexplained[:, self._grid.is_link]]
