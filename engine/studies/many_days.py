"""The books of many random days: means, spreads and per-day results."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import Any

import pandas as pd

from .. import plotting, summaries
from ..case.arguments import checked
from ..case.model import Case
from ..clearing.rolling import dispatch
from ..pricing import DEFAULT_SCHEMES, Scheme, Schemes, keeps_plans, schemes_for, sent_to
from ..progress import Progress, weighted_parts
from ..settlement.books import (
    FURTHER_UNIT_FIGURES,
    MARKET_FIGURES,
    OPTIONAL_UNIT_FIGURES,
    UNIT_FIGURES,
    Books,
    books_dict,
    further_market_figures,
)
from ..summaries import Printed, Summary
from .chunks import day_chunks, map_chunks
from .moments import Moments
from .notices import case_notices, event_notices, events
from .one_day import efforts, settled
from .tables import totals_text


@dataclass(frozen=True, repr=False)
class Study(Printed):
    case: Case
    days: int
    figures: dict[str, dict[str, Moments]]  # by scheme, then by the name of a field of Books
    notices: list[str]

    def books_frame(self) -> pd.DataFrame:
        """One row per scheme and unit: mean $ per day, each with its standard error."""
        return pd.DataFrame(
            {"scheme": scheme, "unit": name}
            | _with_errors(figures, UNIT_FIGURES, unit)
            | _with_errors(figures, FURTHER_UNIT_FIGURES, unit)
            | _with_errors(figures, _optional(figures), unit)
            for scheme, figures in self.figures.items()
            for unit, name in enumerate(self.case.unit_names)
        )

    def totals_frame(self) -> pd.DataFrame:
        """One row per scheme: the market's mean figures per day, each with its standard error."""
        return pd.DataFrame(
            {"scheme": scheme}
            | _with_errors(figures, MARKET_FIGURES, ())
            | _with_errors(figures, further_market_figures(self.case), ())
            for scheme, figures in self.figures.items()
        )

    def frames(self) -> dict[str, pd.DataFrame]:
        return {"books": self.books_frame(), "totals": self.totals_frame()}

    def to_dict(self) -> dict[str, Any]:
        """The JSON of the `study` command."""

        def by_scheme(statistic: str) -> dict[str, Any]:
            return {
                scheme: books_dict(
                    self.case.unit_names,
                    {name: getattr(moments, statistic) for name, moments in figures.items()},
                    further_market_figures(self.case),
                )
                for scheme, figures in self.figures.items()
            }

        return {
            "days": self.days,
            "schemes": by_scheme("mean"),
            "standard_errors": by_scheme("standard_error"),
            "warnings": self.notices,
        }

    def plot(self) -> Any:
        """An Altair chart of the mean uplift under each scheme."""
        return plotting.plot("of_study", self)

    def _summary(self) -> Summary:
        headline = f"Study{summaries.named(self.case.name)}: {summaries.means(self.days)} ± standard error"
        return Summary(headline, totals_text(self.totals_frame()), self.notices)


@checked
def study(
    case: Case,
    days: int,
    *,
    schemes: Schemes = DEFAULT_SCHEMES,
    solver: str = "highs",
    executor: Executor | None = None,
    progress: Progress | None = None,
    per_day: Callable[[pd.DataFrame], object] | None = None,
) -> Study:
    """Dispatch and settle days 0 … days-1. `per_day` is handed each chunk's rows, in order."""
    chosen = sent_to(executor, schemes_for(case, schemes))
    chunks = day_chunks(case, days, solver, chosen)
    results = map_chunks(partial(_settle_days, case, chosen, solver), chunks, executor, progress)
    figures: dict[str, dict[str, Moments]] = {name: {} for name in chosen}
    days_with: Counter[str] = Counter()
    for chunk, (books, counts) in zip(chunks, results, strict=True):
        days_with.update(counts)
        for scheme, totals in figures.items():
            for figure, values in vars(books[scheme]).items():
                totals[figure] = Moments.of(values).after(totals.get(figure))
        if per_day:
            per_day(_day_rows(case, chunk, books))
    return Study(case, days, figures, case_notices(case, solver) + event_notices(days_with, days, "days"))


def _settle_days(
    case: Case, schemes: dict[str, Scheme], solver: str, days: range, progress: Progress | None
) -> tuple[dict[str, Books], dict[str, int]]:
    first, rest = weighted_parts(progress, [1.0, sum(efforts(case, schemes))])
    dispatched = dispatch(case, days, solver=solver, progress=first, keep_plans=keeps_plans(schemes))
    books = settled(dispatched, schemes, rest).books
    return books, {event: int(happens.any(axis=1).sum()) for event, happens in events(dispatched).items()}


def _day_rows(case: Case, days: range, books: dict[str, Books]) -> pd.DataFrame:
    """One row per day, scheme and unit. The market's figures repeat on each unit's row."""
    parts = [
        pd.DataFrame(
            {"day": days, "scheme": scheme, "unit": name}
            | {figure: getattr(figures, figure)[:, unit] for figure in UNIT_FIGURES}
            | {figure: getattr(figures, figure) for figure in MARKET_FIGURES}
            | {figure: getattr(figures, figure)[:, unit] for figure in FURTHER_UNIT_FIGURES}
            | {figure: getattr(figures, figure) for figure in further_market_figures(case)}
            | {figure: getattr(figures, figure)[:, unit] for figure in _optional(vars(figures))}
        )
        for scheme, figures in books.items()
        for unit, name in enumerate(case.unit_names)
    ]
    return pd.concat(parts).sort_values("day", kind="stable", ignore_index=True)


def _optional(figures: dict[str, Any]) -> tuple[str, ...]:
    return tuple(name for name in OPTIONAL_UNIT_FIGURES if name in figures)


def _with_errors(
    figures: dict[str, Moments], names: tuple[str, ...], index: int | tuple[()]
) -> dict[str, Any]:
    means = {name: figures[name].mean[index] for name in names}
    return means | {f"{name}_se": figures[name].standard_error[index] for name in names}
