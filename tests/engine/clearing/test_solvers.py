"""The three solvers against each other, and the check that stands between them and the user."""

import subprocess
import sys
import threading
from dataclasses import fields, replace
from pathlib import Path

import numpy as np
import pytest

from engine import SolverError, dispatch, example, run
from engine.case.random_markets import random_market
from engine.clearing.check.optimality import residuals
from engine.clearing.exact import HighsSolver
from engine.clearing.solver import Solver
from engine.clearing.window import Plan, Window
from engine.theorems.cross_checks import compare_solvers, compare_tie_rules
from tests.engine.support import battery, cent, generator, market

CASES = [example(name) for name in ("paper-study", "storage-shortage")]
CASES += [random_market(seed, curves=seed % 2 == 1) for seed in range(16)]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_three_solvers_find_the_same_cost_window_by_window(case):
    frame = compare_solvers(dispatch(case))
    assert len(frame) == 3 * case.intervals
    for solver, share in (("cvxpy", 1e-8), ("scs", 1e-6)):
        rows = frame[frame["solver"] == solver]
        assert (rows["cost_gap"].abs() <= share * rows["cost"].abs() + 1e6 * share * cent(case)).all()


@pytest.mark.parametrize("solver", ["cvxpy", "scs"])
def test_other_solvers_find_unique_prices_and_warn_about_ties(cli, solver):
    code, _, err = cli("run", "ramp-one-shot", "--one-shot", "--solver", solver)
    assert code == 0
    assert "may break ties differently" in err
    result = run(example("ramp-one-shot"), one_shot=True, solver=solver).to_dict()
    assert result["lmp"] == pytest.approx([25, 35, 30], abs=1e-4)


@pytest.mark.parametrize("field", [field.name for field in fields(Plan)[:8]])
@pytest.mark.parametrize("change", [0.01, -0.01, np.nan])
def test_the_checker_rejects_any_altered_figure(field, change):
    # Slow and the battery are strictly within their power limits, and Slow's ramp is slack at first.
    fleet = [generator("Slow", 20, ramp=30, initial_mw=40)], [battery(mw=50)]
    dispatched = dispatch(market([50], *fleet))
    window, plan = dispatched.window(0), dispatched.plan(0)
    assert residuals(dispatched.fleet, window, plan).worst < 1e-12
    wrong = replace(plan, **{field: getattr(plan, field) + change})
    assert not residuals(dispatched.fleet, window, wrong).worst <= HighsSolver.tolerance


def test_the_checker_rejects_a_feasible_plan_that_is_not_cheapest():
    dispatched = dispatch(market([50], [generator("Cheap", 10), generator("Dear", 30)]))
    swapped = replace(dispatched.plan(0), power=np.array([[[0.0, 50.0]]]))
    found = residuals(dispatched.fleet, dispatched.window(0), swapped)
    assert found.equations == 0
    assert found.limits_and_prices > 1e-3


def test_the_checker_rejects_a_broken_ramp():
    fleet = [generator("Cheap", 10, ramp=10, initial_mw=20), generator("Dear", 30)]
    slow = dispatch(market([50], fleet)).fleet
    free = dispatch(market([50], [generator("Cheap", 10), fleet[1]])).plan(0)
    assert residuals(slow, Window.from_start(slow, np.array([[50.0]])), free).limits_and_prices > 0.1


def test_a_wrong_answer_never_reaches_the_user(cli, monkeypatch):
    solve = HighsSolver.solve

    def overpriced(self, window):
        plan = solve(self, window)
        return replace(plan, energy_price=plan.energy_price + (window.start == 2))

    monkeypatch.setattr(HighsSolver, "solve", overpriced)
    for days in (1, 100):
        with pytest.raises(SolverError, match="window at interval 3"):
            dispatch(example("paper-study"), range(days))
    dispatched = dispatch(example("paper-study").replace(horizon=2))
    with pytest.raises(SolverError, match="misses the optimality conditions"):
        Solver(dispatched.fleet).solve(replace(dispatched.window(1), start=2))
    code, out, err = cli("run", "paper-study")
    assert (code, out) == (1, "")
    assert "interval 3" in err


def test_the_tie_rules_are_compared_on_the_same_days():
    case = market([10, 10, 10], [generator("G", 20)], [battery()], window=3)
    frame, differ = compare_tie_rules(case, 2)
    assert differ == {"dispatch": 1.0, "lmp": 0.0}
    assert frame["dispatch_cost"].tolist() == [25 * 20 + 5 * 10] * 4


def test_run_imports_neither_cvxpy_nor_the_dashboards_libraries():
    script = (
        "import sys; from engine.cli import main; main(['run', 'paper-study', '--schemes', 'lmp,tlmp,pmp']);"
        "print({'cvxpy', 'streamlit', 'altair', 'distributed'} & set(sys.modules))"
    )
    root = Path(__file__).parents[3]
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=root, capture_output=True, text=True, check=True
    )
    assert done.stdout.splitlines()[-1] == "set()"


def test_highs_works_on_many_short_lived_threads():
    case, results = example("ramp-rolling"), []
    for _ in range(25):
        threads = [
            threading.Thread(target=lambda: results.append(run(case).to_dict()["lmp"]), daemon=True)
            for _ in range(8)
        ]
        for thread in threads:
            thread.start()
        for thread in threads:
            thread.join(timeout=60)
            assert not thread.is_alive()
    assert results == [[25, 30, 30]] * 200
