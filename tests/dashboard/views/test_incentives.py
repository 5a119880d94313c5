import pytest

from engine import example
from tests.dashboard.app import charts, metrics, open_page, words, wrong_forecast
from tests.engine.studies.markets import market_of_any_kind
from tests.engine.support import seeds

VIEWS = {"panels": 6, "game&maker=1": 2, "smarter": 6, "schemes": 1, "fan": 1}  # and their charts


def view(name, case):
    app = open_page("Incentives", f"days=2&incentives_view={name}", case)
    assert (words(app.error), "ignored" in words(app.warning)) == ("", False)
    return app


@pytest.mark.parametrize("name", VIEWS)
def test_every_view_draws_its_charts(name):
    assert len(charts(view(name, example("two-batteries").replace(horizon=6)))) == VIEWS[name]


@pytest.mark.search
@pytest.mark.parametrize("seed", seeds(4, 40))
def test_no_view_is_a_dead_end_on_an_awkward_market(seed):
    for name in VIEWS:
        assert charts(view(name, market_of_any_kind(seed)))


@pytest.mark.parametrize("name", ["panels&rivals=pmp", "game&rivals=mlmp,hindsight", "schemes"])
def test_schemes_that_scenarios_refuse_are_left_out_with_the_reason(name):
    app = view(name, wrong_forecast().replace(scenarios=3))
    assert charts(app)
    assert "defined for one forecast" in words(app.caption)


def test_a_smarter_operator_is_judged_by_what_it_leaves():
    # With a window of 1 the battery sells 10 MWh at 25, an hour before the price is 40.
    said = words(view("smarter", wrong_forecast().replace(window=1, demand={"mw": [120, 180]})).markdown)
    assert "yes. With a longer window, the LOC of Battery under R-LMP falls from $150.00 to $0 a day" in said
    assert "production cost falls by $150.00" in said
    # No look-ahead helps against a forecast that is simply wrong.
    assert "**No. None of these" in words(view("smarter", wrong_forecast()).markdown)


def test_a_false_bid_pays_only_under_the_uniform_price():
    app = open_page("Incentives", "incentives_view=game&false_bid=-1&days=2", wrong_forecast())
    assert metrics(app) == {"Your gain under R-LMP": "+10", "Your gain under TLMP": "0"}


def test_a_finding_that_fails_on_the_case_is_marked():
    # Here the profitable lie is a lower offer, the reverse of the paper's.
    text = words(open_page("Incentives", "days=2", wrong_forecast()).markdown)
    assert "Does not hold] Under R-LMP, a higher discharge offer pays" in text
    assert "Holds] Under R-LMP the battery has LOC" in text


@pytest.mark.parametrize("axis", ["efficiency", "forecast_error", "window", "battery_power"])
def test_the_study_runs_across_each_parameter(axis):
    assert len(charts(open_page("Incentives", f"days=2&x={axis}&rivals=mlmp", wrong_forecast()))) == 6


def test_the_best_lie_is_told_for_both_roles_and_widens_to_your_own():
    # Only in the first hour is Mid marginal, on 20 MW. Up to $40 it keeps them.
    app = open_page("Incentives", "incentives_view=game&days=1&bidder=2&side=charge", wrong_forecast())
    taker, maker = (one.value for one in app.markdown if one.value.startswith("**As a"))
    assert taker.endswith("TLMP: no shift tried pays on average")
    assert r"R-LMP: **+\$200.00 a day** at +\$10.00, the furthest tried" in maker
    said = words(app.number_input("false_bid").set_value(12.0).run().markdown)
    assert "tried 9 shifts, from −$10.00 to +$12.00" in said
    assert metrics(app.toggle("maker").set_value(True).run())["Your gain under R-LMP"] == "+240"


def test_another_pages_unit_does_not_change_who_lies():
    app = open_page("Incentives", "incentives_view=game&false_bid=-1&days=1&unit=1", wrong_forecast())
    assert metrics(app)["Your gain under R-LMP"] == "+10"


def test_the_finding_about_false_bids_under_tlmp_carries_its_condition():
    app = open_page("Incentives", "days=2", wrong_forecast())
    assert "Holds] Under TLMP, with prices held fixed, none of its four" in words(app.markdown)
