"""What a block may say, and the layout in which it finds its place.

Blocks speak in MW and $/MWh. The objective is per hour and energy is in MW-intervals, which takes the
interval length out of the matrix. Items stand in order of name, so that the order of the file cannot matter.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Indices
from ...forecasts import draws
from ...system.fleet import Fleet
from ..ties import Tie
from ..tree import Tree
from ..window import Window
from .watch_list import WatchList

Amount = Floats | float
Entries = tuple[Indices, Indices, Amount]  # rows, columns and values, which broadcast
Limits = tuple[Indices, Amount, Amount]  # variables, lower and upper; any other variable is held at zero
Terms = tuple[Indices, Floats]  # variables or rows as [node, item], and values as [day or 1, node, item]
Injection = tuple[Indices, Indices, Amount]  # columns, their buses, and the MW that each adds there
Series = dict[str, Floats]  # the arrays of a Plan, by name


class Answer(NamedTuple):
    """Each gives a family of columns or rows by its name, as [day, node, item]."""

    mw: Callable[[str], Floats]
    dual: Callable[[str], Floats]  # the cost of one more on the right-hand side


class Layout:
    """Where each family stands, as [node, item]. It is filled in once every block has named its own."""

    def __init__(self, fleet: Fleet, tree: Tree, watched: WatchList) -> None:
        self.fleet, self.tree, self.watched = fleet, tree, watched
        self.column, self.row, self.slack = (dict[str, Indices]() for _ in range(3))
        self.injections: list[Injection] = []

    def irregular(self, stream: int, place: Indices) -> Floats:
        """Fixed weights in (0, 1), as [node, item]. Released ties depend on the places, which must stay:

        bid steps, then batteries, then each bus's shortage, then its surplus.
        """
        fleet = self.fleet
        places = len(fleet.curves.leg) + fleet.storage_count + 2 * len(fleet.grid.bus_names)
        return draws.uniform(stream, np.arange(self.tree.nodes)[:, None] * places + place)

    def by_name(self, rank: Indices, place: Indices) -> Floats:
        """Costs that fill items in order of rank, the more so the earlier."""
        earlier = 1 + 1 / (2 + self.tree.step[:, None])
        # The irregular part is too small to upset the order; it keeps sums of ranks from cancelling.
        return self.tree.probability[:, None] * ((rank + 1) * earlier + 0.5 * self.irregular(1, place))


class Block:
    """One family of constraints. A row reads: its entries + its slack = what is given, or zero."""

    def __init__(self, layout: Layout) -> None:
        self.layout, self.fleet, self.tree, self.watched = layout, layout.fleet, layout.tree, layout.watched
        self.column, self.row, self.slack = layout.column, layout.row, layout.slack

    @staticmethod
    def applies(fleet: Fleet) -> bool:
        return True

    def columns(self) -> dict[str, Indices]:
        """Each family's name, and the rank by name of each of its items."""
        return {}

    def rows(self) -> dict[str, Indices]:
        return {}

    def injections(self) -> Iterable[Injection]:
        """The columns that add power at a bus. The balance and the lines take them from here."""
        return ()

    def entries(self) -> Iterable[Entries]:
        return ()

    def limits(self, window: Window) -> Iterable[Limits]:
        return ()

    def costs(self, window: Window) -> Iterable[Terms]:
        """In $/MWh, given that the node's path comes true."""
        return ()

    def given_rows(self) -> Iterable[Indices]:
        """The rows whose right-hand side changes with the day or the window."""
        return ()

    def given(self, window: Window) -> Iterable[Floats]:
        """Their right-hand sides, each with a leading day axis."""
        return ()

    def ties(self, window: Window | None) -> Iterable[Tie]:
        return ()

    def read(self, answer: Answer, window: Window | None, earlier: Series) -> Series:
        """Its part of the plan. `earlier` holds those of the blocks before it."""
        return {}
