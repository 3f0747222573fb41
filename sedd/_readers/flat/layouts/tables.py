"""Recognises which table of which layout a grid is."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, replace
from operator import itemgetter
from pathlib import PurePosixPath

from sedd._errors import InputError
from sedd._readers.flat.cells.grid import Grid
from sedd._readers.flat.dates import read_date
from sedd._readers.flat.layouts.crosstab.unpivoting import Unpivoted, unpivot
from sedd._readers.flat.layouts.fields import FIELDS
from sedd._readers.flat.layouts.headings import fields_named
from sedd._readers.flat.layouts.layout import PADDING, Layout, header_key, placed

__all__ = ["PADDING", "Table", "nearest", "possible_headers", "recognise", "suits_field", "top_rows"]

TITLE_ROWS = 50  # how far down a header is looked for
_FITS = 0.75  # of its fields, for a layout that is one of a folder
_ANALYTE = {"analyte_id", "analyte_name"}  # either will do
_Rank = tuple[bool, int, bool, bool, int]


@dataclass(frozen=True, eq=False)
class Table:
    grid: Grid
    layout: Layout
    role: str
    headers: tuple[str, ...]
    header_row: int | None  # None where the file has no header, and the columns are known by their order
    name: str  # the file, and its sheet if it has several
    crosstab: Unpivoted | None = None  # where `grid` was made from one

    def positions(self, field: str) -> list[int]:
        keys = [header_key(header) for header in self.headers]
        wanted = dict.fromkeys(map(header_key, self.layout.columns.get(field, ())))
        return [at for key in wanted for at, each in enumerate(keys[: self.grid.cells.width]) if each == key]

    @property
    def describes_its_samples(self) -> bool:
        """A table of results that does can be read without the table of samples that its layout expects."""
        facts = {"collected_date", "sample_type"}
        named = (fields_named(each).items() for each in self.headers)
        return self.role == "results" and any(
            name in facts and rank < 4 for each in named for name, rank in each
        )

    def header_of(self, field: str) -> str:
        return next((self.headers[at].lstrip("#") for at in self.positions(field)), field)


def top_rows(grid: Grid) -> list[tuple[str, ...]]:
    return [tuple((cell or "").strip(PADDING) for cell in row) for row in grid.cells.head(TITLE_ROWS).rows()]


def recognise(grid: Grid, layouts: Sequence[Layout], name: str) -> Table | None:
    file = PurePosixPath(grid.file.name).name
    layouts = [
        each
        for each in layouts
        if (not each.only_for or (grid.file.name, grid.sheet) in each.only_for)
        and (each.files is None or re.search(each.files, file, re.IGNORECASE))
    ]
    top, flat = top_rows(grid), [each for each in layouts if not each.crosstab]
    fits: list[tuple[_Rank, Table]] = []
    for at, headers in possible_headers(top):
        fits += filter(None, (_fit_by_header(grid, each, headers, at, name) for each in flat))
        if fits and at > (max(fits, key=itemgetter(0))[1].header_row or 0):
            break
    for layout in layouts:
        long = unpivot(grid, layout.crosstab, layout) if layout.crosstab else None
        if long and (fit := _fit_by_header(long.grid, layout, long.headers, 0, name)):
            fits.append((fit[0], replace(fit[1], crosstab=long)))
    if not fits:
        return _by_order(grid, top, flat, name)
    rank, best = max(fits, key=itemgetter(0))
    for other in (table.layout for each, table in fits if each == rank and table.layout.is_in_folder):
        if _settings(other) != _settings(best.layout) and other.path != best.layout.path:
            raise InputError(
                f"{name}: fits both {best.layout.path} and {other.path}. "
                f"Give each a `files` pattern for the names of its own files"
            )
    return best


def _settings(layout: Layout) -> list[object]:
    """What decides how a file is read. A layout may be in a folder twice, under two names."""
    return [
        getattr(layout, each.name) for each in fields(layout) if each.name not in ("name", "title", "path")
    ]


def _fit_by_header(
    grid: Grid, layout: Layout, headers: tuple[str, ...], at: int, name: str
) -> tuple[_Rank, Table] | None:
    if layout.names_places:
        headers = tuple(
            placed(each, column) if header_key(placed(each, column)) in layout.known_headers else each
            for column, each in enumerate(headers)
        )
    matched = set(map(header_key, headers)) & layout.fields_by_header.keys()
    found = {field for key in matched for field in layout.fields_by_header[key]}
    if layout.is_in_folder and len(found) < _FITS * len(layout.expects):
        return None
    if found & _ANALYTE:
        found |= _ANALYTE
    role = next((role for role, spec in layout.tables.items() if found.issuperset(spec.requires)), None)
    if role is None or (role != "results" and found & {"result", *_ANALYTE}):
        return None
    is_chosen = layout.is_users and (not layout.is_in_folder or layout.files is not None)
    rank = (
        is_chosen,
        len(matched),
        layout.is_users,
        len(layout.tables) == 1,
        len(found) - len(layout.expects),
    )
    return rank, Table(grid, layout, role, headers, at, name)


def possible_headers(top: list[tuple[str, ...]]) -> Iterator[tuple[int, tuple[str, ...]]]:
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
                    rank = (
                        layout.is_users and not layout.is_in_folder,
                        known,
                        len(spec.requires) - len(lacks),
                        -len(lacks),
                    )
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
