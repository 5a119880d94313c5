"""Where a study runs: in this process, in several, or on a Dask cluster."""

from __future__ import annotations

import multiprocessing
import os
import signal
import threading
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager

from ..errors import InputError

MAX_WORKERS = 61  # the most that Windows allows in one pool
_SECONDS_TO_CONNECT = 10


@contextmanager
def executor_for(workers: int, dask_address: str | None) -> Iterator[Executor | None]:
    if not 1 <= workers <= MAX_WORKERS:
        raise InputError(f"--workers: must be between 1 and {MAX_WORKERS}, not {workers}")
    if dask_address is not None:
        with _dask(dask_address) as executor:
            yield executor
    elif workers > 1:
        with _processes(workers) as executor:
            yield executor
    else:
        yield None


@contextmanager
def _processes(count: int) -> Iterator[Executor]:
    others = set(multiprocessing.active_children())
    # Forking would copy HiGHS's and BLAS's threads in an unknown state.
    pool = ProcessPoolExecutor(count, multiprocessing.get_context("spawn"), _follow_parent)
    try:
        yield pool
    except (KeyboardInterrupt, SystemExit):
        pool.shutdown(wait=False, cancel_futures=True)
        for worker in set(multiprocessing.active_children()) - others:
            worker.kill()
        raise
    finally:
        pool.shutdown(cancel_futures=True)


def _follow_parent() -> None:
    """A worker leaves Ctrl-C to the command, and ends with it however that ends."""

    def end_with(parent: multiprocessing.process.BaseProcess) -> None:
        parent.join()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=end_with, args=(multiprocessing.parent_process(),), daemon=True).start()


@contextmanager
def _dask(address: str) -> Iterator[Executor]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError('--dask: needs Dask; install it with: pip install "dask[distributed]"') from None
    if not address.strip():
        raise InputError("--dask: needs the scheduler's address, such as tcp://127.0.0.1:8786")
    try:
        client = Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"--dask: no scheduler answers at {address!r}: {error}") from None
    with client:
        yield client.get_executor(pure=False)
