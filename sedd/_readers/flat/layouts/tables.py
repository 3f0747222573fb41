"""Recognises which table of which layout a grid is."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import PurePosixPath

from sedd._readers.flat.cells.grid import Grid
from sedd._readers.flat.dates import read_date
from sedd._readers.flat.layouts.fields import FIELDS
from sedd._readers.flat.layouts.layout import Layout, header_key

TITLE_ROWS = 50  # how far down a header is looked for
PADDING = " \t\r\n\xa0\u2007\u202f\u3000\u200b\ufeff"
_ANALYTE = {"analyte_id", "analyte_name"}  # either will do


@dataclass(frozen=True, eq=False)
class Table:
    grid: Grid
    layout: Layout
    role: str
    headers: tuple[str, ...]
    header_row: int | None  # None where the file has no header, and the columns are known by their order
    name: str  # the file, and its sheet if it has several

    def positions(self, field: str) -> list[int]:
        keys = [header_key(header) for header in self.headers]
        wanted = dict.fromkeys(map(header_key, self.layout.columns.get(field, ())))
        return [at for key in wanted for at, each in enumerate(keys[: self.grid.cells.width]) if each == key]

    def header_of(self, field: str) -> str:
        return next((self.headers[at].lstrip("#") for at in self.positions(field)), field)


def top_rows(grid: Grid) -> list[tuple[str, ...]]:
    return [tuple((cell or "").strip(PADDING) for cell in row) for row in grid.cells.head(TITLE_ROWS).rows()]


def recognise(grid: Grid, layouts: Sequence[Layout], name: str) -> Table | None:
    top = top_rows(grid)
    best: tuple[tuple[bool, int, bool], Table] | None = None
    for at, headers in _possible_headers(top):
        keys = set(map(header_key, headers))
        for layout in layouts:
            matched = keys & layout.fields_by_header.keys()
            fields = {field for key in matched for field in layout.fields_by_header[key]}
            if fields & _ANALYTE:
                fields |= _ANALYTE
            role = next(
                (role for role, spec in layout.tables.items() if fields.issuperset(spec.requires)), None
            )
            if role is None or (role != "results" and fields & {"result", *_ANALYTE}):
                continue
            rank = (layout.is_users, len(matched), len(layout.tables) == 1)
            if best is None or rank > best[0]:
                best = rank, Table(grid, layout, role, headers, at, name)
        if best and at > (best[1].header_row or 0):
            break
    return best[1] if best else _by_order(grid, top, layouts, name)


def _possible_headers(top: list[tuple[str, ...]]) -> Iterator[tuple[int, tuple[str, ...]]]:
    for at, row in enumerate(top):
        if sum(map(bool, row)) > 1:
            yield at, row
            if at:  # names that are split over two rows
                yield (
                    at,
                    tuple(f"{upper} {lower}".strip() for upper, lower in zip(top[at - 1], row, strict=True)),
                )


def _by_order(grid: Grid, top: list[tuple[str, ...]], layouts: Sequence[Layout], name: str) -> Table | None:
    """With no header, a table is known by its width, if its codes, dates and units are where they belong."""
    filled = max((at + 1 for at, column in enumerate(grid.cells) if column.is_not_null().any()), default=0)
    fits = []
    for layout in layouts:
        for role, spec in layout.tables.items():
            is_named = spec.file_name and re.search(spec.file_name, grid.sheet or _bare(name), re.IGNORECASE)
            for order in spec.orders:
                # A spreadsheet drops empty columns from the end.
                if filled <= len(order) and (is_named or len(order) <= grid.cells.width <= len(order) + 1):
                    table = Table(grid, layout, role, order, None, name)
                    fits.append((_fit(table, top), -abs(len(order) - grid.cells.width), table))
    best = max(fits, key=lambda each: each[:2], default=None)
    return best[2] if best and best[0] >= 0.85 else None


def _bare(name: str) -> str:
    return re.sub(r"\.(txt|csv|tsv|xlsx?)$", "", PurePosixPath(name).name, flags=re.IGNORECASE)


def _fit(table: Table, top: list[tuple[str, ...]]) -> float:
    """How well the cells suit their fields: 1 if all do, 0 if a column of codes or units plainly does not."""
    rows = [row for row in top if sum(map(bool, row)) > 2]
    shares = []
    for field in table.layout.columns:
        kind, positions = FIELDS[field].kind, table.positions(field)
        cells = [row[at] for at in positions for row in rows if row[at]]
        if not cells:
            if field in table.layout.tables[table.role].requires and field != "result":
                return 0
            continue
        suits = [suits_field(table.layout, field, cell) for cell in cells]
        if None in suits:
            continue
        if not any(suits) and kind != "number":
            return 0
        shares.append(suits.count(True) / len(suits))
    return sum(shares) / len(shares) if len(shares) > 1 else 0


def suits_field(layout: Layout, field: str, cell: str) -> bool | None:
    """Whether a cell looks like what belongs in this field; None where anything might."""
    kind = FIELDS[field].kind
    if kind == "code" and field not in ("matrix", "sample_type"):
        return layout.meaning(field, cell) is not None
    if kind == "date":
        return bool(read_date(cell, "mdy") or read_date(cell, "dmy"))
    if kind == "number":
        return bool(re.fullmatch(r"[<>]?[-+.,0-9eE ]+[JUB%]{0,2}|N[AD]", cell))
    if field.endswith("units") or field == "sample_type":
        return not re.fullmatch(r"[-+.,0-9/: ]+", cell)
    return None


def nearest(grids: Sequence[Grid], layouts: Sequence[Layout]) -> tuple[float, str]:
    """What share of a header the nearest layout knows, and a sentence on what the file lacks."""
    candidates = []
    for row in (row for grid in grids for row in top_rows(grid)):
        keys = {header_key(cell) for cell in row} - {""}
        for layout in layouts:
            known = len(keys & layout.known_headers)
            for role, spec in layout.tables.items():
                lacks = [layout.columns[name] for name in spec.requires]
                lacks = [names for names in lacks if keys.isdisjoint(map(header_key, names))]
                if lacks and known:
                    rank = (layout.is_users, known, len(spec.requires) - len(lacks), -len(lacks))
                    candidates.append((rank, known / max(len(keys), 4), layout, role, lacks))
    if not candidates:
        return 0, "No row near its top has the column names of a known layout"
    _, share, layout, role, lacks = max(candidates, key=lambda each: each[0])
    table = f"'s {role} table" if len(layout.tables) > 1 else ""
    missing = ", ".join(names[0] for names in lacks)
    return (
        share,
        f"The nearest layout is {layout.name} ({layout.title}){table}; the file lacks the columns {missing}",
    )
