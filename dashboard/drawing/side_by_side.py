"""Columns that stack when they would be too narrow to read."""

from __future__ import annotations

from typing import Any

import streamlit as st


def side_by_side(name: str, weights: tuple[int, int], least_pixels: tuple[int, int]) -> tuple[Any, Any]:
    """`name` is one word, used once on a page. The `weights` share out the width that is left over."""
    # Streamlit stacks columns by the width of the screen, of which the sidebar may take a third.
    rules = (
        f".st-key-{name} .stColumn:nth-child({position}) {{ flex: {weight} 1 {pixels}px }}"
        for position, (weight, pixels) in enumerate(zip(weights, least_pixels, strict=True), 1)
    )
    st.html(f"<style>{' '.join(rules)}</style>")
    left, right = st.container(key=name).columns(weights, gap="medium")
    return left, right


def wrap_columns(least_pixels: int = 300) -> None:
    """On this page a column goes to the next row sooner than shrink further, and a row holds up to three."""
    rule = f"[data-testid=stMain] [data-testid=stColumn] {{ min-width: max({least_pixels}px, 30%) }}"
    st.html(f"<style>@media (min-width: 641px) {{ {rule} }}</style>")
