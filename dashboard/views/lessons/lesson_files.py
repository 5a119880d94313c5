"""Lessons as data. docs/lessons.md describes the file."""

from __future__ import annotations

import json
import math
import os
import re
import tomllib
from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from pathlib import Path
from typing import Any, Literal, Self

import numpy as np
from pydantic import BaseModel, Field, ValidationError, model_validator

from dashboard.jobs import budget
from dashboard.words import text
from engine import Case, InputError, SolverError, bids, example, run
from engine.errors import brief
from engine.limits import MAX_NAME_LENGTH
from engine.progress import Progress
from engine.studies.bidding import TRUTHFUL
from engine.theorems.conditions import conditions
from engine.theorems.uniform_price import best_uniform_price, loc_against_price

FOLDER_VARIABLE = "TLMP_LAB_LESSONS"
GLOSSARY = "glossary"  # its name in links, which no lesson may take
_CHECKING_SECONDS = 2.0  # estimated; a larger lesson's paths are checked when it is opened
_BUILT_IN = Path(__file__).parent / "library"
_PLACEHOLDER = re.compile(r"(\$?)\{([^{}\n]+)\}|\$([1-9]\d{0,14})(?![.,]?\d)|\$")


class FalseBid(BaseModel, frozen=True, extra="forbid", allow_inf_nan=False):
    side: Literal["discharge", "charge"]
    shift: float
    price_maker: bool = False


class Slider(BaseModel, frozen=True, extra="forbid", allow_inf_nan=False):
    label: str
    sets: tuple[str, ...] = Field(min_length=1)  # paths into the lesson
    range: tuple[float, float, float] | None = None  # lowest, highest, step
    choices: tuple[str, ...] = ()
    start: float | str | None = None  # in place of the case's own value

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if (self.range is None) == (not self.choices):
            raise ValueError("give either range or choices")
        if self.range and not (self.range[0] < self.range[1] and self.range[2] > 0):
            raise ValueError("range must be the lowest value, a higher one, and a positive step")
        return self

    def allows(self, value: object) -> bool:
        if self.range is None:
            return value in self.choices
        return isinstance(value, int | float) and self.range[0] <= value <= self.range[1]


class Watched(BaseModel, frozen=True, extra="forbid"):
    label: str
    figure: str


class Lesson(BaseModel, frozen=True, extra="forbid", allow_inf_nan=False):
    chapter: str = "More"
    title: str
    story: str
    question: str
    options: tuple[float, ...] | tuple[str, ...] = Field(min_length=2)  # sums, or the first slider's choices
    answer: float | str
    figure: str  # a path into `figures`, which gives the computed answer
    explanation: str
    chart: Literal[
        "price", "self-schedule", "books", "false-bid", "single-price", "output", "map", "uplifts", "reserve"
    ]
    unit: str
    interval: int = Field(1, ge=1)  # of the map
    one_shot: bool = False
    false_bid: FalseBid | None = None
    single_price: float | None = None
    hint: str = ""
    sliders: tuple[Slider, ...] = Field(default=(), max_length=2)
    watch: tuple[Watched, ...] = ()
    case: Case

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.answer not in self.options:
            raise ValueError("answer must be one of the options")
        if self.unit not in self.case.unit_names:
            raise ValueError("unit must name a unit of the case")
        if self.false_bid and self.unit not in (unit.name for unit in self.case.storage):
            raise ValueError("with a [false_bid] table, unit must name a battery")
        if self.chart == "false-bid" and self.false_bid is None:
            raise ValueError("the chart false-bid needs a [false_bid] table")
        if self.chart == "single-price" and self.single_price is None:
            raise ValueError("the chart single-price needs a single_price")
        if self.chart == "reserve" and not self.case.products:
            raise ValueError("the chart reserve needs a case with reserves")
        if self.chart == "map" and (self.case.network is None or self.interval > self.case.intervals):
            raise ValueError("the chart map needs a case with a network, and one of its intervals")
        if isinstance(self.answer, str) and self.options != next((one.choices for one in self.sliders), ()):
            raise ValueError("options must be numbers, or else the choices of the first slider")
        return self

    def seconds(self) -> float:
        """An estimate, for its `figures`."""
        markets = 3 + len(self.options) * isinstance(self.answer, str)
        return markets * budget.estimate(self.case, 1, (), self.one_shot)

    def starting_values(self) -> list[Any]:
        """Where each slider stands in the lesson as written."""
        fields, values = self.model_dump(mode="json"), []
        for slider in self.sliders:
            places = [_place(fields, path) for path in slider.sets]
            holder, key = places[0]
            values.append(holder[key] if slider.start is None else slider.start)
            if not slider.allows(values[-1]):
                raise InputError(
                    f"the slider {slider.label!r} cannot stand at its start, {brief(values[-1])}"
                )
        return values

    def moved(self, values: Sequence[float | str]) -> Lesson:
        """The lesson with its sliders at these values."""
        fields = self.model_dump(mode="json")
        for slider, value in zip(self.sliders, values, strict=True):
            for path in slider.sets:
                holder, key = _place(fields, path)
                holder[key] = value
        return _validated(fields)


