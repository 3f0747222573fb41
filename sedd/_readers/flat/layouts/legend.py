"""Reads the notes around a table: the legend that defines its flags, and a statement of its units."""

import re
from collections.abc import Iterable, Sequence

import polars as pl

from sedd._readers.flat.cells.grid import Grid
from sedd._readers.flat.layouts.headings import UNIT

LEGEND_ROWS = 300  # at each end of a sheet
_FLAG = r"[A-Za-z*#^+<>!@&][A-Za-z0-9*+#^-]{0,3}"
_ENTRY = re.compile(rf"\s*[\"']?({_FLAG})[\"']?(?:\s*[:=]|\s+[-–—]|\t)\s*([A-Za-z(].{{5,}})")
_UNITS = re.compile(rf"(?<![a-z])({UNIT})", re.IGNORECASE)


def defined_in(row: Iterable[str | None]) -> dict[str, str]:
    """`J : Estimated`, on the lines of one cell or in two cells."""
    cells = [cell.strip() for cell in row if cell and cell.strip()]
    if len(cells) == 2 and re.fullmatch(rf"{_FLAG}\s*[:=]?", cells[0]):
        cells = [f"{cells[0].rstrip(':= ')}: {' '.join(cells[1].split())}"]
    entries = (_ENTRY.fullmatch(line) for cell in cells for line in cell.splitlines())
    return {entry[1]: entry[2].strip() for entry in entries if entry}


def _notes(cells: pl.DataFrame) -> list[list[str]]:
    ends = pl.concat([cells.head(LEGEND_ROWS), cells.slice(LEGEND_ROWS).tail(LEGEND_ROWS)])
    rows = ([cell for cell in row if cell] for row in ends.iter_rows())
    return [row for row in rows if 0 < len(row) < 3]


def _units_in(cells: pl.DataFrame) -> list[tuple[str, str]]:
    texts = (" ".join(row)[:500] for row in _notes(cells))
    return [(text, each) for text in texts for each in _UNITS.findall(text) if each != "%"]


def mentions_units(cells: pl.DataFrame) -> bool:
    return bool(_units_in(cells))


def units_stated(cells: pl.DataFrame) -> str | None:
    """ "All results are in ug/L", where the notes name no other units and make no exception."""
    found = _units_in(cells)
    is_plain = any(re.search(r"(?i)result|concentration|units|values", text) for text, _ in found)
    has_exception = any(re.search(r"(?i)unless|except", text) for text, _ in found)
    return (
        found[0][1]
        if is_plain and not has_exception and len({each.lower() for _, each in found}) == 1
        else None
    )


def legend_of(grids: Sequence[Grid], flags: Iterable[str]) -> dict[str, str]:
    """The definitions of those flags that the results have."""
    used = " ".join(flags)
    found: dict[str, str] = {}
    for grid in grids if used else ():
        for row in _notes(grid.cells):
            found = defined_in(row) | found
    return {flag: words for flag, words in found.items() if flag in used}
