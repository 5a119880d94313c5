"""A class's sheets."""

from __future__ import annotations

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ..case.model import Case
from ..errors import InputError
from ..progress import Progress, counted
from .drawing import draw
from .pencil import Solution
from .questions import Part, Question, parts

MAX_STUDENTS = 2_000


@dataclass(frozen=True)
class Sheet:
    student: str
    solution: Solution

    @property
    def case(self) -> Case:
        """Without the student's name, which a link would carry to the server."""
        return self.solution.market.case("Homework")

    @property
    def parts(self) -> tuple[Part, ...]:
        return parts(self.solution)

    @property
    def questions(self) -> list[Question]:
        return [question for part in self.parts for row in part.rows for question in row.questions]

    def to_dict(self) -> dict[str, Any]:
        return {
            "student": self.student,
            "case": self.case.model_dump(mode="json", exclude_defaults=True),
            "questions": [question._asdict() for question in self.questions],
        }


def numbered(count: int) -> tuple[str, ...]:
    check_size(count)
    return tuple(f"Student {number}" for number in range(1, count + 1))


def check_size(count: int) -> None:
    if not 1 <= count <= MAX_STUDENTS:
        raise InputError(f"a class must have 1 to {MAX_STUDENTS:,} students, not {count:,}")


def identity(student: str) -> str:
    """What fixes a sheet. Saving a roster again may change spaces, capitals, accents or apostrophes."""
    return " ".join(unicodedata.normalize("NFKC", student).casefold().replace("’", "'").split())


def sheets(students: Sequence[str], seed: int, progress: Progress | None = None) -> list[Sheet]:
    """Two with the same answers are refused: to draw one again would make a sheet depend on the class."""
    check_size(len(students))
    by_answers: dict[tuple[int, ...], Sheet] = {}
    for place in counted(range(len(students)), progress):
        sheet = Sheet(students[place], draw(seed, identity(students[place])))
        first = by_answers.setdefault(tuple(question.answer for question in sheet.questions), sheet)
        if first is not sheet:
            raise InputError(
                f"{first.student!r} and {sheet.student!r} would have the same answers. "
                "Add an initial to one name, which changes that sheet alone, or take another seed."
            )
    return list(by_answers.values())
