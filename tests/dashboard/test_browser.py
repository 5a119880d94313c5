import io
import math
import re

import pandas as pd
import pytest
from playwright.sync_api import expect

from benchmarks.browser import LAPTOP, PHONE, new_visitor, settle, slider
from benchmarks.server import free_port, serving
from dashboard.frame.page import PAGES
from engine import case_json
from engine.case.packing import pack

from .app import HOSTILE_NAME, wrong_forecast

TINY = f"case={pack(wrong_forecast())}"
LEAST_IN_VIEW = 200  # pixels of a chart
PARTS = (
    "Dispatch?dispatch_view=windows&scenarios=3",
    "Pricing?pricing_view=books&example=wind-behind-a-line",
    "Incentives?days=10",
    "Incentives?days=10&incentives_view=game",
    "Theorem_tests?days=50&example=two-batteries",
    "Lessons?answer=25",
    "Your_data?data_view=demand",
)


def metric(page, label):
    return page.get_by_test_id("stMetric").filter(has_text=label).get_by_test_id("stMetricValue")


def go_to(page, name):
    page.get_by_role("link", name=name, exact=True).click()
    settle(page)


def choose(page, view):
    page.get_by_role("radio", name=view).click()
    settle(page)


def downloaded(page, label):
    if label in ("Data (CSV)", "PNG"):  # a chart's, which are in its menu
        page.get_by_role("button", name="Download").first.click()
    with page.expect_download() as download:
        page.get_by_role("button", name=label).first.click()
    return io.BytesIO(download.value.path().read_bytes())


def type_in_table(page, row, column, typed):
    """With the keyboard: the table is a canvas."""
    page.get_by_test_id("stDataFrame").first.locator("canvas").first.focus()
    for key in ["Control+Home", *["ArrowDown"] * row, *["ArrowRight"] * column, "Enter"]:
        page.wait_for_timeout(150)
        page.keyboard.press(key)
    page.locator("#portal").locator("input, textarea").fill(typed)
    page.wait_for_timeout(150)
    page.keyboard.press("Enter")
    settle(page)


def assert_opens_on_a_chart(page, path, lowest):
    expect(page.locator("[data-testid=stException], [data-testid=stAlertContentError]")).to_have_count(0)
    charts = page.get_by_test_id("stVegaLiteChart")
    expect(charts.filter(has_not=page.locator(".role-mark *"))).to_have_count(0)
    box = charts.or_(page.locator(".strip")).first.bounding_box()  # Play draws its day as a table
    assert box["y"] + min(box["height"], LEAST_IN_VIEW) <= lowest, path


def open_path(page, server, path):
    page.goto(f"{server.url}/{path}")
    settle(page)


def test_on_a_laptop_each_page_and_theorem_opens_on_a_chart(visit, server):
    page = visit(server.url)
    assert_opens_on_a_chart(page, "Overview", LAPTOP[1])
    for name in [name for name in PAGES if name not in ("Overview", "Your data")]:
        go_to(page, name)
        assert_opens_on_a_chart(page, name, LAPTOP[1])
    for path in ("Theorem_tests?theorem=2", "Theorem_tests?theorem=3"):
        open_path(page, server, path)
        assert_opens_on_a_chart(page, path, LAPTOP[1])
    expect(page.get_by_test_id("stBottom")).to_be_hidden()


def test_on_a_phone_the_chart_and_the_main_sliders_share_the_first_screen(visit, server):
    page = visit(server.url, size=PHONE)
    for name in ("Dispatch", "Pricing", "Overview"):
        go_to(page, name)
        bar = page.get_by_test_id("stBottom")
        expect(bar.get_by_role("slider")).to_have_count(3)
        expect(bar).to_be_in_viewport(ratio=1)
        assert_opens_on_a_chart(page, name, bar.bounding_box()["y"])
    slider(page, "Window").press("ArrowRight")
    expect(page).to_have_url(re.compile("window=5"))
    expect(page.get_by_test_id("stMetricDelta").first).to_be_attached()


def test_every_part_fits_a_phones_width(visit, server):
    page = visit(server.url, size=PHONE)
    for path in PARTS:
        open_path(page, server, path)
        assert_opens_on_a_chart(page, path, math.inf)
        assert page.get_by_test_id("stMain").evaluate("main => main.scrollWidth <= main.clientWidth"), path


