"""annotated/: a flat input's own files, with the review's columns added to the table of results."""

from pathlib import Path

import polars as pl

from sedd._readers.flat.layouts.layout import ADDED_COLUMNS, header_key
from sedd._readers.flat.layouts.tables import Table

from ...engine.review import Review
from ..csv_text import as_text
from ..formats import WriteOptions
from .described import yes_no
from .rewrite import NEW_FIRST_LINE, Cells, decimal_comma, reopened, rewrite


def write(review: Review, folder: Path, options: WriteOptions) -> None:
    """Writes nothing for SEDD, whose own annotated form is qualified.xml."""
    for file, sheets in reopened(review.deliverable):
        cells = {grid: _added(review, table) for grid, table in sheets if table and table.role == "results"}
        rewrite(file, sheets, cells, folder / "annotated")


def _added(review: Review, table: Table) -> Cells:
    grid = table.grid
    final = pl.col("final_text").str.replace(".", "," if decimal_comma(table) else ".", literal=True)
    reasons = pl.concat_str(
        pl.when(pl.col("reasons") != "").then("reasons"),
        pl.format("Reviewer: {}", "decision_reason"),
        separator=" | ",
        ignore_nulls=True,
    )
    values = [
        pl.col("qualifier"),
        final,
        yes_no(pl.col("detected")),
        yes_no(pl.col("needs_judgment")),
        pl.col("validation_label"),
        as_text(reasons) if grid.dialect else reasons,
        pl.col("reason_codes"),
    ]
    rows = review._trail.results.filter(pl.col("file") == table.name).select(
        "line", **{name: value.fill_null("") for name, value in zip(ADDED_COLUMNS, values, strict=False)}
    )
    # A file that was annotated before has its columns filled again.
    keys = [header_key(header) for header in table.headers]
    width = max(grid.cells.width, len(keys))
    columns = [
        keys.index(key) if key in keys else width + at
        for at, key in enumerate(map(header_key, ADDED_COLUMNS))
    ]
    data = grid.lines.slice(0 if table.header_row is None else table.header_row + 1)
    is_filled = grid.cells.select(pl.any_horizontal(pl.all().is_not_null())).to_series().tail(data.len())
    cells = {line: dict.fromkeys(columns, "") for line in data.filter(is_filled)}
    cells |= {line: dict(zip(columns, row, strict=True)) for line, *row in rows.iter_rows()}
    added = dict(zip(columns, ADDED_COLUMNS, strict=True))
    if table.header_row is None:
        cells[NEW_FIRST_LINE] = dict(enumerate(table.headers)) | added
    else:
        cells[grid.lines[table.header_row]] = added
    return cells
