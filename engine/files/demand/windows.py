"""What each window knew: for each interval ahead, the latest forecast issued by the window's start."""

from __future__ import annotations

import numpy as np

from ...errors import InputError
from .clock_changes import shown
from .dating import check_one_clock, local_seconds, moved_back
from .issued import Forecasts
from .series import DemandSeries

_MOST_LOOKUPS = 200_000_000


def window_forecasts(table: Forecasts, demand: DemandSeries, window: int, count: int) -> list[list[float]]:
    """The first `count` windows. Each starts with its realised demand, and stops where the demand does."""
    step, total, local = round(60 * demand.interval_minutes), len(demand.mw), local_seconds(demand)
    starts, issued = _elapsed(table, demand)
    phase = int(starts[0] % table.step)
    slots = (starts - phase) // table.step
    issues, rank = np.unique(issued, return_inverse=True)
    # One sorted key, by interval and then by issue, finds every latest forecast with a binary search.
    keys = slots * len(issues) + rank
    order = np.argsort(keys)
    keys, slots, mw = keys[order], slots[order], table.rows["mw"].to_numpy()[order]
    known = np.searchsorted(issues, np.arange(count) * step, side="right") - 1
    # Each interval is cut into equal parts that lie within one of the table's.
    parts = np.arange(0, step, int(np.gcd.reduce([step, table.step, phase])))
    if count * window * len(parts) > _MOST_LOOKUPS:
        raise InputError("the forecasts are too many to look up; pick fewer days, or a shorter window")
    rows = np.zeros((count, window))
    rows[:, 0] = demand.mw[:count]
    for ahead in range(1, min(window, total)):
        windows = np.arange(min(count, total - ahead))
        wanted = ((windows[:, None] + ahead) * step + parts - phase) // table.step
        at = np.searchsorted(keys, wanted * len(issues) + known[windows, None], side="right") - 1
        missing = ((at < 0) | (slots[at] != wanted)).any(axis=1)
        rows[windows, ahead] = np.where(missing, np.nan, mw[at].mean(axis=1))
    if len(gaps := np.argwhere(np.isnan(rows))):
        start, ahead = gaps[0]
        others = f" ({len(gaps):,} are missing in all)" * (len(gaps) > 1)
        raise InputError(
            f"forecasts: none for the interval from {shown(local[start + ahead], True)} was issued by "
            f"{shown(local[start], True)}, when a window that holds it starts{others}. "
            "Add earlier issues, pick other days, or shorten the window"
        )
    return [row[: total - start] for start, row in enumerate(rows.tolist())]


def _elapsed(table: Forecasts, demand: DemandSeries) -> tuple[np.ndarray, np.ndarray]:
    """The table's starts and times of issue, in seconds after the demand's start."""
    rows, local = table.rows, local_seconds(demand)
    starts, issued = rows["start"].to_numpy(), rows["issued"].to_numpy()
    if "offset" in rows:
        offsets = rows["offset"].to_numpy()
        check_one_clock(int(np.abs(offsets).max()), demand)
        offset = demand.utc_offset
        if offset is None:  # the demand is on the table's clock
            offset = offsets[np.lexsort((starts, np.abs(starts + offsets - local[0])))[0]]
        return starts - (local[0] - offset), issued - (local[0] - offset)
    check_one_clock(None, demand)
    back = moved_back(demand)
    passes = np.maximum.accumulate(local), np.minimum.accumulate(local[::-1])[::-1]

    def elapsed(times: np.ndarray, second_pass: bool) -> np.ndarray:
        at = np.maximum(np.searchsorted(passes[second_pass], times, side="right") - 1, 0)
        if not second_pass:  # the first interval that has this start
            at = np.searchsorted(passes[0], passes[0][at])
        return times - local[0] + back[at]

    # An issue in an hour that comes twice counts as the later, so that no window sees it too early.
    return np.where(rows["repeated"], elapsed(starts, True), elapsed(starts, False)), elapsed(issued, True)
