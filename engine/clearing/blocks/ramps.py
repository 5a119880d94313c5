"""Δμ:  g_s − g_(s-1) + slack = 0,  with −ramp_up ≤ slack ≤ ramp_down"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...arrays import Floats, Indices, by_day
from ...forecasts import draws
from ..ties import Rule, Tie
from ..window import Window
from .block import Answer, Block, Entries, Limits, Series


class Ramps(Block):
    def rows(self) -> dict[str, Indices]:
        return {"ramp": self.fleet.ramped_rank}

    def entries(self) -> Iterator[Entries]:
        fleet, leg = self.fleet, self.fleet.curves.leg
        steps = np.flatnonzero(fleet.ramp_limited_leg[leg])
        rows = self.row["ramp"][:, np.searchsorted(fleet.ramped, leg[steps])]
        columns = self.column["step"][:, steps]
        yield rows, columns, 1.0
        yield rows[1:], columns[self.tree.parent], -1.0

    def limits(self, window: Window) -> Iterator[Limits]:
        fleet, slack = self.fleet, self.slack["ramp"]
        yield slack, -fleet.ramp_up[fleet.ramped], fleet.ramp_down[fleet.ramped]
        yield slack[0, np.isnan(window.output_before[0, fleet.ramped])], -np.inf, np.inf

    def given_rows(self) -> Iterator[Indices]:
        yield self.row["ramp"][0]

    def given(self, window: Window) -> Iterator[Floats]:
        output = window.output_before[:, self.fleet.ramped]
        yield np.where(np.isnan(output), 0.0, output)

    def ties(self, window: Window | None) -> Iterator[Tie]:
        fleet, islands = self.fleet, self.watched.islands
        yield Tie(Rule.LEAST_SHADOW_PRICES, "limits", self.slack["ramp"], 1.0)
        # Released ties depend on these places.
        first = np.arange(self.tree.nodes)[:, None] * (islands + len(fleet.ramped) + fleet.storage_count)
        weight = 1 + draws.uniform(2, 2**40 + first + islands + fleet.ramped_rank)
        yield Tie(Rule.WHATEVER_IS_LEFT, "limits", self.slack["ramp"], weight)

    def read(self, answer: Answer, window: Window | None, earlier: Series) -> Series:
        dual = by_day(len(earlier["power"]), self.tree.nodes, self.fleet.generator_count)
        dual[..., self.fleet.ramped] = 0.0 - answer.dual("ramp")
        return {"ramp_dual": dual, "ramp_price": self.tree.next_less_own(dual)}
