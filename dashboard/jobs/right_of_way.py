"""Pages are drawn one after another, and long work waits for them.

Python runs one thread at a time. A page hands over at each message and each solve, and a busy thread then
keeps its turn for 5 ms. So pages drawn at once take far longer in all than pages drawn in turn, and one
large upload would hold up a whole class until it was read.
"""

from __future__ import annotations

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

# In seconds. No wait is endless: a slow page blocks no other, and long work ends even on a busy server.
_WAIT_FOR_A_PAGE, _WAIT_IN_LINE, _WAIT_OF_LONG_WORK = 0.3, 1.0, 0.2
_RUN_PER_WAIT = 0.25  # so long work has a fifth of the time, however often it pauses

_drawing: set[int] = set()
_changed, _next_in_line = threading.Condition(), threading.Lock()
_long_work = threading.local()


@contextmanager
def drawing() -> Iterator[None]:
    outermost = threading.get_ident() not in _drawing
    if outermost:
        _queue_and_enter()
    try:
        yield
    finally:
        if outermost:
            _leave()


@contextmanager
def standing_aside() -> Iterator[None]:
    """For long work within a page. The page has queued once, and does not queue again afterwards."""
    was_drawing = threading.get_ident() in _drawing
    _leave()
    try:
        yield
    finally:
        if was_drawing:
            _enter()


def give_way() -> None:
    start = time.monotonic()
    if start < getattr(_long_work, "runs_until", start):
        return
    with _changed:
        _changed.wait_for(lambda: not (_drawing or _next_in_line.locked()), _WAIT_OF_LONG_WORK)
    now = time.monotonic()
    _long_work.runs_until = now + _RUN_PER_WAIT * (now - start)


def _queue_and_enter() -> None:
    deadline = time.monotonic() + _WAIT_IN_LINE
    if not _next_in_line.acquire(timeout=_WAIT_IN_LINE):
        _enter()
        return
    try:
        with _changed:
            _changed.wait_for(lambda: not _drawing, min(_WAIT_FOR_A_PAGE, deadline - time.monotonic()))
            _enter()
    finally:
        _next_in_line.release()


def _enter() -> None:
    with _changed:
        _drawing.add(threading.get_ident())


def _leave() -> None:
    with _changed:
        _drawing.discard(threading.get_ident())
        _changed.notify_all()
