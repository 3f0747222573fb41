"""One table as a workbook, in which text stays text and a number keeps the digits that it was written with."""

import re
from collections.abc import Collection
from datetime import datetime
from functools import cache
from pathlib import Path
from typing import Any

import polars as pl
from xlsxwriter import Workbook
from xlsxwriter.exceptions import FileCreateError

from sedd._errors import SettingsError

_MOST_ROWS = 1_048_575
_PLAIN_NUMBER = re.compile(r"-?\d{1,15}(?:\.(\d{1,15}))?")
_FIRST_DATE = datetime(1900, 3, 1)  # before it, Excel's calendar is wrong


def write_workbook(frame: pl.DataFrame, numbers: Collection[str], path: Path) -> None:
    """`numbers` names the columns of text that hold numbers."""
    if frame.height > _MOST_ROWS:
        raise SettingsError(
            f"{frame.height:,} results are more than a worksheet holds. Filter them, or write CSV or Parquet."
        )
    book = Workbook(path, {"constant_memory": True})
    book.set_properties({"created": datetime(2000, 1, 1)})  # or the clock would be in the file
    sheet = book.add_worksheet("Results")

    @cache
    def style(pattern: str) -> Any:
        return book.add_format({"num_format": pattern})

    sheet.write_row(0, 0, frame.columns, book.add_format({"bold": True, "bottom": 1}))
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, frame.height, frame.width - 1)
    longest = frame.select(pl.all().cast(pl.String).str.len_chars().max().fill_null(0)).row(0)
    for column, (name, length) in enumerate(zip(frame.columns, longest, strict=True)):
        sheet.set_column(column, column, min(50, max(len(name) + 4, length + 1)))
    is_number = [name in numbers for name in frame.columns]
    for row, values in enumerate(frame.iter_rows(), 1):
        for column, value in enumerate(values):
            if isinstance(value, bool):
                sheet.write_boolean(row, column, value)
            elif isinstance(value, datetime) and value >= _FIRST_DATE:
                sheet.write_datetime(row, column, value, style("yyyy-mm-dd hh:mm"))
            elif value and is_number[column] and (plain := _PLAIN_NUMBER.fullmatch(value)):
                sheet.write_number(
                    row, column, float(value), style(f"0.{'0' * len(plain[1] or '')}".rstrip("."))
                )
            elif isinstance(value, str) and value.startswith("<r>") and value.endswith("</r>"):
                sheet.write_rich_string(row, column, value[0], value[1], value[2:])  # else taken for markup
            elif value:
                sheet.write_string(row, column, str(value))
    try:
        book.close()
    except FileCreateError as error:
        raise error.args[0] from None
