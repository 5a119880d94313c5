"""The theorem tests: their conditions, their figures, and that each verdict can fail."""

from functools import cache

import numpy as np
import pytest

from engine import InputError, check_theorems, dispatch, example, limits, study
from engine.case.random_markets import random_market
from engine.clearing.exact import HighsSolver
from engine.pricing import SCHEMES, UNIFORM_SCHEMES, Prices
from engine.studies import chunks
from engine.theorems.conditions import conditions, conditions_by_horizon
from engine.theorems.cross_checks import compare_tie_rules
from engine.theorems.false_bids import day_summary, false_bid_trials, false_bid_verdict
from engine.theorems.tlmp_guarantee import (
    against_forecast_error,
    bidders,
    search_for_counter_example,
    temptations,
    tlmp_verdict,
)
from engine.theorems.uniform_price import battery_loc, best_uniform_price, uniform_price_verdict
from engine.theorems.verdict import Outcome, as_good_as_zero
from tests.engine.support import battery, cent, generator, market

from .literal import least_uniform_loc, meets_conditions

TWO = example("two-batteries")

# Both batteries hold energy back for a peak that the forecast promises and that never comes. In the
# first interval each sells what it can spare, so both are marginal, at different offers.
FALSE_PEAK = market(
    {"mw": [50, 50], "forecasts_mw": [[50, 200], [50]]},
    [generator("G", [30, 5]), generator("Peaker", 100)],
    [battery("A", 10, initial_mwh=14), battery("B", 10, initial_mwh=16, discharge_cost=12)],
    window=2,
)


@cache
def witnesses():
    """The first days that meet the conditions, of 300."""
    dispatched = dispatch(TWO.replace(horizon=14), range(300))
    return dispatched.on_days(np.flatnonzero(conditions(dispatched).hold)[:12].tolist())


def test_the_least_loc_of_a_market_solved_by_hand():
    # A sells 4 MW and B 6 MW. Had A, which is $2 cheaper, sold all 10, the cost would be $12 less.
    found = check_theorems(FALSE_PEAK, 1)
    assert found.to_dict()["conditions_hold"] == [True]
    assert (found.least_uniform_loc[0], found.tlmp_loc[0]) == pytest.approx((12, 0))
    assert {verdict.outcome for verdict in found.verdicts.values()} == {Outcome.HOLDS}


def test_the_gain_from_a_false_bid_in_a_market_solved_by_hand():
    # At $30 each would sell 10 MW. A cent off its offer adds a cent to the uplift on each MW held back.
    trials = false_bid_trials(dispatch(FALSE_PEAK), SCHEMES["lmp"].prices)
    assert not trials["moved"].any()
    lower = trials[trials["shift"] < 0].set_index("battery")["gain"]
    assert lower.to_dict() == pytest.approx({"A": 0.06, "B": 0.04})


def test_all_three_hold_on_every_day_of_the_example():
    case = example("marginal-batteries")
    found = check_theorems(case, 100)
    assert {verdict.outcome for verdict in found.verdicts.values()} == {Outcome.HOLDS}
    assert found.conditions_hold.all()
    # Cheap sells 5 MW and could sell 5 more in Dear's place, for $10 less each.
    dear = dispatch(case, 100).demand[:, 2] - 105
    assert found.least_uniform_loc == pytest.approx(10 * np.minimum(dear, 5))
    days = day_summary(found.trials, 1e-9)
    assert (len(days), days["pays"].all(), days["degenerate"].any()) == (100, True, False)
    assert found.verdicts["theorem_3"].reason.count("$0") == 2
    assert "e-" not in found.verdicts["theorem_3"].reason


@pytest.mark.parametrize("rule", ["late", "early"])
def test_one_run_gives_the_share_at_every_horizon(rule):
    case = TWO.replace(tie_break=rule)
    by_horizon = conditions(dispatch(case, range(60))).by_horizon()
    assert by_horizon.any()
    for horizon in (1, 6, 11, 13, 15, 18, 21, 24):
        alone = dispatch(case.replace(horizon=horizon), range(60))
        assert by_horizon[:, horizon - 1].tolist() == [meets_conditions(alone, day) for day in range(60)]


