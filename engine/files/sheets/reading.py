"""The options of one reading of a file, the notes it gathers, and the questions it may ask."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from ...errors import InputError
from .units import checked_unit

FLAGS = {
    "column": "--column",
    "sheet": "--sheet",
    "encoding": "--encoding",
    "separator": "--separator",
    "decimal": "--decimal",
    "date_order": "--date-order",
    "unit": "--demand-unit",
    "interval_minutes": "--interval-minutes",
    "stamps": "--stamps",
    "gaps": "--gaps",
}
CHOICES = {
    "separator": ("comma", "semicolon", "tab", "pipe", "space", "none"),
    "decimal": ("point", "comma"),
    "date_order": ("dmy", "mdy", "ymd"),
    "unit": ("W", "kW", "MW", "GW", "Wh", "kWh", "MWh", "GWh"),
    "stamps": ("start", "end"),
    "gaps": ("refuse", "interpolate"),
}
MOST_LISTED = 25
_ONLY_FOR_FLAGS = re.compile(
    r"; --[\w-]+ (changes that|picks another)|, as in --availability NAME=FILE"
    r"|\sTo say what a column holds, .*"
)
_FLAG = re.compile(rf"(?<= )--(?:[a-z-]+-)?({'|'.join(FLAGS).replace('_', '-')}|time-zone)\b")


class ChoiceNeeded(InputError):
    """The file has several readings. Read it again with the keyword `option` set to one of `candidates`."""

    def __init__(self, message: str, option: str, candidates: Iterable[str]) -> None:
        super().__init__(message)
        self.option = option
        self.candidates = tuple(candidates)

    @property
    def problem(self) -> str:
        """The doubt, without the remedy."""
        return str(self).rpartition(". Set ")[0] or str(self)

    def __reduce__(self) -> tuple[type, tuple[str, str, tuple[str, ...]]]:
        return type(self), (str(self), self.option, self.candidates)


@dataclass
class Reading:
    """None leaves an option to the reader."""

    column: str | None = None
    sheet: str | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    unit: str | None = None
    interval_minutes: float | None = None
    stamps: str | None = None
    gaps: str | None = None
    has_flags: bool = True
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    usual_minutes: float = 60  # of an interval, where the file gives no times

    def __post_init__(self) -> None:
        for option, choices in CHOICES.items():
            if (given := getattr(self, option)) is not None:
                known = {choice.lower(): choice for choice in choices}
                if option == "unit" and (unit := checked_unit(given)):
                    known[given.lower()] = unit
                if given.lower() not in known:
                    raise self.question(f"{quoted(given)} is not known", option, choices)
                setattr(self, option, known[given.lower()])

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def warn(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.append(text)

    def flag(self, option: str) -> str:
        return FLAGS[option] if self.has_flags else f"the {option.replace('_', ' ')} option"

    def question(self, problem: str, option: str, candidates: Iterable[str]) -> ChoiceNeeded:
        candidates = tuple(candidates)
        remedy = f"Set {self.flag(option)} to {'one of ' if len(candidates) > 1 else ''}{listed(candidates)}."
        return ChoiceNeeded(f"{problem}. {remedy}", option, candidates)


def for_page(text: str) -> str:
    """A reader's error, warning or note, for someone who has controls and no flags."""
    text = _ONLY_FOR_FLAGS.sub("", text)
    return _FLAG.sub(lambda flag: f"the {flag[1].replace('-', ' ')} option", text)


def quoted(text: str, longest: int = 80) -> str:
    """A cell as messages show it: on one line, and cut when long."""
    return repr(str(text) if len(text) <= longest else text[: longest - 3] + "...")


def listed(names: Iterable[str], most: int = MOST_LISTED) -> str:
    names = list(names)
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(map(quoted, names[:most])) + more


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 'es' if noun.endswith('s') else 's'}"
