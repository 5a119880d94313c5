"""The benchmark compares like with like."""

import numpy as np
import pytest

from benchmarks.cvxpy_loop import CvxpyLoop
from benchmarks.highspy_loop import HighspyLoop
from benchmarks.speed_cases import network_day, twenty_units, with_quadratic_offers, with_ten_minute_reserve
from engine import InputError, example, study
from engine.pricing import SCHEMES

from .engine import reference
from .engine.random_cases import random_network
from .engine.support import cent, with_every

FIVE_MINUTES = with_every(twenty_units().replace(interval_minutes=5, horizon=6), "storage", end_value=30)
SHORT = example("paper-study").replace(horizon=6)
CASES = {
    "highspy": (HighspyLoop, example("two-batteries")),
    "to-the-profiles-end": (HighspyLoop, FIVE_MINUTES.replace(demand={"mw": FIVE_MINUTES.demand.mw[:6]})),
    "reserves": (HighspyLoop, with_ten_minute_reserve(example("paper-study"))),
    "both-products": (
        HighspyLoop,
        FIVE_MINUTES.replace(
            reserves={"up": {"mw": 40, "sustain_minutes": 90}, "down": {"mw": 12, "sustain_minutes": 240}}
        ),
    ),
    "cvxpy": (CvxpyLoop, FIVE_MINUTES),
    "quadratic": (CvxpyLoop, with_quadratic_offers(SHORT)),
}


@pytest.mark.parametrize("name", CASES)
def test_a_baseline_passes_its_check_only_on_the_same_market(name):
    loop, case = CASES[name]
    baseline = loop(case)
    baseline.check(days=2)
    baseline.case = with_every(case, "generators", cost=9.0)
    with pytest.raises(AssertionError):
        baseline.check(days=2)


def test_the_check_sees_a_wrong_loc_in_the_timed_study(monkeypatch):
    HighspyLoop(SHORT).check(20, list(SCHEMES))
    monkeypatch.setattr(
        "benchmarks.baseline.study",
        lambda case, *rest, **options: study(case.replace(seed=5), *rest, **options),
    )
    with pytest.raises(AssertionError):
        HighspyLoop(SHORT).check(20, list(SCHEMES))


@pytest.mark.parametrize("seed", [seed for seed in range(30) if seed % 3 != 2])
def test_the_loops_angle_form_is_the_references(seed):
    case = random_network(seed)
    buses = [bus.replace(demand_share=reference.at(bus.demand_share, 0)) for bus in case.network.buses]
    case = case.replace(scenarios=1, network=case.network.replace(buses=buses))
    case = with_every(case, "generators", available_mw=None, cost_steps=(), cost_quadratic=0)
    case = case.replace(
        generators=[unit.replace(cost=reference.at(unit.cost, 0)) for unit in case.generators]
    )
    case = with_every(
        case, "storage", discharge_cost=12, charge_value=3, end_value=20, self_discharge_per_h=0
    )
    loop, demand = HighspyLoop(case), np.resize(case.demand.mw, (1, case.window_length(0)))
    (cost,) = loop.solve_windows(demand, loop.initial[None])[0]
    assert cost == pytest.approx(reference.market_of(case, demand).dollars(), rel=1e-6, abs=cent(case))


def test_the_generated_network_has_the_size_of_the_118_bus_day():
    case = network_day()
    sizes = len(case.network.buses), len(case.network.lines), len(case.units), case.intervals, case.window
    assert sizes == (118, 186, 25, 96, 8)


def test_a_market_that_a_loop_does_not_model_is_refused():
    for case in (SHORT.replace(scenarios=3), with_quadratic_offers(SHORT)):
        with pytest.raises(InputError):
            HighspyLoop(case)
