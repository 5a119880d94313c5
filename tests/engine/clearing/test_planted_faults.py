"""The optimality check, shown wrong answers on a network and under each addition.

Most are right answers to a slightly different market, so that just one condition can catch them.
"""

from dataclasses import fields, replace

import numpy as np
import pytest

from engine import SolverError, dispatch, run
from engine.clearing.check.optimality import residuals
from engine.clearing.exact import HighsSolver
from engine.clearing.program import Program
from engine.clearing.window import Plan
from engine.theorems.uniform_price import best_uniform_price
from tests.engine.support import battery, generator, market

LINES = {
    "AB": {"reactance": 0.1},
    "AC": {"reactance": 0.1, "limit_mw": 40},
    "BC": {"reactance": 0.1, "limit_mw": 500},
    "AD": {"reactance": None, "limit_mw": 30},
}


def triangle(shares=(0, 0, 9, 1), **changes):
    """AC is full, so A, B and C have three prices. The link to D has room."""
    lines = [
        {"name": name, "from_bus": name[0], "to_bus": name[1]} | line | changes.get(name, {})
        for name, line in LINES.items()
    ]
    buses = [{"name": name, "demand_share": share} for name, share in zip("ABCD", shares, strict=True)]
    units = [generator("Cheap", 10, bus="A"), generator("Dear", 20, ramp=80, initial_mw=60, bus="B")]
    return market(
        [100], units, [battery(mw=50, initial_mwh=1, bus="C")], network={"buses": buses, "lines": lines}
    )


def answer(case):
    dispatched = dispatch(case)
    return dispatched.new_solver().solve(dispatched.window(0))


def passes(case, plan):
    dispatched = dispatch(case)
    return residuals(dispatched.fleet, dispatched.window(0), plan).worst <= HighsSolver.tolerance


def test_the_right_answer_passes():
    # A MW at C takes one less from A and two more from B; one more MW on AC swaps 3 MW of B's for A's.
    plan = answer(triangle())
    assert plan.bus_price.ravel() == pytest.approx([10, 20, 30, 10])
    assert plan.line_price.ravel() == pytest.approx([0, 30, 0, 0])
    assert passes(triangle(), plan)


@pytest.mark.parametrize("field", [field.name for field in fields(Plan)[:-1]])
@pytest.mark.parametrize("change", [0.01, -0.01, np.nan])
def test_any_one_altered_figure_fails(field, change):
    case = triangle()
    plan = answer(case)
    for index in range(getattr(plan, field).size):
        wrong = getattr(plan, field).copy()
        wrong.flat[index] += change
        assert not passes(case, replace(plan, **{field: wrong})), index


@pytest.mark.parametrize(
    "other",
    [
        {"AC": {"limit_mw": 40.01}},  # a flow over its limit
        {"AC": {"limit_mw": 39.99}},  # a price on a line that has room
        {"AD": {"limit_mw": 9.99}},  # the same, on a link
        {"AB": {"reactance": 0.1001}},
        {"AB": {"shift_degrees": 0.001}},  # right prices and balances, but a flow round the loop
        {"AB": {"reactance": None}},
        {"shares": (0, 0, 9, 1.001)},
    ],
    ids=str,
)
def test_the_answer_to_another_network_fails(other):
    assert not passes(triangle(), answer(triangle(**other)))


def test_bus_prices_that_the_lines_prices_do_not_explain_fail():
    # No unit stands at D, and the energy price is weighted anew, so only the link can tell.
    plan = answer(triangle())
    price = plan.bus_price + np.array([0, 0, 0, 0.01])
    energy = price @ [0, 0, 0.9, 0.1]
    assert not passes(triangle(), replace(plan, energy_price=energy, congestion_price=price - energy))


def smart(wind=(), cell=(), error=0.3):
    units = [generator("Wind", 0, available_mw=[30, 20]) | dict(wind), generator("Gas", 40, ramp=10)]
    stored = battery(mw=50, max_mwh=200, initial_mwh=100, end_value=35, self_discharge_per_h=0.1) | dict(cell)
    return market({"mw": [50, 60], "forecast_error": error}, units, [stored], scenarios=3)


@pytest.mark.parametrize(
    "other",
    [
        {"wind": {"available_mw": [30, 20.01]}},
        {"wind": {"available_mw": [30, 19.99]}},
        {"cell": {"end_value": 35.01}},
        {"cell": {"self_discharge_per_h": 0.1001}},
        {"error": 0.301},
    ],
    ids=str,
)
def test_the_answer_under_other_additions_fails(other):
    assert passes(smart(), answer(smart()))
    assert not passes(smart(), answer(smart(**other)))


@pytest.mark.parametrize(
    "job",
    [lambda day: day.self_schedule("Battery A"), lambda day: best_uniform_price(day.dispatch)],
    ids=["self-schedule", "best uniform price"],
)
def test_answers_beside_the_dispatch_are_checked_too(monkeypatch, job):
    day, plan = run("two-batteries"), Program.plan
    job(day)
    monkeypatch.setattr(Program, "plan", lambda self, values, *rest: plan(self, 0.999 * values, *rest))
    with pytest.raises(SolverError, match="misses the optimality conditions"):
        job(day)
