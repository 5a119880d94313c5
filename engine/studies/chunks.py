"""Splitting days into chunks, and running them here or on any concurrent.futures executor.

Chunks depend on the job alone, each starts with empty caches, and results come back in order.
So the figures are identical to the last bit however many workers there are.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future
from typing import TypeVar

from .. import limits
from ..case.model import Case
from ..clearing.exact import reuses_bases
from ..errors import InputError
from ..forecasts.random_days import planned_paths
from ..pricing import Schemes, by_key
from ..progress import Progress, equal_parts, part_of
from ..system.fleet import Fleet
from .memory import check_job

__all__ = ["day_chunks", "equal_parts", "map_chunks", "part_of"]

Result = TypeVar("Result")

_POOLED_VALUES = 1_500_000  # days x intervals x legs in a chunk; large, so that bases are met again
_SOLVED_VALUES = 100_000  # enough to repay setting a solver up, and few enough that every worker has a share
_PLANNED_VALUES = 10_000_000  # in one window of all the days, which may be far longer than the horizon
_FEWEST_POOLED_DAYS = 28
_MOST_IN_FLIGHT = 1_024


def day_chunks(case: Case, days: int, solver: str = "highs", schemes: Schemes = ()) -> list[range]:
    """It refuses a job that is too large, before any work."""
    if not 1 <= days <= limits.MAX_DAYS:
        raise InputError(f"days: must be between 1 and {limits.MAX_DAYS:,}, not {days:,}")
    fleet = Fleet(case)
    values = case.intervals * (len(fleet.legs) + fleet.grid.size)
    size = max(1, _SOLVED_VALUES // values)
    if (
        solver == "highs"
        and reuses_bases(fleet, case.window_length(0))
        and not any(scheme.solves_each_day for scheme in by_key(schemes).values())
    ):
        size = max(_POOLED_VALUES // values, min(_FEWEST_POOLED_DAYS, 2 * _POOLED_VALUES // values), 1)
    nodes = 1 + planned_paths(case) * (case.window_length(0) - 1)
    size = min(size, days, max(1, _PLANNED_VALUES // (nodes * (len(fleet.curves.leg) + fleet.grid.size))))
    check_job(fleet, schemes, days=size, solver=solver)
    return [range(first, min(first + size, days)) for first in range(0, days, size)]


def map_chunks(
    job: Callable[[range, Progress | None], Result],
    chunks: list[range],
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Iterator[Result]:
    """job(chunk, progress) for each chunk, in order. For an executor, `job` must pickle."""
    total = chunks[-1].stop
    pending: deque[Future[Result]] = deque()
    try:
        for number, chunk in enumerate(chunks):
            if executor is None:
                result = job(chunk, part_of(progress, chunk.start / total, chunk.stop / total))
            else:
                for waiting in chunks[number + len(pending) : number + _MOST_IN_FLIGHT]:
                    pending.append(executor.submit(job, waiting, None))
                result = pending.popleft().result()
            if progress:
                progress(chunk.stop / total)
            yield result
    finally:
        for future in pending:
            future.cancel()
