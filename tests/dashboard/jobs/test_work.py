import json
import re
import shlex
from unittest.mock import Mock

import pytest

from dashboard.frame import page as frame
from dashboard.jobs import budget, work
from engine import case_json, example
from engine.cli import main
from tests.dashboard.app import HOSTILE_NAME, charts, open_page, words, wrong_forecast


def test_a_link_cannot_ask_for_unbounded_work():
    case = example("paper-study").replace(horizon=100_000, window=1_000)
    for page, query in [
        ("Overview", ""),
        ("Incentives", ""),
        ("Incentives", "incentives_view=fan&days=5000"),
    ]:
        app = open_page(page, query, case)
        assert "One request may use 30 s" in words(app.warning)
        assert not charts(app)


def test_scenarios_and_a_network_count_against_the_budget():
    case = example("paper-study").replace(horizon=4_000, window=24)
    assert budget.estimate(case) < budget.DEFAULT_SECONDS < budget.estimate(case.replace(scenarios=50))
    buses = [{"name": str(number), "demand_share": 1} for number in range(3_000)]
    units = {
        table: [unit.replace(bus="0") for unit in getattr(case, table)] for table in ("generators", "storage")
    }
    assert budget.estimate(case.replace(network={"buses": buses}, **units)) > budget.DEFAULT_SECONDS


def test_a_link_cannot_ask_for_unbounded_memory():
    fleet = [{"name": str(number), "cost": 1, "max_mw": 1} for number in range(1000)]
    case = example("paper-study").replace(horizon=5_000, window=1, generators=fleet)
    assert "One request may use" in words(open_page("Overview", case=case).warning)


@pytest.mark.parametrize(
    ("page", "query", "path", "expected"),
    [
        ("Pricing", "rivals=pmp&one_shot=1", "schemes/pmp/units/B/cost", 120),  # it sees ahead, and sells 10
        ("Incentives", "days=2", "studies/0/schemes/lmp/units/B/loc", 65),  # half the size: 5 x (25 − 12)
        # An offer that is $1 too low adds $1 to the uplift on each of 10 MWh.
        ("Incentives", "days=2&incentives_view=game&maker=1", "gains/3/mean", 10),
        ("Incentives", "days=2&incentives_view=schemes", "schemes/hindsight/units/B/loc", 130),
        ("Incentives", "days=2&incentives_view=smarter", "studies/0/schemes/lmp/units/B/loc", 130),
        ("Theorem tests", "days=2&theorem=3", "tlmp_loc", [0, 0]),
        ("Theorem tests", "theorem=solvers", "lmp", [25, 10]),
    ],
)
def test_past_the_budget_the_page_gives_a_command_that_does_its_job(
    page, query, path, expected, monkeypatch, tmp_path, capsys
):
    saved = tmp_path / "case.json"
    monkeypatch.setattr(frame, "case_download", lambda case, _: saved.write_text(case_json(case), "utf-8"))
    monkeypatch.setenv(budget.VARIABLE, "1e-9")
    commands = open_page(page, query, wrong_forecast("B")).code[0].value.splitlines()
    monkeypatch.chdir(tmp_path)
    results = []
    for command in commands:
        program, *arguments = shlex.split(command)
        assert (program, main([*arguments, "--json"])) == ("tlmp-lab", 0)
        results.append(json.loads(capsys.readouterr().out))
    found = results[0]
    for step in path.split("/"):
        found = found[int(step) if step.isdecimal() else step]
    assert found == pytest.approx(expected, abs=0.005)


@pytest.mark.parametrize(
    ("name", "kept"),
    [
        *((name, True) for name in ("Big battery", "-O'Neil & Sons <1|2> ^(a;b)", "蓄電池")),
        *((name, False) for name in (HOSTILE_NAME, "%PATH%", "$(x)", "`x`", "a!b", "“x”", "x\\", "$" * 60)),
    ],
)
def test_the_offered_command_reads_the_same_in_every_shell(name, kept, monkeypatch, tmp_path, capsys):
    saved = tmp_path / "case.json"
    monkeypatch.setattr(frame, "case_download", lambda case, _: saved.write_text(case_json(case), "utf-8"))
    monkeypatch.setenv(budget.VARIABLE, "1e-9")
    app = open_page("Incentives", "days=2&incentives_view=game", wrong_forecast(name))
    # Bare words, or double quotes around nothing that sh, cmd or PowerShell expands or ends them at.
    assert re.fullmatch(r'([\w .=-]|"[^"“”„$`\\%!]*")+', app.code[0].value)
    monkeypatch.chdir(tmp_path)
    assert main([*shlex.split(app.code[0].value)[1:], "--json"]) == 0
    assert (json.loads(capsys.readouterr().out)["unit"] == name) == kept
    assert ("The saved case calls" in words(app.caption)) != kept


@pytest.mark.parametrize("intervals", [34, 96, 288])
def test_a_single_day_does_not_queue_behind_studies(intervals, monkeypatch):
    long_turns = Mock()
    monkeypatch.setattr(work, "_long_turns", long_turns)
    assert charts(open_page("Pricing", case=example("paper-study").replace(horizon=intervals)))
    assert not long_turns.acquire.called
    with work.Work("", 10.0, "").turn():
        assert long_turns.acquire.called


def test_work_that_outruns_its_estimate_is_stopped(monkeypatch):
    monkeypatch.setenv(budget.VARIABLE, "1e-9")
    for guess in ("estimate", "charting"):
        monkeypatch.setattr(budget, guess, lambda *_, **__: 0.0)
    assert "turned out to need more" in words(open_page("Overview", "day=777").warning)


def test_a_budget_that_is_no_number_names_its_variable(monkeypatch):
    monkeypatch.setenv(budget.VARIABLE, "lots")
    with pytest.raises(RuntimeError, match=budget.VARIABLE):
        budget.allowed_seconds()


def test_results_are_cached_within_a_bound():
    calls = []

    def megabytes(number, progress):
        calls.append(number)
        return bytes(5_000_000)

    for number in [0, 0, *range(1, 20), 19, 0]:
        work.Work("", 0.0, "").call(megabytes, number)
    assert calls == [*range(20), 0]


def test_a_study_that_the_kernel_solves_in_seconds_is_not_refused(monkeypatch):
    case = example("paper-study")
    case = case.replace(generators=[unit.replace(cost_quadratic=0.01) for unit in case.generators])
    assert budget.estimate(case, 500) < budget.DEFAULT_SECONDS
    monkeypatch.setattr(budget, "_HAS_KERNEL", False)
    assert budget.estimate(case, 500) > budget.DEFAULT_SECONDS
