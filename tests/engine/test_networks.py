"""Random networks, held against the reference programs in angle form."""

from concurrent.futures import ThreadPoolExecutor
from functools import cache

import numpy as np
import pytest

from engine import InputError, dispatch, run, study
from engine.pricing import SCHEMES

from . import reference, reference_checks
from .random_cases import in_other_money, market_with_additions, random_network, shuffled, stiff_network
from .reference_ties import assert_obeys_the_tie_rules
from .support import battery, cent, generator, market, searched


@cache
def solved(seed):
    return run(random_network(seed), day=seed % 3)


def test_the_networks_cover_the_awkward_kinds():
    def kinds(case):
        buses, lines = case.network.buses, case.network.lines
        islands = reference.islands(lines)
        return {
            "islands": [len(island) for island in islands] != [len(buses)],
            "links": any(line.reactance is None for line in lines),
            "parallel lines": len({frozenset((line.from_bus, line.to_bus)) for line in lines}) < len(lines),
            "phase shifters": any(line.shift_degrees for line in lines),
            "negative reactances": any((line.reactance or 0) < 0 for line in lines),
            "negative shares": any(np.min(bus.demand_share) < 0 for bus in buses),
            "shares by interval": any(np.ndim(bus.demand_share) for bus in buses),
            "generators that buy": any(unit.min_mw < 0 for unit in case.generators),
            "availability": any(unit.available_mw for unit in case.generators),
            "end values": any(unit.end_value for unit in case.storage),
            "standing loss": any(unit.self_discharge_per_h for unit in case.storage),
            "scenarios": case.scenarios > 1,
        }

    found = [kinds(random_network(seed)) for seed in range(24)]
    assert [kind for kind in found[0] if not any(case[kind] for case in found)] == []
    plans = [solved(seed).dispatch.binding for seed in range(24)]
    for figure in ("bus_shortage", "bus_surplus", "line_price"):
        assert any(getattr(plan, figure).any() for plan in plans)


@searched(8)
def test_each_window_is_cheapest_and_priced_at_its_duals(seed):
    day = solved(seed)
    for start in range(day.case.intervals):
        reference_checks.assert_cheapest(day, start)
        reference_checks.assert_priced_at_duals(day, start)


@searched(12)
def test_each_loc_matches_an_independent_solve_and_is_zero_under_tlmp(seed):
    reference_checks.assert_right_loc(solved(seed))


@searched(24)
def test_the_books_add_up_and_the_rent_is_flow_times_shadow_price(seed):
    day = solved(seed)
    case, result = day.case, day.to_dict()
    reference_checks.assert_books_add_up(day)
    for line in case.network.lines:
        flow, price = (np.array(result["lines"][line.name][key]) for key in ("flow_mw", "shadow_price"))
        assert line.limit_mw is None or np.abs(flow).max() <= line.limit_mw
        assert (np.sign(flow) * price >= -1e-9).all()
    if not any(line.shift_degrees for line in case.network.lines):
        rent = case.hours * sum(
            np.dot(line["flow_mw"], line["shadow_price"]) for line in result["lines"].values()
        )
        for books in result["schemes"].values():
            assert books["congestion_rent"] == pytest.approx(rent, rel=1e-9, abs=1e-4 * cent(case))


@searched(24)
def test_every_price_is_the_sum_of_its_parts(seed):
    case, result = solved(seed).case, solved(seed).to_dict()
    buses = {
        name: {key: np.array(series) for key, series in bus.items()} for name, bus in result["buses"].items()
    }
    shares = {
        name: np.array([reference.shares(case, t)[name] for t in range(case.intervals)]) for name in buses
    }
    assert result["lmp"] == pytest.approx(sum(shares[name] * buses[name]["lmp"] for name in buses), abs=1e-8)
    for name, bus in buses.items():
        assert bus["demand_mw"] == pytest.approx(shares[name] * result["demand_mw"], rel=1e-12)
        assert bus["congestion_price"] == pytest.approx(bus["lmp"] - result["lmp"], abs=1e-8)
        assert case.price_floor - 1e-8 <= bus["lmp"].min() <= bus["lmp"].max() <= case.price_cap + 1e-8
    for key in ("shortage_mw", "surplus_mw"):
        assert result[key] == pytest.approx(sum(bus[key] for bus in buses.values()), rel=1e-12)
    for unit in case.generators:
        series = result["generators"][unit.name]
        assert series["tlmp"] == pytest.approx(buses[unit.bus]["lmp"] + series["ramp_price"], abs=1e-8)
    for unit in case.storage:
        series, lmp = result["storage"][unit.name], buses[unit.bus]["lmp"]
        worth = np.array(series["soc_price"])
        assert series["tlmp_discharge"] == pytest.approx(lmp - worth / unit.discharge_efficiency, abs=1e-8)
        assert series["tlmp_charge"] == pytest.approx(lmp - worth * unit.charge_efficiency, abs=1e-8)


@searched(5)
def test_the_tie_rules_hold(seed):
    dispatched = dispatch(random_network(seed).replace(scenarios=1))
    for start in range(0, dispatched.case.intervals, 2):
        assert_obeys_the_tie_rules(dispatched, start)


@searched(12)
def test_the_order_of_buses_lines_and_units_changes_nothing(seed):
    day = solved(seed)
    again = run(shuffled(day.case, seed), day=seed % 3)
    reference_checks.assert_same_results(day.case, day.to_dict(), again.to_dict())


