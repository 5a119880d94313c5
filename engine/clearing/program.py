"""The blocks laid side by side, in the solvers' units."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from .. import limits
from ..arrays import Floats, Indices
from ..errors import InputError
from ..system.fleet import Fleet
from .blocks import BLOCKS
from .blocks.block import Answer, Layout, Series
from .blocks.watch_list import WatchList
from .form import Bounds, Form
from .ties import Tie
from .tree import tree_of
from .window import Plan, Window


def check_size(fleet: Fleet, length: int, paths: int = 1) -> None:
    nodes, steps = 1 + paths * (length - 1), len(fleet.curves.leg)
    buses = len(fleet.grid.bus_names) - 1
    if nodes * (steps + buses) > limits.MAX_PROGRAM_SIZE:
        raise InputError(
            f"{length:,} intervals{f' in {paths} scenarios' * (paths > 1)} of {steps:,} bid steps"
            f"{f' and {buses + 1:,} buses' * (buses > 0)} are over the limit of "
            f"{limits.MAX_PROGRAM_SIZE:,} for one program; shorten the window or the horizon"
        )


class Program(Form):
    """`column` and `row` give each family's indices by its name, as [node, item]."""

    def __init__(self, fleet: Fleet, length: int, paths: int = 1, watched: WatchList | None = None) -> None:
        check_size(fleet, length, paths)
        self.fleet, self.length, self.paths, self.tree = fleet, length, paths, tree_of(length, paths)
        layout = Layout(fleet, self.tree, watched or WatchList(fleet))
        self.column, self.row = layout.column, layout.row
        self._blocks = blocks = [block(layout) for block in BLOCKS if block.applies(fleet)]
        self.node_columns = self._lay_out([block.columns() for block in blocks], self.column)
        self.node_rows = self._lay_out([block.rows() for block in blocks], self.row)
        self.columns, self.rows = self.tree.nodes * self.node_columns, self.tree.nodes * self.node_rows
        self.size = self.columns + self.rows
        layout.slack.update({name: self.columns + rows for name, rows in self.row.items()})
        layout.injections += [part for block in blocks for part in block.injections()]
        self.parameter_rows = np.concatenate(
            [rows.ravel() for block in blocks for rows in block.given_rows()]
        )

        slacks = np.arange(self.rows), self.columns + np.arange(self.rows), 1.0
        families = [*(family for block in blocks for family in block.entries()), slacks]
        entries = [np.broadcast_arrays(*family) for family in families]
        row, column, value = (np.concatenate([entry[part].ravel() for entry in entries]) for part in range(3))
        self.matrix = sparse.csc_array((value, (row, column)), shape=(self.rows, self.size))
        self._weight = self.tree.probability[:, None] / fleet.price_unit
        self._steady_costs: dict[bytes | None, Floats] = {}
        self.step = self.column["step"]
        self.soc, self.balance_row = self.column["soc"], self.row["balance"][:, 0]
        self.shortage, self.surplus = self.column["shortage"][:, 0], self.column["surplus"][:, 0]
        self.quadratic = np.zeros(self.size)
        self.quadratic[self.step] = self._weight * fleet.curves.quadratic * fleet.power_unit

    def _lay_out(self, families: list[dict[str, Indices]], indices: dict[str, Indices]) -> int:
        """Fills in `indices`, and gives the size of one node."""
        ranks = {name: rank for of_block in families for name, rank in of_block.items()}
        size, start = sum(map(len, ranks.values())), 0
        for name, rank in ranks.items():
            indices[name] = np.arange(self.tree.nodes)[:, None] * size + start + rank
            start += len(rank)
        return size

    def bounds(self, window: Window) -> Bounds:
        lower, upper = np.zeros(self.size), np.zeros(self.size)
        for block in self._blocks:
            for variables, least, most in block.limits(window):
                lower[variables], upper[variables] = least, most
        return Bounds(lower / self.fleet.power_unit, upper / self.fleet.power_unit)

    def costs(self, window: Window) -> Floats:
        """One row for each day, or a single row when the days share their costs."""
        if self.fleet.curves.vary or window.extra_cost is not None or window.settled_price is not None:
            return self._costs(window)
        key = None if window.end_value is None else window.end_value[0].tobytes()
        if key not in self._steady_costs:
            self._steady_costs = {key: self._costs(window)}
        return self._steady_costs[key]

    def _costs(self, window: Window) -> Floats:
        terms = [term for block in self._blocks for term in block.costs(window)]
        cost = np.zeros((max(len(values) for _, values in terms), self.size))
        for variables, values in terms:
            cost[:, variables] = values * self._weight
        return cost

    def parameters(self, window: Window) -> Floats:
        """The right-hand sides of `parameter_rows`, as [day, parameter]."""
        parts = [part.reshape(len(part), -1) for block in self._blocks for part in block.given(window)]
        return np.concatenate(parts, axis=1) / self.fleet.power_unit

    def ties(self, window: Window | None) -> Iterator[Tie]:
        return (tie for block in self._blocks for tie in block.ties(window))

    def plan(self, values: Floats, duals: Floats, window: Window | None = None) -> Plan:
        """Read values[variable, day] and duals[row, day] back into the market's terms."""
        mw, price = values[: self.columns] * self.fleet.power_unit, duals * self.fleet.price_unit
        if self.paths > 1:
            price[self.node_rows :] *= self.paths  # the price, given that the path comes true
        # Taken so that the days are adjacent in memory.
        answer = Answer(
            lambda name: mw.take(self.column[name].T, axis=0).T,
            lambda name: price.take(self.row[name].T, axis=0).T,
        )
        series: Series = {}
        for block in self._blocks:
            series |= block.read(answer, window, series)
        return Plan.of(series)
