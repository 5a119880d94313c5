"""The projector setting: large type and lines, and no sidebar. The link keeps it on every page."""

from __future__ import annotations

import streamlit as st

from dashboard.drawing import large
from dashboard.state import controls, link

STYLE = f"""
html {{ font-size: 20px !important }}
[data-testid=stHeader], [data-testid=stSidebar] {{ display: none }}
[data-testid=stMainBlockContainer] {{ padding: 0.3rem 1.5rem 2rem }}
[data-testid=stMainBlockContainer] > [data-testid=stVerticalBlock] {{ gap: 0.5rem }}
[data-testid=stBottomBlockContainer] {{ padding: 0.2rem 1.5rem 0 }}
[data-testid=stMain] h1 {{ font-size: 1.6rem; padding-block: 0.2rem 0.7rem }}
[data-testid=stMain] :is(h2, h3) {{ padding-block: 0.3rem 0.9rem }}
[data-testid=stCaptionContainer] {{ opacity: 0.9 }}
.st-key-navigation {{ column-gap: 0.1rem }}
.st-key-navigation :is(a, button) {{ padding-inline: 0.35rem }}
.st-key-navigation p {{ font-size: 0.85rem }}
{large.CHART_STYLE}
"""


def read_setting() -> bool:
    on = link.PROJECTOR in link.current().values and controls.flag(link.PROJECTOR, False)
    large.set_on(on)
    return on


def draw_switch() -> None:
    """The way in, or the way out."""
    on = large.is_on()
    label, icon = ("Leave projector", "close") if on else ("Show on a projector", "cast")
    if st.button(label, icon=f":material/{icon}:", key=f"projector {on}"):
        link.current().set(link.PROJECTOR, None if on else "1")
        st.rerun()  # the whole page, since the sidebar comes or goes
