"""Dates, day-ahead forecasts and forecasts with times of issue, from files to a case."""

import json

import numpy as np
import pandas as pd
import pytest

import engine as lab
from engine.case.adjust import with_window
from engine.cli import main
from engine.files.demand.availability import read_availability, with_availability

PACIFIC = "America/Los_Angeles"
CASE = lab.Case(format=1, window=3, demand={"mw": [1]}, generators=[{"name": "G", "cost": 1, "max_mw": 1000}])


def csv(**columns):
    frame = pd.DataFrame({name.replace("_", " "): list(values) for name, values in columns.items()})
    return frame.to_csv(index=False).encode()


def hours(start, count, zone=PACIFIC, minutes=60):
    return pd.date_range(start, periods=count, freq=f"{minutes}min", tz=zone)


def demand_at(times):
    return lab.read_demand(csv(Time=times, Load=100 + np.arange(len(times))))


def issued_table(rows, minutes=60):
    issued, start, mw = zip(*rows, strict=True)
    end = [moment + pd.Timedelta(minutes=minutes) for moment in start]
    return csv(Interval_Start=start, Interval_End=end, Publish_Time=issued, Load_Forecast=mw)


OUTLOOK = """Net Demand 09/25/2024 ,00:00,01:00,02:00,03:00
Hour-ahead forecast,31,32,33,34
Demand,30,32,34,36
Day-ahead net forecast,11,12,30,21
Net demand,10,13,26,20
"""


@pytest.fixture
def case_from(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "case.json").write_text(lab.case_json(CASE))

    def command(flags, **files):
        for name, content in files.items():
            (tmp_path / name).write_bytes(content)
        code = main(["case", "case.json", *flags.split()])
        printed = capsys.readouterr()
        return printed.err if code else json.loads(printed.out)

    return command


@pytest.mark.parametrize(("start", "lengths"), [("2025-03-08", [24, 23, 24]), ("2025-11-01", [24, 25, 24])])
def test_a_file_dates_the_case_through_a_clock_change(start, lengths):
    times = hours(start, sum(lengths))
    unmarked = demand_at(times.tz_localize(None))
    for demand, zone in [
        (demand_at(times), None),
        (unmarked, PACIFIC),
        (demand_at(times.tz_convert("UTC")), PACIFIC),
    ]:
        case = lab.with_series(CASE, demand, time_zone=zone)
        assert list(map(str, case.times())) == list(map(str, times))
        assert list(map(len, case.calendar_days())) == lengths
    assert lab.with_series(CASE, unmarked).start is None
    with pytest.raises(lab.InputError, match="clock is not that of Europe/Berlin"):
        lab.with_series(CASE, unmarked, time_zone="Europe/Berlin")


def test_one_file_gives_the_net_demand_its_forecast_and_one_factor(case_from):
    case = case_from("--demand a --day-ahead a --scale --resample 120", a=OUTLOOK.encode())
    assert (case["start"], case.get("time_zone")) == ("2024-09-25T00:00:00", None)
    assert case["demand"]["mw"] == pytest.approx([325, 650])
    assert case["demand"]["day_ahead_mw"] == pytest.approx([325, 650 * 25.5 / 23])
    assert case_from("--demand a")["demand"]["mw"] == [30, 32, 34, 36]
    assert "no series is named as a day-ahead forecast of 'Demand'" in case_from(
        "--demand a --column Demand --day-ahead a"
    )
    assert "is the demand itself" in case_from("--demand a --day-ahead a --day-ahead-column Demand")


def test_another_file_is_paired_by_time_and_no_other_day_stands_in():
    demand = demand_at(hours("2025-11-02 00:30", 6, minutes=30))

    def paired(times, demand=demand):
        ahead = lab.read_day_ahead(csv(Time=times, Forecast=range(len(times))), demand)
        return lab.with_series(CASE, demand, day_ahead=ahead).demand.day_ahead_mw

    times = hours("2025-11-01", 49)
    for written in (times, times.tz_convert("UTC"), times.tz_localize(None)):
        assert paired(written) == (24, 25, 25, 26, 26, 27)
    for other in (hours("2025-11-03", 24), hours("2024-11-01", 72), times[:26]):
        with pytest.raises(lab.InputError, match=r"It starts at .* and the demand at 2025-11-02 00:30"):
            paired(other)
    with pytest.raises(lab.InputError, match="a gap, with no value for the interval from 2025-11-01 05:00"):
        paired(times.delete(5))
    with pytest.raises(lab.InputError, match="set --time-zone"):
        paired(times.tz_convert("UTC"), demand_at(hours("2025-11-01 09:00", 4, None)))


def test_availability_is_paired_with_the_start_of_the_case():
    case = lab.with_series(CASE, demand_at(hours("2025-06-02 03:00", 3)))
    wind = read_availability(csv(Time=hours("2025-06-01", 72, "UTC"), G=range(72)), case)
    assert with_availability(case, wind).generators[0].available_mw == (34, 35, 36)


