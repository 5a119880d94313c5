"""A run of the engine, held against the reference programs."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from engine import dispatch, run, study

from . import reference
from .support import SCHEDULE, TLMP, assert_within_limits, cent, series_of


def bus_prices(day, scheme):
    """What demand pays, as {bus: [interval]}."""
    prices, names = day.prices[scheme], reference.shares(day.case, 0)
    congestion = prices.congestion[0].T if day.case.network else [0.0]
    return {name: prices.energy[0] + part for name, part in zip(names, congestion, strict=True)}


def prices_faced(day, result, unit, scheme):
    """As [leg][interval]. `result` is the run's JSON."""
    own = series_of(result, unit, TLMP)
    return own if scheme == "tlmp" else [bus_prices(day, scheme)[unit.bus]] * len(own)


def assert_cheapest(day, start):
    """The window's plan begins with what was bound, is feasible, and costs what the cheapest does."""
    dispatched = day.dispatch
    window, plan = reference.window_of(dispatched, start), dispatched.plan(start)
    np.testing.assert_allclose(plan.power[0, 0], dispatched.binding.power[0, start], atol=1e-7 * window.size)
    case, least = day.case, window.dollars()
    # Holding a program to a plan cannot make it cheaper, so only this side says anything.
    assert window.held_to(dispatched.fleet, plan).dollars() <= least + 1e-9 * abs(least) + 1e-3 * cent(case)
    curves = dispatched.fleet.curves
    if case.scenarios == 1 or not (curves.stepped or curves.curved):  # the mean plan has the mean cost
        end_values = [reference.at(unit.end_value, start + window.steps[-1]) for unit in case.storage]
        ours = plan.bid_cost(dispatched.fleet, start)[0] - plan.soc[0, -1] @ end_values
        assert ours == pytest.approx(least, rel=1e-9, abs=1e-3 * cent(case))


def assert_true_duals(window, bus_price, soc_price=(), shadow_price=()):
    """Together, these are duals of the first balances, and of the first SOC equations and lines."""
    prices, tolls = dict(zip(window.balance_rows, bus_price, strict=False)), {}
    prices |= {row: -price for row, price in zip(window.first_soc_row.values(), soc_price, strict=False)}
    for line, price in zip(reference.lines(window.case), shadow_price, strict=False):
        assert line.limit_mw is not None or price == 0 or (price < 0 and line.reverse_limit_mw is not None)
        tolls |= dict(zip(window.limit_rows[line.name, 0], (max(-price, 0), max(price, 0)), strict=False))
    gap = window.in_dollars(window.duality_gap(prices, tolls))
    assert gap == pytest.approx(0, abs=1e-3 * cent(window.case) + 1e-9 * abs(window.dollars()))


def assert_priced_at_duals(day, start):
    plan = day.dispatch.binding
    on_lines = plan.line_price[0, start] if day.case.network else ()
    window = reference.window_of(day.dispatch, start)
    assert_true_duals(window, plan.bus_price[0, start], plan.soc_price[0, start], on_lines)


def assert_right_loc(day):
    """Each LOC is what an independent solve finds, and zero under TLMP. A self-schedule earns it."""
    case, result = day.case, day.to_dict(self_schedules=True)
    for scheme, books in result["schemes"].items():
        for unit in case.units:
            prices, loc = prices_faced(day, result, unit, scheme), books["units"][unit.name]["loc"]
            dispatched, chosen = series_of(result, unit, SCHEDULE), books["self_schedules"][unit.name]
            chosen = [chosen[key] for key in (SCHEDULE[1:] if "soc_mwh" in chosen else SCHEDULE[:1])]
            best = reference.best_profit(case, unit, prices)
            slack = 1e-3 * cent(case) + 1e-9 * abs(best)
            for schedule, missed in ((dispatched, loc), (chosen, 0.0)):
                assert_within_limits(case, unit, schedule)
                assert best - reference.profit_of(case, unit, schedule, prices) == pytest.approx(
                    missed, abs=slack
                )
            assert 0 <= loc <= (1e-4 * cent(case) if scheme == "tlmp" else np.inf)


