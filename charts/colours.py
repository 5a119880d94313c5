"""One colour for each scheme and unit. The hues are Okabe and Ito's and Paul Tol's, for colour-blind
readers, taken at a lightness that shows on both themes."""

from __future__ import annotations

import colorsys
from collections.abc import Collection, Iterator
from itertools import chain, count
from typing import TYPE_CHECKING

from . import lab

if TYPE_CHECKING:
    from engine import Case


SCHEMES = {name: scheme.colour for name, scheme in lab.pricing.SCHEMES.items()}
NEUTRAL, OTHERS, HIGHLIGHT = "#737b8c", "#b4b9c4", "#6f63e8"
SHORTAGE, SURPLUS, CONGESTION, RENEWABLES = "#ee3344", "#33bbee", "#d1495b", "#8fbf7f"
RESERVES = {"up": "#2e9e6b", "down": HIGHLIGHT}

_GENERATORS = ("#44aa99", "#ddcc77", "#cc6677", "#88ccee", "#999933", "#b08968", "#3f6fa8", "#f2a7b8")
_BATTERIES = ("#b455a8", "#4c9a2a", "#7a7ae0")
_GOLDEN_TURN = 0.381966  # hues this far apart never meet


def of_units(case: Case, among: Collection[str] | None = None) -> dict[str, str]:
    """A different colour for each unit, or for each that is `among` the names of one chart.

    The first few units always keep theirs. The rest borrow those that the chart leaves free.
    """
    own = {unit.name: colour for unit, colour in zip(case.generators, _GENERATORS, strict=False)}
    own |= {unit.name: colour for unit, colour in zip(case.storage, _BATTERIES, strict=False)}
    names = case.unit_names if among is None else among
    taken, found = {own[name] for name in names if name in own}, {}
    spare = chain(_GENERATORS, _BATTERIES, _further_colours())
    for name in names:
        found[name] = own.get(name) or next(colour for colour in spare if colour not in taken)
        taken.add(found[name])
    return found


def for_further_schemes() -> Iterator[str]:
    return chain(("#c43c5c", "#8c6d46", "#2ab0c5", "#6b8e23"), _further_colours())


def _further_colours() -> Iterator[str]:
    for number in count():
        lightness, saturation = 0.4 + number * 0.13 % 0.3, 0.35 + number * 0.071 % 0.35
        parts = colorsys.hls_to_rgb(number * _GOLDEN_TURN % 1, lightness, saturation)
        yield "#" + "".join(f"{round(255 * part):02x}" for part in parts)
