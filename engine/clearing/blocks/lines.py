"""ν:  what is injected less demand, weighted by a line's shift factors, + slack = 0. The slack is −flow.

A controllable link is no row, but a column for each direction.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...arrays import Floats, Indices
from ...forecasts import draws
from ...system.fleet import Fleet
from ...system.grid import sum_by_bus
from ..ties import Rule, Tie
from ..window import Window
from .balance import BusSums
from .block import Answer, Entries, Injection, Limits, Series

_FLOW_ROUNDING, _PRICE_ROUNDING = 1e-9, 1e-10  # in solver units
_WAYS = {"forward": 1.0, "backward": -1.0}


class Lines(BusSums):
    family = "line"

    @staticmethod
    def applies(fleet: Fleet) -> bool:
        return fleet.grid.size > 0

    @property
    def weights(self) -> Floats:  # type: ignore[override]
        return self.watched.shift_factors

    def columns(self) -> dict[str, Indices]:
        watched = self.watched
        angles = np.arange(watched.in_angles * (len(watched.buses) - watched.islands))
        return dict.fromkeys(_WAYS, np.arange(len(watched.links))) | {"angle": angles}

    def entries(self) -> Iterator[Entries]:
        yield from super().entries()
        if self.watched.in_angles:
            flow, leaves = self.watched.power_flow.per_angle, self.watched.power_flow.leaves
            arriving = -leaves[:, self.watched.buses].T @ flow
            for family, part in (("line", flow.tocoo()), ("balance", arriving.tocoo())):
                yield self.row[family][:, part.row], self.column["angle"][:, part.col], part.data

    def injections(self) -> Iterator[Injection]:
        grid, links = self.fleet.grid, self.watched.links
        for way, sign in _WAYS.items():
            yield self.column[way], grid.to_bus[links], sign
            yield self.column[way], grid.from_bus[links], -sign

    def limits(self, window: Window) -> Iterator[Limits]:
        least, most, links = self.fleet.grid.least_flow, self.fleet.grid.most_flow, self.watched.links
        yield self.column["forward"], np.maximum(least[links], 0.0), np.maximum(most[links], 0.0)
        yield self.column["backward"], np.maximum(-most[links], 0.0), np.maximum(-least[links], 0.0)
        yield self.column["angle"], -np.inf, np.inf
        yield self.slack["line"], -most[self.watched.lines], -least[self.watched.lines]
        yield self.slack["line"][: window.settled_steps], -np.inf, np.inf

    def given(self, window: Window) -> Iterator[Floats]:
        return (mw - self.watched.power_flow.loop_flow[self.watched.lines] for mw in super().given(window))

    def ties(self, window: Window | None) -> Iterator[Tie]:
        yield from super().ties(window)
        lines, links, node = self.watched.lines, self.watched.links, np.arange(self.tree.nodes)[:, None]
        rank, by_name = self.fleet.grid.line_rank, np.arange(len(links))
        yield Tie(Rule.LEAST_SHADOW_PRICES, "limits", self.slack["line"], 1.0)
        yield Tie(
            Rule.WHATEVER_IS_LEFT, "limits", self.slack["line"], 1 + draws.uniform(5, node, rank[lines])
        )
        for way in (self.column[way] for way in _WAYS if len(links)):
            yield Tie(Rule.LEAST_ON_LINKS, "cost", way, 1.0)
            yield Tie(Rule.LINKS_BY_NAME, "cost", way, by_name + 1 + 0.5 * draws.uniform(4, by_name))
            yield Tie(Rule.LEAST_SHADOW_PRICES, "upper", way, 1.0)  # zero flow is no limit of a link
            yield Tie(Rule.WHATEVER_IS_LEFT, "upper", way, 1 + draws.uniform(5, node, rank[links]))

    def read(self, answer: Answer, window: Window | None, earlier: Series) -> Series:
        """Every bus's price and every line's flow, though the program held only the watched ones."""
        assert window is not None
        fleet, grid, watched, links = self.fleet, self.fleet.grid, self.watched, self.watched.links
        shares, buses = grid.share_profile.at(window.times), len(grid.bus_names)
        if watched.in_angles:
            price = answer.dual("balance")[..., grid.bus_rank]
        else:
            price = answer.dual("balance") @ watched.in_island + answer.dual("line") @ self.weights
        # Counted from one bus, so that equal prices leave a congestion price of exactly zero.
        first = price[..., watched.buses[:1]]
        energy_price = 0.0 + first + ((price - first) * shares).sum(axis=2, keepdims=True)
        shortage, surplus = np.zeros((2, *price.shape))
        shortage[..., watched.buses] = answer.mw("shortage")
        surplus[..., watched.buses] = answer.mw("surplus")

        on_links = answer.mw("forward") - answer.mw("backward")
        injected = np.concatenate([earlier["power"] * fleet.direction, on_links, -on_links], axis=2)
        injection = sum_by_bus(
            injected, np.r_[fleet.leg_bus, grid.to_bus[links], grid.from_bus[links]], buses
        )
        injection += shortage - surplus - window.node_demand[..., None] * shares
        flow = watched.power_flow.flows(injection.reshape(-1, buses)).reshape(*injection.shape[:2], -1)
        flow[..., links] = on_links
        room = np.minimum(grid.most_flow - flow, flow - grid.least_flow)
        near = _FLOW_ROUNDING * fleet.power_unit
        for limit in (grid.least_flow, grid.most_flow):
            np.copyto(flow, limit, where=np.abs(flow - limit) < near)

        line_price = np.zeros_like(flow)
        line_price[..., watched.lines] -= answer.dual("line")
        line_price[..., links] = price[..., grid.to_bus[links]] - price[..., grid.from_bus[links]]
        line_price[(room > 100 * near) | (np.abs(line_price) < _PRICE_ROUNDING * fleet.price_unit)] = 0.0
        return {
            "shortage": shortage.sum(axis=2),
            "surplus": surplus.sum(axis=2),
            "energy_price": energy_price[..., 0],
            "congestion_price": price - energy_price,
            "bus_shortage": shortage,
            "bus_surplus": surplus,
            "flow": flow + 0.0,
            "line_price": line_price,
        }
