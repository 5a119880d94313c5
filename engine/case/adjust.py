"""Changed copies of a case. Each change also moves whatever must follow, so the copy stays valid."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from .. import limits
from ..errors import InputError, exact, listed
from .arguments import checked
from .model import CHARGE, DISCHARGE, GENERATION, BidFields, Case, Generator, Storage
from .network import Line
from .values import Value

SIDES = {"discharge": DISCHARGE, "charge": CHARGE}
PEAK_SHARE = 0.65  # of the generators' capacity: where the example's own day peaks
NO_LIMIT_MW = 1e6  # no plant is this large: such a capacity stands for "no limit", and sets no scale

Bid = float | tuple[float, ...]


def battery_named(case: Case, name: str | None = None) -> Storage:
    """The battery of that name, or the first."""
    if not case.storage:
        raise InputError("storage: the case has no battery")
    for unit in case.storage:
        if name in (None, unit.name):
            return unit
    raise InputError(
        f"unit: no battery is named {name!r}; the case has {listed([unit.name for unit in case.storage])}"
    )


def unit_named(case: Case, name: str | None = None) -> Generator | Storage:
    """The unit of that name, or the first battery."""
    if name is None and not case.storage:
        raise InputError(f"unit: the case has no battery, so name one of {listed(case.unit_names)}")
    for unit in case.storage if name is None else case.units:
        if name in (None, unit.name):
            return unit
    raise InputError(f"unit: no unit is named {name!r}; the case has {listed(case.unit_names)}")


def sides_of(unit: Generator | Storage) -> dict[str, BidFields]:
    """The unit's bid curves, by name."""
    return SIDES if isinstance(unit, Storage) else {"offer": GENERATION}


def with_battery(case: Case, name: str | None, **changes: Any) -> Case:
    return case.replace_unit(battery_named(case, name).name, **changes)


def with_capacity(case: Case, name: str | None, max_mwh: float) -> Case:
    """The minimum and initial SOC give way to a smaller battery."""
    old = battery_named(case, name)
    lowered = {"min_mwh": min(old.min_mwh, max_mwh), "initial_mwh": min(old.initial_mwh, max_mwh)}
    return with_battery(case, name, max_mwh=max_mwh, **lowered)


def with_power(case: Case, name: str | None, mw: float) -> Case:
    """Both power limits become `mw`. Bid steps keep their share of the limit."""
    old, changes = battery_named(case, name), dict[str, Any]()
    for fields in SIDES.values():
        steps = getattr(old, fields.steps) if mw > 0 else ()
        changes[fields.limit] = mw
        changes[fields.steps] = [
            step.replace(from_mw=step.from_mw * mw / getattr(old, fields.limit)) for step in steps
        ]
    return with_battery(case, name, **changes)


def with_bid_shift(
    case: Case, name: str | None, side: str, shift: float, interval: int | None = None
) -> Case:
    """Add `shift` to every step of a unit's bid, in one interval (counted from 0) or in all."""
    sides = sides_of(unit_named(case, name))
    if side not in sides:
        raise InputError(f"side: {side!r} is unknown for this unit; choose from {', '.join(sides)}")
    change = np.asarray(shift, dtype=float)
    if interval is not None:
        case = _unrolled(case)
        change = shift * (np.arange(len(case.demand.mw)) == interval)
    unit = unit_named(case, name)
    return case.replace_unit(
        unit.name, **_mapped_bids(unit, sides[side], lambda bid: (bid + change).tolist())
    )


def with_forecast_error(case: Case, fraction: float) -> Case:
    """Random forecasts of this error, in place of any given ones."""
    return case.replace(demand=case.demand.replace(forecast_error=fraction, forecasts_mw=None))


def with_perfect_forecasts(case: Case) -> Case:
    return case.replace(demand=case.demand.replace(forecast_error=0.0, forecasts_mw=None, day_ahead_mw=None))


