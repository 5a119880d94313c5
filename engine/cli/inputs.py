"""The case that a command works on: a case file, with any other files put in."""

from __future__ import annotations

from argparse import Namespace
from functools import partial
from pathlib import Path
from typing import Any

from ..case import assemble
from ..case.adjust import scaled_to_fleet, with_demand, with_ramp_limits
from ..case.availability import FIRM_WEATHER, firm_weather, follows_weather
from ..case.case_file import load_case
from ..case.matpower import NO_TIME_LINKS, is_matpower, read_matpower
from ..case.model import Case
from ..errors import InputError
from ..files.demand.availability import read_availability, with_availability
from ..files.demand.pairing import paired
from ..files.demand.series import DemandSeries
from ..files.fleet.columns import check_map
from ..files.fleet.reader import FleetTable, read_fleet_table
from ..files.sheets.reading import quoted
from ..files.sheets.source import naming_the_file
from .demand_options import EVERY_FILE, EVERY_SERIES, cut_as_asked, demand_from_options, given_options
from .output import warn
from .several_files import SeveralFiles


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
    count = len(kinds) + bool(args.demand) + len(args.availability)
    files = SeveralFiles(count, given_options(args, EVERY_FILE))
    case, series = base, None
    if args.demand:
        series = files.read(args.demand, partial(demand_from_options, args=args))
        _pass_on(series.notes)
        case = with_demand(case, series.mw, series.interval_minutes)
    if kinds:
        tables = _tables(args, kinds, files, base)
        case = assemble.with_tables(case, {kind: table.units for kind, table in tables.items()})
        notes += [warning for table in tables.values() for warning in table.warnings]
        weather = set(tables["generators"].weather_units) if args.generators else weather
    if args.scale:
        mw = case.demand.mw
        scaled = assemble.scaled_to_case(base, mw) if base.network else scaled_to_fleet(case, mw)
        case = with_demand(case, scaled, case.interval_minutes)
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
    usable = {
        *(EVERY_FILE if kinds or args.availability else ()),
        *(EVERY_SERIES if args.availability else ()),
    }
    if not args.demand and given_options(args).keys() - usable:
        raise InputError("--demand: is needed with the options that say how to read a demand file")
    if args.map and not kinds:
        raise InputError("--map: needs a table, given with --generators, --storage, --buses or --lines")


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
    of_times = given_options(args, ("date_order", "interval_minutes", "stamps", "gaps"))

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
