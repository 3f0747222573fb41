"""Reads a file into grids, as text or as a workbook."""

from sedd._errors import InputError
from sedd._model.deliverable import SourceFile
from sedd._readers.files.archives import MB, head
from sedd._readers.flat.cells.grid import MAX_TABLE_BYTES, Grid
from sedd._readers.flat.cells.text import read_text
from sedd._readers.flat.cells.workbook import read_workbook


def read_grids(file: SourceFile, preview: bool = False) -> list[Grid]:
    """Every sheet that holds anything. A preview may stop after the first rows."""
    if file.size > MAX_TABLE_BYTES:
        raise InputError(
            f"{file.name}: is {file.size // MB:,} MB, over the limit of {MAX_TABLE_BYTES // MB:,} MB"
        )
    is_workbook = head(file, 4) in (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
    grids = read_workbook(file, preview) if is_workbook else [read_text(file, preview)]
    grids = [grid for grid in grids if any(column.is_not_null().any() for column in grid.cells)]
    if not grids:
        raise InputError(f"{file.name}: the file is empty")
    return grids
