"""The Lessons page: see the market, predict, and then try."""

from __future__ import annotations

from typing import Any

import streamlit as st

from dashboard.drawing.side_by_side import wrap_columns
from dashboard.frame.page import page_link
from dashboard.jobs.command_lines import commands, unit_flag
from dashboard.jobs.work import Work
from dashboard.state import controls, link
from dashboard.state.controls import Range
from dashboard.state.market import OWN, Market
from dashboard.state.packing import pack
from dashboard.views.common.many_days import offering
from dashboard.words import text
from dashboard.words.glossary import TERMS
from engine.errors import exact

from . import market_picture, result_picture
from .lesson_files import (
    GLOSSARY,
    Lesson,
    Replacement,
    figure_at,
    figures,
    is_same,
    load_lessons,
    markdown,
    market_figures,
    right_answer,
)

_SLIDER_KEYS = ("try1", "try2")


def draw(market: Market) -> None:
    lessons, problems = load_lessons()
    for problem in problems:
        if isinstance(problem, Replacement):
            st.info(text.plain(problem))
        else:
            st.warning(f"A lesson could not be read. {text.plain(problem)}")
    chapters: dict[str, dict[str, str]] = {}
    for name, lesson in lessons.items():
        chapters.setdefault(lesson.chapter, {})[name] = lesson.title
    names = [*(name for titles in chapters.values() for name in titles), GLOSSARY]
    name = controls.stored("lesson", names[0], controls.one_of(names))
    _contents(chapters, name)
    if name == GLOSSARY:
        st.title("Glossary", anchor=False)
        st.markdown("\n\n".join(f"**{term}.** {meaning}" for term, meaning in TERMS.items()))
    else:
        st.title(text.plain(lessons[name].title), anchor=False)
        wrap_columns()
        with offering(lessons[name].case):
            _lesson(name, lessons[name], names[names.index(name) + 1])


def _contents(chapters: dict[str, dict[str, str]], chosen: str) -> None:
    """The chapters, and the titles of the open one alone, so that the list stays short."""
    opening = {next(iter(titles)): text.plain(chapter) for chapter, titles in chapters.items()}
    titles = next((titles for titles in chapters.values() if chosen in titles), {})
    rows: list[tuple[str, controls.Widget, dict[str, str], str]] = [
        ("chapter", st.segmented_control, opening | {GLOSSARY: "Glossary"}, next(iter(titles), chosen))
    ]
    if titles:
        rows.append(("title", st.pills, {name: text.plain(title) for name, title in titles.items()}, chosen))
    with st.container(horizontal=True, gap="small"):
        for key, widget, labels, value in rows:
            st.session_state[key] = value
            widget(
                f"Lessons by {key}",
                list(labels),
                format_func=labels.get,
                key=key,
                on_change=lambda key=key: _open(st.session_state[key]),
                required=True,
                label_visibility="collapsed",
                wrap=True,
            )


def _open(name: str) -> None:
    link.current().forget(lambda key: key in ("answer", *_SLIDER_KEYS))
    link.current().set("lesson", name)


def _lesson(name: str, lesson: Lesson, following: str) -> None:
    found = _work(lesson).call(figures, lesson)
    market, question, result = st.columns(3, gap="medium")
    with question:
        options = {option if isinstance(option, str) else f"{option:g}": option for option in lesson.options}
        labels = {key: _shown(option) for key, option in options.items()}
        st.markdown(f"**{markdown(lesson.question, found)}**")
        guess = controls.choice(
            "answer", "Your answer", labels, None, st.radio, horizontal=True, label_visibility="collapsed"
        )
        if guess is not None:
            _feedback(options[guess], right_answer(lesson, found))
            st.markdown(markdown(lesson.explanation, found))
            if lesson.hint:
                st.markdown(f"**Try it.** {markdown(lesson.hint, found)}")
            label = "Glossary" if following == GLOSSARY else "Next lesson"
            st.button(label, on_click=_open, args=(following,), type="primary")
    with result:
        if guess is None:
            st.caption(f"Answer, to see what happens{' and to move the sliders' * bool(lesson.sliders)}.")
        moved = _moved(lesson, live=guess is not None)
    with market:
        st.markdown(markdown(lesson.story, found))
        market_picture.draw(moved.case)
    if guess is not None:
        with result, offering(moved.case):
            _result(moved, found)
        with question:
            _links(name, moved)


def _work(lesson: Lesson) -> Work:
    lines = [f"run case.json{' --one-shot' * lesson.one_shot}"]
    if lie := lesson.false_bid:
        flags = f"--shift {exact(abs(lie.shift))} {unit_flag(lesson.unit)}"
        lines.append(f"bids case.json --days 1 {flags}{' --price-maker' * lie.price_maker}")
    if lesson.single_price is not None:
        lines.append("theorems case.json --days 1")
    return Work("Running the lesson's market…", lesson.seconds(), commands(lines))


def _shown(option: float | str) -> str:
    return text.plain(option) if isinstance(option, str) else text.money(option)


def _feedback(guess: float | str, computed: float | str) -> None:
    if is_same(guess, computed):
        st.success(f"Right: **{_shown(computed)}**.", icon=":material/check_circle:")
    else:
        st.info(f"Not quite. It is **{_shown(computed)}**.", icon=":material/lightbulb:")


def _moved(lesson: Lesson, live: bool) -> Lesson:
    """Draws the sliders."""
    starts, values = lesson.starting_values(), []
    with st.container(horizontal=True, gap="medium"):
        for key, slider, start in zip(_SLIDER_KEYS, lesson.sliders, starts, strict=False):
            label = text.plain(slider.label)
            if slider.range:
                allowed = Range(float(start), *slider.range)
                values.append(controls.slider(key, label, allowed, format="%g", disabled=not live))
            else:
                choices = {choice: choice for choice in slider.choices}
                values.append(controls.choice(key, label, choices, start, disabled=not live))
    return lesson.moved(values) if live and values != starts else lesson


def _result(moved: Lesson, as_written: dict[str, Any]) -> None:
    found = _work(moved).call(market_figures, moved)
    with st.container(horizontal=True):
        for watched in moved.watch:
            now, before = figure_at(found, watched.figure), figure_at(as_written, watched.figure)
            st.metric(text.plain(watched.label), text.money(now), _change(now, before), delta_color="off")
    result_picture.draw(moved, found)


def _change(now: float, before: float) -> str | None:
    return None if is_same(now, before) else text.money(now - before, signed=True).replace("−", "-")


def _links(name: str, lesson: Lesson) -> None:
    if packed := pack(lesson.case):
        with st.container(horizontal=True, gap="xsmall"):
            first = "Network" if lesson.case.network else "Dispatch"
            for page in (first, "Pricing", *["Incentives"] * bool(lesson.false_bid)):
                query = _query(name, lesson, packed)
                page_link(page, f"This market in {page}", query, icon=":material/arrow_forward:")


def _query(name: str, lesson: Lesson, packed: str) -> dict[str, str]:
    values = {"example": OWN, "case": packed, "one_shot": str(int(lesson.one_shot))}
    values |= {"unit": str(lesson.case.unit_names.index(lesson.unit) + 1), "lesson": name}
    values["pricing_view"] = {"self-schedule": "loc", "books": "books"}.get(lesson.chart, "price")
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
