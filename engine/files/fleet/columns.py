"""Which column of a table holds what: by the user's word, then a tool's, then the usual spellings."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from ...errors import InputError
from ..sheets.reading import listed, quoted
from ..sheets.vocabulary import words
from .dialects import NO_DIALECT, Dialect, Meaning, columns_named, dialect_of
from .headers import ROLES, is_share, match_headers
from .rows import MODELS

IGNORE = "ignore"
MOST_COLUMNS = 500
REMEDY = (
    f"To say what a column holds, use --map HEADER=FIELD, or --map HEADER={IGNORE} to leave it out "
    "(in Python, column_map)."
)


class ColumnsUnclear(InputError):
    """A table was refused. `columns` says how each header was taken, with None for those in doubt."""

    def __init__(self, problem: str, columns: Mapping[str, str | None]) -> None:
        super().__init__(f"{problem}\n{REMEDY}")
        self.problem, self.columns = problem, dict(columns)

    def __reduce__(self) -> tuple[type, tuple[str, dict[str, str | None]]]:
        return type(self), (self.problem, self.columns)


@dataclass
class Layout:
    headers: list[str] = field(default_factory=list)
    dialect: Dialect = NO_DIALECT
    matches: dict[str, list[int]] = field(default_factory=dict)  # by role
    ranked: set[str] = field(default_factory=set)  # roles whose columns stand in for each other, not rivals
    meanings: dict[int, Meaning] = field(default_factory=dict)
    understood: set[int] = field(default_factory=set)  # used, outranked or known to play no part
    doubted: set[int] = field(default_factory=set)

    @property
    def labels(self) -> list[str]:
        """The headers, made distinct so that each can be mapped."""
        return [
            header if header and header not in self.headers[:c] else f"{header} #{c + 1}".strip()
            for c, header in enumerate(self.headers[:MOST_COLUMNS])
        ]

    def by_label(self) -> dict[str, str | None]:
        roles = {column: role for role, columns in self.matches.items() for column in columns}
        return {
            label: None if c in self.doubted else roles.get(c, IGNORE) for c, label in enumerate(self.labels)
        }


def map_fields(kind: str) -> list[str]:
    return [*(role.name for role in ROLES[kind]), IGNORE]


def mapped_meaning(target: str) -> Meaning:
    """The right side of HEADER=FIELD, which may name a unit, as in `min_mw (pu)`."""
    role, _, unit = str(target).partition("(")
    return Meaning(role.strip().lower(), unit.strip(" )"))


def column_of(header: str, labels: Sequence[str]) -> int | None:
    """By its exact text, or else whatever its letter case, spacing and unit."""
    for spelled in (str, words, lambda text: words(re.split(r"[(\[]", text)[0])):
        if len(found := [c for c, label in enumerate(labels) if spelled(label) == spelled(header)]) == 1:
            return found[0]
    return None


def check_map(column_map: Mapping[str, str], labels: Mapping[str, Sequence[str]]) -> None:
    """Each entry must suit one of the tables, whose labels are given by kind."""
    for header, target in column_map.items():
        kinds = [kind for kind in labels if column_of(header, labels[kind]) is not None]
        if not kinds:
            names = dict.fromkeys(label for some in labels.values() for label in some)
            raise InputError(f"no column is headed {quoted(header)}; there are {listed(names)}")
        fields = dict.fromkeys(name for kind in kinds for name in map_fields(kind))
        if mapped_meaning(target).role not in fields:
            raise InputError(
                f"{quoted(header)} cannot be {quoted(str(target))}; choose from {listed(fields, 50)}"
            )


def lay_out(headers: Sequence[str], kind: str, column_map: Mapping[str, str]) -> Layout:
    known = headers[:MOST_COLUMNS]
    layout = Layout(list(headers), dialect_of(known, kind))
    meanings, matches = layout.meanings, layout.matches
    for pattern, meaning in layout.dialect.columns.items():
        for column in columns_named(pattern, known):
            has_own_unit = re.search(r"(?i)[(\[].*([kmg]w|%)", headers[column])
            meanings[column] = replace(meaning, unit="") if has_own_unit else meaning
    of_the_tool = dict(meanings)
    for header, target in column_map.items():
        meaning, mapped = mapped_meaning(target), column_of(header, layout.labels)
        if mapped is not None and meaning.role in map_fields(kind):
            usual = of_the_tool.pop(mapped, meaning)
            if usual.role == meaning.role:
                meaning = replace(usual, unit=meaning.unit or usual.unit, only_where=None)
            meanings[mapped] = meaning
            matches.setdefault(meaning.role, []).append(mapped)
    matches.pop(IGNORE, None)
    layout.understood = {*meanings, *columns_named(layout.dialect.idle, known)}
    rest = ["" if column in layout.understood else header for column, header in enumerate(known)]
    usual_matches = match_headers(rest, kind)
    # A column named for a field was added for this program, so it outranks the tool's.
    added = set(MODELS[kind].model_fields).intersection(rest)
    layout.ranked = {meaning.role for meaning in of_the_tool.values()} - set(matches) - added
    for column, meaning in of_the_tool.items():
        if meaning.role in layout.ranked:
            matches.setdefault(meaning.role, []).append(column)
    for role, columns in usual_matches.items():
        if role not in matches:
            matches[role] = columns
        layout.understood.update(columns)
    # A second name for a role that is filled, such as Nameplate beside Pmax, adds nothing.
    layout.understood.update(
        c
        for c, header in enumerate(rest)
        if not is_share(header) and match_headers([header], kind).keys() & matches
    )
    return layout
