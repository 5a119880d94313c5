"""What a unit gains by bidding other than its true cost."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from .. import plotting, summaries
from ..arrays import Floats
from ..case.adjust import SIDES, sides_of, unit_named, with_bid_shift
from ..case.arguments import checked
from ..case.model import Case
from ..clearing.rolling import Dispatch, dispatch
from ..errors import InputError
from ..pricing import DEFAULT_SCHEMES, Prices, Scheme, Schemes, paced, schemes_for, sent_to
from ..progress import Progress, equal_parts, part_of
from ..settlement.books import costs, revenues
from ..settlement.with_reserves import loc_of
from ..summaries import Printed, Summary
from ..system.fleet import Fleet
from .chunks import day_chunks, map_chunks
from .moments import Moments
from .notices import case_notices
from .tables import as_text

PARTS = ("market_profit", "uplift", "change")
TRUTHFUL = "truthful"


@dataclass(frozen=True, repr=False)
class Bids(Printed):
    """`outcomes[scheme][move]` holds the statistics of PARTS, in $ per day."""

    unit: str
    days: int
    price_maker: bool
    outcomes: dict[str, dict[str, Moments]]
    notices: list[str]
    moves: dict[str, tuple[str, float]] = dataclasses.field(default_factory=dict)  # each one's side and $/MWh

    def frame(self) -> pd.DataFrame:
        """One row per scheme and move: mean market profit and uplift, and the change in their sum."""
        return pd.DataFrame(
            {"scheme": scheme, "move": move, "market_profit": found.mean[0], "uplift": found.mean[1]}
            | _change(found)
            for scheme, moves in self.outcomes.items()
            for move, found in moves.items()
        )

    def frames(self) -> dict[str, pd.DataFrame]:
        return {"bids": self.frame()}

    def to_dict(self) -> dict[str, Any]:
        """The JSON of the `bids` command."""
        schemes = {
            scheme: {move: _change(found) for move, found in moves.items() if move != TRUTHFUL}
            for scheme, moves in self.outcomes.items()
        }
        return {"days": self.days, "unit": self.unit, "schemes": schemes, "warnings": self.notices}

    def plot(self) -> Any:
        """An Altair chart of the mean gain against the false bid."""
        return plotting.plot("of_bids", self)

    def _summary(self) -> Summary:
        role = "price-maker" if self.price_maker else "price-taker"
        changes = as_text(self.frame(), decimals=4)[["scheme", "move", "mean", "max"]]
        headline = (
            f"Bids{summaries.named(self.unit)} as a {role}: change in profit, {summaries.means(self.days)}"
        )
        return Summary(headline, changes, self.notices)


def false_bids(sides: Iterable[str], shift: float) -> dict[str, tuple[str, float]]:
    """Each of a unit's bid curves, moved up and down."""
    if not (math.isfinite(shift) and shift >= 0):
        raise InputError(f"shift: must be zero or more, not {shift:g}; both directions are tried")
    return {
        f"{side}_{way}": (side, sign * shift) for side in sides for way, sign in (("up", 1), ("down", -1))
    }


def four_moves(shift: float) -> dict[str, tuple[str, float]]:
    """A battery's."""
    return false_bids(SIDES, shift)


