"""How a pricing scheme is named and coloured."""

from __future__ import annotations

from collections.abc import Iterable

from . import colours, lab
from .specs import Style


def scheme_styles(schemes: Iterable[str], kind: str = "line") -> dict[str, Style]:
    """For the schemes of one chart. A user's function goes by its name, in a colour that no scheme has."""
    known, spare = lab.pricing.SCHEMES, colours.for_further_schemes()
    return {
        name: Style(known[name].label, known[name].colour, kind)
        if name in known
        else Style(name, next(spare), kind)
        for name in dict.fromkeys(schemes)
    }


def scheme_style(scheme: str, kind: str = "line") -> Style:
    return scheme_styles([scheme], kind)[scheme]
