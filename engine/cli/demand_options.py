"""The command-line options that say how to read a demand file. Some hold for fleet tables too."""

from __future__ import annotations

import argparse
import datetime as dt
import os
from collections.abc import Collection
from typing import Any

from ..errors import InputError
from ..files.demand.dating import in_zone
from ..files.demand.reader import read_demand
from ..files.demand.series import DemandSeries
from ..files.sheets.reading import CHOICES, FLAGS

EVERY_FILE = ("sheet", "encoding", "separator", "decimal")
EVERY_SERIES = ("date_order", "interval_minutes", "stamps", "gaps", "from", "to", "resample")
_HELP = {
    "column": ("NAME", "the demand series to read; 'A+B' adds two, and 'sum' adds all"),
    "sheet": ("NAME", "the sheet of a workbook"),
    "encoding": ("NAME", "the text encoding, such as cp1250"),
    "separator": ("NAME", "what parts the columns"),
    "decimal": ("MARK", "the decimal mark"),
    "date_order": ("ORDER", "the order of day, month and year"),
    "unit": ("UNIT", "the unit of the demand, with energy taken per interval"),
    "interval_minutes": ("MINUTES", "the interval length of a file that does not show it"),
    "stamps": ("EDGE", "the edge of its interval that a time marks"),
    "gaps": ("RULE", "what to do about missing values"),
}


def add_demand_options(parser: argparse.ArgumentParser) -> None:
    shared = parser.add_argument_group("reading any table")
    group = parser.add_argument_group("reading a demand or availability file")
    for option, flag in FLAGS.items():
        metavar, text = _HELP[option]
        choices = f": {', '.join(CHOICES[option])}" if option in CHOICES else ""
        (shared if option in EVERY_FILE else group).add_argument(
            flag, dest=f"demand_{option}", metavar=metavar, help=text + choices
        )
    group.add_argument(
        "--from", dest="demand_from", metavar="DATE", help="the first day to keep, as 2025-01-31"
    )
    group.add_argument("--to", dest="demand_to", metavar="DATE", help="the last day to keep")
    group.add_argument(
        "--resample", dest="demand_resample", metavar="MINUTES", type=float, help="a new interval length"
    )
    about = "the zone of the demand's clock, or the one to show its UTC times in, such as America/Chicago"
    group.add_argument("--time-zone", metavar="ZONE", help=about)
    if parser.get_default("availability") is None:  # the command takes no case
        return
    add = parser.add_argument_group("real forecasts").add_argument
    add("--day-ahead", metavar="FILE", help="the day-ahead forecast; it may be the file that --demand names")
    add("--day-ahead-column", metavar="NAME", help="its series (default: the one that suits the demand's)")
    add("--forecasts", metavar="FILE", help="forecasts with their times of issue, one to a row")
    add("--forecasts-column", metavar="NAME", help="their series (default: the one that suits the demand's)")


def given_options(
    args: argparse.Namespace, among: Collection[str] = (*FLAGS, *EVERY_SERIES)
) -> dict[str, Any]:
    return {option: value for option in among if (value := getattr(args, f"demand_{option}")) is not None}


def demand_from_options(
    path: str | os.PathLike[str], args: argparse.Namespace, **changed: Any
) -> DemandSeries:
    _dates(args)  # a mistyped date is named before the file is read
    return cut_as_asked(read_demand(path, **given_options(args, FLAGS) | changed), args)


def cut_as_asked(series: DemandSeries, args: argparse.Namespace, undated: bool = False) -> DemandSeries:
    """With `undated`, a series that has no dates is kept whole."""
    first, last = _dates(args)
    if not undated or series.utc_offset is not None:
        series = in_zone(series, args.time_zone)
    if (first or last) and (series.starts or not undated):
        series = series.between(first, last)
    return series if args.demand_resample is None else series.resampled(args.demand_resample)


def _dates(args: argparse.Namespace) -> tuple[dt.date | None, dt.date | None]:
    return _date("--from", args.demand_from), _date("--to", args.demand_to)


def _date(flag: str, text: str | None) -> dt.date | None:
    try:
        return None if text is None else dt.date.fromisoformat(text)
    except ValueError:
        raise InputError(f"{flag}: {text!r} is not a date such as 2025-01-31") from None
