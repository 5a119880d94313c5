"""Quadratic offers: markets that can be solved by hand, and a search over coefficients of every size."""

from pathlib import Path
from random import Random

import numpy as np
import pytest

from engine import SolverError, example, load_case, run
from engine.case.random_markets import random_market
from engine.clearing.exact import HighsSolver
from engine.clearing.methods.active_set import ActiveSet
from tests.engine import reference
from tests.engine.support import battery, cent, generator, market, seeds, with_every

FAULTS = Path(__file__).parent / "faults"


def solved(name, **options):
    return run(load_case(FAULTS / f"quadratic-{name}.json"), **options).to_dict()


def test_a_price_spike_with_a_tiny_coefficient():
    result = solved("one-generator-price-spike")
    assert (result["generators"]["Coal"]["mw"], result["shortage_mw"]) == ([120, 150, 200], [0, 0, 20])
    assert result["lmp"] == pytest.approx([10.0024, 10.003, 5000], abs=1e-11)
    assert result["schemes"]["lmp"]["uplift"] == pytest.approx(249_499.519, abs=1e-3)
    assert result["schemes"]["tlmp"]["uplift"] == pytest.approx(0, abs=1e-9)


def test_a_surplus_that_ramps_force():
    result = solved("dispatch-unsettled")
    mw = [result["generators"][name]["mw"] for name in "ABC"]
    np.testing.assert_allclose(mw, [[0, 5 / 3], [995 / 3, 1045 / 3], [20, 100]], atol=1e-9)
    assert (result["surplus_mw"], result["lmp"][0]) == (pytest.approx([35 / 3, 0]), -150)


def test_nearly_flat_offers_beside_a_high_cap():
    expected = [20.0572, 17500, 17500, 17500, 20.0996, 20.0387, 20.0208, 20.0041, 20.0075, 20.0379]
    result = solved("unbounded")
    assert result["lmp"] == pytest.approx(expected, abs=5e-5)
    assert result["schemes"]["tlmp"]["uplift"] == pytest.approx(0, abs=1e-7)


@pytest.mark.parametrize(("solver", "error"), [("highs", 1e-9), ("cvxpy", 1e-6)])
def test_cvxpy_is_accurate_too(solver, error):
    result = solved("cvxpy-tlmp-loc", solver=solver)
    assert result["lmp"] == pytest.approx([80.0076, 80.0096, 17500], abs=error)
    assert result["schemes"]["tlmp"]["uplift"] < 100 * error


@pytest.mark.parametrize("size", 10.0 ** np.arange(-10, 1))
def test_equal_offers_share_by_their_coefficients(size):
    # Equal marginal costs: 2·size·a = 4·size·b, with a + b = 90.
    fleet = [generator("A", 20, cost_quadratic=size), generator("B", 20, cost_quadratic=2 * size)]
    result = run(market([90], fleet, price_cap=20_000)).to_dict()
    assert [result["generators"][name]["mw"][0] for name in "AB"] == pytest.approx([60, 30], abs=1e-4)
    assert result["lmp"] == pytest.approx([20 + 120 * size], abs=1e-12)


def test_a_long_one_shot_program():
    case = with_every(example("paper-study"), "generators", cost_quadratic=0.05).replace(horizon=600)
    assert run(case, one_shot=True).to_dict()["schemes"]["lmp"]["uplift"] == pytest.approx(0, abs=1e-6)


def test_a_failed_self_schedule_names_its_unit(monkeypatch):
    solve = HighsSolver.solve

    def failing(self, window):
        if window.extra_cost is not None:
            monkeypatch.setattr(ActiveSet, "descend", lambda *_: None)
        return solve(self, window)

    monkeypatch.setattr(HighsSolver, "solve", failing)
    with pytest.raises(SolverError, match=r"^the self-schedule of 'Coal' was not solved"):
        solved("one-generator-price-spike")


def quadratic_market(seed):
    """Coefficients from 1e-10 to 1, on an awkward small market or on a textbook fleet."""
    random = Random(seed)

    def coefficient():
        return 10 ** random.uniform(-10, 0) if random.random() < 0.85 else 0.0

    if seed % 2:
        case = random_market(seed, curves=seed % 4 == 1)
    else:
        sizes = [random.choice([20, 50, 100, 400, 1300]) for _ in range(random.randint(1, 7))]
        fleet = [
            generator(
                f"G{number}",
                random.choice([20, 20, 40, random.uniform(0, 300)]),
                size,
                ramp=random.choice([None, size * 0.2, size * random.uniform(0.1, 2)]),
                min_mw=size * random.choice([0, 0, 0.2]),
            )
            for number, size in enumerate(sizes)
        ]
        losses = {"charge_efficiency": 0.9, "discharge_efficiency": random.choice([1, 0.9])}
        storage = [
            battery(f"B{number}", mw=30, max_mwh=60, **losses) for number in range(random.randint(0, 2))
        ]
        mw = [round(sum(sizes) * random.uniform(0.15, 1.1)) for _ in range(random.randint(2, 10))]
        timing = {"window": random.randint(1, 6), "interval_minutes": random.choice([5, 15, 60])}
        case = market({"mw": mw, "forecast_error": random.choice([0, 0.05])}, fleet, storage, **timing)
    return case.replace(
        price_cap=random.choice([1000, 5000, 17_500, 20_000]),
        generators=[unit.replace(cost_quadratic=coefficient()) for unit in case.generators],
        storage=[
            unit.replace(discharge_quadratic=coefficient(), charge_quadratic=coefficient())
            for unit in case.storage
        ],
    )


@pytest.mark.search
@pytest.mark.parametrize("seed", seeds(60, 2_000))
def test_any_coefficients_solve_and_leave_tlmp_no_loc(seed):
    case = quadratic_market(seed)
    day = run(case)
    result = day.to_dict(self_schedules=True)
    assert result["schemes"]["tlmp"]["uplift"] <= 1e-4 * cent(case)
    start = seed % case.intervals
    fleet, plan = day.dispatch.fleet, day.dispatch.plan(start)
    power = reference.power_by_name(fleet, plan.power[0])
    expected = reference.window_of(day.dispatch, start).dollars_under_tangents(power)
    cost = plan.bid_cost(fleet, start)[0]
    assert cost == pytest.approx(expected, rel=1e-8, abs=1e-3 * cent(case))
