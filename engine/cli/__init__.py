"""The command line: `python -m engine` in a checkout, `tlmp-lab` when installed."""

from __future__ import annotations

import io
import os
import subprocess
import sys
from collections.abc import Sequence
from concurrent.futures import BrokenExecutor
from pathlib import Path

from ..errors import InputError, SolverError
from .arguments import build_parser
from .stopping import stop_on_signals

_APP = Path(__file__).resolve().parents[2] / "streamlit_app.py"


def main(argv: Sequence[str] | None = None) -> int:
    """Exit codes: 0 done, 1 the work failed, 2 bad input."""
    arguments = list(sys.argv[1:] if argv is None else argv)
    if arguments[:1] == ["app"]:
        return _start_dashboard(arguments[1:])
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a unit's name may not fit the console's code page
    args = build_parser().parse_args(arguments)
    if argv is None:
        stop_on_signals()
    try:
        args.command(args)
        sys.stdout.flush()
    except InputError as error:
        return _fail(str(error), 2)
    except (SolverError, BrokenExecutor) as error:
        return _fail(str(error), 1)
    except MemoryError:
        return _fail("out of memory; shorten the horizon or the window", 1)
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        _drop_unwritten_output()
        return 141
    except OSError as error:
        _drop_unwritten_output()
        return _fail(f"{error.filename or 'the output cannot be written'}: {error.strerror or error}", 1)
    return 0


def _drop_unwritten_output() -> None:
    """Or Python complains again on exit."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _fail(message: str, code: int) -> int:
    print(f"error: {message}", file=sys.stderr)
    return code


def _start_dashboard(options: list[str]) -> int:
    command = [sys.executable, "-m", "streamlit", "run", str(_APP), *options]
    if os.name == "posix":
        os.execv(command[0], command)  # so that a service manager's signals reach the server
    return subprocess.call(command)