def test_a_thing_to_try_takes_one_click_and_can_be_pinned(visit, server):
    page = visit(f"{server.url}/?{TINY}")
    page.get_by_role("link", name="Let the operator see 4 intervals").click()
    expect(slider(page, "Window")).to_have_value("4")
    slider(page, "Initial SOC").press("ArrowLeft")
    expect(page.get_by_test_id("stMetricDelta")).to_have_text("+$4.80")  # 0.4 x (25 − (25 − 12))
    page.get_by_role("button", name="Pin these settings").click()
    expect(page).to_have_url(re.compile(r"pin\.initial_soc=9.6"))
    expect(page.get_by_test_id("stMetricDelta")).to_have_count(0)


def test_a_slider_changes_the_figures_and_is_kept_across_pages_and_history(visit, server):
    page = visit(f"{server.url}/?{TINY}")
    slider(page, "Initial SOC").press("ArrowLeft")
    expect(metric(page, "LOC under R-LMP")).to_have_text("$134.80")  # 9.6 x (25 − 12) + 0.4 x 25
    expect(page).to_have_url(re.compile("initial_soc=9.6"))
    go_to(page, "Pricing")
    choose(page, "Where LOC comes from")
    expect(metric(page, "= LOC")).to_have_text("$134.80")
    expect(slider(page, "Initial SOC")).to_have_value("9.6")
    while "initial_soc" in page.url:
        page.go_back()
        settle(page)
    expect(metric(page, "LOC under R-LMP")).to_have_text("$130.00")
    expect(slider(page, "Initial SOC")).to_have_value("10")


def test_quick_moves_keep_the_sidebar_and_the_share_link_in_step(visit, server):
    page = visit(f"{server.url}/?{TINY}")
    for _ in range(5):  # faster than the server answers
        slider(page, "Maximum SOC").press("ArrowLeft")
    expect(metric(page, "LOC under R-LMP")).to_have_text("$104.00")  # 8 x (25 − 12)
    expect(page.get_by_test_id("stSidebar")).to_contain_text("Battery starts at its limit of 8 MWh.")
    slider(page, "Charging efficiency").first.press("ArrowLeft")
    expect(page).to_have_url(re.compile("charge_eff=99"))
    page.get_by_role("button", name="Share").click()
    expect(page.get_by_test_id("stCode").first).to_contain_text(re.compile("max_soc=8&.*charge_eff=99&"))
    page.keyboard.press("Escape")
    settle(page)
    slider(page, "Charging efficiency").first.press("ArrowLeft")
    settle(page)
    assert page.get_by_role("dialog").count() == 0
    page.get_by_role("button", name="Reset the sliders").click()
    expect(metric(page, "LOC under R-LMP")).to_have_text("$130.00")
    expect(slider(page, "Maximum SOC")).to_have_value("10")


@pytest.mark.parametrize("name", [HOSTILE_NAME, "toString", "title", "Demand"])
def test_a_tooltip_lists_each_unit_by_its_name_as_typed(visit, server, name):
    page = visit(f"{server.url}/Dispatch?case={pack(wrong_forecast(name))}")
    page.get_by_test_id("stVegaLiteChart").first.hover(position={"x": 200, "y": 150})
    expect(page.locator("#vg-tooltip-element td").first).to_be_attached()
    cells = [cell.strip() for cell in page.locator("#vg-tooltip-element td").all_text_contents()]
    assert cells == ["Cheap", "100", "Mid", "20", "Peaker", "0", name, "0", "Demand", "120"]


