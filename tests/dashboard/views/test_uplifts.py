import numpy as np
import pyarrow as pa
import pytest

from charts.clock import Calendar, Clock
from charts.uplifts import days_chart
from dashboard.views.lessons.figure_list import figures_of
from dashboard.views.lessons.lesson_files import figure_at
from engine import Case, example, run
from engine.case.case_file import caiso_days
from tests.dashboard.app import charts, checked, drawn, open_page, words

REAL = "example=real-forecast"


def two_days():
    """Must runs 10 MW at a cost of 20. The price is 10 on the first day and 40 on the second."""
    generators = [
        {"name": "Must", "cost": 20, "min_mw": 10, "max_mw": 10},
        {"name": "Cheap", "cost": 10, "max_mw": 100},
        {"name": "Dear", "cost": 40, "max_mw": 100},
    ]
    demand = {"mw": [50] * 24 + [150] * 25}
    when = {"start": "2024-11-02T00:00", "time_zone": "America/Los_Angeles"}
    return Case.from_dict({"format": 1, "window": 1, "demand": demand, "generators": generators} | when)


def bars(app, position):
    data = charts(app)[position].proto.datasets[0].data.data
    return pa.ipc.open_stream(data).read_all()["value"].to_pylist()


def test_the_three_uplifts_stand_under_both_prices():
    app = open_page("Pricing", f"{REAL}&pricing_view=uplifts")
    assert bars(app, 0) == pytest.approx([0, 0, 19.22, 0, 55.32, 0], abs=0.005)
    assert (
        "On Thu 5 Sep 2024, Battery would have been paid $19.22 outside the market under R-LMP, as day-ahead "
        "uplift, and $0 under TLMP."
    ) in words(app.markdown)
    checked(app.selectbox("unit").set_value("3").run())
    assert bars(app, 0) == pytest.approx([19.02, 19.02, 0, 0, 0, 0], abs=0.005)


def test_a_days_loss_is_not_hidden_by_another_days_gain():
    app = open_page("Pricing", "pricing_view=days&unit=1", two_days())
    assert "A make-whole rule would pay $2,400.00 under both prices" in words(
        app.markdown
    )  # 24 h x 10 MW x $10
    assert "as one, which under R-LMP gives $0 of make-whole" in words(app.caption)
    assert drawn(app)["R-LMP"][:2] == pytest.approx([2400, 0])
    checked(app.selectbox("books_day").set_value("2").run())
    assert (app.subheader[0].value, bars(app, 1)) == ("Sun 3 Nov 2024, 25 hours", [0, 0, 0, 0])
    assert app.query_params["books_day"] in ("2", ["2"])


def test_the_days_table_has_a_row_for_each_date_and_price():
    case = two_days()
    calendar = Calendar.of_days(Clock.of(case), case.calendar_days())
    table = days_chart(run(case, daily=True), calendar, 0, 0).table()
    assert list(table) == ["time", "series", "Make-whole ($)", "LOC ($)"]
    assert (len(table), table.iloc[0].tolist()) == (4, ["2024-11-02", "R-LMP", 2400, 0])


def test_a_plain_case_shows_none_of_it():
    app = open_page("Pricing", "pricing_view=books")
    assert len(app.button_group("pricing_view").options) == 3
    assert "settlement" not in words(app.markdown)
    assert not app.toggle


def test_a_california_day_has_its_real_forecast_only_on_request():
    app = open_page("Dispatch", "demand=2024-09-05")
    assert "Day-ahead schedule" not in drawn(app)
    checked(app.toggle("day_ahead").set_value(True).run())
    factor = 0.65 * 240 / 41985  # the peak is 65% of the fleet
    assert drawn(app)["Day-ahead schedule"][:2] == pytest.approx([28254 * factor, 26786 * factor])
    assert app.slider("forecast_error").label == "Extra forecast error (%)"


def test_the_stored_forecast_is_the_examples_but_for_scale():
    demand = example("real-forecast").demand
    factor = sum(demand.mw) / sum(caiso_days()["2024-09-05"])
    stored = np.multiply(caiso_days(day_ahead=True)["2024-09-05"], factor)
    assert stored == pytest.approx(demand.day_ahead_mw, abs=0.1)  # two roundings


def test_causes_do_not_call_a_real_forecast_perfect():
    said = words(open_page("Pricing", f"{REAL}&pricing_view=loc&days=1").markdown)
    assert "on the day-ahead forecast, R-LMP leaves Battery a mean LOC of $55.32" in said
    assert "0% is not a perfect forecast" in said


def test_every_figure_that_the_writer_offers_exists():
    case = example("real-forecast")
    found, offered = run(case).to_dict(), figures_of(case)
    values = {name: figure_at(found, one.path + "/1" * one.by_interval) for name, one in offered.items()}
    assert values["Mid: day-ahead uplift under R-LMP"] == pytest.approx(17.46, abs=0.005)
    assert not any("day-ahead" in name for name in figures_of(example("paper-study")))
