"""The commands and their flags. docs/command-line.md describes them."""

from __future__ import annotations

import argparse
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NoReturn

from ..case.assemble import TABLES
from ..case.case_file import EXAMPLES
from ..clearing.solver import SOLVERS
from ..files.demand.availability import OWN_OPTIONS
from ..pricing import DEFAULT_SCHEMES, SCHEMES
from ..studies.sweeps import PARAMETERS
from . import commands, homework
from .demand_options import add_demand_options
from .plot_option import add_plot
from .settings import add_settings


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"error: {message} (see '{self.prog} --help')\n")


class _Availability(argparse.Action):
    """Gathers a dict for each --availability, with the options that follow it."""

    def __call__(self, parser: Any, args: argparse.Namespace, value: Any, flag: str | None = None) -> None:
        if self.const == "file":
            args.availability = [*args.availability, {}]
        elif not args.availability:
            parser.error(f"{flag} must follow the --availability that it is for")
        args.availability[-1][self.const] = value


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="tlmp-lab", description="Dispatch and price a real-time market with storage.")
    subparsers = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(
        name: str,
        action: Callable[[argparse.Namespace], None],
        summary: str,
        *groups: Callable[[_Parser], None],
    ) -> argparse.ArgumentParser:
        sub = subparsers.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        sub.set_defaults(command=action)
        for add in groups:
            add(sub)
        return sub

    sub = command("run", commands.run_day, "dispatch and settle one day", _case, _result, _schemes)
    sub.add_argument("--day", type=int, metavar="K", help="the random day (default: the case file's, or 0)")
    sub.add_argument(
        "--one-shot",
        action=argparse.BooleanOptionalAction,
        help="one window over the horizon, with realised demand",
    )
    sub.add_argument(
        "--self-schedules", action="store_true", help="add the schedule behind each LOC to the JSON"
    )
    sub.add_argument("--daily", action="store_true", help="also settle each calendar day alone")
    sub.add_argument("--full", action="store_true", help="on a terminal, print the tables and not a summary")

    command(
        "study", commands.run_study, "mean books over many days", _case, _result, _schemes, _days, _per_day
    )

    groups = (_case, _result, _schemes, _days, _per_day)
    sub = command("sweep", commands.run_sweep, "a study at each value of one parameter", *groups)
    sub.add_argument("--parameter", required=True, choices=list(PARAMETERS))
    sub.add_argument("--values", required=True, type=numbers, metavar="A,B,…", help="such as 8,16,24")
    sub.add_argument("--unit", metavar="NAME", help="the battery (default: the first)")
    sub.add_argument("--line", metavar="NAME", help="for line_limit (default: the first with a limit)")

    groups_for_bids = (_case, _result, _schemes, _days)
    sub = command("bids", commands.run_bids, "a unit's gain from a false bid", *groups_for_bids)
    sub.add_argument("--unit", metavar="NAME", help="any unit (default: the first battery)")
    sizes = sub.add_mutually_exclusive_group()
    sizes.add_argument("--shift", type=float, default=0.01, help="in $/MWh (default 0.01)")
    about = "find the best of these, as price-taker and price-maker; write --shifts=-2,2"
    sizes.add_argument("--shifts", type=numbers, metavar="A,B,…", help=about)
    sub.add_argument("--side", help="for --shifts: discharge (default) or charge; a generator has only offer")
    about = "one point of a sweep, such as max_mwh=16"
    sub.add_argument("--at", type=_parameter_and_value, metavar="PARAMETER=VALUE", help=about)
    facing = sub.add_mutually_exclusive_group()
    facing.add_argument("--price-maker", action="store_true", help="prices come from the shifted run")
    facing.add_argument(
        "--own-prices", action="store_true", help="each day's own R-LMP, not the sample average"
    )

    command("causes", commands.run_causes, "split R-LMP's LOC by cause", _case, _result, _days)

    sub = command("theorems", commands.run_theorems, "test the paper's three theorems", _case, _result, _days)
    sub.add_argument(
        "--search", type=int, default=0, metavar="N", help="also try Theorem 3 on N random markets"
    )
    sub.add_argument("--first-seed", type=int, default=0, metavar="K", help="of those markets (default 0)")

    sub = command("demand", commands.show_demand, "read a demand file", _json, add_plot, add_demand_options)
    sub.add_argument("file", metavar="FILE", help="CSV, TSV or xlsx")

    about = "print a case, with any files put in, as a case file"
    command("case", commands.show_case, about, _case, _json).set_defaults(day=None, one_shot=None)
    about = "a different small market for each student: sheets to print, and a key"
    command("homework", homework.make_homework, about, homework.add_options, _json)
    subparsers.add_parser("app", help="start the dashboard; further options go to Streamlit")
    return parser