def with_window(case: Case, window: float) -> Case:
    """Given forecasts are cut to the new window, or filled up from the day-ahead forecast.

    With none, a case that has dates holds each window's last forecast, and any other takes the profile.
    """
    if not float(window).is_integer():
        raise InputError(f"window: must be a whole number, not {exact(window)}")
    given, profile = case.demand.forecasts_mw, case.demand.mw
    changed = case.replace(window=int(window), demand=case.demand.replace(forecasts_mw=None))
    if given is None:
        return changed
    shape, count = case.demand.day_ahead_mw or profile, len(profile)
    holds = case.start is not None and case.demand.day_ahead_mw is None
    rows = [
        [
            row[min(k, len(row) - 1)]
            if k < len(row) or holds
            else shape[(start + k) % count] + (profile[start % count] - shape[start % count])
            for k in range(changed.window_length(start))
        ]
        for start, row in enumerate(given)
    ]
    return changed.replace(demand=case.demand.replace(forecasts_mw=rows))


def forecast_warnings(before: Case, after: Case) -> list[str]:
    """What became of the forecasts that `before` gives, if `after` drops them or adds to them."""
    given, kept = before.demand.forecasts_mw, after.demand.forecasts_mw
    ahead, error = after.demand.day_ahead_mw, after.demand.forecast_error
    instead = f"random ones with an error of {100 * error:g}%" if error else "perfect ones"
    if kept is None and ahead is None and before.demand.day_ahead_mw and given is None:
        return [f"The case's day-ahead forecast is dropped, and {instead} take its place."]
    if given is None:
        return []
    if kept is None:
        instead = "those from its day-ahead forecast" if ahead else instead
        return [f"The case's own forecasts are dropped, and {instead} take their place."]
    if max(map(len, kept)) > (reach := max(map(len, given))) and after.window > before.window:
        if ahead:
            return [f"The case's own forecasts cover a window of {reach}. The day-ahead one fills the rest."]
        if after.start is not None:
            return [
                f"The case's own forecasts cover a window of {reach}. Each window's last one is held for the "
                f"rest of the window of {after.window}. Read the forecasts again to fill it from their file."
            ]
        return [
            f"The case's own forecasts cover a window of {reach}. The rest of the window of {after.window} "
            "is filled with the demand that comes true, which no operator knows, so the wider window looks "
            "better than it would be."
        ]
    return []


def with_end_value(case: Case, name: str | None, value: float) -> Case:
    return with_battery(case, name, end_value=value)


def with_scenarios(case: Case, count: float) -> Case:
    return case.replace(scenarios=count)


def with_reserve(case: Case, product: str, mw: float | Sequence[float] | None, **terms: float | None) -> Case:
    """That product, "up" or "down", with this requirement, or one for each interval. None takes it away."""
    products: dict[str, Any] = dict(case.products)
    products[product] = None if mw is None else dict(products.get(product, ())) | {"mw": mw} | terms
    return case.replace(reserves=products if any(products.values()) else None)


def line_named(case: Case, name: str | None = None) -> Line:
    """The line of that name, or the first that has a limit."""
    lines = case.network.lines if case.network else ()
    if not lines:
        raise InputError("network: the case has no line")
    if name is None:
        return next((line for line in lines if line.limit_mw is not None), lines[0])
    for line in lines:
        if line.name == name:
            return line
    raise InputError(f"line: no line is named {name!r}; the case has {listed([line.name for line in lines])}")


def with_line_limit(case: Case, name: str | None, mw: float | None) -> Case:
    chosen = line_named(case, name)
    assert case.network is not None
    changes = {"limit_mw": mw}
    if mw is not None and chosen.reverse_limit_mw is not None:  # a flow that was forced gives way
        changes["reverse_limit_mw"] = max(chosen.reverse_limit_mw, -mw)
    lines = [dict(line) | changes if line is chosen else line for line in case.network.lines]
    return case.replace(network=dict(case.network) | {"lines": lines})


def with_ramp_limits(case: Case, share_per_hour: float) -> Case:
    """Generators that have no ramp limit get this share of their capacity. Weather is not ramped."""
    if not 0 <= share_per_hour < np.inf:
        raise InputError(f"ramp share: must be zero or more, not {exact(share_per_hour)}")

    def limited(unit: Generator) -> Generator:
        if (unit.ramp_up_mw_per_h, unit.ramp_down_mw_per_h, unit.available_mw) != (None, None, None):
            return unit
        ramp = min(share_per_hour * max(unit.max_mw, -unit.min_mw), limits.MAX_MW)
        return unit.replace(ramp_up_mw_per_h=ramp, ramp_down_mw_per_h=ramp)

    return case.replace(generators=[limited(unit) for unit in case.generators])


