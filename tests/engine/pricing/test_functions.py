"""A plain function as a pricing scheme."""

import multiprocessing
import re
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest

import engine as lab
from engine import pricing
from engine.clearing.exact import HighsSolver

PAPER, PLAY = lab.example("paper-study"), lab.example("play-day")


def like_lmp(days):
    return lab.Prices(days.binding.energy_price, congestion=days.binding.congestion_price)


def like_tlmp(days):
    return lab.Prices(days.binding.energy_price, own=days.binding.leg_prices(days.fleet))


def capped(days, cap=15):
    return days.binding.energy_price.clip(max=cap)


@pytest.mark.parametrize("case", ["paper-study", "wind-behind-a-line"])
def test_a_function_that_repeats_a_scheme_has_its_figures_in_every_job(case):
    schemes = ["lmp", like_lmp]
    for result in (
        lab.run(case, schemes=schemes),
        lab.study(case, 3, schemes=schemes),
        lab.sweep(case, "window", [2], 2, schemes=schemes).studies[0],
        lab.bids(case, 2, moves={"up": ("discharge", 4)}, schemes=schemes),
    ):
        found = result.to_dict()["schemes"]
        assert found["like_lmp"] == found["lmp"]


def test_a_cap_is_what_demand_pays():
    # No price of the day is under $10.
    day = lab.run(PLAY, schemes=partial(capped, cap=10))
    assert day.books["capped"].demand_payment == pytest.approx([10 * sum(PLAY.demand.mw)])
    at_buses = lab.run("three-bus", schemes=partial(capped, cap=-1)).to_dict()["schemes"]["capped"]
    assert set(np.ravel(list(at_buses["bus_prices"].values()))) == {-1}


def test_own_prices_are_not_averaged_and_may_come_with_an_uplift():
    found = lab.bids(PAPER, 3, moves={"up": ("discharge", 4)}, schemes=["tlmp", like_tlmp]).outcomes
    assert found["like_tlmp"]["up"].mean[0] == found["tlmp"]["up"].mean[0]

    def own_lmp(days):
        return lab.Prices(days.binding.energy_price, own=like_lmp(days).of_legs(days.fleet))

    assert lab.bids(PLAY, 1, schemes=own_lmp).outcomes["own_lmp"]["truthful"].mean[1] == pytest.approx(550)


def test_a_function_spoils_nothing_and_repeats_no_solve(monkeypatch):
    def vandal(days):
        for array in (*days.binding.arrays(), *next(days.plans()).arrays(), days.demand, days.fleet.max_mwh):
            array[...] = 7
        return days.binding.energy_price

    expected, solved, solve = lab.run(PLAY, schemes="lmp,mlmp").to_dict(), [], HighsSolver.solve
    monkeypatch.setattr(HighsSolver, "solve", lambda *given: solved.append(1) or solve(*given))
    found = lab.run(PLAY, schemes=[vandal, "lmp", "mlmp"]).to_dict()
    assert found["schemes"].pop("vandal")["price"] == [7] * 8
    assert (found, len(solved)) == (expected, 8)


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        (None, "'mine' must be numbers as [day, interval], here of shape (1, 8), not None"),
        (np.ones(8), "not (8,)"),
        ([[1], [1, 2]], "must be numbers"),
        (np.ones((1, 8), complex), "not of type complex"),
        ([[1, 2, np.nan, 4, 5, 6, 7, 8]], "not nan at [day 0, interval 2]"),
        (np.ma.masked_less(np.ones((1, 8)), 2), "not nan"),
        (lab.Prices(np.ones((1, 8)), own=np.ones((1, 8, 4))), "own prices of 'mine' must be numbers"),
    ],
)
def test_a_wrong_answer_is_named(answer, words):
    with pytest.raises(lab.InputError, match=re.escape(words)):
        lab.run(PLAY, schemes={"mine": lambda _: answer})


def test_a_name_is_taken_once():
    for schemes in ([capped, partial(capped, cap=1)], {"lmp": capped}, {"interval": capped}):
        with pytest.raises(lab.InputError, match="is taken"):
            lab.run(PLAY, schemes=schemes)
    assert list(lab.run(PLAY, schemes=[capped, "lmp", capped]).books) == ["capped", "lmp"]


def test_a_lambda_runs_on_threads_and_is_refused_for_processes():
    expected, unnamed = lab.study(PAPER, 2, schemes=capped).to_dict(), {"capped": lambda days: capped(days)}
    with ThreadPoolExecutor(1) as threads:
        assert lab.study(PAPER, 2, schemes=unnamed, executor=threads).to_dict() == expected
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as processes:
        with pytest.raises(lab.InputError, match="'capped' cannot be sent to another process"):
            lab.study(PAPER, 2, schemes=unnamed, executor=processes)
        assert lab.study(PAPER, 2, schemes=capped, executor=processes).to_dict() == expected


def test_the_uniform_schemes_follow_the_table(monkeypatch):
    monkeypatch.setitem(pricing.SCHEMES, "new", pricing.Scheme("New", pricing.SCHEMES["lmp"].prices))
    assert pricing.UNIFORM_SCHEMES == ("lmp", "pmp", "cmp", "mlmp", "hindsight", "new")