def numbers(text: str) -> list[float]:
    return [float(part) for part in text.split(",")]


def _parameter_and_value(text: str) -> tuple[str, float]:
    parameter, _, value = text.partition("=")
    with suppress(ValueError):
        if parameter in PARAMETERS:
            return parameter, float(value)
    raise argparse.ArgumentTypeError(f"{text!r} is not PARAMETER=VALUE, with one of {', '.join(PARAMETERS)}")


def _header_and_field(text: str) -> tuple[str, str]:
    header, _, field = text.rpartition("=")
    if not (header.strip() and field.strip()):
        raise argparse.ArgumentTypeError(f"{text!r} is not HEADER=FIELD, such as Pmax=max_mw")
    return header.strip(), field.strip()


def _case(parser: argparse.ArgumentParser) -> None:
    about = f"a case file, a MATPOWER file ending in .m, or an example: {', '.join(EXAMPLES)}"
    parser.add_argument("case", metavar="CASE", help=about)
    add = parser.add_argument_group("changing the case").add_argument
    for table in TABLES:
        add(f"--{table}", metavar="FILE", help=f"take the {table} from this table")
    about = "what a table's column holds, or HEADER=ignore; may be repeated"
    add("--map", action="append", type=_header_and_field, metavar="HEADER=FIELD", help=about)
    add("--demand", metavar="FILE", help="take the demand profile from this file")
    about = "scale the demand profile to the fleet, or to peak at a network's own load"
    add("--scale", action="store_true", help=about)
    about = "a generator's availability, or that of each which has a column of its name; may be repeated"
    add("--availability", action=_Availability, const="file", default=[], metavar="[NAME=]FILE", help=about)
    for option, about in zip(
        OWN_OPTIONS, ("the series", "the unit: fraction, percent, MW or kW", "the sheet"), strict=True
    ):
        names: dict[str, Any] = {"dest": "availability", "const": option, "metavar": option.upper()}
        add(
            f"--availability-{option}", action=_Availability, help=f"{about}, for the file before it", **names
        )
    about = "add a battery at a bus of the network; may be repeated"
    add("--battery", action="append", default=[], metavar="BUS[=MW[,MWH]]", help=about)
    about = "give generators that have no ramp limit this share of their capacity per hour, such as 0.3"
    add("--ramp-limits", type=float, metavar="SHARE", help=about)
    add_settings(parser)
    add_demand_options(parser)


def _json(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object, at full precision")


def _result(parser: argparse.ArgumentParser) -> None:
    _json(parser)
    add_plot(parser)
    parser.add_argument(
        "--export", metavar="PATH", help="write the tables to PATH.xlsx, or as CSV into a folder"
    )
    parser.add_argument("--solver", choices=SOLVERS, default="highs", help="only highs applies the tie rules")


def _schemes(parser: argparse.ArgumentParser) -> None:
    default = ",".join(DEFAULT_SCHEMES)
    parser.add_argument("--schemes", default=default, help=f"any of {','.join(SCHEMES)} (default {default})")


def _days(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--days", type=int, default=500, metavar="N", help="days 0 … N-1 (default 500)")
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--workers", type=int, default=1, metavar="N", help="processes to use (default 1)")
    where.add_argument("--dask", metavar="ADDRESS", help="use the Dask scheduler at this address")


def _per_day(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--per-day", metavar="FILE", help="write each day's books to this CSV file")
