"""The case that a command works on: a case file, with any other files put in."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from ..case import assemble
from ..case.adjust import rescaled, scaled_to_fleet, with_ramp_limits, with_window
from ..case.availability import FIRM_WEATHER, firm_weather, follows_weather
from ..case.case_file import load_case
from ..case.matpower import NO_TIME_LINKS, is_matpower, read_matpower
from ..case.model import Case
from ..errors import InputError
from ..files.demand.availability import read_availability, with_availability
from ..files.demand.day_ahead import forecast_demand, read_day_ahead
from ..files.demand.issued import read_forecasts
from ..files.demand.pairing import paired
from ..files.demand.replay import in_time_zone, with_dated_demand, with_forecasts
from ..files.demand.series import DemandSeries
from ..files.fleet.columns import check_map
from ..files.fleet.reader import FleetTable, read_fleet_table
from ..files.sheets.reading import quoted
from ..files.sheets.source import naming_the_file
from .demand_options import EVERY_FILE, EVERY_SERIES, cut_as_asked, demand_from_options, given_options
from .output import warn
from .several_files import SeveralFiles

_OF_TIMES = ("date_order", "interval_minutes", "stamps", "gaps")


def case_from(args: Namespace) -> Case:
    """Also sets `args.warnings`, to what the files hold that the case does not."""
    if not isinstance(args.case, Case) and is_matpower(args.case):
        opened = read_matpower(args.case)
        base, notes = opened.case, list(opened.notes)
        weather = {unit.name for unit in base.generators if follows_weather(unit.name)}
    else:
        base, notes = load_case(args.case), []
        weather = set()
    kinds = [kind for kind in assemble.TABLES if vars(args)[kind]]
    _check_options(args, kinds)
    count = (
        len(kinds) + sum(map(bool, (args.demand, args.day_ahead, args.forecasts))) + len(args.availability)
    )
    files = SeveralFiles(count, given_options(args, EVERY_FILE))
    case, series = base, None
    if args.demand:
        series = files.read(args.demand, partial(_demand, args=args))
        case, of_dates = with_dated_demand(case, series)
        _pass_on((*series.notes, *of_dates))
    elif args.time_zone:
        case = in_time_zone(case, args.time_zone)
    case = _with_forecasts(case, series, args, files)
    if kinds:
        tables = _tables(args, kinds, files, base)
        case = assemble.with_tables(case, {kind: table.units for kind, table in tables.items()})
        notes += [warning for table in tables.values() for warning in table.warnings]
        weather = set(tables["generators"].weather_units) if args.generators else weather
    if args.scale:
        mw = case.demand.mw
        scaled = assemble.scaled_to_case(base, mw) if base.network else scaled_to_fleet(case, mw)
        case = rescaled(case, scaled)
    for entry in args.availability:
        case = with_availability(case, _availability(case, entry, args, files, series), series)
    _pass_on(files.closing_notes())
    for text in args.battery:
        case = _with_battery(case, text)
    if args.ramp_limits is not None:
        case = with_ramp_limits(case, args.ramp_limits)
    # Later options may have mended what a file lacked.
    notes = [note for note in notes if not note.startswith(FIRM_WEATHER)] + firm_weather(
        case.generators, weather
    )
    args.warnings = [note for note in notes if note != NO_TIME_LINKS or not assemble.links_intervals(case)]
    for note in args.warnings:
        warn("warning", note)
    return case


def _check_options(args: Namespace, kinds: list[str]) -> None:
    for option in ("day_ahead", "forecasts"):
        if vars(args)[f"{option}_column"] and not vars(args)[option]:
            flag = f"--{option.replace('_', '-')}"
            raise InputError(f"{flag}-column: needs the file, given with {flag}")
    if args.forecasts and args.forecast_error is not None:
        raise InputError("--forecast-error: would take the place of --forecasts; give one of them")
    usable = {
        *((*EVERY_FILE, *_OF_TIMES) if args.day_ahead or args.forecasts else ()),
        *(EVERY_FILE if kinds or args.availability else ()),
        *(EVERY_SERIES if args.availability else ()),
    }
    if not args.demand and given_options(args).keys() - usable:
        raise InputError("--demand: is needed with the options that say how to read a demand file")
    if args.map and not kinds:
        raise InputError("--map: needs a table, given with --generators, --storage, --buses or --lines")


def _is_demand_file(path: str | None, args: Namespace) -> bool:
    return bool(path and args.demand and Path(path).resolve() == Path(args.demand).resolve())


def _demand(path: str, args: Namespace, **shared: Any) -> DemandSeries:
    series = demand_from_options(path, args, **shared)
    is_open = args.demand_column is None and args.day_ahead_column is None
    if is_open and _is_demand_file(args.day_ahead, args) and (name := forecast_demand(series)):
        note = f"Read {quoted(name)}, for the file's day-ahead forecast is of that; --column picks another."
        series = demand_from_options(path, args, **shared, column=name)
        notes = (note if one == f"Read {quoted(name)}, as asked." else one for one in series.notes)
        return replace(series, notes=tuple(notes))
    return series


def _with_forecasts(case: Case, demand: DemandSeries | None, args: Namespace, files: SeveralFiles) -> Case:
    def read(reader: Callable[..., Any], path: str | None, column: str | None) -> Any:
        options = given_options(args, (*_OF_TIMES, *["unit"] * _is_demand_file(path, args)))
        return path and files.read(path, partial(reader, demand=demand or "", column=column, **options))

    if args.forecasts and (window := _widest_window(args)) is not None:
        case = with_window(case, window)
    ahead = read(read_day_ahead, args.day_ahead, args.day_ahead_column)
    table = read(read_forecasts, args.forecasts, args.forecasts_column)
    case, notes = with_forecasts(case, demand, ahead or None, table or None)
    if ahead and not table and case.demand.forecast_error and args.forecast_error is None:
        notes.append(
            f"The case adds a random error of {100 * case.demand.forecast_error:g}% to the day-ahead "
            "forecast. To use the forecast as it is, add --forecast-error 0."
        )
    _pass_on(tuple(notes))
    return case


def _widest_window(args: Namespace) -> float | None:
    """Of those that the command will use, since each must be filled from the table of forecasts."""
    given = vars(args)
    parameter, value = given.get("at") or (None, None)
    swept = given["values"] if given.get("parameter") == "window" else []
    windows = [*swept, value if parameter == "window" else None, args.window]
    return max((window for window in windows if window is not None), default=None)


def _tables(args: Namespace, kinds: list[str], files: SeveralFiles, base: Case) -> dict[str, FleetTable]:
    column_map = dict(args.map or ())
    options: dict[str, Any] = {
        "column_map": column_map,
        "strict_map": len(kinds) == 1,
        "with_buses": bool(base.network or args.buses),
        **({"base_mva": base.network.base_mva} if base.network else {}),
    }
    tables = {
        kind: files.read(vars(args)[kind], partial(read_fleet_table, kind=kind, **options)) for kind in kinds
    }
    check_map(column_map, {kind: list(table.columns) for kind, table in tables.items()})
    for table in tables.values():
        _pass_on(table.notes)
    return tables


def _availability(
    case: Case, entry: dict[str, str], args: Namespace, files: SeveralFiles, demand: DemandSeries | None
) -> dict[str, DemandSeries]:
    own = dict(entry)
    name, path = _name_and_path(case, own.pop("file"))
    of_times = given_options(args, _OF_TIMES)

    def read(path: str, **shared: str | None) -> dict[str, DemandSeries]:
        return read_availability(path, case, name, **shared | of_times | own)

    found = files.read(path, read)
    with naming_the_file(path):
        found = {
            name: paired(cut_as_asked(one, args, undated=True), case, demand) for name, one in found.items()
        }
    _pass_on((f"{path} gives the availability of {', '.join(map(quoted, found))}.",))
    _pass_on(next(iter(found.values())).notes)
    return found


def _name_and_path(case: Case, text: str) -> tuple[str | None, str]:
    """NAME=FILE or FILE, either of which may hold an equals sign of its own."""
    names = [unit.name for unit in case.generators if text.startswith(f"{unit.name}=")]
    if "=" not in text or (not names and Path(text).is_file()):
        return None, text
    name = max(names, key=len, default=text.partition("=")[0])
    return name, text[len(name) + 1 :]


def _with_battery(case: Case, text: str) -> Case:
    is_bus = case.network is not None and text in case.network.bus_numbers()
    bus, _, size = (text, "", "") if is_bus or "=" not in text else text.rpartition("=")
    try:
        mw, mwh = [*map(float, size.split(",") if size else ()), None, None][: max(size.count(",") + 1, 2)]
    except ValueError:
        raise InputError(f"--battery: {quoted(text)} is not BUS, BUS=MW or BUS=MW,MWH") from None
    case = assemble.with_new_battery(case, bus, mw, mwh)
    new = case.storage[-1]
    _pass_on(
        (f"Added {quoted(new.name)}: {new.max_charge_mw:g} MW, {new.max_mwh:g} MWh. {assemble.NEW_BATTERY}",)
    )
    return case


def _pass_on(notes: tuple[str, ...]) -> None:
    for note in notes:
        warn("note", note)
