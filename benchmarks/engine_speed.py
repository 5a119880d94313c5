"""The engine against other ways of doing the same dispatch and LOC. docs/performance.md has the method.

Exits with 1 if a target is missed.
"""

from __future__ import annotations

import os

# One core each. BLAS reads these when NumPy is first imported.
os.environ.update(dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "POLARS_MAX_THREADS"), "1"))

import argparse
import importlib.util
import platform
import subprocess
import sys
import tempfile
from collections.abc import Callable, Sequence
from functools import partial
from importlib.metadata import version
from pathlib import Path
from time import perf_counter

from engine import Case, InputError, Simulation, bids, dispatch, example, load_case, run, study
from engine.case.adjust import with_capacity
from engine.pricing import SCHEMES
from engine.settlement.opportunity import lost_opportunity_cost
from engine.studies import operators

from .cvxpy_loop import CvxpyLoop
from .highspy_loop import HighspyLoop
from .speed_cases import (
    five_minute_day,
    grid_of,
    long_window,
    longer,
    network_day,
    replayed,
    seasonal_store,
    twenty_units,
    utility_day,
    with_quadratic_offers,
    with_ten_minute_reserve,
)
from .stopwatch import Job, Report, cpu_time, fresh_process

DAYS = 500
CVXPY_DAYS = 10
PYPSA_WINDOWS = 8
INTERVALS_CHECKED = 24  # of the two slowest rows
PANEL_SIZES_MWH = (8, 12, 16, 20, 24)
MOST_FOR_TEN_TIMES = 12
MOST_MB = 400

PAPER = example("paper-study")


def rows(utility: Case, network: Case, grid: Case) -> dict[str, Callable[[Report], None]]:
    slowest = partial(_against_the_loop, days=1, whole=1.5, warm=1.5, checked=INTERVALS_CHECKED)
    return {
        "paper": partial(_against_the_loop, case=PAPER, days=10 * DAYS, whole=4, warm=20),
        "twenty": partial(_against_the_loop, case=twenty_units(), days=DAYS, whole=1, warm=1, aim=3),
        "utility": partial(_against_the_loop, case=utility, days=1, warm=1, aim=3),
        "network": partial(_against_the_loop, case=network, days=1, warm=1.5, aim=5),
        "grid": partial(slowest, case=grid),
        "window": partial(slowest, case=long_window()),
        "reserves": partial(_against_the_loop, case=with_ten_minute_reserve(PAPER), days=DAYS, warm=5),
        "quadratic": _quadratic_offers,
        "schemes": _all_schemes,
        "scaling": partial(_scaling, utility=utility, network=network),
        "cliffs": _cliffs,
        "year": _year,
        "step": _step,
        "memory": partial(_memory, network=network),
        "pages": _work_of_the_pages,
        "homework": _homework,
        "tools": _against_other_tools,
    }


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    names = list(rows(PAPER, PAPER, PAPER))
    parser.add_argument("--rows", nargs="+", choices=names, default=names, help="default: all")
    parser.add_argument("--large-case", metavar="FILE", help="a utility-scale day (default: a generated one)")
    parser.add_argument(
        "--network-case", metavar="FILE", help="a day on a network (default: a generated one)"
    )
    parser.add_argument("--grid-case", metavar="FILE", help="a large network (default: a generated one)")
    parser.add_argument("--rounds", type=int, default=3, choices=range(1, 21), metavar="N", help="default 3")
    args = parser.parse_args(arguments)
    try:
        utility = load_case(args.large_case) if args.large_case else utility_day()
        network = load_case(args.network_case) if args.network_case else network_day()
        grid = load_case(args.grid_case) if args.grid_case else grid_of(300)
        if grid.network is None:
            raise InputError("--grid-case: the case has no network")
        grid = five_minute_day(grid)
        for case in (utility, network, grid):
            HighspyLoop(case)  # a case that it cannot take is refused before anything is timed
    except InputError as error:
        parser.error(str(error))
    libraries = ", ".join(f"{name} {version(name)}" for name in ("numpy", "highspy", "cvxpy"))
    print(f"Python {platform.python_version()} on {platform.machine()}; {libraries}")
    print(f"CPU time on one core, the mean of up to {args.rounds} rounds.")
    dispatch(twenty_units(), 50)  # compiles the kernel, if this installation has not yet
    report, jobs = Report(args.rounds), rows(utility, network, grid)
    for name in args.rows:
        jobs[name](report)
    print(f"\n{report.missed} targets missed." if report.missed else "\nEvery target is met.")
    return int(report.missed > 0)


