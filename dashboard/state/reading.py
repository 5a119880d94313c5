"""From a link to the market that it names. Nothing is drawn here, so any page may ask."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace
from functools import partial

from charts.clock import Clock
from dashboard.words import text
from engine import EXAMPLES, Case, Storage, example, limits
from engine.case import adjust
from engine.case.case_file import caiso_days

from . import controls, link, pin, ranges
from .controls import Range
from .market import OWN, Market, own_case, settle_case_in_link
from .network_settings import with_network_settings
from .reserve_settings import with_reserve_settings

OWN_DEMAND, SUNNY_DAY = "case", "2025-04-23"
DAY_NUMBERS = Range(0, 0, limits.MAX_DAYS, 1)
ONE_SHOT_EXAMPLES = ("ramp-one-shot", "storage-shortage", "three-bus")  # as they were published
_COUNTED_TWICE = (
    "Wind and solar count twice here: this California ISO day is already net of them, and the case has "
    "output that follows the weather too. Set Demand day to the case's own."
)


def read_market() -> Market:
    """Of the visitor's link, or of another within `link.standing_in`. Bad values leave the link."""
    name, base = _case()
    market = _market(name, base)
    reference = pin.with_reference(partial(_market, name, base))
    if reference is None or (reference.case, reference.one_shot) == (market.case, market.one_shot):
        return market
    return replace(market, reference=reference)


def _case() -> tuple[str, Case]:
    """The case before the sliders, and its name in the link."""
    settle_case_in_link(link.current())
    own = own_case()
    name = controls.stored("example", EXAMPLES[0], controls.one_of([*EXAMPLES, *[OWN] * (own is not None)]))
    return name, own if own is not None and name == OWN else example(name)


def has_weather(case: Case) -> bool:
    return any(isinstance(unit.available_mw, tuple) for unit in case.generators)


def _market(name: str, base: Case) -> Market:
    case, first_minute = _demand_day(base)
    given = case.demand.forecasts_mw is not None
    warnings = [_COUNTED_TWICE] if case is not base and has_weather(base) else []
    battery = _chosen_battery(base)
    window = controls.number("window", ranges.of_window(base))
    error = _share("forecast_error", base.demand.forecast_error)
    settings = _battery_settings(base, battery)
    scenarios = int(controls.number("scenarios", ranges.of_scenarios(base)))
    noise = _share("noise", base.demand.noise)
    day, one_shot = (
        int(controls.number("day", DAY_NUMBERS)),
        controls.flag("one_shot", name in ONE_SHOT_EXAMPLES),
    )
    if noise is not None:
        case = case.replace(demand=case.demand.replace(noise=noise))
    if window != case.window:
        case = adjust.with_window(case, window)
    if error is not None:
        case = adjust.with_forecast_error(case, error)
    if scenarios != case.scenarios:
        case = adjust.with_scenarios(case, scenarios)
    if not one_shot:
        warnings += adjust.forecast_warnings(base, case)
    case, notes = with_reserve_settings(with_network_settings(case), base), []
    for position, changes in sorted(settings.items()):
        unit = base.storage[position]
        case = _with_settings(case, unit, changes)
        if (start := case.storage[position].initial_mwh) != changes.get("initial_soc", unit.initial_mwh):
            notes.append(f"{text.plain(unit.name)} starts at its limit of {text.number(start)} MWh.")
    battery_name = None if battery is None else base.storage[battery].name
    clock = Clock.of(case, first_minute)
    return Market(base, case, day, one_shot, battery_name, clock, tuple(notes), None, tuple(warnings), given)


def _demand_day(base: Case) -> tuple[Case, float]:
    date = controls.stored("demand", OWN_DEMAND, controls.one_of([OWN_DEMAND, *caiso_days()]))
    first_minute = controls.number("clock", Range(0.0, 0.0, 1440.0, 1.0))
    if date == OWN_DEMAND:
        return base, first_minute
    mw = adjust.scaled_to_fleet(base, caiso_days()[date])
    case = adjust.with_demand(base, mw, 60)
    if controls.flag("day_ahead", False):
        factor = max(mw) / max(caiso_days()[date])
        demand = case.demand.replace(day_ahead_mw=[factor * one for one in caiso_days(day_ahead=True)[date]])
        case = case.replace(demand=demand, start=f"{date}T00:00", time_zone="America/Los_Angeles")
    return case, 0


def _share(key: str, own: float) -> float | None:
    """A fraction, or None for the case's own."""
    allowed = ranges.of_share(own)
    percent = controls.number(key, allowed)
    return None if percent == allowed.default else ranges.fraction(percent)


def _chosen_battery(base: Case) -> int | None:
    if len(base.storage) < 2:
        return 0 if base.storage else None
    numbers = [str(position + 1) for position in range(len(base.storage))]
    return int(controls.stored("battery", "1", controls.one_of(numbers))) - 1


def _battery_settings(base: Case, chosen: int | None) -> dict[int, dict[str, float]]:
    """What differs from the case, by battery. Only the chosen one has sliders, but all keep theirs."""
    state, wanted = link.current(), set() if chosen is None else {chosen}
    for key in list(state.values):
        name, _, number = key.partition(".")
        if name in link.BATTERY_KEYS:
            if number != "1" and int(number or 1) <= len(base.storage):
                wanted.add(int(number or 1) - 1)
            else:
                state.reject(key, "the case has no such battery")
    settings = defaultdict[int, dict[str, float]](dict)
    for position in sorted(wanted):
        for name, allowed in ranges.of_battery(base.storage[position], base).items():
            if (value := controls.number(link.battery_key(name, position), allowed)) != allowed.default:
                settings[position][name] = value
    return settings


def _with_settings(case: Case, unit: Storage, changes: dict[str, float]) -> Case:
    fields = {}
    # A case may start outside its limits, and keeps that start until an SOC slider is moved.
    if "max_soc" in changes or "initial_soc" in changes:
        most, wanted = changes.get("max_soc", unit.max_mwh), changes.get("initial_soc", unit.initial_mwh)
        least = min(unit.min_mwh, most)
        fields = {"max_mwh": most, "min_mwh": least, "initial_mwh": min(max(wanted, least), most)}
    for name, field in (("charge_eff", "charge_efficiency"), ("discharge_eff", "discharge_efficiency")):
        if name in changes:
            fields[field] = ranges.fraction(changes[name])
    case = adjust.with_battery(case, unit.name, **fields)
    if "end_value" in changes:
        case = adjust.with_end_value(case, unit.name, changes["end_value"])
    if "power" in changes:
        case = adjust.with_power(case, unit.name, changes["power"])
    for name, side, bid in (
        ("offer", "discharge", unit.discharge_cost),
        ("bid", "charge", unit.charge_value),
    ):
        if name in changes:
            case = adjust.with_bid_shift(case, unit.name, side, changes[name] - ranges.first_bid(bid))
    return case
