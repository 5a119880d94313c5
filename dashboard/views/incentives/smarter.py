"""Can a smarter operator fix R-LMP? The same days under five ways of looking ahead."""

from __future__ import annotations

import pandas as pd
import streamlit as st

from charts import colours
from charts.estimates import Column, estimates
from charts.many_days import error_name
from dashboard.drawing.show import download_menu, show
from dashboard.jobs import budget, defaults
from dashboard.jobs.command_lines import commands, list_flag
from dashboard.jobs.work import Work
from dashboard.state.market import Market
from dashboard.views.common.many_days import chosen_days, offering
from dashboard.words import text
from engine import Case
from engine.case.adjust import battery_named
from engine.pricing import DEFAULT_SCHEMES
from engine.studies import operators
from engine.studies.operators import SIGNIFICANT, Operators, smarter_operators

from . import reserves

_LEFT_OUT = (
    "These try the window and the scenarios, one at a time. For end values too, and all changes together, "
    "call `smarter_operators` of `tlmp_lab.engine.studies.operators` in Python."
)


def draw(market: Market) -> None:
    case, answer = market.case, st.container()
    longer = operators.with_longer_window(case)
    tries = 1 + operators.END_VALUES * (market.battery is not None)
    runs = [(tries, one) for one in (case, longer)] + [
        (1, operators.with_more_scenarios(one)) for one in (case, longer)
    ]
    days = chosen_days(defaults.operator_days(runs))
    seconds = sum(count * budget.estimate(one, days, DEFAULT_SCHEMES) for count, one in runs)
    sweeps = {"window": (case.window, longer.window), "scenarios": (case.scenarios, runs[2][1].scenarios)}
    command = commands(
        f"sweep case.json --parameter {name} {list_flag('values', values)} --days {days}"
        for name, values in sweeps.items()
    )
    with answer, offering(note=_LEFT_OUT):
        work = Work(f"Dispatching {text.counted(days, 'day')} with each operator…", seconds, command)
        found = work.call(smarter_operators, case, days, unit=market.battery)
        table = found.frame().set_index("operator")
        labels = [_label(name, one.case, found.unit) for name, one in found.operators.items()]
        st.markdown(_in_words(found, table))
        _pictures(found, table, labels)
        st.caption(_small_print(found))
        reserves.draw(market, days)


def _in_words(found: Operators, table: pd.DataFrame) -> str:
    whose = "all units' LOC" if found.unit is None else f"the LOC of {text.plain(found.unit)}"
    best = str(table["lmp_loc"].round(9).idxmin())
    before, after = table["lmp_loc"]["as_is"], table["lmp_loc"][best]
    worst = max(float(one.uplift["tlmp"].max()) for one in found.operators.values())
    tlmp = f"Under TLMP, all units' LOC on the worst day of any of these operators is {text.money(worst)}."
    if text.is_zero(before):
        return (
            f"**There is nothing to fix here: under R-LMP {whose} is already {text.money(before)}.** {tlmp}"
        )
    if best == "as_is":
        return f"**No. None of these lowers {whose} under R-LMP from {text.money(before)} a day.** {tlmp}"
    verdict = "On these days, yes" if text.is_zero(after) else "Only in part"
    way = {"longer_window": "a longer window", "end_value": "an end value", "scenarios": "scenarios"}
    cost = table["cost_change"][best]
    saves = (
        "stays as it is"
        if text.is_zero(cost)
        else f"{'falls' if cost < 0 else 'rises'} by {text.money(abs(cost))}"
    )
    chance = before - after < SIGNIFICANT * table["lmp_loc_change_se"][best]
    return (
        f"**{verdict}. With {way.get(best, 'all the changes together')}, {whose} under R-LMP falls from "
        f"{text.money(before)} to {text.money(after)} a day**{', which may be chance' * bool(chance)}, and "
        f"production cost {saves}. {tlmp}"
    )


def _label(name: str, case: Case, battery: str | None) -> str:
    if name == "end_value":
        value = battery_named(case, battery).end_value
        return "Its own end values" if isinstance(value, tuple) else f"End value ({text.dollars(value)}/MWh)"
    together = "All three" if battery else "Both"
    labels = {"longer_window": f"Window of {case.window}", "scenarios": f"{case.scenarios} scenarios"}
    return (labels | {"as_is": "As it is", "together": together})[name]


def _pictures(found: Operators, table: pd.DataFrame, labels: list[str]) -> None:
    whose = "All units'" if found.unit is None else "The battery's"
    columns = {
        "lmp_loc": (f"{whose} LOC under R-LMP", colours.SCHEMES["lmp"]),
        "tlmp_loc": (f"{whose} LOC under TLMP", colours.SCHEMES["tlmp"]),
        "cost_change": ("Change in production cost", colours.NEUTRAL),
    }
    widest = float((table["lmp_loc"] + table["lmp_loc_se"]).max())
    drawn = []
    for place, (figure, (title, colour)) in zip(st.columns(3), columns.items(), strict=True):
        with place:
            means, errors = table[figure].to_numpy(), table[f"{figure}_se"].to_numpy()
            is_change = figure == "cost_change"
            column = Column(title, colour, means, errors, is_change)
            drawn.append(estimates(labels, column, 0.0 if is_change else widest))
            show(drawn[-1], downloadable=False)
    shown = {
        "lmp_uplift": "All units' LOC, R-LMP",
        "tlmp_uplift": "All units' LOC, TLMP",
        "cost": "Production cost",
    }
    cells = {
        title: list(map(_estimate, table[figure], table[f"{figure}_se"])) for figure, title in shown.items()
    }
    st.table(pd.DataFrame(cells, index=[text.plain(label) for label in labels]), border="horizontal")
    download_menu("Smarter operators", lambda: table.reset_index().assign(operator=labels), lambda: drawn)


def _estimate(mean: float, error: float) -> str:
    return text.money(mean) + f" ±\u00a0{text.money(error)}" * (not text.is_zero(error))


def _small_print(found: Operators) -> str:
    case, together = found.operators["as_is"].case, found.operators["together"].case
    lines = [f"Means a day over the same {text.counted(found.days, 'day')}, ± one standard error."]
    if found.unit is not None:
        lines.append("Production cost gives no credit for energy still stored when the day ends.")
        value = battery_named(together, found.unit).end_value
        again = "" if isinstance(value, tuple) else f"; with the longer window it is {text.price(value)}"
        lines.append(
            "An end value is what the operator counts for each MWh left at the end of a window. We tried "
            f"{operators.END_VALUES} and kept the one with the least LOC on these very days, which flatters "
            f"it{again}."
        )
    lines.append(
        "With scenarios the operator plans for several forecasts at once. They differ by the "
        f"{error_name(case).lower()}, here {100 * case.demand.forecast_error:g}%, so they matter more "
        "as you raise it."
    )
    return " ".join(lines)
