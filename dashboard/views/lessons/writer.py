"""Turn the open market into a lesson, or take a lesson's file, and hand out its link."""

from __future__ import annotations

import re
from typing import Annotated, Any
from urllib.parse import urlencode

import streamlit as st
from pydantic import BaseModel, Field, ValidationError

from dashboard.frame.browser import copy_button
from dashboard.frame.page import page_link
from dashboard.frame.share import page_address
from dashboard.state import link
from dashboard.state.market import Market
from dashboard.views.common.many_days import offering
from dashboard.words import text
from engine import Case, InputError
from engine.case.packing import MAX_PACKED, pack_bytes, unpack_bytes
from engine.files.sheets.numerals import numeral

from . import one_lesson
from .figure_list import Figure, figures_of
from .lesson_files import Lesson, figure_at, figures, is_same
from .own_lessons import MOST_LABEL, MOST_OPTIONS, MOST_TEXT, bounded, check_market, read_own, toml_bytes

_Label = Annotated[str, Field(max_length=MOST_LABEL)]
_Text = Annotated[str, Field(max_length=MOST_TEXT)]


class Draft(BaseModel, extra="forbid"):
    """What has been typed. It outlives its widgets in the session, and the session in the link."""

    title: _Label = ""
    story: _Text = ""
    question: _Text = ""
    explanation: _Text = ""
    wrong: _Label = ""
    figure: _Text = ""  # its words in the list
    interval: int = Field(default=1, ge=1)


def draw(market: Market) -> None:
    draft = _draft()
    with st.expander("Or upload a lesson's file"):
        file = st.file_uploader("A lesson as a TOML file", ["toml", "txt"], key="lesson upload")
    if file:
        st.caption("This is the file's lesson. Remove the file to go back to your draft.")
        try:
            lesson = read_own(file.getvalue())
        except InputError as error:
            raise InputError(f"{file.name}: {error}") from None
    else:
        lesson = _form(market, draft)
    with offering(lesson.case):
        one_lesson.checked_figures(lesson)
        # In a dialog, since a Copy button beside the boxes would copy the link from before the last words.
        if st.button("Get the link or the file", type="primary", icon=":material/link:", key="hand out"):
            _hand_out(lesson)
        st.subheader("Preview", anchor=False)
        with st.container(border=True):
            one_lesson.draw_own(lesson)


def _draft() -> Draft:
    """The session's draft goes before the link's, which the Back button can make an older one."""
    state = link.current()
    if "lesson draft" not in st.session_state:
        st.session_state["lesson draft"] = Draft()
        try:
            if "own" in state.values:
                st.session_state["lesson draft"] = Draft.model_validate_json(
                    unpack_bytes(state.values["own"])
                )
        except (InputError, ValidationError):
            state.reject("own", "it is not a draft, or is cut off or damaged")
    draft: Draft = st.session_state["lesson draft"]
    packed = pack_bytes(draft.model_dump_json(exclude_defaults=True).encode())
    fits = packed is not None and len(packed) + len(state.values.get("case", "")) <= MAX_PACKED
    state.set("own", packed if fits and draft != Draft() else None)
    if not fits and draft != Draft():
        st.warning("The draft and its market are too long for the address, so a reload loses the draft.")
    return draft


def _bound(draft: Draft, field: str, value: object = None) -> dict[str, Any]:
    key, value = f"draft {field}", getattr(draft, field) if value is None else value
    if st.session_state.get(key) != value:  # to set it always would wipe what is being typed
        st.session_state[key] = value
    return {"key": key, "on_change": lambda: setattr(draft, field, st.session_state[key])}


