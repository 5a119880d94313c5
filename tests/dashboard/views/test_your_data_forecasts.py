"""A demand file's dates and forecasts, on the Your data page."""

import numpy as np
import pandas as pd
import pytest

from engine import example
from engine.case.packing import pack
from tests.dashboard.app import checked, open_page, words
from tests.dashboard.views.test_your_data import press, upload

TIMES = pd.date_range("2024-09-25", periods=288, freq="5min")
NET, AHEAD = np.random.default_rng(0).integers(9_000, 40_000, (2, 288))


def table(**columns):
    return pd.DataFrame({name.replace("_", " "): cells for name, cells in columns.items()}).to_csv(
        index=False
    )


def with_file(content):
    return upload(open_page("Your data", "data_view=demand"), "demand upload", "day.csv", content)


def test_one_upload_brings_dates_and_the_forecast_fits_a_link_and_is_undone():
    app = with_file(table(Time=TIMES, Demand=NET + 5, Day_ahead_net_forecast=AHEAD, Net_demand=NET))
    checked(next(box for box in app.selectbox if box.label == "Time zone").set_value("Europe/Berlin").run())
    case = press(app, "Use this demand and its forecast").session_state["own_case"]
    assert (case.start, case.time_zone) == ("2024-09-25T00:00:00+02:00", "Europe/Berlin")
    assert np.divide(case.demand.day_ahead_mw, case.demand.mw) == pytest.approx(AHEAD / NET, rel=2e-6)
    assert (case.demand.noise, case.demand.forecast_error) == (0, 0)
    assert pack(case)
    assert "with its forecast" in words(app.success)
    checked(next(toggle for toggle in app.toggle if "day-ahead" in toggle.label).set_value(False).run())
    assert "day-ahead forecast is dropped" in words(app.warning)
    assert press(app, "Use this demand").session_state["own_case"].demand.day_ahead_mw is None
    assert press(app, "Undo").session_state["own_case"] == case


def test_forecasts_come_from_other_files_and_a_gap_is_named():
    app = with_file(table(Time=TIMES[:3], Load=[100, 110, 120]))
    upload(app, "day-ahead upload", "a.csv", table(Time=TIMES[:4], MW=[90, 91, 92, 93]))
    late = table(Interval_Start=TIMES[:3], Publish_Time=TIMES[1], Load_Forecast=[101, 102, 103])
    assert "2024-09-25 00:05 was issued by" in words(upload(app, "forecasts upload", "b.csv", late).error)
    assert not [button for button in app.button if button.label.startswith("Use")]
    early = table(Interval_Start=TIMES[:3], Publish_Time="2024-09-24 09:10", Load_Forecast=[101, 102, 103])
    demand = (
        press(upload(app, "forecasts upload", "b.csv", early), "Use this").session_state["own_case"].demand
    )
    assert (demand.day_ahead_mw, demand.forecasts_mw) == ((90, 91, 92), ((100, 102, 103), (110, 103), (120,)))


def test_the_export_offers_daily_books_and_the_schedule_only_to_a_case_that_has_them():
    def offered(case):
        app = open_page("Your data", "data_view=export", case)
        labels = " ".join(button.label for button in app.get("download_button"))
        return {name for name in ("Daily books", "Day-ahead schedule") if name in labels}

    plain = example("paper-study")
    assert not offered(plain)
    assert offered(plain.replace(start="2025-06-01T12:00")) == {"Daily books"}
    assert offered(example("real-forecast")) >= {"Day-ahead schedule"}
