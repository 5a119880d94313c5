"""The reserve requirements, up and down."""

from __future__ import annotations

import re
from typing import Any

import streamlit as st

from engine import Case, InputError
from engine.case.reserves import Reserve, Reserves
from engine.files.fleet.bid_text import Bid, bid_text, parse_bid

from . import desk

_FIELDS = {
    "mw": (
        "Reserve {} (MW)",
        "One number, or one for each interval of the demand, as `[20; 25; 30]`. Blank: none.",
    ),
    "minutes": ("Within (minutes)", "How soon a unit must be able to move. Blank: one interval."),
    "sustain_minutes": ("Kept up for (minutes)", "A battery needs the energy for this. Blank: one interval."),
    "shortfall_price": ("Shortfall price ($/MW an hour)", "What each MW that is not held costs."),
}
_PATH = re.compile(r"^reserves\.(up|down)\.(\w+)(?:\[(\d+)\])?: ", re.M)


def draw(case: Case) -> None:
    if case.products:
        st.subheader("Reserves", anchor=False)
    with st.container() if case.products else st.expander("Add reserves"):
        st.caption(
            "Room to move that the operator buys beside energy. Within one interval, it is a ramping "
            "product. A blank requirement means none."
        )
        with st.form("reserves", border=False):
            typed = {name: _row(name, case.products.get(name)) for name in Reserves.model_fields}
            applied = st.form_submit_button("Apply the reserves")
        if applied:
            desk.change("the change of the reserves", lambda: with_typed(case, typed))


def with_typed(case: Case, typed: dict[str, dict[str, Any]]) -> Case:
    """By product, its fields as the form holds them. An error names the form's field."""
    try:
        products = {
            name: {field: value for field, value in cells.items() if value is not None}
            | {"mw": _requirement(name, cells["mw"])}
            for name, cells in typed.items()
            if cells["mw"].strip()
        }
        return case.replace(reserves=products or None)
    except InputError as error:
        raise InputError(_PATH.sub(_place, str(error))) from error


def _row(product: str, terms: Reserve | None) -> dict[str, Any]:
    cells: dict[str, Any] = {}
    with st.container(horizontal=True, vertical_alignment="bottom"):
        for field, (label, about) in _FIELDS.items():
            # A key of its own for each state of the case, so that the boxes follow Undo and the sliders.
            options: dict[str, Any] = {"key": f"reserve {product} {field} {hash(terms)}", "help": about}
            if field == "mw":
                cells[field] = st.text_input(
                    label.format(product), bid_text(terms.mw) if terms else "", **options
                )
            else:
                # Streamlit lets a box be emptied only if its `value` is None.
                st.session_state.setdefault(options["key"], getattr(terms or Reserve(mw=0), field))
                blank = str(Reserve.model_fields[field].default or "one interval")
                cells[field] = st.number_input(
                    label, value=None, step=1.0, format="%g", placeholder=blank, **options
                )
    return cells


def _requirement(product: str, typed: str) -> Bid:
    typed = typed.strip()
    try:
        return parse_bid(f"[{typed}]" if re.search(r";|, ", typed) and typed[0] != "[" else typed, None)
    except ValueError as error:
        raise InputError(f"reserves.{product}.mw: {error}") from error


def _place(path: re.Match[str]) -> str:
    product, field, entry = path.groups()
    where = f"Reserve {product}, " * (field != "mw") + _FIELDS[field][0].format(product)
    return f"{where}{f', value {int(entry) + 1}' if entry else ''}: "
