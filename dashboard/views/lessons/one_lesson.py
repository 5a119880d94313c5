"""One lesson: see the market, predict, and then try."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any

import streamlit as st

from dashboard.drawing.side_by_side import wrap_columns
from dashboard.frame.page import page_link
from dashboard.jobs.command_lines import commands, unit_flag
from dashboard.jobs.work import Work
from dashboard.state import controls, link
from dashboard.state.controls import Range
from dashboard.state.market import OWN
from dashboard.views.common.many_days import offering
from dashboard.words import text
from engine.case.packing import pack
from engine.errors import InputError, exact

from . import market_picture, result_picture
from .lesson_files import (
    Lesson,
    figure_at,
    figures,
    is_same,
    markdown,
    market_figures,
    right_answer,
    wrong_paths,
)
from .own_lessons import bounded, tamed

SLIDER_KEYS = ("try1", "try2")


def draw_own(lesson: Lesson) -> None:
    st.title(text.plain(lesson.title), anchor=False)
    st.caption(
        ":material/person: **This is not one of TLMP Lab's lessons.** Its words and its market come from "
        "whoever made the link. The lab computes the right answer and the charts."
    )
    draw(lesson, None)


def checked_figures(lesson: Lesson) -> dict[str, Any]:
    # Without the words, so that rewording a lesson does not run its market again.
    bare = lesson.model_copy(update=dict.fromkeys(("title", "story", "question", "explanation", "hint"), ""))
    found = work(lesson).call(figures, bare)
    if fault := wrong_paths(lesson, found):
        raise InputError(f"The lesson cannot be shown. In its {fault}.")
    return found


def draw(lesson: Lesson, name: str | None, onward: Callable[[], object] = lambda: None) -> None:
    """A lesson without a name is not the server's, and may come from anyone."""
    found, written = checked_figures(lesson), markdown if name else tamed
    wrap_columns()
    market, question, result = st.columns(3, gap="medium")
    with question:
        options = _by_key(lesson)
        labels = {key: shown(option, lesson.figure) for key, option in options.items()}
        asked = written(lesson.question, found).strip()
        st.markdown(asked if not asked or (re.search(r"[*\n]", asked) and not name) else f"**{asked}**")
        guess = controls.choice(
            "answer", "Your answer", labels, None, st.radio, horizontal=True, label_visibility="collapsed"
        )
        if guess is not None:
            _feedback(options[guess], right_answer(lesson, found), lesson.figure)
            st.markdown(written(lesson.explanation, found))
            if lesson.hint:
                st.markdown(f"**Try it.** {written(lesson.hint, found)}")
            onward()
    # In large type the story fills its column, so the market takes the place of the result to come.
    beside = guess is None and is_projected()
    picture = result.container() if beside else market
    # Nor does a large result fit under its sliders and figures, so they go above the story.
    dials = market.container() if guess is not None and is_projected() else result
    with dials:
        if guess is None:
            st.caption(f"Answer, to see what happens{' and to move the sliders' * bool(lesson.sliders)}.")
        moved = _moved(lesson, live=guess is not None)
        if not name:
            bounded(moved)
    market.markdown(written(lesson.story, found))
    with picture:
        market_picture.draw(moved.case)
    if guess is not None:
        with result, offering(moved.case):
            _result(moved, found, dials)
        with question:
            _links(name, moved)


def is_projected() -> bool:
    return link.current().values.get(link.PROJECTOR) == "1"


def work(lesson: Lesson) -> Work:
    lines = [f"run case.json{' --one-shot' * lesson.one_shot}"]
    if lie := lesson.false_bid:
        flags = f"--shift {exact(abs(lie.shift))} {unit_flag(lesson.unit)}"
        lines.append(f"bids case.json --days 1 {flags}{' --price-maker' * lie.price_maker}")
    if lesson.single_price is not None:
        lines.append("theorems case.json --days 1")
    return Work("Running the lesson's market…", lesson.seconds(), commands(lines))


def _by_key(lesson: Lesson) -> dict[str, float | str]:
    """The options by their text in links, which has six digits unless two options would then be one."""
    options: dict[str, float | str] = {}
    for option in lesson.options:
        key = option if isinstance(option, str) else f"{option:g}"
        options[key if options.get(key, option) == option else repr(option)] = option
    return options


def shown(value: float | str, figure: str) -> str:
    """A figure is money, unless its key says that it is power or energy."""
    if isinstance(value, str):
        return text.plain(value)
    if measure := re.search(r"(?:^|[/_])mw(h?)(?:/[0-9]+)+$", figure):
        return f"{text.number(value)} MW{measure[1]}"
    return text.money(value)


def _feedback(guess: float | str, computed: float | str, figure: str) -> None:
    if is_same(guess, computed):
        st.success(f"Right: **{shown(computed, figure)}**.", icon=":material/check_circle:")
    else:
        st.info(f"Not quite. It is **{shown(computed, figure)}**.", icon=":material/lightbulb:")


def _moved(lesson: Lesson, live: bool) -> Lesson:
    """Draws the sliders."""
    starts, values = lesson.starting_values(), []
    with st.container(horizontal=True, gap="medium"):
        for key, slider, start in zip(SLIDER_KEYS, lesson.sliders, starts, strict=False):
            label = text.plain(slider.label)
            if slider.range:
                allowed = Range(float(start), *slider.range)
                values.append(controls.slider(key, label, allowed, format="%g", disabled=not live))
            else:
                choices = {choice: choice for choice in slider.choices}
                values.append(controls.choice(key, label, choices, start, disabled=not live))
    return lesson.moved(values) if live and values != starts else lesson


def _result(moved: Lesson, as_written: dict[str, Any], dials: Any) -> None:
    found = work(moved).call(market_figures, moved)
    with dials.container(horizontal=True):
        for watched in moved.watch:
            now, before = figure_at(found, watched.figure), figure_at(as_written, watched.figure)
            st.metric(text.plain(watched.label), text.money(now), _change(now, before), delta_color="off")
    result_picture.draw(moved, found)


def _change(now: float, before: float) -> str | None:
    return None if is_same(now, before) else text.money(now - before, signed=True).replace("−", "-")


def _links(name: str | None, lesson: Lesson) -> None:
    if packed := pack(lesson.case):
        with st.container(horizontal=True, gap="xsmall"):
            first = "Network" if lesson.case.network else "Dispatch"
            for page in (first, "Pricing", *["Incentives"] * bool(lesson.false_bid)):
                query = _query(name, lesson, packed)
                page_link(page, f"This market in {page}", query, icon=":material/arrow_forward:")


def _query(name: str | None, lesson: Lesson, packed: str) -> dict[str, str]:
    values = {"example": OWN, "case": packed, "one_shot": str(int(lesson.one_shot))}
    values |= {"unit": str(lesson.case.unit_names.index(lesson.unit) + 1)} | (
        {"lesson": name} if name else {}
    )
    uplifts = "uplifts" if lesson.case.demand.day_ahead_mw else "books"
    values["pricing_view"] = {"self-schedule": "loc", "books": "books", "uplifts": uplifts}.get(
        lesson.chart, "price"
    )
    if lesson.chart == "map":
        values["interval"] = str(lesson.interval)
    if lesson.unit in (batteries := [unit.name for unit in lesson.case.storage])[1:]:
        values["battery"] = str(batteries.index(lesson.unit) + 1)
    if lie := lesson.false_bid:
        values |= {
            "incentives_view": "game",
            "side": lie.side,
            "maker": str(int(lie.price_maker)),
            "false_bid": exact(lie.shift),
            "days": "1",
        }
    return link.Link(values).query()
