import re

import pytest

from charts.clock import Clock
from dashboard.views.common.explain import Explanation
from dashboard.words import text
from engine import example, run
from tests.dashboard.app import HOSTILE_NAME, as_typed, wrong_forecast
from tests.engine.studies.markets import MARKETS
from tests.engine.support import battery, generator, market, seeds


def explained(case, interval, unit, one_shot=False):
    day = run(case, one_shot=one_shot)
    return as_typed(" ".join(Explanation(day, Clock(0, 60, case.intervals), interval).paragraphs(unit)))


def test_a_ramping_price_is_explained_with_the_published_figures():
    said = explained(example("ramp-rolling"), 0, 1)
    assert "G1 runs at 370 MW, between its limits, and bids $25.00." in said
    assert "Their difference is $5.00, so its TLMP is **$30.00/MWh**" in said
    assert "**In the merit order** its offer stands $5.00 lower" in said


def test_a_price_that_comes_from_a_ramp_names_the_ramp():
    said = explained(example("ramp-one-shot"), 1, 1, one_shot=True)
    assert "$35.00/MWh. No unit is free to move" in said
    assert "At full output: G1. Ramping up at the limit: G2." in said


def test_a_unit_that_cannot_ramp_down_sets_a_price_above_its_bid():
    case = example("ramp-one-shot").replace(window=2, demand={"mw": [590, 420]})
    said = explained(case, 0, 0)
    assert "G2 runs at 90 MW, between its limits, and bids $30.00. One more MW now forces" in said
    assert "which costs $5" in said


def test_a_stored_mwh_is_explained_with_the_published_figures():
    said = explained(example("storage-shortage"), 1, 1, one_shot=True)
    assert "That is the cap: 0.1 MW of demand is not met" in said
    assert "$2.00, because the plan runs the battery down to its minimum by 02:00" in said
    assert "$17.70 − $2.00 / 1 = **$15.70/MWh**" in said


def test_energy_with_no_use_is_worth_nothing():
    assert "$0, because the plan has no use for more" in explained(wrong_forecast(), 1, 3)


@pytest.mark.parametrize(
    ("value", "shown"),
    [
        (1234.5678, "$1,234.57"),
        (-9.9, "−$9.90"),
        (35.0, "$35.00"),
        (0.02657, "$0.03"),
        (0.004, "≈$0"),
        (-1e-12, "$0"),
    ],
)
def test_money(value, shown):
    assert as_typed(text.money(value)) == shown


def test_clock_times_follow_the_first_minute_and_the_day():
    clock = Clock(23 * 60 + 30, 15, 8)
    assert [clock.time(0), clock.time(3)] == ["23:30", "00:15 on day 2"]


def test_an_end_value_is_named_as_the_worth_of_stored_energy():
    # Demand is met at 10, so the battery waits, and keeps nine tenths of a MWh for one more hour.
    stored = battery(discharge_cost=30, charge_value=0, end_value=8, self_discharge_per_h=0.1)
    said = explained(market([50, 50], [generator("G", 10)], [stored], window=2), 0, 1)
    assert "$7.20, because the operator counts $8.00 for each MWh left at the end of the window, less" in said


def test_standing_loss_does_not_pass_for_an_empty_battery():
    # A MWh earns 40 − 10 in the third hour, after two hours that each lose half of it.
    stored = battery(mw=20, max_charge_mw=0, self_discharge_per_h=0.5)
    said = explained(market([50] * 3, [generator("G", [5, 5, 40])], [stored], window=3), 0, 1)
    assert "$7.50, because the plan runs the battery empty by 03:00" in said


def test_a_unit_at_what_is_available_is_not_marginal():
    fleet = [generator("Sun", 0, available_mw=[35, 80]), generator("Gas", 40)]
    said = explained(market([50, 50], fleet), 0, 0)
    assert "Gas runs at 15 MW" in said
    assert "Giving all that is available: Sun." in said
    assert "$0/MWh. Sun runs at 50 MW, between its limits" in explained(market([50, 50], fleet), 1, 0)


def behind_a_line(demand, limit_mw):
    buses = [{"name": "Hill"}, {"name": HOSTILE_NAME, "demand_share": 1}]
    line = {"name": "L", "from_bus": "Hill", "to_bus": HOSTILE_NAME, "reactance": 1, "limit_mw": limit_mw}
    fleet = [generator("Far", 10, bus="Hill"), generator("Near", 40, bus=HOSTILE_NAME)]
    return market([demand], fleet, network={"buses": buses, "lines": [line]})


def test_a_full_line_is_named_as_the_cause_of_congestion():
    said = explained(behind_a_line(80, 30), 0, 0)
    assert "At bus Hill, Far runs at 30 MW, between its limits, and bids $10.00." in said
    assert "Line L is full, so power at bus Hill is worth $10.00/MWh: $30.00 below the energy price" in said
    assert "its offer stands $30.00 higher" in said
    assert "so every bus has one price" in explained(behind_a_line(80, 90), 0, 0)
    assert "congestion" not in explained(wrong_forecast(), 0, 0)


def test_shortage_on_a_network_names_its_bus_as_plain_text():
    case = behind_a_line(150, 30)
    said = Explanation(run(case), Clock(0, 60, 1), 0).who_is_marginal()
    assert f"At bus {text.plain(HOSTILE_NAME)} the price is the cap: 20 MW of demand is not met" in said


@pytest.mark.search
@pytest.mark.parametrize("kind", MARKETS)
@pytest.mark.parametrize("seed", seeds(2, 100))
def test_the_words_give_each_units_tlmp_on_random_markets(kind, seed):
    day = run(MARKETS[kind](seed), one_shot=seed % 3 == 1)
    for row in day.price_frame().itertuples():
        words = Explanation(day, Clock(0, 60, day.case.intervals), row.interval - 1)
        said = as_typed(" ".join(words.paragraphs(day.case.unit_names.index(row.unit))))
        if stated := re.search(r"\*\*≈?(−?)\$([\d,.]+)/MWh\*\*", said):
            assert float("-" * len(stated[1]) + stated[2].replace(",", "")) == pytest.approx(
                row.tlmp, abs=0.0051
            )
        else:
            assert row.tlmp == pytest.approx(row.lmp, abs=1e-5)
