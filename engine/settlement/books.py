"""The books of every unit, of the operator and of the consumers."""

from __future__ import annotations

from collections.abc import Container
from copy import copy
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..arrays import Floats
from ..case.model import Case
from ..clearing.rolling import Dispatch
from ..clearing.window import Plan
from ..pricing import SCHEMES, Prices, Scheme
from ..pricing.mlmp import forward_settlements
from ..progress import Progress, equal_parts
from ..system.fleet import Fleet
from .with_reserves import loc_of

UNIT_FIGURES = ("revenue", "cost", "loc", "profit")
FURTHER_UNIT_FIGURES = ("make_whole",)  # last in every table, so that no column changes its place
# The first is of a stepped day, and the others need a day-ahead forecast.
OPTIONAL_UNIT_FIGURES = ("true_profit", "two_settlement_revenue", "day_ahead_uplift")
MARKET_FIGURES = (
    "demand_payment",
    "uplift",
    "operator_surplus",
    "consumer_payment",
    "battery_profit",
    "price_volatility",
)

# What earlier settlements add to revenue, as [day, interval, leg], and to the rent, as [day, interval].
Forward = tuple[Floats, Floats] | None
_NO_GAINS = np.zeros((1, 1, 1)), np.zeros((1, 1))


@dataclass(frozen=True)
class Books:
    """In $ over the horizon. UNIT_FIGURES are [day, unit], and MARKET_FIGURES are [day]."""

    revenue: Floats  # for storage, net of what it pays to charge
    cost: Floats  # for storage, net of its charge value
    loc: Floats
    profit: Floats  # revenue − cost + loc
    demand_payment: Floats
    uplift: Floats  # all units' LOC
    operator_surplus: Floats  # demand's payment − units' revenue − uplift
    consumer_payment: Floats  # demand's payment − operator surplus, which is rebated
    battery_profit: Floats
    price_volatility: Floats  # $/MWh: the standard deviation, over the intervals, of demand's price
    # Beside the books: neither enters another figure.
    make_whole: Floats = field(default_factory=lambda: np.zeros((0, 0)))  # [day, unit]: the loss, if any
    congestion_rent: Floats = field(
        default_factory=lambda: np.zeros(0)
    )  # [day]: part of the operator's surplus

    def with_figures(self, **figures: Floats) -> Books:
        """A copy that also has some of OPTIONAL_UNIT_FIGURES, or the `reserve_payment`."""
        books = copy(self)
        vars(books).update(figures)
        return books

    def __getattr__(self, name: str) -> Floats:
        raise AttributeError(f"these books have no figure {name!r}")


def with_true_profit(books: Books, truth: Fleet, power: Floats) -> Books:
    return books.with_figures(true_profit=books.revenue - costs(truth, power) + books.loc)


def unit_figures(among: Container[str]) -> list[str]:
    """Those of a unit's figures that some books hold, in the order of every table."""
    return [one for one in (*UNIT_FIGURES, *FURTHER_UNIT_FIGURES, *OPTIONAL_UNIT_FIGURES) if one in among]


def further_market_figures(case: Case) -> tuple[str, ...]:
    """Tables show these after MARKET_FIGURES. A case shows nothing of what it lacks."""
    return ("congestion_rent",) * bool(case.network) + ("reserve_payment",) * bool(case.products)


def price_and_settle(
    dispatch: Dispatch, scheme: str | Scheme, progress: Progress | None = None
) -> tuple[Prices, Books]:
    scheme = SCHEMES[scheme] if isinstance(scheme, str) else scheme
    pricing, settling = equal_parts(progress, 2) if scheme.keeps_plans else (progress, None)
    prices = scheme.prices(dispatch, pricing)
    return prices, settle(dispatch, prices, settling)


def settle(dispatch: Dispatch, prices: Prices, progress: Progress | None = None) -> Books:
    return books_of(dispatch.fleet, dispatch.binding, prices, forward_gains(dispatch, prices, progress))


