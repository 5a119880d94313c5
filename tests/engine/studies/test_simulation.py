"""Stepping a day: against `run`, against cases that hold the same bids or forecasts, and by hand."""

import re

import numpy as np
import pandas as pd
import pytest

import engine as lab
from engine.pricing import SCHEMES

from ..random_cases import market_with_additions, random_network
from ..support import battery, generator, market, searched

PLAY, PAPER = lab.example("play-day"), lab.example("paper-study")


def played(case, day=0, change=lambda sim: {}):
    sim = lab.Simulation(case, day)
    while not sim.done:
        sim.step(**change(sim))
    return sim


def usable(case):
    return [name for name, scheme in SCHEMES.items() if case.scenarios == 1 or not scheme.one_forecast]


def assert_same_books(found, expected, slack):
    for scheme, books in expected.books.items():
        for figure, values in vars(books).items():
            assert getattr(found.books[scheme], figure) == pytest.approx(values, abs=slack), (scheme, figure)


def assert_is_the_run(case, schemes):
    found = played(case, 3).result(schemes).to_dict(self_schedules=True)
    for books in found["schemes"].values():
        for unit in books["units"].values():
            assert unit.pop("true_profit") == unit["profit"]
    assert found == lab.run(case, 3, schemes=schemes).to_dict(self_schedules=True)


@searched(2, 50)
@pytest.mark.parametrize("make", [market_with_additions, random_network])
def test_with_no_changes_it_is_the_run_to_the_last_digit(make, seed):
    case = make(seed)
    assert_is_the_run(case, usable(case))


def test_so_it_is_with_scenarios_and_with_the_kernel(monkeypatch):
    assert_is_the_run(PAPER.replace(scenarios=3), ["lmp", "tlmp", "hindsight"])
    monkeypatch.setattr("engine.clearing.exact.HEAVY_WORK", 0)
    assert_is_the_run(PAPER, list(SCHEMES))


@pytest.mark.parametrize(("offer", "lmp", "tlmp"), [(15, 1100, 500), (29, 960, 640)])
def test_a_high_offer_loses_under_the_uniform_price_and_gains_under_tlmp(offer, lmp, tlmp):
    day = played(PLAY, change=lambda _: {"bids": {"Battery": {"discharge_cost": offer}}}).result()
    assert day.books_frame().query("unit == 'Battery'")["true_profit"].tolist() == pytest.approx([lmp, tlmp])
    assert day.to_dict()["schemes"]["lmp"]["units"]["Battery"]["true_profit"] == pytest.approx(lmp)
    assert day.case == PLAY


@searched(2, 50)
@pytest.mark.parametrize("make", [market_with_additions, random_network])
def test_bids_made_in_every_window_give_the_books_of_a_case_with_those_bids(make, seed):
    case = make(seed)
    unit, count = case.generators[0], len(case.demand.mw)
    shift = np.random.default_rng(seed).uniform(0, 0.3, count) * np.abs(unit.cost).max()
    steps = [{"from_mw": step.from_mw, "price": shift + step.price} for step in unit.cost_steps]
    cost = shift + unit.cost

    def change(sim):
        return {"bids": {unit.name: {"cost": cost[(sim.interval + np.arange(len(sim.forecast_mw))) % count]}}}

    expected = lab.run(case.replace_unit(unit.name, cost=cost, cost_steps=steps), schemes=usable(case))
    found = played(case, change=change).result(usable(case))
    assert_same_books(found, expected, 1e7 * expected.dispatch.fleet.negligible_money)


def test_forecasts_given_in_every_window_give_the_day_of_a_case_with_those_forecasts():
    served = [90, 60, 140, 160, 100, 200, 150, 80]
    flat = [[mw] * PLAY.window_length(start) for start, mw in enumerate(served)]
    found = played(PLAY, change=lambda sim: {"forecast_mw": flat[sim.interval]}).result(SCHEMES)
    expected = lab.run(PLAY.replace(demand={"mw": served, "forecasts_mw": flat}), schemes=SCHEMES)
    assert_same_books(found, expected, 1e-8)
    assert (found.to_dict()["demand_mw"], found.to_dict()["forecasts_mw"]) == (served, flat)
    assert found.dispatch.on_days([0, 0]).demand.tolist() == [served, served]


