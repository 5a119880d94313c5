"""The Share control."""

from __future__ import annotations

import html
from urllib.parse import urlencode, urljoin

import streamlit as st

from dashboard.drawing import large
from dashboard.state import link
from dashboard.state.market import Market
from engine import Case, case_json
from engine.case.packing import pack

from . import projector
from .browser import copy_button


def draw_share(market: Market, page_path: str) -> None:
    if st.button("Share", icon=":material/share:", key="share"):
        state = link.current()
        values = state.shown | state.values
        values.pop("visit", None)  # whoever opens the link is another player
        _dialog(market, page_path, values)


# Only a whole rerun takes the closed dialog away. Left there, a quick slider move would open it again.
@st.dialog("Share this view", width="medium", on_dismiss=st.rerun)
def _dialog(market: Market, page_path: str, values: dict[str, str]) -> None:
    if not large.is_on():
        projector.draw_switch()
    packed = pack(market.base)
    if packed is None:
        st.warning("This case is too large for a link. Send its file, which is loaded under Your data.")
        case_download(market.case, "share_case", market.day, market.one_shot)
        return
    address = f"{page_address(page_path)}?{urlencode(link.spelled_out(values | {'case': packed}))}"
    st.markdown("**Link.** It spells out the case and every value. Nothing is stored on the server.")
    st.code(address, language=None)
    copy_button("Copy the link", address)
    st.markdown("**Embed** in a course page:")
    source = html.escape(address.replace("?", "?embed=true&", 1))
    frame = f'<iframe src="{source}" title="TLMP Lab" width="100%" height="800"></iframe>'
    st.code(frame, language=None)
    copy_button("Copy the iframe", frame)


def page_address(page_path: str) -> str:
    """In an iframe on the same origin, Streamlit reports the path of the page around it."""
    reported, base = st.context.url or "", st.get_option("server.baseUrlPath").strip("/")
    if not base and not st.context.is_embedded:
        return reported  # it may hold a proxy's prefix, which the server knows nothing of
    return urljoin(reported, "/" + f"{base}/{page_path}".strip("/"))


def case_download(case: Case, key: str, day: int = 0, one_shot: bool = False) -> None:
    st.download_button(
        "Save the case (case.json)",
        lambda: case_json(case, day=day, one_shot=one_shot),
        "case.json",
        "application/json",
        key=key,
        on_click="ignore",
        icon=":material/save:",
    )
