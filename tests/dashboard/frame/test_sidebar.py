from random import Random

import pytest

from dashboard.frame.page import PAGES
from engine import EXAMPLES, example, run
from engine.case.adjust import scaled_to_fleet, with_demand
from engine.case.case_file import caiso_days
from tests.dashboard.app import checked, drawn, full_line, metrics, open_page, words, wrong_forecast


def test_a_slider_changes_the_figures_and_the_address_until_reset():
    app = open_page("Overview", case=wrong_forecast())
    checked(app.slider("initial_soc").set_value(4.0).run())
    assert metrics(app)["LOC under R-LMP"] == "202"  # 4 x (25 − 12) unsold, and 6 x 25 bought for nothing
    assert app.query_params["initial_soc"] in ("4", ["4"])
    checked(app.sidebar.button[0].click().run())
    assert (metrics(app)["LOC under R-LMP"], app.slider("initial_soc").value) == ("130", 10)
    assert "initial_soc" not in app.query_params


def test_every_setting_reaches_the_engine():
    query = "max_soc=30&initial_soc=7&charge_eff=90&discharge_eff=80&forecast_error=2&power=9&offer=11&bid=4"
    case = example("paper-study")
    battery = case.storage[0].replace(
        max_mwh=30, initial_mwh=7, charge_efficiency=0.9, discharge_efficiency=0.8
    )
    battery = battery.replace(max_discharge_mw=9, max_charge_mw=9, discharge_cost=11, charge_value=4)
    case = case.replace(
        window=6, storage=[battery], demand=case.demand.replace(forecast_error=0.02, noise=0.1)
    )
    shown = metrics(open_page("Overview", f"{query}&window=6&noise=10&day=3"))
    assert float(shown["LOC under R-LMP"]) == pytest.approx(run(case, 3).books["lmp"].loc[0, -1], abs=0.005)


def test_the_sidebar_is_kept_across_pages():
    app = open_page("Overview")
    app.slider("max_soc").set_value(8.0).run()
    assert checked(app.switch_page(PAGES["Pricing"]).run()).slider("max_soc").value == 8


def test_each_battery_keeps_its_own_settings():
    app = open_page("Your data", "example=two-batteries&max_soc=30&max_soc.2=90&battery=2")
    assert app.dataframe[1].value["max_mwh"].tolist() == [30, 90]


def test_another_case_starts_from_its_own_values():
    app = open_page("Overview", "max_soc=8")
    checked(app.selectbox("example").set_value("storage-shortage").run())
    assert app.slider("max_soc").value == 50


@pytest.mark.parametrize("name", EXAMPLES)
def test_no_position_of_the_sliders_ends_in_an_error(name):
    random, app = Random(name), open_page("Pricing", f"example={name}")
    for _ in range(8):
        app.session_state["More settings"] = True
        app.run()
        assert "scenarios" in [slider.key for slider in app.sidebar.slider]
        if len(app.selectbox("demand").options) > 1:
            app.selectbox("demand").set_value(random.choice(["case", *caiso_days()]))
        for slider in app.sidebar.slider:
            slider.set_value(type(slider.value)(random.choice([slider.min, slider.max, slider.value])))
        assert words(checked(app.run()).error) == ""
        assert len(app.metric) == 3 + bool(example(name).network)  # the congestion part


def test_a_start_outside_the_limits_stays_until_an_soc_slider_moves():
    case = wrong_forecast().replace_unit("Battery", max_mwh=4, initial_mwh=20)
    for query, start in (("", 20), ("offer=11&charge_eff=90", 20), ("max_soc=5", 5)):
        assert drawn(open_page("Dispatch", query, case), last=True)["Battery"][0] == start


def test_a_phones_slider_moves_the_market_and_is_reset():
    app = open_page("Overview", case=wrong_forecast())
    checked(app.slider("max_soc again").set_value(4.0).run())
    assert metrics(app)["LOC under R-LMP"] == "52"
    assert checked(app.run()).slider("max_soc").value == 4
    checked(app.sidebar.button[0].click().run())
    assert (app.slider("max_soc").value, app.slider("max_soc again").value) == (10, 10)


def test_an_end_value_above_the_price_holds_the_battery_back():
    case = wrong_forecast().replace(window=1, demand={"mw": [120]})  # it would sell at 25 for a cost of 12
    assert metrics(open_page("Overview", "end_value=12", case))["LOC under R-LMP"] == "0"
    assert metrics(open_page("Overview", "end_value=14", case))["LOC under R-LMP"] == "130"


def test_a_lines_limit_from_the_link_changes_the_market_on_other_pages():
    app = open_page("Dispatch", "line_limit=1:60", full_line())
    assert metrics(app)["Dispatch cost"] == "1,300"  # West makes 25 + 60 MW at 10, and East 15 at 30
    assert app.metric[0].delta == "−\\$200.00"
    assert "Line Tie is limited to 60 MW" in words(app.caption)


@pytest.mark.parametrize("name", ["solar-day", "wind-behind-a-line"])
def test_a_case_with_weather_is_not_offered_net_demand_and_a_link_that_has_it_warns(name):
    app = open_page("Overview", f"example={name}")
    assert app.selectbox("demand").options == ["The case's own"]
    assert "twice" not in words(app.warning)
    app = open_page("Dispatch", f"example={name}&demand=2025-01-15")
    assert "Wind and solar count twice" in words(app.warning)
    case = example(name)
    mixed = run(with_demand(case, scaled_to_fleet(case, caiso_days()["2025-01-15"]), 60))
    cost = float(metrics(app)["Dispatch cost"].replace(",", ""))
    assert cost == pytest.approx(mixed.books["lmp"].cost[0].sum(), abs=0.005)
    assert "twice" not in words(checked(app.selectbox("demand").set_value("case").run()).warning)


@pytest.mark.parametrize(
    ("query", "said"),
    [
        ("window=4", "filled with the demand that comes true"),
        ("forecast_error=5", "forecasts are dropped"),
        ("demand=2025-01-15", "forecasts are dropped"),
        ("window=1", None),
        ("window=4&one_shot=1", None),
    ],
)
def test_a_setting_that_changes_given_forecasts_says_so(query, said):
    warned = words(open_page("Overview", f"example=ramp-rolling&{query}").warning)
    assert said in warned if said else "forecasts" not in warned


def test_the_error_slider_shows_no_number_for_given_forecasts():
    app = open_page("Overview", "forecast_error=2.55", wrong_forecast())
    for key in ("forecast_error", "forecast_error again"):
        assert (app.select_slider(key).options[0], app.select_slider(key).value) == ("as given", 2.55)
    assert (
        metrics(checked(app.select_slider("forecast_error").set_value(0.0).run()))["LOC under R-LMP"] == "130"
    )


def test_a_shared_pin_shows_its_values():
    app = open_page("Overview", "example=two-batteries&pin.window=8&pin.max_soc.2=90&pin.one_shot=1")
    second = example("two-batteries").storage[1].name
    assert f"(window 8, {second}'s maximum SOC 90 MWh, one-shot dispatch;" in words(app.caption)
    assert "(line Tie at 60 MW;" in words(open_page("Dispatch", "pin.line_limit=1:60", full_line()).caption)


def test_an_hour_that_is_chosen_stays_even_if_it_is_the_default():
    app = open_page("Pricing")
    default = app.select_slider("interval").value
    app.select_slider("interval").set_value("1").run().select_slider("interval").set_value(default).run()
    assert checked(app.slider("max_soc").set_value(0.0).run()).select_slider("interval").value == default
