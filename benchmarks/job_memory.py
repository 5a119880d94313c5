"""The estimate of a job's memory against its measured peak: python -m benchmarks.job_memory (Linux)."""

from __future__ import annotations

import json
import multiprocessing
import re
from pathlib import Path
from typing import Any

import numpy as np

import engine
from engine.studies.memory import needs, numbers_written
from engine.system.fleet import Fleet

ONE_SHOT = {"one_shot": True}
JOBS: dict[str, tuple[dict[str, Any], dict[str, Any]]] = {
    "one shot": ({"intervals": 2_000, "generators": 200}, ONE_SHOT),
    "one shot, ramps": ({"intervals": 1_000, "generators": 200, "ramps": True}, ONE_SHOT),
    "one shot, quadratic": ({"intervals": 400, "generators": 100, "curved": True}, ONE_SHOT),
    "one shot, network": ({"intervals": 2_900, "buses": 1_000, "lines": 1_000}, ONE_SHOT),
    "one shot, cvxpy": (
        {"intervals": 1_000, "generators": 100, "ramps": True},
        ONE_SHOT | {"solver": "cvxpy"},
    ),
    "scenarios": ({"intervals": 1, "window": 100, "scenarios": 20, "generators": 100, "ramps": True}, {}),
    "rolling": ({"intervals": 5_000, "generators": 1_000}, {}),
    "rolling, network": ({"intervals": 4_000, "buses": 1_000, "lines": 1_000}, {}),
    "schedule, daily books": ({"intervals": 5_000, "generators": 1_000, "ahead": True}, {"daily": True}),
    "rolling, as JSON": ({"intervals": 1_500, "generators": 1_000}, {}),
}


def market(
    intervals: int = 24,
    *,
    window: int = 1,
    scenarios: int = 1,
    generators: int = 3,
    batteries: int = 0,
    buses: int = 0,
    lines: int = 0,
    ramps: bool = False,
    curved: bool = False,
    ahead: bool = False,
) -> engine.Case:
    """A market of the given size. Its lines run round a ring, and have no limits."""
    generator: dict[str, float] = {"max_mw": 100, "cost_quadratic": 0.01 * curved}
    if ramps:
        generator |= {"ramp_up_mw_per_h": 60, "ramp_down_mw_per_h": 60}
    battery = {
        "max_mwh": 8,
        "initial_mwh": 0,
        "max_charge_mw": 2,
        "max_discharge_mw": 2,
        "discharge_cost": 3,
        "charge_value": 0,
    }
    profile = generators * (50.3 + 10 * np.sin(np.arange(24) / 4))

    def unit(name: str, number: int, fields: dict[str, Any]) -> dict[str, Any]:
        return {"name": f"{name}{number}", **fields} | ({"bus": str(number % buses)} if buses else {})

    network = {
        "buses": [{"name": str(k), "demand_share": 1 / buses} for k in range(buses)],
        "lines": [
            {"name": str(k), "from_bus": str(k % buses), "to_bus": str((k + 1) % buses), "reactance": 0.1}
            for k in range(lines)
        ],
    }
    return engine.Case.from_dict(
        {
            "format": 1,
            "horizon": intervals,
            "window": window,
            "scenarios": scenarios,
            "demand": {"mw": profile.tolist(), "repeat": True, "forecast_error": 0.001}
            | {"day_ahead_mw": (1.01 * profile).tolist() if ahead else None},
            "generators": [unit("G", k, generator | {"cost": 5 + k / 50}) for k in range(generators)],
            "storage": [unit("B", k, battery) for k in range(batteries)],
            "network": network if buses else None,
        }
    )


def _peak_bytes() -> int:
    return 1024 * int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0])


def _measure(name: str) -> None:
    size, options = JOBS[name]
    engine.run(market(100, window=4, generators=200), solver=options.get("solver", "highs"))  # the libraries
    case, before, written = market(**size), _peak_bytes(), 0
    day = engine.run(case, **options)
    if name.endswith("JSON"):
        json.dumps(day.to_dict())
        written = numbers_written(Fleet(case), with_forecasts=True)
    peak, estimate = _peak_bytes() - before, sum(needs(Fleet(case), written=written, **options).values())
    print(f"{name:22}{peak / 1e6:6.0f} MB; the estimate is {estimate / peak:.2f} times that", flush=True)


if __name__ == "__main__":
    for job in JOBS:
        process = multiprocessing.Process(target=_measure, args=(job,))
        process.start()
        process.join()
