"""LOC's dynamic program looks back only as far as it must, which short horizons never test."""

import numpy as np
import pytest

from engine.settlement import best_paths
from engine.settlement.opportunity import lost_opportunity_cost
from engine.system.fleet import Fleet

from .. import reference
from ..support import battery, generator, market, searched

INTERVALS = 420


@searched(4, 100)
@pytest.mark.parametrize("look_back", [0, np.inf], ids=["merit order", "peaks"])
def test_the_best_profit_over_a_long_horizon_matches_an_independent_solve(seed, look_back, monkeypatch):
    monkeypatch.setattr(best_paths, "_MOST_LOOK_BACK", look_back)
    random = np.random.default_rng(seed)
    wind = (60 + 40 * np.sin(np.arange(INTERVALS) / random.uniform(1, 30))).tolist()
    # From units that forget their past at once to units that never do.
    ramp, mwh = 10 ** random.uniform(-1.5, 2, 2), 10 ** random.uniform(0.7, 3.5, 3)
    case = market(
        [100] * INTERVALS,
        [
            generator("Wind", 20, ramp=ramp[0], initial_mw=0, available_mw=wind),
            generator("Trader", 22, ramp=ramp[1], min_mw=-50),
        ],
        [
            battery(f"Store {loss}", max_mwh=size, self_discharge_per_h=loss, charge_efficiency=0.9)
            for size, loss in zip(mwh, (0, 10 ** random.uniform(-4, -1.7), 0.3), strict=True)
        ],
    )
    fleet = Fleet(case)
    price = 20 + 15 * np.sin(np.arange(INTERVALS) / random.uniform(2, 60)) + random.normal(0, 6, INTERVALS)
    idle = np.zeros((1, INTERVALS, len(fleet.legs)))  # earns nothing, so its LOC is the best profit
    found = lost_opportunity_cost(fleet, idle, price[None, :, None])[0]
    expected = [reference.best_profit(case, unit, [price] * len(reference.legs(unit))) for unit in case.units]
    assert found == pytest.approx(expected, rel=1e-9, abs=1e-6)
