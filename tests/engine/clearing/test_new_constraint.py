"""The recipe of docs/architecture.md for a constraint, on a cap on each node's output from one generator."""

import numpy as np
import pytest

from engine import SolverError, dispatch
from engine.clearing import blocks
from engine.clearing.blocks.block import Block
from engine.clearing.check import cvxpy_model, optimality
from engine.clearing.ties import Rule, Tie

from ..support import assert_same_plans, battery, generator, market

CAP_MW = 45
DEMAND = {"mw": [30, 70, 90, 40], "noise": 0.05}


def fleet_with(coal_mw):
    return market(DEMAND, [generator("Coal", 10, coal_mw), generator("Gas", 35, ramp=60)], [battery()])


class Quota(Block):
    """g + slack = 0, with −cap ≤ slack"""

    def rows(self):
        return {"quota": np.arange(1)}

    def entries(self):
        yield self.row["quota"], self.column["step"][:, :1], 1.0

    def limits(self, window):
        yield self.slack["quota"], -CAP_MW, np.inf

    def ties(self, window):
        yield Tie(Rule.WHATEVER_IS_LEFT, "limits", self.slack["quota"], 1.0)

    def read(self, answer, window, earlier):
        return {"quota_price": -answer.dual("quota")}


def quota_holds(trial, fleet, window, plan):
    price = plan.further["quota_price"]
    trial.at_best(plan.power[..., :1], price, -np.inf, CAP_MW, fleet.typical_mw)
    trial.paid[..., :1] -= price


def quota_equations(model, fleet):
    dual = model.require(model.power[:, :1] <= CAP_MW / fleet.power_unit)
    return lambda: {"quota_price": dual()}


@pytest.fixture
def added():
    lists = blocks.BLOCKS, optimality.CONDITIONS, cvxpy_model.FAMILIES
    for parts, part in zip(lists, (Quota, quota_holds, quota_equations), strict=True):
        parts.append(part)
    yield
    for parts in lists:
        parts.pop()


SMALLER_UNIT = dispatch(fleet_with(CAP_MW), 40).binding


@pytest.mark.parametrize("days", [1, 40], ids=["HiGHS", "a pool of bases"])
def test_the_cap_acts_as_a_smaller_unit_would(added, days):
    case = fleet_with(100)
    plan = dispatch(case, days).binding
    assert_same_plans(case, plan.arrays()[:-1], [array[:days] for array in SMALLER_UNIT.arrays()])
    np.testing.assert_allclose(plan.further["quota_price"][..., 0], np.maximum(plan.energy_price - 10, 0))


def test_cvxpy_agrees(added):
    days = dispatch(fleet_with(100), one_shot=True, solver="cvxpy")
    assert days.binding.further["quota_price"][0, :, 0] == pytest.approx([0, 25, 25, 0], abs=1e-6)


def test_the_check_catches_a_wrong_block(added, monkeypatch):
    monkeypatch.setattr(Quota, "limits", lambda self, window: [(self.slack["quota"], -CAP_MW - 1, np.inf)])
    with pytest.raises(SolverError, match="misses the optimality conditions"):
        dispatch(fleet_with(100))
