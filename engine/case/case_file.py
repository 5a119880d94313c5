"""Case files in and out, and the examples that ship with the package."""

from __future__ import annotations

import json
import os
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field, Strict

from .. import limits
from ..errors import InputError, brief
from .matpower import is_matpower, read_matpower
from .model import Case
from .opening import content_of, naming
from .values import Value, Whole

CaseSource = Case | Mapping[str, Any] | str | os.PathLike[str]

EXAMPLES = (
    "paper-study",
    "two-batteries",
    "marginal-batteries",
    "solar-day",
    "wind-behind-a-line",
    "three-bus",
    "pjm-five-bus",
    "ramp-rolling",
    "ramp-one-shot",
    "storage-shortage",
    "play-day",
    "real-forecast",
    "reserve-price",
    "ramp-product",
)
_EXAMPLE_FOLDER = Path(__file__).parent / "examples"


class _Settings(Value):
    day: Annotated[Whole, Field(ge=0, le=limits.MAX_DAYS)] = 0
    one_shot: Annotated[bool, Strict()] = False


@dataclass(frozen=True)
class SavedCase:
    """What a case file holds: the market, and which run of it was on the screen when it was saved."""

    case: Case
    day: int = 0
    one_shot: bool = False


def load_case(source: CaseSource) -> Case:
    """A case from a JSON or MATPOWER file, its fields, itself, or the name of an example that no file has."""
    return _case_alone(load_saved_case(source))


def parse_case(content: bytes | str) -> Case:
    """Read JSON in UTF-8, UTF-16 or UTF-32, with or without a byte-order mark."""
    return _case_alone(parse_saved_case(content))


def load_saved_case(source: CaseSource) -> SavedCase:
    """As `load_case`, with the file's `day` and `one_shot`."""
    if isinstance(source, Case):
        return SavedCase(source)
    if isinstance(source, Mapping):
        return _from_fields(source)
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"case: must be a Case, an example's name, a path or a dict, not {brief(source)}")
    if is_matpower(source):
        return SavedCase(read_matpower(source).case)
    if (name := str(source).removesuffix(".json")) in EXAMPLES and not os.path.exists(source):
        return SavedCase(example(name))
    with naming(source):
        others = f". The built-in examples are {', '.join(EXAMPLES)}."
        return parse_saved_case(content_of(source, limits.MAX_CASE_BYTES, others))


def parse_saved_case(content: bytes | str) -> SavedCase:
    """As `parse_case`, with the file's `day` and `one_shot`."""
    if isinstance(content, str):
        content = content.encode(errors="surrogatepass")
    if not isinstance(content, bytes | bytearray):
        raise InputError(f"content: must be the bytes or the text of a case file, not {brief(content)}")
    if len(content) > limits.MAX_CASE_BYTES:
        raise InputError(f"the file is over the limit of {limits.MAX_CASE_BYTES // 10**6} MB")
    encoding = json.detect_encoding(content)
    try:
        fields = json.loads(content.decode(encoding), object_pairs_hook=_without_repeats)
    except UnicodeDecodeError as error:
        line = content[: error.start].count(b"\n") + 1
        raise InputError(
            f"line {line}: the text is not valid {error.encoding}; save the file as UTF-8"
        ) from None
    except json.JSONDecodeError as error:
        if not error.doc.strip():
            raise InputError("line 1: the file is empty") from None
        raise InputError(f"line {error.lineno}, column {error.colno}: not valid JSON: {error.msg}") from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise InputError(
            "not a case: the JSON is nested too deeply or holds an absurdly long number"
        ) from None
    return _from_fields(fields)


def case_json(case: Case, ascii_only: bool = False, *, day: int = 0, one_shot: bool = False) -> str:
    """The text of a case file that reads back as `case`."""
    parts = load_case(case), _Settings.from_dict({"day": day, "one_shot": one_shot})
    fields = {key: value for part in parts for key, value in part.model_dump(exclude_defaults=True).items()}
    return json.dumps(fields, indent=2, ensure_ascii=ascii_only) + "\n"


def example(name: str) -> Case:
    if not isinstance(name, str) or name not in EXAMPLES:
        raise InputError(f"no example is named {brief(name)}; choose from {', '.join(EXAMPLES)}")
    return _example(name)


@cache
def _example(name: str) -> Case:
    return parse_case((_EXAMPLE_FOLDER / f"{name}.json").read_bytes())


@cache
def caiso_days(day_ahead: bool = False) -> dict[str, tuple[float, ...]]:
    """Hourly net demand in MW by date, or the ISO's own forecast of it. Source: California ISO."""
    days = json.loads((_EXAMPLE_FOLDER / "caiso-hourly-means.json").read_bytes())
    forecasts = days["day_ahead"]
    return {date: tuple(map(float, (forecasts if day_ahead else days)[date])) for date in forecasts}


def _from_fields(fields: Any) -> SavedCase:
    if not isinstance(fields, Mapping):
        return SavedCase(Case.from_dict(fields))
    market = dict(fields)
    settings = _Settings.from_dict({key: market.pop(key) for key in _Settings.model_fields if key in market})
    return SavedCase(Case.from_dict(market), settings.day, settings.one_shot)


def _case_alone(saved: SavedCase) -> Case:
    if settings := [f"{key}={value}" for key in _Settings.model_fields if (value := getattr(saved, key))]:
        warnings.warn(
            f"The case was saved with {' and '.join(settings)}, which a Case does not hold. "
            f"For the figures that it was saved with, call run(case, {', '.join(settings)}).",
            stacklevel=3,
        )
    return saved.case


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for key, value in pairs:
        if key in fields:
            raise InputError(f"{key[:60]}: the key appears twice in one object")
        fields[key] = value
    return fields
