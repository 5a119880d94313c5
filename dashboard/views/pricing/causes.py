"""Is it the forecast or the window? One unit's LOC by cause, over many days."""

from __future__ import annotations

import numpy as np
import streamlit as st

from charts import Style, colours
from charts.heat_map import Axis, heat_map
from charts.many_days import by_cause, error_name, has_real_forecast
from dashboard.drawing.show import show
from dashboard.drawing.side_by_side import side_by_side
from dashboard.jobs import budget, defaults
from dashboard.jobs.command_lines import commands, list_flag
from dashboard.jobs.work import Work
from dashboard.state import quick_moves
from dashboard.state.market import Market
from dashboard.views.common.many_days import (
    FORECAST_ERRORS,
    chosen_days,
    note_what_is_left_out,
    windows_around,
)
from dashboard.words import text
from engine import Case, study
from engine.case.adjust import with_forecast_error, with_window
from engine.pricing import DEFAULT_SCHEMES, SCHEMES
from engine.studies.causes import Causes, causes

_ASKED = "case whose LOC is split"


def draw(market: Market, unit: int) -> None:
    case = market.case
    st.subheader("Is it the forecast, or the window?", anchor=False)
    # Seconds of work after each slider move would make this view slow, and a class would stall its server.
    base, asked = st.session_state.get(_ASKED, (None, None))
    if base == market.base and case not in (asked, base):
        if st.button("Find out for these settings", type="primary"):
            del st.session_state[_ASKED]
            st.rerun()
        return
    st.session_state[_ASKED] = market.base, case
    quick_moves.forbid()
    answer = st.container()
    windows = sorted({*windows_around(market.base), case.window})
    errors = sorted({*FORECAST_ERRORS[:-1], case.demand.forecast_error})
    by_window = [with_window(case, window) for window in windows]
    days = chosen_days(defaults.cause_days(case, by_window, len(errors)))
    splitting = 2 * budget.estimate(case, days) + budget.estimate(case, days, one_shot=True)
    mapping = len(errors) * sum(budget.estimate(one, days, DEFAULT_SCHEMES) for one in by_window)
    note_what_is_left_out(market)
    with answer:
        work = Work("Dispatching with perfect forecasts…", splitting, f"causes case.json --days {days}")
        _by_cause(work.call(causes, case, days), unit)
        sweep = f"sweep case.json --parameter window {list_flag('values', windows)} --days {days}"
        command = commands(f"{sweep} --forecast-error {error:.12g}" for error in errors)
        work = Work("Trying other windows and errors…", mapping, command, len(windows) * len(errors))
        grid = [
            [work.call(study, with_forecast_error(one, error), days) for error in errors] for one in by_window
        ]
        loc = {
            scheme: np.array([[found.figures[scheme]["loc"].mean[unit] for found in row] for row in grid])
            for scheme in DEFAULT_SCHEMES
        }
        _heat_maps(case, unit, windows, errors, loc)


def _in_words(found: Causes, unit: int) -> str:
    total, window, error = (float(part.mean[unit]) for part in found.loc.values())
    name = text.plain(found.case.unit_names[unit])
    over = f"Over {text.counted(found.days, 'day')} of rolling windows"
    if has_real_forecast(found.case):
        extra = f" and {100 * found.case.demand.forecast_error:.12g}% of extra error"
        over += f" on the day-ahead forecast{extra * bool(found.case.demand.forecast_error)}"
    if text.is_zero(total):
        return f"**{over}, R-LMP leaves {name} no LOC.** Perfect forecasts leave {text.money(window)}."
    opening = f"{over}, R-LMP leaves {name} a mean LOC of {text.money(total)} a day"
    if window <= error:
        return (
            f"**{opening}, but {text.money(window)} with perfect forecasts.** So the main cause is forecast "
            f"error: the operator plans for demand that does not come."
        )
    little = " Forecast error changes it by less than a tenth." * (abs(error) < total / 10)
    valued = ", with end values" * any(np.any(battery.end_value) for battery in found.case.storage)
    return (
        f"**{opening}, and still {text.money(window)} with perfect forecasts.** So the main cause is the "
        f"window: the operator plans {text.counted(found.case.window, 'interval')} at a time{valued}, but "
        f"the unit judges its dispatch by the whole day's prices.{little}"
    )


def _by_cause(found: Causes, unit: int) -> None:
    st.markdown(_in_words(found, unit))
    total, window, _ = (float(part.mean[unit]) for part in found.loc.values())
    error = text.difference(total, window)
    rolling, perfect, one_shot = (float(cost.mean) for cost in found.cost.values())
    left, right = side_by_side("causes", (1, 1), (320, 320))
    with left:
        st.markdown(
            f"**Its LOC, by cause.** The short window alone leaves {text.money(window)} a day, and forecast "
            f"error adds {text.money(error)}."
        )
        _bars("LOC by cause", "LOC", window, error)
    with right:
        st.markdown(
            f"**Production cost** could be as low as {text.money(one_shot)}. The short window adds "
            f"{text.money(text.difference(perfect, one_shot))}, and forecast error "
            f"{text.money(text.difference(rolling, perfect))}, under any pricing."
        )
        _bars("Cost by cause", "Added cost", perfect - one_shot, rolling - perfect)


def _bars(name: str, title: str, window: float, error: float) -> None:
    if not (text.is_zero(window) and text.is_zero(error)):
        show(by_cause(name, title, window, error, legend=False))


def _heat_maps(
    case: Case, unit: int, windows: list[int], errors: list[float], loc: dict[str, np.ndarray]
) -> None:
    given = case.demand.forecasts_mw is not None
    across = Axis("Window (intervals)", [str(window) for window in windows], windows.index(case.window))
    own = None if given else errors.index(case.demand.forecast_error)
    down = Axis(error_name(case), [f"{100 * error:.12g}%" for error in errors], own)
    framed = "Random forecasts replace the case's given ones." if given else "The framed cell is this case."
    if case.demand.day_ahead_mw:
        framed += " Each error is added to the day-ahead forecast's own, so 0% is not a perfect forecast."
    st.markdown(
        f"**With other windows and errors, R-LMP leaves {text.plain(case.unit_names[unit])} "
        f"{text.money(loc['lmp'].min())} to {text.money(loc['lmp'].max())} of LOC a day. "
        f"TLMP leaves at most {text.money(loc['tlmp'].max())}.** {framed}"
    )
    columns = side_by_side("maps", (1, 1), (380, 380))
    for column, (scheme, dollars) in zip(columns, loc.items(), strict=True):
        with column:
            style = Style(f"LOC under {SCHEMES[scheme].label}", colours.SCHEMES[scheme])
            show(heat_map(style, across, down, dollars, darkest=loc["lmp"].max()))
