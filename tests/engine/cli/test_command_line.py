"""Each command's JSON, tables, files and refusals."""

import json
import os

import openpyxl
import pandas as pd
import pytest

from engine import example, run, study
from engine.pricing import SCHEMES
from engine.studies import chunks
from tests.engine.support import battery, generator, market

FIGURES = {"revenue", "cost", "loc", "profit", "make_whole"}


def test_run_gives_every_promised_key(cli):
    result = cli.json("run", "paper-study", "--day", 3, "--schemes", ",".join(SCHEMES))
    assert result["interval_minutes"] == 60
    assert [row[0] for row in result["forecasts_mw"]] == result["demand_mw"]
    assert result["demand_mw"] != cli.json("run", "paper-study")["demand_mw"]
    unit, store = result["generators"]["Mid"], result["storage"]["Battery"]
    assert set(unit) == {"mw", "ramp_price", "tlmp"}
    assert set(store) == {
        "discharge_mw",
        "charge_mw",
        "soc_mwh",
        "soc_price",
        "tlmp_discharge",
        "tlmp_charge",
    }
    series = [*unit.values(), *store.values(), *(result[key] for key in ("shortage_mw", "surplus_mw", "lmp"))]
    assert set(map(len, series)) == {24}
    for scheme, books in result["schemes"].items():
        assert set(books["units"]["Battery"]) == FIGURES
        assert {"operator_surplus", "consumer_payment"} <= set(books)
        assert ("price" in books) == (scheme not in ("tlmp", "mlmp"))


def test_a_study_is_the_mean_of_its_runs(cli):
    found = cli.json("study", "paper-study", "--days", 3, "--schemes", "tlmp,cmp")
    days = [cli.json("run", "paper-study", "--day", day, "--schemes", "tlmp,cmp") for day in range(3)]
    assert (found["days"], list(found["schemes"])) == (3, ["tlmp", "cmp"])
    for scheme, books in found["schemes"].items():
        mean = pd.DataFrame(day["schemes"][scheme]["units"]["Battery"] for day in days).mean()
        assert books["units"]["Battery"] == pytest.approx(mean.to_dict(), abs=1e-8)


def test_bids_and_theorems_give_their_promised_keys(cli):
    result = cli.json(
        "bids", "two-batteries", "--days", 2, "--unit", "Battery B", "--shift", 1, "--price-maker"
    )
    assert result["unit"] == "Battery B"
    assert set(result["schemes"]["tlmp"]) == {"discharge_up", "discharge_down", "charge_up", "charge_down"}
    assert {"mean", "std", "max"} <= set(result["schemes"]["lmp"]["charge_up"])
    result = cli.json("theorems", "two-batteries", "--days", 3, "--search", 2)
    assert [len(result[key]) for key in ("conditions_hold", "least_uniform_loc", "tlmp_loc")] == [3, 3, 3]
    assert result["verdicts"]["theorem_3_search"]["outcome"] == "holds"


def test_causes_blames_a_wrong_forecast_for_the_whole_loc(cli, saved):
    # Held for a peak that never comes, the battery misses 10 MWh x (25 - 12), which Mid must supply.
    plants = [generator("Cheap", 10, 100), generator("Mid", 25, 50), generator("Peaker", 40, 100)]
    store = battery("B", discharge_cost=12, charge_value=0, max_discharge_mw=20, max_mwh=10, initial_mwh=10)
    case = market([120, 80], plants, [store], window=2)
    case = case.replace(demand=case.demand.replace(forecasts_mw=[[120, 180], [80]]))
    result = cli.json("causes", saved(case), "--days", 2)
    assert result["days"] == 2
    assert result["loc"]["B"] == pytest.approx({"total": 130, "short_window": 0, "forecast_error": 130})
    assert result["cost"] == pytest.approx({"rolling": 2300, "perfect_forecasts": 2170, "one_shot": 2170})
    assert cli("causes", saved(case), "--days", 2)[1].count("130.00 ± 0.00") == 2


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("run ramp-rolling", "250.00"),
        ("causes ramp-rolling --days 2", "250.00 ± 0.00"),
        ("study ramp-rolling --days 2", "250.00 ± 0.00"),
        ("sweep ramp-rolling --days 2 --parameter window --values 1,2", "250.00 ± 0.00"),
        ("bids storage-shortage --days 1", "discharge_up"),
        ("theorems storage-shortage --days 1", "Theorem 3: holds"),
        ("case ramp-rolling", '"forecasts_mw"'),
    ],
)
def test_each_command_prints_something_readable(cli, arguments, words):
    code, out, _ = cli(*arguments.split())
    assert code == 0
    assert words in out


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("run no-such-case.json", "no such file"),
        ("run .", ".: "),
        ("run paper-study --day -1", "day: must be between"),
        ("run paper-study --schemes lmp,tlpm", "schemes: 'tlpm' is unknown"),
        ("run paper-study --solver simplex", "--solver"),
        ("run paper-study --export no-such-folder/out.xlsx", "does not exist"),
        ("run paper-study --column load", "--demand"),
        ("study paper-study --days 0", "days: must be between"),
        ("study paper-study --workers 0", "--workers"),
        ("bids ramp-rolling", "no battery"),
        ("bids paper-study --unit Mud", "no unit is named 'Mud'"),
        ("bids paper-study --shift nan", "shift"),
        ("sweep paper-study --parameter max_mwh --values 8,x", "--values"),
        ("sweep paper-study --parameter max_mwh --values nan", "max_mwh"),
        ("sweep paper-study --parameter window --values inf", "window"),
    ],
)
def test_a_bad_option_exits_with_2_and_is_named(cli, arguments, words):
    assert words in cli.refusal(*arguments.split())


