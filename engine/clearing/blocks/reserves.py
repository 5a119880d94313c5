"""For each product, with its sign s = +1 up and −1 down:

ρ:  Σ r + shortfall ≥ requirement      (the tie rules leave no excess)
η:  s · net output + r ≤ headroom
β:  backing · r ≤ E − min_mwh, or ≤ max_mwh − E
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...arrays import Floats, Indices, by_day
from ...forecasts import draws
from ...system.fleet import Fleet
from ...system.grid import ranks
from ..ties import Rule, Tie
from ..window import Window
from .block import Answer, Block, Entries, Layout, Limits, Series, Terms


class Reserves(Block):
    """The items of each family are pairs of a product and a unit that can hold it."""

    def __init__(self, layout: Layout) -> None:
        super().__init__(layout)
        fleet, self._products = self.fleet, self.fleet.products
        self._most = np.array([product.most_mw for product in self._products])
        self._product, self._unit = self._most.nonzero()
        self._sign = np.array([product.sign for product in self._products])[self._product]
        self._place = self._product * len(fleet.names) + fleet.unit_rank[self._unit]
        (self._backed,) = (self._unit >= fleet.generator_count).nonzero()
        self._battery = self._unit[self._backed] - fleet.generator_count

    @staticmethod
    def applies(fleet: Fleet) -> bool:
        return bool(fleet.products)

    def columns(self) -> dict[str, Indices]:
        return {"reserve": ranks(self._place), "shortfall": np.arange(len(self._products))}

    def rows(self) -> dict[str, Indices]:
        of_units = {"headroom": ranks(self._place), "backing": ranks(self._place[self._backed])}
        return {"requirement": np.arange(len(self._products))} | of_units

    def entries(self) -> Iterator[Entries]:
        fleet, reserve, backed = self.fleet, self.column["reserve"], self._backed
        yield self.row["requirement"][:, self._product], reserve, -1.0
        yield self.row["requirement"], self.column["shortfall"], -1.0
        yield self.row["headroom"], reserve, 1.0
        pair, step = np.nonzero(self._unit[:, None] == fleet.owner[fleet.curves.leg])
        output = self._sign[pair] * fleet.direction[fleet.curves.leg[step]]
        yield self.row["headroom"][:, pair], self.column["step"][:, step], output
        backing = np.array([product.backing for product in self._products]) / fleet.hours
        yield self.row["backing"], reserve[:, backed], backing[self._product[backed], self._battery]
        yield self.row["backing"], self.column["soc"][:, self._battery], -self._sign[backed]

    def limits(self, window: Window) -> Iterator[Limits]:
        fleet, sign = self.fleet, self._sign[self._backed]
        yield self.column["reserve"], 0.0, self._most[self._product, self._unit]
        yield self.column["shortfall"], 0.0, np.inf
        yield self.slack["requirement"], 0.0, np.inf
        for number, product in enumerate(self._products):
            its = self._product == number
            yield (
                self.slack["headroom"][:, its],
                -product.headroom(window.times)[..., self._unit[its]],
                np.inf,
            )
        edge = np.where(sign > 0, fleet.min_mwh[self._battery], fleet.max_mwh[self._battery])
        yield self.slack["backing"], sign * (edge - fleet.soc_origin[self._battery]) / fleet.hours, np.inf

    def costs(self, window: Window) -> Iterator[Terms]:
        yield self.column["shortfall"], np.array([[[product.shortfall_price for product in self._products]]])
        if window.reserve_paid is not None:
            yield self.column["reserve"], -window.reserve_paid[..., self._product, self._unit]

    def given_rows(self) -> Iterator[Indices]:
        yield self.row["requirement"]

    def given(self, window: Window) -> Iterator[Floats]:
        negated = np.zeros((len(window.demand), *self.row["requirement"].shape))
        for number, product in enumerate(self._products if window.reserve_paid is None else ()):
            negated[..., number] -= product.required(window.times)
        yield negated

    def ties(self, window: Window | None) -> Iterator[Tie]:
        fleet, node = self.fleet, np.arange(self.tree.nodes)[:, None]
        yield Tie(Rule.AWARDS_BY_NAME, "cost", self.column["reserve"], 1.0 + fleet.unit_rank[self._unit])
        yield Tie(Rule.AWARDS_BY_NAME, "cost", self.column["shortfall"], 1.0 + len(fleet.names))
        yield Tie(Rule.LEAST_SHADOW_PRICES, "limits", self.slack["backing"], 1.0)  # it is a limit of the SOC
        yield Tie(
            Rule.LOWEST_RESERVE_PRICE, "rhs", self.row["requirement"], 1 / (1.0 + self.tree.step[:, None])
        )
        yield Tie(
            Rule.WHATEVER_IS_LEFT, "limits", self.column["reserve"], 1 + draws.uniform(6, node, self._place)
        )
        # These outweigh the limits that they double, so reserve that binds nothing moves no price.
        steps = np.bincount(fleet.owner[fleet.curves.leg])[self._unit]
        weight = 2 * steps + draws.uniform(7, node, self._place)
        yield Tie(Rule.WHATEVER_IS_LEFT, "limits", self.slack["headroom"], weight)
        weight = 2 + draws.uniform(8, node, self._place[self._backed])
        yield Tie(Rule.WHATEVER_IS_LEFT, "limits", self.slack["backing"], weight)

    def read(self, answer: Answer, window: Window | None, earlier: Series) -> Series:
        """By product, and then by unit or battery."""
        shape = (*earlier["power"].shape[:2], len(self._products))
        award, headroom = by_day(*shape, len(self.fleet.names)), by_day(*shape, len(self.fleet.names))
        backing = by_day(*shape, self.fleet.storage_count)
        award[..., self._product, self._unit] = answer.mw("reserve")
        headroom[..., self._product, self._unit] = 0.0 - answer.dual("headroom")
        backing[..., self._product[self._backed], self._battery] = 0.0 - answer.dual("backing")
        return {
            "reserve_mw": award,
            "shortfall_mw": answer.mw("shortfall"),
            "reserve_price": np.maximum(0.0 - answer.dual("requirement"), 0.0),
            "headroom_price": headroom,
            "backing_price": backing,
        }
