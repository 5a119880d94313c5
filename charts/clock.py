"""Intervals as clock times."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from engine.arrays import Floats


_TICK_HOURS = (1 / 60, 1 / 12, 0.25, 0.5, 1, 2, 3, 6, 12, 24, 48, 168, 720, 2160)


@dataclass(frozen=True)
class Clock:
    first_minute: float
    interval_minutes: float
    intervals: int

    def hours(self, start: int, count: int) -> Floats:
        """Hours since the first midnight, at the starts of `count` intervals."""
        return (self.first_minute + np.arange(start, start + count) * self.interval_minutes) / 60

    def time(self, interval: int) -> str:
        """When an interval, counted from 0, starts."""
        day, minute = divmod(round(self.first_minute + interval * self.interval_minutes), 1440)
        return f"{minute // 60:02}:{minute % 60:02}" + (f" on day {day + 1}" if day else "")

    def ticks(self, intervals: int, most: int = 8) -> tuple[float, ...]:
        edges = self.hours(0, intervals + 1)
        shortest = max((edges[-1] - edges[0]) / most, self.interval_minutes / 60)
        step = next((hours for hours in _TICK_HOURS if hours >= shortest), shortest)
        return tuple((step * np.arange(np.ceil(edges[0] / step), edges[-1] // step + 1)).tolist())
