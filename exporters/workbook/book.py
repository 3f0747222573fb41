"""Tables as worksheets, in which text stays text and a number keeps the digits that it was written with."""

import re
from collections.abc import Collection
from datetime import datetime
from pathlib import Path
from textwrap import wrap
from typing import Any

import polars as pl
from xlsxwriter import Workbook
from xlsxwriter.exceptions import FileCreateError

MOST_ROWS = 1_048_575  # under the header
_LONGEST_TEXT = 32_767  # in UTF-16 units
_LONGEST_NAME = 31
_LINE, _TALLEST = 15, 409  # points. Excel allows no taller row
_CUT = " [cut short]"
_PLAIN_NUMBER = re.compile(r"[+-]?[0-9]{1,15}(?:\.([0-9]{1,15}))?")
_OTHER_NUMBER = re.compile(r"[+-]?(?:[0-9]{1,30}\.?[0-9]{0,30}|\.[0-9]{1,30})(?:[eE][+-]?[0-9]{1,2})?")
_FIRST_DATE = datetime(1900, 3, 1)  # before it, Excel's calendar is wrong
_TO_FILL_IN = {"bg_color": "#FFF8DC", "border": 1, "border_color": "#D0D0D0"}


class Book:
    def __init__(self, path: Path) -> None:
        self._book = Workbook(path, {"constant_memory": True})
        self._book.set_properties({"created": datetime(2000, 1, 1)})  # or the clock would be in the file
        self._styles: dict[tuple[str, bool], Any] = {}
        self._folding = self._book.add_format({"text_wrap": True, "valign": "top"})

    def add(self, name: str, frame: pl.DataFrame, numbers: Collection[str] = ()) -> None:
        """A table that is too long for one sheet goes on in the next."""
        for part, start in enumerate(range(0, frame.height or 1, MOST_ROWS), 1):
            suffix = f" {part}" * (part > 1)
            self.sheet(name[: _LONGEST_NAME - len(suffix)] + suffix, frame.slice(start, MOST_ROWS), numbers)

    def sheet(
        self,
        name: str,
        frame: pl.DataFrame,
        numbers: Collection[str] = (),
        *,
        entries: Collection[str] = (),
        widest: int = 50,
        folded: int = 0,
    ) -> Any:
        """`numbers` names the columns of text that hold numbers, and `entries` those for the reader to fill in.

        In the first `folded` rows, long text is folded within its cell.
        """
        sheet = self._book.add_worksheet(name)
        longest = frame.select(pl.all().cast(pl.String).str.len_chars().max().fill_null(0)).row(0)
        for column, (head, length) in enumerate(zip(frame.columns, longest, strict=True)):
            # Typed into a cell of text, an ID is not turned into a date, nor a reason into a formula.
            style = self._style("General" if head in numbers else "@", True) if head in entries else None
            least = 30 if head == "reason" else len(head) + 4
            sheet.set_column(column, column, min(widest, max(least, length + 2)), style)
        sheet.write_row(0, 0, frame.columns, self._book.add_format({"bold": True, "bottom": 1}))
        sheet.freeze_panes(1, 0)
        sheet.autofilter(0, 0, frame.height, frame.width - 1)
        sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
        kinds = [(head in numbers, head in entries) for head in frame.columns]
        for row, values in enumerate(frame.iter_rows(), 1):
            if row <= folded:
                lines = max(len(wrap(each, widest)) for each in ("-", *values) if isinstance(each, str))
                sheet.set_row(row, min(_LINE * lines + 2, _TALLEST))
            for column, value in enumerate(values):
                if row <= folded and isinstance(value, str) and len(value) > widest and not kinds[column][1]:
                    sheet.write_string(row, column, _fitted(value), self._folding)
                elif value is not None and value != "":
                    self._write(sheet, row, column, value, *kinds[column])
        return sheet

    def close(self) -> None:
        try:
            self._book.close()
        except FileCreateError as error:
            raise error.args[0] from None

    def _style(self, pattern: str, is_entry: bool = False) -> Any:
        if (pattern, is_entry) not in self._styles:
            looks = {"num_format": pattern, **(_TO_FILL_IN if is_entry else {})}
            self._styles[pattern, is_entry] = self._book.add_format(looks)
        return self._styles[pattern, is_entry]

    def _write(
        self, sheet: Any, row: int, column: int, value: object, is_number: bool, is_entry: bool
    ) -> None:
        if isinstance(value, bool):
            sheet.write_boolean(row, column, value)
        elif isinstance(value, int):
            sheet.write_number(row, column, value)
        elif isinstance(value, datetime) and value >= _FIRST_DATE:
            sheet.write_datetime(row, column, value, self._style("yyyy-mm-dd hh:mm"))
        elif is_number and (plain := _PLAIN_NUMBER.fullmatch(str(value))):
            pattern = "General" if is_entry else f"0.{'0' * len(plain[1] or '')}".rstrip(".")
            sheet.write_number(row, column, float(plain[0]), self._style(pattern, is_entry))
        elif is_number and _OTHER_NUMBER.fullmatch(str(value)):
            sheet.write_number(row, column, float(str(value)))
        elif (text := _fitted(str(value))).startswith("<r>") and text.endswith("</r>"):
            sheet.write_rich_string(row, column, text[0], text[1], text[2:])  # else taken for markup
        else:
            sheet.write_string(row, column, text)


def _fitted(text: str) -> str:
    if 2 * len(text) <= _LONGEST_TEXT or len(units := text.encode("utf-16-le")) <= 2 * _LONGEST_TEXT:
        return text
    return units[: 2 * (_LONGEST_TEXT - len(_CUT))].decode("utf-16-le", errors="ignore") + _CUT
