"""Solvers of a window. Each answer is checked against the true program before anyone sees it."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import numpy as np

from ..arrays import Indices
from ..errors import InputError, SolverError, listed
from ..system.fleet import Fleet
from .blocks.power_flow import PowerFlow
from .check.optimality import Check
from .exact import HighsSolver
from .window import Plan, Window

if TYPE_CHECKING:
    from .check.cvxpy_model import CvxpySolver

SOLVERS = ("highs", "cvxpy", "scs")
_VALUES_PER_CHECK = 50_000


class Solver:
    """Holds warm starts, so make one for each job and never share it between threads."""

    def __init__(self, fleet: Fleet, name: str = "highs", job: str = "", heavy: bool = False) -> None:
        """`job` names, in errors, work that is not one of the operator's windows."""
        if name not in SOLVERS:
            raise InputError(f"solver: {name!r} is unknown; choose from {', '.join(SOLVERS)}")
        self.fleet, self.name, self._job = fleet, name, job
        self._optimality = Check(fleet)
        self._backend: HighsSolver | CvxpySolver
        if name == "highs":
            self._backend = HighsSolver(fleet, heavy)
        else:
            PowerFlow(fleet.grid)  # refuses reactances that cancel
            from .check import cvxpy_model  # cvxpy takes a second to import

            self._backend = cvxpy_model.CvxpySolver(fleet, "SCS" if name == "scs" else "HIGHS")

    def solve(self, window: Window) -> Plan:
        with self.in_sequence() as solve:
            return solve(window)

    @contextmanager
    def in_sequence(self) -> Iterator[Callable[[Window], Plan]]:
        """A `solve` whose answers have all been checked by the end of the block.

        Small windows are checked many at a time, which costs about as much as checking one.
        """
        unchecked: list[tuple[Window, Plan]] = []

        def solve(window: Window) -> Plan:
            if unchecked and not self._stackable(unchecked[0][0], window):
                self._check(unchecked)
            try:
                plan = self._backend.solve(window)
            except SolverError as error:
                self._check(unchecked)  # an earlier wrong answer may be the cause
                raise self._failure(window, str(error)) from None
            unchecked.append((window, plan))
            values = plan.power.size + plan.flow.size + plan.bus_shortage.size
            if len(unchecked) * values >= _VALUES_PER_CHECK:
                self._check(unchecked)
            return plan

        yield solve
        self._check(unchecked)

    def _stackable(self, first: Window, second: Window) -> bool:
        """Whether the two could be days of one window."""
        return (
            first.tree is second.tree
            and (first.end_value is None) == (second.end_value is None)
            and all(
                one.start and one.extra_cost is None and one.settled_price is None for one in (first, second)
            )
        )

    def _check(self, answers: list[tuple[Window, Plan]]) -> None:
        """Raise for the first answer that is not optimal, or empty the list."""
        tolerance = self._backend.tolerance
        if len(answers) < 2 or not self._optimality.residuals(*_stacked(answers)).worst <= tolerance:
            for window, plan in answers:
                worst = self._optimality.residuals(window, plan).worst
                if not worst <= tolerance:
                    raise self._failure(window, f"its answer misses the optimality conditions by {worst:.1e}")
        answers.clear()

    def _failure(self, window: Window, reason: str) -> SolverError | InputError:
        grid = self.fleet.grid
        forcing = (grid.shift != 0) | (~grid.is_link & ((grid.least_flow > 0) | (grid.most_flow < 0)))
        if forcing.any() and "infeasible" in reason.lower():
            names = listed(np.array(grid.line_names)[forcing].tolist())
            return InputError(
                f"network.lines: the {'phase shift on' if grid.shift.any() else 'negative limit of'} {names} "
                "drives more power round a loop than its limits allow, whatever the dispatch; "
                f"{'lower shift_degrees, or ' * grid.shift.any().item()}raise limit_mw"
            )
        remedy = (
            "Look for sizes or prices that differ by many orders of magnitude."
            if self.name == "highs"
            else "Try the solver 'highs'."
        )
        job = self._job or f"the window at interval {window.start + 1}"
        return SolverError(f"{job} was not solved: {reason}. {remedy}")


def _stacked(answers: list[tuple[Window, Plan]]) -> tuple[Window, Plan, Indices]:
    """The windows as days of one, with the intervals of each."""
    windows, plans = zip(*answers, strict=True)

    def joined(parts: Sequence[Any]) -> Any:
        return None if parts[0] is None else np.concatenate(parts)

    window = Window(
        windows[0].start, *map(joined, list(zip(*(vars(one).values() for one in windows), strict=True))[1:])
    )
    series = [one.series() for one in plans]
    plan = Plan.of({name: joined([one[name] for one in series]) for name in series[0]})
    starts = np.repeat([one.start for one in windows], [len(one.demand) for one in windows])
    return window, plan, starts[:, None] + window.tree.step
