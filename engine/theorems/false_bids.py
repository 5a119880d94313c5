"""Theorem 2: under the same conditions, a uniform price rewards a false bid in interval t*."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..case.adjust import with_bid_shift
from ..clearing.rolling import Dispatch, dispatch
from ..pricing import SCHEMES, Prices
from ..progress import Progress, equal_parts
from ..studies.bidding import true_profit
from .conditions import Witness, conditions
from .verdict import Outcome, Verdict, count_of

COLUMNS = {
    "day": int,
    "interval": int,
    "battery": str,
    "side": str,
    "shift": float,
    "gain": float,
    "moved": bool,
    "gain_if_held": float,
}
_SAME_DISPATCH = 1e-7  # of the typical MW


def uplift_trait(scheme: str) -> bool | None:
    """The `pays_uplift` of the scheme with this key, for `true_profit`. Other prices have none stated."""
    return SCHEMES[scheme].pays_uplift if scheme in SCHEMES else None


def false_bid_trials(
    truthful: Dispatch,
    pricing: Callable[[Dispatch], Prices],
    shift: float = 0.01,
    progress: Progress | None = None,
    pays_uplift: bool | None = None,
) -> pd.DataFrame:
    """Four trials for each witness day: either battery moves the bid it acts on in t*, up or down.

    The market is dispatched again, at the truthful run's prices. `gain` is the change in the
    battery's true profit with its uplift, and `moved` says whether the dispatch changed.
    `gain_if_held` is the gain had the dispatch stayed as it was, which is what the proof assumes.
    """
    fleet, found = truthful.fleet, conditions(truthful)
    alike: dict[Witness, list[int]] = defaultdict(list)
    for position in range(len(truthful.demand)):
        if witness := found.witness(position):
            alike[witness].append(position)
    rows: list[tuple[object, ...]] = []
    parts = iter(equal_parts(progress, 4 * len(alike)))
    for witness, positions in alike.items():
        honest = truthful.on_days(positions)
        days, prices = honest.days.numbers.tolist(), pricing(honest)
        for battery, side in zip(witness.batteries, witness.sides, strict=True):
            unit = fleet.generator_count + battery
            before = true_profit(fleet, honest, prices, unit, pays_uplift).sum(axis=1)
            for amount in (shift, -shift):
                case = with_bid_shift(truthful.case, fleet.names[unit], side, amount, witness.interval)
                shifted = dispatch(case, days, solver=truthful.solver, progress=next(parts))
                gain = true_profit(fleet, shifted, prices, unit, pays_uplift).sum(axis=1) - before
                held = replace(honest, fleet=shifted.fleet)
                gain_if_held = true_profit(fleet, held, prices, unit, pays_uplift).sum(axis=1) - before
                change = np.abs(shifted.binding.power - honest.binding.power).max(axis=(1, 2))
                moved = change > _SAME_DISPATCH * fleet.typical_mw
                trial = (witness.interval + 1, fleet.names[unit], side, amount)
                rows += [
                    (day, *trial, *result)
                    for day, *result in zip(days, gain, moved, gain_if_held, strict=True)
                ]
    return (
        pd.DataFrame(rows, columns=list(COLUMNS))
        .astype(COLUMNS)
        .sort_values("day", kind="stable", ignore_index=True)
    )


def gain_against_shift(
    truthful: Dispatch,
    prices: Mapping[str, Prices],
    battery: str,
    side: str,
    interval: int,
    shifts: Sequence[float],
    progress: Progress | None = None,
) -> dict[str, Floats]:
    """A price-taker's gain as [shift, day], under each set of prices, from a false bid in one interval."""
    fleet, days, unit = truthful.fleet, truthful.days.numbers.tolist(), truthful.fleet.unit_index(battery)
    honest = {
        name: true_profit(fleet, truthful, faced, unit, uplift_trait(name)) for name, faced in prices.items()
    }
    gains = {name: np.zeros((len(shifts), len(days))) for name in prices}
    for position, part in enumerate(equal_parts(progress, len(shifts))):
        case = with_bid_shift(truthful.case, battery, side, shifts[position], interval)
        shifted = dispatch(case, days, solver=truthful.solver, progress=part)
        for name, faced in prices.items():
            gains[name][position] = (
                true_profit(fleet, shifted, faced, unit, uplift_trait(name)) - honest[name]
            ).sum(axis=1)
    return gains


def day_summary(trials: pd.DataFrame, zero: float) -> pd.DataFrame:
    """By day: whether any shift moved the dispatch (`degenerate`), and whether any `pays`."""
    flags = {
        "degenerate": trials["moved"],
        "pays": trials["gain"] > zero,
        "pays_if_held": trials["gain_if_held"] > zero,
    }
    return pd.DataFrame(flags).groupby(trials["day"]).any()


def false_bid_verdict(trials: pd.DataFrame, zero: float) -> Verdict:
    days = day_summary(trials, zero)
    if days.empty:
        return Verdict(Outcome.NOT_APPLICABLE, "No day meets the conditions of Theorem 1.")
    clean, moved = days[~days["degenerate"]], days[days["degenerate"]]
    tie = "a cent is enough to change the dispatch, which the theorem rules out"
    even_so = f"A false bid pays on {moved['pays'].sum():,} of those even so."
    if clean.empty:
        met = f"The conditions are met on {count_of(len(moved), 'day')}"
        return Verdict(Outcome.NOT_APPLICABLE, f"{met}, but on each {tie}. {even_so}")
    apart = f" On {len(moved):,} more {tie}. {even_so}" * (not moved.empty)
    covered = f"{'all ' if len(clean) > 1 else 'the '}{count_of(len(clean), 'day')} that the theorem covers"
    if unpaid := int((~clean["pays"]).sum()):
        return Verdict(
            Outcome.FAILED, f"No bid that is one cent false pays on {unpaid:,} of {covered}.{apart}"
        )
    return Verdict(Outcome.HOLDS, f"A bid that is one cent false pays on {covered}.{apart}")
