from playwright.sync_api import expect

from benchmarks.browser import settle, slider
from engine.case.packing import pack
from tests.dashboard.app import wrong_forecast
from tests.dashboard.views.test_uplifts import two_days

TINY = f"case={pack(wrong_forecast())}"


def test_a_click_on_an_hour_chooses_it_every_time(visit, server):
    page = visit(f"{server.url}/Pricing?{TINY}&interval=1")
    prices, merit_order = page.get_by_test_id("stVegaLiteChart").all()
    expect(merit_order).to_be_in_viewport(ratio=0.9)
    for _ in range(2):
        box = prices.bounding_box()
        prices.click(position={"x": 0.85 * box["width"], "y": 0.6 * box["height"]})
        expect(merit_order).to_contain_text("Demand at 01:00")
        expect(merit_order).to_contain_text("Energy price $10.00")
        settle(page)
        slider(page, "Time").press("ArrowLeft")
        expect(merit_order).to_contain_text("Energy price $25.00")


def test_a_click_on_a_day_opens_it_and_is_kept_in_the_link(visit, server):
    page = visit(f"{server.url}/Pricing?case={pack(two_days())}&pricing_view=days")
    days = page.get_by_test_id("stVegaLiteChart").first
    box = days.bounding_box()
    days.click(position={"x": 0.8 * box["width"], "y": 0.3 * box["height"]})
    expect(page.get_by_text("Sun 3 Nov 2024, 25 hours")).to_be_visible()
    page.wait_for_url("**/*books_day=2*")


def test_all_six_panels_fit_a_laptop_under_one_legend(visit, server):
    page = visit(f"{server.url}/Incentives?{TINY}&days=2")
    panels = page.get_by_test_id("stVegaLiteChart")
    expect(panels).to_have_count(6)
    for panel in panels.all():
        expect(panel).to_be_in_viewport(ratio=0.99)
    expect(panels.locator(".role-legend")).to_have_count(0)
    expect(page.get_by_text("False bids: solid above")).to_be_in_viewport()
