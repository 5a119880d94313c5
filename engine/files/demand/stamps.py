"""Dates and times in their usual spellings."""

from __future__ import annotations

import datetime as dt
import re
import unicodedata
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple

from ...errors import InputError
from ..sheets.reading import Reading, quoted

HOUR = 3600
DAY = 24 * HOUR
EPOCH = dt.datetime(1970, 1, 1)
YEARS = range(1900, 2200)

_MONTH_NAMES = (
    "jan ene gen",
    "feb fev",
    "mar mrz maer mrt",
    "apr avr abr",
    "may mai mag mei maj",
    "jun juin giu",
    "jul juil lug",
    "aug aou ago",
    "sep set",
    "oct okt ott out",
    "nov",
    "dec dez dic",
)
_MONTHS = {name: month for month, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}
_MONTH = rf"(?:{'|'.join(_MONTHS)})[a-z]{{0,7}}"
_ZONES = {"z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "bst": 1, "cet": 1, "cest": 2, "mez": 1, "mesz": 2}
_ZONES |= {"eet": 2, "eest": 3, "aest": 10, "aedt": 11, "nzst": 12, "nzdt": 13, "ast": -4, "adt": -3}
_ZONES |= {"est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7}

_YEAR = r"(?:\d{4}|\d\d(?![\d:]))"
_DATE = re.compile(
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? |(?:mo|di|mi|do|fr|sa|so)\.?,? )?(?:"
    r"(?P<y1>\d{4})[-/.年] ?(?P<m1>\d\d?|" + _MONTH + r")[-/.月] ?(?P<d1>\d\d?)[日.]?"
    rf"|(?P<a>\d\d?)(?P<mark>[-/.]) ?(?P<b>\d\d?)(?P=mark) ?(?P<c>{_YEAR})"
    rf"|(?P<d2>\d\d?)(?:st|nd|rd|th)?[-/. ]*(?P<m2>{_MONTH})[-/., ]*(?P<y2>{_YEAR})"
    rf"|(?P<m3>{_MONTH})[-/. ]*(?P<d3>\d\d?)(?:st|nd|rd|th)?[-/, ]+(?P<y3>{_YEAR})"
    r"|(?P<y4>(?:19|20)\d\d)(?P<m4>[01]\d)(?P<d4>[0-3]\d)(?=[t _:]\d))"
)
_TIME = re.compile(
    r"(?P<hour>\d\d?)(?:[:h.]?(?P<minute>[0-5]\d)(?:[:.]?(?P<second>[0-5]\d(?:[.,]\d+)?))?)?"
    r"(?: ?(?P<half>[ap])\.? ?m\b\.?| ?uhr| ?h\b)?(?P<repeat> ?dst| ?\*|x)?"
    r"(?: ?\(?(?P<zone>z|[a-z]{2,4}(?:/[a-z]{3,4})?)?"
    r" ?(?:(?P<sign>[+-])(?P<hours>\d\d?):?(?P<minutes>[0-5]\d)?)?\)?)?"
)
_LOOKS_LIKE_TIME = re.compile(r"\d\d?(:\d\d|h\d\d| ?[ap]\.? ?m\b| ?uhr| ?h$)")
_BEFORE_TIME = re.compile(r"(?<=\d)[ T](?=\d\d?:\d\d)")
_RANGE = re.compile(r" - | ?[–—~] ?| to | bis ")
_TIGHT_RANGE = re.compile(r"(?<=\d)-(?=\d\d?:\d\d$)")
_HOUR_RANGE = re.compile(r"([01]?\d|2[0-3]) ?[-–] ?([01]?\d|2[0-4])")
_COUNT = re.compile(
    r"(?:(?:he|hb|hr|h|hour(?: ?ending)?|period|sp|p|t)[ _]?)?(\d{1,6})(?:\.0+)? ?(x|\*|a|b|dst)?"
)


class WrittenDate(NamedTuple):
    """Three numbers in the order written. `mark` parts them, and is empty when they are year, month, day."""

    parts: tuple[int, int, int]
    mark: str = ""

    def read(self, order: str) -> dt.date | None:
        fields = dict(zip(order if self.mark else "ymd", self.parts, strict=True))
        year = fields["y"] + (0 if fields["y"] > 99 else 2000 if fields["y"] < 70 else 1900)
        try:
            return dt.date(year, fields["m"], fields["d"]) if year in YEARS else None
        except ValueError:
            return None


class Stamp(NamedTuple):
    date: WrittenDate | None = None
    clock: int | None = None  # seconds after midnight
    offset: int | None = None  # seconds ahead of UTC
    repeated: bool = False  # marked as the second pass of an hour
    length: int | None = None  # seconds, for a range


def parse_stamp(text: str, dash_is_range: bool = False) -> Stamp | None:
    """A date, a time, both, or a range. After a date, `-05:00` is an offset unless `dash_is_range`."""
    # A long file has few dates and few times of day, so each is read once.
    if len(halves := _BEFORE_TIME.split(text, 1)) == 2 and len(text) < 90:
        day, time = _half(halves[0], False), _half(f"2000-01-01 {halves[1]}", dash_is_range)
        if day and time and day.clock is None:
            return Stamp(day.date, *time[1:])
    return _stamp(text, dash_is_range)


def _stamp(text: str, dash_is_range: bool) -> Stamp | None:
    if not 2 < len(text) < 90:
        return None
    text = _plain(text)
    if hours := _HOUR_RANGE.fullmatch(text):
        text = f"{hours[1]}:00 - {hours[2]}:00"
    ends = _RANGE.split(text)
    if len(ends) == 1 and (dash_is_range or len(text) < 12):
        ends = _TIGHT_RANGE.split(text)
    first = _moment(ends[0])
    if len(ends) == 1 or first is None:
        return first
    last = _moment(ends[1]) if len(ends) == 2 else None
    if last is None or last.clock is None:
        return None
    if first.clock is None:  # the dash stood between a date and its time
        return None if last.date else last._replace(date=first.date)
    return first._replace(length=(last.clock - first.clock) % DAY)


_half = lru_cache(maxsize=4096)(_stamp)


def parse_count(text: str) -> tuple[int, bool] | None:
    """An hour or period number such as `7`, `HE07` or `02X`, and whether it marks a repeated hour."""
    match = _COUNT.fullmatch(_plain(text[:30]))
    return (int(match[1]), match[2] not in (None, "a")) if match else None


def stamp_from_number(number: float) -> Stamp | None:
    """Digits run together (20240131, 202401310015), a spreadsheet's day number, or Unix time."""
    digits = f"{number:.0f}"
    if len(digits) in (8, 10, 12, 14) and digits[:2] in ("19", "20"):
        stamp = parse_stamp(f"{digits[:4]}-{digits[4:6]}-{digits[6:8]} {digits[8:]}".strip())
        return stamp if stamp and stamp.date and stamp.date.read("ymd") else None
    if 20_000 < number < 80_000:
        moment, offset = dt.datetime(1899, 12, 30) + dt.timedelta(minutes=round(number * 1440)), None
    elif 3e8 < number < 4e9 or 3e11 < number < 4e12:
        moment, offset = EPOCH + dt.timedelta(seconds=number if number < 4e9 else number / 1000), 0
    else:
        return None
    clock = moment.hour * HOUR + moment.minute * 60 + moment.second
    return Stamp(WrittenDate((moment.year, moment.month, moment.day)), clock, offset)


def date_within(text: str) -> WrittenDate | None:
    """The date in a title, if it holds just one."""
    dates = {_date(match) for match in _DATE.finditer(_plain(text[:200]))}
    return dates.pop() if len(dates) == 1 else None


def zone_offset(text: str) -> int | None:
    return _ZONES[text.lower()] * HOUR if text.lower() in _ZONES else None


def midnights(
    dates: Sequence[WrittenDate], timed: bool, reading: Reading, locate: Callable[[int], str]
) -> list[int]:
    """Each date in seconds after 1970, read in the one order of day and month that suits them all."""
    distinct = list(dict.fromkeys(dates))
    dotted = any(date.mark == "." for date in distinct)
    usual_first = ["dmy", "mdy", "ymd"] if dotted else ["mdy", "dmy", "ymd"]
    orders = [reading.date_order] if reading.date_order else usual_first
    readings = {order: [date.read(order) for date in distinct] for order in orders}
    valid = {order: [day for day in days if day] for order, days in readings.items() if all(days)}
    if not valid:
        order = min(readings, key=lambda order: readings[order].count(None))
        bad = distinct[readings[order].index(None)]
        how = f" in the order {order}" if bad.mark else ""
        raise InputError(f"{locate(dates.index(bad))}: {_shown(bad)} is not a date{how}")
    order = min(valid, key=lambda order: max(valid[order]) - min(valid[order]))
    # Two-digit years allow year-first almost always, so that order counts only when it fits best.
    rivals = [other for other in valid if other != "ymd" and valid[other] != valid[order]]
    if rivals and not (dotted and order == "dmy"):
        index = next(i for i, day in enumerate(valid[order]) if day != valid[rivals[0]][i])
        doubt = (
            f"{locate(dates.index(distinct[index]))}: {_shown(distinct[index])} may be "
            f"{valid[order][index]} or {valid[rivals[0]][index]}"
        )
        days = set(valid[order])
        if len(days) > 1 and not (timed and (max(days) - min(days)).days < len(days)):
            raise reading.question(doubt, "date_order", [order, *rivals])
        why = (
            "only then do the days follow each other"
            if len(days) > 1
            else "only the results' dates depend on it"
        )
        reading.note(f"At {doubt}. The first was taken, as {why}; {reading.flag('date_order')} changes that.")
    seconds = {
        date: (day - EPOCH.date()).days * DAY for date, day in zip(distinct, valid[order], strict=True)
    }
    return [seconds[date] for date in dates]


def _shown(date: WrittenDate) -> str:
    return quoted((date.mark or "-").join(f"{part:02}" for part in date.parts))


def _plain(text: str) -> str:
    if not text.isascii():
        text = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return " ".join(text.lower().split()).replace("vorm.", "am").replace("nachm.", "pm")


def _date(match: re.Match[str]) -> WrittenDate:
    if match["a"]:
        return WrittenDate((int(match["a"]), int(match["b"]), int(match["c"])), match["mark"])
    form = next(form for form in "1234" if match[f"y{form}"])
    year, month, day = (match[part + form] for part in "ymd")
    number = int(month) if month.isdigit() else _MONTHS.get(month[:4]) or _MONTHS[month[:3]]
    return WrittenDate((int(year), number, int(day)))


def _moment(text: str) -> Stamp | None:
    date = None
    if match := _DATE.match(text):
        date, text = _date(match), text[match.end() :]
        if not text:
            return Stamp(date)
        if text[0] not in "t ,:_":
            return None
        text = text.lstrip("t ,:_").removeprefix("at ")
    elif not _LOOKS_LIKE_TIME.match(text):
        return None
    if not (time := _TIME.fullmatch(text)):
        return None
    hour = int(time["hour"])
    if time["half"] and hour <= 12:
        hour = hour % 12 + (12 if time["half"] == "p" else 0)
    clock = (
        hour * HOUR + int(time["minute"] or 0) * 60 + round(float((time["second"] or "0").replace(",", ".")))
    )
    if clock > DAY and date:
        return None
    offset = zone_offset(time["zone"] or "")
    if time["sign"]:
        offset = int(f"{time['sign']}1") * (int(time["hours"]) * HOUR + int(time["minutes"] or 0) * 60)
    return Stamp(date, clock, offset, bool(time["repeat"]))
