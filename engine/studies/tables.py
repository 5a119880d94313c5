"""A result's frame as text, with the digits that the market's size calls for."""

from __future__ import annotations

import math
from collections import defaultdict

import numpy as np
import pandas as pd

from ..errors import exact
from ..pricing import SCHEMES

TOTALS = ["uplift", "operator_surplus", "consumer_payment", "battery_profit"]  # those that a summary prints
_MOST_DECIMALS = 12
_NOISE = 1e-7  # of the largest figure in the same unit


def as_text(frame: pd.DataFrame, decimals: int = 2) -> pd.DataFrame:
    """Columns in one unit share their decimals, at least `decimals`. `x_se` becomes the ± part of `x`."""
    shown, by_unit = frame.copy(), defaultdict(list)
    for name in frame.select_dtypes(float).columns:
        if name == frame.columns[0]:  # a sweep's values, as they were given
            shown[name] = frame[name].map(exact)
        elif not (name.endswith("_se") and name.removesuffix("_se") in frame):
            by_unit[_unit(name)].append(name)
    for names in by_unit.values():
        text = f"{{:z,.{_decimals(frame[names].to_numpy(), decimals)}f}}".format
        for name in names:
            shown[name] = frame[name].map(text)
            if f"{name}_se" in frame:
                shown[name] += " ± " + shown.pop(f"{name}_se").map(text)
    return shown


def _unit(column: str) -> str:
    if column.lower().endswith(("mw", "mwh")):
        return "MW"
    return "$/MWh" if column in SCHEMES or "price" in column else "$"


def _decimals(values: np.ndarray, fewest: int) -> int:
    """Four digits of the largest column and two of the smallest, less any zeros that every value ends in."""
    values = np.nan_to_num(values)
    sizes = np.abs(values).max(axis=0, initial=0.0)
    if not (largest := sizes.max()):
        return fewest
    smallest = sizes[sizes >= _NOISE * largest].min()
    most = min(max(3 - math.floor(math.log10(largest)), 1 - math.floor(math.log10(smallest))), _MOST_DECIMALS)
    enough = (count for count in range(fewest, most) if (values.round(count) == values.round(most)).all())
    return next(enough, max(fewest, most))


def totals_text(totals: pd.DataFrame) -> pd.DataFrame:
    return as_text(totals)[["scheme", *TOTALS]]
