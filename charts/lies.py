"""A unit's gain against the shift of its bid, with the best lie ringed."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd

from . import specs
from .chart import Chart
from .many_days import PER_DAY
from .schemes import scheme_styles

if TYPE_CHECKING:
    from engine.studies.lies import Lies


def gain_against_shift(found: Lies, role: str, marked: float, height: int) -> Chart:
    """One role's curves, on axes that hold the other's too. A rule stands at the shift `marked`."""
    gains, styles = found.gains, scheme_styles(found.gains["scheme"])
    own = gains[gains["role"] == role]
    drawn = pd.DataFrame(
        {"x": own["shift"], "kind": "line"} | dict.fromkeys(("value", "low", "high"), own["mean"])
    )
    drawn["series"] = [specs.disarmed(styles[scheme].name) for scheme in own["scheme"]]
    drawn["best"] = own.index.isin(found.best().index) & (own["shift"] != 0)
    ends = gains["mean"].agg(["min", "max"]).to_numpy()
    rules = drawn.iloc[[0, 0]].assign(x=marked, kind="marked", value=ends, best=False)
    x_title, y_title = "False bid less true bid ($/MWh)", f"Gain ({PER_DAY})"
    flat = specs.domain_if_flat(ends)
    spec = specs.curves(tuple(styles.values()), x_title, y_title, "linear", (), True, True, True, flat)
    # Every row gets a ring, seen or not, so the rule's two rows stretch the axis to the shared ends.
    seen = {"opacity": {"condition": {"test": "datum.best", "value": 1}, "value": 0}}
    place = {channel: spec["layer"][-1]["encoding"][channel] for channel in ("x", "y", "color")}
    *under, dots = spec["layer"]
    rings = specs.layer("point", place | seen, size=260, strokeWidth=2.5)
    rows = pd.concat([drawn, rules], ignore_index=True)
    return Chart(f"Gain as a {role}", spec | {"layer": [*under, rings, dots]}, rows, height, lambda: own)