def windows_solved(job):
    """How many windows the job solves, over all its days."""
    solved, solve = [], HighsSolver.solve

    def counting(solver, window, *others, **options):
        plan = solve(solver, window, *others, **options)
        solved.append(len(plan.power))
        return plan

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(HighsSolver, "solve", counting)
        job()
    return sum(solved)


def test_the_share_at_every_horizon_needs_no_further_window():
    """Both the page's share and the command's cost one window for each day and interval."""
    days, truthful = 20, dispatch(TWO, range(20))
    once = days * TWO.intervals
    assert windows_solved(lambda: conditions_by_horizon(TWO, days, None)) == once

    def other_figures():
        best_uniform_price(truthful)
        temptations(truthful, {"tlmp": SCHEMES["tlmp"].prices(truthful)})
        false_bid_trials(truthful, SCHEMES["lmp"].prices)

    assert windows_solved(lambda: check_theorems(TWO, days)) == once + windows_solved(other_figures)


def test_the_tie_rules_are_compared_on_the_same_books_as_a_study(monkeypatch):
    case = TWO.replace(horizon=6)
    studies = {rule: study(case.replace(tie_break=rule), 70).to_dict() for rule in ("late", "early")}
    monkeypatch.setattr(chunks, "_POOLED_VALUES", 1_260)
    assert len({len(chunk) for chunk in chunks.day_chunks(case, 70)}) == 2
    means, _ = compare_tie_rules(case, 70)
    assert len(means) == 4
    for row in means.itertuples():
        assert row.battery_profit == pytest.approx(
            studies[row.tie_break]["schemes"][row.scheme]["battery_profit"]
        )


def test_the_least_uniform_loc_is_positive_whenever_the_conditions_hold():
    batches = [witnesses(), *(dispatch(random_market(seed, batteries=3), range(12)) for seed in range(120))]
    checked = 0
    for dispatched in batches:
        days = np.flatnonzero(conditions(dispatched).hold).tolist()
        if days:
            met, slack = dispatched.on_days(days), 1e-4 * cent(dispatched.case)
            best = best_uniform_price(met)
            expected = [least_uniform_loc(met, day) for day in range(len(days))]
            assert min(expected) > slack
            assert best.saving == pytest.approx(expected, abs=slack)
            assert battery_loc(met, Prices(best.price)).sum(axis=1) == pytest.approx(expected, abs=slack)
            checked += len(days)
    assert checked > 30


def test_no_other_price_beats_the_best_uniform_price():
    met = witnesses()
    best = best_uniform_price(met)
    nudges = np.random.default_rng(0).normal(size=(20, *best.price.shape))
    rivals = [SCHEMES[scheme].prices(met) for scheme in UNIFORM_SCHEMES]
    for prices in rivals + [Prices(best.price + nudge) for nudge in nudges]:
        assert (battery_loc(met, prices).sum(axis=1) >= best.saving - 1e-8).all()


@pytest.mark.parametrize("scheme", UNIFORM_SCHEMES)
def test_with_dispatch_held_a_false_bid_pays_under_every_uniform_scheme(scheme):
    met = witnesses().on_days([0, 1, 2, 3])
    days = day_summary(false_bid_trials(met, SCHEMES[scheme].prices), as_good_as_zero(met.fleet))
    assert days["pays_if_held"].tolist() == [True] * 4


def test_the_first_verdict_fails_on_prices_that_remove_all_loc():
    dispatched = dispatch(FALSE_PEAK)
    loc = battery_loc(dispatched, SCHEMES["tlmp"].prices(dispatched)).sum(axis=1)
    verdict = uniform_price_verdict(conditions(dispatched).hold, loc, as_good_as_zero(dispatched.fleet))
    assert verdict.outcome == Outcome.FAILED


def test_the_second_verdict_fails_on_prices_that_reward_no_false_bid():
    dispatched = dispatch(FALSE_PEAK)
    trials, zero = false_bid_trials(dispatched, SCHEMES["tlmp"].prices), as_good_as_zero(dispatched.fleet)
    assert false_bid_verdict(trials, zero).outcome == Outcome.FAILED
    assert false_bid_verdict(trials.assign(moved=True), zero).outcome == Outcome.NOT_APPLICABLE


