"""What the charts call in the engine. Their other modules import it only for its types.

In the wheel this package is `tlmp_lab.charts` to a program, and `charts` to the dashboard. Each must get the
engine that stands beside it, or a second copy would load, with schemes and classes of its own.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from engine import pricing
    from engine.case import timing
    from engine.files.demand import dating
    from engine.studies import merit_order
else:
    _ENGINE = __package__.removesuffix("charts") + "engine"
    pricing = import_module(f"{_ENGINE}.pricing")
    timing = import_module(f"{_ENGINE}.case.timing")
    dating = import_module(f"{_ENGINE}.files.demand.dating")
    merit_order = import_module(f"{_ENGINE}.studies.merit_order")

__all__ = ["dating", "merit_order", "pricing", "timing"]
