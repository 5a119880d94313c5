"""All six schemes, and false bids, on random networks: each against its definition, bus by bus."""

from functools import cache

import numpy as np
import pytest

from engine import bids, run
from engine.case.adjust import with_bid_shift
from engine.pricing import SCHEMES
from tests.engine import reference
from tests.engine.random_cases import random_network
from tests.engine.reference_checks import (
    assert_books_add_up,
    assert_right_loc,
    assert_true_duals,
    bus_prices,
    prices_faced,
)
from tests.engine.support import SCHEDULE, battery, cent, searched, series_of


@cache
def solved(seed):
    day = run(random_network(500 + seed).replace(scenarios=1), schemes=SCHEMES)
    return day.case, day, {scheme: np.array([*bus_prices(day, scheme).values()]).T for scheme in SCHEMES}


@searched(4)
def test_pmp_pays_each_unit_for_the_past_at_its_own_bus(seed):
    case, day, prices = solved(seed)
    for start in range(seed % 2, case.intervals, 2):
        forecast = day.dispatch.days.forecast(start)[0]
        program = reference.Market(case, start + len(forecast))
        for past in range(start):
            for bus, price in zip(case.network.buses, prices["pmp"][past], strict=True):
                program.pay(past, price, bus.name)
        for step, demand in enumerate(forecast):
            program.balance(start + step, demand)
        program.value_the_end()
        assert_true_duals(program, prices["pmp"][start])


@searched(4)
def test_cmp_adds_the_previous_windows_ramp_dual_to_costs(seed):
    case, day, prices = solved(seed)
    for start in range(1, case.intervals):
        program, earlier = reference.window_of(day.dispatch, start), day.dispatch.plan(start - 1)
        if case.window > 1:
            for unit, dual in zip(case.generators, earlier.ramp_dual[0, 1], strict=True):
                program.cost[program.power[unit.name][0][0]] += dual
        assert_true_duals(program, prices["cmp"][start])


@searched(4)
def test_hindsight_prices_the_one_shot_dispatch_without_end_values(seed):
    case, day, prices = solved(seed)
    program = reference.market_of(case, day.dispatch.demand, end_value=False)
    assert_true_duals(program, prices["hindsight"].ravel())


@searched(4)
def test_mlmp_settles_each_change_of_quantity_at_its_bus(seed):
    case, day, _ = solved(seed)
    generators, units, names = len(case.generators), len(case.units), list(reference.shares(case, 0))
    bus_of = [names.index(unit.bus) for unit in case.units]
    sold, bought = np.zeros((case.intervals, units)), np.zeros((case.intervals, len(names)))
    revenue, payment = np.zeros(units), 0.0
    for start, plan in enumerate(day.dispatch.plans()):
        for step, demand in enumerate(day.dispatch.days.forecast(start)[0, : case.intervals - start]):
            power, price, interval = plan.power[0, step], plan.bus_price[0, step], start + step
            net = power[:units] - np.r_[np.zeros(generators), power[units:]]
            served = demand * np.array([*reference.shares(case, interval).values()])
            served += plan.bus_surplus[0, step] - plan.bus_shortage[0, step]
            revenue += case.hours * price[bus_of] * (net - sold[interval])
            payment += case.hours * price @ (served - bought[interval])
            sold[interval], bought[interval] = net, served
    books, close = day.books["mlmp"], {"rel": 1e-9, "abs": 1e-4 * cent(case)}
    assert books.revenue[0] == pytest.approx(revenue, **close)
    assert books.demand_payment[0] == pytest.approx(payment, **close)
    assert books.congestion_rent[0] == pytest.approx(payment - revenue.sum(), **close)
    assert books.loc[0] == pytest.approx(day.books["lmp"].loc[0], **close)


@searched(4)
def test_each_scheme_has_its_own_energy_price_loc_and_books(seed):
    case, day, prices = solved(seed)
    shares = np.array([[*reference.shares(case, interval).values()] for interval in range(case.intervals)])
    for scheme, by_bus in prices.items():
        assert day.prices[scheme].energy[0] == pytest.approx((shares * by_bus).sum(axis=1), abs=1e-8)
    assert_books_add_up(day)
    assert_right_loc(day)


@searched(1, 25)
@pytest.mark.parametrize("role", ["averaged", "own_prices", "price_maker"])
def test_a_false_bid_is_settled_at_the_batterys_bus(seed, role):
    case = random_network(800 + seed)
    mw, bus = 10 * reference.size(case), case.network.buses[0].name
    added = battery("Bidder", mw, max_mwh=3 * mw * case.hours, initial_mwh=mw * case.hours, bus=bus)
    case = case.replace(storage=[*case.storage, added])
    schemes, true = ["lmp", "tlmp", "hindsight"], case.storage[-1]
    shifted = with_bid_shift(case, "Bidder", "discharge", 12.0)
    honest, false = ([run(one, day, schemes=schemes) for day in range(2)] for one in (case, shifted))

    def faced(day, scheme):
        return np.array(prices_faced(day, day.to_dict(), true, scheme))

    def profit(day, prices, scheme):
        schedule, bid = series_of(day.to_dict(), true, SCHEDULE), day.case.storage[-1]
        uplift = reference.best_profit(case, bid, prices) - reference.profit_of(case, bid, schedule, prices)
        return reference.profit_of(case, true, schedule, prices) + (scheme != "tlmp") * uplift

    options = {} if role == "averaged" else {role: True}
    found = bids(case, 2, unit="Bidder", moves={"up": ("discharge", 12.0)}, schemes=schemes, **options)
    for scheme in schemes:
        before = [faced(day, scheme) for day in honest]
        if role == "averaged" and scheme != "tlmp":
            before = [np.mean(before, axis=0)] * 2
        after = [faced(day, scheme) for day in false] if role == "price_maker" else before
        gains = [
            profit(false[day], after[day], scheme) - profit(honest[day], before[day], scheme)
            for day in (0, 1)
        ]
        change = found.to_dict()["schemes"][scheme]["up"]
        assert (change["mean"], change["max"]) == pytest.approx(
            (np.mean(gains), max(gains)), abs=1e-3 * cent(case)
        )
        assert scheme != "tlmp" or role == "price_maker" or max(gains) <= 1e-3 * cent(case)
