import io
import json
import re
import zipfile

import pytest

from engine import case_json, example, run
from engine.case.adjust import with_line_limit
from tests.dashboard.app import checked, metrics, open_page, words, wrong_forecast
from tests.engine.cli.test_from_files import TWO_BUSES
from tests.engine.files.samples import workbook


def press(app, label):
    return checked(next(button for button in app.button if button.label.startswith(label)).click().run())


def upload(app, key, name, text):
    return checked(app.file_uploader(key).set_value((name, text.encode(), "text/plain")).run())


def on(app, page):
    return checked(app.switch_page(page).run())


def test_a_unit_can_be_added_and_the_link_holds_it():
    app = press(open_page("Your data"), "Add a battery")
    assert app.dataframe[1].value["name"].tolist() == ["Battery", "Battery 2"]
    again = open_page("Your data")
    again.query_params.update(app.query_params)
    assert len(checked(again.run()).dataframe[1].value) == 2


def test_an_imported_table_reaches_the_other_pages():
    table = "Name;Cost ($/MWh);Capacity (MW)\nCheap;10;100\nMid;30,5;50\nPeaker;40;100\n"
    app = upload(open_page("Your data", case=wrong_forecast()), "generators upload", "fleet.csv", table)
    assert (
        metrics(on(press(app, "Replace"), "streamlit_app.py"))["LOC under R-LMP"] == "185"
    )  # 10 x (30.5 − 12)


def test_a_table_that_the_case_refuses_is_kept_across_pages():
    table = "name,cost,max_mw\nBattery,10,100\n"
    app = press(upload(open_page("Your data"), "generators upload", "fleet.csv", table), "Replace")
    app = on(on(app, "streamlit_app.py"), "pages/6_Your_data.py")
    assert "two units are named 'Battery'" in words(app.error)
    assert app.dataframe[0].value["name"].tolist() == ["Battery"]
    assert len(press(app, "Discard").dataframe[0].value) == 3


def test_a_bad_table_names_its_line():
    app = upload(
        open_page("Your data"), "generators upload", "fleet.csv", "name,cost,max_mw\nA,1,5\nB,1,-5\n"
    )
    assert "line 3" in words(app.error)


def test_a_day_of_a_demand_file_is_picked_resampled_and_used():
    rows = [
        f"2025-03-{day:02} {half // 2:02}:{30 * (half % 2):02},{10 * day + half % 2}"
        for day in (3, 4)
        for half in range(48)
    ]
    app = upload(
        open_page("Your data", "data_view=demand"),
        "demand upload",
        "load.csv",
        "\n".join(["Time,Load (MW)", *rows]),
    )
    checked(app.date_input[0].set_value("2025-03-04").run())
    checked(next(box for box in app.selectbox if box.label == "Interval").set_value(60).run())
    case = press(app, "Use this demand").session_state["own_case"]
    assert (case.interval_minutes, case.demand.mw) == (60, (40.5,) * 24)


def test_a_demand_file_with_several_series_asks():
    rows = [f"2025-03-03 {hour:02}:00,{50 + hour},{90 - hour}" for hour in range(24)]
    app = upload(
        open_page("Your data", "data_view=demand"), "demand upload", "two.csv", "\n".join(["Time,A,B", *rows])
    )
    assert [button.label for button in app.main.button] == ["Share", "Undo"]
    question = next(box for box in app.selectbox if box.placeholder == "Choose the column")
    case = press(checked(question.set_value("B").run()), "Use this demand").session_state["own_case"]
    assert case.demand.mw[:2] == (90, 89)


def test_a_case_file_is_loaded_or_its_fault_named():
    app = upload(
        open_page("Your data", "data_view=case"), "case upload", "case.json", '{"format": 1,\n"windw": 2}'
    )
    assert "did you mean 'window'" in words(app.error)
    upload(app, "case upload", "case.json", case_json(wrong_forecast()))
    assert metrics(on(app, "streamlit_app.py"))["LOC under R-LMP"] == "130"


def test_drop_downs_say_what_each_column_holds():
    def choose(header, field):
        return checked(
            next(box for box in app.selectbox if box.label.endswith(header)).set_value(field).run()
        )

    table = "Name,Tariff,Pmax,Availability\nA,12,500,0.9\n"
    app = upload(open_page("Your data"), "generators upload", "fleet.csv", table)
    assert "Say below what each column holds" in words(app.error)
    assert "may change the result" in words(choose("Tariff", "cost").error)
    assert not choose("Availability", "ignore").error
    (unit,) = press(choose("Availability", "max_mw_share"), "Replace").session_state["own_case"].generators
    assert (unit.cost, unit.max_mw) == (12, 450)


def table_of(app, kind):
    return app.session_state["desk"].drafts[kind]


