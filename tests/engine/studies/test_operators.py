import pytest

from engine import InputError, example, study
from engine.studies.operators import reserve_operators, smarter_operators
from tests.engine.studies.markets import MARKETS
from tests.engine.support import battery, cent, generator, market, seeds

FLEET = [generator("Cheap", 10), generator("Mid", 25, 50), generator("Peaker", 40)]
FULL = battery(mw=20, discharge_cost=12, charge_value=0, max_mwh=10, initial_mwh=10)


def test_a_longer_window_or_an_end_value_keeps_energy_for_the_peak():
    # With a window of 1 the battery sells 10 MWh at 25, an hour before the price is 40. It waits if it
    # sees that hour, or if a stored MWh counts for between 25 − 12 and 40 − 12.
    found = smarter_operators(market([120, 180], FLEET, [FULL], window=1), 2)
    table = found.frame().set_index("operator")
    assert list(table.index) == ["as_is", "longer_window", "end_value", "scenarios", "together"]
    assert table["lmp_loc"].tolist() == pytest.approx([150, 0, 0, 150, 0])
    assert table["cost_change"].tolist() == pytest.approx([0, -150, -150, 0, -150])
    assert 13 < found.operators["end_value"].case.storage[0].end_value < 28
    assert found.operators["together"].case.scenarios == 5


@pytest.mark.search
@pytest.mark.parametrize("kind", ["additions", "network"])
@pytest.mark.parametrize("seed", seeds(1, 30))
def test_tlmp_leaves_no_loc_whatever_the_look_ahead(kind, seed):
    case = MARKETS[kind](seed)
    found = smarter_operators(case, 2)
    assert found.frame()["tlmp_uplift"].max() <= cent(case)


def test_each_operator_has_the_figures_of_its_own_study():
    shares = []
    case = example("two-batteries").replace(horizon=6)
    found = smarter_operators(case, 3, unit=case.storage[1].name, progress=shares.append)
    for row, one in zip(found.frame().itertuples(), found.operators.values(), strict=True):
        loc = study(one.case, 3).figures["lmp"]["loc"]
        assert (row.lmp_loc, row.lmp_loc_se) == pytest.approx((loc.mean[-1], loc.standard_error[-1]))
    assert shares[-1] == pytest.approx(1)


def test_without_a_battery_there_is_no_end_value_and_loc_is_of_all_units():
    table = smarter_operators(example("ramp-rolling"), 1).frame()
    assert "end_value" not in table["operator"].tolist()
    assert table["lmp_loc"].tolist() == table["lmp_uplift"].tolist()
    with pytest.raises(InputError, match="no battery"):
        smarter_operators(example("ramp-rolling"), 1, unit="B")


def test_what_a_ramp_product_costs_consumers():
    # G2 can hold 50 MW, so G1 holds 120 and gives 40 MW to G2. Energy goes from 25 to 30, and reserve to 5.
    table = reserve_operators(example("ramp-product"), 1).frame().set_index("operator")
    assert table["consumer_payment_change"].to_dict() == pytest.approx(
        {"none": 0, "as_is": 420 * 5 + 170 * 5}
    )
    assert table["cost_change"]["as_is"] == pytest.approx(40 * 5)
    assert (table["priced"].tolist(), table["short"].tolist()) == ([0, 1], [0, 0])


def test_a_case_with_no_reserves_tries_its_steepest_rise_and_a_tenth_of_its_peak():
    found = reserve_operators(market([120, 180], FLEET, [FULL], window=1), 1)
    tried = [one.case.products["up"] for one in list(found.operators.values())[1:]]
    assert [(terms.mw, terms.minutes) for terms in tried] == [(60, None), (18, 10)]
    assert found.operators["none"].loc["lmp"] == pytest.approx([150])
