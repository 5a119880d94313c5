"""What a unit would be paid outside the market: the three uplifts, and the books of each day."""

from __future__ import annotations

from collections.abc import Sequence

import streamlit as st

from charts.clock import Calendar
from charts.uplifts import by_day, days_chart, schedule_chart, uplift_chart
from dashboard.drawing.show import show
from dashboard.drawing.side_by_side import side_by_side
from dashboard.state import controls, link
from dashboard.state.market import Market
from dashboard.views.common import books
from dashboard.views.common.day import chosen_unit, show_notices, with_daily_books
from dashboard.words import text
from engine import Run
from engine.pricing import DEFAULT_SCHEMES
from engine.settlement.daily import DayBooks

_DAY = "books_day"
_NOT_A_TARIFF = (
    "The day-ahead uplift is the nearest to what the California ISO pays batteries, but it is not that "
    "tariff. A real day-ahead market closes earlier and commits units."
)
_ONE_MARKET = (
    "Here the day-ahead schedule is paid the same under both prices, and TLMP prices only the deviations. "
    "Overview has no day-ahead market and repays all LOC, so it can name another winner."
)
_MOST_DRAWN = 2_100  # intervals: a week of five-minute ones


def draw_uplifts(market: Market) -> None:
    run, calendar = _settled(market)
    answer, (picture, cause) = st.container(), side_by_side("answer", (1, 1), (380, 380))
    with st.container(width=220):
        unit = chosen_unit(market, run)
    when = _when(market, calendar)
    answer.markdown(paid_outside(run, run.daily, unit, when))
    with picture:
        show(uplift_chart(run, run.daily, unit, when))
    with cause:
        if market.case.intervals <= _MOST_DRAWN:
            show(schedule_chart(run, market.clock, unit, range(market.case.intervals)))
        else:
            st.caption("*Day by day* draws each day's prices and schedules.")
    alone = " Each day is settled alone, and the days are added up." * (len(run.daily) > 1)
    st.caption(f"The three are alternatives, so do not add them up.{alone} {_NOT_A_TARIFF} {_ONE_MARKET}")
    show_notices(run.notices)


def draw_days(market: Market) -> None:
    run, calendar = _settled(market)
    answer, (all_days, one_day) = st.container(), side_by_side("answer", (1, 1), (400, 380))
    row = one_day.container(horizontal=True)
    day_slot = row.container()
    with row:
        unit = chosen_unit(market, run)
    with day_slot:
        worst = int(by_day(run.daily, "lmp", "loc", unit).round(6).argmax())
        names = {str(number): name for number, name in enumerate(calendar.names, 1)}
        chosen = int(controls.choice(_DAY, "Day (or click its bars)", names, str(worst + 1))) - 1
    day, when = run.daily[chosen], _when(market, calendar, chosen)
    answer.markdown(paid_outside(run, run.daily, unit, _when(market, calendar)))
    with all_days:
        show(days_chart(run, calendar, unit, chosen), lambda day: link.current().set(_DAY, str(day + 1)))
        st.caption(_as_one_day(market, run, unit))
    with one_day:
        show(uplift_chart(run, [day], unit, when))
    hours = text.number(len(day.intervals) * market.case.hours)
    st.subheader(calendar.names[chosen] + f", {hours} hours" * (hours != "24"), anchor=False)
    st.markdown(paid_outside(run, [day], unit, when))
    show(schedule_chart(run, market.clock, unit, day.intervals))
    with (table := controls.expander("Every unit's books on this day")):
        if table.open:
            frame = run.daily_frame()
            books.units_table(frame[frame["day"] == chosen + 1], every_day=frame)
    show_notices(run.notices)


def paid_outside(run: Run, days: Sequence[DayBooks], unit: int, when: str) -> str:
    """What the unit would have been paid outside the market on these days, and what TLMP changes."""

    def both(figure: str) -> list[float]:
        return [float(by_day(days, scheme, figure, unit).sum()) for scheme in DEFAULT_SCHEMES]

    def by_price(amounts: list[float]) -> str:
        lmp, tlmp = map(text.money, amounts)
        return f"{lmp} under both prices" if lmp == tlmp else f"{lmp} under R-LMP and {tlmp} under TLMP"

    paid, rule, revenue, kind = both("loc"), "to repay its LOC", both("revenue"), "Its market revenue is"
    if run.day_ahead:
        paid, rule = both("day_ahead_uplift"), "as day-ahead uplift"
        revenue, kind = both("two_settlement_revenue"), "The day-ahead and real-time markets together pay it"
    gain = text.difference(*(text.cents(revenue[one]) + text.cents(paid[one]) for one in (1, 0)))
    ends = "the same" if text.is_zero(gain) else f"{text.money(abs(gain))} {'more' if gain > 0 else 'less'}"
    return (
        f"**{when}, {text.plain(run.case.unit_names[unit])} would have been paid {text.money(paid[0])} "
        f"outside the market under R-LMP, {rule}, and {text.money(paid[1])} under TLMP.** {kind} "
        f"{by_price(revenue)}. Counting that uplift, it gets {ends} under TLMP. A make-whole rule would pay "
        f"{by_price(both('make_whole'))}."
    )


def _settled(market: Market) -> tuple[Run, Calendar]:
    run = with_daily_books(market)
    return run, Calendar.of_days(market.clock, [day.intervals for day in run.daily])


def _when(market: Market, calendar: Calendar, day: int | None = None) -> str:
    names, dated = calendar.names, market.case.start is not None
    if day is not None:
        return f"On {names[day] if dated else names[day].lower()}"
    if len(names) == 1:
        return f"On {names[0]}" if dated else "On this day"
    return f"From {names[0]} to {names[-1]}" if dated else f"Over these {len(names):,} days"


def _as_one_day(market: Market, run: Run, unit: int) -> str:
    whole = run.books["lmp"]
    undated = " A day is 24 hours from the first interval." * (market.case.start is None)
    return (
        f"Each day is settled alone, from the state that dispatch left.{undated} Overview settles the "
        f"horizon as one, which under R-LMP gives {text.money(whole.make_whole[0, unit])} of make-whole "
        f"and {text.money(whole.loc[0, unit])} of LOC.{f' {_ONE_MARKET}' * bool(run.day_ahead)}"
    )
