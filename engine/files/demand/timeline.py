"""Puts one series in order at even intervals, and refuses gaps and duplicates."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...errors import InputError
from ..sheets.reading import Reading, counted
from ..sheets.vocabulary import HALF_HOUR, says
from .clock import Clock, gaps_between
from .clock_changes import BACK, FORWARD, of_one_region, shown, with_elapsed_time
from .series import DemandSeries, as_starts, check_length
from .stamps import DAY, HOUR

Locate = Callable[[int], str]
_PERIODS_IN_A_DAY = (24, 48, 96, 144, 288, 1440)


@dataclass
class Timeline:
    step: int  # seconds
    values: np.ndarray
    starts: np.ndarray  # local clock, in seconds after 1970 or after the first midnight
    utc_offset: int | None = None  # at the start

    def as_series(
        self, clock: Clock, reading: Reading, name: str, candidates: tuple[str, ...]
    ) -> DemandSeries:
        return DemandSeries(
            self.step / 60,
            tuple(map(float, self.values)),
            tuple(reading.notes),
            name,
            candidates,
            as_starts(self.starts) if clock.dated else None,
            float(self.starts[0] % DAY / 60) if "clock" in clock.rows and not clock.dated else None,
            self.utc_offset,
        )


def placed_rows(
    values: pd.Series, clock: Clock, is_energy: bool, reading: Reading, locate: Locate
) -> tuple[pd.DataFrame, int]:
    """The clock's rows with `local`, their start, and `value`, as power; and the seconds that each lasts."""
    rows = (clock.rows if len(values) == len(clock.rows) else clock.rows.loc[values.index]).assign(
        value=values
    )
    if "repeated" not in rows:
        rows["repeated"] = False
    rows, step = (
        _by_clock(rows, clock, reading, locate)
        if "clock" in rows
        else _by_count(rows, clock, reading, locate)
    )
    if "first_day" in rows:
        rows["local"] += rows["first_day"]
    return _at_one_length(rows, step, is_energy, reading)


def build_timeline(
    values: pd.Series, clock: Clock, is_energy: bool, reading: Reading, locate: Locate
) -> Timeline:
    """`values` is indexed by the table's rows, and NaN where blank. Energy comes back as power."""
    rows, step = placed_rows(values, clock, is_energy, reading, locate)
    rows = rows[[name for name in ("local", "universal", "value", "repeated") if name in rows]]
    if "universal" in rows:
        rows = rows.rename(columns={"universal": "elapsed"}).sort_values("elapsed", kind="stable")
        if (rows["local"] - rows["elapsed"])[rows["value"].notna()].nunique() > 1:
            reading.note("Clocks change within the series; every interval that elapsed is kept.")
    else:
        rows = with_elapsed_time(rows, step, clock.dated, reading)
    blanks = rows[rows["value"].isna()]
    rows = rows.dropna(subset="value") if len(blanks) else rows
    for edge, cut in (
        ("start", blanks["local"] < rows["local"].min()),
        ("end", blanks["local"] > rows["local"].max()),
    ):
        if cut.any():
            kept = rows.index[0 if edge == "start" else -1]
            when = f" ({shown(rows['local'].iloc[0 if edge == 'start' else -1], clock.dated)})"
            reading.note(
                f"Values {edge} at {locate(kept)}{when if 'clock' in clock.rows else ''}; "
                f"{counted(cut.sum(), 'blank interval')} at the {edge} left out."
            )
    _check_spacing(rows, blanks, step, clock, reading, locate)
    line = _evenly_spaced(rows, step, reading)
    if "universal" in clock.rows or clock.in_utc:
        line.utc_offset = int(rows["local"].iloc[0] - rows["elapsed"].iloc[0])
    return line


def _given_step(reading: Reading) -> int | None:
    return round(reading.interval_minutes * 60) if reading.interval_minutes else None


