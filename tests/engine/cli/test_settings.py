"""The options that set a field of the case, and the warnings about what a change does unasked."""

import json

import pytest

from engine import example
from engine.case.adjust import with_line_limit
from engine.cli import commands, main

LOAD = list(range(60, 84))
FORESEEN = {
    "format": 1,
    "window": 2,
    "demand": {"mw": [10, 20, 30], "forecasts_mw": [[10, 25], [20, 35], [30]]},
    "generators": [{"name": "G", "cost": 5, "max_mw": 100}],
}


@pytest.fixture
def answer(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = (f"2025-01-15 {hour:02}:00,{mw}\n" for hour, mw in enumerate(LOAD))
    (tmp_path / "load.csv").write_text("time,MW\n" + "".join(rows))
    (tmp_path / "foreseen.json").write_text(json.dumps(FORESEEN))

    def call(line):
        assert main([*line.split(), "--json"]) == 0
        out, err = capsys.readouterr()
        found = json.loads(out)
        assert all(f"warning: {text}" in err for text in found.get("warnings", ()))
        return found

    return call


def test_a_demand_file_keeps_the_case_s_noise_with_a_warning(answer):
    noisy = answer("run paper-study --demand load.csv")
    assert noisy["demand_mw"] != LOAD
    assert any("4%" in text and "--noise 0" in text for text in noisy["warnings"])
    asked = answer("run paper-study --demand load.csv --noise 0.04")
    assert asked["demand_mw"] == noisy["demand_mw"]
    assert not any("--noise" in text for text in asked["warnings"])


def test_without_noise_the_file_s_own_demand_is_served(answer):
    assert answer("run paper-study --demand load.csv --noise 0 --price-cap 3000")["demand_mw"] == LOAD


def test_each_option_sets_its_field(answer):
    case = answer(
        "case paper-study --noise .1 --forecast-error .2 --window 7 --price-floor 2000 --price-cap 3000"
    )
    assert (case["demand"]["noise"], case["demand"]["forecast_error"]) == (0.1, 0.2)
    assert (case["window"], case["price_floor"], case["price_cap"]) == (7, 2000, 3000)
    assert answer("case paper-study --price-floor -20")["price_floor"] == -20


@pytest.mark.parametrize(
    "command", ["run", "study", "sweep --parameter max_mwh --values 8", "bids", "causes", "theorems", "case"]
)
@pytest.mark.parametrize(
    "option", ["noise -1", "forecast-error nan", "window 0", "price-cap inf", "price-floor 5000"]
)
def test_every_command_refuses_a_bad_setting_by_its_name(capsys, command, option):
    assert main([*command.split(), "paper-study", *f"--{option}".split()]) == 2
    assert option.split()[0].replace("-", "_") in capsys.readouterr().err


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--window 3", "filled with the demand that comes true"),
        ("--demand load.csv", "dropped, and perfect ones"),
        ("--scale", "dropped, and perfect ones"),
        ("--forecast-error 0.02", "dropped, and random ones with an error of 2%"),
    ],
)
def test_a_change_to_given_forecasts_is_warned_of(answer, options, words):
    assert sum(words in text for text in answer(f"run foreseen.json {options}")["warnings"]) == 1


@pytest.mark.parametrize("options", ["", "--window 1", "--window 2", "--noise 0.1"])
def test_forecasts_that_stand_bring_no_warning(answer, options):
    assert not any("own forecasts" in text for text in answer(f"run foreseen.json {options}")["warnings"])


def test_a_sweep_warns_at_the_windows_that_outrun_the_forecasts(answer):
    studies = answer("sweep foreseen.json --parameter window --values 1,2,3 --days 1")["studies"]
    assert ["comes true" in " ".join(one["warnings"]) for one in studies] == [False, False, True]


def test_a_saved_day_and_one_shot_are_the_defaults_of_run(answer, tmp_path):
    saved = answer("case paper-study") | {"day": 3, "one_shot": True}
    (tmp_path / "saved.json").write_text(json.dumps(saved))
    assert answer("run saved.json") == answer("run paper-study --day 3 --one-shot")
    assert answer("run saved.json --day 0 --no-one-shot") == answer("run paper-study")
    assert answer("case saved.json") == saved
    assert any("one_shot" in text for text in answer("study saved.json --days 1")["warnings"])


def test_the_search_starts_at_the_first_seed(answer, cli, monkeypatch):
    search, seeds = commands.search_for_counter_example, []
    monkeypatch.setattr(
        commands, "search_for_counter_example", lambda n, seed, **_: seeds.append(seed) or search(n, seed)
    )
    answer("theorems foreseen.json --days 1 --search 1 --first-seed 7")
    assert seeds == [7]
    assert "--first-seed" in cli.refusal("theorems", "paper-study", "--first-seed", -1)


def test_the_tie_rule_can_be_set(answer):
    assert answer("case paper-study --tie-break early")["tie_break"] == "early"


def test_bids_can_be_taken_at_one_point_of_a_sweep(answer, cli):
    at_point = answer("bids paper-study --days 3 --at window=2")
    assert at_point == answer("bids paper-study --days 3 --window 2") != answer("bids paper-study --days 3")
    assert "max_mwh" in cli.refusal("bids", "paper-study", "--at", "size=2")


def test_a_forced_flow_gives_way_to_a_lower_limit():
    case = example("three-bus")
    first, *others = case.network.lines
    fixed = first.replace(limit_mw=30, reverse_limit_mw=-30, reactance=None)
    case = case.replace(network=case.network.replace(lines=[fixed, *others]))
    line = with_line_limit(case, first.name, 10).network.lines[0]
    assert (line.limit_mw, line.reverse_limit_mw) == (10, -10)
