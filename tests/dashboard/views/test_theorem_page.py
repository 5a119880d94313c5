import pytest

from dashboard.jobs import defaults
from dashboard.views.theorems import second_opinions
from engine import example
from engine.case.random_markets import random_market
from engine.theorems import witness_days
from tests.dashboard.app import HOSTILE_NAME, as_typed, charts, checked, metrics, open_page, words
from tests.engine.support import seeds
from tests.engine.theorems.test_additions import on_two_buses, with_everything

MARGINAL = example("marginal-batteries")
# In the third hour Cheap sells 5 of its 10 MW at a bid of $20, and Dear 10 of its 20 MW at $30.
BY_HAND = MARGINAL.replace(demand={"mw": MARGINAL.demand.mw})
VIEWS = ["hand_start=best", "theorem=2&uniform=best", "theorem=3", "theorem=solvers", "theorem=ties"]


def test_each_batterys_loc_is_zero_only_at_its_own_bid():
    gap = witness_days.price_gap(BY_HAND, 0, None)
    assert (gap.witness.interval, gap.bids.tolist(), gap.best_price) == (2, [20, 30], 30)
    assert gap.prices.min() < 20 < 30 < gap.prices.max()
    assert gap.loc[:, 0] == pytest.approx(5 * abs(gap.prices - 20))
    assert gap.loc[:, 1] == pytest.approx(10 * abs(gap.prices - 30))


def test_a_lower_offer_adds_to_the_uplift_on_what_is_held_back():
    gains = witness_days.gains_by_shift(BY_HAND, 0, "lmp", "Cheap", None).query("index < 10")
    assert gains.index.min() == -10
    assert gains["lmp"].tolist() == pytest.approx((-5 * gains.index).tolist())
    assert gains["tlmp"].tolist() == pytest.approx([0] * len(gains), abs=1e-9)


@pytest.mark.parametrize("theorem", ["1", "2"])
def test_a_case_with_one_battery_shows_the_example_and_says_so(theorem):
    app = open_page("Theorem tests", f"theorem={theorem}")
    assert "your case has one, so this is the example" in words(app.markdown)
    assert "It holds" in words(app.success)
    assert charts(app)
    assert not app.sidebar.slider
    checked(next(button for button in app.button if button.label.startswith("Open it")).click().run())
    assert "this is the example" not in words(app.markdown)
    assert app.sidebar.slider


@pytest.mark.parametrize("theorem", ["1", "2"])
def test_a_case_whose_days_miss_the_conditions_shows_the_example(theorem):
    app = open_page("Theorem tests", f"theorem={theorem}&example=two-batteries&days=10&horizon=5")
    assert "No day of your case meets the assumptions" in words(app.markdown)
    assert "0 of 10 days" in words(app.markdown)
    assert "100 days" in words(app.success)


def test_days_that_a_cent_moves_stay_open_below_the_example():
    app = open_page("Theorem tests", "theorem=2&example=two-batteries&days=50&witness=37")
    assert "all 100 days" in words(app.success)
    assert "a cent is enough to change the dispatch" in words(app.info)
    assert (app.selectbox("witness").value, len(charts(app)), words(app.warning)) == ("37", 2, "")


def test_the_pictures_are_told_in_words():
    case = BY_HAND.replace_unit("Cheap", name=HOSTILE_NAME)
    first = words(open_page("Theorem tests", "days=2", case).markdown)
    assert f"**{as_typed(HOSTILE_NAME)}** is told to discharge 5 MW" in first
    assert "The best one, $30.00/MWh, leaves **$50.00** of LOC" in first
    second = words(open_page("Theorem tests", "theorem=2&days=2", case).markdown)
    assert "Dear gains **$100.00** by bidding $10.00/MWh too" in second
    assert "the best lie gains **$0**" in second


def test_a_price_set_by_hand_cannot_beat_the_best():
    app = open_page("Theorem tests", "example=two-batteries&days=50&hand_start=best")
    assert metrics(app)["At your price"] == metrics(app)["Least possible"]
    shown = metrics(checked(app.number_input("hand_price").set_value(90.0).run()))
    yours, least = (float(shown[label].replace(",", "")) for label in ("At your price", "Least possible"))
    assert yours > least


def test_only_a_battery_that_could_cycle_breaks_that_assumption():
    def badge(case):
        shown = words(open_page("Theorem tests", "theorem=3&days=1", case).markdown)
        return shown.partition("] Charging and discharging at once")[0].rsplit(maxsplit=1)[1]

    assert badge(BY_HAND.replace(price_cap=50)) == "Yes"  # its notice is about an offer above the cap
    assert badge(BY_HAND.replace_unit("Cheap", charge_value=25)) == "No"


def test_every_view_draws_a_network_with_every_addition():
    case = with_everything()
    shown = {query: open_page("Theorem tests", f"days=2&{query}", case) for query in VIEWS}
    assert [(bool(charts(app)), words(app.error)) for app in shown.values()] == [(True, "")] * len(VIEWS)
    first, second = (shown[query] for query in VIEWS[:2])
    assert "No price at bus Town brings" in words(first.markdown)
    assert metrics(first)["At your price"] == metrics(first)["Least possible"]
    assert "PMP, CMP and MLMP are left out" in words(second.caption)
    assert second.selectbox("uniform").options == ["R-LMP", "Hindsight LMP", "The price with least LOC"]


def test_batteries_at_different_buses_show_the_example():
    app = open_page("Theorem tests", case=on_two_buses(MARGINAL, dear_at="Plant"))
    assert "two batteries at one bus and your case has them apart" in words(app.markdown)


@pytest.mark.search
@pytest.mark.parametrize("seed", seeds(2, 60))
def test_every_view_draws_an_awkward_market(seed):
    case = random_market(seed, curves=seed % 5 == 1, batteries=2 * seed % 3)
    for query in VIEWS:
        app = open_page("Theorem tests", f"days=2&{query}", case)
        assert (words(app.error), "ignored" in words(app.warning)) == ("", False)
        assert charts(app) or query == "theorem=ties"


def test_the_third_theorem_says_who_tried_and_where_it_ends(monkeypatch):
    case = example("paper-study").replace(horizon=4)
    app = open_page("Theorem tests", "theorem=3&days=1", case)
    assert "Every unit tried" in words(app.success)
    assert "it can gain, even by more than under R-LMP" in words(app.markdown)
    (link,) = (one.proto for one in app.get("page_link") if "price-maker" in one.proto.label)
    assert open_page("Incentives", link.query_string).toggle("maker").value
    monkeypatch.setattr(defaults, "weight", lambda *_: 0.3)  # the fewest bids then take most of the budget
    app = open_page("Theorem tests", "theorem=3&days=1", case)
    assert "only 1 of 1 batteries and 2 of 3 generators" in words(app.success)


def test_nearly_all_days_are_not_shown_as_all(monkeypatch):
    means, _ = second_opinions.compare_tie_rules(BY_HAND, 1)
    shares = {"dispatch": 498 / 500, "lmp": 1 / 500}
    monkeypatch.setattr(second_opinions, "compare_tie_rules", lambda *_, **__: (means, shares))
    said = words(open_page("Theorem tests", "theorem=ties&days=500", BY_HAND).markdown)
    assert "on 99.6% of 500 days, and the LMP on 0.2%" in said
