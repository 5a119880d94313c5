"""Each chart as a plain value, which a page, `plot()` and a picture file all draw."""

from .chart import Chart
from .kinds import Curve, Panel, Series, bars, curves, panels, timeline
from .specs import Style

__all__ = ["Chart", "Curve", "Panel", "Series", "Style", "bars", "curves", "panels", "timeline"]