@searched(4)
def test_another_currency_scales_the_prices_and_nothing_else(seed):
    day, rate = solved(seed), [1e-4, 0.01, 150, 15_000][seed % 4]
    ours = day.dispatch.binding
    theirs = dispatch(in_other_money(day.case, rate), [seed % 3]).binding
    for mw in (lambda plan: plan.power, lambda plan: plan.flow):
        np.testing.assert_allclose(mw(theirs), mw(ours), atol=1e-6 * reference.size(day.case))
    np.testing.assert_allclose(theirs.bus_price / rate, ours.bus_price, atol=1e-6)


@searched(2)
def test_a_day_is_the_same_in_a_batch(seed):
    reference_checks.assert_same_in_a_batch(solved(seed))


@searched(2, 100)
def test_a_larger_network_of_very_unequal_lines(seed):
    day = run(stiff_network(seed))
    start = seed % day.case.intervals
    reference_checks.assert_cheapest(day, start)
    reference_checks.assert_priced_at_duals(day, start)
    reference_checks.assert_right_loc(day)
    reference_checks.assert_same_results(day.case, day.to_dict(), run(shuffled(day.case, seed)).to_dict())


def test_workers_change_nothing(monkeypatch):
    case = random_network(0)
    monkeypatch.setattr("engine.studies.many_days.day_chunks", lambda *_: [range(9), range(9, 20)])
    with ThreadPoolExecutor(2) as threads:
        assert study(case, 20, executor=threads).to_dict() == study(case, 20).to_dict()


@searched(2, 60)
@pytest.mark.parametrize("solver", ["cvxpy", "scs"])
def test_the_other_solvers_find_the_same_cost(seed, solver):
    reference_checks.assert_solver_agrees(solved(seed), solver)


@searched(4)
def test_a_network_of_one_bus_is_no_network(seed):
    case = market_with_additions(seed)
    placed = {
        table: [unit.replace(bus="Hub") for unit in getattr(case, table)]
        for table in ("generators", "storage")
    }
    hub = case.replace(network={"buses": [{"name": "Hub", "demand_share": 7}]}, **placed)
    schemes = SCHEMES if case.scenarios == 1 else "lmp,tlmp,hindsight"
    plain, found = (run(one, schemes=schemes).to_dict() for one in (case, hub))
    assert found.pop("buses")["Hub"]["lmp"] == plain["lmp"]
    assert found.pop("lines") == {}
    for books in found["schemes"].values():
        assert books.pop("bus_prices", {}).get("Hub") == books.get("price")
        assert books.pop("congestion_rent") == pytest.approx(0, abs=1e-4 * cent(case))
    reference_checks.assert_same_results(case, plain, found)


def network(shares, *lines):
    """Lines are (name, from, to, reactance, limit)."""
    keys = ("name", "from_bus", "to_bus", "reactance", "limit_mw", "shift_degrees")
    buses = [{"name": name, "demand_share": share} for name, share in shares.items()]
    return {"buses": buses, "lines": [dict(zip(keys, line, strict=False)) for line in lines]}


def flows(case):
    return {name: line["flow_mw"][0] for name, line in run(case).to_dict()["lines"].items()}


def test_a_phase_shifter_pushes_power_onto_the_line_beside_it():
    # 0.1·shifted = θ − 100·0.02 and 0.1·plain = θ, so they differ by 20 MW.
    grid = network(
        {"A": 0, "B": 1}, ("plain", "A", "B", 0.1), ("shifted", "A", "B", 0.1, None, np.degrees(0.02))
    )
    case = market([50], [generator("G", 10, bus="A")], network=grid)
    assert flows(case) == pytest.approx({"plain": 35, "shifted": 15})


@pytest.mark.parametrize("order", [1, -1])
def test_links_carry_the_least_flow_and_then_go_by_name(order):
    links = [("a", "A", "B", None, 20), ("b", "B", "A", None, 20), ("wire", "A", "B", 0.1, 25)]
    case = market([50], [generator("G", 10, bus="A")], network=network({"A": 0, "B": 1}, *links[::order]))
    assert flows(case) == {"a": 20, "b": -5, "wire": 25}


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(("least", "key"), [(0, "shortage_mw"), (70, "surplus_mw")])
def test_shortage_and_surplus_go_by_bus_name(order, least, key):
    grid = network(dict([("A", 1), ("B", 1)][::order]), ("wire", "A", "B", 0.1))
    unit = generator("G", 10, max(least, 30), min_mw=least, bus="B")
    buses = run(market([50], [unit], network=grid)).to_dict()["buses"]
    assert (buses["A"][key], buses["B"][key]) == ([20], [0])


def test_a_generator_with_a_negative_minimum_buys_at_its_offer():
    units = [generator("G", 10, 60, bus="A"), generator("Load", 30, 0, min_mw=-40, bus="B")]
    day = run(
        market([50], units, [battery(mw=0, bus="A")], network=network({"A": 1, "B": 0}, ("L", "A", "B", 1)))
    )
    result = day.to_dict()
    assert (result["generators"]["Load"]["mw"], result["lmp"]) == ([-10], [30])
    assert result["schemes"]["lmp"]["units"]["Load"]["cost"] == -300


def side_by_side(line):
    grid = network({"A": 0, "B": 1}, ("plain", "A", "B", 0.1, 10), line)
    return market([50], [generator("G", 10, bus="A")], network=grid)


@pytest.mark.parametrize("solver", ["highs", "cvxpy", "scs"])
def test_a_phase_shift_that_overloads_its_loop_is_refused(solver):
    with pytest.raises(InputError, match="phase shift on 'shifted'"):
        run(side_by_side(("shifted", "A", "B", 0.1, 10, 30)), solver=solver)


def test_reactances_that_cancel_are_refused():
    with pytest.raises(InputError, match=r"reactances.*cancel"):
        run(side_by_side(("capacitor", "A", "B", -0.1, 10)))
