"""Buses and the lines between them. docs/case-file.md describes each field."""

from __future__ import annotations

import difflib
import math
from collections.abc import Mapping
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from .. import limits, summaries
from ..errors import brief, exact, listed
from ..summaries import Printed, Summary
from .case_errors import FieldProblem
from .values import Name, Number, Power, Share, Size, Value

_ROUNDING = 1e-12


class Bus(Value):
    name: Name
    demand_share: Share = 0.0
    x: Power | None = None
    y: Power | None = None


class Line(Value):
    name: Name
    from_bus: Name
    to_bus: Name
    reactance: Number | None  # None: a controllable link
    limit_mw: Power | None = None
    shift_degrees: Annotated[Number, Field(ge=-360, le=360)] = 0.0
    reverse_limit_mw: Power | None = None  # from `to_bus` to `from_bus`; None: the same as `limit_mw`

    @property
    def flow_range(self) -> tuple[float, float]:
        """The least and the most MW from `from_bus` to `to_bus`."""
        most = math.inf if self.limit_mw is None else self.limit_mw
        return 0.0 - (most if self.reverse_limit_mw is None else self.reverse_limit_mw), most

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.from_bus == self.to_bus:
            raise FieldProblem("to_bus", f"the line goes from bus {brief(self.to_bus)} to itself")
        least, most = self.flow_range
        if least > most and self.reverse_limit_mw is None:
            raise FieldProblem("limit_mw", f"must be at least 0, not {exact(most)}")
        if least > most:
            raise FieldProblem(
                "reverse_limit_mw", f"forces a flow of {exact(least)} MW, above limit_mw ({exact(most)})"
            )
        if self.reactance is None:
            if self.shift_degrees:
                raise FieldProblem(
                    "shift_degrees", "a controllable link has no phase shift; give a reactance"
                )
        elif not self.reactance:
            raise FieldProblem(
                "reactance", "must not be zero; merge the two buses, or write null for a controllable link"
            )
        elif not limits.MIN_REACTANCE <= abs(self.reactance) <= limits.MAX_REACTANCE:
            raise FieldProblem(
                "reactance",
                f"its size must be between {limits.MIN_REACTANCE:g} and {limits.MAX_REACTANCE:g}, "
                f"not {exact(self.reactance)}",
            )
        return self


class Network(Printed, Value):
    base_mva: Annotated[Size, Field(gt=0)] = 100.0
    buses: Annotated[tuple[Bus, ...], Field(min_length=1, max_length=limits.MAX_BUSES)]
    lines: Annotated[tuple[Line, ...], Field(max_length=limits.MAX_LINES)] = ()

    def bus_numbers(self) -> dict[str, int]:
        """Each bus's place in `buses`, by name."""
        return {bus.name: number for number, bus in enumerate(self.buses)}

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for table in ("buses", "lines"):
            seen = set()
            for index, part in enumerate(getattr(self, table)):
                if part.name in seen:
                    raise FieldProblem(f"{table}[{index}].name", f"two {table} are named {part.name!r}")
                seen.add(part.name)
        buses = self.bus_numbers()
        for index, line in enumerate(self.lines):
            for end in ("from_bus", "to_bus"):
                check_bus(getattr(line, end), buses, f"lines[{index}].{end}")
        self._check_shares()
        return self

    def _check_shares(self) -> None:
        shares = [np.asarray(bus.demand_share) for bus in self.buses]
        if len({share.shape for share in shares if share.ndim}) > 1:
            return  # the case knows which length is wrong
        total, size = np.atleast_1d(sum(shares)), sum(map(np.abs, shares))
        if (bad := np.flatnonzero(total <= _ROUNDING * size)).size:
            when = f" in interval {bad[0] + 1}" if len(total) > 1 else ""
            raise FieldProblem(
                "buses",
                f"the values of demand_share must sum to more than zero, but sum to "
                f"{exact(min(total[bad[0]], 0))}{when}",
            )

    def _summary(self) -> Summary:
        lines = summaries.counted(len(self.lines), "line")
        return Summary(f"Network of {listed([bus.name for bus in self.buses])}: {lines}")


def check_bus(name: str | None, buses: Mapping[str, int] | None, field: str = "bus") -> None:
    """`buses` is None in a case with no network."""
    if buses is None:
        if name is not None:
            raise FieldProblem(field, f"names the bus {brief(name)}, but the case has no network")
    elif name is None:
        raise FieldProblem(field, "is required with a network: every unit stands at a bus")
    elif name not in buses:
        folded = {known.strip().casefold(): known for known in buses}
        (nearest,) = difflib.get_close_matches(name.strip().casefold(), folded, n=1, cutoff=0)
        raise FieldProblem(field, f"no bus is named {name!r}; the nearest name is {folded[nearest]!r}")
