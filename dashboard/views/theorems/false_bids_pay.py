"""Theorem 2: under a single price, one of the two batteries gains by a false bid."""

from __future__ import annotations

from dataclasses import dataclass

import pandas as pd
import streamlit as st

import charts
from charts import Curve, Style, colours
from charts.schemes import scheme_style
from dashboard.drawing.show import show
from dashboard.jobs import budget
from dashboard.jobs.work import Work
from dashboard.state import controls
from dashboard.state.market import Market
from dashboard.views.common.many_days import offering
from dashboard.words import text
from engine import Case
from engine.pricing import SCHEMES, UNIFORM_SCHEMES
from engine.system.fleet import Fleet
from engine.theorems import witness_days
from engine.theorems.false_bids import day_summary, false_bid_verdict
from engine.theorems.verdict import Outcome, Verdict, as_good_as_zero
from engine.theorems.witness_days import BEST

from .evidence import Sample, can_be_tried, example_sample, own_sample
from .verdicts import show_assumptions, show_verdict

_PRICES = {name: SCHEMES[name].label for name in UNIFORM_SCHEMES} | {BEST: "The price with least LOC"}
_FEW_DAYS = 10
_PRICE_TAKER = "The market is dispatched again for each bid. Prices stay as they were, as for a price-taker."


@dataclass(frozen=True)
class _Tried:
    sample: Sample
    scheme: str
    trials: pd.DataFrame

    @property
    def zero(self) -> float:
        return as_good_as_zero(Fleet(self.sample.case))

    @property
    def linear(self) -> bool:
        return not Fleet(self.sample.case).curves.curved

    @property
    def steady_days(self) -> list[int]:
        """Those on which no one-cent shift moves the dispatch."""
        days = day_summary(self.trials, self.zero)
        return days.index[~days["degenerate"]].tolist()

    @property
    def verdict(self) -> Verdict:
        found = false_bid_verdict(self.trials, self.zero)
        if self.linear:
            return found
        return Verdict(Outcome.NOT_APPLICABLE, f"Some bids are quadratic. {found.reason}")


def draw(market: Market) -> None:
    st.markdown(
        "**Theorem 2.** Under the conditions of Theorem 1, whatever the single price, at least one of the "
        "two batteries gains by a false bid, because the lie raises its uplift."
    )
    note, (left, right) = st.container(), st.columns([3, 2], gap="medium")
    with right:
        words, choices = st.container(), st.container(horizontal=True)
    with choices:
        scheme = _chosen_price(market.case)
    own = None
    if can_be_tried(market.case):
        st.subheader("Does your case meet the assumptions?", anchor=False)
        own_left, own_right = st.columns([3, 2], gap="medium")
        with own_right:
            sample = own_sample(market, note)
        with note:
            own = _tried(sample, scheme)
        with own_left:
            _assumptions(own)
    if own and own.verdict.outcome != Outcome.NOT_APPLICABLE:
        shown = own
    else:
        with note:
            shown = _tried(example_sample(own.sample if own else None, market), scheme)
        if own and own.sample.witnesses:
            with own_left:
                show_verdict(own.verdict)
                _one_cent_trials(own, _chosen_day(own))
    with choices:
        day = _chosen_day(shown)
    with words:
        show_verdict(shown.verdict)
        if len(shown.steady_days) < _FEW_DAYS < len(shown.sample.met):
            st.caption("That is little evidence. The case *Two batteries at the margin* gives more.")
    _picture(shown, day, left, words)


def _chosen_price(case: Case) -> str:
    refused = [name for name in UNIFORM_SCHEMES if SCHEMES[name].one_forecast and case.scenarios > 1]
    usable = {name: label for name, label in _PRICES.items() if name not in refused}
    scheme = controls.choice("uniform", "Single price", usable, "lmp", width=210)
    if refused:
        left_out = text.names([_PRICES[name] for name in refused])
        st.caption(f"{left_out} are left out: they need one forecast, and this case plans for scenarios.")
    return scheme


