"""Second opinions: other solvers on the same windows, and the other tie rule on the same days."""

from __future__ import annotations

from functools import partial

import numpy as np
import pandas as pd

from ..case.model import Case
from ..clearing.check.optimality import residuals
from ..clearing.rolling import Dispatch, dispatch
from ..clearing.solver import SOLVERS, Solver
from ..clearing.window import Plan, Window
from ..errors import SolverError
from ..pricing import DEFAULT_SCHEMES, SCHEMES
from ..progress import Progress, equal_parts
from ..settlement.books import settle
from ..studies.chunks import day_chunks, map_chunks
from ..system.fleet import Fleet

_SAME = 1e-7  # of the typical MW or price
_FIGURES = ("uplift", "operator_surplus", "consumer_payment", "battery_profit")


def compare_solvers(dispatched: Dispatch, progress: Progress | None = None) -> pd.DataFrame:
    """Solve each window of the first day again, from the same state. One row per window and solver.

    `cost_gap` ($) and `price_gap` ($/MWh, binding interval) are from the first solver's. The figures
    are NaN where a solver gave no answer that passed the optimality check.
    """
    fleet, rows = dispatched.fleet, []
    solvers = [Solver(fleet, name) for name in SOLVERS]
    for start in range(dispatched.window_count):
        window = dispatched.window(start).on_days(np.array([0]))
        for solver in solvers:
            row = {"window": start + 1, "solver": solver.name}
            try:
                plan = solver.solve(window)
            except SolverError:
                rows.append(row)
                continue
            answer = {"cost": _objective(fleet, window, plan), "price": plan.energy_price[0, 0]}
            rows.append(row | answer | vars(residuals(fleet, window, plan)))
        if progress:
            progress((start + 1) / dispatched.window_count)
    frame = pd.DataFrame(rows)
    first = frame.groupby("window")[["cost", "price"]].transform("first")
    return frame.assign(cost_gap=frame["cost"] - first["cost"], price_gap=frame["price"] - first["price"])


def _objective(fleet: Fleet, window: Window, plan: Plan) -> float:
    """What every solver must agree on: the mean over the paths of their cost, less the end value."""
    tree, total = window.tree, 0.0
    for path in range(tree.paths):
        along = plan.mapped(partial(np.take, indices=np.r_[0, 1 + path : tree.nodes : tree.paths], axis=1))
        total += along.bid_cost(fleet, window.start)[0]
        if window.end_value is not None:
            total -= window.end_value[0] @ along.soc[0, -1]
    return total / tree.paths


def compare_tie_rules(
    case: Case, days: int, progress: Progress | None = None
) -> tuple[pd.DataFrame, dict[str, float]]:
    """Mean $ per day under each rule and scheme, and the share of days on which the rules differ."""
    chunks = map_chunks(partial(_under_both_rules, case), day_chunks(case, days), progress=progress)
    books, differ = (pd.concat(frames) for frames in zip(*chunks, strict=True))
    means = books.groupby(["tie_break", "scheme"], sort=False, as_index=False).mean()
    return means, differ.mean().to_dict()


def _under_both_rules(
    case: Case, days: range, progress: Progress | None
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The books of each day, rule and scheme, and whether the rules differ on each day."""
    plans, frames = [], []
    for rule, part in zip(("late", "early"), equal_parts(progress, 2), strict=True):
        dispatched = dispatch(case.replace(tie_break=rule), days, progress=part)
        plans.append(dispatched.binding)
        cost = dispatched.binding.bid_cost(dispatched.fleet)
        for scheme in DEFAULT_SCHEMES:
            books = settle(dispatched, SCHEMES[scheme].prices(dispatched))
            figures = {figure: getattr(books, figure) for figure in _FIGURES}
            frames.append(
                pd.DataFrame({"tie_break": rule, "scheme": scheme, "dispatch_cost": cost} | figures)
            )
    fleet, (late, early) = dispatched.fleet, plans
    differ = {
        "dispatch": np.abs(late.power - early.power).max(axis=(1, 2)) > _SAME * fleet.typical_mw,
        "lmp": np.abs(late.bus_price - early.bus_price).max(axis=(1, 2)) > _SAME * fleet.typical_price,
    }
    return pd.concat(frames), pd.DataFrame(differ)


def compare_solvers_on_day(
    case: Case, day: int, one_shot: bool, progress: Progress | None = None
) -> pd.DataFrame:
    return compare_solvers(dispatch(case, [day], one_shot=one_shot), progress)
