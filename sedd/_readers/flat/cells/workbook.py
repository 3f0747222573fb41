"""Reads the sheets of an .xlsx or .xls workbook as text."""

import io
import re
import zipfile
from collections.abc import Iterator
from datetime import timedelta
from decimal import Decimal

import polars as pl

from sedd._errors import InputError
from sedd._model.deliverable import SourceFile
from sedd._readers.files.archives import MB, head, refuse_endless
from sedd._readers.flat.cells.grid import MAX_TABLE_BYTES, Grid, refuse_oversize

MAX_SHEET_CELLS = 80_000_000
_LAST_SERIAL = 2_958_465
_CELL = re.compile(rb"""\sr=["']([A-Za-z]+)[0-9]+["']""")
_ROW = re.compile(rb"""\sr=["'][A-Za-z]*([0-9]{5,12})["']""")
_ERROR_TYPE = re.compile(rb"""(<(?:\w+:)?c\s[^<>]*?\bt=["'])e(?=["'])""")
# A program that is no spreadsheet writes a formula without its value.
_UNCALCULATED = re.compile(
    rb"""<c (r="\w+")(?: s="\d+")?(?: t="n")?><f\b[^<]*(?:</f>)?(?:<v ?/>|<v></v>)?</c>"""
)
_MAY_HIDE = (b't="e"', b"t='e'", b"</f>")
_ERROR = re.compile(r"#(?!UNCALCULATED)([A-Z][A-Z0-9/_]*[!?]|N/A|GETTING_DATA)")


def read_workbook(file: SourceFile) -> list[Grid]:
    data = head(file, file.size)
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

    _refuse_oversize(file.name, data)
    book = fastexcel.read_excel(_with_errors_as_text(data))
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


def _with_errors_as_text(data: bytes) -> bytes:
    """The library reads #DIV/0! and its like as empty cells."""
    shown = {}
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        for name in (each for each in archive.namelist() if "worksheets" in each):
            part = archive.read(name)
            if any(sign in part for sign in _MAY_HIDE):
                text = _ERROR_TYPE.sub(rb"\1str", part)
                text = _UNCALCULATED.sub(rb'<c \1 t="str"><v>#UNCALCULATED!</v></c>', text)
                if text != part:
                    shown[name] = text
        if not shown:
            return data
        with zipfile.ZipFile(copy := io.BytesIO(), "w") as changed:
            for name in dict.fromkeys(archive.namelist()):
                changed.writestr(name, shown.get(name) or archive.read(name))
    return copy.getvalue()


def _xls(file: SourceFile, data: bytes) -> list[Grid]:
    """Not with fastexcel, which garbles some writers' text and can fill all memory on one damaged byte."""
    import xlrd

    book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO())

    def text(kind: int, value: str | float) -> str | None:
        if isinstance(value, str):
            return value or None
        if kind == xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code.get(value, "#ERROR"))
        if kind == xlrd.XL_CELL_DATE and 0 <= value < _LAST_SERIAL:
            moment = xlrd.xldate_as_datetime(value, book.datemode) + timedelta(milliseconds=500)
            return str(moment.strftime("%H:%M:%S" if value < 1 else "%Y-%m-%d %H:%M:%S"))
        return format(Decimal(f"{value:.15g}"), "f") if 1e-12 < abs(value) < 1e15 else f"{value:.15g}"

    sheets = []
    for sheet in book.sheets():
        refuse_oversize(file.name, sheet.nrows, sheet.ncols, MAX_SHEET_CELLS)
        columns = (map(text, sheet.col_types(at), sheet.col_values(at)) for at in range(sheet.ncols))
        cells = [pl.Series(str(at), list(column), pl.String) for at, column in enumerate(columns)]
        sheets.append(_grid(file, sheet.name, cells))
    return sheets


def _cells(texts: pl.Series, numbers: pl.Series) -> pl.Series:
    text = pl.lit(texts.cast(pl.String))
    number = pl.lit(numbers.cast(pl.Float64))
    # As text, the library rounds a number to nine decimals, which would make 4e-10 zero.
    rounded_away = (text.cast(pl.Float64, strict=False) - number).abs() > number.abs() * 1e-12
    exact = pl.when(rounded_away).then(number.round_sig_figs(12).cast(pl.String)).otherwise(text)
    return pl.select(pl.when(exact != "").then(exact)).to_series()


def _refuse_oversize(name: str, data: bytes) -> None:
    """The library sets memory aside for every cell up to the farthest one, filled or not."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        entries = archive.infolist()
        refuse_endless(name, len(data), sum(entry.file_size for entry in entries), 2 * MAX_TABLE_BYTES)
        for entry in entries:
            if entry.flag_bits & 1 or entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise zipfile.BadZipFile
            rows, columns, tail = 10_000, 0, b""
            with archive.open(entry) as part:
                while block := part.read(4 * MB):
                    block, tail = tail + block, block[-32:]
                    rows = max(rows, *map(int, set(_ROW.findall(block))), 0)
                    columns = max(columns, *map(_column_number, set(_CELL.findall(block))), 0)
            if "worksheets" in entry.filename:
                refuse_oversize(name, rows, columns, MAX_SHEET_CELLS)


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters[:8].upper())))
