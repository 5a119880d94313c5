"""A column for each step of each bid."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...arrays import LAST_BITS, Indices, onto_limits
from ..ties import Rule, Tie
from ..window import Window
from .block import Answer, Block, Injection, Limits, Series, Terms


class Offers(Block):
    def columns(self) -> dict[str, Indices]:
        return {"step": self.fleet.step_rank}

    def injections(self) -> Iterator[Injection]:
        leg = self.fleet.curves.leg
        yield self.column["step"], self.fleet.leg_bus[leg], self.fleet.direction[leg]

    def limits(self, window: Window) -> Iterator[Limits]:
        yield self.column["step"], self.fleet.curves.least, self.fleet.widths_at(window.times)

    def costs(self, window: Window) -> Iterator[Terms]:
        curves, extra = self.fleet.curves, window.extra_cost
        bids = curves.bids.at(window.times)[None]
        yield self.column["step"], bids if extra is None else bids + curves.per_step(extra)

    def ties(self, window: Window | None) -> Iterator[Tie]:
        step, rank = self.column["step"], self.fleet.step_rank
        yield Tie(Rule.ORDER_OF_NAME, "cost", step, self.layout.by_name(rank, rank))
        yield Tie(Rule.WHATEVER_IS_LEFT, "limits", step, 1 + self.layout.irregular(2, rank))

    def read(self, answer: Answer, window: Window | None, earlier: Series) -> Series:
        fleet, power = self.fleet, self.fleet.curves.per_leg(answer.mw("step"))
        if fleet.curves.stepped:  # adding steps up can take a value off its limit by the last bit
            most = fleet.upper_limits.at(self.tree.step if window is None else window.times)
            onto_limits(
                power, fleet.least_mw, most, LAST_BITS * (fleet.most_mw - np.minimum(fleet.least_mw, 0))
            )
        return {"power": power}