class Replacement(str):
    """The message about a file that was read, and took the place of another lesson."""


def load_lessons() -> tuple[dict[str, Lesson], list[str]]:
    """The lessons by the name they have in links, and a message for each file that fails or replaces one."""
    lessons: dict[str, Lesson] = {}
    problems, files, sources = list[str](), sorted(_BUILT_IN.glob("*.toml")), dict[str, str]()
    if added := os.environ.get(FOLDER_VARIABLE):
        files += sorted(Path(added).glob("*.toml"))
        if not os.path.isdir(added):
            problems.append(f"{FOLDER_VARIABLE} does not name a folder.")
    for path in files:
        name, built_in = re.sub(r"^\d+-", "", path.stem), path.parent == _BUILT_IN
        try:
            if name == GLOSSARY:
                raise InputError("the glossary has that name; rename the file")
            lesson = parse_lesson(path.read_bytes())
            if not built_in and (fault := _fault(lesson)):  # the tests check the built-in ones
                raise InputError(fault)
        except (InputError, OSError) as error:
            problems.append(f"{path.name}: {error}")
            continue
        if name in lessons:
            problems.append(Replacement(f"{path.name} replaces {sources[name]}. Rename it to keep both."))
        lessons[name] = lesson
        sources[name] = f"the built-in lesson “{lesson.title}”" if built_in else path.name
    return lessons, problems


@lru_cache(maxsize=256)
def _fault(lesson: Lesson) -> str:
    if lesson.seconds() > _CHECKING_SECONDS:
        return ""
    try:
        return wrong_paths(lesson, figures(lesson))
    except (InputError, SolverError) as error:
        return str(error)


def wrong_paths(lesson: Lesson, found: dict[str, Any]) -> str:
    """Every path to a figure that the page could not show, with its key. Only the results can tell."""
    one_market = {key: value for key, value in found.items() if key != "options"}
    checks: list[tuple[str, Callable[[], object]]] = [("figure", partial(right_answer, lesson, found))]
    checks += [("watch", partial(figure_at, one_market, one.figure)) for one in lesson.watch]
    for key in ("story", "question", "explanation", "hint"):
        checks.append((key, partial(markdown, getattr(lesson, key), found)))
    faults = []
    for key, check in checks:
        try:
            check()
        except InputError as error:
            faults.append(f"{key}: {error}")
    return "; ".join(faults)


def figures(lesson: Lesson, progress: Progress | None = None) -> dict[str, Any]:
    """Of the lesson's market and, where the options are a slider's choices, of the market with each."""
    found, others = market_figures(lesson, progress), lesson.starting_values()[1:]
    if isinstance(lesson.answer, str):
        found["options"] = {
            option: market_figures(lesson.moved([option, *others]), progress) for option in lesson.options
        }
    return found


def right_answer(lesson: Lesson, found: dict[str, Any]) -> float | str:
    """The figure asked for, or the choice that makes it largest."""
    if isinstance(lesson.answer, str):
        return max(found["options"], key=lambda option: figure_at(found["options"][option], lesson.figure))
    return figure_at(found, lesson.figure)