def test_an_upload_and_a_download_work_and_stay_with_their_visitor(visit, server):
    page = visit(f"{server.url}/Your_data?data_view=demand&{TINY}")
    content = b"Time;Load (MW)\n2025-03-03 06:00;70,5\n2025-03-03 07:00;80,5\n2025-03-03 08:00;95\n"
    page.locator("input[type=file]").set_input_files(
        {"name": "mine.csv", "mimeType": "text/csv", "buffer": content}
    )
    page.get_by_role("button", name="Use this demand").click()
    expect(page.get_by_text("now in the case")).to_be_visible()
    choose(page, "Export results")
    assert pd.read_excel(downloaded(page, "workbook"), "market")["demand_mw"].tolist() == [70.5, 80.5, 95]
    go_to(page, "Dispatch")
    chart = pd.read_csv(downloaded(page, "Data (CSV)")).query("series == 'Demand'")
    assert chart.values[:, 1:3].tolist() == [
        ["2025-03-03T06:00:00", 70.5],
        ["2025-03-03T07:00:00", 80.5],
        ["2025-03-03T08:00:00", 95],
    ]

    other = visit(f"{server.url}/Your_data?data_view=demand&example=own")
    expect(other.get_by_text("Parts of this link were ignored")).to_be_visible()
    assert len(pd.read_csv(downloaded(other, "Data (CSV)"))) == 24


def test_a_bad_edit_is_kept_beside_its_error_until_mended(visit, server):
    page = visit(f"{server.url}/Your_data?{TINY}")
    type_in_table(page, 1, 1, "Cheap")
    expect(page.get_by_test_id("stAlertContentError")).to_contain_text(
        "Row 2. Name: another unit is already named"
    )
    type_in_table(page, 2, 1, "Dear")
    type_in_table(page, 1, 1, "Middling")
    expect(page.get_by_test_id("stAlertContentError")).to_have_count(0)
    assert pd.read_csv(downloaded(page, "This table"))["name"].tolist() == ["Cheap", "Middling", "Dear"]


def test_a_link_with_an_edited_fleet_survives_a_restart(visit, server):
    page = visit(f"{server.url}/Your_data?{TINY}")
    type_in_table(page, 1, 2, "30")
    go_to(page, "Pricing")
    choose(page, "Where LOC comes from")
    address = page.url
    page.get_by_role("button", name="Share").click()
    shared = page.get_by_test_id("stCode").first.inner_text().strip()
    port = free_port()  # one for both, so that the browser fetches the app's scripts once
    for url in (shared, address):
        assert url.startswith(server.url)
        with serving(port=port) as fresh:  # the link is the first thing that this server sees
            open_path(page, fresh, url.removeprefix(f"{server.url}/"))
            expect(metric(page, "= LOC")).to_have_text("$180.00")  # 10 x (30 − 12)
            expect(page.get_by_test_id("stAlert")).to_have_count(0)
            page.goto("about:blank")  # or it would reconnect to the next server


def shared_from_a_frame(browser, outer, inner):
    page = new_visitor(browser)
    page.goto(outer)
    page.set_content(f'<iframe src="{inner}" width="1300" height="700"></iframe>')
    frame = page.frame_locator("iframe")
    frame.get_by_role("button", name="Share").click()
    address = frame.get_by_test_id("stCode").first.inner_text().strip()
    page.context.close()
    return address.partition("?")[0]


@pytest.mark.parametrize("path", ["/", "/Your_data"])
def test_share_in_an_iframe_links_to_the_app_and_not_to_the_page_around_it(browser, server, path):
    outer = f"{server.url}/_stcore/health"  # any page of the same origin will do
    assert shared_from_a_frame(browser, outer, f"{server.url}{path}?embed=true") == server.url + path


def test_a_name_with_markdown_html_or_dollars_shows_as_typed(visit, server):
    page = visit(f"{server.url}/Your_data?data_view=case")
    content = case_json(wrong_forecast(HOSTILE_NAME)).encode()
    page.locator("input[type=file]").set_input_files(
        {"name": "c.json", "mimeType": "application/json", "buffer": content}
    )
    expect(page.get_by_text("Loaded")).to_be_visible()

    def shown(test_id):
        return " ".join(page.get_by_test_id(test_id).all_text_contents()).replace("\u2060", "")

    go_to(page, "Overview")
    assert f"At R-LMP, {HOSTILE_NAME} would have earned $130.00 more" in shown("stMarkdown")
    go_to(page, "Pricing")
    assert f"Full: {HOSTILE_NAME}." in shown("stMarkdown")
    go_to(page, "Dispatch")
    assert HOSTILE_NAME[:25] in shown("stVegaLiteChart")  # a legend shortens long names
    assert HOSTILE_NAME in set(pd.read_csv(downloaded(page, "Data (CSV)"))["series"])
