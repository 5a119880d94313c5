"""Ctrl-C and SIGTERM end the command promptly, and leave no workers and no unfinished files."""

from __future__ import annotations

import multiprocessing
import os
import signal
import socket
import threading
import time
from contextlib import suppress
from typing import NoReturn

from .output import remove_drafts

_SIGNALS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]
_SECONDS_TO_UNWIND = 1.0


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
    threading.Thread(target=_end_if_stuck, args=(reader, writer), daemon=True).start()


def _unwind(number: int, _frame: object) -> NoReturn:
    for each in _SIGNALS:  # a second signal must not cut the tidying short
        signal.signal(each, lambda *_: None)
    raise SystemExit(128 + number)


def _end_if_stuck(reader: socket.socket, _kept_open: socket.socket) -> None:
    while (number := reader.recv(1)[0]) not in _SIGNALS:
        pass
    time.sleep(_SECONDS_TO_UNWIND)
    with suppress(Exception):
        remove_drafts()
        for worker in multiprocessing.active_children():
            worker.kill()
    os._exit(128 + number)
