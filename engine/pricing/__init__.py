"""Pricing schemes: one file each, one signature, run after dispatch."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Protocol

from ..case.model import Case
from ..clearing.rolling import Dispatch
from ..errors import InputError
from ..progress import Progress, weighted_parts
from ..system.fleet import Fleet
from . import cmp, hindsight, lmp, mlmp, pmp, tlmp
from .prices import Prices, require_one_forecast

__all__ = [
    "DEFAULT_SCHEMES",
    "SCHEMES",
    "UNIFORM_SCHEMES",
    "Prices",
    "Scheme",
    "paced",
    "scheme_names",
    "schemes_for",
]


class Pricing(Protocol):
    def __call__(self, dispatch: Dispatch, progress: Progress | None = None) -> Prices: ...


@dataclass(frozen=True)
class Scheme:
    label: str
    prices: Pricing
    effort: float = 0.0  # roughly, in dispatches; it only paces the progress bar
    one_forecast: bool = False  # it has no meaning with scenarios


SCHEMES = {
    "lmp": Scheme("R-LMP", lmp.prices),
    "tlmp": Scheme("TLMP", tlmp.prices),
    "pmp": Scheme("PMP", pmp.prices, effort=10, one_forecast=True),
    "cmp": Scheme("CMP", cmp.prices, effort=1, one_forecast=True),
    "mlmp": Scheme("MLMP", mlmp.prices, effort=0.5, one_forecast=True),
    "hindsight": Scheme("Hindsight LMP", hindsight.prices, effort=0.5),
}
DEFAULT_SCHEMES = ("lmp", "tlmp")
UNIFORM_SCHEMES = tuple(name for name in SCHEMES if name != "tlmp")


def scheme_names(schemes: str | Iterable[str]) -> tuple[str, ...]:
    """Checked names without repeats, from a list or from comma-separated text."""
    names = tuple(dict.fromkeys(map(str.strip, schemes.split(",") if isinstance(schemes, str) else schemes)))
    for name in names or ("",):
        if name not in SCHEMES:
            raise InputError(f"schemes: {name!r} is unknown; choose from {', '.join(SCHEMES)}")
    return names


def schemes_for(case: Case, schemes: str | Iterable[str], one_shot: bool = False) -> tuple[str, ...]:
    """The checked names of schemes that can price this case. It refuses before any work is done."""
    names = scheme_names(schemes)
    for name in names:
        if SCHEMES[name].one_forecast:
            require_one_forecast(case, name)
    if "pmp" in names and not one_shot:
        pmp.check_size(Fleet(case))
    return names


def paced(progress: Progress | None, schemes: Sequence[str]) -> list[Progress | None]:
    """Progress for a dispatch, and then for the prices of each scheme."""
    return weighted_parts(progress, [1.0, *(SCHEMES[name].effort for name in schemes)])
