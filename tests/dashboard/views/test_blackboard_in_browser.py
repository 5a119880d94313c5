from playwright.sync_api import expect

from benchmarks.browser import settle
from engine import example
from tests.dashboard.views.test_your_data_in_browser import case_in_address

UNSAFE = (
    "*kept* https://example.org www.example.org a@example.org [a](b) ![a](b) <b>x</b> $x^2$ :red[x] "
    ":material/home: :smile: <https://example.org> `c`"
)


def fill(page, label, typed):
    """Without waiting, so that the next click comes before the page has taken it in."""
    page.get_by_role("textbox", name=label).fill(typed)


def type_row(page, row, cells):
    """From the cost on. None skips a cell."""
    page.get_by_test_id("stDataFrame").nth(1).locator("canvas").first.focus()
    for key in ["Control+Home", *["ArrowDown"] * row, *["ArrowRight"] * 2]:
        page.wait_for_timeout(100)
        page.keyboard.press(key)
    for cell in cells:
        if cell is not None:
            page.wait_for_timeout(100)
            page.keyboard.press("Enter")
            page.locator("#portal").locator("input, textarea").fill(str(cell))
            page.wait_for_timeout(100)
            page.keyboard.press("Tab")
            page.wait_for_timeout(300)
        else:
            page.keyboard.press("ArrowRight")
    settle(page)


def test_the_published_example_is_typed_from_nothing_and_becomes_a_lesson(visit, server):
    page = visit(f"{server.url}/Your_data?data_view=type")
    page.get_by_role("button", name="Start from an empty market").click()
    settle(page)
    type_row(page, 0, [25, 500, None, 500, 500, 450])
    page.get_by_role("button", name="Add a generator").click()
    settle(page)
    type_row(page, 1, [30, None, None, 50, 50, 50])
    fill(page, "Demand (MW)", "420\n590\n590")
    fill(page, "Forecasts (MW)", "420\t600\n590\t590")
    page.get_by_role("button", name="Make a lesson of it").click()
    expect(page.get_by_role("heading", name="Preview")).to_be_visible()
    settle(page)
    published = example("ramp-rolling").replace(name="", description="")
    for number in (1, 2):
        published = published.replace_unit(f"G{number}", name=f"Generator {number}")
    assert case_in_address(page) == published

    for label in ("Title", "Question", "Explanation"):
        fill(page, label, UNSAFE)
    fill(page, "Story", f"{UNSAFE}\n- one\n- two")
    page.get_by_role("button", name="Get the link or the file").click()
    page.goto(page.get_by_test_id("stCode").inner_text().strip() + "&answer=25")
    expect(page.get_by_test_id("stAlertContentSuccess")).to_contain_text("Right: $25.00")
    texts = page.locator("h1, [data-testid=stMarkdown]").filter(has_text="example.org")
    expect(texts).to_have_count(4)
    expect(texts.locator("a, img, b, code, .katex, [role=img], .stMarkdownColoredText")).to_have_count(0)
    assert (texts.locator("em").count(), texts.locator("li").count()) == (3, 2)
