"""Tables, JSON and files out. Only results go to standard output."""

from __future__ import annotations

import codecs
import gc
import json
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

import pandas as pd
from tqdm import tqdm

from ..errors import InputError
from ..files.sheets.spreadsheets import csv_bytes, workbook_bytes
from ..progress import Progress
from ..studies.tables import as_text
from .earlier_exports import exported_tables

MOST_ROWS = 400

_drafts: set[Path] = set()  # the unfinished files


def warn(kind: str, text: str) -> None:
    print(f"{kind}: {text}", file=sys.stderr)


def print_json(result: dict[str, Any]) -> None:
    print(json.dumps(result, allow_nan=False))


def print_table(title: str, frame: pd.DataFrame, decimals: int = 2) -> None:
    print(table_text(title, frame, decimals))


def table_text(title: str, frame: pd.DataFrame, decimals: int = 2, most_rows: int | None = MOST_ROWS) -> str:
    shown = as_text(frame, decimals).to_string(index=False, max_rows=most_rows, min_rows=20)
    return f"{title}\n{'(none)' if frame.empty else shown}\n"


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """Appears after a second. In a log it is redrawn seldom."""
    layout = "{percentage:3.0f}% |{bar}| {elapsed} so far, {remaining} to go"
    redraw = 0.1 if sys.stderr.isatty() else 10
    with tqdm(total=1000, bar_format=layout, delay=1, mininterval=redraw, leave=False) as bar:
        yield lambda share: bar.update(int(1000 * share) - bar.n)


def check_export(path: str | None) -> None:
    """Refuse a path that cannot be written before the work starts, not after."""
    if path is not None:
        if Path(path).suffix.lower() == ".csv":
            raise InputError(
                f"{path}: there are several tables, so give a folder for the CSV files, "
                "or a name ending in .xlsx"
            )
        _check_writable(Path(path), as_folder=not _is_workbook(path))


def check_file(path: Path) -> None:
    _check_writable(path, as_folder=False)


def write_file(path: Path, content: bytes) -> None:
    write_files({path: content})


def check_folder(path: Path) -> None:
    _check_writable(path, as_folder=True)


def write_files(contents: dict[Path, bytes]) -> None:
    """No older file is replaced until every new one is written."""
    for target in contents:
        _check_is_file(target)
    with ExitStack() as drafts:
        for target, content in contents.items():
            drafts.enter_context(_replacing(target))(content)


def export(path: str, frames: dict[str, pd.DataFrame]) -> None:
    """No older file is replaced until every new one is written."""
    if _is_workbook(path):
        with _replacing(Path(path)) as write:
            write(_workbook(frames))
        return
    files = {Path(path, f"{name}.csv"): frame for name, frame in frames.items()}
    for target in files:
        _check_is_file(target)
    with ExitStack() as drafts:
        for target, frame in files.items():
            drafts.enter_context(_replacing(target))(csv_bytes(frame))
    for stale in exported_tables(Path(path)):
        if stale not in files:
            with _naming(stale):
                stale.unlink()
            warn("note", f"Removed {stale}, a table of an earlier export.")


def remove_drafts() -> None:
    for draft in list(_drafts):
        draft.unlink(missing_ok=True)


@contextmanager
def csv_stream(path: str | None) -> Iterator[Callable[[pd.DataFrame], None] | None]:
    """A function that adds rows to a CSV file as they come."""
    if path is None:
        yield None
        return
    _check_writable(Path(path), as_folder=False)
    started = False
    with _replacing(Path(path)) as write:

        def add(rows: pd.DataFrame) -> None:
            nonlocal started
            content = csv_bytes(rows)
            write(content.removeprefix(codecs.BOM_UTF8).partition(b"\n")[2] if started else content)
            started = True

        yield add


def _workbook(frames: dict[str, pd.DataFrame]) -> bytes:
    try:
        with progress_bar() as progress:
            return workbook_bytes(frames, progress)
    except OSError as error:
        reason = error.strerror or error
        # openpyxl's half-written sheets would each print a traceback as they are collected.
        hook, sys.unraisablehook = sys.unraisablehook, lambda _: None
    gc.collect()
    sys.unraisablehook = hook
    raise OSError(f"{reason}, in the folder for temporary files")


def _is_workbook(path: str) -> bool:
    return path.lower().endswith(".xlsx")


def _check_writable(path: Path, as_folder: bool) -> None:
    with _naming(path):
        if not as_folder:
            _check_is_file(path)
        elif path.exists() and not path.is_dir():
            raise InputError(f"{path}: is not a folder")
        if not (path.parent.is_dir() and os.access(path if path.is_dir() else path.parent, os.W_OK)):
            raise InputError(f"{path}: the folder {path.parent} does not exist or cannot be written")


def _check_is_file(path: Path) -> None:
    if path.exists() and not path.is_file():
        raise InputError(f"{path}: is {'a folder' if path.is_dir() else 'not a plain file'}")


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror or error}") from None


@contextmanager
def _replacing(target: Path) -> Iterator[Callable[[bytes], object]]:
    """Write beside the target and swap at the end, so that a failed run leaves an older file whole."""
    draft = target.with_name(f".{target.name[:50]}.{os.getpid()}.part")
    _drafts.add(draft)
    try:
        with _naming(target):
            target.parent.mkdir(exist_ok=True)
            with draft.open("wb") as file:

                def write(content: bytes) -> None:
                    file.write(content)
                    file.flush()  # a full disk must show before any other file is swapped

                yield write
            draft.replace(target)
    finally:
        with suppress(OSError):
            draft.unlink()
        _drafts.discard(draft)
