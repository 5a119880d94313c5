import re

import pytest
from playwright.sync_api import expect

from benchmarks.browser import LAPTOP, settle, slider

SHORT_PHONE = (390, 664)  # what a browser's own bars leave
KEYS = {"charge": "1", "hold": "2", "sell": "3", "undo": "u", "next": "n", "submit": "ControlOrMeta+Enter"}


@pytest.mark.parametrize("size", [LAPTOP, SHORT_PHONE], ids=["keys on a laptop", "a thumb on a phone"])
def test_all_three_rounds(visit, server, size):
    page = visit(f"{server.url}/Play", size)
    main, scores = page.get_by_test_id("stMain"), page.get_by_test_id("stMetricValue")

    def press(name, then):
        if size == LAPTOP:
            page.keyboard.press(KEYS[name])
        else:
            page.locator(f".st-key-play_{name} button").click()
        expect(main).to_contain_text(then)
        expect(page.get_by_test_id("stApp")).to_have_attribute("data-test-script-state", "notRunning")

    def rest_of_the_day(choice):
        page.get_by_role("button", name="Rest of the day").click()
        page.get_by_role("menuitem", name=choice).click()

    expect(page.locator(".st-key-play_hold button")).to_be_in_viewport(ratio=1)
    expect(page.locator(".st-key-play_sell button")).to_be_disabled()
    press("hold", "Hour 2 of 8")
    press("undo", "Hour 1 of 8")
    for hour, move in enumerate(["charge", "charge", "hold", "hold", "hold", "sell"], 2):
        press(move, f"Hour {hour} of 8")
    page.go_back()
    expect(main).to_contain_text("Hour 6 of 8")
    rest_of_the_day("Sell until empty")
    expect(scores).to_have_text(["$1,100", "$550", "$1,100"])

    press("next", "Can you beat obeying now?")
    rest_of_the_day("Obey the operator")
    expect(scores).to_have_text(["$500", "$500", "$500"])
    expect(main).to_contain_text("Here they would earn $300")

    press("next", "Bid for hour 1 of 8")
    for key in ["PageUp", *["ArrowRight"] * 4]:
        slider(page, "Offer to sell").press(key)
    expect(slider(page, "Offer to sell")).to_have_value("29")
    settle(page)
    press("submit", "Bid for hour 2 of 8")
    rest_of_the_day("Keep these bids")
    expect(main).to_contain_text(re.compile(r"Your bids\s*\$960\s*\$640\s*Honest bids\s*\$1,100\s*\$500"))
    expect(page).to_have_url(re.compile("offers=29"))
    assert main.evaluate("main => main.scrollWidth <= main.clientWidth")
