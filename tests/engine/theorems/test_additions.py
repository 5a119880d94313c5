"""The theorems with availability, end values, standing loss, scenarios and a network."""

from concurrent.futures import ThreadPoolExecutor
from random import Random

import numpy as np
import pytest

from engine import check_theorems, dispatch, example
from engine.case.random_markets import random_market
from engine.clearing.solver import SOLVERS
from engine.pricing import SCHEMES
from engine.theorems.conditions import conditions
from engine.theorems.cross_checks import compare_solvers, compare_tie_rules
from engine.theorems.tlmp_guarantee import temptations
from engine.theorems.uniform_price import battery_loc, best_uniform_price, loc_against_price
from engine.theorems.verdict import Outcome, as_good_as_zero
from tests.engine import reference
from tests.engine.random_cases import market_with_additions, random_network, shuffled
from tests.engine.support import battery, cent, generator, market, seeds, with_every

from .literal import least_uniform_loc, meets_conditions

MARGINAL = example("marginal-batteries")


def on_two_buses(case, dear_at="Town"):
    """Base reaches the town through a line that fills, so the two buses have different prices."""
    network = {
        "buses": [{"name": "Plant"}, {"name": "Town", "demand_share": 1}],
        "lines": [{"name": "L", "from_bus": "Plant", "to_bus": "Town", "reactance": 1, "limit_mw": 100}],
    }
    places = {"Base": {"bus": "Plant", "max_mw": 200}, "Dear": {"bus": dear_at}}
    tables = {
        table: [dict(unit) | places.get(unit.name, {"bus": "Town"}) for unit in getattr(case, table)]
        for table in ("generators", "storage")
    }
    return case.replace(network=network, **tables)


# Each leaves Cheap holding energy back for the peak, and Dear setting the price.
ADDITIONS = {
    "availability": lambda case: case.replace_unit("Base", available_mw=[100, 100, 98, 60, 100]),
    "end value": lambda case: with_every(case, "storage", end_value=4),
    "standing loss": lambda case: with_every(case, "storage", self_discharge_per_h=0.01),
    "scenarios": lambda case: case.replace(scenarios=3),
    "network": on_two_buses,
}


def with_everything(case=MARGINAL):
    for add in ADDITIONS.values():
        case = add(case)
    return case


def crowded_network(seed):
    """Four batteries on two buses of a random network, with end values and standing loss."""
    case, random = random_network(seed), Random(seed)
    storage = [
        dict(unit)
        | {"bus": random.choice(case.network.buses[:2]).name, "min_mwh": 0}
        | {"end_value": random.choice([0, 12.5, 30]), "self_discharge_per_h": random.choice([0, 0.05])}
        for unit in random_market(20_000 + seed, batteries=4).storage
    ]
    return case.replace(storage=storage)


@pytest.mark.parametrize(
    ("add", "solver"),
    [*((add, "highs") for add in ADDITIONS.values()), *((with_everything, name) for name in SOLVERS)],
    ids=[*ADDITIONS, *SOLVERS],
)
def test_all_three_hold(add, solver):
    case, days = add(MARGINAL), 5 if solver == "highs" else 1
    found, dispatched = check_theorems(case, days, solver=solver), dispatch(case, days)
    assert found.conditions_hold.all()
    expected = [least_uniform_loc(dispatched, day) for day in range(days)]
    assert found.least_uniform_loc == pytest.approx(expected, rel=1e-9 if solver == "highs" else 1e-4)
    assert {verdict.outcome for verdict in found.verdicts.values()} == {Outcome.HOLDS}


def test_workers_give_the_same_result(monkeypatch):
    case = with_everything()
    alone = check_theorems(case, 6)
    monkeypatch.setattr("engine.theorems.day_chunks", lambda *_: [range(4), range(4, 6)])
    with ThreadPoolExecutor(2) as workers:
        shared = check_theorems(case, 6, executor=workers)
    assert shared.verdicts == alone.verdicts
    assert shared.least_uniform_loc == pytest.approx(alone.least_uniform_loc)


