"""Compiled pivoting gives the same answers as HiGHS, and only heavy work loads it."""

import subprocess
import sys

import numpy as np
import pytest

from benchmarks.speed_cases import twenty_units
from engine import dispatch, example, run
from engine.case.random_markets import random_market
from engine.clearing import exact
from engine.clearing.blocks import watch_list
from engine.clearing.methods import choice, pivoting
from engine.clearing.methods.tie_solver import TieSolver

from ..random_cases import market_with_additions, random_network
from ..reference import size
from ..support import cent, searched, with_every

KINDS = {
    "linear": random_market,
    "curves": lambda seed: random_market(seed, curves=True),
    "additions": market_with_additions,
    "network": random_network,
}


@pytest.fixture
def by_highs(monkeypatch):
    """Grows by one with each day of a window that goes to HiGHS."""
    calls, solve = [], TieSolver.solve
    monkeypatch.setattr(TieSolver, "solve", lambda *given: calls.append(1) or solve(*given))
    return calls


def both_ways(monkeypatch, by_highs, job):
    monkeypatch.setattr(choice, "FEWEST_POOLED_DAYS", np.inf)
    monkeypatch.setattr(exact, "HEAVY_WORK", 0)
    ours, handed_back = job(), len(by_highs)
    monkeypatch.setattr(exact, "HEAVY_WORK", np.inf)
    theirs = job()
    assert handed_back <= (len(by_highs) - handed_back) / 2, "the kernel handed back most days"
    return ours, theirs


def assert_same(case, first, second):
    for name, values in first.series().items():
        scale = 1.0 if "price" in name or "dual" in name else size(case)
        np.testing.assert_allclose(values, second.series()[name], rtol=0, atol=1e-8 * scale, err_msg=name)


@searched(12, 500)
@pytest.mark.parametrize("kind", KINDS)
def test_the_kernel_and_highs_dispatch_alike(monkeypatch, by_highs, kind, seed):
    case = KINDS[kind](seed)
    assert_same(case, *both_ways(monkeypatch, by_highs, lambda: dispatch(case, 3).binding))


def test_the_comparison_fails_with_a_kernel_that_solves_nothing(monkeypatch, by_highs):
    monkeypatch.setattr(pivoting.kernel, "solve_days", lambda *given: None)
    with pytest.raises(AssertionError, match="handed back"):
        both_ways(monkeypatch, by_highs, lambda: dispatch(random_market(0), 3))


@searched(8)
def test_pricing_runs_and_self_schedules_come_out_alike(monkeypatch, by_highs, seed):
    case, schemes = random_market(seed, curves=True), "lmp,pmp,cmp,mlmp,hindsight"
    ours, theirs = both_ways(monkeypatch, by_highs, lambda: run(case, schemes=schemes))
    for scheme in ours.prices:
        np.testing.assert_allclose(
            ours.prices[scheme].energy, theirs.prices[scheme].energy, rtol=0, atol=1e-8
        )
        np.testing.assert_allclose(
            ours.books[scheme].loc, theirs.books[scheme].loc, rtol=0, atol=cent(case) / 100
        )


@pytest.mark.parametrize(
    "case", [twenty_units(), with_every(example("paper-study"), "generators", cost_quadratic=0.02)]
)
def test_heavy_work_seldom_needs_highs(by_highs, case):
    dispatch(case, 50)
    assert len(by_highs) < 12  # a hundredth of the windows


def test_days_that_outgrow_the_kernel_go_to_highs(monkeypatch, by_highs):
    case = twenty_units()
    monkeypatch.setattr(exact, "HEAVY_WORK", 0)
    expected = dispatch(case, 10).binding
    monkeypatch.setattr(pivoting, "_MOST_SLOTS", 20)
    assert_same(case, dispatch(case, 10).binding, expected)
    assert len(by_highs) > 100


def test_a_kernel_that_costs_more_than_highs_hands_the_job_over(monkeypatch, by_highs):
    case = twenty_units()
    monkeypatch.setattr(exact, "HEAVY_WORK", 0)
    expected = dispatch(case, 2).binding
    assert len(by_highs) < 4
    monkeypatch.setattr(pivoting, "_WORK_PER_DAY", 1_000)
    monkeypatch.setattr(pivoting, "_WORK_PER_VARIABLE", 0)
    assert_same(case, dispatch(case, 2).binding, expected)
    assert len(by_highs) >= 2 * 23


@searched(12, 300)
def test_a_network_in_angles_is_dispatched_as_by_shift_factors(monkeypatch, seed):
    case = random_network(seed)
    expected = dispatch(case, 2).binding
    monkeypatch.setattr(watch_list, "_MOST_FACTORS", -1)
    monkeypatch.setattr(exact, "HEAVY_WORK", 0 if seed % 2 else np.inf)
    assert_same(case, dispatch(case, 2 + 18 * (seed % 3 == 0)).on_days([0, 1]).binding, expected)


def test_the_inverse_grows_when_it_is_full(monkeypatch, by_highs):
    case = twenty_units()
    monkeypatch.setattr(exact, "HEAVY_WORK", 0)
    expected = dispatch(case, 10).binding
    monkeypatch.setattr(pivoting, "_FEWEST_SLOTS", 3)
    assert_same(case, dispatch(case, 10).binding, expected)
    assert len(by_highs) < 12


def test_the_paper_s_day_and_study_do_not_load_the_kernel():
    script = (
        "import sys, engine as e; e.run('paper-study'); e.study('paper-study', 5000); print(*sys.modules)"
    )
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert "numba" not in loaded.split()