def _tried(sample: Sample, scheme: str) -> _Tried:
    case, count = sample.case, max(len(sample.witnesses), 1)
    seconds = count * (5 * budget.estimate(case) + budget.estimate(case, 1, [scheme]))
    with offering(case, "The command tests R-LMP, not the price chosen here." * (scheme != "lmp")):
        work = Work(
            "Shifting one bid and dispatching again…", seconds + budget.holding(case, count), sample.command
        )
        return _Tried(sample, scheme, work.call(witness_days.trials, case, sample.witnesses, scheme))


def _assumptions(own: _Tried) -> None:
    steady = f"A cent on a bid leaves the dispatch as it is: {len(own.steady_days):,} of those days."
    show_assumptions(
        own.sample.assumptions() | {"Bids are linear.": own.linear, steady: bool(own.steady_days)}
    )


def _chosen_day(tried: _Tried) -> int:
    steady, witnesses = tried.steady_days, tried.sample.witnesses
    marks = dict.fromkeys(set(witnesses) - set(steady), " (a cent moves it)")
    return tried.sample.chosen_day((steady or witnesses)[0], marks)


def _picture(
    tried: _Tried,
    day: int,
    chart: st.delta_generator.DeltaGenerator,
    words: st.delta_generator.DeltaGenerator,
) -> None:
    case, scheme, trials = tried.sample.case, tried.scheme, tried.trials[tried.trials["day"] == day]
    best = trials.loc[trials["gain"].idxmax()]
    name, side, when = (
        text.plain(best["battery"]),
        best["side"],
        tried.sample.clock.time(best["interval"] - 1),
    )
    with chart:
        gains = _gains(case, day, scheme, best["battery"], tried.sample.command)
        style = Style("Best single price", colours.HIGHLIGHT) if scheme == BEST else scheme_style(scheme)
        lines = [
            Curve(style, gains.index, gains[scheme]),
            Curve(scheme_style("tlmp"), gains.index, gains["tlmp"]),
        ]
        st.markdown(f"**What {name} gains by a false bid to {side} at {when}**", help=_PRICE_TAKER)
        show(
            charts.curves(
                "Gain against the false bid",
                "False bid less true bid ($/MWh)",
                "Gain ($)",
                lines,
                0.0,
                height=320,
            )
        )
    most, shift = gains.max().where(gains.max() > tried.zero, 0.0), gains[scheme].idxmax()
    if most[scheme]:
        lie = (
            f"{name} gains **{text.money(most[scheme])}** by bidding {text.price(abs(shift))} too "
            f"{'high' if shift > 0 else 'low'}, since its uplift is worked out from its bid."
        )
    else:
        lie = f"no false bid drawn here pays {name}, once the market is dispatched again."
    words.markdown(
        f"Under {style.name if scheme != BEST else 'the best single price'}, {lie} TLMP has no uplift to "
        f"inflate, and the best lie gains **{text.money(most['tlmp'])}**. Both hold prices fixed: a battery "
        "that moves its own price can gain under TLMP too."
    )
    if not tried.sample.is_example:
        with chart, controls.expander("The four one-cent trials of this day") as more:
            if more.open:
                _one_cent_trials(tried, day)


def _gains(case: Case, day: int, scheme: str, battery: str, command: str) -> pd.DataFrame:
    seconds = witness_days.SHIFTS_TRIED * budget.estimate(case) + budget.estimate(case, 1, [scheme])
    with offering(case, "The command tries lies of one cent under R-LMP, not the larger ones drawn here."):
        work = Work("Trying larger lies…", seconds, command)
        return work.call(witness_days.gains_by_shift, case, day, scheme, battery)


def _one_cent_trials(tried: _Tried, day: int) -> None:
    colour = colours.of_units(tried.sample.case)
    parts = [
        (
            f"{row.battery} {'+' if row.shift > 0 else '−'}1¢{', dispatch moves' * row.moved}",
            Style(row.battery, colour[row.battery], "band"),
            row.gain,
        )
        for row in tried.trials[tried.trials["day"] == day].itertuples()
    ]
    show(charts.bars("Gain from each false bid", "Change in profit ($)", parts, legend=False))
