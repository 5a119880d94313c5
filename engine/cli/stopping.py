"""Ctrl-C and SIGTERM end the command promptly, and leave no workers and no unfinished files."""

from __future__ import annotations

import multiprocessing
import os
import signal
import socket
import threading
import time
from contextlib import suppress
from ctypes import PYFUNCTYPE, c_int, c_void_p, pythonapi
from typing import NoReturn

from .output import remove_drafts

_SIGNALS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]
_SECONDS_TO_UNWIND, _SECONDS_BETWEEN_CLAIMS = 1.0, 0.05

# Unlike the module `signal`, these work in any thread.
_get_handler = PYFUNCTYPE(c_void_p, c_int)(("PyOS_getsig", pythonapi))
_set_handler = PYFUNCTYPE(c_void_p, c_int, c_void_p)(("PyOS_setsig", pythonapi))


def stop_on_signals() -> None:
    """For the rest of the process's life, so only for a process that is the command's own.

    Python runs a handler only when a solver returns, which may take hours. But it writes the signal to the
    wake-up socket at once, and the solvers release the GIL, so another thread can end the process.
    """
    reader, writer = socket.socketpair()
    writer.setblocking(False)
    signal.set_wakeup_fd(writer.fileno())
    for number in _SIGNALS:
        if signal.getsignal(number) is not signal.SIG_IGN:  # as under nohup
            signal.signal(number, _unwind)
    handler = _get_handler(signal.SIGINT)
    threading.Thread(target=_end_if_stuck, args=(reader, writer, handler), daemon=True).start()


def _unwind(number: int, _frame: object) -> NoReturn:
    for each in _SIGNALS:  # a second signal must not cut the tidying short
        signal.signal(each, lambda *_: None)
    threading.excepthook = lambda _: None  # in Python 3.11 a pool whose workers are killed fails noisily
    raise SystemExit(128 + number)


def _end_if_stuck(reader: socket.socket, _kept_open: socket.socket, handler: int | None) -> None:
    number = _next_signal(reader, handler)
    time.sleep(_SECONDS_TO_UNWIND)
    with suppress(Exception):
        remove_drafts()
        for worker in multiprocessing.active_children():
            worker.kill()
    os._exit(128 + number)


def _next_signal(reader: socket.socket, handler: int | None) -> int:
    """SCS takes Ctrl-C for itself, and ignores it while it sets up, so Python's handler is put back often."""
    reader.settimeout(_SECONDS_BETWEEN_CLAIMS)
    while True:
        with suppress(TimeoutError):
            if (number := reader.recv(1)[0]) in _SIGNALS:
                return number
        _set_handler(signal.SIGINT, handler)
