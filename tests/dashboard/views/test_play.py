import pytest

from dashboard.state import play_link
from engine import example, run
from tests.dashboard.app import HOSTILE_NAME, checked, metrics, open_page, words
from tests.engine.random_cases import market_with_additions, random_network

GREEDY = "-10,-10,0,0,0,10,10,0"


def press(app, *keys):
    for key in keys:
        checked(app.button(f"play_{key}").click().run())
    return app


def obey_all_day(app):
    return checked(app.menu_button("play_rest").click("obey").run())


def in_link(app, key):
    value = app.query_params.get(key)
    return value[0] if isinstance(value, list) else value


def test_loc_is_named_only_once_the_day_is_played_and_undo_goes_back():
    app = open_page("Play", "moves=-10,-10,0,0,0,10,10")
    assert "LOC" not in words(app.markdown)
    assert app.button("play_sell").disabled
    press(app, "hold")
    assert metrics(app) == {"You": "1,100", "Obeying": "550", "Best possible": "1,100"}
    assert "gives up $550. That is its **lost opportunity cost (LOC)**" in words(app.markdown)
    assert in_link(press(app, "undo", "undo"), "moves") == "-10,-10,0,0,0,10"


def test_round_2_knows_round_1_and_shows_the_soc_price_that_took_the_gain():
    app = press(open_page("Play", f"moves={GREEDY}"), "next")
    assert (in_link(app, "moves1"), in_link(app, "moves")) == (GREEDY, None)
    said = words(press(app, *["obey"] * 8).markdown)
    assert "earned $1,100 under R-LMP. Here they would earn **$300**" in said
    assert "| 6 | sell 10 MW | $65 | +$650 | $0 |" in said  # 10 x (80 − 15), and 10 x (80 − 65 − 15)


@pytest.mark.parametrize(
    ("query", "said"),
    [
        ("moves=0,0,0,0,0,0,0,0", "fell short of obeying by $550.** The best play earns $1,100 more"),
        ("round=2&moves=0,0,-10,0,0,0,10,0", "stuck to obeying all day"),
        ("round=3&offers=" + ",".join(["29"] * 8), "lost $140 under R-LMP, and gained $140 under TLMP"),
        ("round=3&offers=" + ",".join(["15"] * 8), "an offer of $29 all day gains $140 under TLMP"),
        ("example=play-day&window=8&moves=0,-10,-10,0,0,10,10,0", "no play beats obeying"),
    ],
)
def test_the_closing_sentence_follows_the_play(query, said):
    assert said in words(open_page("Play", query).markdown)


def test_an_impossible_move_is_named_and_play_goes_on_from_before_it():
    app = open_page("Play", "moves=-10,-10,-10,0")
    assert "Move 3, '-10', would leave more energy" in words(app.warning)
    assert in_link(press(app, "sell"), "moves") == "-10,-10,10"
    assert not app.warning


def test_other_pages_lead_to_the_day_to_play_and_keep_their_market():
    query = play_link.way_in({"v": "1", "max_soc": "30", "example": "two-batteries"})
    app = open_page("Play", "&".join(map("=".join, query.items())))
    assert "Hour 1 of 8" in words(app.markdown)
    assert not app.sidebar.slider
    press(app, "charge", "other")
    assert "Hour 1 of 24" in words(app.markdown)
    assert app.slider("max_soc").value == 30


def test_a_case_with_dates_is_played_by_its_clock():
    times = example("real-forecast").times()
    app = press(open_page("Play", "example=real-forecast"), "hold")
    assert f"**{times[1]:%H:%M} on " in words(app.markdown)
    assert "Hour 2" not in words(app.markdown)
    app = open_page("Play", "example=real-forecast&round=3")
    assert f"Bid for {times[0]:%H:%M} on " in app.button("play_submit").label


def test_the_sidebars_second_battery_can_be_obeyed_to_the_cent():
    case = example("two-batteries")
    name = case.storage[1].name
    app = open_page("Play", "battery=2&round=2", case.replace_unit(name, name=HOSTILE_NAME))
    shown = metrics(obey_all_day(app))
    profit = run(case).books["tlmp"].profit[0, -1]
    assert shown["You"] == shown["Obeying"] == shown["Best possible"]
    assert float(shown["You"].replace(",", "")) == pytest.approx(profit, abs=0.005)


@pytest.mark.parametrize("case", [market_with_additions(1), market_with_additions(2), random_network(4)])
def test_every_round_copes_with_an_awkward_market(case):
    offers = ",".join(["1"] * case.intervals)
    app = open_page("Play", f"offers={offers}", case)
    for _ in range(2):
        press(obey_all_day(app), "next")
    assert "Honest bids" in words(app.markdown)
    assert not press(app, "undo", "submit").error


def test_a_market_that_cannot_be_played_says_why_and_has_a_way_out():
    app = open_page("Play", "example=ramp-rolling")
    assert "it has no battery" in words(app.info)
    assert "Hour 1 of 8" in words(press(app, "other").markdown)
