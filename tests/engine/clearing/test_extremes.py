"""Sizes and prices far from the examples', each against an ordinary case that must give the same."""

from pathlib import Path

import numpy as np
import pytest

from benchmarks.speed_cases import utility_day
from engine import InputError, check_theorems, dispatch, example, load_case, run
from engine.case.adjust import scaled_to_fleet
from engine.case.random_markets import random_market
from engine.clearing.check.optimality import residuals
from engine.pricing import SCHEMES
from engine.theorems.cross_checks import compare_solvers
from engine.theorems.verdict import Outcome
from tests.engine.support import assert_same_plans, battery, generator, market, with_every

FAULTS = Path(__file__).parent / "faults"
PAPER = example("paper-study")


def without_limits(size):
    case = with_every(PAPER, "generators", max_mw=size, ramp_up_mw_per_h=size, ramp_down_mw_per_h=size)
    return with_every(case, "storage", max_mwh=size, max_charge_mw=size, max_discharge_mw=size)


@pytest.mark.parametrize("days", [1, 30])
def test_a_capacity_of_a_billion_means_no_limit(days):
    huge, ample = (dispatch(without_limits(size), range(days)).binding.arrays() for size in (1e9, 1e4))
    assert_same_plans(PAPER, huge, ample)


def test_it_does_not_magnify_rounding_into_loc():
    assert check_theorems(without_limits(1e9), 20).verdicts["theorem_3"].outcome == Outcome.HOLDS


def test_nor_does_it_set_the_scale_of_demand():
    case = market([1], [generator("Plant", 10, 200), generator("Imports", 90, 1e9)])
    assert scaled_to_fleet(case, [1, 2]) == pytest.approx([65, 130])


@pytest.mark.parametrize("days", [1, 30])
def test_a_price_cap_that_is_never_reached_changes_nothing(days):
    high, usual = (
        dispatch(PAPER.replace(price_cap=cap), range(days)).binding.arrays() for cap in (1e6, 1000)
    )
    assert_same_plans(PAPER, high, usual)


def test_a_kilowatt_battery_in_a_gigawatt_fleet():
    fleet = [generator("Cheap", 5, 40_000), generator("Dear", 50, 40_000)]
    small = battery(mw=0.002, max_mwh=0.001, initial_mwh=0)
    result = run(market([30_000, 60_000], fleet, [small])).to_dict()
    assert result["storage"]["Battery"]["soc_mwh"] == pytest.approx([0.001, 0], abs=1e-12)
    assert result["storage"]["Battery"]["tlmp_discharge"][1] == pytest.approx(10)
    assert result["schemes"]["lmp"]["units"]["Battery"]["profit"] == pytest.approx(0.001 * (50 - 10 - 5 + 2))


def test_zero_demand():
    result = run(market([0, 0], [generator("G", 10)]), schemes=SCHEMES).to_dict()
    assert (result["generators"]["G"]["mw"], result["lmp"]) == ([0, 0], [-150, -150])
    assert {books["consumer_payment"] for books in result["schemes"].values()} == {0}


def test_a_thousand_units_clear_in_merit_order():
    fleet = [generator(f"G{cost}", cost / 2, 10) for cost in range(1000, 0, -1)]
    assert run(market([5, 4_995, 9_995], fleet)).to_dict()["lmp"] == [0.5, 250, 500]


def test_a_window_of_a_day_with_exact_forecasts_costs_what_one_shot_does():
    mw = np.interp(np.arange(288) / 12, np.arange(24), PAPER.demand.mw).tolist()
    case = PAPER.replace(interval_minutes=5, window=288, demand={"mw": mw})
    rolled, at_once = dispatch(case), dispatch(case, one_shot=True)
    assert rolled.binding.bid_cost(rolled.fleet) == pytest.approx(at_once.binding.bid_cost(rolled.fleet))


def test_every_solver_takes_a_utility_scale_window():
    frame = compare_solvers(dispatch(utility_day().replace(horizon=2)))
    assert (frame["cost_gap"].abs() < 1e-6 * frame["cost"]).all()


def test_pmp_refuses_a_horizon_that_would_take_days():
    with pytest.raises(InputError, match=r"'pmp'.*shorten the horizon"):
        run(PAPER.replace(horizon=105_408), schemes="pmp")


@pytest.mark.parametrize("days", [1, 30])
@pytest.mark.parametrize("lake_mw", [0.01, 1e9])
@pytest.mark.parametrize("lake_mwh", [1e2, 1e4, 1e6, 1e9])
def test_a_vast_store_beside_a_tiny_battery(lake_mwh, lake_mw, days):
    case = load_case(FAULTS / "huge-reservoir-breaks-balance.json")
    lake = case.storage[0].replace(max_mwh=lake_mwh, initial_mwh=lake_mwh, max_discharge_mw=lake_mw)
    power = dispatch(case.replace(storage=[lake, case.storage[1]]), range(days)).binding.power
    rest = np.array([0.0399, 0.0499])  # after Small, the cheapest; Lake comes next, then Diesel
    expected = [np.maximum(rest - lake_mw, 0), np.minimum(rest, lake_mw), [1e-4, 1e-4], [0, 0], [0, 0]]
    np.testing.assert_allclose(power[-1].T, expected, rtol=0, atol=1e-12)


def test_the_check_sees_a_tiny_battery_beside_a_vast_store():
    dispatched = dispatch(load_case(FAULTS / "huge-reservoir-breaks-balance.json"))
    plan = dispatched.plan(0)
    plan.power[..., -1] = 1e-4  # Small charges with energy that nobody made
    assert residuals(dispatched.fleet, dispatched.window(0), plan).equations > 1e-3


@pytest.mark.parametrize("days", [1, 30])
def test_a_cap_of_a_billion_still_tells_offers_a_tenth_of_a_cent_apart(days):
    case = market([50, 150, 250], [generator("A", 20.001), generator("B", 20)], price_cap=1e9)
    assert dispatch(case, range(days)).binding.energy_price[-1].tolist() == [20, 20.001, 1e9]


def test_steps_add_up_to_exactly_the_limit():
    result = run(load_case(FAULTS / "steps-output-above-max.json")).to_dict()
    assert (result["generators"]["Steam"]["mw"], result["lmp"]) == ([120.7], [70])


@pytest.mark.parametrize("seed", range(40))
def test_a_result_lies_within_its_limits_exactly(seed):
    case = random_market(seed, curves=True).replace(interval_minutes=7)
    dispatched = dispatch(case, solver="highs" if seed % 8 else "cvxpy")
    fleet, plan = dispatched.fleet, dispatched.binding
    assert np.all((fleet.least_mw <= plan.power) & (plan.power <= fleet.most_mw))
    assert np.all((fleet.min_mwh <= plan.soc) & (plan.soc <= fleet.max_mwh))
