"""Finds the day-ahead forecast that belongs to a demand, and reads it by the demand reader's steps."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any

from ..sheets import vocabulary as terms
from ..sheets.reading import Reading, quoted
from ..sheets.source import Source
from ..sheets.vocabulary import says, words
from .candidates import Candidate
from .reader import read_series
from .selection import is_foreign
from .series import DemandSeries


class _Reading(Reading):
    def flag(self, option: str) -> str:
        return "--day-ahead-column" if option == "column" else super().flag(option)


def read_day_ahead(source: Source, demand: DemandSeries | str = "", **options: Any) -> DemandSeries:
    """The forecast that suits `demand`, a series or its name. The options are those of `read_demand`."""
    name = demand if isinstance(demand, str) else demand.name
    return read_series(source, _Reading(**options), partial(suited_to, name, True))


def forecasts_of(demand: str, names: Sequence[str], day_ahead: bool = True) -> list[str]:
    """Those of `names` that forecast this demand: net for net, and of its own zone if any is."""
    found = [name for name in names if name != demand and says(terms.FORECAST, name) and not is_foreign(name)]
    if day_ahead:
        found = [name for name in found if not says(terms.OTHER_LEAD, name)]
    return _nearest(demand, [n for n in found if says(terms.QUALIFIED, n) == says(terms.QUALIFIED, demand)])


def forecast_demand(series: DemandSeries) -> str | None:
    """The file's one other demand that has a day-ahead forecast there, if `series` has none."""
    names = series.candidates
    if forecasts_of(series.name, names):
        return None
    actuals = [n for n in names if says(terms.DEMAND, n) and not (says(terms.FORECAST, n) or is_foreign(n))]
    found = [name for name in actuals[:50] if forecasts_of(name, names)]
    return found[0] if len(found) == 1 else None


def suited_to(demand: str, day_ahead: bool, candidates: list[Candidate], reading: Reading) -> list[Candidate]:
    names = [c.name for c in candidates]
    if not any(says(terms.FORECAST, name) for name in names):  # then the whole file is the forecast
        kept = _nearest(demand, names)
    elif not (kept := forecasts_of(demand, names, day_ahead)):
        what = f"a {'day-ahead ' * day_ahead}forecast of {quoted(demand) if demand else 'the demand'}"
        raise reading.question(f"no series is named as {what}", "column", names)
    return [c for c in candidates if c.name in kept]


def _nearest(demand: str, names: list[str]) -> list[str]:
    """Those that share most words with the demand's name, leaving out words that any series may have."""
    plain = (terms.DEMAND, terms.VALUE, terms.FORECAST)
    own = {word for word in words(demand).split() if not any(says(term, word) for term in plain)}
    shared = [len(own.intersection(words(name).split())) for name in names]
    most = max(shared, default=0)
    return [name for name, count in zip(names, shared, strict=True) if count == most]
