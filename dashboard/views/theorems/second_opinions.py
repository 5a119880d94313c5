"""Do the results rest on our solver, or on our tie rule?"""

from __future__ import annotations

import pandas as pd
import streamlit as st

import charts
from charts import Series, Style, colours
from charts.schemes import scheme_style
from dashboard.drawing.show import download, show
from dashboard.jobs import budget, defaults
from dashboard.jobs.command_lines import commands
from dashboard.jobs.work import Work
from dashboard.state.market import Market
from dashboard.views.common import books
from dashboard.views.common.many_days import chosen_days, note_what_is_left_out, offering
from dashboard.words import text
from engine.theorems.cross_checks import compare_solvers_on_day, compare_tie_rules

_SOLVERS = {
    "highs": Style("highspy (ours)", colours.SCHEMES["lmp"]),
    "cvxpy": Style("cvxpy on HiGHS", colours.HIGHLIGHT, "dashed"),
    "scs": Style("cvxpy on SCS", colours.NEUTRAL, "dotted"),
}


def solvers(market: Market) -> None:
    case = market.case
    st.markdown(
        "The same program is written a second time in cvxpy and solved with HiGHS and with SCS, window by "
        "window from the same state. Costs must agree. Prices may differ where there are ties."
    )
    day = f"run case.json --day {market.day}{' --one-shot' * market.one_shot}"
    command = commands(f"{day} --solver {name}" for name in _SOLVERS)
    seconds = 1 + 50 * budget.estimate(case, 1, (), market.one_shot)
    with offering(note="There each solver carries its own state forward, so after a tie they can part."):
        windows = Work("Solving again…", seconds, command).call(
            compare_solvers_on_day, case, market.day, market.one_shot
        )
    gap, largest = windows["cost_gap"].abs().max(), windows["cost"].abs().max()
    st.markdown(
        f"**Over {text.counted(windows['window'].max(), 'window')}, the solvers' costs differ by "
        f"{'less than a cent' if gap < 0.01 else f'at most {text.money(gap)}'}, in windows that cost up "
        f"to {text.money(largest)}.**"
    )
    series = [
        Series(_SOLVERS[str(name)], rows["price"].to_numpy())
        for name, rows in windows.groupby("solver", sort=False)
    ]
    intervals = int(windows["window"].max())
    show(
        charts.timeline("Price by solver", "Energy price ($/MWh)", market.clock, series, intervals=intervals)
    )
    with st.expander("The largest gaps and residuals"):
        _gaps(windows)


def _gaps(windows: pd.DataFrame) -> None:
    by_solver = (
        windows.drop(columns=["window", "cost", "price"])
        .set_index("solver")
        .abs()
        .groupby("solver", sort=False)
    )
    table = (
        by_solver.max()
        .assign(unsolved=by_solver.size() - by_solver["cost_gap"].count())
        .rename(index=lambda name: _SOLVERS[name].name)
    )
    about = "The worst violation, as a fraction of the market's typical MW and largest price."
    config = {
        "solver": st.column_config.TextColumn("Solver"),
        "cost_gap": st.column_config.NumberColumn("Cost gap ($)", format="%.1e"),
        "price_gap": st.column_config.NumberColumn("LMP gap ($/MWh)", format="%.1e"),
        "equations": st.column_config.NumberColumn("Balance and SOC residual", format="%.1e", help=about),
        "limits_and_prices": st.column_config.NumberColumn("Optimality residual", format="%.1e", help=about),
        "unsolved": st.column_config.NumberColumn("Windows unsolved"),
    }
    st.dataframe(
        table.reset_index()[list(config)], column_config=config, hide_index=True, alt="Largest gaps by solver"
    )
    download("Solvers by window", lambda: windows, "Every window")


def ties(market: Market) -> None:
    case = market.case
    st.markdown(
        "A window nearly always has many cheapest plans, and the choice carries into later windows. So the "
        "choice is a market rule: storage acts as **late** as it can, or as **early**. This case uses "
        f"*{case.tie_break}*."
    )
    answer = st.container()
    days = chosen_days(defaults.tie_days(case))
    seconds = 2 * (budget.estimate(case, days) + budget.holding(case, days))
    note_what_is_left_out(market)
    with answer:
        command = commands(f"study case.json --tie-break {rule} --days {days}" for rule in ("late", "early"))
        work = Work("Running both rules…", seconds, command)
        means, differ = work.call(compare_tie_rules, case, days)
        st.markdown(
            f"**The rule changes the dispatch on {text.share(differ['dispatch'])} of "
            f"{text.counted(days, 'day')}, and the LMP on {text.share(differ['lmp'])}.** Means per day:"
        )
        if case.storage:
            parts = [
                (
                    f"{scheme_style(row.scheme).name}, {row.tie_break}",
                    scheme_style(row.scheme, "band"),
                    row.battery_profit,
                )
                for row in means.sort_values("scheme", kind="stable").itertuples()
            ]
            show(
                charts.bars(
                    "Battery profit by tie rule", "Batteries' profit ($ per day)", parts, legend=False
                )
            )
        books.totals_table(means)
