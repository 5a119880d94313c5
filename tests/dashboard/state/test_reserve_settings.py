from dashboard.state import link
from dashboard.state.reading import read_market
from engine import example
from engine.case.adjust import with_reserve
from engine.case.packing import pack


def market_of(**values):
    with link.standing_in(state := link.Link(values, from_outside=True)):
        return read_market(), state.ignored


def test_a_link_and_a_pin_carry_the_requirement():
    market, ignored = market_of(reserve_up="15", reserve_minutes="10", **{"pin.reserve_down": "4"})
    assert market.case == with_reserve(example("paper-study"), "up", 15, minutes=10)
    assert market.reference.case == with_reserve(example("paper-study"), "down", 4)
    assert not ignored


def test_no_requirement_is_no_reserve_and_a_bad_one_is_named():
    market, ignored = market_of(reserve_up="0", reserve_down="-1", reserve_minutes="10")
    assert market.case == example("paper-study")
    assert [line.split(":")[0] for line in ignored] == ["reserve_down=-1"]


def test_a_list_keeps_its_shape():
    case = with_reserve(example("reserve-price"), "up", [50, 100, 200])
    market, _ = market_of(case=pack(case), reserve_up="100")
    assert market.case.products["up"].mw == (25, 50, 100)