def _against_the_loop(report: Report, case: Case, days: int, checked: int = 0, **targets: float) -> None:
    work = f"{days:,} days" if days > 1 else f"one day of {case.intervals:,} intervals"
    print(f"\n{case.name}: {work}, dispatch and LOC under R-LMP and TLMP")
    HighspyLoop(case.replace(horizon=checked) if checked else case).check(days)
    ours = f"engine.study(case, {days})" if days > 1 else "engine.run(case)"
    _compare(report, (case, ours), case, days, **targets)


def _quadratic_offers(report: Report) -> None:
    case = with_quadratic_offers(PAPER)
    print(f"\n{case.name}: {DAYS} days, against the loop with linear offers")
    CvxpyLoop(case).check(DAYS)
    _compare(report, (case, f"engine.study(case, {DAYS})"), PAPER, DAYS, warm=0.25, aim=1)


def _all_schemes(report: Report) -> None:
    print(f"\n{PAPER.name}: {DAYS} days under all six schemes, against the loop with two")
    HighspyLoop(PAPER).check(DAYS, list(SCHEMES))
    ours = f"engine.study(case, {DAYS}, schemes={list(SCHEMES)})"
    _compare(report, (PAPER, ours), PAPER, DAYS, warm=0.3, aim=1)


def _compare(
    report: Report,
    ours: tuple[Case, str],
    case: Case,
    days: int,
    warm: float,
    whole: float = 0,
    aim: float = 0,
) -> None:
    loop = f"from benchmarks.highspy_loop import HighspyLoop; HighspyLoop(case).study({days})"
    engine, engine_warm, theirs, theirs_warm = report.in_processes(ours, (case, loop))
    report.line("engine, whole process", engine, "s")
    report.line("highspy loop, whole process", theirs, "s")
    report.line("speed over the loop, whole process", theirs / engine, "x", least=whole)
    report.line("  engine, warm", engine_warm, "s")
    report.line("  highspy loop, warm", theirs_warm, "s")
    report.line("  speed over the loop, warm", theirs_warm / engine_warm, "x", least=warm, aim=aim)


def _cliffs(report: Report) -> None:
    def loc(intervals: int) -> Job:
        day = dispatch(seasonal_store(intervals).replace(window=1))
        return partial(
            lost_opportunity_cost, day.fleet, day.binding.power, day.binding.energy_price[..., None]
        )

    print("\nLOC of a seasonal store: ten times the intervals")
    _growth(report, {f"intervals = {count:,}": loc(count) for count in (864, 8640)})
    print("\nOne interval on 3,000 buses, whole process")
    served, short = (
        fresh_process(grid_of(3000, share), "engine.run(case)", warm=False) for share in (0.65, 1.1)
    )
    report.line("demand at 65% of capacity", served[0], "s")
    report.line("demand at 110% of capacity", short[0], "s")
    report.line("  over the time without shortage", short[0] / served[0], "x", most=10)
    report.megabytes("  peak memory", short[2], MOST_MB)


def _year(report: Report) -> None:
    print(f"\n{PAPER.name}: five-minute days, each a whole process that runs once")
    year, job = replayed(365), "engine.run(case, daily=True)"
    plain = fresh_process(year.replace(demand={"mw": year.demand.mw}), "engine.run(case)", warm=False)
    tenth, whole = (fresh_process(case, job, warm=False) for case in (replayed(36), year))
    report.line("365 days, plain", plain[0], "s")
    report.line("365 days, with schedules and daily books", whole[0], "s")
    report.line("  over the time of the plain run", whole[0] / plain[0], "x", most=2)
    report.line("  over the time of 36 days", whole[0] / tenth[0], "x", most=MOST_FOR_TEN_TIMES)
    report.line("  the same, without start-up", whole[1] / tenth[1], "x", most=MOST_FOR_TEN_TIMES)
    report.megabytes("  peak memory", whole[2], 1000)


def _step(report: Report) -> None:
    def day() -> None:
        simulation = Simulation(PAPER)
        while not simulation.done:
            simulation.step()

    print(f"\n{PAPER.name}: a Simulation")
    _warm_up(day)
    report.line(
        "one step, with its share of the set-up",
        1000 * report.seconds(day)[0] / PAPER.intervals,
        "ms",
        most=1,
    )


def _scaling(report: Report, utility: Case, network: Case) -> None:
    for case, days in ((PAPER, (DAYS, 10 * DAYS, 100 * DAYS)), (network, (1, 10))):
        print(f"\n{case.name}: ten times the days")
        _growth(report, {f"days = {count:,}": partial(study, case, count) for count in days})
    for case in (utility, network):
        print(f"\n{case.name}: ten times the intervals")
        _growth(
            report, {f"intervals = {one.intervals:,}": partial(run, one) for one in (case, longer(case, 10))}
        )


