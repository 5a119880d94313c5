"""--plot: a result's picture as a file."""

from __future__ import annotations

import argparse
from pathlib import Path

from .. import plotting
from ..errors import InputError
from .output import check_file, write_file

_SUFFIXES = (".png", ".svg")


def add_plot(parser: argparse.ArgumentParser) -> None:
    about = "draw the result, to a name that ends in .png or .svg"
    parser.add_argument("--plot", type=_picture_path, metavar="PATH", help=about)


def write_plot(path: Path | None, result: object) -> None:
    if path is not None:
        write_file(path, plotting.picture(result, path.suffix[1:].lower()))


def _picture_path(text: str) -> Path:
    """Checked while the flags are read, and so before any work."""
    path = Path(text)
    try:
        if path.suffix.lower() not in _SUFFIXES:
            raise InputError(f"{text!r} must end in {' or '.join(_SUFFIXES)}")
        check_file(path)
    except InputError as error:
        raise argparse.ArgumentTypeError(str(error)) from None
    return path