@checked
def with_demand(case: Case, mw: Sequence[float], interval_minutes: float, minutes_later: float = 0) -> Case:
    """Another profile, settled whole, that starts `minutes_later` than the case's.

    Lists by interval, such as bids, keep their clock times. The old profile's forecasts and date go.
    """
    clock = np.floor((minutes_later + (np.arange(len(mw)) + 0.5) * interval_minutes) / case.interval_minutes)
    return retimed(case, clock.astype(int).tolist()).replace(
        interval_minutes=interval_minutes,
        demand=case.demand.replace(mw=mw, forecasts_mw=None, day_ahead_mw=None),
        start=None,
        time_zone=None,
    )


def rescaled(case: Case, mw: Sequence[float], rounded: Callable[[float], float] = float) -> Case:
    """`mw` is a multiple of the profile, and real forecasts take the same factor.

    A case with no dates is settled whole, and loses its given forecasts.
    """
    old = case.demand
    factor = max(map(abs, mw)) / (max(map(abs, old.mw)) or 1.0) or 1.0
    mw = list(map(rounded, mw))

    def scaled(values: Sequence[float]) -> list[float]:
        return [rounded(factor * value) for value in values]

    if case.start is None:
        case = with_demand(case, mw, case.interval_minutes)
    given = case.demand.forecasts_mw
    rows = given and [[mw[start % len(mw)], *scaled(row[1:])] for start, row in enumerate(given)]
    ahead = old.day_ahead_mw and scaled(old.day_ahead_mw)
    return case.replace(demand=old.replace(mw=mw, forecasts_mw=rows, day_ahead_mw=ahead))


@checked
def scaled_to_fleet(case: Case, mw: Sequence[float]) -> list[float]:
    """The profile, scaled so that its largest value is PEAK_SHARE of the generators' capacity."""
    sizes = [unit.max_mw for unit in case.generators] or [unit.max_discharge_mw for unit in case.storage]
    capacity = sum(size for size in sizes if size < NO_LIMIT_MW)
    if not capacity:
        return list(mw)
    peak = max(map(abs, mw)) or 1.0
    return [value / peak * PEAK_SHARE * capacity for value in mw]


def retimed(case: Case, positions: Sequence[int]) -> Case:
    """Unvalidated, and settled whole: every list by interval takes its values from these positions."""

    def picked(value: Any) -> Any:
        if isinstance(value, Value):
            return value.model_copy(update={name: picked(field) for name, field in value if name != "lines"})
        if not isinstance(value, tuple) or not value:
            return value
        if isinstance(value[0], Value):
            return tuple(map(picked, value))
        return tuple([value[position % len(value)] for position in positions])

    demand = case.demand.model_copy(update={"forecasts_mw": None})
    return picked(case.model_copy(update={"demand": demand, "horizon": None}))


def _unrolled(case: Case) -> Case:
    """Repeat the profile until the horizon fits, so that a bid can name a single interval."""
    turns = -(-case.intervals // len(case.demand.mw))
    if turns == 1:
        return case
    longer = retimed(case, range(turns * len(case.demand.mw)))
    demand = longer.demand.replace(forecasts_mw=case.demand.forecasts_mw)
    return longer.replace(horizon=case.horizon, demand=demand)


def _mapped_bids(
    unit: Generator | Storage, fields: BidFields, change: Callable[[Bid], Any]
) -> dict[str, Any]:
    steps = [step.replace(price=change(step.price)) for step in getattr(unit, fields.steps)]
    return {fields.price: change(getattr(unit, fields.price)), fields.steps: steps}


def with_horizon(case: Case, horizon: int) -> Case:
    if horizon == case.intervals:
        return case
    given = case.demand.forecasts_mw
    return case.replace(horizon=horizon, demand=case.demand.replace(forecasts_mw=given and given[:horizon]))
