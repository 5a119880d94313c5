from urllib.parse import urlsplit

import pytest

from tests.dashboard.app import checked, drawn, full_line, metrics, open_page, words, wrong_forecast


def changes(app):
    return [metric.delta.replace("\\", "") for metric in app.metric]


def press(app, label):
    return checked(next(button for button in app.button if button.label == label).click().run())


def test_the_two_schemes_stand_side_by_side():
    app = open_page("Overview", case=wrong_forecast())
    assert [metric.label for metric in app.metric] == [
        "Battery's LOC under R-LMP",
        "Battery's LOC under TLMP",
    ]
    said = words(app.markdown)
    # The battery never trades, so demand pays 120 x 25 + 80 x 10, and under R-LMP the uplift too.
    assert "| Battery's market profit | **$0** | **$0** |" in said
    assert "| Battery's uplift | **$130.00** | **$0** |" in said
    assert "| Consumers' bill | **$3,930.00** | **$3,800.00** |" in said
    assert "Battery earns $130.00 less**, uplift included, and consumers pay $130.00 less" in said
    assert "following dispatch is its own best plan" in said
    assert changes(app) == ["", ""]


def test_the_chart_tells_the_price_for_charging_from_that_for_discharging():
    # With 4 MWh it first buys 6 for the peak that it expects, and then stands full.
    series = drawn(open_page("Pricing", "initial_soc=4", wrong_forecast()))
    assert [price is not None for price in series["TLMP for charging"][:2]] == [True, False]
    assert [price is not None for price in series["TLMP for discharging"][:2]] == [False, True]


def test_the_schedules_part_under_r_lmp_and_coincide_under_tlmp():
    # At 25 and then 10 the battery, whose cost is 12, would sell its 10 MWh at once. It is told to wait.
    series = drawn(open_page("Overview", case=wrong_forecast()))
    left, right = slice(0, 2), slice(4, 6)
    assert series["Price"][left] == [25, 10]
    assert series["Dispatch"][left] == series["Dispatch"][right] == [0, 0]
    assert (series["What it would choose"][left], series["What it would choose"][right]) == ([10, 0], [0, 0])


def test_a_move_shows_its_change_from_the_case_and_then_from_the_pin():
    app = open_page("Overview", "max_soc=4", wrong_forecast())  # each MWh held back loses 25 − 12
    assert changes(app) == ["−$78.00", ""]
    press(app, "Pin these settings")
    assert changes(app) == ["", ""]
    checked(app.slider("max_soc").set_value(6.0).run())
    assert changes(app) == ["+$26.00", ""]

    shared = urlsplit(checked(app.button("share").click().run()).code[0].value).query
    again = open_page("Overview", shared)
    assert (changes(again), words(again.warning)) == (["+$26.00", ""], "")
    assert changes(press(again, "Reset the sliders")) == ["+$78.00", ""]
    assert changes(press(again, "Unpin")) == ["", ""]


def test_the_reference_has_the_visitors_day_and_demand():
    assert changes(open_page("Overview", "day=3&demand=2025-01-15")) == ["", ""]


def test_another_case_drops_the_pin():
    app = open_page("Overview", "pin.window=8")
    assert changes(app)[0]
    assert changes(checked(app.selectbox("example").set_value("two-batteries").run())) == ["", ""]


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ("pin.window=x", "pin.window=x: it must be a whole number"),
        ("pin.max_soc.3=1", "pin.max_soc.3=1: the case has no such battery"),
        ("pin.day=2", "pin.day: there is no such setting"),
        ("pin.pin.window=2", "pin.pin.window: there is no such setting"),
    ],
)
def test_a_bad_pin_is_reported_and_dropped(query, message):
    app = open_page("Overview", query)
    assert message in words(app.warning)
    assert (metrics(app), changes(app)) == (metrics(open_page("Overview")), ["", ""])
    assert not [key for key in app.query_params if key.startswith("pin")]


def test_the_sunny_day_keeps_its_figures_and_is_explained():
    app = open_page("Overview", "demand=2025-04-23")
    assert drawn(app)["Price"][:24].count(-150) == 7
    assert "−$150.00/MWh for 7 hours" in words(app.info)
    assert "charges and discharges at once" in words(app.info)
    assert not open_page("Overview", "demand=2024-09-05").info


def test_a_network_adds_the_congestion_part_and_one_bus_does_not():
    app = open_page("Overview", case=full_line())
    shown = {name: amounts[0] for name, amounts in drawn(open_page("Pricing", case=full_line())).items()}
    parts = {
        "R-LMP at bus West": 10,
        "Energy price": 25,
        "Congestion part": -15,
        "Ramping price": 0,
        "TLMP": 10,
    }
    assert shown == pytest.approx(parts)
    assert "R-LMP and TLMP agree" in words(app.markdown)
    assert "Congestion part" not in drawn(open_page("Pricing"))


def test_the_sunny_day_leads_to_the_example_that_curtails():
    app = press(open_page("Overview", "demand=2025-04-23"), "See a solar day with curtailment")
    assert (app.selectbox("example").value, app.selectbox("demand").value) == ("solar-day", "case")
