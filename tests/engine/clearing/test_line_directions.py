"""A line has a limit for each direction."""

import random

import pytest

from engine import InputError, Line, run

from .. import reference_checks, reference_ties
from ..random_cases import random_network
from ..support import generator, market, searched


def two_buses(**line):
    units = [generator("Cheap", 10, bus="West"), generator("Dear", 40, bus="East")]
    buses = [{"name": "West", "demand_share": 2}, {"name": "East", "demand_share": 7}]
    line = {"name": "Tie", "from_bus": "East", "to_bus": "West"} | line
    return market([90], units, network={"buses": buses, "lines": [line]})


@pytest.mark.parametrize("solver", ["highs", "cvxpy"])
@pytest.mark.parametrize("reactance", [None, 0.1])
@pytest.mark.parametrize(
    ("limit", "reverse", "flow"), [(50, 0, 0), (5, 30, -30), (None, 30, -30), (15, -15, 15), (-20, 25, -25)]
)
def test_the_limit_that_binds_is_the_one_for_that_direction(solver, reactance, limit, reverse, flow):
    day = run(
        two_buses(reactance=reactance, limit_mw=limit, reverse_limit_mw=reverse), solver=solver
    ).to_dict()
    assert day["lines"]["Tie"]["flow_mw"] == pytest.approx([flow], abs=1e-7)
    assert day["lines"]["Tie"]["shadow_price"] == pytest.approx([-30])
    assert day["generators"]["Dear"]["mw"] == pytest.approx([70 + flow])


@pytest.mark.parametrize(
    ("limits", "message"),
    [
        ({"limit_mw": -1}, "limit_mw: must be at least 0"),
        ({"limit_mw": 5, "reverse_limit_mw": -6}, "reverse_limit_mw: forces a flow of 6 MW"),
    ],
)
def test_limits_that_leave_no_flow_are_refused(limits, message):
    with pytest.raises(InputError, match=message):
        Line.from_dict({"name": "L", "from_bus": "A", "to_bus": "B", "reactance": 1} | limits)


def test_a_forced_flow_that_no_dispatch_allows_is_named():
    case = two_buses(reactance=1, limit_mw=50, reverse_limit_mw=-40)
    beside = case.network.lines[0].replace(name="Beside", limit_mw=10, reverse_limit_mw=None)
    with pytest.raises(InputError, match="negative limit of 'Tie'"):
        run(case.replace(network=case.network.replace(lines=[*case.network.lines, beside])))


@searched(10)
def test_random_one_way_and_fixed_lines_match_an_independent_solve(seed):
    case, draw = random_network(seed), random.Random(seed)

    def directed(line):
        if line.limit_mw is None or line.shift_degrees:
            return line
        shares = [0, 0.5, 2] + [-1, -0.5] * (line.reactance is None)
        return line.replace(reverse_limit_mw=line.limit_mw * draw.choice(shares))

    day = run(
        case.replace(scenarios=1, network=case.network.replace(lines=[*map(directed, case.network.lines)]))
    )
    for start in range(min(case.intervals, 3)):
        reference_checks.assert_priced_at_duals(day, start)
        reference_ties.assert_obeys_the_tie_rules(day.dispatch, start)