def test_an_end_value_enters_no_self_schedule():
    # A keeps its energy for an end value of $50, so B sells 3 MW at $12 that A could sell at $10.
    storage = [battery("A", end_value=50, max_charge_mw=0), battery("B", discharge_cost=12)]
    found = best_uniform_price(dispatch(market([3], [generator("G", 40)], storage)))
    assert found.saving == pytest.approx([6])


def test_batteries_at_different_buses_are_no_pair():
    # The line does not fill, so the dispatch is the example's. Two prices can suit two bids.
    case = on_two_buses(MARGINAL, dear_at="Plant").replace_unit("Base", max_mw=100)
    case = case.replace(network=case.network.replace(lines=[case.network.lines[0].replace(limit_mw=None)]))
    assert dispatch(case, 5).binding.power == pytest.approx(dispatch(MARGINAL, 5).binding.power)
    found = check_theorems(case, 5)
    assert found.least_uniform_loc == pytest.approx(0, abs=1e-9)
    outcomes = [verdict.outcome for verdict in found.verdicts.values()]
    assert outcomes == [Outcome.NOT_APPLICABLE, Outcome.NOT_APPLICABLE, Outcome.HOLDS]


def test_a_trial_price_is_that_of_one_bus():
    case = on_two_buses(MARGINAL.replace(demand={"mw": MARGINAL.demand.mw}))
    day = dispatch(case.replace(storage=[*case.storage, battery("Far", bus="Plant", discharge_cost=15)]))
    best = best_uniform_price(day).prices
    assert best.of_buses[0, 2] == pytest.approx([10, 30])
    loc = loc_against_price(day, best, 2, 0, np.array([20.0, 30.0]))
    np.testing.assert_allclose(loc, [[0, 100, 0], [50, 0, 0]], atol=1e-9)


@pytest.mark.search
def test_the_conditions_and_the_least_loc_on_random_networks():
    met = 0
    for seed in seeds(30, 600):
        case = crowded_network(seed)
        dispatched, slack = dispatch(case, 4), 1e-4 * cent(case)
        hold, best = conditions(dispatched).hold, best_uniform_price(dispatched)
        assert hold.tolist() == [meets_conditions(dispatched, day) for day in range(4)], seed
        days = sorted({0, *np.flatnonzero(hold)})
        expected = [least_uniform_loc(dispatched, day) for day in days]
        assert best.saving[days] == pytest.approx(expected, abs=slack), seed
        assert battery_loc(dispatched, best.prices).sum(axis=1) == pytest.approx(best.saving, abs=slack), seed
        assert (best.saving[hold] > as_good_as_zero(dispatched.fleet)).all(), seed
        if hold.any():
            met += 1
            assert conditions(dispatch(shuffled(case, seed), 4)).hold.tolist() == hold.tolist(), seed
    assert met


@pytest.mark.search
@pytest.mark.parametrize("seed", seeds(3, 150))
@pytest.mark.parametrize("draw", [market_with_additions, crowded_network])
def test_tlmp_tempts_nobody(draw, seed):
    truthful = dispatch(draw(seed), 2)
    found = temptations(truthful, {"tlmp": SCHEMES["tlmp"].prices(truthful)}, shift=[0.01, 5, 50][seed % 3])
    assert found["tlmp"].max() <= as_good_as_zero(truthful.fleet)


def test_solvers_are_compared_on_the_programs_own_objective():
    # Steps make the cost of the mean plan differ from the mean cost.
    case = with_everything(MARGINAL.replace(demand=MARGINAL.demand.replace(forecast_error=0.2)))
    dispatched = dispatch(case.replace_unit("Peaker", cost_steps=[{"from_mw": 20, "price": 90}]))
    windows = compare_solvers(dispatched)
    expected = [reference.window_of(dispatched, start).dollars() for start in range(3) for _ in SOLVERS]
    assert windows["cost"].tolist() == pytest.approx(expected, rel=1e-5)


def test_the_tie_rules_are_compared_on_a_network():
    means, differ = compare_tie_rules(with_everything(), 3)
    assert (len(means), differ) == (4, {"dispatch": 0, "lmp": 0})
