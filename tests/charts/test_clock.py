import json
import re

import pytest

from charts.clock import Calendar, Clock
from charts.results import of_demand, of_run
from engine import example, run
from engine.files.demand.reader import read_demand


def dated(start, hours, zone="America/Los_Angeles", minutes=60):
    case = example("real-forecast")
    demand = {"mw": [100] * (hours * 60 // minutes)}
    return case.replace(start=start, time_zone=zone, demand=demand, interval_minutes=minutes)


def labelled(axis):
    return dict(zip(axis.ticks, json.loads(re.match(r"\[\[.*?\]\]", axis.labels)[0]), strict=True))


def test_the_hour_that_comes_twice_is_told_apart():
    clock = Clock.of(dated("2024-11-03T00:00", 25))
    assert clock.times(4) == tuple(f"{at} on 3 Nov" for at in ("00:00", "01:00 PDT", "01:00 PST", "02:00"))
    assert clock.stamps(3)[1:] == ["2024-11-03T01:00:00-07:00", "2024-11-03T01:00:00-08:00"]
    ticks = labelled(clock.axis(25))
    assert (ticks[0], ticks[4], ticks[25]) == (["00:00", "3 Nov 2024"], ["03:00"], ["00:00"])


def test_the_hour_that_is_skipped_is_not_shown():
    clock = Clock.of(dated("2025-03-09T00:00", 23))
    assert clock.times(3) == ("00:00 on 9 Mar", "01:00 on 9 Mar", "03:00 on 9 Mar")
    assert [lines[0] for lines in labelled(clock.axis(4)).values()] == [f"0{at}:00" for at in (0, 1, 3, 4, 5)]


@pytest.mark.parametrize("zone", [None, "Europe/Berlin", "America/Santiago", "Australia/Lord_Howe"])
@pytest.mark.parametrize(("hours", "minutes"), [(2, 5), (30, 15), (24 * 7, 60), (24 * 400, 60)])
def test_times_agree_with_the_engines_and_ticks_with_the_times(zone, hours, minutes):
    case = dated("2024-09-07T18:00", hours, zone, minutes)
    clock = Clock.of(case, first_minute=7)  # a start goes before a link's clock
    assert clock.stamps(case.intervals) == [moment.isoformat() for moment in case.times()]
    assert len(set(clock.times(case.intervals))) == case.intervals
    ticks = labelled(clock.axis(case.intervals))
    assert 2 <= len(ticks) <= 9
    for hour, lines in ticks.items():
        time = clock.time((hour - 18) * 60 / minutes)
        assert all(line.removesuffix(" 2024") in time for line in lines)


def test_a_part_of_a_clock_and_its_days_keep_their_dates():
    case = dated("2024-11-02T00:00", 73)
    days, clock = case.calendar_days(), Clock.of(case)
    assert Calendar.of_days(clock, days).names == ("Sat 2 Nov 2024", "Sun 3 Nov 2024", "Mon 4 Nov 2024")
    assert clock.during(days[2]).time(0) == "00:00 on 4 Nov"
    assert labelled(clock.during(days[2]).axis(24))[49] == ["00:00", "4 Nov 2024"]
    assert Clock(0, 60, 48).during(range(24, 48)).time(1) == "01:00 on day 2"


def test_a_demand_files_picture_keeps_its_times_through_a_clock_change(tmp_path):
    times = [f"2024-11-03T0{hour}:00:00-0{behind}:00" for hour, behind in ((0, 7), (1, 7), (1, 8), (2, 8))]
    (tmp_path / "load.csv").write_text("time,load\n" + "".join(f"{time},100\n" for time in times))
    assert of_demand(read_demand(tmp_path / "load.csv")).table()["time"].tolist() == times


def test_a_runs_picture_and_its_table_have_dates():
    chart = of_run(run(example("real-forecast")))
    assert chart.table()["time"].iloc[17] == "2024-09-05T17:00:00-07:00"
    assert "5 Sep 2024" in json.dumps(chart.spec)
