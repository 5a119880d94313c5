"""What each command does."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import pandas as pd

from ..case.case_file import case_json
from ..errors import InputError
from ..pricing import schemes_for
from ..studies.bidding import bids
from ..studies.causes import causes
from ..studies.lies import lies
from ..studies.many_days import study
from ..studies.memory import check_job, numbers_written
from ..studies.one_day import run
from ..studies.sweeps import sweep
from ..system.fleet import Fleet
from ..theorems import check_theorems
from ..theorems.tlmp_guarantee import search_for_counter_example
from .demand_options import demand_from_options
from .output import check_export, csv_stream, export, print_json, print_table, progress_bar, warn
from .plot_option import write_plot
from .run_report import print_run
from .settings import case_as_set
from .workers import executor_for


def run_day(args: Namespace) -> None:
    case = case_as_set(args)
    check_export(args.export)
    if args.json or args.export:
        fleet, schemes = Fleet(case), schemes_for(case, args.schemes, args.one_shot)
        written = numbers_written(fleet, with_forecasts=args.json and not args.one_shot)
        check_job(
            fleet, schemes, one_shot=args.one_shot, solver=args.solver, written=written, daily=args.daily
        )
    with progress_bar() as progress:
        day = run(
            case,
            args.day,
            one_shot=args.one_shot,
            solver=args.solver,
            schemes=args.schemes,
            progress=progress,
            daily=args.daily,
        )
    if not _reported_as_json(args, day, self_schedules=args.self_schedules):
        print_run(day, args.full, [*args.warnings, *day.notices])


def run_study(args: Namespace) -> None:
    case = case_as_set(args)
    with csv_stream(args.per_day) as per_day, _many_days(args) as options:
        result = study(case, schemes=args.schemes, per_day=per_day, **options)
    _report_means(args, result)


def run_sweep(args: Namespace) -> None:
    case = case_as_set(args)
    with csv_stream(args.per_day) as per_day, _many_days(args) as options:
        result = sweep(
            case,
            args.parameter,
            args.values,
            unit=args.unit,
            line=args.line,
            schemes=args.schemes,
            per_day=per_day,
            **options,
        )
    _report_means(args, result)


def run_bids(args: Namespace) -> None:
    if args.shifts is not None:
        _run_lies(args)
        return
    if args.side:
        raise InputError("--side goes with --shifts; --shift tries every side")
    case = case_as_set(args)
    facing = {"price_maker": args.price_maker, "own_prices": args.own_prices}
    with _many_days(args) as options:
        result = bids(case, unit=args.unit, shift=args.shift, schemes=args.schemes, **facing, **options)
    if not _reported_as_json(args, result):
        role = "price-maker" if args.price_maker else "price-taker"
        title = f"{result.unit} as a {role}, bids ±{args.shift:g} $/MWh: profit and its change ($ a day)"
        print_table(title, result.frame(), decimals=4)


def _run_lies(args: Namespace) -> None:
    if args.price_maker:
        raise InputError("--shifts tries both roles, so leave out --price-maker")
    case, bid = case_as_set(args), {"unit": args.unit, "side": args.side, "own_prices": args.own_prices}
    with _many_days(args) as options:
        result = lies(case, shifts=args.shifts, schemes=args.schemes, **bid, **options)
    if not _reported_as_json(args, result):
        print_table(
            f"{result.unit}, {result.side}: profit and its change ($ a day)", result.gains, decimals=4
        )
        print_table("The best of these shifts (0 if none pays)", result.best(), decimals=4)


def run_causes(args: Namespace) -> None:
    case = case_as_set(args)
    with _many_days(args) as options:
        result = causes(case, **options)
    if not _reported_as_json(args, result):
        print_table(f"LOC under R-LMP and its two causes, {_means(args)}", result.loc_frame())
        print_table(f"Production cost, {_means(args)}", result.cost_frame())


def run_theorems(args: Namespace) -> None:
    case = case_as_set(args)
    for flag, value in (("--search", args.search), ("--first-seed", args.first_seed)):
        if value < 0:
            raise InputError(f"{flag}: must be zero or more, not {value}")
    with _many_days(args) as options:
        result = check_theorems(case, **options)
    if args.search:
        with progress_bar() as progress:
            found = search_for_counter_example(args.search, args.first_seed, progress=progress)
        result = replace(result, verdicts=result.verdicts | {"theorem_3_search": found.verdict})
    if not _reported_as_json(args, result):
        for name, verdict in result.verdicts.items():
            print(f"{name.replace('_', ' ').capitalize()}: {verdict.outcome}. {verdict.reason}")
        if result.conditions_hold.any():
            print_table(
                "\nDays that meet the conditions ($)", result.frame()[result.conditions_hold].head(20)
            )


def show_demand(args: Namespace) -> None:
    series = demand_from_options(args.file, args)
    write_plot(args.plot, series)
    if args.json:
        minutes = series.interval_minutes
        whole = int(minutes) if float(minutes).is_integer() else minutes
        print_json({"interval_minutes": whole, "mw": series.mw, "notes": series.notes, "series": series.name})
        return
    when = {"start": series.starts} if series.starts else {"interval": range(1, len(series.mw) + 1)}
    title = f"{series.name}: {len(series.mw):,} intervals of {series.interval_minutes:g} minutes"
    print_table(title, pd.DataFrame({**when, "mw": series.mw}))
    print("\n".join(series.notes))


def show_case(args: Namespace) -> None:
    case = case_as_set(args)
    print(case_json(case, ascii_only=True, day=args.day, one_shot=args.one_shot), end="")


@contextmanager
def _many_days(args: Namespace) -> Iterator[dict[str, Any]]:
    check_export(args.export)
    with executor_for(args.workers, args.dask) as executor, progress_bar() as progress:
        yield {"days": args.days, "solver": args.solver, "executor": executor, "progress": progress}


def _report_means(args: Namespace, result: Any) -> None:
    if not _reported_as_json(args, result):
        frames = result.frames()
        print_table(f"Units' books, {_means(args)}", frames["books"])
        print_table(f"The operator's and the consumers' books, {_means(args)}", frames["totals"])


def _means(args: Namespace) -> str:
    return f"mean $ per day over {args.days:,} days ± standard error"


def _reported_as_json(args: Namespace, result: Any, **options: bool) -> bool:
    """Give the warnings, the files and the JSON. If False, the tables are still to be printed."""
    for notice in result.notices:
        warn("warning", notice)
    if args.export:
        export(args.export, result.frames())
    write_plot(args.plot, result)
    if args.json:
        found = result.to_dict(**options)
        print_json(
            found | {"warnings": [*args.warnings, *found.get("warnings", ())]} if args.warnings else found
        )
    return bool(args.json)
