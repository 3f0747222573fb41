"""Reads the sheets of an .xlsx or .xls workbook as text."""

import io
import re
import zipfile

import polars as pl

from sedd._errors import InputError
from sedd._model.deliverable import SourceFile
from sedd._readers.flat.grid import MAX_TABLE_BYTES, Grid, refuse_oversize
from sedd._readers.sources_zip import MB, ZIP_ERRORS, head, refuse_endless

MAX_SHEET_CELLS = 80_000_000
_CELL = re.compile(rb"""\sr=["']([A-Za-z]+)[0-9]+["']""")
_ROW = re.compile(rb"""\sr=["'][A-Za-z]*([0-9]{5,12})["']""")


def read_workbook(file: SourceFile) -> list[Grid]:
    import fastexcel

    data = head(file, file.size)
    try:
        if data.startswith(b"PK"):
            _refuse_oversize(file.name, data)
        book = fastexcel.read_excel(data)
        grids = []
        for index, name in enumerate(book.sheet_names):
            texts = book.load_sheet(index, header_row=None, skip_rows=0, dtypes="string").to_polars()
            if texts.is_empty():
                continue
            numbers = book.load_sheet(index, header_row=None, skip_rows=0, dtypes="float").to_polars()
            cells = pl.DataFrame(
                [_cells(*pair).alias(str(at)) for at, pair in enumerate(zip(texts, numbers, strict=True))]
            )
            lines = pl.int_range(1, cells.height + 1, dtype=pl.UInt32, eager=True).alias("line")
            grids.append(Grid(file, cells, lines, name.replace("\x00", "")))
    except BaseException as error:
        # A damaged workbook can make the Rust library panic, and a panic is no Exception.
        if (
            isinstance(error, (fastexcel.FastExcelError, *ZIP_ERRORS))
            or type(error).__name__ == "PanicException"
        ):
            raise InputError(
                f"{file.name}: is not a workbook that can be read. It may be cut short, damaged, "
                f"protected by a password, or another kind of document"
            ) from None
        raise
    return grids


def _cells(texts: pl.Series, numbers: pl.Series) -> pl.Series:
    # Some .xls writers' UTF-16 text comes with a NUL after each letter.
    text = pl.lit(texts.cast(pl.String)).str.replace_all("\x00", "", literal=True)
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