def test_shortage_surplus_and_cycling_are_reported(cli, saved):
    # At the price floor it pays to waste energy in a full battery's losses.
    full = battery(initial_mwh=20, charge_efficiency=0.5)
    code, out, err = cli("run", saved(market([-30, 200], [generator("G", 20)], [full])), "--json")
    result = json.loads(out)
    assert (code, result["lmp"]) == (0, [-150, 1000])
    assert (result["surplus_mw"], result["shortage_mw"]) == ([27.5, 0], [0, 95])
    for words in ("shortage", "surplus", "charges and discharges at once"):
        assert words in err


def test_bids_that_invite_cycling_are_reported():
    def notices(charge_value):
        unit = battery(charge_value=charge_value, charge_efficiency=0.8)
        return " ".join(run(market([50], [generator("G", 20)], [unit])).notices)

    assert "The paper assumes" in notices(8.1)
    assert not notices(7.9)


def test_exports_hold_the_results_and_no_formula(cli, saved, tmp_path):
    path = saved(market([30, 40], [generator("=1+1", 20)]))
    assert cli("run", path, "--export", tmp_path / "out.xlsx")[0] == 0
    workbook = openpyxl.load_workbook(tmp_path / "out.xlsx")
    assert workbook.sheetnames == ["market", "dispatch", "prices", "books", "totals"]
    assert [cell.value for cell in workbook["dispatch"][3]][:3] == ["=1+1", 2, 40]
    assert workbook["dispatch"]["A2"].data_type == "s"
    assert cli("run", path, "--export", tmp_path / "tables")[0] == 0
    books = pd.read_csv(tmp_path / "tables" / "books.csv")
    assert books[["unit", "revenue"]].to_numpy().tolist() == [["'=1+1", 1400]] * 2


def test_per_day_results_are_one_table_across_chunks(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(chunks, "_POOLED_VALUES", 240)
    assert cli("study", "paper-study", "--days", 10, "--per-day", tmp_path / "days.csv")[0] == 0
    rows = pd.read_csv(tmp_path / "days.csv")
    assert rows["day"].tolist() == [day for day in range(10) for _ in range(8)]
    means = rows.groupby(["scheme", "unit"], sort=False)["profit"].mean()
    assert means.tolist() == pytest.approx(study(example("paper-study"), 10).books_frame()["profit"].tolist())


def test_a_failed_study_leaves_an_older_file_whole(cli, tmp_path):
    (tmp_path / "days.csv").write_text("older")
    cli.refusal("study", "paper-study", "--days", 0, "--per-day", tmp_path / "days.csv")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["older"]


def test_demand_and_fleet_files_replace_the_cases_own(cli, tmp_path):
    demand, generators, storage = (tmp_path / f"{name}.csv" for name in ("demand", "generators", "storage"))
    demand.write_text("time,load MW\n2025-01-15 00:00,30\n2025-01-15 00:15,80\n2025-01-15 00:30,40\n")
    pd.DataFrame([generator("Coal", 11, 50), generator("Gas", 33, 50)]).to_csv(generators, index=False)
    pd.DataFrame([battery("Empty", initial_mwh=0, discharge_cost=40)]).to_csv(storage, index=False)
    files = ("--demand", demand, "--generators", generators, "--storage", storage)
    result = cli.json("run", "ramp-rolling", *files)
    assert (result["interval_minutes"], result["demand_mw"], result["lmp"]) == (
        15,
        [30, 80, 40],
        [11, 33, 11],
    )
    assert [*result["generators"], *result["storage"]] == ["Coal", "Gas", "Empty"]
    assert max(cli.json("run", "ramp-rolling", *files, "--scale")["demand_mw"]) == pytest.approx(65)
    assert cli.json("demand", demand)["mw"] == [30, 80, 40]


@pytest.mark.skipif(os.name != "posix", reason="elsewhere Streamlit is started as a child process")
def test_app_hands_its_options_to_streamlit(cli, monkeypatch):
    started = []

    def replace_process(_, command):
        started.extend(command)
        raise SystemExit(0)

    monkeypatch.setattr(os, "execv", replace_process)
    cli("app", "--server.port", "8600")
    assert started[1:4] == ["-m", "streamlit", "run"]
    assert started[4].endswith("streamlit_app.py")
    assert started[-2:] == ["--server.port", "8600"]
