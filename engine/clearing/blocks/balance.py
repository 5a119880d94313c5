"""λ:  all that is injected + shortage − surplus = demand, in each island"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...arrays import Floats, Indices
from ..ties import Rule, Tie
from ..window import Window
from .block import Answer, Block, Entries, Injection, Limits, Series, Terms


class BusSums(Block):
    """Rows that add up what is injected at the buses, less demand, each bus with a weight."""

    family: str
    weights: Floats  # [row, bus]

    def rows(self) -> dict[str, Indices]:
        return {self.family: np.arange(self.weights.shape[0])}

    def entries(self) -> Iterator[Entries]:
        for columns, buses, mw in self.layout.injections:
            weights = self.weights[:, buses]
            row, item = weights.nonzero()
            if len(row):
                per_mw = weights[row, item] * np.broadcast_to(mw, len(buses))[item]
                yield self.row[self.family][:, row], columns[:, item], per_mw

    def given_rows(self) -> Iterator[Indices]:
        yield self.row[self.family]

    def given(self, window: Window) -> Iterator[Floats]:
        yield window.node_demand[..., None] * self._per_mw_of_demand(window)

    def ties(self, window: Window | None) -> Iterator[Tie]:
        fleet, rows, earlier = self.fleet, self.row[self.family], 1 + self.tree.step[:, None]
        yield Tie(Rule.LOWEST_ENERGY_PRICE, "rhs", rows, self._per_mw_of_demand(window) / -earlier)
        # The limits of shortage and surplus act as a change of demand, which needs no column for them.
        buses = len(fleet.grid.bus_names)
        place = len(fleet.step_rank) + fleet.storage_count + fleet.grid.bus_rank
        shortage = self.layout.irregular(2, place) if buses == 1 else -1.0
        change = shortage - self.layout.irregular(2, place + buses)
        yield Tie(Rule.WHATEVER_IS_LEFT, "rhs", rows, change @ self.weights.T)

    def _per_mw_of_demand(self, window: Window | None) -> Floats:
        """As [node or 1, row]."""
        shares = self.fleet.grid.share_profile
        return shares.at(window.times if window and shares.varies else self.tree.step) @ self.weights.T


class Balance(BusSums):
    family = "balance"

    @property
    def weights(self) -> Floats:  # type: ignore[override]
        return self.watched.in_island

    def columns(self) -> dict[str, Indices]:
        return dict.fromkeys(("shortage", "surplus"), np.arange(len(self.watched.buses)))

    def injections(self) -> Iterator[Injection]:
        yield self.column["shortage"], self.watched.buses, 1.0
        yield self.column["surplus"], self.watched.buses, -1.0

    def limits(self, window: Window) -> Iterator[Limits]:
        return ((self.column[name], 0.0, np.inf) for name in ("shortage", "surplus"))

    def costs(self, window: Window) -> Iterator[Terms]:
        floor, cap = window.price_limits(self.fleet)
        yield self.column["shortage"], cap[..., None]
        yield self.column["surplus"], -floor[..., None]

    def ties(self, window: Window | None) -> Iterator[Tie]:
        yield from super().ties(window)
        fleet, grid = self.fleet, self.fleet.grid
        for name, before in (("shortage", 0), ("surplus", len(grid.bus_names))):
            rank = len(fleet.step_rank) + before + grid.bus_rank[self.watched.buses]
            cost = self.layout.by_name(rank, rank + fleet.storage_count)
            yield Tie(Rule.ORDER_OF_NAME, "cost", self.column[name], cost)

    def read(self, answer: Answer, window: Window | None, earlier: Series) -> Series:
        """Of the first bus. With more than one, `Lines` reads them all."""
        return {
            "shortage": answer.mw("shortage")[..., 0],
            "surplus": answer.mw("surplus")[..., 0],
            "energy_price": 0.0 + answer.dual("balance")[..., 0],  # adding zero turns −0 into 0
        }
