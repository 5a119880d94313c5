"""Figures as plain text."""

from __future__ import annotations

import math


def is_zero(value: float) -> bool:
    """Rounding noise counts as nothing."""
    return abs(value) < 5e-7


def number(value: float, signed: bool = False) -> str:
    """MW, MWh and other quantities: at most two decimals, or two digits of a smaller one."""
    if is_zero(value):
        return "0"
    decimals = max(2, 1 - math.floor(math.log10(abs(value))))
    return ("−" if value < 0 else "+" * signed) + f"{abs(value):,.{decimals}f}".rstrip("0").removesuffix(".")


def cents(value: float) -> float:
    """An amount as it is written. Rounding noise goes first, so that equal amounts round alike."""
    return round(round(float(value), 7), 2)


def dollars(value: float, signed: bool = False) -> str:
    """Every amount and price is written to the cent. Nothing is $0, and less than a cent is ≈$0."""
    digits = f"{abs(cents(value)):,.2f}"
    if digits == "0.00":
        return "$0" if is_zero(value) else "≈$0"
    return f"{'−' if value < 0 else '+' * signed}${digits}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
