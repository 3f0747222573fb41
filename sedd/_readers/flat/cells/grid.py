"""A file's cells as text, before anything is known of what they mean."""

from collections.abc import Iterable
from dataclasses import dataclass

import polars as pl

from sedd._errors import InputError
from sedd._model.deliverable import SourceFile
from sedd._readers.files.archives import MB

MAX_TABLE_BYTES = 1024 * MB
MAX_COLUMNS = 1000
MAX_CELLS = 400_000_000
MAX_SHEET_CELLS = 80_000_000
LONG_TEXT = 200
_MAX_LONG_TEXTS = 64 * MB


@dataclass(frozen=True)
class Dialect:
    """How a text file is written, so that it can be written back alike."""

    encoding: str = "utf-8"
    delimiter: str = ","
    newline: str = "\r\n"
    quote_all: bool = False


@dataclass(frozen=True, eq=False)
class Grid:
    """A text file or one sheet. Cells are as written, and null where empty."""

    file: SourceFile
    cells: pl.DataFrame  # columns "0", "1", ...
    lines: pl.Series  # the line that each row starts on
    sheet: str | None = None
    dialect: Dialect | None = None  # None for a sheet
    widths: pl.Series | None = None  # how many cells each line of a text file has
    ends_mid_line: bool = False
    first_column: int | None = None  # of an .xlsx sheet, whose empty columns on the left are not kept; A is 0
    doubt: tuple[int, str] | None = None  # a line whose text may be misread, and why


def fingerprint(grids: Iterable[Grid]) -> int:
    """Tells, within one process, whether a file still holds the same cells on the same lines."""
    return sum(grid.cells.with_columns(grid.lines).hash_rows().bitwise_xor() or 0 for grid in grids)  # type: ignore[misc]


def refuse_oversize(name: str, rows: int, columns: int, max_cells: int = MAX_CELLS) -> None:
    if columns > MAX_COLUMNS:
        raise InputError(f"{name}: has {columns:,} columns, over the limit of {MAX_COLUMNS:,}")
    if rows * columns > max_cells:
        raise InputError(
            f"{name}: has {rows:,} rows of {columns} columns, over the limit of {max_cells:,} cells"
        )


def refuse_long_texts(name: str, size: int) -> None:
    """A workbook stores a text once, however many cells hold it. Here each cell takes a copy."""
    if size > _MAX_LONG_TEXTS:
        raise InputError(
            f"{name}: its cells of over {LONG_TEXT} characters hold {size // MB:,} MB between them, over the "
            f"limit of {_MAX_LONG_TEXTS // MB} MB. Clear the column that repeats a long text"
        )
