"""Means over many days: uplift, the gain from a false bid, and the causes of LOC."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from . import colours, figures
from .chart import Chart
from .kinds import Curve, bars, curves
from .schemes import scheme_styles
from .specs import Style

if TYPE_CHECKING:
    from engine import Case, Study
    from engine.arrays import Floats

# For each parameter of a sweep. One in per cent is drawn as a hundred times its value.
AXES = {
    "max_mwh": "Maximum SOC (MWh)",
    "efficiency": "Efficiency each way (%)",
    "forecast_error": "Forecast error (%)",
    "window": "Window (intervals)",
    "battery_power": "Battery power (MW)",
    "end_value": "End value ($/MWh)",
    "scenarios": "Scenarios",
    "line_limit": "Line limit (MW)",
    "reserve_up": "Reserve up (MW)",
    "reserve_down": "Reserve down (MW)",
}
PER_DAY = "$ per day"
_CAUSES = (
    Style("Short window", colours.SCHEMES["lmp"], "band"),
    Style("Forecast error", colours.HIGHLIGHT, "band"),
)


def uplift_by_scheme(found: Study, legend: bool = True) -> Chart:
    parts = [
        (style.name, style, float(found.figures[scheme]["uplift"].mean))
        for scheme, style in scheme_styles(found.figures, "band").items()
    ]
    return bars("Uplift by scheme", f"Uplift ({PER_DAY})", parts, legend)


def on_axis(parameter: str, values: Sequence[float]) -> Floats:
    return np.array(values) * (100 if "%" in AXES[parameter] else 1)


def book_curves(figure: str, x: Floats, studies: Sequence[Study], unit: int | None = None) -> list[Curve]:
    """Each scheme's mean of a unit's figure, or else of the market's, within a day's standard deviation."""
    where, lines = () if unit is None else unit, []
    for scheme, style in scheme_styles(studies[0].figures).items():
        moments = [found.figures[scheme][figure] for found in studies]
        lines.append(
            Curve(style, x, [one.mean[where] for one in moments], [one.std[where] for one in moments])
        )
    return lines


def gain_against_bid(gains: pd.DataFrame, x_title: str, marked: float, height: int) -> Chart:
    """`gains` has the columns scheme, side, bid and mean. Of two sides, the second is dashed."""
    sides, lines = list(dict.fromkeys(gains["side"])), []
    for scheme, style in scheme_styles(gains["scheme"]).items():
        for side, kind in zip(sides, ("line", "dashed"), strict=False):
            rows = gains[(gains["scheme"] == scheme) & (gains["side"] == side)]
            name = f"{style.name}, {side}" if len(sides) > 1 else style.name
            lines.append(Curve(Style(name, style.colour, kind), rows["bid"], rows["mean"]))
    return curves("Gain against bid", x_title, PER_DAY, lines, marked, height=height)


def by_cause(name: str, title: str, window: float, error: float, legend: bool = True) -> Chart:
    parts = [
        (style.name, style, 0.0 if figures.is_zero(value) else value)
        for style, value in zip(_CAUSES, (window, error), strict=True)
    ]
    return bars(name, f"{title} ({PER_DAY})", parts, legend)


def has_real_forecast(case: Case) -> bool:
    """Whether windows plan on a day-ahead forecast. Given forecasts come before it."""
    return case.demand.day_ahead_mw is not None and case.demand.forecasts_mw is None


def error_name(case: Case) -> str:
    """Random error is added to a day-ahead forecast's own, so none of it is not a perfect forecast."""
    return "Forecast error" if case.demand.day_ahead_mw is None else "Extra forecast error"


def axis_title(parameter: str, case: Case) -> str:
    return f"{error_name(case)} (%)" if parameter == "forecast_error" else AXES[parameter]
