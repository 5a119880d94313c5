"""Incentives, Theorem tests, Play and Your data on markets that hold reserves."""

import pytest

from dashboard.jobs import budget
from dashboard.views.theorems import tlmp_guarantee
from dashboard.views.your_data.reserve_editor import with_typed
from engine import InputError, example
from engine.case.adjust import with_demand, with_reserve
from engine.case.packing import unpack
from engine.files.fleet.reader import read_fleet_table
from tests.dashboard.app import charts, checked, open_page, words

SHORT_STUDY = with_reserve(example("paper-study").replace(horizon=4), "up", 15, minutes=10)
CASES = {"study": SHORT_STUDY} | {name: example(name) for name in ("reserve-price", "ramp-product")}
VIEWS = [
    *[
        ("Incentives", f"incentives_view={view}")
        for view in ("panels&rivals=pmp", "game&rivals=mlmp,hindsight", "smarter", "schemes", "fan")
    ],
    *[("Theorem tests", f"theorem={view}") for view in ("3", "solvers", "ties")],
]


@pytest.mark.parametrize(("page", "query"), VIEWS)
def test_no_view_opens_on_an_error(page, query, monkeypatch):
    monkeypatch.setattr(tlmp_guarantee, "_search", lambda: None)  # its markets are its own
    for case in CASES.values():
        app = open_page(page, f"days=1&{query}", case)
        assert (words(app.error), "ignored" in words(app.warning)) == ("", False)
        assert charts(app) or app.table or app.dataframe


def test_the_six_panels_sweep_the_requirement():
    app = open_page("Incentives", "days=1&x=reserve_up", SHORT_STUDY)
    assert ["Reserve up (MW)" in chart.proto.spec for chart in charts(app)] == [True] * 6


def test_the_operator_says_what_reserve_costs_or_that_it_has_no_price():
    said = words(open_page("Incentives", "days=1&incentives_view=smarter&example=ramp-product").markdown)
    assert "consumers pay $2,950" in said  # 420 MW x (30 − 25) + 170 MW x 5
    slack = with_reserve(example("ramp-product"), "up", 10)
    said = words(open_page("Incentives", "days=1&incentives_view=smarter", slack).markdown)
    assert "never has a price" in said
    assert "consumers pay the same" in said


@pytest.mark.parametrize("theorem", "12")
def test_theorems_1_and_2_do_not_apply_even_to_two_batteries(theorem):
    app = open_page("Theorem tests", f"theorem={theorem}&example=two-batteries&reserve_up=5")
    assert "assumptions do not hold on your case" in words(app.markdown)
    assert (words(app.error), bool(app.sidebar.slider)) == ("", True)


def test_play_says_why_not_and_what_to_do():
    said = words(open_page("Play", "example=paper-study&reserve_up=15").info)
    assert "energy alone" in said
    assert "More settings" in said


def test_the_estimate_counts_reserves():
    both = with_reserve(SHORT_STUDY, "down", 5)
    none, one, two = (budget.estimate(case) for case in (both.replace(reserves=None), SHORT_STUDY, both))
    assert none < one < two


def box(app, label):
    return next(one for one in app.text_input if one.label == label)


def press(app, label):
    return checked(next(one for one in app.button if one.label == label).click().run())


def test_a_requirement_is_edited_refused_and_undone():
    app = open_page("Your data", "example=reserve-price")
    box(app, "Reserve down (MW)").set_value("10; -20; 30")
    assert "Reserve down (MW), value 2" in words(press(app, "Apply the reserves").error)
    box(app, "Reserve down (MW)").set_value("10; 20; 30")
    case = unpack(press(app, "Apply the reserves").session_state["link"].values["case"])
    assert case == with_reserve(example("reserve-price"), "down", [10, 20, 30])
    assert with_demand(case, [400] * 6, 30).products["down"].mw == (10, 10, 20, 20, 30, 30)
    press(app, "Undo")
    assert [box(app, f"Reserve {way} (MW)").value for way in ("up", "down")] == ["250", ""]


@pytest.mark.parametrize(
    ("cells", "named"),
    [
        ({"mw": "-1"}, "Reserve up (MW): "),
        ({"mw": "[1; 2]"}, "Reserve up (MW): "),
        ({"mw": "lots"}, "Reserve up (MW): "),
        ({"mw": "1", "minutes": 0}, "Reserve up, Within (minutes): "),
        ({"mw": "1", "sustain_minutes": -5}, "Reserve up, Kept up for (minutes): "),
        ({"mw": "1", "shortfall_price": -5}, "Reserve up, Shortfall price"),
    ],
)
def test_a_bad_value_names_its_field(cells, named):
    with pytest.raises(InputError) as refusal:
        with_typed(example("reserve-price"), {"up": cells})
    assert str(refusal.value).startswith(named)


def test_only_a_case_with_reserves_shows_their_column():
    for name, shown in (("ramp-product", True), ("paper-study", False)):
        table = open_page("Your data", f"example={name}").dataframe[0]
        assert ("max_reserve_mw" in table.proto.column_order) == shown


@pytest.mark.parametrize("header", ["max_reserve_mw", "Reserve limit (MW)", "Max reserve"])
def test_a_fleet_table_gives_the_most_reserve(header):
    rows = f"name,cost,max_mw,{header}\nA,1,90,20\nB,2,90,\nC,3,90,0\nD,3,90,no limit\n"
    units = read_fleet_table(rows.encode(), "generators").units
    assert [unit.max_reserve_mw for unit in units] == [20, None, 0, None]
    rows = f"name,offer,charge_value,power,max_mwh,{header}\nB,9,1,10,40,4\n"
    assert read_fleet_table(rows.encode(), "storage").units[0].max_reserve_mw == 4


def test_a_reserve_share_is_left_out_with_a_warning():
    table = read_fleet_table(b"name,cost,max_mw,Max reserve (%)\nA,1,50,20\n", "generators")
    assert (table.units[0].max_reserve_mw, table.notes) == (None, ("Ignored 1 column: 'Max reserve (%)'.",))
    assert table.unread == ("Max reserve (%)",)
    assert "No unit has a limit on reserve" in table.warnings[0]
    for rest in (b"Max reserve price\nA,1,50,20\n", b"Max reserve (%),max_reserve_mw\nA,1,50,20,10\n"):
        assert not read_fleet_table(b"name,cost,max_mw," + rest, "generators").warnings
