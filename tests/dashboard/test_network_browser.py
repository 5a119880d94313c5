from playwright.sync_api import expect

from benchmarks.browser import PHONE, settle, slider
from engine import Case
from engine.case.packing import pack

from .app import HOSTILE_NAME, full_line


def the_map(page):
    return page.get_by_test_id("stVegaLiteChart").first


def test_the_controls_change_the_map_and_travel_in_the_link(server, visit):
    page = visit(f"{server.url}/Network")
    expect(page.get_by_text("because line Hills-Town is full")).to_be_visible()
    expect(the_map(page)).to_contain_text("Full: $37.50/MWh")  # two thirds of a transfer take this line
    assert (
        the_map(page).bounding_box()["y"] + the_map(page).bounding_box()["height"]
        < page.viewport_size["height"]
    )
    slider(page, "Its limit").press("ArrowLeft")
    expect(the_map(page)).to_contain_text("49 of 49 MW")
    page.get_by_role("combobox", name="Bus of Battery").click()
    page.get_by_role("option", name="Town").click()
    expect(page.get_by_role("button", name="Undo 2 changes").first).to_be_visible()
    page.get_by_role("button", name="Use it on every page").click()
    expect(page.get_by_text("Your case has one bus")).to_be_hidden()
    settle(page)
    figures = page.get_by_test_id("stMetricValue").all_inner_texts()
    other = visit(page.url)
    expect(the_map(other)).to_contain_text("49 of 49 MW")
    assert other.get_by_test_id("stMetricValue").all_inner_texts() == figures
    other.get_by_role("link", name="Overview", exact=True).click()
    expect(other.get_by_text("Battery is moved to bus Town")).to_be_visible()


def test_names_stay_text_on_a_dark_phone(server, visit):
    text = full_line().model_dump_json().replace("West", "toString").replace("East", "<b>$x$</b>")
    fields = Case.model_validate_json(text).to_dict()
    fields["network"]["lines"][0]["name"] = HOSTILE_NAME
    page = visit(f"{server.url}/Network?case={pack(Case.from_dict(fields))}", size=PHONE, dark=True)
    sentence = page.get_by_text("Power costs").inner_text().replace("\u2060", "")
    assert f"at <b>$x$</b> and $10.00/MWh at toString, because line {HOSTILE_NAME} is full" in sentence
    name = the_map(page).locator("text", has_text="<b>$x$</b>").last
    expect(name).to_have_attribute("fill", "#f2f3f6")
    name.hover()
    expect(page.locator("#vg-tooltip-element")).to_contain_text("<b>$x$</b>")
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE[0]
