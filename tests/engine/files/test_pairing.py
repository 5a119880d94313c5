"""Availability meets demand by time. Each value is its own hour of the day, so a wrong pairing shows."""

import datetime as dt

import pytest

from engine import read_demand
from engine.errors import InputError
from engine.files.demand.availability import read_availability, with_availability
from engine.files.sheets.reading import ChoiceNeeded, for_page
from tests.engine.support import generator, market

from .samples import text

HOURS = list(range(24))


def series(header, start, count, minutes=60, form="%Y-%m-%d %H:%M", value=lambda time: time.hour):
    times = [dt.datetime.fromisoformat(start) + dt.timedelta(minutes=minutes * n) for n in range(count)]
    return text(f"Time,{header}", *(f"{time:{form}},{value(time)}" for time in times))


def pair(sun, load, when=None, **options):
    demand = read_demand(load)
    case = market(demand.mw, [generator("Sun", 0, 5000)]).replace(interval_minutes=demand.interval_minutes)
    found = read_availability(sun, case, "Sun", **options)
    return list(with_availability(case, found, demand if when is None else when).generators[0].available_mw)


def sun(*args, **options):
    return series("Sun (MW)", *args, **options)


def load(*args, **options):
    return series("Load (MW)", *args, **options)


DAY = load("2031-06-02", 24)


@pytest.mark.parametrize(
    ("file", "demand", "expected"),
    [
        (sun("2019-01-05 06:00", 24), DAY, HOURS),
        (sun("2031-06-02 06:00", 24, form="%H:%M"), DAY, HOURS),
        (sun("2031-06-02", 24), load("2031-06-02 18:00", 48), (HOURS[18:] + HOURS[:18]) * 2),
        (sun("2031-06-02", 24), load("2031-06-02", 288, 5), [n // 12 for n in range(288)]),
        (sun("2031-06-02 00:10", 24), load("2031-06-02", 288, 5), [n // 12 for n in range(288)]),
        (sun("2031-06-02", 96, 15, value=lambda time: time.minute), DAY, [22.5] * 24),
        (
            sun("2031-06-02", 24),
            load("2031-06-02", 16, 90),
            [n * 1.5 + [1 / 3, 1 / 6][n % 2] for n in range(16)],
        ),
        (
            text("Sun (MW)", *map(str, range(10, 34))),
            load("2031-06-02", 96, 30),
            [10 + n // 2 % 24 for n in range(96)],
        ),
        (sun("2031-05-30", 200, value=lambda time: time.day), DAY, [2] * 24),
        (sun("2019-05-30", 200, value=lambda time: time.day), DAY, [2] * 24),
        (sun("2019-01-01 06:00", 48), load("2031-06-02", 48), HOURS * 2),
        (
            sun("2031-06-02", 48, form="%Y-%m-%dT%H:%MZ"),
            load("2031-06-02", 24, form="%Y-%m-%dT%H:%M-07:00"),
            HOURS[7:] + HOURS[:7],
        ),
    ],
)
def test_each_interval_gets_the_value_of_its_time(file, demand, expected):
    assert pair(file, demand) == pytest.approx(expected)


def test_a_page_knows_only_the_time_of_day():
    assert pair(sun("2031-06-02", 24), DAY, when=120) == HOURS[2:] + HOURS[:2]


def test_a_change_of_clocks_shifts_nothing():
    short_day = load("2025-03-09", 24).replace(b"2025-03-09 02:00,2", b"").replace(b"\n\n", b"\n")
    assert pair(sun("2019-01-05", 24), short_day) == [0, 1, *HOURS[3:]]
    week = sun("2025-03-08", 96).replace(b"2025-03-09 02:00,2", b"").replace(b"\n\n", b"\n")
    assert pair(week, load("2025-03-10", 24)) == HOURS


@pytest.mark.parametrize(
    ("file", "demand"),
    [(sun("2031-06-03", 48), load("2031-06-02", 48)), (sun("2031-06-02 06:00", 12), load("2031-06-02", 12))],
)
def test_times_that_do_not_meet_are_named(file, demand):
    with pytest.raises(
        InputError, match=r"starts at 2031-06-0[23] 0[06]:00 and the demand at 2031-06-02 00:00"
    ):
        pair(file, demand)


@pytest.mark.parametrize("header", ["DNI", "Irradiance (W/m²)", "G(i)", "Wind (m/s)", "WS10m", "wind_speed"])
def test_weather_is_not_power(header):
    file = series(header, "2031-06-02", 24)
    for read in (lambda: pair(file, DAY), lambda: read_demand(file, column=header)):
        with pytest.raises(ChoiceNeeded, match="not power") as asked:
            read()
        assert "--" in str(asked.value)
        assert "--" not in for_page(str(asked.value)) + asked.value.problem
    assert pair(file, DAY, unit="MW") == HOURS


@pytest.mark.parametrize(("word", "is_hour"), [("Stunde {}", True), ("{}時", True), ("Zone {}", False)])
def test_headers_that_count_to_24_are_hours_unless_they_name_places(word, is_hour):
    mw = [60 + hour for hour in HOURS]
    days = (f"2031-06-0{day},{','.join(map(str, mw))}" for day in (2, 3))
    found = read_demand(text(f"Date,{','.join(word.format(n + 1) for n in HOURS)}", *days))
    assert list(found.mw) == (mw * 2 if is_hour else [sum(mw)] * 2)
