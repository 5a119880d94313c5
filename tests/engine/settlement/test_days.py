"""Real forecasts, calendar days, daily books and the day-ahead schedule."""

import random
from datetime import datetime
from operator import itemgetter

import numpy as np
import pandas as pd
import pytest

from engine import InputError, Simulation, causes, example, run, study
from engine.case.adjust import with_demand, with_window
from engine.clearing.step import State
from engine.pricing import Prices
from engine.settlement.daily import fleet_during
from engine.settlement.with_reserves import loc_of
from engine.studies.memory import check_job
from engine.system.fleet import Fleet

from ..random_cases import market_with_additions, market_with_reserves, random_network
from ..support import battery, cent, generator, market, searched

UPLIFTS = ["make_whole", "day_ahead_uplift", "loc"]


def test_the_real_forecast_gives_the_three_uplifts():
    books = run("real-forecast").books_frame().set_index(["scheme", "unit"])[UPLIFTS]
    expected = {"Battery": [0, 19.22, 55.32], "Mid": [0, 17.46, 83.16], "Peaker": [19.02, 0, 0]}
    for unit, figures in expected.items():
        assert books.loc["lmp", unit].tolist() == pytest.approx(figures, abs=0.005)
        assert books.loc["tlmp", unit].tolist() == pytest.approx(
            [19.02 * (unit == "Peaker"), 0, 0], abs=0.005
        )


def test_a_window_carries_todays_miss_forward_and_never_sees_the_future():
    demand = {"mw": [50, 61, 72, 83], "day_ahead_mw": [40, 45, 70, 60]}
    case = market(demand, [generator("G", 10)], window=3)
    assert run(case).to_dict()["forecasts_mw"] == [[50, 55, 80], [61, 86, 76], [72, 62], [83]]
    given = case.replace(window=2, demand=demand | {"forecasts_mw": [[50, 1], [61, 2], [72, 3], [83]]})
    assert run(given).to_dict()["forecasts_mw"][0] == [50, 1]
    assert with_window(given, 3).demand.forecasts_mw[:2] == ((50, 1, 80), (61, 2, 76))


def test_two_settlements_by_hand():
    """Day-ahead, Cheap is to sell 40 at 10. It sells 60 when Dear sets 30."""
    case = market({"mw": [90], "day_ahead_mw": [40]}, [generator("Cheap", 10, 60), generator("Dear", 30)])
    day = run(case).to_dict()
    assert (day["day_ahead"]["lmp"], day["day_ahead"]["generators"]["Cheap"]) == ([10], {"mw": [40]})
    units = day["schemes"]["lmp"]["units"]
    assert [units[name]["two_settlement_revenue"] for name in units] == [40 * 10 + 20 * 30, 30 * 30]


def test_causes_sets_a_real_forecast_against_a_perfect_one():
    case = example("real-forecast")
    perfect = run(case.replace(demand={"mw": case.demand.mw})).books["lmp"].loc[0]
    found = causes(case, 1).loc_frame()
    assert found["short_window"].tolist() == pytest.approx(perfect)
    assert found["total"].iloc[-1] == pytest.approx(55.32, abs=0.005)


def test_daily_books_pay_a_loss_that_the_horizon_hides():
    """Must runs 10 MW at a cost of 20. It is paid 5 on the first day and 50 on the second."""
    units = [generator("Must", 20, 10, min_mw=10), generator("Cheap", 5, 50), generator("Dear", 50)]
    day = run(market([30, 30, 90, 90], units, interval_minutes=720), daily=True).to_dict()
    assert day["schemes"]["lmp"]["units"]["Must"]["make_whole"] == 0
    assert [one["schemes"]["lmp"]["units"]["Must"]["make_whole"] for one in day["daily"]] == [24 * 10 * 15, 0]
    assert [(one["first_interval"], one["intervals"]) for one in day["daily"]] == [(1, 2), (3, 2)]


def over_days(seed):
    """A random market stretched over some days, with a poor day-ahead forecast."""
    kinds = market_with_additions, random_network, market_with_reserves
    case, draw = kinds[seed % 3](seed), random.Random(seed)
    ahead = [mw * draw.uniform(0.6, 1.4) for mw in case.demand.mw]
    to_midnight = pd.Timedelta(minutes=case.interval_minutes * draw.randint(1, max(1, case.intervals - 1)))
    start = (pd.Timestamp("2024-06-02") - to_midnight).isoformat()
    return case.replace(start=start, demand=case.demand.replace(day_ahead_mw=ahead))


@searched(24)
def test_tlmp_leaves_no_daily_regret_and_the_schedule_is_one_of_a_units_choices(seed):
    case = over_days(seed)
    day, zero = run(case, daily=True), 1e-3 * cent(case)
    assert day.books["tlmp"].day_ahead_uplift.max() <= zero
    for one in day.daily:
        assert one.books["tlmp"].loc.max() <= zero
        assert (one.books["lmp"].day_ahead_uplift <= one.books["lmp"].loc + zero).all()
    for figure in ("revenue", "cost", "day_ahead_uplift", "two_settlement_revenue", "demand_payment"):
        total = sum(getattr(one.books["lmp"], figure) for one in day.daily)
        np.testing.assert_allclose(total, getattr(day.books["lmp"], figure), rtol=1e-9, atol=zero)


