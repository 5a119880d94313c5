"""The controls, the link and the figures agree, whatever the browser goes through."""

import re

import pytest
from playwright.sync_api import expect

from benchmarks.browser import LAPTOP, PHONE, new_visitor, settle, slider
from benchmarks.server import free_port, serving
from engine.case.packing import pack
from tests.dashboard.app import wrong_forecast

TINY = f"case={pack(wrong_forecast())}"


def loc(page):
    return page.get_by_test_id("stMetricValue").first


def resize(page, size):
    page.set_viewport_size({"width": size[0], "height": size[1]})
    settle(page)


def test_a_move_after_a_restart_reaches_the_figures_and_the_link(visit):
    port = free_port()
    with serving(port=port) as first:
        page = visit(f"{first.url}/?initial_soc=9.6&{TINY}")
    expect(slider(page, "Initial SOC")).to_be_disabled()
    with serving(port=port):
        expect(slider(page, "Initial SOC")).to_be_enabled()
        settle(page)
        slider(page, "Initial SOC").press("ArrowLeft")
        expect(loc(page)).to_have_text("$139.60")  # 9.2 x (25 − 12) + 0.8 x 25
        expect(slider(page, "Initial SOC")).to_have_value("9.2")
        expect(page).to_have_url(re.compile("initial_soc=9.2"))
        page.close()


def test_the_sidebar_and_the_phones_bar_agree_after_a_resize_either_way(visit, server):
    page = visit(f"{server.url}/?max_soc=20")
    slider(page, "Maximum SOC").press("ArrowRight")
    expect(page).to_have_url(re.compile("max_soc=20.4"))
    resize(page, PHONE)
    expect(slider(page, "Battery (MWh)")).to_have_value("20.4")
    slider(page, "Battery (MWh)").press("ArrowRight")
    expect(page).to_have_url(re.compile("max_soc=20.8"))
    resize(page, LAPTOP)
    expect(page.locator("[class*=st-key-max_soc]:not([class*=again]) input")).to_have_value("20.8")
    expect(page).to_have_url(re.compile("max_soc=20.8"))


def test_the_hour_in_view_stays_when_a_slider_moves(visit, server):
    page = visit(f"{server.url}/Pricing?max_soc=0")
    without_a_battery = slider(page, "Time").input_value()
    page = visit(f"{server.url}/Pricing")
    hour = slider(page, "Time").input_value()
    assert hour != without_a_battery
    slider(page, "Maximum SOC").press("Home")
    expect(page).to_have_url(re.compile(f"max_soc=0&interval={int(hour) + 1}"))
    expect(slider(page, "Time")).to_have_value(hour)


def test_the_page_says_what_became_of_given_forecasts(visit, server):
    page = visit(f"{server.url}/?example=ramp-rolling")
    expect(page.locator(".st-key-forecast_error")).to_contain_text("as given")
    slider(page, "Window").press("ArrowRight")
    expect(page.get_by_test_id("stAlertContentWarning").first).to_contain_text("the demand that comes true")
    slider(page, "Forecast error").press("ArrowRight")
    expect(page.get_by_test_id("stAlertContentWarning").first).to_contain_text("an error of 0.1%")


@pytest.mark.parametrize("framed", [False, True])
def test_share_copies_without_the_clipboard_interface(browser, server, framed):
    """Browsers withhold it on plain http, and refuse it in an iframe of another origin."""
    page = app = new_visitor(browser)
    page.add_init_script("delete Navigator.prototype.clipboard")
    page.goto(f"{server.url}/_stcore/health" if framed else f"{server.url}/?{TINY}")
    if framed:
        other_origin = server.url.replace("127.0.0.1", "localhost")
        page.set_content(f'<iframe src="{other_origin}/?embed=true&{TINY}" width=1300 height=700></iframe>')
        app = page.frame_locator("iframe")
        edge = page.locator("iframe").bounding_box()["y"]
        assert app.get_by_role("link", name="Overview").bounding_box()["y"] > edge + 5
    app.get_by_role("button", name="Share").click()
    shown = app.get_by_test_id("stCode").first.inner_text().strip()
    app.get_by_role("button", name="Copy the link").click()
    expect(app.get_by_role("button", name="Copied")).to_be_visible()
    other = page.context.new_page()
    other.set_content("<textarea></textarea>")
    other.locator("textarea").press("ControlOrMeta+v")
    expect(other.locator("textarea")).to_have_value(shown)
    page.context.close()
