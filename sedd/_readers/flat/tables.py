"""Recognises which table of which layout a grid is, and picks out its fields."""

import difflib
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import PurePosixPath

import polars as pl

from sedd._errors import InputError
from sedd._readers.flat.dates import read_date
from sedd._readers.flat.fields import FIELDS
from sedd._readers.flat.grid import Grid
from sedd._readers.flat.layout import Layout, header_key
from sedd._readers.flat.layout_file import SHIPPED, shipped
from sedd._readers.flat.problems import Problems

TITLE_ROWS = 50  # how far down a header is looked for
PADDING = " \t\r\n\xa0\u2007\u202f\u3000\u200b\ufeff"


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
            role = next(
                (role for role, spec in layout.tables.items() if fields.issuperset(spec.requires)), None
            )
            if role is None or (role != "results" and fields & {"result", "analyte_id", "analyte_name"}):
                continue
            is_users = all(layout is not shipped(each) for each in SHIPPED)
            rank = (is_users, len(matched), len(layout.tables) == 1)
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
        if kind == "code" and field not in ("matrix", "sample_type"):
            suits = [table.layout.meaning(field, cell) is not None for cell in cells]
        elif kind == "date":
            suits = [bool(read_date(cell, "mdy") or read_date(cell, "dmy")) for cell in cells]
        elif kind == "number":
            suits = [bool(re.fullmatch(r"[<>]?[-+.,0-9eE ]+|N[AD]", cell)) for cell in cells]
        elif field.endswith("units") or field == "sample_type":
            suits = [not re.fullmatch(r"[-+.,0-9/: ]+", cell) for cell in cells]
        else:
            continue
        if not any(suits) and kind != "number":
            return 0
        shares.append(sum(suits) / len(suits))
    return sum(shares) / len(shares) if len(shares) > 1 else 0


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
                    is_users = all(layout is not shipped(each) for each in SHIPPED)
                    rank = (is_users, known, len(spec.requires) - len(lacks), -len(lacks))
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


def pick_fields(table: Table, problems: Problems) -> pl.DataFrame:
    """The data rows: `file`, `line`, and trimmed text for each field that has a column."""
    grid, layout = table.grid, table.layout
    start = 0 if table.header_row is None else table.header_row + 1
    cells = grid.cells.select(pl.all().str.strip_chars(PADDING))
    cells = cells.select(pl.when(pl.col(name) != "").then(pl.col(name)) for name in cells.columns)
    filled = pl.sum_horizontal(pl.all().is_not_null())
    cells = cells.with_columns(filled=filled, file=pl.lit(table.name), line=grid.lines, width=grid.widths)
    cells = cells.slice(start).filter(pl.col("filled") > 0)
    cells = _without_misshapen(table, _without_headers(table, cells), problems)
    _check_headers(table, cells, problems)
    fields = {}
    for field in layout.columns:
        if positions := table.positions(field):
            fields[field] = pl.coalesce(
                pl.when(~pl.col(str(at)).is_in(layout.empty)).then(pl.col(str(at)))
                if layout.empty
                else pl.col(str(at))
                for at in positions
            )
    if table.role == "results":
        for field, text in layout.constants.items():
            fields[field] = fields.get(field, pl.lit(None, pl.String)).fill_null(text)
    return cells.select("file", "line", **fields)


def _without_headers(table: Table, cells: pl.DataFrame) -> pl.DataFrame:
    """Drops a repeated header, EQuIS's second header (#Text(40), ...), a row of units, and ruled lines."""
    required = table.layout.tables[table.role].requires
    columns = {at: pl.col(str(at)) for field in required for at in table.positions(field)[:1]}
    repeated = pl.all_horizontal(
        cell.str.strip_chars_start("#").str.to_lowercase() == table.headers[at].lstrip("#").lower()
        for at, cell in columns.items()
    )
    ruled = pl.all_horizontal(cell.str.contains(r"^[-=_]{2,}$") for cell in columns.values())
    cells = cells.filter(~(repeated | ruled).fill_null(False))
    typed = [
        at
        for name in table.layout.columns
        if FIELDS[name].kind in ("date", "number")
        for at in table.positions(name)
    ]
    keys = [
        at
        for name in ("sample_key", "sample_id", "method")
        if name in required
        for at in table.positions(name)
    ]
    for row in cells.head(2).rows():
        marked = (row[0] or "").startswith("#")
        has_values = any(re.match(r"[<>]? ?[-+.]?[0-9]", row[at] or "") for at in typed)
        is_named = any(
            row[at] and not re.fullmatch(r"[(\[].*[)\]]|-+|text.*", row[at], re.IGNORECASE) for at in keys
        )
        is_coded = any(
            row[at] and table.layout.meaning(name, row[at])
            for name in ("sample_type", "batch_type", "detected")
            for at in table.positions(name)
        )
        has_digits = any(re.search("[0-9]", row[at] or "") for at in keys)
        if has_values or is_coded or (is_named and not marked and (has_digits or not typed)):
            break
        cells = cells.slice(1)
    return cells


def _without_misshapen(table: Table, cells: pl.DataFrame, problems: Problems) -> pl.DataFrame:
    """A line with too many or too few cells has its values under the wrong names."""
    if table.grid.widths is None or cells.is_empty():
        return cells
    named = max(at + 1 for at, header in enumerate(table.headers) if header)
    usual = cells["width"].mode().max()
    width = pl.col("width")
    expected = table.grid.widths[table.header_row] if table.header_row is not None else usual
    is_regular = (cells["width"] == usual).sum() >= 0.8 * (cells.height - 1)
    last = cells.row(-1, named=True)
    is_last_line = last["line"] == table.grid.lines[-1]
    if table.grid.ends_mid_line and is_last_line and is_regular and 1 < last["width"] < min(usual, named):  # type: ignore[type-var]
        raise InputError(
            f"{table.name}, line {last['line']}: the file ends in the middle of a row. It was cut short"
        )
    beyond = [pl.col(str(at)).is_not_null() for at in range(expected, table.grid.cells.width)]
    wrong = pl.any_horizontal(*beyond, pl.lit(False))
    if is_regular:
        wrong |= (width != usual) & (width != expected) & (width != named)
    message = pl.format(
        f"The row has {{}} cells, not {expected}, so its values cannot be placed. It was left out",
        width,
    )
    problems.add_rows("error", "misshapen_row", message, cells.filter(wrong), left_out=True)
    return cells.filter(~wrong)


def _check_headers(table: Table, cells: pl.DataFrame, problems: Problems) -> None:
    if table.header_row is None:
        return
    line, layout = table.grid.lines[table.header_row], table.layout
    absent = [name for field, names in layout.columns.items() if not table.positions(field) for name in names]
    seen: dict[str, int] = {}
    for at, header in enumerate(table.headers):
        key, column = header_key(header), cells[str(at)]
        if not column.is_not_null().any():
            continue
        if key not in layout.known_headers:
            close = difflib.get_close_matches(
                header.lower(), [name.lower() for name in absent], n=1, cutoff=0.8
            )
            hint = f". Did you mean {close[0]}?" if close else ""
            which = f'"{header}"' if header else f"{at + 1}, which has no name,"
            message = f"Column {which} is not in the {layout.name} layout and was not read{hint}"
            problems.add("warning", "unknown_column", message, table.name, line, header or None)
        elif key in layout.fields_by_header and (cells[str(seen.setdefault(key, at))] != column).any():
            raise InputError(
                f'{table.name}, line {line}: two columns are named "{header}", and their values differ'
            )
