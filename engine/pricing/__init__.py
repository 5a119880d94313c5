"""Pricing schemes: one file each, one signature, run after dispatch."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from importlib import import_module
from typing import Any

from ..case.model import Case
from ..errors import InputError, brief
from ..progress import Progress, weighted_parts
from ..system.fleet import Fleet
from .functions import PriceRule, name_of, scheme_of, sent_to
from .prices import Prices, require_one_forecast
from .scheme import Pricing, Scheme

__all__ = [
    "DEFAULT_SCHEMES",
    "SCHEMES",
    "Prices",
    "Pricing",
    "Scheme",
    "Schemes",
    "by_key",
    "keeps_plans",
    "paced",
    "scheme_names",
    "schemes_for",
    "sent_to",
]

_FILES = (
    "lmp",
    "tlmp",
    "pmp",
    "cmp",
    "mlmp",
    "hindsight",
)
SCHEMES: dict[str, Scheme] = {name: import_module(f".{name}", __name__).SCHEME for name in _FILES}
DEFAULT_SCHEMES = ("lmp", "tlmp")
UNIFORM_SCHEMES: tuple[str, ...]  # worked out at each use
_SEEN: dict[tuple[str, ...], tuple[str, ...]] = {}  # so that the same names are the same object

# Comma-separated names, a function, functions by key, or a list of names and functions.
Schemes = str | PriceRule | Mapping[str, Any] | Iterable[str | PriceRule]

_MARKET_COLUMNS = (
    "interval",
    "demand_mw",
    "shortage_mw",
    "surplus_mw",
    "time",
)  # a scheme's key is a column too


def __getattr__(name: str) -> tuple[str, ...]:
    if name == "UNIFORM_SCHEMES":
        names = tuple(key for key, scheme in SCHEMES.items() if scheme.uniform)
        return _SEEN.setdefault(names, names)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def by_key(schemes: Schemes) -> dict[str, Scheme]:
    """The checked schemes, without repeats, by their keys in a result."""
    if isinstance(schemes, Mapping):
        pairs = list(schemes.items())
    else:
        items = (
            schemes.split(",") if isinstance(schemes, str) else [schemes] if callable(schemes) else schemes
        )
        pairs = [(one.strip(), None) if isinstance(one, str) else (name_of(one), one) for one in items]
    found: dict[str, Scheme] = {}
    rules: dict[str, PriceRule] = {}
    for key, given in pairs:
        if isinstance(given, Scheme):
            found[key] = given
        elif callable(given):
            if key in (*SCHEMES, *_MARKET_COLUMNS) or rules.setdefault(key, given) != given:
                raise InputError(
                    f"schemes: the name {brief(key)} is taken; rename the function, or give "
                    "the schemes as a dict, such as {'lmp': None, 'mine': function}"
                )
            found[key] = scheme_of(key, given)
        elif key in SCHEMES:
            found[key] = SCHEMES[key]
        else:
            raise _unknown(key)
    return found


def scheme_names(schemes: Schemes) -> tuple[str, ...]:
    """Checked names without repeats. At least one is needed."""
    if not (names := tuple(by_key(schemes))):
        raise _unknown("")
    return names


def schemes_for(case: Case, schemes: Schemes, one_shot: bool = False) -> dict[str, Scheme]:
    """The checked schemes, which can all price this case. It refuses before any work is done."""
    found = by_key(schemes)
    for name in scheme_names(found):
        if found[name].one_forecast:
            require_one_forecast(case, name)
    for scheme in found.values():
        if scheme.check_size and not one_shot:
            scheme.check_size(Fleet(case))
    return found


def keeps_plans(schemes: Mapping[str, Scheme]) -> bool:
    return any(scheme.keeps_plans for scheme in schemes.values())


def paced(progress: Progress | None, schemes: Schemes) -> list[Progress | None]:
    """Progress for a dispatch, and then for the prices of each scheme."""
    return weighted_parts(progress, [1.0, *(scheme.effort for scheme in by_key(schemes).values())])


def _unknown(name: str) -> InputError:
    return InputError(f"schemes: {name!r} is unknown; choose from {', '.join(SCHEMES)}")
