"""The options that set a field of the case, and the warnings about what a change does unasked."""

import json

import pytest

from engine.cli import main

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
        ("--forecast-error 0.02", "dropped, and random ones with an error of 2%"),
    ],
)
def test_a_change_to_given_forecasts_is_warned_of(answer, options, words):
    assert sum(words in text for text in answer(f"run foreseen.json {options}")["warnings"]) == 1


@pytest.mark.parametrize("options", ["", "--window 1", "--window 2", "--noise 0.1"])
def test_forecasts_that_stand_bring_no_warning(answer, options):
    assert not any("own forecasts" in text for text in answer(f"run foreseen.json {options}")["warnings"])
