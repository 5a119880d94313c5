import pytest

from dashboard.views.your_data.blackboard import EMPTY
from dashboard.views.your_data.typed_demand import Typed, with_typed, written
from engine import InputError, example
from engine.case.packing import unpack
from tests.dashboard.app import checked, open_page, words


def demand(typed, forecasts="", window=2, case=EMPTY):
    changed, notes = with_typed(case, Typed(typed, forecasts), window)
    return changed.demand, " ".join(notes)


def case_of(app):
    return unpack(app.session_state["link"].values["case"])


def typing(app, box, typed):
    return checked(app.text_area(f"typed {box}").set_value(typed).run())


@pytest.mark.parametrize(
    "typed",
    [
        "420 590.5 1200",
        "420, 590.5, 1200,",
        "420,590.5,1200",
        "[420; 590,5; 1200]",
        "Demand (MW)\t420\t590,5\t1.200\t\r\n",
        "Load\r\n420\r\n590.5\r\n1,200\r\n\r\n",
        "420 MW\n590,5 MW\n1\u00a0200 MW",
    ],
)
def test_a_row_or_a_column_is_read_however_it_is_written(typed):
    assert demand(typed)[0].mw == (420, 590.5, 1200)


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ("420 59o", "hour 2: .59o. is not a number"),
        ("420\t\t590", "hour 2: the cell is empty"),
        ("1,200 900", "may be decimal or group thousands"),
        ("1\t420\n2\t590", "one row or one column"),
        ("420 5GW", "not in MW"),
        ("1 " * 5001, "at most 5,000"),
        ("", "at least one"),
    ],
    ids=range(7),
)
def test_what_cannot_be_read_is_named(typed, message):
    with pytest.raises(InputError, match=message):
        demand(typed)


def test_forecasts_follow_the_hours_and_the_window_and_say_so():
    lines = "10 21 31\n20 32"
    assert demand("10 20 30", lines, 3)[0].forecasts_mw == ((10, 21, 31), (20, 32), (30,))
    cut, notes = demand("11 20 30", lines, 2)
    assert cut.forecasts_mw == ((11, 21), (20, 32), (30,))
    assert "so 11 is used" in notes
    assert "The rest are not used" in notes
    longer, notes = demand("10 20 30 40", lines, 3)
    assert longer.forecasts_mw == ((10, 21, 31), (20, 32, 40), (30, 40), (40,))
    assert "first at line 2, the forecast is perfect" in notes


@pytest.mark.parametrize("name", ["ramp-rolling", "paper-study", "wind-behind-a-line"])
def test_a_case_reads_back_from_its_own_text(name):
    case = example(name)
    assert with_typed(case, written(case), case.window)[0] == case
    odd = EMPTY.replace(demand={"mw": [1.234, -100.125, 1e-7]})
    assert with_typed(odd, written(odd), 2)[0] == odd


def test_typing_is_kept_through_a_mistake_another_view_and_undo():
    app = typing(open_page("Your data", "data_view=type"), "demand", "80 90,5")
    assert case_of(app).demand.mw == (80, 90.5)
    assert (case_of(app).demand.noise, case_of(app).demand.forecast_error) == (0, 0)
    assert "is not a number" in words(typing(app, "demand", "80 90,5 7x").error)
    checked(app.segmented_control("data_view").set_value("case").run())
    assert "is not in the case" in words(app.warning)
    checked(app.segmented_control("data_view").set_value("type").run())
    assert app.text_area("typed demand").value == "80 90,5 7x"
    assert case_of(typing(app, "demand", "80 90,5 70")).intervals == 3
    checked(app.button("Undo change").click().run())
    assert (app.text_area("typed demand").value, case_of(app).intervals) == ("80 90,5", 2)


def test_a_first_battery_has_no_losses():
    app = open_page("Your data", "data_view=type", EMPTY)
    checked(next(button for button in app.button if button.label == "Add a battery").click().run())
    (battery,) = case_of(app).storage
    assert (battery.charge_efficiency, battery.discharge_efficiency) == (1, 1)


@pytest.mark.parametrize("page", ["Overview", "Pricing", "Dispatch"])
def test_the_empty_market_opens(page):
    assert not open_page(page, case=EMPTY).error
