"""A place in the laboratory's own file. Only the files that the review was read from can be named."""

import io
from functools import lru_cache
from typing import Any

from sedd._model.deliverable import SourceFile
from sedd._readers.flat.cells.grid import Grid
from sedd._readers.flat.cells.reading import read_grids
from sedd._serve.asked import Asked
from sedd._serve.desk import Case
from sedd._serve.errors import NotFound

_BEFORE, _AFTER = 1, 13
_LONGEST = 400
_HEADINGS_WITHIN = 30


def lines(case: Case, asked: Asked) -> dict[str, Any]:
    deliverable, name, line = case.review.deliverable, asked.get("file", ""), asked.get("line", 0)
    for place, file in enumerate(deliverable._files):
        if deliverable._spans and name == file.name:
            return {"lines": _text(file, deliverable._spans[place].encoding, line)}
        if not deliverable._spans and name.startswith(file.name):
            grids = _grids(file)
            named = [
                each
                for each in grids
                if name in (f"{file.name}[{each.sheet}]", f"{file.name} [{each.sheet}]")
            ]
            for grid in named or (grids if name == file.name else []):
                if (at := grid.lines.index_of(line) if 0 < line < 2**32 else None) is not None:
                    return {"cells": _cells(grid, at)}
    raise NotFound("That place is not in this review's input.")


def _text(file: SourceFile, encoding: str, line: int) -> list[tuple[int, str]]:
    found, number, is_start = [], 0, True
    with file.open() as stream, io.TextIOWrapper(stream, encoding, errors="replace") as text:
        # In pieces, since a whole document may be on one line.
        while number <= line + _AFTER and (piece := text.readline(_LONGEST)):
            number += is_start
            if is_start and line - _BEFORE <= number <= line + _AFTER:
                found.append((number, piece.rstrip()))
            is_start = piece.endswith("\n")
    return found


@lru_cache(maxsize=2)
def _grids(file: SourceFile) -> list[Grid]:
    return read_grids(file)


def _cells(grid: Grid, at: int) -> list[tuple[str, str]]:
    """The row's cells, each under its heading: that of the first row that is about as full as any."""
    above = grid.cells.head(min(at, _HEADINGS_WITHIN)).rows()
    row, filled = grid.cells.row(at), [sum(map(bool, each)) for each in above]
    most = max([*filled, sum(map(bool, row))])
    headings = next(
        (each for each, own in zip(above, filled, strict=True) if own >= 0.9 * most), [None] * len(row)
    )
    return [
        (heading or f"Column {place}", cell[:_LONGEST])
        for place, (heading, cell) in enumerate(zip(headings, row, strict=True), 1)
        if cell and cell.strip()
    ]
