"""Tables out as CSV or as a workbook. Users' text never becomes a formula."""

from __future__ import annotations

import csv
import datetime as dt
import io
import math
import re
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ...errors import InputError
from ...progress import Progress

EXCEL_ROWS = 1_048_576
EXCEL_COLUMNS = 16_384
EXCEL_CELL_LENGTH = 32_767
EXCEL_TITLE_LENGTH = 31

# Leading apostrophes count too, so that `unguarded` can undo the guard exactly.
_FORMULA_START = re.compile(r"['\s]*[=+\-@]|'*[\t\r]")
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def csv_bytes(frame: pd.DataFrame) -> bytes:
    """CSV in UTF-8. Text that a spreadsheet would run gets a leading apostrophe."""
    safe = frame.copy()
    for position, dtype in enumerate(frame.dtypes):
        if pd.api.types.is_datetime64_any_dtype(dtype):
            safe.isetitem(position, times_as_text(frame.iloc[:, position]))
        elif not pd.api.types.is_numeric_dtype(dtype):
            safe.isetitem(position, frame.iloc[:, position].map(_guarded))
    header = [_guarded(name) for name in _headers(frame)]
    text = safe.to_csv(index=False, header=header, lineterminator="\n")
    if ";" in text or "\t" in text:  # spreadsheets split at these too, unless they are in quotes
        text = safe.to_csv(index=False, header=header, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
    # Without the mark, Excel reads anything beyond ASCII in the local code page.
    return text.encode("ascii" if text.isascii() else "utf-8-sig", errors="replace")


def times_as_text(times: pd.Series) -> np.ndarray:
    """Such as 2024-11-03 01:00:00-08:00. The offset, if known, tells the repeated hour from the first."""
    codes, distinct = pd.factorize(times)
    digits = "milliseconds" if distinct.microsecond.any() else "seconds"
    texts = [time.isoformat(" ", digits) for time in distinct.to_pydatetime()]
    return np.array([*texts, ""], dtype=object)[codes]  # a missing time has the code -1


def unguarded(text: str) -> str:
    """The text as it was before `csv_bytes` guarded it."""
    return text[1:] if text.startswith("'") and _FORMULA_START.match(text) else text


def workbook_bytes(sheets: Mapping[str, pd.DataFrame], progress: Progress | None = None) -> bytes:
    """An xlsx workbook with one sheet per table, or several when a table is too long for one."""
    from openpyxl import Workbook  # slow to import, and CSV does not need it
    from openpyxl.utils import get_column_letter

    sheets = {name: _without_zones(frame) for name, frame in sheets.items()}
    for name, frame in sheets.items():
        _check_fits(name, frame)
    workbook, written, rows = Workbook(write_only=True), 0, sum(map(len, sheets.values()))
    for name, frame in sheets.items():
        for part in _parts(frame):
            sheet = workbook.create_sheet(_free_title(name, workbook.sheetnames))
            sheet.freeze_panes = "A2"
            for position, header in enumerate(_headers(part)):
                longest = max(len(str(value)) for value in [header, *part.iloc[:200, position]])
                sheet.column_dimensions[get_column_letter(position + 1)].width = min(max(longest + 2, 10), 50)
            sheet.append([_cell(sheet, header) for header in _headers(part)])
            for row in part.itertuples(index=False, name=None):
                sheet.append([_cell(sheet, value) for value in row])
                written += 1
                if progress and not written % 1000:
                    progress(written / rows)
    content = io.BytesIO()
    workbook.save(content)
    return content.getvalue()


def _without_zones(frame: pd.DataFrame) -> pd.DataFrame:
    """Excel holds no zones, so such a time becomes the local clock's, with its offset in the next column."""
    for position, dtype in reversed(list(enumerate(frame.dtypes))):
        if isinstance(dtype, pd.DatetimeTZDtype):
            times, frame = frame.iloc[:, position].dt, frame.copy(deep=False)
            clock = times.tz_localize(None)
            offset = (clock - times.tz_convert(None)) / pd.Timedelta(hours=1)
            frame.isetitem(position, clock)
            frame.insert(position + 1, "utc_offset_hours", offset, allow_duplicates=True)
    return frame


def _guarded(value: Any) -> Any:
    return f"'{value}" if isinstance(value, str) and _FORMULA_START.match(value) else value


def _headers(frame: pd.DataFrame) -> list[str]:
    return [" ".join(map(str, name)) if isinstance(name, tuple) else str(name) for name in frame.columns]


def _check_fits(name: str, frame: pd.DataFrame) -> None:
    if frame.shape[1] > EXCEL_COLUMNS:
        raise InputError(f"{name}: a sheet holds at most {EXCEL_COLUMNS:,} columns; export CSV instead")
    for header, column in frame.select_dtypes(exclude="number").items():
        if any(isinstance(value, str) and len(value) > EXCEL_CELL_LENGTH for value in column):
            raise InputError(
                f"{name}, column {header}: a cell holds at most {EXCEL_CELL_LENGTH:,} characters; "
                "export CSV instead"
            )


def _parts(frame: pd.DataFrame) -> Iterator[pd.DataFrame]:
    rows = EXCEL_ROWS - 1  # each sheet repeats the header
    for start in range(0, max(len(frame), 1), rows):
        yield frame.iloc[start : start + rows]


def _free_title(name: str, taken: list[str]) -> str:
    base = re.sub(r"[\\/*?:\[\]']", " ", _NOT_IN_XML.sub(" ", name)).strip() or "Sheet"
    title, number = base[:EXCEL_TITLE_LENGTH], 1
    while title.lower() in map(str.lower, taken):
        number += 1
        suffix = f" ({number})"
        title = base[: EXCEL_TITLE_LENGTH - len(suffix)] + suffix
    return title


def _cell(sheet: Any, value: Any) -> Any:
    if isinstance(value, np.number | np.bool_):
        value = value.item()
    if isinstance(value, float) and math.isfinite(value):
        # openpyxl writes 16 digits, and some doubles need 17.
        return value if float(f"{value:.16g}") == value else _typed_cell(sheet, repr(value), "n")
    if pd.isna(value) is True:
        return None
    if isinstance(value, int | dt.date | dt.time | dt.timedelta) and not getattr(value, "tzinfo", None):
        return value
    return _typed_cell(sheet, _NOT_IN_XML.sub("\ufffd", str(value)), "s")


def _typed_cell(sheet: Any, text: str, data_type: str) -> Any:
    from openpyxl.cell import WriteOnlyCell

    cell = WriteOnlyCell(sheet, text)
    cell.data_type = data_type
    return cell
