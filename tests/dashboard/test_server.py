from concurrent.futures import ThreadPoolExecutor

import pytest

from benchmarks.server import serving
from benchmarks.visitor import visiting
from dashboard.jobs import budget
from engine import example
from engine.case.packing import pack

SLIDER = "Maximum SOC (MWh)"
ENDLESS = "days=5000&rivals=pmp,cmp,hindsight"  # many minutes, far past a visitor's patience


@pytest.fixture(scope="module")
def server():
    with serving(env={budget.VARIABLE: "100000"}) as started:
        yield started


def test_a_study_gives_way_to_a_slider_and_freezes_nobody(server):
    with visiting(server, "Incentives") as analyst, visiting(server, "Incentives") as student:
        analyst.query, student.query = ENDLESS, "days=10"
        analyst.start()
        for size in (8, 12, 20):  # studies that did not stop would use up every turn
            analyst.start(SLIDER, size)
        student.move()
    assert analyst.errors + student.errors == []


def test_the_tie_rules_give_way_to_a_slider(server):
    with visiting(server, "Theorem_tests") as analyst:
        analyst.query = f"theorem=ties&days=5000&case={pack(example('paper-study').replace(horizon=240))}"
        analyst.start()
        for size in (8, 12):  # the last gets a turn only if an earlier one has stopped
            analyst.start(SLIDER, size)
    assert analyst.errors == []


def test_visitors_on_short_lived_threads_are_all_answered(server):
    def visit(number):
        with visiting(server, "Pricing") as visitor:
            visitor.move()
            for move in range(3):
                visitor.move(SLIDER, 5 + number + move / 10)
        return visitor.errors

    with ThreadPoolExecutor(12) as threads:
        assert list(threads.map(visit, range(12))) == [[]] * 12
