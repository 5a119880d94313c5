"""Would a ramping product do instead of TLMP? The smarter operator's days, with and without reserves."""

from __future__ import annotations

import pandas as pd
import streamlit as st

from charts import colours
from charts.estimates import Column, estimates
from dashboard.drawing.show import download_menu, show
from dashboard.jobs import budget
from dashboard.jobs.work import Work
from dashboard.state.market import Market
from dashboard.words import text
from engine import Case, InputError
from engine.pricing import DEFAULT_SCHEMES
from engine.studies.operators import SIGNIFICANT, requirements_to_try, reserve_operators


def draw(market: Market, days: int) -> None:
    st.subheader("Would reserves or a ramping product do it?", anchor=False)
    case = market.case
    try:
        cases = requirements_to_try(case)
        seconds = sum(budget.estimate(one, days, DEFAULT_SCHEMES) for one in cases.values())
        work = Work("Dispatching the same days with reserves…", seconds, f"study case.json --days {days}")
        found = work.call(reserve_operators, case, days, unit=market.battery)
    except (budget.OverBudget, InputError) as error:  # the answer above still stands
        reason = str(error) if isinstance(error, InputError) else "It is more work than this host allows."
        st.caption(f"Not tried on these days. {text.plain(reason)}")
        return
    table = found.frame().set_index("operator")
    labels = [_label(name, one) for name, one in cases.items()]
    whose = "all units' LOC" if found.unit is None else f"the LOC of {text.plain(found.unit)}"
    worst = max(float(one.uplift["tlmp"].max()) for one in found.operators.values())
    lines = [
        f"- **{label}.** {_in_words(table.iloc[0], table.iloc[row], whose)}"
        for row, label in enumerate(labels)
        if row
    ]
    st.markdown("\n".join(lines) + f"\n\nUnder TLMP, all units' LOC on the worst day is {text.money(worst)}.")
    columns = {
        "lmp_loc": ("LOC left to the battery, R-LMP", colours.SCHEMES["lmp"]),
        "lmp_uplift": ("LOC left to all units, R-LMP", colours.SCHEMES["lmp"]),
        "consumer_payment_change": ("Change in what consumers pay", colours.NEUTRAL),
    }
    if found.unit is None:
        del columns["lmp_loc"]
    drawn = [
        estimates(
            labels,
            Column(
                title, colour, table[figure].to_numpy(), table[f"{figure}_se"].to_numpy(), "change" in figure
            ),
        )
        for figure, (title, colour) in columns.items()
    ]
    for place, chart in zip(st.columns(len(drawn)), drawn, strict=True):
        with place:
            show(chart, downloadable=False)
    download_menu("Reserves", lambda: table.reset_index().assign(operator=labels), lambda: drawn)
    sizes = "The ramping product covers the profile's steepest rise, and the reserve a tenth of its peak. "
    st.caption(
        f"The same days as above. Consumers pay R-LMP, reserve and uplift. {sizes * (not case.products)}"
        "Another size may do better or worse: set *Reserve up* under More settings to try one."
    )


def _label(name: str, case: Case) -> str:
    if name == "none":
        return "No reserves"
    if name == "as_is":
        return "This case's reserves"
    terms = case.products["up"]
    size = f"{terms.mw:,.10g} MW"
    return f"Ramping product, {size}" if name == "ramping" else f"{terms.minutes:g}-minute reserve, {size}"


def _in_words(without: pd.Series, held: pd.Series, whose: str) -> str:
    before, after, paid = without["lmp_loc"], held["lmp_loc"], held["consumer_payment_change"]
    priced = f"Reserve has a price in {text.share(held['priced'])} of intervals"
    if not held["priced"]:
        priced = "Reserve never has a price on these days"
    elif held["short"]:
        priced += f", and falls short in {text.share(held['short'])}"
    loc = f"stays at {text.money(before)} a day"
    if not text.is_zero(after - before):
        way = "falls" if after < before else "rises"
        loc = f"{way} from {text.money(before)} to {text.money(after)} a day{_doubt(held, 'lmp_loc_change')}"
    pay = "the same"
    if not text.is_zero(paid):
        way = "more" if paid > 0 else "less"
        pay = f"{text.money(abs(paid))} a day {way}{_doubt(held, 'consumer_payment_change')}"
    return f"{priced}. Under R-LMP {whose} {loc}, and consumers pay {pay}."


def _doubt(row: pd.Series, change: str) -> str:
    return " (which may be chance)" * bool(abs(row[change]) < SIGNIFICANT * row[f"{change}_se"])
