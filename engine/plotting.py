"""The way from a result to its chart, which is loaded only when someone asks for one."""

from __future__ import annotations

from collections.abc import Sequence
from importlib import import_module
from typing import Any

from .errors import InputError, listed

# The package beside this engine: "charts" in a checkout, "tlmp_lab.charts" when installed.
_CHARTS = __name__.removesuffix("engine.plotting") + "charts"


def plot(picture: str, *arguments: object) -> Any:
    """The Altair chart of a function in `charts/results.py`."""
    chart = getattr(import_module(f"{_CHARTS}.results"), picture)(*arguments)
    return import_module(f"{_CHARTS}.standalone").altair_chart(chart)


def picture(result: object, kind: str) -> bytes:
    """The same chart as a "png" or "svg" file."""
    chart = import_module(f"{_CHARTS}.results").BY_CLASS[type(result).__name__](result)
    return import_module(f"{_CHARTS}.pictures").picture(chart, kind)


def position(names: Sequence[str], unit: str | None) -> int | None:
    if unit is not None and unit not in names:
        raise InputError(f"unit: no unit is named {unit!r}; the case has {listed(names)}")
    return None if unit is None else names.index(unit)
