import pytest

from dashboard.words.glossary import TERMS
from tests.dashboard.app import full_line, open_page, words, wrong_forecast


def test_the_rent_stands_apart_from_the_rest_of_the_surplus():
    totals = open_page("Pricing", "pricing_view=books", full_line()).dataframe[0].value
    assert totals[["congestion_rent", "other_surplus"]].values.tolist() == [[1000, 0], [1000, 0]]
    assert "congestion_rent" not in open_page("Pricing", "pricing_view=books").dataframe[0].value


# From 4 MWh the battery buys 6 at 25 and never sells them. Full, it loses nothing, but misses a gain.
@pytest.mark.parametrize(("query", "loc", "make_whole"), [("", 130, 0), ("initial_soc=4", 202, 150)])
def test_make_whole_covers_a_loss_and_not_a_missed_gain(query, loc, make_whole):
    units = open_page("Pricing", f"pricing_view=books&{query}", wrong_forecast()).dataframe[-1].value
    row = units.query("scheme == 'R-LMP' and unit == 'Battery'")
    assert row[["loc", "make_whole"]].values.tolist() == [[loc, make_whole]]


def test_make_whole_is_called_the_textbook_payment_and_tlmp_carries_its_condition():
    said = words(open_page("Pricing", "pricing_view=books", wrong_forecast()).markdown)
    for sentence in (said, TERMS["Make-whole payment"]):
        assert ("textbook payment" in sentence, "US operators" in sentence) == (True, False)
    assert "moves its own price can still gain" in TERMS["TLMP"]


@pytest.mark.parametrize(
    ("page", "view"),
    [
        ("Overview", ""),
        ("Dispatch", ""),
        ("Dispatch", "dispatch_view=windows"),
        ("Pricing", "rivals=pmp"),
        ("Pricing", "pricing_view=loc&days=2"),
        ("Pricing", "pricing_view=books"),
    ],
)
def test_a_page_shows_reserve_only_if_the_case_has_some(page, view):
    for query, expected in (("example=ramp-rolling", False), ("example=ramp-product", True)):
        app = open_page(page, f"{query}&{view}")
        shown = words(app.main.markdown) + "".join(chart.proto.spec for chart in app.get("vega_lite_chart"))
        assert ("reserve" in shown.lower()) == expected
        assert ("defined for energy alone: PMP" in words(app.caption)) == (expected and "pmp" in view)
