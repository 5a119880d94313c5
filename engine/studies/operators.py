"""Can a smarter operator fix R-LMP? The same days under other ways of looking ahead, and with reserves."""

from __future__ import annotations

from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from .. import limits
from ..arrays import Floats
from ..case.adjust import battery_named, with_end_value, with_reserve, with_scenarios, with_window
from ..case.arguments import checked
from ..case.model import Case
from ..clearing.rolling import dispatch
from ..pricing import DEFAULT_SCHEMES
from ..progress import Progress, equal_parts, weighted_parts
from ..settlement.books import price_and_settle
from .chunks import day_chunks, map_chunks
from .moments import Moments

DEFAULT_DAYS = 50
END_VALUES = 8  # tried, besides the case's own
SIGNIFICANT = 2  # standard errors
_MORE_SCENARIOS = 4
_RESERVE_SHARE, _RESERVE_MINUTES = 0.1, 10  # of peak demand; the usual time for spinning reserve
_ROUNDING = 1e-9
_DEAR = 90  # the percentile of prices that bounds a useful end value; a spike must not


@dataclass(frozen=True)
class Operator:
    """One way of looking ahead. Figures are in $, for each day."""

    case: Case
    loc: dict[str, Floats]  # by scheme: of the battery, or of all units in a case without one
    uplift: dict[str, Floats]  # by scheme: of all units
    cost: Floats  # bid-in, with shortage and surplus
    consumer_payment: Floats  # under R-LMP
    priced: Floats  # the share of intervals in which some reserve has a price
    short: Floats  # and of those in which some falls short


@dataclass(frozen=True)
class Operators:
    days: int
    unit: str | None
    operators: dict[str, Operator]

    def frame(self) -> pd.DataFrame:
        """One row per operator: means a day, with standard errors. A `change` is from the first row."""
        first, rows = next(iter(self.operators.values())), []
        for name, one in self.operators.items():
            figures = {f"{scheme}_loc": values for scheme, values in one.loc.items()}
            figures |= {f"{scheme}_uplift": values for scheme, values in one.uplift.items()}
            figures |= {
                "cost": one.cost,
                "cost_change": one.cost - first.cost,
                "lmp_loc_change": one.loc["lmp"] - first.loc["lmp"],
                "consumer_payment": one.consumer_payment,
                "consumer_payment_change": one.consumer_payment - first.consumer_payment,
                "priced": one.priced,
                "short": one.short,
            }
            row: dict[str, object] = {"operator": name}
            for figure, values in figures.items():
                found = Moments.of(values)
                row |= {figure: float(found.mean), f"{figure}_se": float(found.standard_error)}
            rows.append(row)
        return pd.DataFrame(rows)


def with_longer_window(case: Case) -> Case:
    return with_window(case, min(2 * case.window, limits.MAX_WINDOW))


def with_more_scenarios(case: Case) -> Case:
    return with_scenarios(case, min(case.scenarios + _MORE_SCENARIOS, limits.MAX_SCENARIOS))


