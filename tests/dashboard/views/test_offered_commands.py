"""Past the budget a page offers commands. They must give the figures that the page would have shown."""

import shlex

import pytest

from dashboard.frame import page as frame
from dashboard.jobs import budget
from dashboard.jobs.work import Work
from engine import case_json, example
from tests.dashboard.app import open_page

CASE = example("two-batteries").replace(horizon=4)
SMALL = example("ramp-rolling")


@pytest.fixture
def both(monkeypatch, tmp_path, cli):
    """Gives the page's engine calls' results by function, and the JSON of each command that it offers."""

    def run(page, query, case=CASE, refused=""):
        results, call, require = {}, Work.call, budget.require

        def noted(work, function, *args, **options):
            results.setdefault(function.__name__, []).append(call(work, function, *args, **options))
            return results[function.__name__][-1]

        def refusing(seconds, command):
            require(float("inf") if refused in command else seconds, command)

        with monkeypatch.context() as patch:
            patch.setattr(Work, "call", noted)
            open_page(page, query, case)
        saved = tmp_path / "case.json"
        with monkeypatch.context() as patch:
            patch.setattr(budget, "require", refusing)
            patch.setattr(frame, "case_download", lambda case, *_, **__: saved.write_text(case_json(case)))
            lines = open_page(page, query, case).code[0].value.splitlines()
        monkeypatch.chdir(tmp_path)
        return results, [cli.json(*shlex.split(line)[1:]) for line in lines]

    return run


def test_one_day(both):
    page, (command,) = both("Pricing", "day=3&one_shot=1&rivals=hindsight&max_soc=9")
    assert command["schemes"] == page["run"][0].to_dict()["schemes"]


@pytest.mark.parametrize("axis", ["efficiency", "window"])
def test_the_six_panels(both, axis):
    page, (sweep, *bids) = both("Incentives", f"days=2&x={axis}&rivals=mlmp&battery=2&prices=own")
    assert sweep["studies"] == [one.to_dict() for one in page["study"]]
    assert [one["schemes"] for one in bids] == [one.to_dict()["schemes"] for one in page["bids"]]


def test_a_false_bid(both):
    page, (command,) = both("Incentives", "days=2&incentives_view=game&rivals=pmp&false_bid=-0.1234567")
    grid, own = page["lies"]
    assert command == grid.joined(own).to_dict()


def test_all_schemes(both):
    page, (command,) = both("Incentives", "days=2&incentives_view=schemes")
    assert command == page["study"][0].to_dict()


def test_smarter_operators(both):
    page, sweeps = both("Incentives", "days=2&incentives_view=smarter")
    uplift = page["smarter_operators"][0].frame().set_index("operator")["lmp_uplift"]
    found = [study["schemes"]["lmp"]["uplift"] for sweep in sweeps for study in sweep["studies"]]
    assert found == pytest.approx(uplift[["as_is", "longer_window", "as_is", "scenarios"]].tolist())


def test_the_first_theorem_on_the_example_that_stands_in(both):
    page, (command,) = both("Theorem tests", "", example("paper-study"))
    assert command["verdicts"]["theorem_1"] == vars(page["first_verdict"][0])


def test_the_third_theorem(both, monkeypatch):
    monkeypatch.setattr("engine.theorems.tlmp_guarantee.random_market", lambda *_, **__: SMALL)
    page, commands = both("Theorem tests", "theorem=3&days=1", SMALL)
    table, verdict = page["against_forecast_error"][0]
    assert [one["verdicts"]["theorem_3"] for one in commands] == [vars(verdict)] * table[
        "forecast_error"
    ].nunique()


def test_the_search_starts_at_the_pages_seed(both, monkeypatch):
    seeds = []
    monkeypatch.setattr(
        "engine.theorems.tlmp_guarantee.random_market",
        lambda seed, **_: seeds.append(seed) or SMALL,
    )
    both("Theorem tests", "theorem=3&days=1&first_seed=7654321", SMALL, "--search")
    assert seeds[: len(seeds) // 2] == seeds[len(seeds) // 2 :]
    assert min(seeds) == 7654321


def test_the_tie_rules(both):
    page, commands = both("Theorem tests", "theorem=ties&days=2", example("paper-study"))
    uplift = page["compare_tie_rules"][0][0].query("scheme == 'lmp'")["uplift"].tolist()
    assert uplift[0] != pytest.approx(uplift[1])
    assert [one["schemes"]["lmp"]["uplift"] for one in commands] == pytest.approx(uplift)


def test_a_lesson_offers_its_own_market_and_its_false_bid(both):
    page, (day, bids) = both("Lessons", "lesson=price-maker&answer=200", None)
    assert day["schemes"] == page["figures"][0]["schemes"]
    assert bids["schemes"]["tlmp"]["discharge_up"]["mean"] == pytest.approx(200)