def _by_clock(rows: pd.DataFrame, clock: Clock, reading: Reading, locate: Locate) -> tuple[pd.DataFrame, int]:
    moves = (rows["clock"] + rows.get("day", 0)).diff().dropna()
    if (moves < 0 if "day" in rows else moves % DAY > DAY / 2).mean() > 0.5:
        rows = rows.iloc[::-1].copy()  # newest first
    time = rows["clock"]
    wraps = time.diff() < -DAY / 2
    if "day" in rows:
        # A day's last row may be written 00:00 under the old date.
        closing = wraps & (time == 0) & (rows["day"].diff() == 0)
        in_order = (time + rows["day"] + DAY * closing).diff().min() >= -HOUR
        local = time + rows["day"] + DAY * (closing & in_order)
    else:
        local = time + DAY * wraps.cumsum()
        if time.is_unique and not local.is_monotonic_increasing:
            local = time
    spacing = pd.Series(gaps_between(rows.get("universal", local)))
    filled = gaps_between(local[rows["value"].notna()])
    if (
        len(filled) > 5
        and np.mean(filled == np.median(filled)) > 0.99
        and np.median(filled) > spacing.median()
    ):
        spacing = pd.Series(filled)
        if "length" not in rows:
            reading.note("The series has a value only at some of the file's times, at even intervals.")
    lengths = rows["length"][rows["length"] > 0] if "length" in rows else spacing[:0]
    usual = (spacing if lengths.empty else lengths).mode()
    step = _given_step(reading) or (int(usual.iloc[0]) if len(usual) else HOUR)
    if len(usual) and step > usual.iloc[0]:
        raise InputError(
            f"the file's times are {usual.iloc[0] / 60:g} minutes apart, not {step / 60:g}; "
            "resample the series instead"
        )
    first, last = local.min(), local.max()
    ending = clock.ending if reading.stamps is None else reading.stamps == "end"
    if ending is None:
        ending = bool(first % DAY == step and last % DAY == 0)
    reading.note(f"Times mark the {'end' if ending else 'start'} of each {step / 60:g}-minute interval.")
    rows["local"] = local - step * ending
    if "universal" in rows:
        rows["universal"] -= step * ending
    if "day" not in rows and not ending and first == 0 and last == DAY and step < DAY:
        reading.note(
            f"The closing midnight at {locate(local.idxmax())} belongs to the next day and was left out."
        )
        rows = rows[local < DAY]
        if rows["value"].isna().all():
            raise InputError("the series has no values within the day")
    return rows, step


def _by_count(rows: pd.DataFrame, clock: Clock, reading: Reading, locate: Locate) -> tuple[pd.DataFrame, int]:
    """Rows that are numbered within their day, numbered throughout, or not at all."""
    step = _given_step(reading) or (HOUR if clock.count_name == "hour" else None)
    if "day" not in rows:
        if step is None and says(HALF_HOUR, clock.count_name):
            step = HOUR // 2
            reading.note("Settlement periods were taken to be half hours.")
        if step is None:
            step = round(reading.usual_minutes * 60)
            reading.note(
                "The file gives no times, so intervals were taken to be "
                f"{'hourly' if step == HOUR else f'{step / 60:g} minutes'}; "
                f"{reading.flag('interval_minutes')} changes that."
            )
        count = rows["count"] if "count" in rows else pd.Series(np.arange(len(rows)), rows.index)
        lowest = int(count.min() > 0)
        restarts = (count.diff() < 0) & (count == lowest) & (count.shift() == count.max())
        count = count + restarts.cumsum() * (count.max() + 1 - lowest) - lowest
        return rows.assign(local=count * step), step
    days = rows.groupby("day")
    runs_on = "count" in rows and days.ngroups > 1 and rows["count"].is_unique and len(rows) > days.ngroups
    if "count" not in rows or (runs_on and rows["count"].max() > days.size().max() + 24):
        rows["count"] = days.cumcount() + 1
        if rows["count"].max() > 1:
            reading.note("Rows with the same date were taken to follow each other from midnight.")
    step = step or _period_length(rows, clock, reading)
    if step == DAY:
        return rows.assign(local=rows["day"]), _given_step(reading) or DAY
    ending = clock.ending if reading.stamps is None else reading.stamps == "end"
    from_one = rows["count"].min() > 0 and (ending is not False or rows["count"].max() * step >= DAY)
    lowest = int(from_one or (bool(ending) and step == HOUR))
    reading.note(f"Number {lowest} is the first {step / 60:g} minutes of each day.")
    time = (rows["count"] - lowest) * step
    if clock.dated:
        time.update(_on_the_wall(time[rows["value"].notna()], rows["day"], step))
        late = time[(time >= DAY) & rows["value"].notna()]
        if len(late) and late.max() < DAY + HOUR:
            raise InputError(f"{locate(late.index[0])}: this day has an extra hour, but no clock change")
        rows = rows[(time < DAY) | rows["value"].notna()]  # a matrix keeps a blank column for hour 25
        time = time[rows.index]
    return rows.assign(local=rows["day"] + time), step


