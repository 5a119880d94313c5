"""Columns that give way on a narrow screen."""

from __future__ import annotations

import streamlit as st


def wrap_columns(least_pixels: int = 300) -> None:
    """On this page a column goes to the next row sooner than shrink further, and a row holds up to three.

    Streamlit stacks columns only on a phone, which leaves slivers on a tablet beside the sidebar.
    """
    rule = f"[data-testid=stMain] [data-testid=stColumn] {{ min-width: max({least_pixels}px, 30%) }}"
    st.html(f"<style>@media (min-width: 641px) {{ {rule} }}</style>")
