"""Reads the sheets of an .xlsx or .xls workbook as the text that their cells show."""

import io
import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import timedelta
from functools import partial
from itertools import zip_longest

import polars as pl

from sedd._errors import InputError
from sedd._model.deliverable import SourceFile
from sedd._readers.files.archives import head
from sedd._readers.flat.cells.grid import LONG_TEXT, MAX_SHEET_CELLS, Grid, refuse_long_texts, refuse_oversize
from sedd._readers.flat.cells.number_formats import shown, text_around

_NO_FORMATS = (
    "The workbook's number formats could not be read, so a cell that shows 98% or <1.0 is read as 0.98 or 1. "
    "Save it again from a spreadsheet"
)
_LAST_SERIAL = 2_958_465
_ERROR = re.compile(r"#(?!UNCALCULATED)([A-Z][A-Z0-9/_]*[!?]|N/A|GETTING_DATA)")
# A workbook can only be previewed whole, and is usually read next. The last one is kept till then, by its content.
_previewed: dict[bytes, list[Grid]] = {}


def read_workbook(file: SourceFile, preview: bool = False) -> list[Grid]:
    data = head(file, file.size)
    grids = _previewed.pop(data, None) or _read(file, data)
    _previewed.clear()
    if preview:
        _previewed[data] = grids
    return [replace(grid, file=file) for grid in grids]


def _read(file: SourceFile, data: bytes) -> list[Grid]:
    try:
        return _xlsx(file, data) if data.startswith(b"PK") else _xls(file, data)
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # on a damaged file xlrd raises anything, and a panic in Rust is no Exception
        raise InputError(
            f"{file.name}: is not a workbook that can be read. It may be cut short, damaged, "
            f"protected by a password, or another kind of document"
        ) from None


def error_cells(grid: Grid) -> Iterator[tuple[str, str]]:
    """The address and the text of each cell of an .xlsx sheet that shows an error, row by row."""
    from xlsxwriter.utility import xl_rowcol_to_cell

    if grid.first_column is None:
        return
    for row, cells in enumerate(grid.cells.iter_rows()):
        for column, cell in enumerate(cells, grid.first_column):
            if cell and _ERROR.fullmatch(cell):
                yield xl_rowcol_to_cell(row, column), cell


def _grid(file: SourceFile, sheet: str, columns: list[pl.Series], first_column: int | None = None) -> Grid:
    cells = pl.DataFrame(columns)
    lines = pl.int_range(1, cells.height + 1, dtype=pl.UInt32, eager=True).alias("line")
    return Grid(file, cells, lines, sheet, first_column=first_column)


def _xlsx(file: SourceFile, data: bytes) -> list[Grid]:
    import fastexcel

    from sedd._readers.flat.cells.xlsx_cells import as_shown

    book = fastexcel.read_excel(as_shown(file.name, data))
    sheets = []
    for index, sheet in enumerate(book.sheet_names):
        loaded = book.load_sheet(index, header_row=None, skip_rows=0, dtypes="string")
        texts = loaded.to_polars()
        if not texts.is_empty():
            numbers = book.load_sheet(index, header_row=None, skip_rows=0, dtypes="float").to_polars()
            pairs = enumerate(zip(texts, numbers, strict=True))
            columns = [_cells(*pair).alias(str(at)) for at, pair in pairs]
            sheets.append(_grid(file, sheet, columns, loaded.selected_columns[0].absolute_index))
    return sheets


def _xls(file: SourceFile, data: bytes) -> list[Grid]:
    """Not with fastexcel, which garbles some writers' text and can fill all memory on one damaged byte."""
    import xlrd

    opened = partial(xlrd.open_workbook, file_contents=data, logfile=io.StringIO(), ragged_rows=True)
    try:
        book, doubt = opened(formatting_info=True), None
    except Exception:  # some programs write sound cells and unsound styles
        book, doubt = opened(), (1, _NO_FORMATS)
    known = {key: each.format_str or "" for key, each in book.format_map.items()}
    codes = {at: known.get(style.format_key, "") for at, style in enumerate(book.xf_list)}
    around = {at: text_around(code) for at, code in codes.items()}

    def text(cell: xlrd.sheet.Cell) -> str | None:
        kind, value = cell.ctype, cell.value
        if isinstance(value, str):
            return value.join(around.get(cell.xf_index, ("", ""))) if value else None
        if kind == xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code.get(value, "#ERROR"))
        if kind == xlrd.XL_CELL_DATE and 0 <= value < _LAST_SERIAL:
            moment = xlrd.xldate_as_datetime(value, book.datemode) + timedelta(milliseconds=500)
            return str(moment.strftime("%H:%M:%S" if value < 1 else "%Y-%m-%d %H:%M:%S"))
        return shown(value, codes.get(cell.xf_index, ""))

    sheets, long_text = [], 0
    for sheet in book.sheets():
        refuse_oversize(file.name, sheet.nrows, sheet.ncols, MAX_SHEET_CELLS)
        values = (value for at in range(sheet.nrows) for value in sheet.row_values(at))
        long_text += sum(len(each) for each in values if isinstance(each, str) and len(each) > LONG_TEXT)
        refuse_long_texts(file.name, long_text)
        columns = list(zip_longest(*(map(text, sheet.row(at)) for at in range(sheet.nrows))))
        while columns and not any(columns[-1]):  # only shaded
            columns.pop()
        cells = [pl.Series(str(at), list(column), pl.String) for at, column in enumerate(columns)]
        sheets.append(replace(_grid(file, sheet.name, cells), doubt=doubt))
    return sheets


def _cells(texts: pl.Series, numbers: pl.Series) -> pl.Series:
    text = pl.lit(texts.cast(pl.String))
    number = pl.lit(numbers.cast(pl.Float64))
    # As text, the library rounds a number to nine decimals, which would make 4e-10 zero.
    rounded_away = (text.cast(pl.Float64, strict=False) - number).abs() > number.abs() * 1e-12
    exact = pl.when(rounded_away).then(number.round_sig_figs(12).cast(pl.String)).otherwise(text)
    return pl.select(pl.when(exact != "").then(exact)).to_series()
