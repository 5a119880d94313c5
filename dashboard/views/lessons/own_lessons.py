"""A lesson from a link or an upload. It comes from anyone, so its size is bounded and its text is tamed."""

from __future__ import annotations

import re
from typing import Any

import tomli_w

from dashboard.words import text
from engine import Case, InputError
from engine.case.packing import MAX_UNPACKED

from .lesson_files import Lesson, filled, parse_lesson

MOST_LABEL, MOST_TEXT = 200, 3_000  # characters
MOST_OPTIONS, MOST_INTERVALS, MOST_UNITS = 12, 288, 100
_MOST_WATCHED, _MOST_PATHS, _MOST_CHOICES = 6, 50, 100
_MOVABLE = re.compile(r"(case|false_bid)/.+|single_price|interval")
_LIST_ITEM = re.compile(r" {0,8}(?:[-*+]|[0-9]{1,3}[.)]) +(?=\S)")
# An escaped character, or an escaped run of the marks of emphasis.
_ESCAPED = re.compile(r"((?:\\[*_])+)|\\.")


def read_own(content: bytes) -> Lesson:
    if len(content) > MAX_UNPACKED:
        raise InputError(f"it is larger than the limit of {MAX_UNPACKED // 1000} kB")
    return parse_lesson(content, bounded)


def bounded(lesson: Lesson) -> Lesson:
    labels = [lesson.title, *(one.label for one in (*lesson.sliders, *lesson.watch))]  # type: ignore[attr-defined]
    labels += [choice for slider in lesson.sliders for choice in slider.choices]
    texts = (lesson.story, lesson.question, lesson.explanation, lesson.hint)
    sizes = [
        ("characters in a title or a label", max(map(len, labels)), MOST_LABEL),
        ("characters in a text", max(map(len, texts)), MOST_TEXT),
        ("options", len(lesson.options), MOST_OPTIONS),
        ("watched figures", len(lesson.watch), _MOST_WATCHED),
        ("paths in its sliders", sum(len(slider.sets) for slider in lesson.sliders), _MOST_PATHS),
        ("choices in its sliders", sum(len(slider.choices) for slider in lesson.sliders), _MOST_CHOICES),
    ]
    _check(sizes)
    check_market(lesson.case)
    for path in (path for slider in lesson.sliders for path in slider.sets):
        if not _MOVABLE.fullmatch(path):
            raise InputError("a slider may set only a part of the case, the false bid or the single price")
    return lesson


def check_market(case: Case) -> None:
    seen = max(case.intervals + case.window * case.demand.repeat - 1, case.intervals)
    _check([("intervals", case.intervals, MOST_INTERVALS), ("units", len(case.units), MOST_UNITS)])
    _check([("intervals in view", seen, 2 * MOST_INTERVALS)])


def _check(sizes: list[tuple[str, int, int]]) -> None:
    for what, count, most in sizes:
        if count > most:
            raise InputError(f"a lesson of your own may have {most:,} {what}, and this has {count:,}")


def toml_bytes(lesson: Lesson) -> bytes:
    return tomli_w.dumps(lesson.model_dump(mode="json", exclude_defaults=True)).encode()


def tamed(written: str, found: dict[str, Any]) -> str:
    """Markdown in which all is plain text but emphasis and lists. Figures go in first, and join nothing."""
    lines = []
    for line in filled(written, found, "$").splitlines():
        marker = item[0] if (item := _LIST_ITEM.match(line)) else ""
        lines.append(marker + _ESCAPED.sub(_emphasis, text.plain(line[len(marker) :].strip())))
    return "\n".join(lines)


def _emphasis(found: re.Match[str]) -> str:
    """Marks that stand alone, or in a long run, would make a rule or a list within a list."""
    marks, line = (found[1] or "").replace("\\", ""), found.string
    touches_text = (line[: found.start()][-1:] + line[found.end() :][:1]).strip()
    return marks if 0 < len(marks) <= 3 and touches_text else found[0]