def test_the_third_verdict_fails_on_prices_that_are_a_cent_off():
    dispatched = dispatch(FALSE_PEAK)
    right = SCHEMES["tlmp"].prices(dispatched)
    found = temptations(dispatched, {"right": right, "wrong": Prices(right.energy, own=right.own + 0.01)})
    outcomes = [
        tlmp_verdict(*worst[0], as_good_as_zero(dispatched.fleet)).outcome for worst in found.values()
    ]
    assert outcomes == [Outcome.HOLDS, Outcome.FAILED]


def test_the_search_finds_counter_examples_to_r_lmp_and_none_to_tlmp():
    found = search_for_counter_example(25)
    assert (found.tried, found.verdict.outcome) == (25, Outcome.HOLDS)
    assert search_for_counter_example(25, pricing=SCHEMES["lmp"].prices).verdict.outcome == Outcome.FAILED


def test_tlmp_holds_from_no_forecast_error_to_an_absurd_one():
    frame, verdict = against_forecast_error(example("paper-study"), 4, errors=(0, 0.03, 3.0))
    assert verdict.outcome == Outcome.HOLDS
    worst = frame.set_index("scheme")[["largest_loc", "largest_gain"]]
    assert worst.loc["tlmp"].max(axis=None) < 1e-8 < 1e-3 < worst.loc["lmp"].min(axis=None)


def test_one_battery_means_that_the_assumptions_do_not_hold(cli):
    result = cli.json("theorems", "paper-study", "--days", 3)
    assert result["conditions_hold"] == [False] * 3
    assert result["least_uniform_loc"] == pytest.approx([0] * 3, abs=1e-8)
    outcomes = [verdict["outcome"] for verdict in result["verdicts"].values()]
    assert outcomes == [Outcome.NOT_APPLICABLE, Outcome.NOT_APPLICABLE, Outcome.HOLDS]


@pytest.mark.parametrize("name", ["G", "B3"])
def test_a_gain_is_found_whichever_unit_has_it(name):
    # Only this unit offers $20 and is marginal, with 4 of its 10 MW. At R-LMP, a cent less shows regret on 6.
    offer = {unit: 20 if unit == name else 50 for unit in ("G", "B1", "B2", "B3")}
    storage = [
        battery(unit, mw=10, discharge_cost=offer[unit], max_mwh=99, initial_mwh=99)
        for unit in list(offer)[1:]
    ]
    truthful = dispatch(market([4], [generator("G", offer["G"], max_mw=10)], storage))
    found = temptations(truthful, {"lmp": SCHEMES["lmp"].prices(truthful)})
    assert found["lmp"][0] == pytest.approx([0, 0.06])


def test_the_third_verdict_says_who_tried_and_that_prices_were_held(cli):
    reason = cli.json("theorems", "ramp-rolling", "--days", 1)["verdicts"]["theorem_3"]["reason"]
    assert "With prices held fixed" in reason
    assert "Every unit tried" in reason
    assert len(bidders(TWO, 500)) == len(TWO.units)
    paper = example("paper-study")
    few = bidders(paper, 10**6)
    assert few == ("Battery", *paper.unit_names[:2])
    reason = against_forecast_error(paper, 1, (0,), units=few)[1].reason
    assert "only 1 of 1 batteries and 2 of 3 generators" in reason
    assert all(name in reason for name in few)


def test_an_offer_at_the_limit_on_prices_does_not_stop_the_test():
    case = market([50], [generator("G", 20), generator("Last resort", limits.MAX_PRICE)], [])
    assert check_theorems(case, 1).verdicts["theorem_3"].outcome == Outcome.HOLDS


def test_a_horizon_too_long_for_the_best_price_is_refused_before_any_work(monkeypatch):
    monkeypatch.setenv("TLMP_MEMORY_GB", "0.3")
    monkeypatch.setattr("engine.theorems.dispatch", None)
    with pytest.raises(InputError, match="one program of 50,000 intervals"):
        check_theorems(TWO.replace(horizon=50_000), 1)
