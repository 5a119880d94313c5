import pytest
from playwright.sync_api import expect

from benchmarks.browser import settle

# What a reader cannot read: a sliver of a chart, a cut legend, an axis without a scale, a cut figure.
FAULTS = """() => {
    const main = document.querySelector('[data-testid=stMain]'), faults = [];
    const all = (within, selector) => [...within.querySelectorAll(selector)];
    for (const chart of all(main, '[data-testid=stVegaLiteChart]')) {
        const frame = chart.querySelector('svg.marks').getBoundingClientRect();
        if (frame.width < 330) faults.push(`a chart of ${frame.width} px`);
        for (const label of all(chart, '.role-legend-label text')) {
            const box = label.getBoundingClientRect();
            if (box.top < frame.top - 3 || box.right > frame.right + 1) faults.push(label.textContent);
        }
        for (const axis of all(chart, '.role-axis-label')) {
            const labels = all(axis, 'text').filter(label => label.getAttribute('opacity') !== '0');
            if (labels.length === 1) faults.push(`an axis of only ${labels[0].textContent}`);
        }
    }
    for (const part of all(main, '[data-testid=stMetric] :is(div, p)'))
        if (getComputedStyle(part).textOverflow === 'ellipsis' && part.scrollWidth > part.clientWidth)
            faults.push(part.textContent);
    for (const table of all(main, 'table'))
        if (table.getBoundingClientRect().right > innerWidth) faults.push('a table off the screen');
    return faults;
}"""


@pytest.mark.parametrize(
    ("address", "widths"),
    [
        ("", (1280, 820, 390)),
        ("Dispatch?example=solar-day", (1024,)),
        ("Pricing?example=solar-day&pricing_view=loc&scheme=tlmp&days=1", (820,)),
        ("Network", (1024,)),
        ("Theorem_tests?theorem=2", (820,)),
        ("Lessons?lesson=false-bid&answer=10", (1024,)),
    ],
)
def test_charts_legends_axes_and_figures_can_be_read(visit, server, address, widths):
    page = visit(f"{server.url}/{address}", (widths[0], 900))
    expect(page.get_by_test_id("stVegaLiteChart").first).to_be_visible()
    for width in widths:
        page.set_viewport_size({"width": width, "height": 900})
        settle(page)
        assert page.evaluate(FAULTS) == [], width


def test_rows_of_small_panels_wrap_and_their_table_fits_a_phone(visit, server):
    page = visit(f"{server.url}/Incentives?incentives_view=smarter&days=2", (820, 900))
    for width in (820, 390):
        page.set_viewport_size({"width": width, "height": 900})
        settle(page)
        assert min(one.bounding_box()["width"] for one in page.get_by_test_id("stVegaLiteChart").all()) >= 240
    assert page.evaluate(FAULTS) == []