def market_figures(lesson: Lesson, progress: Progress | None = None) -> dict[str, Any]:
    """The JSON of `run`, and what a false bid or a single price adds to it."""
    day = run(lesson.case, one_shot=lesson.one_shot, progress=progress)
    found = day.to_dict()
    if lie := lesson.false_bid:
        moves = {"false": (lie.side, lie.shift)}
        frame = bids(
            lesson.case, 1, unit=lesson.unit, moves=moves, price_maker=lie.price_maker, progress=progress
        ).frame()
        found["false_bid"] = {
            scheme: {
                "truthful": rows.loc[TRUTHFUL, ["market_profit", "uplift"]].to_dict(),
                "false": rows.loc["false", ["market_profit", "uplift"]].to_dict(),
                "change": rows.loc["false", "mean"],
            }
            for scheme, rows in frame.set_index("move").groupby("scheme")
        }
    if lesson.single_price is not None:
        if (witness := conditions(day.dispatch).witness(0)) is None:
            raise InputError("single_price: this market does not meet the conditions of Theorem 1")
        best, tried = best_uniform_price(day.dispatch), np.array([lesson.single_price])
        loc = loc_against_price(day.dispatch, best.prices, witness.interval, witness.batteries[0], tried)[0]
        names = (unit.name for unit in lesson.case.storage)
        found["single_price"] = {"loc": dict(zip(names, loc, strict=True)), "least": best.saving[0]}
    return found


def figure_at(found: dict[str, Any], path: str) -> float:
    holder, key = _place(found, path)
    try:
        return float(holder[key])
    except (TypeError, ValueError):
        raise InputError(f"the lesson asks for {path!r}, which is not a number in the results") from None


def is_same(stated: float | str, computed: float | str) -> bool:
    if isinstance(stated, str) or isinstance(computed, str):
        return stated == computed
    return math.isclose(stated, computed, abs_tol=0.005)  # to the cent


def markdown(written: str, found: dict[str, Any]) -> str:
    """Lesson text is Markdown in which a dollar is a dollar, and {path} is a computed figure."""
    return filled(written, found, "\\$")


def filled(written: str, found: dict[str, Any], dollar_sign: str) -> str:
    def figure(match: re.Match[str]) -> str:
        dollar, path, whole_dollars = match.groups()
        if path:
            return (text.dollars if dollar else text.number)(figure_at(found, path))
        return text.dollars(float(whole_dollars)) if whole_dollars else "$"

    return _PLACEHOLDER.sub(figure, written).replace("$", dollar_sign)


def _place(tree: Any, path: str) -> tuple[Any, Any]:
    """What holds the value at `path`, and its key there. Lists count from 1, or go by their items' names."""
    holder, key, parts = [tree], 0, path.split("/")
    while parts:
        holder = holder[key]
        if isinstance(holder, list):
            keys = {
                item["name"] if isinstance(item, dict) and "name" in item else str(n + 1): n
                for n, item in enumerate(holder)
            }
        else:
            keys = {name: name for name in holder} if isinstance(holder, dict) else {}
        # A name may hold slashes itself.
        names = ("/".join(parts[:count]) for count in range(min(len(parts), MAX_NAME_LENGTH), 0, -1))
        if (name := next((name for name in names if name in keys), None)) is None:
            raise InputError(f"the path {path[:200]!r} leads nowhere: there is no {parts[0][:200]!r}")
        key, parts = keys[name], parts[name.count("/") + 1 :]
    return holder, key


def _validated(fields: dict[str, Any]) -> Lesson:
    if "case" in fields:
        given = fields["case"]
        fields["case"] = example(given) if isinstance(given, str) else Case.from_dict(given)
    try:
        return Lesson.model_validate(fields)
    except ValidationError as error:
        # A misspelt key is also a missing one, and the misspelling is what the writer must find.
        first = min(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
        if first["type"] == "extra_forbidden":
            first["msg"] = "there is no such key here"
        raise InputError(f"{'.'.join(map(str, first['loc'])) or 'the lesson'}: {first['msg']}") from None


@lru_cache(maxsize=128)
def parse_lesson(content: bytes, check: Callable[[Lesson], Lesson] = lambda lesson: lesson) -> Lesson:
    """`check` sees it before and after its sliders go to their start."""
    try:
        fields = tomllib.loads(content.decode(json.detect_encoding(content)))
    except UnicodeDecodeError:
        raise InputError("the text is not valid UTF-8; save the file as UTF-8") from None
    except ValueError as error:
        raise InputError(f"not valid TOML: {error}") from None
    except RecursionError:
        raise InputError("not valid TOML: it is nested too deeply") from None
    lesson = check(_validated(fields))
    return check(lesson.moved(lesson.starting_values()))
