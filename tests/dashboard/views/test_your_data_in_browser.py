import json
from urllib.parse import parse_qs, urlsplit

from playwright.sync_api import expect

from benchmarks.browser import settle
from engine.case.packing import unpack
from tests.dashboard.test_browser import choose, downloaded, type_in_table


def case_in_address(page):
    return unpack(parse_qs(urlsplit(page.url).query)["case"][0])


def test_a_double_click_places_one_battery_and_keeps_the_settings(visit, server):
    query = "example=wind-behind-a-line&line_limit=1:33&battery_bus=1:2&data_view=network&day=4"
    page = visit(f"{server.url}/Your_data?{query}")
    page.get_by_role("button", name="Place a battery").dblclick(delay=40)
    expect(page.get_by_role("button", name="Undo")).to_be_enabled()
    settle(page)
    case = case_in_address(page)
    assert (case.network.lines[0].limit_mw, len(case.storage)) == (33, 2)
    assert case.storage[0].bus == case.network.buses[1].name
    choose(page, "Save or load a case")
    assert json.load(downloaded(page, "Save the case"))["day"] == 4
    page.get_by_role("button", name="Undo").click()
    settle(page)
    assert parse_qs(urlsplit(page.url).query)["line_limit"] == ["1:33"]


def test_a_faulty_cell_stays_in_its_place_and_its_mending_keeps_later_work(visit, server):
    page = visit(f"{server.url}/Your_data?example=wind-behind-a-line")
    headers = page.get_by_test_id("stDataFrame").first.locator("th")
    expect(headers.first).to_be_attached()  # the grid lists them a moment after it is drawn
    before = headers.all_text_contents()
    type_in_table(page, 0, 4, "-5")
    expect(page.get_by_test_id("stAlertContentError")).to_contain_text("Row 1. Max MW")
    expect(headers).to_have_text([name.replace("Max MW", "⚠ Max MW") for name in before])
    assert "⚠ Max MW" in headers.all_text_contents()
    choose(page, "Network")
    page.get_by_role("button", name="Give them this limit").click()
    settle(page)
    ramps = [unit.ramp_up_mw_per_h for unit in case_in_address(page).generators]
    choose(page, "Fleet")
    type_in_table(page, 0, 4, "555")
    generators = case_in_address(page).generators
    assert (generators[0].max_mw, [unit.ramp_up_mw_per_h for unit in generators]) == (555, ramps)
