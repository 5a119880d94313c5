"""The best lie, in both roles."""

from unittest.mock import Mock

import pytest

from engine import InputError, bids, example
from engine.cli import main
from engine.studies import bidding, chunks
from engine.studies.lies import ROLES, lies
from tests.engine.support import battery, generator, market

PAPER = example("paper-study")
# The battery sells 10 MWh in the second hour, when Peaker sets the price.
PEAK = market(
    [80, 130],
    [generator("Cheap", 10, max_mw=100), generator("Peaker", 40, max_mw=100)],
    [battery("B", discharge_cost=5, charge_value=0, max_discharge_mw=20, max_mwh=10, initial_mwh=10)],
    window=2,
)


def best(found, column):
    return found.best()[column].tolist()  # the price-taker's R-LMP and TLMP, then the price-maker's


def test_what_tlmp_does_not_do():
    offer, bid = (lies(PAPER, 100, [-4, 4], side=side, own_prices=True) for side in ("discharge", "charge"))
    gains = list(map(max, best(offer, "mean"), best(bid, "mean")))
    assert gains == pytest.approx([10.1, 0, 0, 58.7], abs=0.05)


def test_a_battery_that_sets_its_tlmp_bids_just_under_its_rival():
    found = lies(PEAK, 1, [-2, 20, 34, 36])
    assert best(found, "shift") == [0, 0, 0, 34]
    assert best(found, "mean") == pytest.approx([0, 0, 0, 34 * 10])


def test_a_marginal_generator_is_paid_its_lie_unless_it_takes_tlmp():
    # Peaker sells 20 MWh. At a fixed R-LMP they seem sold at a loss, which the uplift makes good.
    assert best(lies(PEAK, 1, [3, 7], unit="Peaker"), "mean") == pytest.approx([7 * 20, 0, 7 * 20, 7 * 20])
    with pytest.raises(InputError, match="side: 'charge' is unknown"):
        lies(PEAK, 1, [3], unit="Peaker", side="charge")


def test_each_shift_is_dispatched_once(monkeypatch):
    monkeypatch.setattr(bidding, "dispatch", counting := Mock(wraps=bidding.dispatch))
    lies(PEAK, 2, [-1, 0, 1, 1.0, 2])
    assert counting.call_count == 4


def test_joined_shifts_are_as_if_tried_together():
    assert (
        lies(PEAK, 1, [-2, 36]).joined(lies(PEAK, 1, [20])).to_dict() == lies(PEAK, 1, [36, 20, -2]).to_dict()
    )


@pytest.mark.parametrize("role", ROLES)
def test_over_several_chunks_each_role_agrees_with_bids(role, monkeypatch):
    alone = bids(PAPER, 4, moves={"up": ("charge", 2.0)}, price_maker=ROLES[role]).frame()
    monkeypatch.setattr(chunks, "_PLANNED_VALUES", 1)
    together = lies(PAPER, 4, [2], side="charge").gains.query("role == @role")
    for column in ("market_profit", "uplift", "mean"):
        assert together[column].tolist() == pytest.approx(alone[column].tolist())


def test_the_command_prints_the_best_and_refuses_flags_that_it_would_ignore(capsys):
    assert main(["bids", "paper-study", "--days", "1", "--shifts=-4,4"]) == 0
    assert "best of these shifts" in capsys.readouterr().out
    assert main(["bids", "paper-study", "--side", "charge"]) != 0
    assert main(["bids", "paper-study", "--shifts", "1", "--price-maker"]) != 0
