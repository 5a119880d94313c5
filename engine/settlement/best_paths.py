"""A unit's most profitable schedule at given prices, by dynamic programming over many days at once.

Let V_t(z) be the best profit up to interval t that ends in state z (output, or SOC). It is concave,
and its peak after subtracting θ·z obeys

    peak_t(θ) = clip(k · peak_(t-1)(k · θ) + the best move in t when the state is worth θ, low, high_t),

where k is the share of the state that is kept over an interval.

So the few peaks needed cost one addition and one clip per interval, with no solver and no
tolerance. A backward pass then follows them. Arrays are [interval, ..., problem].

That costs as much as the state remembers. A store that takes months to fill goes by a merit order instead.
"""

from __future__ import annotations

import operator
from bisect import insort
from collections.abc import Callable
from functools import reduce

import numpy as np

from ..arrays import Floats, Indices, clip

_FIRST_LOOK_BACK = 32  # intervals
_MOST_LOOK_BACK = 300  # on average; by then a merit order, one problem at a time, is the faster

Intervals = slice | Indices


def generator_path(
    margin: Floats, low: Floats, high: Floats, up: Floats, down: Floats, initial: Floats
) -> Floats:
    """Output that maximises Σ margin·g within its limits and ramps. A NaN `initial` is a free start.

    `high` may differ by interval, if it never falls faster than the unit can.
    """
    high = np.atleast_2d(high)
    span, free = np.fmax(high.max(axis=0), initial) - np.fmin(low, initial), np.isnan(initial)
    up, down = np.minimum(up, span), np.minimum(down, span)
    earned = np.concatenate([np.zeros_like(margin[:1]), margin.cumsum(axis=0)])

    def move(into: Intervals, peak: Intervals, lag: int, from_the_start: bool) -> Floats:
        rising = earned[1:][peak] > earned[into]
        step = np.where(rising, up, -down)
        if from_the_start:
            step[0] = np.where(free, np.where(rising[0], span, -span), step[0])
        return step

    path = _peaks(move, margin.shape, low, high, np.where(free, low, initial))
    assert path is not None
    for interval in range(len(path) - 1, 0, -1):
        path[interval - 1] = clip(path[interval - 1], path[interval] - up, path[interval] + down)
    return path


def storage_path(
    worth: Floats, reach: Floats, low: Floats, high: Floats, initial: Floats, kept: Floats | None = None
) -> Floats:
    """The change of SOC through each bid step, as [interval, step, problem].

    A step moves the SOC between 0 and reach[step] (negative for a discharge), and earns
    worth[interval, step] for each unit that the SOC ends higher. Standing loss leaves the share `kept`.
    """
    intervals, steps, _ = worth.shape
    most, least = np.maximum(reach, 0.0), np.minimum(reach, 0.0)
    buys = most.max(axis=1) > 0
    next_worth = np.concatenate([worth[1:], np.zeros_like(worth[:1])])  # what is left at the end is worthless

    def move(into: Intervals, peak: Intervals, lag: int, from_the_start: bool) -> Floats:
        now, later = worth[into], next_worth[peak] if kept is None else next_worth[peak] * kept ** (lag + 1)
        moves = (
            (np.greater if buys[step] else np.less_equal)(now[:, step, None], later) * reach[step]
            for step in range(steps)
        )
        return reduce(operator.iadd, moves)

    peaks = _peaks(move, worth.shape, low, high[None], initial, kept, _MOST_LOOK_BACK)
    if peaks is None:
        each = zip(
            worth.T, reach.T, low, high, initial, np.ones_like(low) if kept is None else kept, strict=True
        )
        return np.array([_by_merit_order(*problem) for problem in each]).transpose(1, 2, 0)
    # When a step is the marginal one, the better steps are at their most and the worse at their least.
    target = np.concatenate([np.broadcast_to(initial, peaks[:1].shape), peaks[:-1]])
    if kept is not None:
        target *= kept
    for step in range(steps):
        for other in set(range(steps)) - {step}:
            better = np.greater_equal if other < step else np.greater
            target[:, step] += np.where(better(worth[:, other], worth[:, step]), most[other], least[other])
    change, soc = np.empty_like(worth), peaks[-1, 0]
    for interval in range(intervals - 1, -1, -1):
        change[interval] = clip(soc - target[interval], least, most)
        soc = soc - change[interval].sum(axis=0)
        if kept is not None:
            soc = soc / kept
    return change


