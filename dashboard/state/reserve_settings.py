"""The reserve requirement, as a link sets it."""

from __future__ import annotations

import math

import numpy as np

from engine import Case, limits
from engine.case import adjust

from . import controls
from .controls import Range, round_up

MINUTES = "reserve_minutes"
PRODUCTS = {"reserve_up": "up", "reserve_down": "down"}


def peak_mw(case: Case, product: str) -> float:
    """The one number that stands for a requirement on a slider."""
    return float(np.max(case.products[product].mw)) if product in case.products else 0.0


def mw_range(base: Case, product: str) -> Range:
    peak = peak_mw(base, product)
    top = min(round_up(max(2 * peak, max(map(abs, base.demand.mw)) / 2, 1e-9)), limits.MAX_MW)
    return Range(peak, 0.0, top, 10.0 ** math.floor(math.log10(top / 50)))


def minutes_range(base: Case, interval_minutes: float) -> Range:
    own = float(next((terms.minutes for terms in base.products.values()), None) or interval_minutes)
    return Range(own, min(1.0, own), max(60.0, own), 1.0)


def with_reserve_settings(case: Case, base: Case) -> Case:
    """A requirement that differs by interval keeps its shape."""
    for key, product in PRODUCTS.items():
        allowed = mw_range(base, product)
        if (mw := controls.number(key, allowed)) != allowed.default:
            shape = np.divide(case.products[product].mw, allowed.default) if allowed.default else 1.0
            case = adjust.with_reserve(case, product, np.multiply(mw, shape).tolist())
    allowed = minutes_range(base, case.interval_minutes)
    if (minutes := controls.number(MINUTES, allowed)) != allowed.default:
        for product, terms in case.products.items():
            case = adjust.with_reserve(case, product, terms.mw, minutes=minutes)
    return case