def assert_books_add_up(day):
    """From the series of the JSON alone, under every scheme that settles an interval once."""
    case, result = day.case, day.to_dict()
    by_bus = result["buses"] if case.network else {None: result}
    served = {
        name: np.array(bus["demand_mw"]) - bus["shortage_mw"] + bus["surplus_mw"]
        for name, bus in by_bus.items()
    }
    for scheme in result["schemes"].keys() - {"mlmp"}:
        books, price = result["schemes"][scheme], bus_prices(day, scheme)
        payment = case.hours * sum(served[bus] @ price[bus] for bus in served)
        slack, paid_out, worth = 1e-4 * cent(case) + 1e-11 * abs(payment), 0.0, 0.0
        for unit in case.units:
            schedule, figures = series_of(result, unit, SCHEDULE), books["units"][unit.name]
            cost = reference.cost_of(case, unit, schedule)
            revenue = (
                reference.profit_of(case, unit, schedule, prices_faced(day, result, unit, scheme)) + cost
            )
            expected = {"revenue": revenue, "cost": cost, "profit": revenue - cost + figures["loc"]}
            expected["make_whole"] = max(0.0, cost - revenue)
            assert {name: figures[name] for name in expected} == pytest.approx(expected, abs=slack)
            paid_out += revenue + figures["loc"]
            worth += reference.profit_of(case, unit, schedule, [price[unit.bus]] * len(schedule)) + cost
        expected = {
            "demand_payment": payment,
            "operator_surplus": payment - paid_out,
            "consumer_payment": paid_out,
        }
        expected |= {"congestion_rent": payment - worth} if case.network else {}
        assert {name: books[name] for name in expected} == pytest.approx(expected, abs=slack)


def assert_same_in_a_batch(day):
    """Many days at once take the engine's fast paths, which one day does not."""
    case, (number,), chunks = day.case, day.dispatch.days.numbers, []
    batch, alone = dispatch(case, 70).binding, day.dispatch.binding
    for figure, slack in (("power", 1e-7 * reference.size(case)), ("bus_price", 1e-6), ("soc_price", 1e-6)):
        np.testing.assert_allclose(getattr(batch, figure)[number], getattr(alone, figure)[0], atol=slack)
    study(case, 70, per_day=chunks.append)
    rows = pd.concat(chunks).query(f"day == {number}")
    for figure in ("revenue", "cost", "loc", "make_whole"):
        expected = day.books_frame()[figure].tolist()
        assert rows[figure].tolist() == pytest.approx(expected, rel=1e-9, abs=1e-4 * cent(case))


def assert_solver_agrees(day, solver):
    """From the run's own states, the solver finds a cheapest plan. Its own run leaves TLMP no LOC."""
    case, other = day.case, replace(day.dispatch, solver=solver)
    slack = 1e-3 if solver == "scs" else 1e-5
    for start in range(0, case.intervals, 3):
        window = reference.window_of(day.dispatch, start)
        theirs = window.held_to(other.fleet, other.plan(start), slack=slack).dollars()
        assert theirs == pytest.approx(window.dollars(), rel=1e-8, abs=1e3 * slack * cent(case))
    assert run(case, solver=solver).books["tlmp"].uplift[0] <= 1e4 * slack * cent(case)


def flat(result, path=""):
    """Every number of some JSON, by its path."""
    if isinstance(result, dict | list):
        items = result.items() if isinstance(result, dict) else enumerate(result)
        return {at: value for key, item in items for at, value in flat(item, f"{path}/{key}").items()}
    return {} if isinstance(result, str) else {path: result}


def assert_same_results(case, first, second):
    """Two runs' JSON, to rounding, each figure on the scale of its own unit."""
    first, second = flat(first), flat(second)
    assert first.keys() == second.keys()

    def slack(path):
        if "_mw" in path or "/mw/" in path:
            return 1e-7 * reference.size(case)
        return 1e-6 if "price" in path or not path.startswith("/schemes") else 1e-4 * cent(case)

    differ = {
        path: (value, second[path])
        for path, value in first.items()
        if not abs(value - second[path]) <= slack(path) + 1e-10 * abs(value)
    }
    assert differ == {}
