"""The merit order: offers stacked from the left, and demand falling across them."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from itertools import accumulate, groupby
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from . import colours, figures, lab
from .chart import Chart, Columns
from .clock import Clock
from .merit_spec import INK, NUMBERS, SPEC, TEXTS, WIDTHS

if TYPE_CHECKING:
    from engine import Case, Dispatch
    from engine.studies.merit_order import Block, MeritOrder

_ROOM = 1.25  # the MW shown, over the day's peak; idle capacity may be without limit
_MOST_NAMED = 3

Placed = tuple[float, "Block"]  # the MW at which a block starts, and the block


def merit_chart(
    dispatch: Dispatch, clock: Clock, interval: int, unit: int | None = None, height: int = 300
) -> Chart:
    """The offers of `unit` are named however few its MW."""
    order, case = lab.merit_order.merit_order(dispatch, interval), dispatch.case
    picture = _Picture(order, case, float(dispatch.demand[0].max()), unit)
    picture.add_forced()
    picture.add_offers()
    picture.add_demand(clock.time(interval))
    return Chart("Merit order", SPEC, picture.columns(), height, partial(_table, order, case))


class _Picture:
    def __init__(self, order: MeritOrder, case: Case, peak_mw: float, unit: int | None) -> None:
        self.order, self.case, self.unit, self.rows = order, case, unit, list[dict[str, Any]]()
        forced = sum(order.forced.values())
        self.left, capacity = min(order.demand_mw, 0.0), forced + sum(block.mw for block in order.offers)
        span = max(order.traded_mw, peak_mw, 0.0) - self.left or capacity or 1.0
        self.right = self.left + _ROOM * span
        self.offers, self.bids = (
            self._in_view(order.offers, forced),
            self._in_view(order.bids, order.demand_mw),
        )
        shown = [block for _, block in (*self.offers, *self.bids)]
        ends = [(price, price - block.shift) for block in shown for price in (block.first, block.last)]
        prices = np.r_[order.price, np.ravel(ends)]
        low, high = min(prices.min(), 0.0), max(prices.max(), 0.0)
        margin = 0.2 * (high - low or 1.0)
        self.top = high + margin
        self.bottom = low - margin * (prices.min() < low + margin / 4)  # even the lowest offer needs a bar
        alone = dict.fromkeys(self._named(block.units) for block in shown if len(block.units) == 1)
        self.colours = colours.of_units(case, among=alone)

    def add_forced(self) -> None:
        if forced := self.order.forced:
            mw, names = sum(forced.values()), self._named(forced)
            about = f"{names}: {figures.number(mw)} MW that a minimum output or a ramp limit forces"
            self._area(
                0.0, lab.merit_order.Block((), mw, self.top, self.top, True), colours.NEUTRAL, 0.25, about
            )
            self._add("name", x=0.0, x2=mw, y=self.bottom, text=f"Forced: {names}")

    def add_offers(self) -> None:
        for start, block in self.offers:
            colour, opacity = self._colour(block, colours.SHORTAGE), 0.65 if block.taken else 0.22
            self._area(start, block, colour, opacity, self._about(block, "Shortage"))
            self._as_bid(start, block, tied=block.units == (self.unit,))
        runs = _joined(self.offers)
        own = min(
            (run for run in runs if run[1].units == (self.unit,)), key=lambda run: -run[1].mw, default=None
        )
        for start, block in runs:
            name, shown = self._named(block.units) or "Shortage", 1.0 if (start, block) == own else None
            self._add("name", x=start, x2=start + block.mw, y=self.bottom, text=name, opacity=shown)

    def add_demand(self, time: str) -> None:
        order, price = self.order, figures.dollars(self.order.price)
        corners = [(order.demand_mw, self.top)]
        for start, block in self.bids:
            corners += [(start, block.first), (start + block.mw, block.last)]
        if corners[-1][0] < self.right:
            corners.append((corners[-1][0], self.bottom))
        self._line([(self.left, order.price), (self.right, order.price)], colours.SCHEMES["lmp"], "dashed")
        self._line(corners, INK, "solid", f"Demand: {figures.number(order.demand_mw)} MW")
        for start, bid in self.bids:
            ends = [(start, bid.first), (start + bid.mw, bid.last)]
            self._line(ends, self._colour(bid, colours.SURPLUS), "thick", self._about(bid, "Surplus"))
            if bid.taken:
                self._as_bid(start, bid, tied=bid.units == (self.unit,))
        if self.bids:  # they are narrow, so just one is labelled
            start, bid = max(_joined(self.bids), key=lambda run: (run[1].units == (self.unit,), run[1].mw))
            charges = bid.units and bid.units[0] >= len(self.case.generators)
            label = "Charge bid" if charges else "Bid to buy" if bid.units else "Surplus"
            self._add("note", x=start + bid.mw, y=bid.last, text=label)
        self._add("note", x=order.demand_mw, y=self.top, text=f"Demand at {time}")
        self._add(
            "price",
            x=min(sum(order.forced.values()), self.right / 3),
            y=order.price,
            text=f"Energy price {price}",
        )
        self._add(
            "meeting",
            x=order.traded_mw,
            y=order.price,
            text=f"{figures.number(order.traded_mw)} MW at {price}",
        )

    def columns(self) -> Columns:
        return {
            name: np.array([row.get(name) for row in self.rows], dtype=float if name in NUMBERS else object)
            for name in (*NUMBERS, *TEXTS)
        }

    def _in_view(self, blocks: tuple[Block, ...], first_mw: float) -> list[Placed]:
        def cut(start: float, block: Block) -> Block:
            share = min((self.right - start) / block.mw, 1.0)
            return replace(block, mw=share * block.mw, last=block.first + share * (block.last - block.first))

        starts = accumulate((block.mw for block in blocks), initial=first_mw)
        return [
            (start, cut(start, block))
            for start, block in zip(starts, blocks, strict=False)
            if start < self.right
        ]

    def _as_bid(self, start: float, block: Block, tied: bool) -> None:
        """A dotted line at the price before its shift. `tied` joins it to its block."""
        if not figures.is_zero(block.shift):
            ends = [(start, block.first - block.shift), (start + block.mw, block.last - block.shift)]
            if tied:
                ends = [(start, block.first), *ends, (start + block.mw, block.last)]
            self._line(
                ends,
                INK,
                "dotted",
                f"{self._named(block.units)}, as bid: {figures.dollars(block.first - block.shift)}",
            )

    def _area(self, start: float, block: Block, colour: str, opacity: float, about: str) -> None:
        look = {
            "shape": len(self.rows),
            "y2": self.bottom,
            "colour": colour,
            "opacity": opacity,
            "text": about,
        }
        self._add("area", x=start, y=block.first, **look)
        self._add("area", x=start + block.mw, y=block.last, **look)

    def _line(
        self, corners: list[tuple[float, float]], colour: str, stroke: str, about: str | None = None
    ) -> None:
        look = {"shape": len(self.rows), "colour": colour, "stroke": stroke, "text": about}
        for order, (x, y) in enumerate(corners):
            self._add("line", x=x, y=y, order=order, width=WIDTHS[stroke], **look)

    def _add(self, layer: str, **fields: Any) -> None:
        self.rows.append({"layer": layer} | fields)

    def _colour(self, block: Block, of_nobody: str) -> str:
        if len(block.units) == 1:
            return self.colours[self._named(block.units)]
        return colours.OTHERS if block.units else of_nobody

    def _named(self, units: Iterable[int]) -> str:
        names = [self.case.unit_names[unit] for unit in units]
        return ", ".join(names) if len(names) <= _MOST_NAMED else f"{len(names):,} units"

    def _about(self, block: Block, nobody: str) -> str:
        prices = " to ".join(dict.fromkeys(map(figures.dollars, (block.first, block.last))))
        shift = f", after a shift of {figures.dollars(block.shift)}" * (not figures.is_zero(block.shift))
        return f"{self._named(block.units) or nobody}: {figures.number(block.mw)} MW at {prices}{shift}"


def _joined(placed: list[Placed]) -> list[Placed]:
    """Each run of the same units' blocks, as one block."""
    runs = [list(run) for _, run in groupby(placed, key=lambda one: one[1].units)]
    return [(run[0][0], replace(run[-1][1], mw=sum(block.mw for _, block in run))) for run in runs]


def _table(order: MeritOrder, case: Case) -> pd.DataFrame:
    rows: list[tuple[object, ...]] = [("demand", "", order.demand_mw, True)]
    rows += [("forced", case.unit_names[unit], mw, True) for unit, mw in order.forced.items()]
    for side, nobody, blocks in (("offer", "shortage", order.offers), ("bid", "surplus", order.bids)):
        for block in blocks:
            names = "; ".join(case.unit_names[unit] for unit in block.units) or nobody
            rows.append((side, names, block.mw, block.taken, block.first, block.last, block.shift))
    columns = ["kind", "unit", "mw", "taken", "first_price", "last_price", "shift"]
    return pd.DataFrame([dict(zip(columns, row, strict=False)) for row in rows], columns=columns)
