"""Chooses the series that is plainly meant, or asks."""

from __future__ import annotations

import re
from collections.abc import Callable

import numpy as np
import pandas as pd

from ..sheets import vocabulary as terms
from ..sheets.reading import Reading, listed, quoted
from ..sheets.vocabulary import says, words
from .candidates import Candidate

SUM = "sum"
TOTAL_TOLERANCE = 0.002  # totals are rounded, and some include losses
_MOST_SETTINGS = 100
_SERIES_TERMS = (terms.DEMAND, terms.TOTAL, terms.FORECAST, terms.ZONE)
Samples = Callable[[list[Candidate]], pd.DataFrame]  # values at the times that all of them share


def choose(
    candidates: list[Candidate], headers: list[str], samples: Samples, reading: Reading, pool: list[Candidate]
) -> list[Candidate]:
    """The series to read, from `pool` unless one is named; several are to be summed."""
    if reading.column is not None:
        pool = series_named(reading.column, candidates, headers)
        if not pool:
            pool = _named_sum(reading.column, candidates, headers, reading)
            reading.note(f"Summed {listed(c.name for c in pool)}, as asked.")
            return pool
        if len(pool) == 1:
            reading.note(f"Read {quoted(pool[0].name)}, as asked.")
            return pool
    likely, reasons = _likely(pool, samples)
    if len(likely) == 1:
        others = listed((c.name for c in candidates if c is not likely[0]), 8)
        why = f" ({'; '.join(reasons)})" if reasons else ""
        more = f" The file also holds {others}; {reading.flag('column')} picks another." if others else ""
        reading.note(f"Read {quoted(likely[0].name)}{why}.{more}")
        return likely
    if likely and _are_zones(likely) and not _holds_subtotal(likely, samples):
        reading.note(f"The file has no total, so its zones were summed: {listed(c.name for c in likely)}.")
        return likely
    names = [c.name for c in [*likely, *(c for c in candidates if c not in likely)]]
    if len(likely) > 1 and not any(says(terms.FORECAST, c.name) for c in likely):
        # Only a sum that adds these series and no others is offered.
        if likely == _measures(candidates) and not series_named(SUM, candidates, headers):
            names.append(SUM)
        elif not any("+" in c.name for c in likely):
            names.append("+".join(c.name for c in likely))
    problem = "several series could be the demand" if likely else "no series is named like demand"
    raise reading.question(problem, "column", names)


def series_named(wanted: str, candidates: list[Candidate], headers: list[str]) -> list[Candidate]:
    def squeezed(text: str) -> str:
        return words(text).replace(" ", "")

    key = squeezed(wanted)
    tests: list[Callable[[Candidate], bool]] = [
        lambda c: c.name == wanted.strip(),
        lambda c: squeezed(c.name) == key,
        lambda c: squeezed(re.split(r"[(\[]", c.name)[0]) == key,
        lambda c: key in map(squeezed, (*c.labels, headers[c.column])),
        lambda c: f" {words(wanted)} " in f" {words(c.name)} " and key != SUM,
    ]
    usable = tests if key and "+" not in wanted else tests[:1]
    return next((found for test in usable if (found := list(filter(test, candidates)))), [])


def _named_sum(
    wanted: str, candidates: list[Candidate], headers: list[str], reading: Reading
) -> list[Candidate]:
    if words(wanted) == SUM:
        return _measures(candidates) or candidates
    parts = [series_named(part, candidates, headers) for part in wanted.split("+")]
    if any(len(part) != 1 for part in parts):
        raise reading.question(f"no series is named {quoted(wanted)}", "column", (c.name for c in candidates))
    return list(dict.fromkeys(part[0] for part in parts))


def _measures(pool: list[Candidate]) -> list[Candidate]:
    """Leaves out prices, weather, ratios, generation, and settings that fill only a few rows."""
    fullest = max(c.filled for c in pool)

    def is_measure(c: Candidate) -> bool:
        if c.name == c.zone:  # `Wind River` is a place, but `Wind` is not
            return not all(
                is_foreign(word) or says(terms.DEMAND, word) for word in words(c.name).split()
            ) or not is_foreign(c.name)
        is_named = c.labels or any(says(term, c.name) for term in (*_SERIES_TERMS, terms.VALUE))
        return not is_foreign(c.name) and bool(is_named or c.filled > min(fullest / 2, _MOST_SETTINGS))

    return list(filter(is_measure, pool))


