"""Figures and users' text, made safe for Streamlit's Markdown."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence

from charts.figures import cents as cents
from charts.figures import counted as counted
from charts.figures import dollars as dollars
from charts.figures import is_zero as is_zero
from charts.figures import number as number

_PUNCTUATION = re.compile(r"([!-/:-@\[-`{-~])")
# Streamlit turns these into emoji, arrows and links even when escaped. An invisible joiner parts them.
_REWRITTEN = re.compile(r"(?i)(:(?=\S)|@|www|[-<>~](?=[->=]))")


def plain(text: str) -> str:
    """Markdown that shows `text` as typed."""
    escaped = _PUNCTUATION.sub(r"\\\1", _REWRITTEN.sub("\\1\u2060", text))
    return escaped.replace("\n", "  \n")


def names(units: Sequence[str], most: int = 4) -> str:
    shown = [plain(name) for name in units[:most]]
    if len(units) > most:
        shown.append(f"{len(units) - most:,} more")
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def share(fraction: float) -> str:
    """In whole per cent, but with the decimals that keep some from reading as none, or most as all."""
    for decimals in range(7):
        digits = f"{100 * fraction:.{decimals}f}"
        if float(digits) not in (0, 100):
            return f"{digits}%"
    return f"{round(100 * fraction)}%"


def difference(value: float, less: float) -> float:
    """`value - less` as a reader works it out from the two as written, so that no sum misses a cent."""
    return cents(cents(value) - cents(less)) or _under_a_cent(value - less)


def adding_up(parts: Sequence[float]) -> list[float]:
    """Each within a cent, so that as written they add up to their total as written."""
    written = [cents(part) for part in parts]
    missing = round(100 * (cents(sum(parts)) - sum(written)))
    nearest = sorted(range(len(parts)), key=lambda one: missing * (written[one] - parts[one]))
    for one in nearest[: abs(missing)]:
        written[one] = cents(written[one] + math.copysign(0.01, missing))
    return [amount or _under_a_cent(part) for amount, part in zip(written, parts, strict=True)]


def equals(worked_out: float, stated: float) -> str:
    """The sign between a formula of rounded figures and its result, which rounding may part."""
    return "=" if cents(worked_out) == cents(stated) else "≈"


def _under_a_cent(value: float) -> float:
    return max(min(float(value), 0.004), -0.004)


def money(value: float, signed: bool = False) -> str:
    """`dollars` for Markdown, where a bare dollar sign starts LaTeX."""
    return dollars(value, signed).replace("$", "\\$")


def price(value: float) -> str:
    return f"{money(value)}/MWh"
