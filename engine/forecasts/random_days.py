"""Simulated demand days and the operator's forecasts of them."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from .. import limits
from ..arrays import Floats, by_day
from ..case.model import Case
from ..errors import InputError
from . import draws

_VALUES_PER_BLOCK = 30_000  # forecasts are drawn a block of windows at a time, to fit the processor's cache


class RandomDays:
    """Days of demand. With m the profile's mean absolute value:

    realised_t       = profile_t + noise · m · z_t
    forecast_(t+k|t) = realised_(t+k) + forecast_error · m · (z_t1 + … + z_tk)

    With a day-ahead forecast A, A_(t+k) + realised_t − A_t stands in place of realised_(t+k).
    """

    def __init__(self, case: Case, days: Iterable[int]) -> None:
        numbers = list(days)
        if not numbers:
            raise InputError("days: at least one day is needed")
        if not 0 <= min(numbers) <= max(numbers) <= limits.MAX_DAY_NUMBER:
            raise InputError(f"day: must be between 0 and {limits.MAX_DAY_NUMBER:,}")
        self.case = case
        self.numbers = np.array(numbers, dtype=np.int64)
        profile = np.array(case.demand.mw)
        self._mean_size = float(np.abs(profile).mean())
        last = case.intervals - 1
        seen = np.arange(last + case.window_length(last))
        self._noise = by_day(len(numbers), len(seen))
        if case.demand.noise:
            deviation = case.demand.noise * self._mean_size
            self._noise += deviation * draws.normal(case.seed, self.numbers, seen[:, None], 0).T
        self._realised = self._noise + profile[seen % len(profile)]
        ahead = case.demand.day_ahead_mw
        self._day_ahead = None if ahead is None else np.array(ahead)[seen % len(profile)]
        self._errors: tuple[int, Floats] = (0, np.empty((0, 0, 0)))

    @property
    def realised(self) -> Floats:
        """Demand in MW over the horizon, as [day, interval]."""
        return self._realised[:, : self.case.intervals]

    def forecast(self, start: int) -> Floats:
        """What the window at `start` sees, as [day, step]. Its first step is the realised demand."""
        ahead = slice(start, start + self.case.window_length(start))
        forecast = self._realised[:, ahead].copy(order="F")
        given = self.case.demand.forecasts_mw
        if given is not None:
            forecast[:, 1:] = self._noise[:, ahead][:, 1:] + given[start][1:]
            return forecast
        if self._day_ahead is not None:
            forecast[:, 1:] = self._day_ahead[ahead][1:] + (forecast[:, :1] - self._day_ahead[start])
        if self.case.demand.forecast_error and forecast.shape[1] > 1:
            forecast[:, 1:] += self._forecast_errors(start)[: forecast.shape[1] - 1].T
        return forecast

    def scenarios(self, start: int) -> Floats:
        """The equally likely paths of that window, as [day, path, step].

        An odd count begins with the forecast. Each pair is the forecast plus and minus a fresh error.
        """
        case, forecast = self.case, self.forecast(start)
        pairs, steps = np.arange(1, case.scenarios // 2 + 1), np.arange(1, forecast.shape[1])
        unit = draws.normal(case.seed, self.numbers[:, None, None], start, steps, pairs[:, None])
        error = case.demand.forecast_error * self._mean_size * unit.cumsum(axis=2)
        paths, first = np.repeat(forecast[:, None], case.scenarios, axis=1), case.scenarios % 2
        paths[:, first::2, 1:] += error
        paths[:, first + 1 :: 2, 1:] -= error
        return paths

    def _forecast_errors(self, start: int) -> Floats:
        first, block = self._errors
        if not first <= start < first + len(block):
            count = max(1, _VALUES_PER_BLOCK // (len(self.numbers) * self.case.window))
            windows = np.arange(start, min(start + count, self.case.intervals))
            steps = np.arange(1, self.case.window)
            unit = draws.normal(self.case.seed, self.numbers, windows[:, None, None], steps[:, None])
            first, block = start, self.case.demand.forecast_error * self._mean_size * unit.cumsum(axis=1)
            self._errors = (first, block)
        return block[start - first]


def planned_paths(case: Case) -> int:
    """Without forecast error every scenario is the forecast, so one plan serves them all."""
    return case.scenarios if case.demand.forecast_error else 1
