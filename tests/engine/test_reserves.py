"""Reserves, cleared with energy and priced by TLMP."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from engine import InputError, Simulation, bids, check_theorems, dispatch, example, run, study, sweep
from engine.case.adjust import with_reserve
from engine.clearing.check.optimality import EXACT, residuals
from engine.clearing.solver import Solver
from engine.pricing import Prices
from engine.settlement.books import settle
from engine.studies import chunks
from engine.studies.merit_order import merit_order
from engine.studies.regret import regret
from engine.theorems.cross_checks import _objective

from . import reference
from .random_cases import market_with_reserves, shuffled
from .reference_checks import prices_faced
from .support import SCHEDULE, battery, cent, generator, market, searched, series_of

PAPER = with_reserve(example("paper-study"), "up", 15, minutes=10)


@cache
def solved(seed):
    return run(market_with_reserves(seed))


def held_back():
    """Only the battery holds reserve, which takes 4 of its 6 MWh. The rest sells at 40, and costs 10."""
    units = [generator("Gas", 40, max_reserve_mw=0)], [battery(mw=20, initial_mwh=6, charge_value=0)]
    return market([50], *units, reserves={"up": {"mw": 4}})


def test_a_batterys_reserve_price_has_an_soc_part():
    day = run(held_back()).to_dict()
    unit = day["storage"]["Battery"]
    assert (unit["discharge_mw"], unit["reserve_up_mw"], day["reserves"]["up"]["price"]) == ([2], [4], [30])
    assert (unit["tlmp_discharge"], unit["tlmp_reserve_up"]) == ([10], [0])
    lmp, tlmp = day["schemes"].values()
    assert (lmp["units"]["Battery"]["revenue"], tlmp["units"]["Battery"]["revenue"]) == (
        2 * 40 + 4 * 30,
        2 * 10,
    )
    assert (lmp["reserve_payment"], lmp["demand_payment"]) == (120, 50 * 40 + 120)


def test_without_the_backing_term_tlmp_leaves_loc():
    """At 30 for reserve and 10 for energy, the battery would buy 14 MWh, and hold 20 MW in place of 4."""
    day = run(held_back())
    assert day.books["tlmp"].loc.max() == 0
    unbacked = replace(day.prices["tlmp"], own_reserve=None)
    assert settle(day.dispatch, unbacked).loc[0].tolist() == pytest.approx([0, (20 - 4) * 30 - 14 * 10])


@searched(16, 1000)
def test_cvxpy_agrees_on_each_windows_cost_and_tlmp_leaves_no_loc(seed):
    day = solved(seed)
    dispatched, other = day.dispatch, Solver(day.dispatch.fleet, "cvxpy")
    assert day.books["tlmp"].loc.max() <= 1e-3 * cent(day.case)
    ours = dispatched.new_solver()
    for window in map(dispatched.window, range(day.case.intervals)):
        costs = [_objective(dispatched.fleet, window, solver.solve(window)) for solver in (ours, other)]
        assert costs[0] == pytest.approx(costs[1], rel=1e-6, abs=cent(day.case))


@searched(12)
def test_prices_are_duals_of_an_independent_program(seed):
    day, plan = solved(seed), solved(seed).dispatch.binding
    for start in range(0, day.case.intervals, 3):
        window = reference.window_of(day.dispatch, start)
        prices = dict(zip(window.balance_rows, plan.bus_price[0, start], strict=False))
        for name, price in zip(day.case.products, plan.further["reserve_price"][0, start], strict=True):
            prices[window.requirement_rows[name, 0]] = price
        gap = window.in_dollars(window.duality_gap(prices, {}))
        assert gap == pytest.approx(0, abs=1e-3 * cent(day.case) + 1e-9 * abs(window.dollars()))


@searched(12)
def test_each_loc_matches_an_independent_solve_and_its_self_schedule(seed):
    day = solved(seed)
    case, result = day.case, day.to_dict()
    for scheme in day.books:
        for number, unit in enumerate(case.units):
            its = (result["generators"] | result["storage"])[unit.name]
            own = {
                name: its.get(f"{scheme}_reserve_{name}", one["price"])
                for name, one in result["reserves"].items()
            }
            faced = prices_faced(day, result, unit, scheme)
            earned = reference.profit_of(case, unit, series_of(result, unit, SCHEDULE), faced)
            earned += case.hours * sum(
                np.dot(its[f"reserve_{name}_mw"], price) for name, price in own.items()
            )
            best, books = (
                reference.best_profit(case, unit, faced, own.values()),
                result["schemes"][scheme]["units"][unit.name],
            )
            near = {"abs": 1e-2 * cent(case) + 1e-8 * abs(best)}
            assert books["revenue"] - books["cost"] == pytest.approx(earned, **near)
            assert books["loc"] == pytest.approx(best - earned, **near)
            assert regret(day, number, scheme).gain.sum() == pytest.approx(best - earned, **near)


def test_those_markets_price_reserve_and_its_backing():
    plans = [solved(seed).dispatch.binding.further for seed in range(12)]
    for name in plans[0]:
        assert sum(plan[name].any() for plan in plans) > 2, name


def assert_same(case, first, second):
    for name, values in first.series().items():
        scale = 1.0 if "price" in name or "dual" in name else reference.size(case)
        np.testing.assert_allclose(values, second.series()[name], rtol=1e-9, atol=1e-7 * scale, err_msg=name)


@searched(12)
def test_the_batch_and_the_order_of_the_file_change_nothing(seed):
    case = market_with_reserves(seed)
    assert_same(case, dispatch(case, 30).on_days([0]).binding, solved(seed).dispatch.binding)
    other = run(shuffled(case, seed)).to_dict()
    for table in ("generators", "storage", "reserves"):
        for name, series in solved(seed).to_dict()[table].items():
            for key, values in series.items():
                assert other[table][name][key] == pytest.approx(
                    values, rel=1e-9, abs=1e-7 * max(1, reference.size(case))
                )


def test_a_pool_does_not_start_from_a_basis_that_the_tie_rules_reject():
    """With links and reserves there are five rules for plans, and here the nudges misjudge them."""
    case = market_with_reserves(175)
    assert_same(case, dispatch(case, 30).on_days([0]).binding, dispatch(case).binding)


def test_workers_change_nothing(monkeypatch):
    monkeypatch.setattr(chunks, "_SOLVED_VALUES", 500)
    case = PAPER.replace(window=6)
    assert len(chunks.day_chunks(case, 8)) > 1
    with ThreadPoolExecutor(2) as pool:
        assert study(case, 8, executor=pool).to_dict() == study(case, 8).to_dict()


@searched(12)
def test_a_requirement_that_never_binds_changes_no_dispatch_and_no_price(seed):
    case = market_with_reserves(seed)
    free = case.replace(
        reserves={name: terms.replace(shortfall_price=0) for name, terms in case.products.items()}
    )
    assert_same(case, dispatch(case.replace(reserves=None)).binding, dispatch(free).binding)


def test_awards_go_by_name_and_a_tied_price_is_the_lowest():
    units = [generator("B", 10, max_reserve_mw=20), generator("A", 20, max_reserve_mw=20)]
    day = run(market([10, 10], units, reserves={"up": {"mw": [30, 40]}})).to_dict()
    assert [day["generators"][name]["reserve_up_mw"] for name in "AB"] == [[20, 20], [10, 20]]
    assert day["reserves"]["up"]["price"] == [0, 0]


@pytest.mark.parametrize(
    "name", ["reserve_mw", "shortfall_mw", "reserve_price", "headroom_price", "backing_price"]
)
@pytest.mark.parametrize("change", [0.01, -0.01])
def test_the_check_rejects_any_altered_figure(name, change):
    days = dispatch(held_back())
    plan = days.plan(0)
    wrong = replace(plan, further=plan.further | {name: plan.further[name] + change})
    assert (
        residuals(days.fleet, days.window(0), plan).worst
        < EXACT
        < residuals(days.fleet, days.window(0), wrong).worst
    )


def test_the_merit_order_still_adds_up():
    days = dispatch(PAPER, [1])
    assert days.binding.further["headroom_price"].any()
    for interval in range(PAPER.intervals):
        stack = merit_order(days, interval)
        assert all(one.last <= stack.price if one.taken else one.first >= stack.price for one in stack.offers)
        assert sum(stack.forced.values()) + sum(one.mw for one in stack.offers if one.taken) == pytest.approx(
            stack.traded_mw
        )


def test_one_shot_dispatch_and_hindsight_leave_no_loc():
    assert run(PAPER, one_shot=True).books["lmp"].loc.max() < 1e-7
    case = PAPER.replace(window=24, demand={"mw": PAPER.demand.mw})
    hindsight = run(case, schemes="hindsight").prices["hindsight"]
    np.testing.assert_array_equal(
        hindsight.reserve, dispatch(case, one_shot=True).binding.further["reserve_price"]
    )


def test_a_stepped_day_and_a_function_keep_the_reserve_prices():
    sim, day = Simulation(PAPER), run(PAPER).to_dict()
    bound = [sim.step() for _ in range(PAPER.intervals)]
    assert [one.reserve_price["up"] for one in bound] == day["reserves"]["up"]["price"]
    schemes = {"same": lambda days: days.binding.energy_price}
    schemes["unpaid"] = lambda days: Prices(days.binding.energy_price, reserve=np.zeros((1, 24, 1)))
    books = sim.result(schemes).books
    assert books["same"].reserve_payment[0] == pytest.approx(day["schemes"]["lmp"]["reserve_payment"])
    assert books["unpaid"].reserve_payment[0] == 0 < books["same"].reserve_payment[0]


def test_the_day_ahead_schedule_holds_reserve_and_tlmp_leaves_no_regret_of_it():
    day = run(with_reserve(example("real-forecast"), "up", 15, minutes=10), daily=True)
    schedule = day.to_dict()["day_ahead"]
    held = [unit["reserve_up_mw"] for unit in (schedule["generators"] | schedule["storage"]).values()]
    assert np.sum(held, axis=0) + schedule["reserves"]["up"]["shortfall_mw"] == pytest.approx(15)
    lmp, tlmp = day.daily[0].books.values()
    assert tlmp.day_ahead_uplift.max() < 1e-7 < lmp.day_ahead_uplift.max()
    assert (lmp.day_ahead_uplift <= lmp.loc + 1e-7).all()


def test_a_price_taker_gains_nothing_and_the_other_theorems_do_not_apply():
    assert bids(PAPER, 3, shift=2).frame().query("scheme == 'tlmp'")["max"].max() < 1e-7
    tests = check_theorems(with_reserve(example("two-batteries"), "up", 20, minutes=10), 2).to_dict()
    assert [one["outcome"] for one in tests["verdicts"].values()] == ["assumptions do not hold"] * 2 + [
        "holds"
    ]
    assert tests["least_uniform_loc"] == [None, None]


def test_a_shortfall_is_reported_and_the_requirement_can_be_swept():
    found = sweep("ramp-product", "reserve_up", [170, 600], 1)
    assert [len(one.notices) for one in found.studies] == [0, 1]
    assert "shortfall" in found.notices[0]
    day = run(with_reserve(example("ramp-product"), "up", 600)).to_dict()
    assert day["reserves"] == {"up": {"mw": [600], "price": [250], "shortfall_mw": [600 - 500 - 50]}}


@pytest.mark.parametrize("scheme", ["pmp", "cmp", "mlmp"])
def test_rivals_for_energy_alone_are_refused(scheme):
    with pytest.raises(InputError, match=f"'{scheme}' is defined for energy alone"):
        run(PAPER, schemes=scheme)


@pytest.mark.parametrize(
    ("terms", "field"),
    [
        ({"mw": -1}, "mw"),
        ({"mw": [-1]}, r"mw\[0\]"),
        ({"mw": [1, 2]}, "mw: has 2 values"),
        ({"mw": 1, "minutes": 0}, "minutes"),
        ({"mw": 1, "sustain_minutes": 0}, "sustain_minutes"),
        ({"mw": 1, "shortfall_price": -1}, "shortfall_price"),
    ],
)
def test_a_bad_requirement_is_named(terms, field):
    with pytest.raises(InputError, match=rf"reserves\.down\.{field}"):
        example("ramp-product").replace(reserves={"down": terms})


def test_a_case_with_no_reserves_shows_nothing_about_them():
    day = run("paper-study")
    assert (
        "reserve" not in f"{day.to_dict(self_schedules=True)}{[list(one) for one in day.frames().values()]}"
    )