def edit(app, kind, row, **cells):
    """As the browser reports an edit. AppTest has no way to type into a table."""
    states = app._tree.get_widget_states()
    editor = next(one for one in app.dataframe if one.proto.id.endswith(table_of(app, kind).key))
    change = {"edited_rows": {row: cells}, "added_rows": [], "deleted_rows": []}
    states.widgets.add(id=editor.proto.id, string_value=json.dumps(change))
    return checked(app._run(states))


def view(app, name):
    return checked(app.button_group("data_view").set_value(name).run())


def full_network():
    """Every field that a table could lose."""
    plain = wrong_forecast()
    buses = [{"name": "NA", "demand_share": [1, 2], "x": 0, "y": 1}, {"name": "=2", "demand_share": 1 / 3}]
    lines = [{"name": "L", "from_bus": "NA", "to_bus": "=2", "reactance": None, "limit_mw": 70}]
    return plain.replace(
        network={"base_mva": 50, "buses": buses, "lines": lines},
        generators=[dict(unit, bus="NA", available_mw=[100 / 3, 1.125]) for unit in plain.generators],
        storage=[dict(plain.storage[0], bus="=2", end_value=[1, 2.5], self_discharge_per_h=1e-5)],
    )


def test_an_edit_loses_no_other_field():
    case = full_network()
    app = edit(edit(open_page("Your data", case=case), "generators", 1, cost=26), "storage", 0, bus="NA")
    case = case.replace_unit("Mid", cost=26).replace_unit("Battery", bus="NA")
    assert app.session_state["own_case"] == case
    app = edit(view(app, "network"), "lines", 0, limit_mw=5)
    assert app.session_state["own_case"] == with_line_limit(case, "L", 5)


def test_lines_and_units_follow_a_renamed_bus():
    app = edit(open_page("Your data", "data_view=network", full_network()), "buses", 1, name="East")
    case = app.session_state["own_case"]
    assert (case.network.buses[1].name, case.network.lines[0].to_bus, case.storage[0].bus) == ("East",) * 3


def test_a_network_is_built_by_hand_from_the_one_way_in():
    app = open_page("Your data", case=wrong_forecast())
    assert "bus" not in app.dataframe[0].proto.column_order
    app = press(press(press(view(app, "network"), "Start a network"), "Add a bus"), "Add a line")
    network = app.session_state["own_case"].network
    assert [(bus.name, bus.demand_share) for bus in network.buses] == [("Bus 1", 1), ("Bus 2", 0)]
    assert [(line.from_bus, line.to_bus) for line in network.lines] == [("Bus 1", "Bus 2")]
    assert press(app, "Remove all buses").session_state["own_case"] == wrong_forecast()


def test_imported_tables_go_in_together_once_they_agree():
    app = open_page("Your data", "data_view=network", full_network())
    app = press(upload(app, "lines upload", "l.csv", "From,To,X\nNA,New,0.1\n"), "Replace")
    assert "no bus is named 'New'" in words(app.error)
    app = upload(app, "buses upload", "b.csv", "Bus,Load\nNA,1\n=2,0\nNew,3\n")
    network = checked(app.button("use buses").click().run()).session_state["own_case"].network
    assert (len(network.buses), network.lines[0].name, network.base_mva, len(app.error)) == (
        3,
        "NA-New",
        50,
        0,
    )


def test_a_matpower_file_becomes_a_day():
    app = upload(open_page("Your data", "data_view=network"), "network upload", "two.m", TWO_BUSES)
    assert "R-LMP and TLMP agree" in words(app.warning)
    checked(next(box for box in app.selectbox if box.label == "At bus").set_value("2").run())
    app = press(press(press(app, "Use a Californian day"), "Place a battery"), "Give them this limit")
    case = app.session_state["own_case"]
    assert (len(case.demand.mw), max(case.demand.mw)) == (24, 100)
    assert (case.storage[0].bus, case.generators[0].ramp_up_mw_per_h) == ("2", 60)
    assert "TLMP agree" not in words(app.warning)
    app = upload(view(app, "demand"), "demand upload", "load.csv", "Load\n2000\n4000\n")
    assert press(app, "Use this demand").session_state["own_case"].demand.mw == (50, 100)


def test_availability_takes_the_intervals_of_the_demand():
    wind = "Time,Cheap\n0:00,0.5\n0:30,0.7\n1:00,0.2\n1:30,0\n"
    app = upload(open_page("Your data", case=wrong_forecast()), "availability upload", "wind.csv", wind)
    assert press(app, "Use it for").session_state["own_case"].generators[0].available_mw == (60, 10)