@checked
def smarter_operators(
    case: Case,
    days: int = DEFAULT_DAYS,
    *,
    unit: str | None = None,
    solver: str = "highs",
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Operators:
    """The case as it is, with twice the window, the best end value, four more scenarios, and all three.

    The best end value leaves `unit`, or the first battery, the least mean LOC under R-LMP on these very
    days. It is chosen again for the longer window.
    """
    battery = battery_named(case, unit).name if case.storage or unit is not None else None
    longer, hedged = with_longer_window(case), with_more_scenarios(case)
    with_more_scenarios(longer)  # refuse a case past the limits before any work
    end_values = _end_values(case, battery, solver)
    parts = weighted_parts(progress, [1 + len(end_values), 2 + 2 * len(end_values), 10, 30])

    operator = partial(_operator, days, battery, solver, executor)

    def plain_and_best(one: Case, part: Progress | None) -> tuple[Operator, Operator]:
        cases = dict.fromkeys([one, *(with_end_value(one, battery, value) for value in end_values)])
        tried = list(map(operator, cases, equal_parts(part, len(cases))))
        return tried[0], min(tried, key=lambda found: round(float(found.loc["lmp"].mean()), 9))

    (as_is, valued), (far, far_and_valued) = plain_and_best(case, parts[0]), plain_and_best(longer, parts[1])
    operators = {"as_is": as_is, "longer_window": far} | ({"end_value": valued} if battery else {})
    operators["scenarios"] = operator(hedged, parts[2])
    operators["together"] = operator(with_more_scenarios(far_and_valued.case), parts[3])
    return Operators(days, battery, operators)


def requirements_to_try(case: Case) -> dict[str, Case]:
    """The case with no reserves, and then with its own. One that has none gets two usual products in turn."""
    if case.products:
        return {"none": case.replace(reserves=None), "as_is": case}
    mw, cases = np.array(case.demand.mw), {"none": case}
    sizes = {
        "ramping": (np.diff(mw).max(initial=0.0), None),
        "reserve": (_RESERVE_SHARE * np.abs(mw).max(), _RESERVE_MINUTES),
    }
    for name, (size, minutes) in sizes.items():
        if size > 0:
            cases[name] = with_reserve(case, "up", min(float(f"{size:.2g}"), limits.MAX_MW), minutes=minutes)
    return cases


@checked
def reserve_operators(
    case: Case,
    days: int = DEFAULT_DAYS,
    *,
    unit: str | None = None,
    solver: str = "highs",
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Operators:
    """Each of `requirements_to_try`, on the days of `smarter_operators`."""
    battery = battery_named(case, unit).name if case.storage or unit is not None else None
    cases, operator = requirements_to_try(case), partial(_operator, days, battery, solver, executor)
    found = map(operator, cases.values(), equal_parts(progress, len(cases)))
    return Operators(days, battery, dict(zip(cases, found, strict=True)))


def _operator(
    days: int,
    battery: str | None,
    solver: str,
    executor: Executor | None,
    case: Case,
    progress: Progress | None,
) -> Operator:
    job = partial(_figures, case, battery, solver)
    chunks = map_chunks(job, day_chunks(case, days, solver), executor, progress)
    *by_scheme, cost, priced, short = np.hstack(list(chunks))
    loc, uplift, paid = (dict(zip(DEFAULT_SCHEMES, by_scheme[first::3], strict=True)) for first in range(3))
    return Operator(case, loc, uplift, cost, paid["lmp"], priced, short)


def _end_values(case: Case, battery: str | None, solver: str) -> list[float]:
    """From zero to what a stored MWh earns when the first day's price is dear."""
    if battery is None:
        return []
    day, unit = dispatch(case, solver=solver), battery_named(case, battery)
    prices = price_and_settle(day, "lmp")[0].of_legs(day.fleet)[0, :, case.unit_names.index(battery)]
    earned = (prices - np.mean(unit.discharge_cost)) * unit.discharge_efficiency
    top = min(
        next((value for value in np.percentile(earned, [_DEAR, 100]) if value > 0), 0.0), limits.MAX_PRICE
    )
    return [float(f"{value:.2g}") for value in np.linspace(0.0, top, END_VALUES)]


def _figures(case: Case, battery: str | None, solver: str, days: range, progress: Progress | None) -> Floats:
    """As [figure, day]: each scheme's LOC, uplift and consumer payment, then the cost and the two shares."""
    dispatched, rows = dispatch(case, days, solver=solver, progress=progress), []
    for scheme in DEFAULT_SCHEMES:
        books = price_and_settle(dispatched, scheme)[1]
        rows += [books.loc[:, case.unit_names.index(battery)] if battery else books.uplift, books.uplift]
        rows.append(books.consumer_payment)
    fleet, plan, shares = dispatched.fleet, dispatched.binding, [np.zeros(len(days))] * 2
    if fleet.products:
        least = {
            "reserve_price": _ROUNDING * fleet.typical_price,
            "shortfall_mw": _ROUNDING * fleet.typical_mw,
        }
        shares = [(plan.further[name] > zero).any(axis=2).mean(axis=1) for name, zero in least.items()]
    return np.array([*rows, plan.bid_cost(fleet), *shares])
