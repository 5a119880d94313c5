"""The picture of each kind of result: what its `plot()` draws."""

from __future__ import annotations

from collections.abc import Callable, Collection
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from . import colours, figures, lab, many_days
from .argument import dispatch_and_choice
from .chart import Chart
from .clock import Clock
from .day import unit_to_follow
from .kinds import Curve, Series, bars, curves, timeline
from .many_days import has_real_forecast
from .schemes import scheme_style, scheme_styles
from .specs import Style
from .standalone import WIDTH

if TYPE_CHECKING:
    from engine import Bids, Case, Causes, Run, Study, Sweep
    from engine.files.demand.series import DemandSeries
    from engine.studies.lies import Lies
    from engine.theorems import TheoremTests

_HEIGHT, _SIDE_WIDTH = 360, 190


def of_run(day: Run, unit: int | None = None) -> Chart:
    case, unit = day.case, unit_to_follow(day) if unit is None else unit
    chart = dispatch_and_choice(day, Clock.of(case), unit)
    if (width := _SIDE_WIDTH * len(day.prices)) > WIDTH:
        wider = [panel | {"width": width} for panel in chart.spec["vconcat"]]
        chart = replace(chart, spec=chart.spec | {"vconcat": wider})
    way = "one-shot" if day.dispatch.one_shot else "rolling"
    kind = "Day" if case.start is None else "Random day"
    return replace(chart, note=_note(case, f"{kind} {day.dispatch.days.numbers[0]}, {way} dispatch."))


def of_study(found: Study) -> Chart:
    return replace(many_days.uplift_by_scheme(found), note=_note(found.case, _means(found.days)))


def of_sweep(found: Sweep, unit: int | None = None) -> Chart:
    first, x = found.studies[0], many_days.on_axis(found.parameter, found.values)
    title = "All units' uplift" if unit is None else f"The LOC of {first.case.unit_names[unit]}"
    labels: tuple[str, ...] = ()
    if not np.isfinite(x).all():  # an axis has no place for "no limit", so the values are spaced evenly
        values, places = np.unique(x, return_inverse=True)
        x = places.astype(float)
        labels = tuple(figures.number(value) if np.isfinite(value) else "none" for value in values)
    lines = many_days.book_curves("uplift" if unit is None else "loc", x, found.studies, unit)
    chart = curves(
        title,
        many_days.axis_title(found.parameter, first.case),
        many_days.PER_DAY,
        lines,
        height=_HEIGHT,
        x_labels=labels,
    )
    bands = " Bands are one standard deviation of a day." * (first.days > 1)
    return replace(chart, note=_note(first.case, _means(first.days, first.figures) + bands))


def of_bids(found: Bids) -> Chart:
    means = found.frame().set_index(["scheme", "move"])["mean"]
    sides = dict.fromkeys(side for side, _ in found.moves.values()) or {"offer": None}
    rows = []
    for scheme in found.outcomes:
        rows += [(scheme, side, 0.0, 0.0) for side in sides]  # the truth
        rows += [(scheme, side, shift, means[scheme, move]) for move, (side, shift) in found.moves.items()]
    gains = pd.DataFrame(rows, columns=["scheme", "side", "bid", "mean"])
    return replace(
        many_days.gain_against_bid(gains, "False bid less true bid ($/MWh)", 0.0, _HEIGHT),
        title=f"What {found.unit} gains by a false bid",
        note=f"As a price-{'maker' if found.price_maker else 'taker'}. {_means(found.days, found.outcomes)}",
    )


def of_causes(found: Causes, unit: int | None = None) -> Chart:
    case = found.case
    if unit is None:
        unit = len(case.generators) if case.storage else int(found.loc["total"].mean.round(6).argmax())
    window, error = (float(found.loc[part].mean[unit]) for part in ("short_window", "forecast_error"))
    chart = many_days.by_cause(
        f"The LOC of {case.unit_names[unit]} under R-LMP, by cause", "LOC", window, error
    )
    real = " Its day-ahead forecast is set against a perfect one." * has_real_forecast(case)
    return replace(chart, note=_note(case, _means(found.days) + real))


def of_lies(found: Lies) -> Chart:
    styles, lines = scheme_styles(found.gains["scheme"]), []
    for (scheme, role), rows in found.gains.groupby(["scheme", "role"], sort=False):
        kind = "dashed" if role == "price-maker" else "line"
        style = Style(f"{styles[scheme].name}, {role}", styles[scheme].colour, kind)
        lines.append(Curve(style, rows["shift"], rows["mean"]))
    title, axis = f"What {found.unit} gains by a false bid", "False bid less true bid ($/MWh)"
    chart = curves(title, axis, many_days.PER_DAY, lines, 0.0, height=_HEIGHT)
    return replace(chart, note=f"Side: {found.side}. {_means(found.days)}")


def of_theorems(found: TheoremTests) -> Chart:
    parts = [
        ("The best single price", Style("Single", colours.NEUTRAL, "band"), found.least_uniform_loc.mean()),
        ("TLMP", scheme_style("tlmp", "band"), found.tlmp_loc.mean()),
    ]
    chart = bars("The batteries' LOC", f"LOC ({many_days.PER_DAY})", parts, legend=False)
    return replace(chart, note=_means(len(found.tlmp_loc)))


def of_demand(series: DemandSeries) -> Chart:
    timing, _ = lab.dating.timing_of(series)
    clock = Clock(
        series.first_minute or 0,
        series.interval_minutes,
        len(series.mw),
        timing["start"],
        timing["time_zone"],
    )
    line = Series(Style("Demand", colours.NEUTRAL), np.array(series.mw, dtype=float))
    return timeline(series.name, "Demand (MW)", clock, [line], height=_HEIGHT)


BY_CLASS: dict[str, Callable[..., Chart]] = {
    **{"Run": of_run, "Study": of_study, "Sweep": of_sweep, "Bids": of_bids, "Causes": of_causes},
    **{"Lies": of_lies, "TheoremTests": of_theorems, "DemandSeries": of_demand},
}


def _means(days: int, schemes: Collection[str] = ()) -> str:
    """A lone curve has no legend, so its scheme is named here."""
    under = f" under {scheme_style(*schemes).name}" if len(schemes) == 1 else ""
    return f"Means over {figures.counted(days, 'day')}{under}."


def _note(case: Case, words: str) -> str:
    return f"{case.name.rstrip('.')}. {words}" if case.name else words