def is_foreign(name: str) -> bool:
    return says(terms.NOT_DEMAND, name) or (says(terms.SUPPLY, name) and not says(terms.PLAINLY_DEMAND, name))


def _likely(pool: list[Candidate], samples: Samples) -> tuple[list[Candidate], list[str]]:
    everything, pool = pool, _measures(pool)
    reasons: list[str] = []

    def prefer(reason: str, test: Callable[[str], bool]) -> None:
        nonlocal pool
        kept = [candidate for candidate in pool if test(candidate.name)]
        if 0 < len(kept) < len(pool):
            pool = kept
            reasons.append(reason)

    if total := _total_by_value(pool, samples):
        return [total], ["it is the total of the others"]
    # Beside a forecast alone, a column such as `MW` is the actual; and a zone may be named `Load pocket`.
    if any(
        c.name != c.zone and says(terms.DEMAND, c.name) and not says(terms.FORECAST, c.name) for c in pool
    ):
        prefer("named as demand", lambda name: any(says(term, name) for term in _SERIES_TERMS))
    prefer("actual before forecast", lambda name: not says(terms.FORECAST, name))
    prefer("plain demand before net or adjusted", lambda name: not says(terms.QUALIFIED, name))
    if not _are_zones(pool):
        prefer("demand before what is set against generation", lambda name: not says(terms.SUPPLY, name))
    if len(pool) == 2 and not any(says(terms.ZONE, c.name) for c in pool) and len(everything) > 2:
        # Beside one demand, a bare total has added up things that are no parts of it.
        prefer("the total adds unlike series", lambda name: not terms.SUMMARY.fullmatch(words(name)))
    prefer("a total before its parts", lambda name: says(terms.TOTAL, name))
    if len({candidate.column for candidate in pool}) > 1:
        prefer("named as demand", lambda name: says(terms.DEMAND, name))
        if not _are_zones(pool):
            prefer("it has a unit of power", lambda name: says(terms.VALUE, name))
    if total := _total_by_value(pool, samples):
        return [total], [*reasons, "a total before its parts"]
    return pool, reasons


def _total_by_value(pool: list[Candidate], samples: Samples) -> Candidate | None:
    if len(pool) < 3 or (values := samples(pool).to_numpy()).size == 0:
        return None
    largest = int(np.argmax(values.mean(axis=0)))
    name = pool[largest].name
    # A zone, or demand beside its forecast, may equal the sum of the rest by chance or by definition.
    if says(terms.ZONE, name) or any(says(terms.QUALIFIED, c.name) for c in pool):
        return None
    if len({says(terms.FORECAST, c.name) for c in pool}) > 1:
        return None
    return pool[largest] if _matches(values[:, largest], values.sum(axis=1) - values[:, largest]) else None


def _matches(total: np.ndarray, parts: np.ndarray) -> bool:
    return bool(np.median(np.abs(total - parts)) < TOTAL_TOLERANCE * np.median(np.abs(total)))


def _holds_subtotal(zones: list[Candidate], samples: Samples) -> bool:
    """Whether the largest is the sum of some others, which a sum of all would count twice."""
    values = samples(zones).to_numpy()
    if len(zones) < 4 or len(values) < 2 * len(zones):
        return False
    largest = int(np.argmax(values.mean(axis=0)))
    others = np.delete(values, largest, axis=1)
    weights, _, rank, _ = np.linalg.lstsq(others, values[:, largest])
    parts = np.abs(weights - 1) < 0.1
    return rank == len(weights) and parts.sum() > 1 and _matches(values[:, largest], others @ parts)


def _are_zones(pool: list[Candidate]) -> bool:
    if not pool or any(re.fullmatch(r"column \d+", c.name) for c in pool):
        return False  # it has no header
    if any(says(terms.ALTERNATIVE, c.name) and not says(terms.ZONE, c.name) and not c.zone for c in pool):
        return False
    if pool[0].labels:
        rest = {(c.column, *(label for label in c.labels if label not in c.zone)) for c in pool}
        if all(c.zone for c in pool):
            return len(rest) == 1 and not all(says(terms.ALTERNATIVE, c.zone) for c in pool)
        if len(pool[0].labels) > 1 or len({c.column for c in pool}) > 1:
            return False
    # `North 2023` and `North 2024` are one zone twice.
    variants = {tuple(terms.ALTERNATIVE.findall(words(c.name))) for c in pool}
    return len(variants) == 1 and sum(says(terms.ZONE, c.name) for c in pool) > len(pool) / 2
