"""The tie rules: on markets small enough to solve by eye, and against one solve for each rule."""

import pytest

from engine import Generator, dispatch, example, run
from engine.case.random_markets import random_market
from engine.clearing.methods.tie_solver import TieSolver
from tests.engine import reference
from tests.engine.reference_ties import assert_obeys_the_tie_rules
from tests.engine.support import assert_same_plans, battery, generator, market, seeds


@pytest.mark.parametrize("one_shot", [False, True])
@pytest.mark.parametrize(("rule", "expected"), [("late", [0, 0, 5]), ("early", [5, 0, 0])])
def test_storage_acts_late_or_early(rule, expected, one_shot):
    case = market([10, 10, 10], [generator("G", 20)], [battery()], window=3, tie_break=rule)
    assert run(case, one_shot=one_shot).to_dict()["storage"]["Battery"]["discharge_mw"] == expected


@pytest.mark.parametrize(("rule", "expected"), [("late", [0, 5, 0]), ("early", [5, 0, 0])])
def test_charging_follows_the_same_rule(rule, expected):
    fleet = [generator("Cheap", 5, 50), generator("Dear", 40)], [battery(initial_mwh=0)]
    result = run(market([10, 10, 80], *fleet, window=3, tie_break=rule)).to_dict()
    assert result["storage"]["Battery"]["charge_mw"] == expected


@pytest.mark.parametrize("names", ["ABC", "CBA", "BCA"])
def test_equal_offers_run_in_order_of_name(names):
    result = run(market([60, 120], [generator(name, 10, 50) for name in names])).to_dict()
    assert [result["generators"][name]["mw"] for name in "ABC"] == [[50, 50], [10, 50], [0, 20]]


def test_the_lowest_valid_price_is_taken():
    # The cheap unit is exactly full, so any price from 10 to 30 clears.
    assert run(market([50], [generator("Cheap", 10, 50), generator("Dear", 30)])).to_dict()["lmp"] == [10]


@pytest.mark.parametrize("names", ["AB", "BA"])
def test_also_with_quadratic_offers(names):
    # Its marginal cost is now 10 + 2 · 0.125 · 50.
    fleet = [generator(names[0], 10, 50, cost_quadratic=0.125), generator(names[1], 30)]
    assert run(market([50], fleet)).to_dict()["lmp"] == [22.5]


def test_a_small_ramp_price_comes_before_a_low_energy_price():
    # Dear cannot fall below 50. Any price from 10 to 30 clears, with a ramping price of 30 − λ.
    fleet = [generator("Cheap", 10, 20), generator("Dear", 30, ramp=10, initial_mw=60)]
    result = run(market([70], fleet)).to_dict()
    assert (result["lmp"], result["generators"]["Dear"]["ramp_price"]) == ([30], [0])


def test_a_small_soc_price_comes_before_a_low_energy_price():
    # The battery fills up on the last 5 MW. Any price from 1 to 8 clears, with an SOC price of λ − 8.
    full = battery(mw=20, charge_value=8, initial_mwh=15)
    result = run(market([45], [generator("Cheap", 1, 50)], [full])).to_dict()
    assert (result["lmp"], result["storage"]["Battery"]["soc_price"]) == ([8], [0])


def test_a_ramp_that_is_exactly_used_up_does_not_send_the_price_to_the_cap():
    case = market([50, 60, 70], [generator("G", 10, ramp=10, initial_mw=40)])
    assert run(case).to_dict()["lmp"] == [10, 10, 10]


@pytest.mark.parametrize("seed", range(-2, 50))
def test_dispatch_and_prices_match_a_lexicographic_solve(seed):
    dispatched = dispatch(example("two-batteries") if seed < 0 else random_market(seed), [abs(seed)])
    for start in range(seed % 2, dispatched.case.intervals, 2):
        assert_obeys_the_tie_rules(dispatched, start)


def with_ties(case):
    """One generator is given a curve, and each other unit a twin that it ties with."""
    first, *others = case.generators or [Generator(name="G1", cost=20, max_mw=100 * reference.size(case))]
    twins = {
        table: [*units, *(unit.replace(name=f"A twin of {unit.name}") for unit in units[:1])]
        for table, units in (("generators", others), ("storage", case.storage))
    }
    curved = first.replace(cost_quadratic=0.125 / reference.size(case))
    return case.replace(generators=[curved, *twins["generators"]], storage=twins["storage"])


@pytest.mark.search
@pytest.mark.parametrize("seed", [100 + seed for seed in seeds(40, 400)])
def test_the_fast_path_and_the_rules_as_written_agree(seed):
    case = random_market(seed, curves=seed % 2 == 0)
    dispatched = dispatch(with_ties(case) if seed % 2 == 0 else case)
    assert dispatched.fleet.curves.curved == (seed % 2 == 0)
    for start in range(0, case.intervals, 3):
        assert_obeys_the_tie_rules(dispatched, start)


@pytest.mark.parametrize("seed", range(101, 140, 2))
def test_the_fallback_gives_the_same_plans(seed, monkeypatch):
    case = random_market(seed)
    fast = dispatch(case).binding.arrays()
    monkeypatch.setattr(TieSolver, "solve", TieSolver.solve_level_by_level)
    assert_same_plans(case, dispatch(case).binding.arrays(), fast)


@pytest.mark.parametrize("day", range(5))
def test_a_cold_start_gives_what_a_warm_start_gave(day):
    case = example("paper-study")
    warm = dispatch(case, [day])
    for start in range(case.intervals):
        cold = [array[:, 0] for array in warm.plan(start).arrays()]
        assert_same_plans(case, cold, [array[:, start] for array in warm.binding.arrays()])
