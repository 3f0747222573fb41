"""Turns a crosstab into a table of one row a result."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, replace

import polars as pl

from sedd._readers.flat.cells.grid import Grid
from sedd._readers.flat.layouts import looks
from sedd._readers.flat.layouts.crosstab.pages import Pages
from sedd._readers.flat.layouts.crosstab.sheet import (
    KIND,
    MARKS,
    SECTION,
    UNITS,
    NoCrosstab,
    Place,
    Row,
    Sheet,
)
from sedd._readers.flat.layouts.headings import fields_named, split_units
from sedd._readers.flat.layouts.layout import IN_ROWS, PADDING, Layout, header_key
from sedd._readers.flat.layouts.legend import units_stated

_MOST_CELLS = 3_000_000


@dataclass(frozen=True)
class Unpivoted:
    grid: Grid  # its first row is the header, and each other has the line of its result
    headers: tuple[str, ...]
    unreported: int  # cells that hold no result
    unread: tuple[tuple[int, str], ...]  # the line and text of rows that hold neither results nor facts
    passed_over: tuple[
        tuple[int, str], ...
    ]  # the line and name of columns that lack the other samples' facts


def unpivot(grid: Grid, shape: str, layout: Layout | None = None) -> Unpivoted | None:
    """Labels are known by the layout's names, and else by the vocabulary."""
    if grid.cells.height * grid.cells.width > _MOST_CELLS:
        return None

    def fields(text: str) -> Collection[str]:
        own = layout.fields_by_header.get(header_key(text)) if layout else None
        return own or (fields_named(text) if text and not text[0].isdigit() else ())

    cells = grid.cells.select(pl.all().str.strip_chars(PADDING).fill_null(""))
    rows: list[Row] = [tuple(each) for each in cells] if shape == IN_ROWS else cells.rows()
    sheet = Pages(rows, fields, trusted=layout is not None)
    try:
        sheet.read()
    except NoCrosstab:
        return None
    return _gathered(grid, sheet, shape == IN_ROWS)


def _gathered(grid: Grid, sheet: Sheet, turned: bool) -> Unpivoted:
    """Looks every cell up at once, by its place in the sheet's cells laid end to end."""
    width = len(sheet.rows[0])
    flat = pl.Series([cell or None for row in sheet.rows for cell in row], dtype=pl.String)
    spelled: dict[str, str] = {}
    frames = []
    for part in sheet.parts:
        places: dict[str, dict[int, Place]] = defaultdict(dict)
        for number, named in enumerate(part.blocks):
            for name, place in named.items():
                key = "units" if sheet.names(name, ("units",)) else header_key(name) + "%" * ("%" in name)
                key = "result" if sheet.names(name, ("result",)) else key
                places[spelled.setdefault(key, name)].setdefault(number, place)
        rows = pl.DataFrame(part.rows, ["row", "section", "kind", "units"], orient="row")
        pairs = pl.DataFrame({"block": range(len(part.blocks))}).join(
            rows, how="cross", maintain_order="left_right"
        )
        block, columns = pl.col("block"), {}
        for name, found in places.items():
            row, column = (
                block.replace_strict(
                    {key: each[side] for key, each in found.items()}, default=None, return_dtype=pl.Int64
                )
                for side in (0, 1)
            )
            columns[f" {name}"] = pl.lit(flat).gather(pl.coalesce(row, "row") * width + column)
            if name == spelled["result"]:
                columns["column"] = column
        frames.append(pairs.with_columns(**columns))
    long = pl.concat(frames, how="diagonal")
    if stated := units_stated(grid.cells):
        long = long.with_columns(pl.col("units").replace("", stated))
    added = {"units": UNITS, "section": SECTION, "kind": KIND}
    for source, name in added.items():
        if (long[source] != "").any():
            name = f" {spelled.setdefault(header_key(name), name)}"
            own = pl.when(pl.col(source) != "").then(source)
            given = pl.col(name).str.replace(r"^.*[(\[](.*/.*)[)\]]$", "$1") if name in long else pl.lit(None)
            long = long.with_columns(pl.coalesce(given, own).alias(name))
    if "units" in spelled:
        name = f" {spelled['units']}"
        long = long.with_columns(
            pl.col(name).replace(
                {
                    each: split_units(each)[1] or each
                    for each in long[name].drop_nulls().unique()
                    if not looks.is_units(each) or each[0] == "("
                }
            )
        )
    result = pl.col(f" {spelled['result']}")
    blanks = [each for each in long[f" {spelled['result']}"].drop_nulls().unique() if looks.is_nothing(each)]
    beside = [
        f" {name}" for name in spelled.values() if sheet.names(name, MARKS) or name.startswith("Beside")
    ]
    is_flagged = pl.any_horizontal(
        pl.lit(False), *(pl.col(each).str.contains("[U<]|ND").fill_null(False) for each in beside)
    )
    kept = long.filter((result.is_not_null() & ~result.is_in(blanks)) | is_flagged)
    if not turned:
        kept = (
            kept.sort("column", maintain_order=True)
            if len({len(each.blocks) for each in sheet.parts}) == 1
            else kept
        )
    headers = tuple(spelled.values())
    cells = kept.select(pl.col(f" {name}").alias(str(at)) for at, name in enumerate(headers))
    cells = pl.concat([pl.DataFrame([headers], cells.schema, orient="row"), cells])
    lines = grid.lines.gather(kept["column" if turned else "row"])
    top = pl.Series([max((lines.min() or 1) - 1, 1)], dtype=lines.dtype)  # type: ignore[operator]
    unread = tuple(
        (grid.lines[0 if turned else at], next(filter(None, sheet.rows[at]))[:80]) for at in sheet.unread
    )
    bare = tuple(
        (grid.lines[column if turned else at], name) for column, (at, name) in sheet.passed_over.items()
    )
    made = replace(
        grid, cells=cells, lines=pl.concat([top.alias("line"), lines]), widths=None, first_column=None
    )
    return Unpivoted(made, headers, long.height - kept.height, unread, bare)
