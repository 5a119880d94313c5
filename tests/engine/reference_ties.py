"""The tie rules as the docs state them: one solve for each, among the optima of the one before."""

import math

import numpy as np
import pytest
from scipy import sparse

from . import reference
from .reference_program import least

_ZERO = 1e-7


def assert_obeys_the_tie_rules(dispatched, start):
    """The rules' irregular last weights are left out: only what the docs fix is compared."""
    case, plan = dispatched.case, dispatched.plan(start)
    curved = reference.window_of(dispatched, start)
    ours = np.zeros(len(curved.cost))
    for variables, values in curved.figures_of(dispatched.fleet, plan):
        ours[variables] = values
    window = curved.under_tangents(ours)
    cheapest, point = window.solve()
    held = window.held_to(dispatched.fleet, plan).solve()[0]
    assert held == pytest.approx(cheapest, rel=1e-9, abs=1e-5), "the cheapest plan"
    priced = _assert_price_rules(window, point, plan)

    # The cheapest plans keep every priced limit binding, and share the MW that have a quadratic cost.
    window.equal += [window.at_most[row] for row in priced]
    _hold(window, ours, np.flatnonzero(curved.quadratic))
    steps, urgency = np.array(window.steps), np.zeros(len(ours))
    for unit in case.storage:
        urgency[np.array(window.power[unit.name])] = (
            len(steps) - steps if case.tie_break == "late" else steps + 1
        )
    assert urgency @ ours == pytest.approx(window.least(urgency)[0], abs=1e-5), "when storage acts"

    if case.network:
        _assert_least_flow_on_links(window, ours)
    else:
        _assert_order_of_name(window, ours)


def _assert_price_rules(window, point, plan):
    """Gives the limits that have a price."""
    case = window.case
    (equations, _), (limits, room) = window.matrix(window.equal), window.matrix(window.at_most)
    first_limit, binds = equations.shape[0], limits @ point > room - _ZERO
    # Valid duals: stationarity, with a multiplier only on the limits that bind.
    valid = {
        "A_eq": sparse.hstack([equations.T, -limits.T]),
        "b_eq": window.cost,
        "bounds": [(None, None)] * first_limit + [(0, None if tight else 0) for tight in binds],
    }
    shadow, energy = np.zeros((2, first_limit + len(binds)))
    shadow[first_limit + np.array(window.linking, dtype=int)] = 1
    shares = np.array([[*reference.shares(case, window.start + step).values()] for step in window.steps])
    weights = shares / (1 + np.array(window.steps))[:, None]
    energy[window.balance_rows] = weights.ravel()
    least_shadow, dual = least(shadow, **valid)
    lowest, _ = least(energy, A_ub=[shadow], b_ub=[least_shadow + 1e-8], **valid)

    # An SOC limit's price is what a MWh is worth, less what is left of it is worth an interval later.
    kept = np.array([(1 - unit.self_discharge_per_h) ** case.hours for unit in case.storage])
    at_end = [reference.at(unit.end_value, window.start + window.steps[-1]) for unit in case.storage]
    soc_limits = plan.soc_price[0] - np.vstack([kept * plan.soc_price[0, 1:], at_end])
    on_lines = plan.line_price if case.network else 0.0
    ours = sum(np.abs(prices).sum() for prices in (plan.ramp_dual, soc_limits, on_lines))
    assert ours == pytest.approx(least_shadow, rel=1e-9, abs=1e-6), "the smallest shadow prices"
    by_bus = plan.bus_price[0] if case.network else plan.energy_price.T
    assert (by_bus * weights).sum() == pytest.approx(lowest, rel=1e-9, abs=1e-5), "the lowest energy price"
    return np.flatnonzero(dual[first_limit:] > _ZERO)


def _assert_order_of_name(window, ours):
    """With all else held, any weights that rise with the rank choose the same MW in the first interval."""
    ranked = [window.power[name][0][0] for name in sorted(unit.name for unit in window.case.generators)]
    ranked += [window.shortage[None, 0], window.surplus[None, 0]]
    _hold(window, ours, _powers(window) - set(ranked))
    rank = np.zeros(len(ours))
    rank[ranked] = np.arange(1, len(ranked) + 1)
    assert rank @ ours == pytest.approx(window.least(rank)[0], abs=1e-5), "the order of name"


def _assert_least_flow_on_links(window, ours):
    _hold(window, ours, _powers(window) | {*window.shortage.values(), *window.surplus.values()})
    links = {line.name for line in window.case.network.lines if line.reactance is None}
    flows = [flow for (name, _), flow in window.flow.items() if name in links]
    window.cost, window.constant = [0.0] * len(window.cost), 0.0
    for flow in flows:
        amount = window.variable(0, math.inf, 1.0)
        window.limit({flow: 1, amount: -1}, 0.0)
        window.limit({flow: -1, amount: -1}, 0.0)
    assert np.abs(ours[flows]).sum() == pytest.approx(window.solve()[0], abs=1e-4), "the least flow on links"


def _powers(window):
    return {variable for unit in window.power.values() for leg in unit for variable in leg}


def _hold(window, ours, variables):
    for variable in variables:
        window.between({variable: 1}, ours[variable] - 1e-8, ours[variable] + 1e-8)
