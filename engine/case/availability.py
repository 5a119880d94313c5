"""A generator's upper limit when the weather sets it."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from itertools import accumulate
from typing import Any

import numpy as np

from ..errors import exact, listed
from .case_errors import FieldProblem

_LAST_BITS = 1e-13
_WEATHER = re.compile(
    r"(?<![a-z])((on|off)(shore)?)?(wind|solar|(rt|u|d)?pv|csp|photovoltaics?)(farm|park)?(?![a-z])"
)
FIRM_WEATHER = "Wind and solar with no availability can run at full capacity in every interval, night too"


def follows_weather(text: str) -> bool:
    return bool(_WEATHER.search(text.lower()))


def firm_weather(units: Sequence[Any], names: Collection[str]) -> list[str]:
    """A warning, if any of the named generators has no `available_mw`."""
    firm = [unit.name for unit in units if unit.name in names and unit.available_mw is None and unit.max_mw]
    remedy = "Give each its availability from a file, or leave it out."
    return [f"{FIRM_WEATHER}: {listed(firm, 5)}. {remedy}"] if firm else []


def safe_limits(available_mw: Sequence[float], max_mw: float, fall: float, repeat: bool) -> list[float]:
    """The most output in each interval from which a `fall` per interval meets every later limit."""
    backwards = [min(mw, max_mw) for mw in reversed(available_mw)] * (2 if repeat else 1)
    lowered = list(accumulate(backwards, lambda later, own: min(own, later + fall)))
    return lowered[::-1][: len(available_mw)]


def check_availability(
    available_mw: Sequence[float], min_mw: float, initial_mw: float | None, fall: float
) -> None:
    """Refuse a limit that the unit cannot get under. A second turn of the profile is never the harder one."""
    available = np.array(available_mw)
    if (low := np.flatnonzero(available < min_mw)).size:
        raise FieldProblem(
            f"available_mw[{low[0]}]",
            f"{exact(available[low[0]])} in interval {low[0] + 1} is below min_mw ({exact(min_mw)})",
        )
    if initial_mw is None:
        return
    lowest = initial_mw - fall * np.arange(1, len(available) + 1)
    if (missed := np.flatnonzero(lowest - available > _LAST_BITS * abs(initial_mw))).size:
        raise FieldProblem(
            f"available_mw[{missed[0]}]",
            f"{exact(available[missed[0]])} in interval {missed[0] + 1} is out of reach: from initial_mw "
            f"({exact(initial_mw)}), ramp_down_mw_per_h lets output fall only to "
            f"{exact(lowest[missed[0]])} by then",
        )