def books_of(
    fleet: Fleet, plan: Plan, prices: Prices, gains: Forward = None, loc: Floats | None = None
) -> Books:
    """`loc` is given where it is already known."""
    power, (forward, forward_rent) = plan.power, (part.sum(axis=1) for part in gains or _NO_GAINS)
    revenue, cost = _revenue(fleet, plan, prices, gains), costs(fleet, power)
    if loc is None:
        loc = loc_of(fleet, plan, prices)
    profit, uplift = revenue - cost + loc, loc.sum(axis=1)
    # Demand pays for the units' net output at their buses' prices, and the rent on what the lines carry.
    worth, rent = (prices.energy * fleet.net_output(power)).sum(axis=1), np.zeros(len(power))
    if prices.congestion is not None:
        worth += (fleet.at_legs(prices.congestion) * power * fleet.direction).sum(axis=(1, 2))
        rent = fleet.hours * (prices.congestion * plan.imports(fleet)).sum(axis=(1, 2)) + forward_rent
    demand_payment = fleet.hours * worth + forward.sum(axis=1) + rent
    further = {}
    if fleet.products:
        held = plan.further["reserve_mw"].sum(axis=3)
        further["reserve_payment"] = fleet.hours * (prices.demands_reserve(plan) * held).sum(axis=(1, 2))
        demand_payment += further["reserve_payment"]
    operator_surplus = demand_payment - revenue.sum(axis=1) - uplift
    return Books(
        revenue=revenue,
        cost=cost,
        loc=loc,
        profit=profit,
        demand_payment=demand_payment,
        uplift=uplift,
        operator_surplus=operator_surplus,
        consumer_payment=demand_payment - operator_surplus,
        battery_profit=profit[:, fleet.discharge].sum(axis=1),
        price_volatility=np.broadcast_to(prices.energy.std(axis=1), uplift.shape),
        make_whole=np.maximum(cost - revenue, 0.0) * (cost - revenue > fleet.negligible_money) + 0.0,
        congestion_rent=rent,
    ).with_figures(**further)


def revenues(dispatch: Dispatch, prices: Prices) -> Floats:
    """Market revenue as [day, unit]."""
    return _revenue(dispatch.fleet, dispatch.binding, prices, forward_gains(dispatch, prices))


def earnings(fleet: Fleet, plan: Plan, prices: Prices) -> Floats:
    """What the plan earns at these prices, as [day, interval, unit]."""
    earned = fleet.per_unit(plan.power * prices.of_legs(fleet) * (fleet.hours * fleet.direction))
    if fleet.products:
        earned += fleet.hours * (prices.of_reserve(plan) * plan.further["reserve_mw"]).sum(axis=2)
    return earned


def costs(fleet: Fleet, power: Floats) -> Floats:
    """The cost of `power` at the bids of `fleet`, as [day, unit]."""
    return fleet.hours * fleet.per_unit(fleet.curves.hourly_cost(power).sum(axis=1))


def books_dict(
    names: tuple[str, ...], figures: dict[str, Floats], further: tuple[str, ...] = ()
) -> dict[str, Any]:
    """One day's figures, or their means, in the shape of the JSON output."""
    shown = unit_figures(figures)
    units = {
        name: {figure: float(figures[figure][unit]) for figure in shown} for unit, name in enumerate(names)
    }
    return {"units": units, **{figure: float(figures[figure]) for figure in (*MARKET_FIGURES, *further)}}


def forward_gains(dispatch: Dispatch, prices: Prices, progress: Progress | None = None) -> Forward:
    if prices.advisory is None:
        return None
    return forward_settlements(dispatch, prices.advisory, prices.advisory_congestion, progress)


def _revenue(fleet: Fleet, plan: Plan, prices: Prices, gains: Forward) -> Floats:
    revenue = earnings(fleet, plan, prices).sum(axis=1)
    return revenue if gains is None else revenue + fleet.per_unit(gains[0].sum(axis=1))
