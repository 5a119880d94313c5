"""On a phone the sidebar covers the page, so the three main sliders stand in a bar under it."""

from __future__ import annotations

from functools import partial

import streamlit as st

from dashboard.state import controls, link, ranges
from dashboard.state.market import Market

from .browser import rerun_on_crossing
from .sidebar import MAIN_SLIDERS, error_slider

# The server never learns a screen's width, so only a style can tell which set of sliders to show.
# The hidden set does not follow each move, so the page is run again when the two change places.
_WIDE, _WATCHER = "(min-width: 768px) and (min-height: 500px)", "screen_watcher"
_ONE_SET = f"""<style>
@media {_WIDE} {{ [data-testid=stBottom] {{ display: none }} }}
@media not all and {_WIDE} {{ .st-key-{MAIN_SLIDERS} {{ display: none }} }}
[data-testid=stBottomBlockContainer] {{ padding-block: 0.4rem 0 }}
.st-key-{_WATCHER} {{ display: none }}
</style>"""


def draw_phone_sliders(market: Market, always: bool = False) -> None:
    """A projector has no sidebar, and so `always` has the bar."""
    base, slider = market.base, partial(controls.slider, second=True)
    if not always:
        st.html(_ONE_SET)
    with st.bottom, st.container(horizontal=True, wrap=False):
        slider("window", "Window", ranges.of_window(base))
        for position, unit in enumerate(base.storage):
            if unit.name == market.battery:
                size = ranges.of_battery(unit, base)["max_soc"]
                slider(link.battery_key("max_soc", position), "Battery (MWh)", size, format="%g")
        label = "Extra error" if market.case.demand.day_ahead_mw else "Forecast error"
        error_slider(label, base, market.given_forecasts, "%.1f%%", second=True)
        if not always:
            rerun_on_crossing(_WIDE, _WATCHER)
