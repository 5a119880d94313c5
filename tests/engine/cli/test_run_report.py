"""What `run` prints and exports for days with dates, on a terminal and off it."""

import sys
from datetime import datetime, timedelta

import openpyxl
import pandas as pd
import pytest

from tests.engine.support import battery, generator, market


@pytest.fixture
def terminal(cli, monkeypatch):
    def screen(*arguments):
        with monkeypatch.context() as patch:
            patch.setattr(sys.stdout, "isatty", lambda: True)
            patch.setenv("COLUMNS", "80")
            patch.setenv("LINES", "24")
            return cli("run", *arguments)[1]

    return screen


@pytest.mark.parametrize(
    ("start", "clock", "offsets"),
    [("2024-03-10", [0, 1, 3, 4], [-8, -8, -7, -7]), ("2024-11-03", [0, 1, 1, 2], [-7, -7, -8, -8])],
)
def test_files_and_tables_carry_dates_through_a_clock_change(cli, saved, tmp_path, start, clock, offsets):
    demand = {"mw": [50] * 4, "day_ahead_mw": [40] * 4}
    case = saved(market(demand, [generator("G", 10)], start=start, time_zone="America/Los_Angeles"))
    midnight = datetime.fromisoformat(start)
    texts = [f"{start} 0{hour}:00:00-0{-offset}:00" for hour, offset in zip(clock, offsets, strict=True)]

    printed = cli("run", case, "--daily", "--export", tmp_path / "out.xlsx")[1]
    assert all(text in printed for text in [*texts, "make_whole", "day_ahead_uplift", "loc"])
    book = openpyxl.load_workbook(tmp_path / "out.xlsx")
    for sheet in ("market", "dispatch", "prices", "day_ahead"):
        assert [row[-2:] for row in book[sheet].values] == [
            ("time", "utc_offset_hours"),
            *zip((midnight + timedelta(hours=hour) for hour in clock), offsets, strict=True),
        ]
    assert book["daily"]["B2"].value == midnight

    cli("run", case, "--daily", "--export", tmp_path / "out")
    assert pd.read_csv(tmp_path / "out/market.csv")["time"].tolist() == texts
    assert pd.read_csv(tmp_path / "out/daily.csv")["date"].tolist() == [start, start]


def losing_days(days, others=0):
    """Must loses 24 h x 10 MW x $15 on every other day, and wins more than that back on the next."""
    units = [generator("Must", 20, 10, min_mw=10), generator("Cheap", 5, 50), generator("Dear", 50)]
    units += [generator(f"A very long name for unit {number}", 60) for number in range(others)]
    mw = ([30, 30, 90, 90] * days)[: 2 * days]
    idle = battery(discharge_cost=100, charge_value=0)
    return market({"mw": mw, "day_ahead_mw": mw}, units, [idle], interval_minutes=720, start="2024-09-02")


@pytest.mark.parametrize(("days", "others"), [(7, 0), (7, 60), (40, 60)])
def test_a_summary_fits_the_screen_and_its_rows_add_up(terminal, saved, days, others):
    case = losing_days(days, others)
    lines = terminal(saved(case), "--daily").splitlines()
    assert len(lines) < 24
    assert max(map(len, lines)) <= 80
    end = next(number for number, line in enumerate(lines) if "make_whole" in line)
    column = lines[end].index("make_whole") + len("make_whole")
    rows = [line for line in lines[end + 1 : -4] if line]
    paid = [float(line[:column].split()[-1].replace(",", "")) for line in rows]
    total = next(number for number, line in enumerate(rows) if line.startswith("All units"))
    expected = 3600 * ((days + 1) // 2)
    assert [sum(paid[:total]), paid[total], sum(paid[total + 2 :])] == [expected] * 3
    assert paid[total + 1] == 0  # as one period
    assert any(line.startswith(case.storage[0].name) for line in rows)
    assert rows[total + 2].startswith("2024-09-02")


def test_a_pipe_gets_every_day_and_their_sum(cli, saved):
    days, total = cli("run", saved(losing_days(60)), "--daily")[1].split("The sum of those days")
    assert days.count(" 3,600.00 ") >= 2 * 30  # under both schemes
    assert "2024-10-02" in days.partition("each day settled alone")[2]
    assert " 108,000.00 " in total


def test_full_gives_a_terminal_what_a_pipe_gets(cli, terminal):
    piped = cli("run", "real-forecast")[1]
    assert terminal("real-forecast", "--full") == piped
    assert terminal("ramp-rolling").strip() == cli("run", "ramp-rolling")[1].strip()  # these tables fit
    short = terminal("real-forecast")
    assert len(short.splitlines()) < 24 < len(piped.splitlines())
    battery_row = next(line for line in short.splitlines() if line.startswith("Battery"))
    assert " 0.00 19.22 55.32 " in " ".join(battery_row.split())


def test_reserves_are_printed_and_exported_only_where_a_case_holds_them(cli, terminal, saved, tmp_path):
    """Cheap gives up $20 a MW to hold the 10 MW of room, since Dear may hold none."""
    units = [generator("Cheap", 10, 50), generator("Dear", 30, max_reserve_mw=0)]
    plain = market([30, 60] * 12, units)
    held = plain.replace(reserves={"up": {"mw": 10}})
    table = cli("run", saved(held), "--export", tmp_path / "out")[1].split("Reserve up")[1].splitlines()
    assert [line.split() for line in table[2:4]] == [
        ["1", "10.00", "0.00", "0.00", "10.00", "0.00"],
        ["2", "10.00", "20.00", "0.00", "10.00", "0.00"],
    ]
    assert pd.read_csv(tmp_path / "out/reserves.csv")["price"].tolist() == [0, 20] * 12
    assert "Reserve up: 10 MW, at 0 to 20 $/MW for an hour" in terminal(saved(held))
    assert "reserve up 10 MW" in repr(held)

    shown = cli("run", saved(plain), "--export", tmp_path / "out")[1] + terminal(saved(plain)) + repr(plain)
    assert "reserve" not in shown.lower()
    assert not (tmp_path / "out/reserves.csv").exists()
