"""A line's limit in each direction, from all that a file says of its flow."""

from __future__ import annotations

import math

from .. import limits
from ..errors import InputError

UNLIMITED_MW = 1e6  # stands for no limit where a number is needed

Range = tuple[float, float]  # the least and the most flow from from_bus to to_bus


def angle_range(least: float, most: float, shift: float, mw_per_radian: float) -> Range:
    """The flows that limits on the angle across a line allow. As in MATPOWER, 0 and 0 or ±360° is none."""
    if not least and not most:
        return -math.inf, math.inf
    angles = (-math.inf if least <= -360 else least, math.inf if most >= 360 else most)
    low, high = (mw_per_radian * math.radians(angle - shift) for angle in angles)
    return (low, high) if mw_per_radian > 0 else (high, low)


def limit_fields(*ranges: Range) -> dict[str, float | None]:
    """`limit_mw` and `reverse_limit_mw` of a line whose flow must lie in every range."""
    least, most = max(low for low, _ in ranges), min(high for _, high in ranges)
    if least > most:
        raise InputError(f"its limits allow no flow: at least {least:g} MW, but at most {most:g} MW")
    forward, back = (None if mw > limits.MAX_MW else mw + 0.0 for mw in (most, -least))
    if back is None and forward is not None:
        back = max(UNLIMITED_MW, abs(forward))  # None would mean the same as forward
    return {"limit_mw": forward, "reverse_limit_mw": None if back == forward else back}