def _period_length(rows: pd.DataFrame, clock: Clock, reading: Reading) -> int:
    highest = rows.groupby("day")["count"].max().sort_index() + int(rows["count"].min() == 0)
    most = int(highest.iloc[:-1].median() if len(highest) > 1 else highest.iloc[0])
    for periods in _PERIODS_IN_A_DAY:
        if abs(most - periods) in (0, periods // 24):
            return DAY // periods
    if most == 1 or (clock.count_name and len(highest) > 1 and 1440 % most == 0):
        return DAY // most
    raise reading.question(
        f"a day has {counted(most, 'period')}, which does not show their length in minutes",
        "interval_minutes",
        ("5", "15", "30", "60"),
    )


def _on_the_wall(time: pd.Series, days: pd.Series, step: int) -> pd.Series:
    """Numbers run on through a clock change (1 to 46, 1 to 25), unlike the clock on the wall."""
    time, by_day = time.copy(), time.groupby(days)
    lengths = by_day.max() + step
    short = (lengths == DAY - HOUR) & (by_day.size() * step == lengths)
    seen = [(day, FORWARD) for day in lengths.index[short]]
    seen += [(day, BACK) for day in lengths.index[lengths == DAY + HOUR]]
    # A day that keeps its numbers and leaves one out shows the region too.
    holed = [(day, FORWARD) for day in lengths.index[(lengths == DAY) & (by_day.size() * step == DAY - HOUR)]]
    for day, way in of_one_region(seen + holed, lengths.index.to_numpy()) - set(holed):
        times = time[days[time.index] == day]
        if way == BACK:
            if step == HOUR and times.shift()[times == DAY].iloc[0] == HOUR:
                time[times.index[times == DAY]] = HOUR  # hour 25 stands where it happened
            else:
                time[times.index[times >= 2 * HOUR]] -= HOUR
        else:
            # Half-hourly settlement is British, where the hour from 01:00 is the one skipped.
            time[times.index[times >= (HOUR if step == 1800 else 2 * HOUR)]] += HOUR
    return time


def _at_one_length(
    rows: pd.DataFrame, step: int, is_energy: bool, reading: Reading
) -> tuple[pd.DataFrame, int]:
    """Turns energy into power, and splits the longer intervals of a file that changes its resolution."""
    lengths = pd.Series(step, rows.index)
    if "length" in rows and not reading.interval_minutes:
        # A range across a clock change has an odd length, but only once or twice a year.
        common = (rows["length"].map(rows["length"].value_counts()) > 2) & (rows["length"] > 0)
        lengths = rows["length"].where(
            common & ((rows["length"] % step == 0) | (step % rows["length"].clip(1) == 0)), step
        )
    if is_energy:
        rows = rows.assign(value=rows["value"] * (HOUR / lengths))
    if lengths.nunique() == 1:
        return rows, step
    step = int(lengths.min())
    check_length(int((lengths // step).sum()))
    reading.note(f"Intervals differ in length; the longer ones were split into {step / 60:g} minutes each.")
    rows = rows.loc[rows.index.repeat(lengths // step)]
    later = rows.groupby(level=0).cumcount().to_numpy() * step
    return rows.assign(**{name: rows[name] + later for name in ("local", "universal") if name in rows}), step


def _check_spacing(
    rows: pd.DataFrame, blanks: pd.DataFrame, step: int, clock: Clock, reading: Reading, locate: Locate
) -> None:
    elapsed, local = rows["elapsed"].to_numpy(), rows["local"].to_numpy()
    spacing = np.diff(elapsed)
    timed = "clock" in clock.rows or clock.dated

    def when(seconds: int) -> str:
        return shown(seconds, clock.dated) if timed else f"interval {seconds // step + 1}"

    if (spacing == 0).any():
        at = int(np.argmax(spacing == 0))
        raise InputError(
            f"{locate(rows.index[at + 1])}: {when(local[at])} is a duplicate of {locate(rows.index[at])}; "
            "remove one of them"
        )
    # A dispatch that ran off schedule is stamped to the second, and may take the place of a regular one.
    off_schedule = (elapsed[1:] % 60 != 0) | (elapsed[:-1] % 60 != 0)
    gaps = np.flatnonzero((spacing > step) & ~(off_schedule & (spacing < 2 * step)))
    if len(gaps):
        at = gaps[0]
        blank = blanks["local"][blanks["elapsed"] == elapsed[at] + step]
        # In a file that lists the newest first, the later line holds the earlier time.
        where = locate(blank.index[0]) if len(blank) else f"before {locate(max(rows.index[at : at + 2]))}"
        start = blank.iloc[0] if len(blank) else local[at] + step
        missing = int(np.sum((spacing[gaps] - 1) // step))
        problem = f"{where}: a gap, with no value for {'the interval from ' * timed}{when(start)}"
        if missing > len(rows):
            raise InputError(f"{problem}. More of the series is missing than is there")
        if reading.gaps != "interpolate":
            raise reading.question(f"{problem} ({missing:,} missing in all)", "gaps", ["interpolate"])
        reading.note(f"Filled {counted(missing, 'missing interval')} along straight lines, first at {where}.")
    if np.mean((elapsed - elapsed[0]) % step != 0) > 0.5 and not off_schedule.any():
        at = int(np.argmax((elapsed - elapsed[0]) % step != 0))
        raise InputError(
            f"{locate(rows.index[at])}: {when(local[at])} breaks the {step / 60:g}-minute spacing"
        )


def _evenly_spaced(rows: pd.DataFrame, step: int, reading: Reading) -> Timeline:
    elapsed, values = rows["elapsed"].to_numpy(), rows["value"].to_numpy()
    if (np.diff(elapsed) == step).all():
        check_length(len(values))
        return Timeline(step, values.copy(), rows["local"].to_numpy())
    phase = int(pd.Series(elapsed % step).mode().iloc[0])
    first, last = (moment - (moment - phase) % step for moment in (elapsed[0], elapsed[-1]))
    check_length((last - first) // step + 1)
    starts = np.arange(first, last + 1, step)
    even = np.interp(starts, elapsed, values)
    if (odd := elapsed % step != phase).any():
        reading.note(
            f"Off the {step / 60:g}-minute grid: {counted(odd.sum(), 'reading')}. "
            "Their intervals hold the mean over time, with each reading held until the next."
        )
        knots = np.concatenate([[first], elapsed[1:], [last + step]])
        energy = np.concatenate([[0], np.cumsum(values * np.diff(knots))])
        means = np.diff(np.interp(np.append(starts, last + step), knots, energy)) / step
        touched = (elapsed[odd] - first) // step
        even[touched] = means[touched]
    latest = np.maximum(np.searchsorted(elapsed, starts, side="right") - 1, 0)
    return Timeline(step, even, starts + (rows["local"].to_numpy() - elapsed)[latest])
