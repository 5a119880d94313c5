"""The Lessons page: the server's lessons, one that a link brings, and the lecturer's tools."""

from __future__ import annotations

from contextlib import nullcontext

import streamlit as st

from dashboard.state import controls, link
from dashboard.state.market import Market
from dashboard.state.mirror import mirror
from dashboard.views import homework
from dashboard.views.common.many_days import offering
from dashboard.words import text
from dashboard.words.glossary import TERMS
from engine import InputError
from engine.case.packing import unpack_bytes

from . import one_lesson, writer
from .lesson_files import GLOSSARY, Lesson, Replacement, load_lessons
from .own_lessons import read_own

_TOOLS = {"write": ("Write a lesson", writer.draw), "homework": ("Homework", homework.draw)}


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
    # A host's lesson keeps its name in links, even if a tool has the same.
    tools = {name + "-tool" * (name in lessons): tool for name, tool in _TOOLS.items()}
    chapters.setdefault("For lecturers", {}).update({name: title for name, (title, _) in tools.items()})
    if link.current().values.get("lesson") not in tools and (own := _own_lesson()):
        with offering(own.case):
            one_lesson.draw_own(own)
        st.button("TLMP Lab's own lessons", on_click=_open, args=(names[0],), type="tertiary")
        return
    name = controls.stored("lesson", names[0], controls.one_of([*names, *tools]))
    with st.popover("All lessons", type="tertiary") if one_lesson.is_projected() else nullcontext():
        _contents(chapters, name)
    if name in tools:
        st.title(tools[name][0], anchor=False)
        tools[name][1](market)
    elif name == GLOSSARY:
        st.title("Glossary", anchor=False)
        st.markdown("\n\n".join(f"**{term}.** {meaning}" for term, meaning in TERMS.items()))
    else:
        following = names[names.index(name) + 1]
        label = "Glossary" if following == GLOSSARY else "Next lesson"
        st.title(text.plain(lessons[name].title), anchor=False)
        with offering(lessons[name].case):
            one_lesson.draw(
                lessons[name],
                name,
                lambda: st.button(label, on_click=_open, args=(following,), type="primary"),
            )


def _own_lesson() -> Lesson | None:
    state = link.current()
    try:
        return read_own(unpack_bytes(state.values["own"])) if "own" in state.values else None
    except InputError as error:
        state.reject("own", str(error))
        return None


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
            widget(
                f"Lessons by {key}",
                list(labels),
                format_func=labels.get,
                required=True,
                label_visibility="collapsed",
                wrap=True,
                **mirror(key, value, _open),
            )


def _open(name: str) -> None:
    link.current().forget(lambda key: key in ("own", "answer", *one_lesson.SLIDER_KEYS))
    link.current().set("lesson", name)
