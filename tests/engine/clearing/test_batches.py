"""A day gives the same result alone, in any batch and in any order."""

from random import Random

import numpy as np
import pandas as pd
import pytest

from engine import InputError, dispatch, example, run, study, sweep
from engine.case.adjust import with_forecast_error
from engine.case.random_markets import random_market
from engine.clearing.methods import basis_pool
from engine.clearing.methods.highs_model import HighsModel
from engine.pricing import SCHEMES
from engine.settlement.books import settle
from engine.studies import chunks
from tests.engine.support import assert_same_plans, cent, with_every

PAPER = example("paper-study")
STEPPED = with_every(PAPER, "generators", cost_steps=[{"from_mw": 30, "price": 21}])


def assert_days_stand_alone(case, days, singles, schemes=("lmp", "tlmp")):
    def settled(numbers):
        dispatched = dispatch(case, numbers)
        return dispatched, [settle(dispatched, SCHEMES[name].prices(dispatched)) for name in schemes]

    batch, books = settled(range(days))
    shuffled = Random(0).sample(range(days), days)
    for numbers in [shuffled, *([day] for day in shuffled[:singles])]:
        again, their_books = settled(numbers)
        assert_same_plans(case, again.binding.arrays(), [array[numbers] for array in batch.binding.arrays()])
        for ours, theirs in zip(books, their_books, strict=True):
            for figure in ("revenue", "loc"):
                expected = getattr(ours, figure)[numbers]
                np.testing.assert_allclose(
                    getattr(theirs, figure), expected, rtol=1e-12, atol=1e-6 * cent(case)
                )


@pytest.mark.parametrize(
    "case",
    [PAPER, example("two-batteries").replace(tie_break="early"), with_forecast_error(PAPER, 1.0), STEPPED],
    ids=["paper", "two-early", "wild-forecasts", "stepped"],
)
def test_batch_single_and_shuffled_days_agree(case):
    assert_days_stand_alone(case, 200, singles=20)


@pytest.mark.parametrize("seed", range(200, 240))
def test_they_agree_on_random_markets(seed):
    assert_days_stand_alone(random_market(seed), 60, singles=3)


def test_they_agree_under_the_rival_schemes():
    assert_days_stand_alone(PAPER, 40, singles=4, schemes=list(SCHEMES))


@pytest.fixture
def solves(monkeypatch):
    """Grows by one with each call of HiGHS."""
    calls, run_model = [], HighsModel.run
    monkeypatch.setattr(HighsModel, "run", lambda *given: calls.append(1) or run_model(*given))
    return calls


def test_a_batch_reuses_bases(solves):
    dispatch(PAPER, range(200))
    assert 0 < len(solves) < 48  # a hundredth of the windows


@pytest.mark.parametrize(("limit", "value"), [("_MOST_BYTES", 300_000), ("_SMALLEST_PIVOT", np.inf)])
def test_days_that_the_pool_cannot_hold_or_settle_go_to_highs(monkeypatch, solves, limit, value):
    expected = dispatch(PAPER, range(100)).binding.arrays()
    monkeypatch.setattr(basis_pool, limit, value)
    assert_same_plans(PAPER, dispatch(PAPER, range(100)).binding.arrays(), expected)
    assert len(solves) > 100


def test_a_study_in_chunks_gives_the_statistics_of_its_single_days(monkeypatch):
    monkeypatch.setattr(chunks, "_POOLED_VALUES", 3_000)
    assert len(chunks.day_chunks(PAPER, 60)) > 1
    parts = []
    found = study(PAPER, 60, per_day=parts.append)
    singles = pd.concat(run(PAPER, day).books_frame() for day in range(60)).reset_index(drop=True)
    pd.testing.assert_frame_equal(pd.concat(parts, ignore_index=True)[singles.columns], singles, atol=1e-8)
    grouped = singles.groupby(["scheme", "unit"], sort=False)
    expected = grouped.mean().join(grouped.sem().add_suffix("_se")).reset_index()
    pd.testing.assert_frame_equal(found.books_frame(), expected, atol=1e-8, check_like=True)


@pytest.mark.parametrize(
    ("parameter", "value", "changed"),
    [
        ("max_mwh", 2, with_every(PAPER, "storage", max_mwh=2, initial_mwh=2)),
        ("efficiency", 0.8, with_every(PAPER, "storage", charge_efficiency=0.8, discharge_efficiency=0.8)),
        ("battery_power", 9, with_every(PAPER, "storage", max_charge_mw=9, max_discharge_mw=9)),
        ("forecast_error", 0.1, PAPER.replace(demand=PAPER.demand.replace(forecast_error=0.1))),
        ("window", 2, PAPER.replace(window=2)),
    ],
)
def test_a_sweep_is_a_study_of_the_changed_case(parameter, value, changed):
    assert sweep(PAPER, parameter, [value], 5).to_dict()["studies"] == [study(changed, 5).to_dict()]


@pytest.mark.parametrize(("parameter", "value"), [("window", 2.5), ("window", np.nan), ("efficiency", 1.5)])
def test_a_sweep_refuses_a_bad_value(parameter, value):
    with pytest.raises(InputError, match=parameter):
        sweep(PAPER, parameter, [1, value], 5)


def test_a_one_shot_plan_starts_at_the_interval_asked_for():
    days = dispatch("paper-study", 2, one_shot=True)
    for planned, bound in zip(days.plan(12).arrays(), days.binding.arrays(), strict=True):
        np.testing.assert_array_equal(planned, bound[:, 12:])
