"""Every change under Your data passes through here, so that it can be undone and overwrites no other."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from typing import Any

import streamlit as st
from cachetools import LRUCache

from dashboard.state import link
from dashboard.state.market import Market, adopt, own_case
from dashboard.words import text
from engine import Case, InputError
from engine.case.assemble import TABLES, rows_of

from .drafts import Draft, settled
from .typed_demand import Typed
from .wording import TITLES, in_column_words

_MOST_STEPS = 20
_OWN_CASE_KEYS = ("own_case", "own_clock", "large_case")


@dataclass(frozen=True)
class _Step:
    """How things stood on the other side of a change."""

    what: str
    market: Market
    values: dict[str, str]
    session: dict[str, Any]
    edited_into: Case | None  # None for a case from a file, in which pending edits would make no sense


def demand_of(case: Case) -> Hashable:
    return case.demand.mw, case.demand.forecasts_mw


class Boxes:
    """Demand as it was typed, by `demand_of` its case, so that Undo brings the very text back."""

    def __init__(self) -> None:
        self.taken = LRUCache[Hashable, Typed](2 * _MOST_STEPS)
        self.refused = LRUCache[Hashable, Typed](2 * _MOST_STEPS)

    def discard(self, case: Case) -> None:
        self.refused.pop(demand_of(case), None)


@dataclass
class Desk:
    market: Market  # the latest: a callback may run before the page has drawn the change before it
    drafts: dict[str, Draft] = field(default_factory=dict)
    set_aside: dict[Case, dict[str, Draft]] = field(default_factory=dict)  # until their case is open again
    undo: deque[_Step] = field(default_factory=lambda: deque(maxlen=_MOST_STEPS))
    redo: deque[_Step] = field(default_factory=deque)
    boxes: Boxes = field(default_factory=Boxes)
    displaced: bool = False  # the last change took the place of another own case

    def pending(self) -> list[str]:
        return [kind for kind, draft in self.drafts.items() if draft.pending]

    def accept(self, what: str, case: Case, first_minute: float | None = None) -> None:
        """An edit of the open case."""
        self._adopt(what, replace(self.market, base=case, case=case), case, first_minute)
        self._follow()

    def load(self, what: str, case: Case, day: int = 0, one_shot: bool = False) -> None:
        self._set_drafts_aside()
        self._adopt(what, replace(self.market, base=case, case=case, day=day, one_shot=one_shot), None, 0)
        self._follow()

    def settle(self) -> bool:
        """Put the pending edits that can go there into the case. True if that changed it."""
        pending, case = self.pending(), settled(self.market.case, self.drafts)
        if changed := case != self.market.case:
            taken = [TITLES[kind].lower() for kind in pending if not self.drafts[kind].pending]
            self.accept(f"the edit of the {' and '.join(taken)}", case)
        return changed

    def turn_to(self, market: Market) -> None:
        if market.base != self.market.base:
            self._set_drafts_aside()
            self.drafts, self.displaced = self.set_aside.pop(market.base, {}), False
        self.market = market
        self._follow()

    def go(self, source: deque[_Step], target: deque[_Step]) -> None:
        if not source:  # the second of two quick clicks
            return
        step, state = source.pop(), link.current()
        is_edit = step.edited_into == self.market.base
        target.append(self._step(step.what, step.market.base if is_edit else None))
        st.session_state.update(step.session)
        for key in set(_OWN_CASE_KEYS) - step.session.keys():
            st.session_state.pop(key, None)
        state.forget(lambda key: key not in link.PAGE_KEYS)
        for key, value in step.values.items():
            state.set(key, value)
        if is_edit:
            self.market = step.market
        self.displaced = False
        self.turn_to(step.market)

    def _adopt(self, what: str, market: Market, edited_into: Case | None, first_minute: float | None) -> None:
        if first_minute is not None:
            market = replace(market, clock=replace(market.clock, first_minute=first_minute))
        self.undo.append(self._step(what, edited_into))
        self.redo.clear()
        self.displaced = own_case() not in (None, market.base, edited_into and self.market.base)
        self.market = market
        adopt(market.case, market)

    def _step(self, what: str, edited_into: Case | None) -> _Step:
        values = {key: value for key, value in link.current().values.items() if key not in link.PAGE_KEYS}
        session = {key: st.session_state[key] for key in _OWN_CASE_KEYS if key in st.session_state}
        return _Step(what, self.market, values, session, edited_into)

    def _set_drafts_aside(self) -> None:
        if self.pending():
            self.set_aside[self.market.base] = self.drafts
        self.drafts = {}

    def _follow(self) -> None:
        case = self.market.case
        kinds = TABLES if case.network else TABLES[:2]
        self.drafts = {kind: self.drafts.get(kind) or Draft(kind, rows_of(case, kind)) for kind in kinds}
        for draft in self.drafts.values():
            draft.follow(case)


def current() -> Desk:
    return st.session_state["desk"]


def open_on(market: Market) -> None:
    desk = st.session_state.setdefault("desk", Desk(market))
    desk.turn_to(market)
    if desk.settle():  # a change elsewhere has mended a pending edit
        st.rerun()


def change(what: str, changed: Callable[[], Case], first_minute: float | None = None) -> None:
    """Make a change and draw the page again, or say why the case cannot take it."""
    try:
        case = changed()
    except InputError as error:
        st.error(f"The case is unchanged. {text.plain(in_column_words(str(error)))}")
    else:
        desk = current()
        if case != desk.market.case or first_minute not in (None, desk.market.clock.first_minute):
            desk.accept(what, case, first_minute)
        st.rerun()


def draw_undo() -> None:
    desk = current()
    for label, source, target in (("Undo", desk.undo, desk.redo), ("Redo", desk.redo, desk.undo)):
        if source or label == "Undo":
            st.button(
                label,
                key=f"{label} change",
                help=f"{label} {text.plain(source[-1].what)}" if source else None,
                icon=f":material/{label.lower()}:",
                type="tertiary",
                disabled=not source,
                on_click=desk.go,
                args=(source, target),
            )


def draw_warnings(shown: tuple[str, ...]) -> None:
    """`shown` are the tables on the screen, which speak for themselves."""
    desk, lines = current(), []
    if desk.displaced:
        lines.append("This has replaced *Your own case*. Until you reload, Undo brings the earlier one back.")
    if waiting := [TITLES[kind].lower() for kind in desk.pending() if kind not in shown]:
        lines.append(
            f"Your last edits of the {' and '.join(waiting)} are not in the case, so a saved file, the "
            "link and a reload leave them out. Mend or discard them in their table."
        )
    if "demand" not in shown and demand_of(desk.market.case) in desk.boxes.refused:
        lines.append("The demand that you typed is not in the case. Mend it under Type an example.")
    place = st.empty()  # always there, so that the tables below keep their place and the focus
    if lines:
        place.warning("\n\n".join(lines))
