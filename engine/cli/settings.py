"""The options that set one field of the case. They apply after every file is read."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from ..case.adjust import forecast_warnings, with_forecast_error, with_window
from ..case.case_file import load_saved_case
from ..case.matpower import is_matpower
from ..case.model import Case
from ..studies.sweeps import PARAMETERS
from .inputs import case_from
from .output import warn


def add_settings(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("setting a field of the case").add_argument
    add("--noise", type=float, metavar="FRACTION", help="of the demand, such as 0.04; 0 leaves it as given")
    about = "for each step ahead, such as 0.006; it takes the place of any given forecasts"
    add("--forecast-error", type=float, metavar="FRACTION", help=about)
    add("--window", type=int, metavar="N", help="the intervals that the operator plans at once")
    add("--tie-break", choices=("late", "early"), help="the tie rule, among plans that cost the same")
    add("--price-cap", type=float, metavar="PRICE", help="the price of a shortage, in $/MWh")
    add("--price-floor", type=float, metavar="PRICE", help="the price of a surplus, in $/MWh")


def case_as_set(args: Namespace) -> Case:
    """The case with its files and settings. What the user may not expect joins `args.warnings`.

    A command that has `day` and `one_shot` gets the case file's, unless they were given.
    """
    saved = None if is_matpower(args.case) else load_saved_case(args.case)
    if saved:
        args.case = saved.case  # a pipe can be read only once
    case = _with_settings(case_from(args), args)
    warnings = forecast_warnings(saved.case, case) if saved and not args.forecasts else []
    day, one_shot = (saved.day, saved.one_shot) if saved else (0, False)
    if "day" in args:
        args.day = day if args.day is None else args.day
        args.one_shot = one_shot if args.one_shot is None else args.one_shot
    elif day or one_shot:
        warnings.append(
            "The case file's day and one_shot are for the command run. This one takes the days from 0 on, "
            "with a rolling window."
        )
    if args.demand and args.noise is None and case.demand.noise:
        warnings.append(
            f"The case adds random noise of {100 * case.demand.noise:g}% of the mean to the demand in "
            f"{args.demand}. To use the file's demand as it is, add --noise 0."
        )
    for text in warnings:
        warn("warning", text)
    args.warnings = [*args.warnings, *warnings]
    return case


def _with_settings(case: Case, args: Namespace) -> Case:
    if args.noise is not None:
        case = case.replace(demand=case.demand.replace(noise=args.noise))
    if args.forecast_error is not None:
        case = with_forecast_error(case, args.forecast_error)
    if args.window is not None and not args.forecasts:  # those were read for the widest window in use
        case = with_window(case, args.window)
    # Together, for the new floor may lie above the old cap.
    names = ("price_cap", "price_floor", "tie_break")
    fields = {name: value for name in names if (value := vars(args)[name]) is not None}
    case = case.replace(**fields) if fields else case
    if vars(args).get("at"):
        parameter, value = args.at
        is_battery = any(unit.name == args.unit for unit in case.storage) and parameter != "line_limit"
        case = PARAMETERS[parameter](case, args.unit if is_battery else None, value)
    return case
