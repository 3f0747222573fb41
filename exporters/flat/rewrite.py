"""Writes an input file again with some cells set, and everything else as it was."""

import io
import re
import shutil
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from itertools import chain
from pathlib import Path, PurePosixPath

import polars as pl

from sedd._errors import InputError
from sedd._model.deliverable import Deliverable, SourceFile
from sedd._readers.files.archives import head
from sedd._readers.files.names import safe_name
from sedd._readers.flat.cells.grid import Dialect, Grid, fingerprint
from sedd._readers.flat.cells.text import decode
from sedd._readers.flat.edd import FlatFile
from sedd._readers.flat.layouts.tables import Table
from sedd._readers.flat.survey import tables_of

Cells = Mapping[int, Mapping[int, str]]  # by line, then by column
NEW_FIRST_LINE = 0
Sheets = Sequence[tuple[Grid, Table | None]]
_PLAIN_NUMBER = re.compile(r"-?(0|[1-9][0-9]{0,9})(\.[0-9]{0,9}[1-9])?")


def reopened(deliverable: Deliverable) -> list[tuple[SourceFile, Sheets]]:
    """The files of a flat deliverable; none for SEDD."""
    files = [file for file in deliverable._files if isinstance(file, FlatFile)]
    try:
        found: list[tuple[SourceFile, Sheets]] = [(file, tables_of(file, file.layouts)) for file in files]
    except OSError as error:
        raise InputError(
            f"{deliverable.name}: cannot be opened again to be written back: {error.strerror}"
        ) from None
    for file, (_, sheets) in zip(files, found, strict=True):
        # Qualifiers go back by line number, which would put them on the wrong rows of a changed file.
        if file.fingerprint != fingerprint(grid for grid, table in sheets if table):
            raise InputError(f"{file.name}: has changed since it was read. Review it again")
    return found


def rewrite(file: SourceFile, sheets: Sheets, cells: Mapping[Grid, Cells], folder: Path) -> None:
    target = _free_path(folder, file.name, is_workbook=sheets[0][0].dialect is None and bool(cells))
    grid = sheets[0][0]
    if not cells:
        with file.open() as source, target.open("wb") as copy:
            shutil.copyfileobj(source, copy)
    elif grid.dialect:
        text = _text(decode(head(file, file.size))[0], grid, grid.dialect, cells[grid])
        target.write_bytes(text.encode(grid.dialect.encoding, errors="replace"))
    else:
        _workbook([grid for grid, _ in sheets], cells, target)


def _free_path(folder: Path, name: str, is_workbook: bool) -> Path:
    path = folder.joinpath(*map(safe_name, PurePosixPath(name).parts))
    path = path.with_suffix(".xlsx") if is_workbook else path
    path.parent.mkdir(parents=True, exist_ok=True)
    while path.exists():
        path = path.with_stem(f"{path.stem}_")
    return path


def _text(text: str, grid: Grid, dialect: Dialect, cells: Cells) -> str:
    """Only the cells that are set are touched: the others keep their own quotes and padding."""
    mark = re.escape(dialect.delimiter)
    raw_cell = re.compile(rf'((?: *"(?:[^"]|"")*+")?[^{mark}]*){mark}')
    needs_quotes = re.compile(rf'[{mark}"\r\n]')
    lines = io.StringIO(text.rstrip("\x1a"), newline="").readlines()
    starts = grid.lines.to_list()
    ends = [*starts[1:], len(lines) + 1]
    records = {NEW_FIRST_LINE: dialect.newline} if NEW_FIRST_LINE in cells else {}
    records |= {start: "".join(lines[start - 1 : end - 1]) for start, end in zip(starts, ends, strict=True)}
    written = []
    for start, record in records.items():
        if changes := cells.get(start):
            body = record.rstrip("\r\n")
            row = raw_cell.findall(body + dialect.delimiter)
            row += [""] * (max(changes) + 1 - len(row))
            for at, value in changes.items():
                quoted = dialect.quote_all or needs_quotes.search(value)
                row[at] = '"' + value.replace('"', '""') + '"' if quoted else value
            record = dialect.delimiter.join(row) + record[len(body) :]
        written.append(record)
    return "".join(written)


def _workbook(grids: Iterable[Grid], cells: Mapping[Grid, Cells], target: Path) -> None:
    import xlsxwriter

    with target.open("wb") as file, xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        book.set_properties({"created": datetime(2000, 1, 1)})  # the same input gives the same bytes
        for number, grid in enumerate(grids, 1):
            name = re.sub(r"[\[\]:*?/\\]", "_", grid.sheet or "")[:31].strip("'")
            is_free = name.lower() not in (each.name.lower() for each in book.worksheets())
            sheet = book.add_worksheet(name if name and is_free else f"Sheet {number} of the input")
            changes = cells.get(grid, {})
            rows = [(NEW_FIRST_LINE, ())] if NEW_FIRST_LINE in changes else []
            for down, (line, row) in enumerate(
                chain(rows, zip(grid.lines, grid.cells.iter_rows(), strict=True))
            ):
                for at, value in (dict(enumerate(row)) | dict(changes.get(line, {}))).items():
                    if value and _PLAIN_NUMBER.fullmatch(value):
                        sheet.write_number(down, at, float(value))
                    elif value:
                        sheet.write_string(down, at, value)


def decimal_comma(table: Table) -> bool:
    """Whether the table writes its numbers with a decimal comma."""
    columns = [
        str(at)
        for name in ("result", "detection_limit", "quantitation_limit")
        for at in table.positions(name)
    ]
    comma = pl.col(columns).str.contains(r"^\s*(0,[0-9]+|[0-9]+,([0-9]{1,2}|[0-9]{4,}))\s*$").any()
    return table.grid.dialect is not None and any(table.grid.cells.select(comma).row(0))
