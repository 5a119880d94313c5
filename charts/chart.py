"""What a chart is."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from .specs import Spec

Columns = dict[str, np.ndarray]


@dataclass(frozen=True)
class Chart:
    """Charts share their specs, so never change one in place."""

    title: str  # it also names the file of its data
    spec: Spec  # Vega-Lite that reads the rows as `specs.DATA`
    rows: Columns | pd.DataFrame
    height: int | None  # pixels, with legend and axis; None if the spec sets it
    table: Callable[[], pd.DataFrame]  # its data as a reader wants it, made only when asked for
    clickable: bool = False  # the spec reports a clicked interval, as `specs.CLICK`
    note: str = ""  # under the title, where no page says what is drawn
    alone: Spec | None = None  # the spec with its legend, if a page shows that elsewhere