def _by_merit_order(worth: Floats, reach: Floats, low: float, high: float, soc: float, kept: float) -> Floats:
    """One store's change of SOC, as [interval, step], for worth[step, interval].

    Every step starts at its least, and is on offer to raise the SOC. The best offers so far are taken when
    the SOC would be too low, and the worst are dropped when they would overfill it.
    """
    # Energy is counted as what would have had to be stored at the start, so that none leaks.
    scale = kept ** -np.arange(1.0, worth.shape[1] + 1)[:, None]
    least, sizes = np.minimum(reach, 0.0), (np.abs(reach) * scale).ravel().tolist()
    merit, taken, steps = (worth.T / scale).ravel().tolist(), [0.0] * len(sizes), len(reach)
    offers: list[int] = []
    low, high, lowest, fall = float(low - soc), float(high - soc), 0.0, float(least.sum())
    soc, highest = float(soc), 0.0  # both ends are counted from the first SOC

    def use_up(end: int, amount: float) -> None:
        while amount > 0 and offers:
            part = min(amount, sizes[offer := offers[end]])
            amount, sizes[offer] = amount - part, sizes[offer] - part
            taken[offer] += part if end else 0.0
            if not sizes[offer]:
                offers.pop(end)

    for interval, factor in enumerate(scale[:, 0].tolist()):
        lowest, highest = lowest + fall * factor, highest + fall * factor
        for offer in range(interval * steps, (interval + 1) * steps):
            insort(offers, offer, key=merit.__getitem__)
            highest += sizes[offer]
        floor, ceiling = (limit * factor + soc * (factor - 1) for limit in (low, high))
        use_up(-1, floor - lowest)
        use_up(0, highest - ceiling)
        lowest, highest = max(lowest, floor), min(highest, ceiling)
    for offer in offers:
        taken[offer] += sizes[offer] * (merit[offer] > 0)
    return least + np.reshape(taken, (-1, steps)) / scale


def _peaks(
    move: Callable[[Intervals, Intervals, int, bool], Floats],
    shape: tuple[int, ...],
    low: Floats,
    high: Floats,
    initial: Floats,
    kept: Floats | None = None,
    most_look_back: float = np.inf,
) -> Floats | None:
    """Each interval's peak. `move` gives the moves into some intervals, for the peaks `lag` intervals later.

    Only the recent past is followed, from the lowest state and from the highest. Where the two meet, what
    came before does not matter, which keeps long horizons cheap. Where they do not, it looks further back.
    Gives None if that would be more than `most_look_back` intervals for each peak, on average.
    """
    intervals, back = shape[0], _FIRST_LOOK_BACK
    peaks, unmet = np.empty(shape), np.arange(intervals)
    while len(unmet):
        whole = 3 * back >= intervals
        back = intervals if whole else back
        if len(unmet) * back > most_look_back * intervals:
            return None
        state = np.empty((1 if whole else 2, len(unmet), *shape[1:]))
        state[0], state[-1] = low, high.max(axis=0)
        state[:, : unmet.searchsorted(back)] = initial
        for lag in range(min(back - 1, unmet[-1]), -1, -1):
            first = unmet.searchsorted(lag)
            into: Intervals = slice(intervals - lag) if len(unmet) == intervals else unmet[first:] - lag
            peak: Intervals = slice(lag, None) if len(unmet) == intervals else unmet[first:]
            moved = state[:, first:]
            if kept is not None:
                moved *= kept
            moved += move(into, peak, lag, unmet[first] == lag)
            np.minimum(np.maximum(moved, low, out=moved), high[into] if len(high) > 1 else high, out=moved)
        if whole and len(unmet) == intervals:
            return state[0]
        peaks[unmet] = state[0]
        unmet, back = unmet[(state[0] != state[-1]).reshape(len(unmet), -1).any(axis=1)], 4 * back
    return peaks
