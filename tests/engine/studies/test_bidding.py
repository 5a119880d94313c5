"""What a false bid earns a price-taker and a price-maker."""

import numpy as np
import pytest

from engine import InputError, bids, case_json, example, run
from engine.case.adjust import with_forecast_error
from engine.case.random_markets import random_market
from engine.studies import chunks
from tests.engine import reference
from tests.engine.support import SCHEDULE, TLMP, battery, cent, generator, market, series_of, with_every

PAPER = example("paper-study")


@pytest.mark.parametrize(("error", "shift"), [(0.006, 0.01), (0.006, 3.0), (0.3, 0.5)])
def test_no_price_taker_gains_under_tlmp_on_any_day(error, shift):
    moves = bids(with_forecast_error(PAPER, error), 200, shift=shift).to_dict()["schemes"]
    assert max(move["max"] for move in moves["tlmp"].values()) <= 1e-8
    assert max(move["max"] for move in moves["lmp"].values()) > 1e-3


@pytest.mark.parametrize("seed", range(20))
def test_nor_on_random_markets(seed):
    case = random_market(seed, curves=seed % 2 == 1, batteries=2)
    moves = bids(case, 2, unit="B2", shift=[0.01, 5.0, 20.0][seed % 3], schemes="tlmp").to_dict()["schemes"]
    assert max(move["max"] for move in moves["tlmp"].values()) <= 1e-5 * cent(case)


def test_on_the_papers_case_r_lmp_rewards_a_higher_offer_and_a_lower_bid(cli):
    moves = cli.json("bids", "paper-study", "--days", 500)["schemes"]["lmp"]
    assert {move for move, change in moves.items() if change["mean"] > 0} == {"discharge_up", "charge_down"}


def test_a_price_maker_gains_under_tlmp():
    # The battery sells its 5 MWh below its power limit, so TLMP pays its own offer: 5 · $1 more.
    case = market([50], [generator("G", 20)], [battery(mw=10)])
    moves = bids(case, 1, shift=1.0, price_maker=True).to_dict()["schemes"]
    assert moves["tlmp"]["discharge_up"]["mean"] == pytest.approx(5)
    assert moves["lmp"]["discharge_up"]["mean"] == pytest.approx(0)
    assert bids(PAPER, 100, price_maker=True).to_dict()["schemes"]["tlmp"]["discharge_up"]["mean"] > 0


@pytest.mark.parametrize("facing", [{}, {"own_prices": True}, {"price_maker": True}], ids=str)
def test_the_change_in_profit_follows_its_definition(monkeypatch, facing):
    monkeypatch.setattr(chunks, "_POOLED_VALUES", 240)  # the average price must then span chunks
    assert len(chunks.day_chunks(PAPER, 6)) > 1
    (true,), lying = PAPER.storage, with_every(PAPER, "storage", discharge_cost=9.9 + 2.5)
    honest, shifted = ([run(case, day).to_dict() for day in range(6)] for case in (PAPER, lying))
    average = np.mean([day["lmp"] for day in honest], axis=0)

    def profit(scheme, bid, day, priced):
        schedule = series_of(day, true, SCHEDULE)
        if scheme == "tlmp":
            return reference.profit_of(PAPER, true, schedule, series_of(priced, true, TLMP))
        prices = [priced["lmp"] if facing else average] * 2
        uplift = reference.best_profit(PAPER, bid, prices) - reference.profit_of(PAPER, bid, schedule, prices)
        return reference.profit_of(PAPER, true, schedule, prices) + uplift

    found = bids(PAPER, 6, shift=2.5, **facing).to_dict()["schemes"]
    for scheme in ("lmp", "tlmp"):
        change = [
            profit(scheme, lying.storage[0], after, after if "price_maker" in facing else before)
            - profit(scheme, true, before, before)
            for before, after in zip(honest, shifted, strict=True)
        ]
        expected = {"mean": np.mean(change), "std": np.std(change, ddof=1), "max": max(change)}
        assert {key: found[scheme]["discharge_up"][key] for key in expected} == pytest.approx(
            expected, abs=1e-6
        )


def test_a_generator_bids_falsely_by_the_same_rule(cli, tmp_path):
    # Dear is marginal with 30 of its 100 MW at $20. An offer of $19 shows a regret of $1 on the other 70.
    case = market([130], [generator("Cheap", 10, max_mw=100), generator("Dear", 20, max_mw=100)], [])
    (path := tmp_path / "case.json").write_text(case_json(case))

    def gains(*flags):
        found = cli.json("bids", path, "--unit", "Dear", "--days", 1, "--shift", 1, *flags)["schemes"]
        return [found[scheme][move]["mean"] for scheme in found for move in ("offer_up", "offer_down")]

    assert gains() == pytest.approx([30, 70, 0, 0])
    assert gains("--price-maker") == pytest.approx([30, -30, 30, -30])
    with pytest.raises(InputError, match="choose from offer"):
        bids(case, 1, unit="Dear", moves={"up": ("charge", 1)})