def _form(market: Market, draft: Draft) -> Lesson:
    case = market.case
    with st.container(horizontal=True, vertical_alignment="center"):
        size = f"{text.names(case.unit_names)} over {text.counted(case.intervals, 'interval')}"
        st.markdown(f"The market is the one that you have open: {size}.", width="content")
        query = link.current().query() | {"data_view": "type"}
        page_link("Your data", "Change it", query, icon=":material/edit:")
    if market.day and (case.demand.noise or case.demand.forecast_error):
        st.warning(f"A lesson uses random day 0, so its figures are not those of your day {market.day}.")
    check_market(case)
    words, asking = st.columns(2, gap="medium")
    with words:
        st.text_input("Title", max_chars=MOST_LABEL, **_bound(draft, "title"))
        hint = "*Emphasis* and lists work. Links and pictures do not."
        st.text_area("Story", max_chars=MOST_TEXT, placeholder=hint, **_bound(draft, "story"))
        st.text_input("Question", max_chars=MOST_TEXT, **_bound(draft, "question"))
    with asking:
        name, figure, interval = _chosen_figure(case, draft)
        st.text_input(
            "Wrong answers to offer",
            max_chars=MOST_LABEL,
            placeholder="Such as 10; 25. Blank: they are made up for you.",
            **_bound(draft, "wrong"),
        )
        st.text_area(
            "Explanation, shown after the answer", max_chars=MOST_TEXT, **_bound(draft, "explanation")
        )
    when = f" in {'hour' if case.interval_minutes == 60 else 'interval'} {interval}" * figure.by_interval
    bare = Lesson(
        title="",
        story="",
        question="",
        explanation="",
        options=(0.0, 1.0),
        answer=0.0,
        figure=figure.path + f"/{interval}" * figure.by_interval,
        chart=figure.chart,  # type: ignore[arg-type]
        unit=figure.unit or (case.storage or case.generators)[0].name,
        interval=interval if figure.chart == "map" else 1,
        one_shot=market.one_shot,
        case=case,
    )
    with offering(case):
        answer = round(figure_at(one_lesson.work(bare).call(figures, bare), bare.figure), 4) + 0.0
    asking.caption(f"The right answer is **{one_lesson.shown(answer, bare.figure)}**.")
    asked = f"{name}: how much is it{when}?".replace("{", "(").replace("}", ")")
    written = {
        "title": draft.title.strip() or "A lesson",
        "story": draft.story,
        "question": draft.question.strip() or asked,
        "explanation": draft.explanation,
        "options": options(answer, draft.wrong),
        "answer": answer,
    }
    return bounded(bare.model_copy(update=written))


def _chosen_figure(case: Case, draft: Draft) -> tuple[str, Figure, int]:
    """A choice that this market lacks stays in the draft, for when its market is open again."""
    offered = figures_of(case)
    name = draft.figure if draft.figure in offered else next(iter(offered))
    interval = min(draft.interval, case.intervals)
    with st.container(horizontal=True):
        st.selectbox("The figure asked for", list(offered), **_bound(draft, "figure", name))
        if offered[name].by_interval:
            label = "Hour" if case.interval_minutes == 60 else "Interval"
            st.selectbox(
                label, range(1, case.intervals + 1), width=100, **_bound(draft, "interval", interval)
            )
    if draft.figure not in ("", name) or (offered[name].by_interval and interval != draft.interval):
        st.warning("This market lacks the figure that you chose, so another stands in its place.")
    return name, offered[name], interval


def options(answer: float, wrong: str) -> tuple[float, ...]:
    """The right answer among the wrong ones, in order."""
    values = []
    for cell in filter(None, re.split(r",?\s+|;", re.sub(r"(?i)/?\s*MWh?\b", "", wrong).strip(" ,"))):
        readings = set(found.values.values()) if (found := numeral(cell)) else set()
        if len(readings) != 1:
            why = "could be two numbers; write thousands without a mark" if readings else "is not a number"
            raise InputError(f"Wrong answers: {cell!r} {why}. Separate them by semicolons.")
        values.append(readings.pop())
    kept = [answer]
    for value in values or _made_up(answer):
        if not any(is_same(value, other) for other in kept):
            kept.append(value)
    if not 2 <= len(kept) <= MOST_OPTIONS:
        raise InputError(f"Wrong answers: give 1 to {MOST_OPTIONS - 1} that differ from the right one.")
    return tuple(sorted(kept))


def _made_up(answer: float) -> list[float]:
    """Evenly spaced, with the right answer not always in the same place."""
    step = max(float(f"{abs(answer) / 5:.1g}"), 1.0) if answer else 10.0
    below = int(abs(answer)) // 2 % 4 if abs(answer) >= 3 * step else 0
    return [round(answer + step * (place - below), 4) for place in range(4)]


@st.dialog("Hand out this lesson", width="medium", on_dismiss=st.rerun)
def _hand_out(lesson: Lesson) -> None:
    content = toml_bytes(lesson)
    packed = pack_bytes(content)
    if packed:
        address = f"{page_address('Lessons')}?{urlencode(link.Link({'own': packed}).query())}"
        st.markdown(
            "**The link for your class.** It holds the whole lesson. Nothing is stored on the server."
        )
        st.code(address, language=None)
    else:
        st.warning("This lesson is too large for a link. Shorten it, or hand out its file to upload here.")
    with st.container(horizontal=True, vertical_alignment="center"):
        if packed:
            with st.container(width=190):
                copy_button("Copy the lesson's link", address)
        st.download_button(
            "Save the lesson (TOML)",
            content,
            "lesson.toml",
            "application/toml",
            on_click="ignore",
            icon=":material/save:",
        )