def test_a_bid_holds_for_its_window_alone_and_the_books_take_what_was_bound():
    case = market([50, 50], [generator("G", 10)], window=2)
    sim = lab.Simulation(case)
    assert (sim.step({"G": {"cost": [12, 70]}}).lmp, sim.step().lmp) == (12, 10)
    day = sim.result(SCHEMES)
    assert day.dispatch.plan(0).energy_price.tolist() == [[12, 70]]
    assert day.prices["hindsight"].energy.tolist() == day.prices["pmp"].energy.tolist() == [[12, 10]]
    assert (day.books["lmp"].cost[0, 0], day.books["lmp"].true_profit[0, 0]) == (50 * 22, 50 * 2)
    assert day.books["mlmp"].revenue[0, 0] == 50 * (12 + 70)

    sim = lab.Simulation(case)
    sim.step(), sim.step({"G": {"cost": 40}})
    assert sim.result().dispatch.plan(0).energy_price.tolist() == [[10, 10]]


def test_a_step_returns_what_it_bound():
    store = battery(discharge_cost=5, charge_value=0, max_mwh=10, initial_mwh=8)
    sim = lab.Simulation(market([50], [generator("G", 10)], [store]))
    bound = sim.step(forecast_mw=pd.Series([60]))
    assert (bound.interval, bound.demand_mw, bound.lmp) == (0, 60, 10)
    assert (bound.mw, bound.soc_mwh) == ({"G": 55, "Battery": 5}, {"Battery": 3})
    assert (sim.done, sim.forecast_mw, sim.soc_mwh) == (True, [], {"Battery": 3})
    with pytest.raises(lab.InputError, match="step: the day is over"):
        sim.step()


def test_a_wrong_call_is_named_and_changes_nothing():
    sim, good = lab.Simulation(PLAY), {"Gas": {"cost": 5}}
    sim.step()
    for bids, forecast, words in [
        (good | {"Nobody": {}}, None, "no unit is named 'Nobody'"),
        ({"Battery": {"cost": 1}}, [1, 2], "bids['Battery']: 'cost' is unknown"),
        ({"Battery": 29}, None, "bids['Battery']: must be a dict"),
        ([1], None, "bids: must be a dict"),
        ({"Gas": {"cost": [1]}}, None, "window's 2 intervals, not a list of 1"),
        *(({"Gas": {"cost": bad}}, None, "['cost']") for bad in (np.nan, np.inf, 10**400, "9", True, None)),
        *((good, bad, "forecast_mw") for bad in (5, [], [1, np.nan], [[1], [2]], {1, 2}, np.ones((2, 2)))),
    ]:
        with pytest.raises(lab.InputError, match=re.escape(words)):
            sim.step(bids, forecast)
    with pytest.raises(lab.InputError, match="result: only 1 of 8"):
        sim.result()
    while not sim.done:
        sim.step()
    assert sim.result().to_dict() == played(PLAY).result().to_dict()


def test_a_failed_solve_leaves_no_forecast_behind(monkeypatch):
    sim = lab.Simulation(PLAY)

    def fail(*_):
        raise lab.SolverError("stuck")

    monkeypatch.setattr("engine.clearing.exact.HighsSolver.solve", fail)
    with pytest.raises(lab.SolverError):
        sim.step(forecast_mw=[1, 2])
    assert (sim.interval, sim.forecast_mw) == (0, [60, 70])


def test_nothing_that_the_caller_holds_is_shared():
    def change(sim):
        given.append(np.full(len(sim.forecast_mw), 99.0))
        return {"forecast_mw": given[-1], "bids": {"Gas": {"cost": given[-1]}}}

    given = []
    sim = played(PLAY, change=change)
    first = sim.result(SCHEMES)
    before = first.to_dict()
    for array in [*given, *first.dispatch.binding.arrays(), *next(first.dispatch.plans()).arrays()]:
        array[...] = -1
    assert sim.result(SCHEMES).to_dict() == before


@searched(2, 50)
@pytest.mark.parametrize("make", [market_with_additions, random_network])
def test_tlmp_leaves_no_loc_whatever_is_bid_and_forecast(make, seed):
    case, draw = make(seed), np.random.default_rng(seed)

    def change(sim):
        length, bids = len(sim.forecast_mw), {}
        for unit in case.units:
            for side in ("cost", "discharge_cost", "charge_value"):
                if hasattr(unit, side) and draw.random() < 0.5:
                    bids.setdefault(unit.name, {})[side] = case.price_cap * 10 ** draw.uniform(-4, 0, length)
        return {"bids": bids, "forecast_mw": draw.uniform(0.5, 1.5, length) * sim.forecast_mw}

    day = played(case, change=change).result(usable(case))
    dispatch = day.dispatch
    assert day.books["tlmp"].loc.max() <= 1e7 * dispatch.fleet.negligible_money
    for start in range(case.intervals):  # a window, solved again as it was seen, binds the same
        again, slack = dispatch.plan(start).power[0, 0], 1e-6 * dispatch.fleet.typical_mw
        assert again == pytest.approx(dispatch.binding.power[0, start], abs=slack)