@checked
def bids(
    case: Case,
    days: int,
    *,
    unit: str | None = None,
    shift: float = 0.01,
    moves: Mapping[str, tuple[str, float]] | None = None,
    price_maker: bool = False,
    own_prices: bool = False,
    schemes: Schemes = DEFAULT_SCHEMES,
    solver: str = "highs",
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Bids:
    """Shift one bid, dispatch again, and compare the unit's true profit day by day.

    `unit` is any unit, by default the first battery. Its sides are "discharge" and "charge", or a
    generator's "offer".
    `moves` maps names to (side, $/MWh), and defaults to ±`shift` on each side. A price-taker faces
    the truthful run's prices: a uniform price averaged over the days, unless `own_prices`. A
    price-maker faces the prices of the shifted run.
    """
    bidder = unit_named(case, unit)
    moves = false_bids(sides_of(bidder), shift) if moves is None else moves
    roles = (price_maker,)
    return bids_by_role(
        case, days, bidder.name, moves, roles, own_prices, schemes, solver, executor, progress
    )[0]


def bids_by_role(
    case: Case,
    days: int,
    name: str,
    moves: Mapping[str, tuple[str, float]],
    roles: tuple[bool, ...],
    own_prices: bool,
    schemes: Schemes,
    solver: str,
    executor: Executor | None,
    progress: Progress | None,
) -> list[Bids]:
    """`bids` for each value of `price_maker` in `roles`. They share every dispatch."""
    chosen = sent_to(executor, schemes_for(case, schemes))
    shifted = {move: with_bid_shift(case, name, side, amount) for move, (side, amount) in moves.items()}
    averaged = {} if all(roles) or own_prices else {key: one for key, one in chosen.items() if one.uniform}
    job = _Job(case, shifted, name, chosen, solver, roles, averaged)
    chunks = day_chunks(case, days, solver, chosen)
    if averaged and len(chunks) > 1:
        first_pass = 1 / (len(moves) + 2)
        means = map_chunks(partial(_chunk_means, job), chunks, executor, part_of(progress, 0, first_pass))
        job = replace(job, average_prices=_pooled(means, chunks))
        progress = part_of(progress, first_pass, 1)
    notices = case_notices(case, solver)
    results = {
        role: Bids(name, days, role, {key: {} for key in chosen}, notices, dict(moves)) for role in roles
    }
    for found in map_chunks(partial(_chunk_outcomes, job), chunks, executor, progress):
        for (role, scheme, move), moments in found.items():
            so_far = results[role].outcomes[scheme]
            so_far[move] = moments.after(so_far.get(move))
    return list(results.values())


def true_profit(
    truth: Fleet, dispatched: Dispatch, prices: Prices, unit: int, pays_uplift: bool | None = None
) -> Floats:
    """The unit's market profit at its true cost, and its uplift at the bids it made, as [day, 2].

    `pays_uplift` is the scheme's trait. Prices of no stated scheme are the paper's: TLMP, or a uniform
    price with its uplift.
    """
    fleet, power = dispatched.fleet, dispatched.binding.power
    profit = np.zeros((len(power), 2))
    profit[:, 0] = revenues(dispatched, prices)[:, unit] - costs(truth, power)[:, unit]
    if prices.own is None if pays_uplift is None else pays_uplift:
        profit[:, 1:] = loc_of(fleet, dispatched.binding, prices, [unit])
    return profit


@dataclass(frozen=True)
class _Job:
    case: Case
    shifted: dict[str, Case]
    unit: str
    schemes: dict[str, Scheme]
    solver: str
    roles: tuple[bool, ...]  # whether each is a price-maker
    averaged: dict[str, Scheme]  # unless their prices turn out to be each unit's own
    average_prices: dict[str, Prices] | None = None  # None when one chunk holds every day


def _chunk_outcomes(
    job: _Job, days: range, progress: Progress | None
) -> dict[tuple[bool, str, str], Moments]:
    first, *rest = equal_parts(progress, len(job.shifted) + 1)
    dispatching, *pricing = paced(first, job.schemes)
    truthful = dispatch(job.case, days, solver=job.solver, progress=dispatching)
    truth, unit = truthful.fleet, truthful.fleet.unit_index(job.unit)

    def earned(scheme: str, dispatched: Dispatch, prices: Prices) -> Floats:
        return true_profit(truth, dispatched, prices, unit, job.schemes[scheme].pays_uplift)

    faced, honest = dict(job.average_prices or {}), {}
    for scheme, step in zip(job.schemes, pricing, strict=True):
        if any(job.roles) or scheme not in faced:
            prices = job.schemes[scheme].prices(truthful, step)
            averaging = scheme in job.averaged and prices.own is None
            faced.setdefault(scheme, _mean_over_days(prices) if averaging else prices)
        for maker in job.roles:
            honest[maker, scheme] = earned(scheme, truthful, prices if maker else faced[scheme])

    def outcome(maker: bool, scheme: str, profit: Floats) -> Moments:
        return Moments.of(np.c_[profit, (profit - honest[maker, scheme]).sum(axis=1)])

    found = {(*key, TRUTHFUL): outcome(*key, profit) for key, profit in honest.items()}
    for (move, case), part in zip(job.shifted.items(), rest, strict=True):
        dispatching, *pricing = paced(part, job.schemes)
        dispatched = (
            truthful if case == job.case else dispatch(case, days, solver=job.solver, progress=dispatching)
        )
        for scheme, step in zip(job.schemes, pricing, strict=True):
            for maker in job.roles:
                prices = job.schemes[scheme].prices(dispatched, step) if maker else faced[scheme]
                found[maker, scheme, move] = outcome(maker, scheme, earned(scheme, dispatched, prices))
    return found


def _chunk_means(job: _Job, days: range, progress: Progress | None) -> dict[str, Prices]:
    first, *rest = paced(progress, job.averaged)
    truthful = dispatch(job.case, days, solver=job.solver, progress=first)
    pairs = zip(job.averaged.items(), rest, strict=True)
    found = ((key, scheme.prices(truthful, part)) for (key, scheme), part in pairs)
    return {key: _mean_over_days(prices) for key, prices in found if prices.own is None}


def _mean_over_days(prices: Prices) -> Prices:
    given = {field: values for field, values in vars(prices).items() if values is not None}
    return Prices(**{field: values.mean(axis=0, keepdims=True) for field, values in given.items()})


def _pooled(means: Iterable[dict[str, Prices]], chunks: list[range]) -> dict[str, Prices]:
    totals: dict[str, dict[str, Any]] = {}
    for chunk, by_scheme in zip(chunks, means, strict=True):
        for scheme, prices in by_scheme.items():
            total = totals.setdefault(scheme, {})
            for field, values in vars(prices).items():
                if values is not None:
                    total[field] = total.get(field, 0.0) + values * (len(chunk) / chunks[-1].stop)
    return {scheme: Prices(**total) for scheme, total in totals.items()}


def _change(found: Moments) -> dict[str, float]:
    change = PARTS.index("change")
    return {
        statistic: float(getattr(found, statistic)[change])
        for statistic in ("mean", "std", "max", "standard_error")
    }