@searched(12)
def test_days_settled_side_by_side_have_the_loc_of_each_alone(seed):
    case = over_days(seed)
    case = case.replace(
        start=None,
        interval_minutes=720,
        storage=[unit.replace(self_discharge_per_h=0) for unit in case.storage],
    )
    whole = run(case, daily=True)
    fleet, plan = whole.dispatch.fleet, whole.dispatch.binding
    for day in whole.daily:
        span = day.intervals
        alone = fleet_during(fleet, span, State.before(span.start, fleet, 1, plan))
        its = plan.mapped(itemgetter(np.s_[:, span]))
        loc = loc_of(alone, its, Prices.of_plan(its))
        np.testing.assert_allclose(day.books["lmp"].loc, loc, rtol=1e-9, atol=1e-3 * cent(case))


def test_a_schedule_too_large_for_memory_is_refused_before_any_work(monkeypatch):
    monkeypatch.setenv("TLMP_MEMORY_GB", "0.005")
    case = market([50] * 1440, [generator("G", 10)], [battery()], interval_minutes=1)
    check_job(Fleet(case))
    with pytest.raises(InputError, match=r"1,440 intervals: .* day-ahead forecast"):
        run(case.replace(demand=case.demand.replace(day_ahead_mw=case.demand.mw)))


def test_those_markets_have_days_and_uplift():
    days = [run(over_days(seed), daily=True) for seed in range(12)]
    assert sum(len(day.daily) > 1 for day in days) > 6
    assert sum(day.books["lmp"].day_ahead_uplift.max() > cent(day.case) for day in days) > 2


def two_days():
    case = example("real-forecast")
    twice = {name: [*getattr(case.demand, name)] * 2 for name in ("mw", "day_ahead_mw")}
    return case.replace(demand=twice)


def test_a_later_day_is_the_case_that_starts_from_its_state():
    case = two_days()
    whole = run(case, daily=True, schemes="lmp,mlmp")
    plan, second = whole.dispatch.binding, example("real-forecast")
    for unit, mw in zip(case.generators, plan.power[0, 23], strict=False):
        second = second.replace_unit(unit.name, initial_mw=mw)
    alone = run(second.replace_unit("Battery", initial_mwh=plan.soc[0, 23, 0])).books["lmp"]
    for figure, values in vars(alone).items():
        np.testing.assert_allclose(getattr(whole.daily[1].books["lmp"], figure), values, atol=1e-8)
    np.testing.assert_allclose(
        sum(one.books["mlmp"].revenue for one in whole.daily), whole.books["mlmp"].revenue
    )


def test_studies_and_stepped_days_have_the_same_figures():
    case, sim = two_days(), Simulation(two_days())
    while not sim.done:
        sim.step()
    expected = run(case).books_frame()["day_ahead_uplift"]
    for found in (study(case, 9), sim.result()):
        np.testing.assert_allclose(found.books_frame()["day_ahead_uplift"], expected, atol=1e-8)


def hours(count, **when):
    return market([50] * count, [generator("G", 10)], [battery()], **when)


@pytest.mark.parametrize(
    ("start", "lengths", "at_26", "at_27"),
    [
        ("2024-03-09T00:00", [24, 23, 13], "2024-03-10T01:00:00-08:00", "2024-03-10T03:00:00-07:00"),
        ("2024-11-02T07:00Z", [24, 25, 11], "2024-11-03T01:00:00-07:00", "2024-11-03T01:00:00-08:00"),
    ],
)
def test_days_and_times_follow_both_clock_changes(start, lengths, at_26, at_27):
    day = run(hours(60, start=start, time_zone="America/Los_Angeles"), daily=True)
    assert [one["intervals"] for one in day.to_dict()["daily"]] == lengths
    assert day.to_dict()["times"][25:27] == [at_26, at_27]
    assert day.dispatch_frame()["time"].iloc[60 + 26].isoformat() == at_27


@pytest.mark.parametrize(
    ("start", "first"),
    [
        ("2024-01-05T22:00+05:30", "2024-01-05T22:00:00+05:30"),
        (datetime(2024, 1, 5, 22), "2024-01-05T22:00:00"),
    ],
)
def test_without_a_zone_the_offset_is_the_starts_or_unknown(start, first):
    day = run(hours(5, start=start), daily=True).to_dict()
    assert (day["times"][0], [one["intervals"] for one in day["daily"]]) == (first, [2, 3])


def test_a_case_with_no_start_and_no_forecast_shows_none_of_this():
    day = run(hours(30))
    assert not {"times", "daily", "day_ahead"} & day.to_dict().keys()
    assert not {"time", "day_ahead_uplift"} & {column for frame in day.frames().values() for column in frame}
    other = with_demand(example("real-forecast"), [1, 2], 60)
    assert (other.start, other.demand.day_ahead_mw) == (None, None)


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"start": "5/9/2024"}, "start: .* not in ISO 8601"),
        ({"start": "0001-01-01"}, "start: the year"),
        ({"start": "2200-12-31T23:30"}, "start: the horizon would end"),
        ({"start": "2024-03-10T02:30", "time_zone": "America/Los_Angeles"}, "start: the clocks .* skipped"),
        ({"time_zone": "berlin"}, "time_zone: .*'Europe/Berlin'"),
        ({"time_zone": "localtime"}, "time_zone: .* not an IANA name"),
        ({"time_zone": "europe/berlin"}, "time_zone: .*'Europe/Berlin'"),
        ({"time_zone": "../zone"}, "time_zone: .* not an IANA name"),
        ({"demand": {"mw": [1, 2], "day_ahead_mw": [1]}}, "day_ahead_mw: has 1 values"),
    ],
)
def test_bad_times_and_forecasts_are_named(fields, message):
    with pytest.raises(InputError, match=message):
        hours(2).replace(**fields)
