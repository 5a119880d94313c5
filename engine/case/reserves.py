"""Room to move that the market holds beside energy. docs/case-file.md describes each field."""

from __future__ import annotations

from typing import Annotated

from pydantic import Field

from .. import limits
from .values import Number, Sizes, Value

Minutes = Annotated[Number, Field(gt=0, le=limits.MAX_MINUTES)]


class Reserve(Value):
    mw: Sizes
    minutes: Minutes | None = None  # within which it must be able to move; None: one interval
    sustain_minutes: Minutes | None = None  # for which a battery must be able to keep it up
    shortfall_price: Annotated[Number, Field(ge=0, le=limits.MAX_PRICE)] = 250.0


class Reserves(Value):
    up: Reserve | None = None
    down: Reserve | None = None
