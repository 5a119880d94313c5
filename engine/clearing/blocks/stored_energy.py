"""φ:  E_s − kept · E_(s-1) + D/ξD − ξC·C = 0"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...arrays import LAST_BITS, Floats, Indices, onto_limits
from ..ties import Rule, Tie
from ..window import Window
from .block import Answer, Block, Entries, Limits, Series, Terms


class StoredEnergy(Block):
    def columns(self) -> dict[str, Indices]:
        return {"soc": self.fleet.battery_rank}

    rows = columns

    def entries(self) -> Iterator[Entries]:
        fleet, row, soc = self.fleet, self.row["soc"], self.column["soc"]
        leg = fleet.curves.leg[fleet.storage_steps] - fleet.generator_count
        drawn = np.concatenate([1 / fleet.discharge_efficiency, -fleet.charge_efficiency])
        yield np.tile(row, 2)[:, leg], self.column["step"][:, fleet.storage_steps], drawn[leg]
        yield row, soc, 1.0
        yield row[1:], soc[self.tree.parent], -fleet.kept

    def limits(self, window: Window) -> Iterator[Limits]:
        yield self.column["soc"], self._counted(self.fleet.min_mwh), self._counted(self.fleet.max_mwh)

    def costs(self, window: Window) -> Iterator[Terms]:
        if window.end_value is not None:
            worth = np.zeros((1, *self.column["soc"].shape))
            worth[:, self.tree.last] = window.end_value[0]
            yield self.column["soc"], 0.0 - worth

    def given_rows(self) -> Iterator[Indices]:
        yield self.row["soc"][0]

    def given(self, window: Window) -> Iterator[Floats]:
        yield self._counted(self.fleet.kept * window.soc_before)

    def ties(self, window: Window | None) -> Iterator[Tie]:
        fleet, tree, soc = self.fleet, self.tree, self.column["soc"]
        waiting = tree.length - tree.step if fleet.case.tie_break == "late" else tree.step + 1
        acting = self.column["step"][:, fleet.storage_steps]
        yield Tie(Rule.STORAGE_TIMING, "cost", acting, tree.probability[:, None] * waiting[:, None])
        yield Tie(Rule.LEAST_SHADOW_PRICES, "limits", soc, 1.0)
        place = len(fleet.step_rank) + fleet.battery_rank
        yield Tie(Rule.WHATEVER_IS_LEFT, "limits", soc, 1 + self.layout.irregular(2, place))

    def read(self, answer: Answer, window: Window | None, earlier: Series) -> Series:
        fleet, soc = self.fleet, answer.mw("soc") * self.fleet.hours + self.fleet.soc_origin
        return {
            "soc": onto_limits(soc, fleet.min_mwh, fleet.max_mwh, LAST_BITS * fleet.initial_mwh),
            "soc_price": 0.0 - answer.dual("soc"),
        }

    def _counted(self, mwh: Floats) -> Floats:
        return (mwh - self.fleet.soc_origin) / self.fleet.hours
