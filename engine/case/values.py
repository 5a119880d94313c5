"""The types of a case's fields, and what all its parts have in common."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Annotated, Any, Self

import pandas as pd
from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Discriminator,
    Field,
    Strict,
    Tag,
    ValidationError,
    model_validator,
)

from .. import limits
from ..errors import InputError
from .case_errors import FieldProblem, describe
from .plain import plain


def _writable(text: str) -> str:
    text.encode()  # a lone surrogate is valid JSON, but no file or page can hold it
    return text


def _one_line(name: str) -> str:
    if not name.strip() or any(ord(letter) < 32 for letter in name):
        raise ValueError("a name needs a visible character and no line break, tab or control code")
    return name


def _without_point(value: Any) -> Any:
    """Many programs write 4 as 4.0."""
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) <= 2**53 else value


def _means_none(name: str, default: Any, value: Any) -> bool:
    """Other tools write NaN or infinity for a limit that a unit does not have."""
    if value is not pd.NA and (not isinstance(value, float) or math.isfinite(value)):
        return False
    return default is None or (name.startswith("min_") and (value is pd.NA or not value > 0))


Number = Annotated[float, Strict(), Field(allow_inf_nan=False)]
Whole = Annotated[int, Strict(), BeforeValidator(_without_point)]
Text = Annotated[str, Strict(), AfterValidator(_writable)]
Name = Annotated[Text, Field(max_length=limits.MAX_NAME_LENGTH), AfterValidator(_one_line)]
Price = Annotated[Number, Field(ge=-limits.MAX_PRICE, le=limits.MAX_PRICE)]
Power = Annotated[Number, Field(ge=-limits.MAX_MW, le=limits.MAX_MW)]
Size = Annotated[Number, Field(ge=0, le=limits.MAX_MW)]
Efficiency = Annotated[Number, Field(ge=limits.MIN_EFFICIENCY, le=1)]
Fraction = Annotated[Number, Field(ge=0, le=limits.MAX_FRACTION)]
_NUMBER_OR_LIST = Discriminator(lambda value: "<list>" if isinstance(value, list | tuple) else "<number>")
Bid = Annotated[
    Annotated[Price, Tag("<number>")] | Annotated[tuple[Price, ...], Tag("<list>")], _NUMBER_OR_LIST
]
Share = Annotated[
    Annotated[Power, Tag("<number>")] | Annotated[tuple[Power, ...], Tag("<list>")], _NUMBER_OR_LIST
]
Sizes = Annotated[
    Annotated[Size, Tag("<number>")] | Annotated[tuple[Size, ...], Tag("<list>")], _NUMBER_OR_LIST
]


class Value(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    @model_validator(mode="before")
    @classmethod
    def _from_notebook(cls, given: Any) -> Any:
        """Every field takes NumPy's and pandas' form of its type."""
        given = plain(given, cls)
        if not isinstance(given, Mapping):
            return given
        fields, known = dict(given), cls.model_fields
        for name, value in given.items():
            if field := known.get(name):
                try:
                    value = plain(value, field.annotation)
                except ValueError as error:
                    raise FieldProblem(name, str(error)) from None
                fields[name] = field.default if _means_none(name, field.default, value) else value
        return fields

    @classmethod
    def from_dict(cls, fields: Any) -> Self:
        """Validate plain data, or raise InputError naming each bad field."""
        try:
            return cls.model_validate(fields)
        except ValidationError as error:
            raise InputError(describe(error, cls, fields)) from None

    def to_dict(self) -> dict[str, Any]:
        """Every field as plain data, which `from_dict` reads back and JSON can hold."""
        return self.model_dump(mode="json")

    def replace(self, **changes: Any) -> Self:
        """A validated copy with some fields changed."""
        return self.from_dict({**dict(self), **changes})
