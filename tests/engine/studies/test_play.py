from itertools import product
from random import Random

import pytest

from engine import InputError, example, run
from engine.case.random_markets import random_market
from engine.studies.play import Game, Move, bids_text, moves_text
from tests.engine.random_cases import market_with_additions, random_network

GREEDY = "-10,-10,0,0,0,10,10,0"


@pytest.fixture(scope="module")
def game():
    return Game(example("play-day"))


def test_the_scores_of_the_day_to_play_are_those_of_trying_every_schedule(game):
    plays = [game.read_moves(",".join(words)) for words in product(("-10", "0", "10"), repeat=8)]
    legal = [moves for moves, fault in plays if fault is None]
    assert len(legal) == 985
    best = {scheme: max(game.score(moves, scheme) for moves in legal) for scheme in ("lmp", "tlmp")}
    assert best == game.best == {"lmp": 1100, "tlmp": 500}
    assert game.obeying == {"lmp": 550, "tlmp": 500}
    assert [game.score(game.read_moves(GREEDY)[0], scheme) for scheme in best] == [1100, 300]


def test_a_false_offer_loses_under_rlmp_and_gains_under_tlmp(game):
    bids, fault = game.read_bids(",".join(["29"] * 8), "")
    assert (fault, game.cleared(bids).profit) == (None, {"lmp": 960, "tlmp": 640})
    assert game.honest == {"lmp": 1100, "tlmp": 500}


@pytest.mark.parametrize(
    ("text", "kept", "said"),
    [
        ("10", 0, "Move 1, '10', needs energy"),
        ("-10,-10,-1,0", 2, "Move 3, '-1', would leave more energy"),
        ("-10,-11", 1, "more than the battery's power"),
        *((f"0,{word},0", 1, "not a number") for word in ("", "x", "nan", "inf", "1:2:3", "-1:2")),
        ("0," * 5000, 8, "after the end of the day"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_bad_move_is_named_and_those_before_it_count(game, text, kept, said):
    moves, fault = game.read_moves(text)
    assert len(moves) == kept
    assert said in fault


@pytest.mark.parametrize(
    ("offers", "bids", "kept", "said"),
    [("29,x", "0,0", 1, "Offer 2, 'x'"), ("29,29", "1e99", 0, "Bid 1, '1e99'"), ("1," * 9, "", 8, "end of")],
)
def test_a_bad_bid_is_named_and_those_before_it_count(game, offers, bids, kept, said):
    read, fault = game.read_bids(offers, bids)
    assert len(read) == kept
    assert said in fault


def test_a_market_without_a_battery_or_too_long_is_refused():
    day = example("play-day")
    with pytest.raises(InputError, match="no battery"):
        Game(day.replace(storage=[]))
    with pytest.raises(InputError, match="49 intervals, and the limit is 48"):
        Game(day.replace(demand={"mw": [60] * 49}))


def _random_play(game, random):
    """Through the link after every move, as on the page."""
    moves = []
    for _ in range(game.intervals):
        options = [*game.choices(moves).values(), Move.of_net(random.uniform(*game.reach(moves)))]
        moves, fault = game.read_moves(moves_text([*moves, random.choice(options)]))
        assert fault is None
    return moves


def _stays_within_its_limits(game, moves):
    unit, hours, soc = game.battery, game.case.hours, game.battery.initial_mwh
    slack = 1e-7 * (unit.max_mwh + hours * (unit.max_charge_mw + unit.max_discharge_mw))
    for sell, charge in moves:
        soc *= (1 - unit.self_discharge_per_h) ** hours
        soc += hours * (charge * unit.charge_efficiency - sell / unit.discharge_efficiency)
        if not unit.min_mwh - slack <= soc <= unit.max_mwh + slack:
            return False
    return True


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("market", [random_market, market_with_additions, random_network])
def test_no_play_beats_obeying_under_tlmp_and_the_best_under_rlmp_gains_the_loc(market, seed):
    case, random = market(seed), Random(seed)
    if not case.storage:
        case = random_market(seed, batteries=2)
    name = random.choice(case.storage).name
    game, books, unit = Game(case, seed, name), run(case, seed).books, case.unit_names.index(name)
    size = sum(abs(one.revenue).sum() + abs(one.cost).sum() + one.loc.sum() for one in books.values())
    slack = 1e-8 * size + 1e-12

    assert game.read_moves(moves_text(game.continued([], "obey"))) == (list(game.asked), None)
    for scheme, one in books.items():
        assert game.obeying[scheme] == pytest.approx(one.revenue[0, unit] - one.cost[0, unit], abs=slack)
    best, fault = game.read_moves(moves_text(game.best_moves["lmp"]))
    assert fault is None
    assert game.score(best, "lmp") - game.obeying["lmp"] == pytest.approx(
        books["lmp"].loc[0, unit], abs=slack
    )

    plays = [best, *(game.continued([], choice) for choice in ("charge", "hold", "sell"))]
    for moves in plays + [_random_play(game, random) for _ in range(4)]:
        assert _stays_within_its_limits(game, moves)
        assert game.score(moves, "tlmp") <= game.obeying["tlmp"] + slack
        assert game.score(moves, "lmp") <= game.best["lmp"] + slack

    honest, _ = game.read_bids(*bids_text([game.true_bid(one) for one in range(game.intervals)]))
    assert game.cleared(honest).profit == pytest.approx(game.honest, abs=slack)