def _growth(report: Report, jobs: dict[str, Job]) -> None:
    """Each job is ten times the one before."""
    _warm_up(*jobs.values())
    times = report.seconds(*jobs.values())
    for label, time, before in zip(jobs, times, [0.0, *times], strict=False):
        report.line(label, time, "s")
        if before:
            report.line("  over the time of a tenth", time / before, "x", most=MOST_FOR_TEN_TIMES)


def _memory(report: Report, network: Case) -> None:
    print(f"\n{PAPER.name}: memory")
    for days in (1, DAYS):
        report.memory(PAPER, days)
    report.memory(PAPER, 100 * DAYS, most=MOST_MB)
    print(f"\n{network.name}: memory")
    report.memory(network, 1, most=MOST_MB)


def _work_of_the_pages(report: Report) -> None:
    def six_panels() -> None:
        for mwh in PANEL_SIZES_MWH:
            sized = with_capacity(PAPER, None, mwh)
            study(sized, DAYS)
            bids(sized, DAYS)

    print(f"\n{PAPER.name}: what the pages wait for")
    jobs: tuple[Job, ...] = (
        partial(dispatch, PAPER),
        partial(run, PAPER),
        six_panels,
        partial(operators.smarter_operators, PAPER),
        *(partial(study, PAPER.replace(scenarios=count), DAYS) for count in (1, 5)),
    )
    _warm_up(*jobs)
    one_dispatch, one_day, panels, smarter, one_path, five_paths = report.seconds(*jobs)
    report.line("one day, dispatch", 1000 * one_dispatch, "ms")
    report.line("one day, dispatch and books", 1000 * one_day, "ms")
    report.line(f"six panels: study and bids, {len(PANEL_SIZES_MWH)} sizes, {DAYS} days", panels, "s")
    report.line(f"smarter operators, {operators.DEFAULT_DAYS} days", smarter, "s")
    report.line("  over the time of the six panels", smarter / panels, "x", most=2)
    report.line(f"five scenarios, {DAYS} days", five_paths, "s")
    report.line("  over the time of one", five_paths / one_path, "x", most=10)


def _homework(report: Report) -> None:
    def waited(students: int) -> float:
        with tempfile.TemporaryDirectory() as folder:
            command = [
                sys.executable,
                "-m",
                "engine",
                "homework",
                f"--students={students}",
                f"--out={folder}",
            ]
            start = perf_counter()
            subprocess.run(command, check=True, capture_output=True, cwd=Path(__file__).parents[1])
            return perf_counter() - start

    print("\nHomework: the whole command, by the clock")
    one, many, most = map(waited, (1, 300, 2000))
    report.line("one sheet", one, "s")
    report.line("300 sheets", many, "s", most=10)
    report.line("  over the time of one", many / one, "x")
    report.line("2,000 sheets", most, "s")


def _against_other_tools(report: Report) -> None:
    print(f"\n{PAPER.name}: {DAYS} days, against other tools")
    HighspyLoop(PAPER).check(DAYS)
    compiled = CvxpyLoop(PAPER)
    compiled.check(days=1)  # this also compiles it, a cost that scaling up its few days would overstate
    ours, highspy, cvxpy = report.seconds(
        partial(study, PAPER, DAYS), _loop(PAPER, DAYS), partial(compiled.study, CVXPY_DAYS)
    )
    cvxpy *= DAYS / CVXPY_DAYS
    report.line("engine", ours, "s")
    report.line("highspy loop", highspy, "s")
    report.line(f"cvxpy loop, scaled from {CVXPY_DAYS} days", cvxpy, "s")
    if importlib.util.find_spec("pypsa"):
        from . import pypsa_loop

        pypsa_loop.check(PAPER)
        window = cpu_time(partial(pypsa_loop.roll, PAPER, PYPSA_WINDOWS)) / PYPSA_WINDOWS
        label = f"PyPSA {version('pypsa')}, no LOC, scaled from {PYPSA_WINDOWS} windows"
        report.line(label, window * PAPER.intervals * DAYS, "s")
    else:
        print("  PyPSA is not installed, so it is left out.")
    report.line("speed over the highspy loop", highspy / ours, "x", least=5)
    report.line("speed over the cvxpy loop", cvxpy / ours, "x", least=100)


def _warm_up(*jobs: Job) -> None:
    """Loading code, the engine's compiled kernel included, is not timed."""
    for job in jobs:
        job()


def _loop(case: Case, days: int) -> Job:
    """A new model each time, as the engine has."""
    return lambda: HighspyLoop(case).study(days)


if __name__ == "__main__":
    raise SystemExit(main())