@pytest.mark.parametrize("seed", range(24))
def test_no_window_sees_a_forecast_issued_after_it(seed):
    random = np.random.default_rng(seed)
    minutes, step = map(int, random.choice([5, 15, 60], 2))
    first = pd.Timestamp(["2025-03-09", "2025-11-02", "2025-06-01"][seed % 3], tz=PACIFIC)
    times, slots = hours(first, 240 // minutes, minutes=minutes), hours(first, 240 // step, minutes=step)
    issues = [first + pd.Timedelta(seconds=150 * int(n)) for n in {-300, *random.integers(-9, 96, 12), 24}]
    size = 10.0 ** random.integers(-2, 5)
    rows = [
        (issue, slot, size * random.uniform(1, 2))
        for issue in issues
        for slot in slots
        if issue == min(issues) or random.random() < 0.7
    ]
    random.shuffle(rows)
    zone = random.choice([PACIFIC, "UTC"])
    table = issued_table([(i.tz_convert(zone), s.tz_convert(zone), mw) for i, s, mw in rows], step)
    demand, window = demand_at(times), int(random.integers(2, 6))
    case = lab.with_series(CASE.replace(window=window), demand, forecasts=lab.read_forecasts(table))
    by_slot = {slot.value: [(i.value, mw) for i, s, mw in rows if s.value == slot.value] for slot in slots}

    def latest(now, minute):
        return max(row for row in by_slot[slots[minute // step].value] if row[0] <= now.value)[1]

    for start, row in enumerate(case.demand.forecasts_mw):
        ahead = range(start + 1, min(start + window, len(times)))
        known = [
            np.mean([latest(times[start], t * minutes + m) for m in range(0, minutes, 5)]) for t in ahead
        ]
        assert row == pytest.approx([demand.mw[start], *known], rel=1e-12)


def test_an_unmarked_issue_in_the_repeated_hour_counts_as_the_later():
    times = hours("2025-11-02", 5).tz_localize(None)  # 00:00, 01:00, 01:00, 02:00, 03:00
    early, late = pd.Timestamp("2025-11-01 09:00"), pd.Timestamp("2025-11-02 01:00")
    table = csv(
        Time=[*times[:2], f"{times[2]} DST", *times[3:], *times[3:]],
        Issued=[early] * 5 + [late] * 2,
        Forecast=[1, 2, 3, 4, 5, 40, 50],
    )
    case = lab.with_series(CASE, demand_at(times), forecasts=lab.read_forecasts(table), time_zone=PACIFIC)
    assert case.demand.forecasts_mw[:3] == ((100, 2, 3), (101, 3, 4), (102, 40, 50))


def test_the_realised_future_never_fills_a_wider_window(case_from):
    times = hours("2025-06-01", 5)
    rows = [
        (now, later, 10 * t + k) for t, now in enumerate(times) for k, later in enumerate(times[t : t + 4])
    ]
    files = {"a": csv(Time=times, Load=range(100, 105)), "b": issued_table(rows)}
    case = case_from("--demand a --forecasts b --window 4", **files)
    assert case["demand"]["forecasts_mw"][:2] == [[100, 1, 2, 3], [101, 11, 12, 13]]
    assert with_window(lab.load_case(case), 5).demand.forecasts_mw[0] == (100, 1, 2, 3, 3)
    error = case_from("--demand a --forecasts b --window 5")
    assert "none for the interval from 2025-06-01 04:00 was issued by 2025-06-01 00:00" in error
    scaled = case_from("--demand a --forecasts b --scale")["demand"]["forecasts_mw"][0]
    assert scaled == pytest.approx([625, 6.25, 12.5])


def test_a_table_of_several_areas_gives_the_total_and_names_its_faults():
    times = hours("2025-06-01", 4)
    rows = [(times[0] - pd.Timedelta(hours=age), time, 50 - age) for age in (1, 2) for time in times]
    frame = pd.DataFrame(rows, columns=["Publish Time", "Interval Start", "Load Forecast"])
    areas = pd.concat([frame.assign(**{"TAC Area Name": name}) for name in ("PGE-TAC", "CA ISO-TAC")])
    assert lab.read_forecasts(areas.to_csv().encode()).name == "CA ISO-TAC"
    assert len(lab.read_forecasts(issued_table(rows + rows[:1])).rows) == 8
    for issue, start in [("Forecast Time", "Time"), ("Issue Time", "Forecast Time")]:
        renamed = frame.set_axis([issue, start, "MW"], axis=1).to_csv(index=False).encode()
        assert lab.read_forecasts(renamed).rows["issued"].nunique() == 2
    for content, message in [
        (issued_table([*rows, (*rows[0][:2], 7)]), "line 10: the interval from 2025-06-01 00:00 has another"),
        (issued_table([*rows, (times[0], times[1] + pd.Timedelta(minutes=7), 7)]), "line 10: .* overlaps"),
        (issued_table([(issue.date(), *rest) for issue, *rest in rows]), "both the date and the time"),
        (issued_table([(issue.tz_localize(None), *rest) for issue, *rest in rows]), "or in neither"),
        (csv(Time=times, Forecast=range(4)), "no column holds the times of issue"),
    ]:
        with pytest.raises(lab.InputError, match=message):
            lab.read_forecasts(content)
