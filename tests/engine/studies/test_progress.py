"""Long jobs report their progress in small steps, and stop when the report raises."""

from functools import partial

import numpy as np
import pytest

from engine import bids, check_theorems, example, run, study, sweep
from engine.clearing.exact import HighsSolver
from engine.pricing import SCHEMES
from engine.theorems.cross_checks import compare_tie_rules
from engine.theorems.tlmp_guarantee import against_forecast_error

CASE = example("two-batteries").replace(horizon=8)
JOBS = {
    "run": partial(run, CASE, schemes=SCHEMES),
    "study": partial(study, CASE, 2, schemes=SCHEMES),
    "sweep": partial(sweep, CASE, "window", [2, 3], 2),
    "bids": partial(bids, CASE, 2, schemes="lmp,pmp,cmp", price_maker=True),
    "theorems": partial(check_theorems, CASE, 2),
    "forecast error": partial(against_forecast_error, CASE, 2, (0, 0.1)),
    "tie rules": partial(compare_tie_rules, CASE, 2),
}


class Stop(Exception):
    pass


@pytest.mark.parametrize("name", JOBS)
def test_progress_rises_to_one_and_follows_nearly_every_window(name, monkeypatch):
    solved, reports, solve = [], [], HighsSolver.solve
    monkeypatch.setattr(HighsSolver, "solve", lambda *given: solved.append(1) or solve(*given))
    JOBS[name](progress=lambda share: reports.append((share, len(solved))))
    shares, windows = np.array([(0, 0), *reports, (1, len(solved))]).T
    assert np.diff(shares).min() > -1e-12
    assert shares[-2] > 0.85
    assert np.diff(windows).max() <= 2


@pytest.mark.parametrize("name", JOBS)
def test_raising_from_progress_stops_the_work(name):
    def stop(_share):
        raise Stop

    with pytest.raises(Stop):
        JOBS[name](progress=stop)