def test_hourly_solar_suits_five_minute_demand():
    case = wrong_forecast().replace(interval_minutes=5, demand={"mw": [100] * 288})
    solar = "Time,Cheap (MW)\n" + "".join(f"{hour}:00,{hour}\n" for hour in range(24))
    app = upload(open_page("Your data", case=case), "availability upload", "solar.csv", solar)
    assert not app.error
    available = press(app, "Use it for").session_state["own_case"].generators[0].available_mw
    assert available == tuple(step // 12 for step in range(288))


def test_a_demand_that_the_fleet_cannot_take_leaves_the_case_whole():
    case = wrong_forecast().replace_unit("Cheap", min_mw=50, initial_mw=0, ramp_up_mw_per_h=50)
    app = open_page("Your data", "data_view=demand", case)
    app = press(upload(app, "demand upload", "load.csv", "Time,Load\n0:00,90\n0:05,95\n"), "Use this demand")
    assert "Generators, row 1 ('Cheap'), Initial MW: 0 is below Min MW" in words(app.error)
    assert app.session_state["own_case"] == case
    assert app.get("vega_lite_chart")


def test_a_workbook_of_the_largest_upload_is_within_the_default_budget():
    padded = io.BytesIO(workbook(Data=[["Hour", "Load"], [1, 90], [2, 95]]))
    with zipfile.ZipFile(padded, "a") as archive:
        archive.writestr("xl/media/image1.png", bytes(10 * 2**20 - 20_000))
    app = open_page("Your data", "data_view=demand", wrong_forecast())
    checked(
        app.file_uploader("demand upload")
        .set_value(("load.xlsx", padded.getvalue(), "application/zip"))
        .run()
    )
    assert press(app, "Use this demand").session_state["own_case"].demand.mw == (90, 95)


def test_an_uploaded_demand_starts_with_no_noise():
    app = upload(open_page("Your data", "data_view=demand"), "demand upload", "load.csv", "Load\n100\n150\n")
    assert example("paper-study").demand.noise > 0
    case = press(app, "Use this demand").session_state["own_case"]
    assert run(case, 3).market_frame()["demand_mw"].tolist() == [100, 150]
    assert "with no random noise" in words(app.success)


def test_an_upload_that_drops_given_forecasts_says_so():
    app = open_page("Your data", "data_view=demand", wrong_forecast())
    assert "forecasts are dropped" in words(upload(app, "demand upload", "l.csv", "Load\n90\n95\n").warning)


def test_a_table_with_an_unread_column_and_no_limit_asks():
    app = open_page("Your data", "data_view=network", full_network())
    app = upload(app, "lines upload", "l.csv", "From,To,X,Thermik\nNA,=2,0.1,40\n")
    assert app.button("use lines").disabled
    assert "Thermik" in words(app.warning)
    checked(next(box for box in app.selectbox if box.label == "⚠ Thermik").set_value("limit_mw").run())
    assert press(app, "Replace").session_state["own_case"].network.lines[0].limit_mw == 40


def test_a_line_has_a_limit_for_each_direction():
    app = edit(open_page("Your data", "data_view=network", full_network()), "lines", 0, reverse_limit_mw=5)
    assert "reverse_limit_mw" in app.dataframe[1].proto.column_order
    assert app.session_state["own_case"].network.lines[0].flow_range == (-5, 70)


@pytest.mark.parametrize(
    ("query", "key", "content", "named"),
    [
        ("", "availability upload", "Time,Sun\n0:00,1\n1:00,2\n", "generator"),
        ("", "storage upload", "Name,Offer,Bid,Power\nB,1,0,5\n", "“Energy capacity”"),
        ("", "generators upload", "Name,Cost,Pmax,Pmin\nA,1,5,9\n", "“Maximum output”"),
        ("data_view=demand", "demand upload", "Time,Load\n0:00,1\nnoon?,2\n2:00,3\n", "line 3"),
    ],
)
def test_an_error_in_a_file_names_no_flag_or_key(query, key, content, named):
    said = words(upload(open_page("Your data", query, wrong_forecast()), key, "mine.csv", content).error)
    assert named in said
    assert not re.search(r"--|\w_\w", said)


def test_an_error_in_a_table_names_its_columns():
    app = open_page("Your data", case=wrong_forecast())
    assert "Row 1. Min MWh: 20 is above Max MWh (10)" in words(edit(app, "storage", 0, min_mwh=20).error)
    next(box for box in app.number_input if box.label.startswith("Price floor")).set_value(2000.0)
    assert "Price floor: 2000 must be below Price cap" in words(press(app, "Apply").error).replace(",", "")


def test_availability_keeps_its_clock_times_under_a_demand_that_starts_later():
    case = wrong_forecast().replace(demand={"mw": [100] * 24}).replace_unit("Mid", available_mw=[*range(24)])
    load = "Time,Load\n6:00,90\n7:00,95\n"
    app = upload(open_page("Your data", "data_view=demand", case), "demand upload", "l.csv", load)
    assert press(app, "Use this demand").session_state["own_case"].generators[1].available_mw == (6, 7)
