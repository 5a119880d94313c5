"""Jobs that are too large are refused before any work, and those that fit are not."""

import pytest

import engine
from benchmarks.job_memory import market
from engine import InputError, case_json
from engine.clearing.solver import Solver
from engine.studies.chunks import day_chunks


class BeganError(Exception):
    pass


@pytest.fixture(autouse=True)
def _no_work(monkeypatch):
    def begin(*_, **__):
        raise BeganError

    monkeypatch.delenv("TLMP_MEMORY_GB", raising=False)
    monkeypatch.setattr(Solver, "__init__", begin)


JOBS = {
    "run": lambda case, **options: engine.run(case, **options),
    "study": lambda case, **options: engine.study(case, 2, **options),
    "bids": lambda case, **options: engine.bids(case, 2, **options),
    "sweep": lambda case, **options: engine.sweep(case, "max_mwh", [8], 2, **options),
}


@pytest.mark.parametrize("job", JOBS)
def test_oversized_hindsight_is_refused_at_once(job):
    with pytest.raises(InputError, match="3,000,000 for one program"):
        JOBS[job](market(100_000, generators=40, batteries=1), schemes="hindsight")


def test_so_is_causes():
    with pytest.raises(InputError, match="3,000,000 for one program"):
        engine.causes(market(100_000, generators=40), 2)


@pytest.mark.parametrize("job", JOBS)
@pytest.mark.parametrize(
    ("size", "remedy"),
    [
        ({"intervals": 110_000, "generators": 1_999}, "shorten the horizon"),
        ({"window": 1_000, "scenarios": 40, "generators": 70, "curved": True}, "fewer scenarios"),
        ({"window": 1_440, "scenarios": 50, "buses": 10, "lines": 4_000}, "shorten the window"),
    ],
)
def test_a_job_within_the_other_limits_that_needs_many_gb_is_refused(job, size, remedy):
    with pytest.raises(InputError, match=f"GB of memory, over the limit of 8 GB.*{remedy}"):
        JOBS[job](market(**size, batteries=1))


def test_a_long_one_shot_is_refused_unless_the_limit_is_raised(monkeypatch):
    case = market(29_000, generators=100, curved=True)
    with pytest.raises(InputError, match="TLMP_MEMORY_GB"):
        engine.run(case, one_shot=True)
    monkeypatch.setenv("TLMP_MEMORY_GB", "plenty")
    with pytest.raises(InputError, match="must be a number"):
        engine.run(case, one_shot=True)
    monkeypatch.setenv("TLMP_MEMORY_GB", "64")
    with pytest.raises(BeganError):
        engine.run(case, one_shot=True)


def test_a_sweep_refuses_its_last_value_before_it_solves_its_first():
    with pytest.raises(InputError, match="GB of memory"):
        engine.sweep(market(scenarios=40, generators=50, curved=True), "window", [2, 1_400], 2)


def test_the_output_counts(cli, tmp_path):
    (tmp_path / "case.json").write_text(case_json(market(100_000, window=100, scenarios=50)))
    assert "--json" in cli.refusal("run", tmp_path / "case.json", "--json")
    with pytest.raises(BeganError):
        cli("run", tmp_path / "case.json")


@pytest.mark.parametrize(
    ("size", "options"),
    [
        ({"intervals": 105_408, "window": 12, "generators": 300, "batteries": 20}, {}),
        ({"intervals": 105_408, "batteries": 1, "ramps": True}, {"schemes": "hindsight"}),
        ({"intervals": 8_760, "generators": 100, "ramps": True}, {"one_shot": True}),
        ({"intervals": 288, "window": 12, "generators": 500, "buses": 2_000, "lines": 3_000}, {}),
    ],
)
def test_large_jobs_that_fit_begin(size, options):
    with pytest.raises(BeganError):
        engine.run(market(**size), **options)


def test_a_window_far_longer_than_the_horizon_makes_smaller_chunks():
    chunks = day_chunks(market(1, window=1_440, scenarios=50), 20_000)
    assert [day for chunk in chunks for day in chunk] == list(range(20_000))
    assert len(chunks[0]) * 1_440 * 50 * 3 * 8 < 100e6  # one copy of the generators' plans
