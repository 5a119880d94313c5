"""Each made-up example shows what its description says."""

import numpy as np
import pytest

from engine import example, run
from engine.case.case_file import caiso_days

DAYS = range(3)


def test_the_solar_day_is_the_published_duck_curve():
    case = example("solar-day")
    net = np.subtract(case.demand.mw, case.generators[-1].available_mw)
    assert net == pytest.approx(np.divide(caiso_days()["2025-04-23"], 200), abs=0.1)  # two roundings


@pytest.mark.parametrize("day", DAYS)
def test_the_solar_day_curtails_and_charges_at_noon_and_ramps_in_the_evening(day):
    result = run("solar-day", day)
    plan = result.dispatch.binding
    price, (base, *_, discharge, charge) = plan.energy_price[0], plan.power[0].T
    curtailed = result.availability_frame()["curtailed_mw"].to_numpy()
    assert (curtailed[11:16] > 5).all()
    assert price[curtailed > 1e-6] == pytest.approx(0, abs=1e-9)
    assert charge[8:16].sum() > 0.9 * charge.sum() > 30
    assert discharge[17:].sum() > 0.9 * discharge.sum()
    assert (charge * discharge).max() == 0
    assert np.diff(base)[16:19].max() == pytest.approx(result.case.generators[0].ramp_up_mw_per_h)
    assert price[19:22].min() >= 35
    assert result.notices == []


@pytest.mark.parametrize("day", DAYS)
def test_all_three_parts_of_tlmp_show_behind_the_line(day):
    result = run("wind-behind-a-line", day)
    plan = result.dispatch.binding
    # With the line full, a MW more in Valley is half wind at 0 and half gas at 25.
    assert plan.bus_price[0, 3] == pytest.approx([0, 12.5, 25])
    energy, charging = 0.2 * 12.5 + 0.8 * 25, plan.leg_prices(result.dispatch.fleet)[0, 3, -1]
    assert plan.congestion_price[0, 3, 0] == pytest.approx(-energy)
    assert charging == pytest.approx(result.case.storage[0].charge_value)  # all of it the SOC part
    assert plan.power[0, 17:20, -2].min() > 0
    assert result.books["tlmp"].loc.max() < 1e-6
    assert result.notices == []


@pytest.mark.parametrize("name", ["solar-day", "wind-behind-a-line"])
def test_the_day_that_the_pages_open_on_leaves_the_battery_some_regret(name):
    assert run(name).books["lmp"].loc[0, -1] > 1
