"""Picks a table's data rows and fields out of its grid."""

import re

import polars as pl

from sedd._errors import InputError
from sedd._model.spelling import nearest, suggestion
from sedd._readers.flat.layouts.clues import coded, with_clues
from sedd._readers.flat.layouts.crosstab.unpivoting import Unpivoted
from sedd._readers.flat.layouts.fields import FIELDS, of_kind
from sedd._readers.flat.layouts.layout import Layout, header_key
from sedd._readers.flat.layouts.legend import LEGEND_ROWS, defined_in
from sedd._readers.flat.layouts.looks import matters
from sedd._readers.flat.layouts.tables import PADDING, Table, suits_field
from sedd._readers.flat.problems import Problems

NOT_APPLICABLE = ["NA", "N/A", "na", "n/a", "NULL", "None", "NONE", "none", "-"]
# Elsewhere NA is a value: a sample's name, sodium, a code.
_NEVER_NAMED_NA = (
    *("leach_method", "leach_batch", "prep_method", "prep_batch", "analysis_batch", "batch_id", "sdg"),
    *("aliquot_units", "final_units", "limit_units", "result_prefix"),
)
_SPREADSHEET_ERROR = r"^#(N/A|[A-Z/0]+[!?]|#+)$"
_SAVED_AS_NUMBER = r"^([0-9]{5,})\.0+$"
_LONG = 5_000  # rows
_PADDED = f"^[{PADDING}]|[{PADDING}]$|^$"
_TYPE_OR_UNIT = re.compile(r"[(\[].*[)\]]|-+|(text|string|n?(var)?char2?)\b.*", re.IGNORECASE)


def pick_fields(table: Table, problems: Problems) -> pl.DataFrame:
    """The data rows: `file`, `line`, and trimmed text for each field that has a column."""
    grid, layout = table.grid, table.layout
    start = 0 if table.header_row is None else table.header_row + 1
    trimmed = (pl.col(name).str.strip_chars(PADDING) for name in _holding(grid.cells, _PADDED))
    cells = grid.cells.lazy().with_columns(pl.when(each != "").then(each) for each in trimmed).collect()
    filled = pl.sum_horizontal(pl.all().is_not_null())
    cells = cells.with_columns(filled=filled, file=pl.lit(table.name), line=grid.lines, width=grid.widths)
    cells = _without_legend(table, cells.slice(start).filter(pl.col("filled") > 0))
    is_note = pl.col("filled") == 1
    cells = _without_misshapen(table, _without_headers(table, cells, problems), problems)
    note = pl.format(
        '"{}" stands alone in its row, and was not read', pl.coalesce(grid.cells.columns).str.head(80)
    )
    problems.add_rows("warning", "unused_row", note, cells.filter(is_note))
    cells = cells.filter(~is_note)
    _check_headers(table, cells, problems)
    fields = {}
    for field in layout.columns:
        if positions := table.positions(field):
            given = [pl.col(str(at)) for at in positions]
            given = (
                [pl.when(~each.is_in(layout.empty)).then(each) for each in given] if layout.empty else given
            )
            fields[field] = _all_flags(given) if field == "more_qualifiers" else pl.coalesce(given)
    if table.role == "results":
        for field, text in layout.constants.items():
            fields[field] = fields.get(field, pl.lit(None, pl.String)).fill_null(text)
    rows = cells.select("file", "line", **fields)
    _report_errors(table, rows, problems)
    if table.crosstab:
        _report_crosstab(table, table.crosstab, problems)
    return with_clues(_folded(_tidied(rows), layout), layout)


def _holding(cells: pl.DataFrame, pattern: str) -> list[str]:
    """The columns in which some cell has the pattern. Most have few values, and each is searched once."""
    changes = pl.all().filter(pl.all().ne_missing(pl.all().shift())) if cells.height > _LONG else pl.all()
    found = cells.select(changes.unique().str.contains(pattern).any())
    return [column.name for column in found if column[0]]


def _all_flags(cells: list[pl.Expr]) -> pl.Expr:
    flags = pl.concat_list(cells).list.drop_nulls().list.unique(maintain_order=True).list.join(" ")
    return pl.when(flags != "").then(flags)


def _folded(rows: pl.DataFrame, layout: Layout) -> pl.DataFrame:
    """Moves what a second column says of a field into the field."""

    def cell(name: str) -> pl.Expr:
        return pl.col(name) if name in rows else pl.lit(None, pl.String)

    if "more_qualifiers" in rows:
        own = pl.when(cell("lab_qualifiers") != "=").then(cell("lab_qualifiers"))
        rows = rows.with_columns(lab_qualifiers=_all_flags([own, cell("more_qualifiers")]))
    if "is_tic" in rows:
        is_tic = coded(rows, layout, "is_tic", "Yes")
        rows = rows.with_columns(
            analyte_type=pl.when(is_tic).then(pl.lit("TIC")).otherwise(cell("analyte_type"))
        )
    if layout.percent_result_is_recovery and {"result", "units", "spike_added"} <= set(rows.columns):
        # The result is the recovery, and the amounts beside it are in other units.
        units = pl.coalesce(cell("spike_units"), cell("limit_units"))
        applies = (
            pl.col("units").str.starts_with("%")
            & ~units.str.starts_with("%")
            & cell("spike_added").is_not_null()
        )
        rows = rows.with_columns(
            pl.when(applies).then(value).otherwise(cell(name)).alias(name)
            for name, value in {
                "recovery": pl.coalesce(cell("recovery"), "result"),
                "result": cell("spike_measured"),
                "units": units,
            }.items()
        )
    return rows


def _report_crosstab(table: Table, crosstab: Unpivoted, problems: Problems) -> None:
    if crosstab.unreported:
        message = (
            f"Cells of the crosstab that hold no result (empty, NR, NA or a dash): {crosstab.unreported:,}"
        )
        problems.add("warning", "not_reported", message, table.name)
    for line, name in crosstab.passed_over:
        message = f'"{name}" has no date or ID as the samples have, so it was taken for criteria and not read'
        problems.add("warning", "unread_column", message, table.name, line)
    for line, text in crosstab.unread:
        problems.add("warning", "unused_row", f'"{text}" has no results, and was not read', table.name, line)


def _without_legend(table: Table, cells: pl.DataFrame) -> pl.DataFrame:
    if not table.layout.flags:
        return cells
    sparse = cells.filter(pl.col("filled") <= 2).select("line", *table.grid.cells.columns)
    lines = [
        line for line, *row in sparse.tail(LEGEND_ROWS).rows() if defined_in(row).keys() & table.layout.flags
    ]
    return cells.filter(~pl.col("line").is_in(lines))


def _report_errors(table: Table, rows: pl.DataFrame, problems: Problems) -> None:
    """Numbers, dates and codes are reported when they are typed. Text would pass for a name or a flag."""
    for name in (each for each in of_kind("text") if each in rows):
        if rows[name].str.starts_with("#").any():
            is_error = rows[name].str.contains(_SPREADSHEET_ERROR)
            header = table.header_of(name)
            message = pl.lit(f'{header} "') + pl.col(name) + "\" is a spreadsheet's error, not a value"
            problems.add_rows("error", "missing_value", message, rows.filter(is_error), header)


def _tidied(rows: pl.DataFrame) -> pl.DataFrame:
    """Text that looks the same is the same, and an ID saved as a number (1627292.0) is an ID again."""
    texts = [name for name in of_kind("text") if name in rows]
    unusual = _holding(rows.select(texts), r"[^\x00-\x7f]")
    rows = rows.with_columns(pl.col(unusual).str.normalize("NFC").str.replace_all("\xa0", " ", literal=True))
    optional = [name for name in (*of_kind("date"), *of_kind("time"), *_NEVER_NAMED_NA) if name in rows]
    rows = rows.with_columns(
        pl.when(~pl.col(name).is_in(NOT_APPLICABLE)).then(pl.col(name)) for name in optional
    )
    ids = [name for name in texts if name.endswith(("_id", "_key", "_batch", "sdg"))]
    return rows.with_columns(
        pl.col(_holding(rows.select(ids), _SAVED_AS_NUMBER)).str.replace(_SAVED_AS_NUMBER, "$1")
    )


def _without_headers(table: Table, cells: pl.DataFrame, problems: Problems) -> pl.DataFrame:
    """Drops a repeated header, EQuIS's second header (#Text(40), ...), a row of units, and ruled lines."""
    required = table.layout.tables[table.role].requires
    columns = {at: pl.col(str(at)) for field in required for at in table.positions(field)[:1]}
    repeated = [
        cell.str.strip_chars_start("#").str.to_lowercase() == table.headers[at].lstrip("#").lower()
        for at, cell in columns.items()
    ]
    ruled = [cell.str.contains(r"^[-=_]{2,}$") for cell in columns.values()]
    if cells.select(next(iter(columns.values()))).unique().select((repeated[0] | ruled[0]).any()).item():
        cells = cells.filter(~(pl.all_horizontal(repeated) | pl.all_horizontal(ruled)).fill_null(False))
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
        has_values = any(re.match(r"[<>]? ?[-+.]?[0-9]|ND$", row[at] or "") for at in typed)
        is_named = any(row[at] and not _TYPE_OR_UNIT.fullmatch(row[at]) for at in keys)
        is_coded = any(
            row[at] and table.layout.meaning(name, row[at])
            for name in ("sample_type", "batch_type", "detected")
            for at in table.positions(name)
        )
        has_digits = any(re.search("[0-9]", row[at] or "") for at in keys)
        if has_values or is_coded or (is_named and not marked and (has_digits or not typed)):
            break
        if is_named and not marked:
            message = pl.lit("The row has no number, date or code, and was taken for a second header")
            problems.add_rows("warning", "unused_row", message, cells.head(1))
        cells = cells.slice(1)
    return cells


def _without_misshapen(table: Table, cells: pl.DataFrame, problems: Problems) -> pl.DataFrame:
    """A line with too many cells has its values under the wrong names."""
    if table.grid.widths is None or cells.is_empty():
        return cells
    named = max(at + 1 for at, header in enumerate(table.headers) if header)
    usual: int = max(cells["width"].mode())
    width = pl.col("width")
    expected = table.grid.widths[table.header_row] if table.header_row is not None else usual
    is_regular = (cells["width"] == usual).sum() >= 0.8 * (cells.height - 1)
    last = cells.row(-1, named=True)
    is_last_line = last["line"] == table.grid.lines[-1]
    if table.grid.ends_mid_line and is_last_line and is_regular and 1 < last["width"] < min(usual, named):
        raise InputError(
            f"{table.name}, line {last['line']}: the file ends in the middle of a row. It was cut short"
        )
    beyond = [pl.col(str(at)).is_not_null() for at in range(expected, table.grid.cells.width)]
    is_row = pl.col("filled") > 1
    wrong = pl.any_horizontal(*beyond, _is_shifted(table, cells, is_row & (width > expected)))
    # Excel leaves the empty cells off the end of some lines.
    if is_regular:
        short = pl.format(
            f"The row has {{}} cells, not {expected}. The missing ones are read as its last", width
        )
        problems.add_rows("warning", "misshapen_row", short, cells.filter(is_row, width < min(usual, named)))
    message = pl.format(
        f"The row has {{}} cells, not {expected}, so its values cannot be placed. It was left out",
        width,
    )
    problems.add_rows("error", "misshapen_row", message, cells.filter(wrong), left_out=True)
    return cells.filter(~wrong)


def _is_shifted(table: Table, cells: pl.DataFrame, is_long: pl.Expr) -> pl.Expr:
    """Empty cells past the last column are spare delimiters, unless the row's values are out of place too."""
    long, others = cells.filter(is_long), cells.filter(~is_long)
    misplaced = [pl.lit(False)]
    if long.height and cells["width"].n_unique() > 1:
        for field in table.layout.columns:
            for name in map(str, table.positions(field)):
                peculiar = set(long[name].drop_nulls().unique()) - {
                    *others[name].unique(),
                    *table.layout.empty,
                }
                odd = [cell for cell in peculiar if suits_field(table.layout, field, cell) is False]
                misplaced.append(pl.col(name).is_in(odd).fill_null(False))
    return is_long & pl.any_horizontal(misplaced)


def _check_headers(table: Table, cells: pl.DataFrame, problems: Problems) -> None:
    if table.header_row is None:
        return
    line, layout = table.grid.lines[table.header_row], table.layout
    absent = [name for field, names in layout.columns.items() if not table.positions(field) for name in names]
    for field in (each for each in layout.expects if not table.positions(each) and not table.crosstab):
        message = f'The layout reads {field} from "{layout.columns[field][0]}", which the file does not have'
        problems.add("warning", "missing_column", message, table.name, line)
    seen: dict[str, int] = {}
    for at, header in enumerate(table.headers):
        key, column = header_key(header), cells[str(at)]
        if not column.is_not_null().any():
            continue
        if key not in layout.known_headers:
            close = nearest(header, tuple(name.lower() for name in absent), likeness=0.8)
            hint = f".{suggestion(close)}" if close else ""
            which = f'"{header}"' if header else f"{at + 1}, which has no name,"
            message = f"Column {which} is not in the {layout.name} layout and was not read{hint}"
            code = "unread_column" if matters(header, column.drop_nulls().head(20)) else "unknown_column"
            problems.add("warning", code, message, table.name, line, header or None)
        elif (
            key in layout.fields_by_header
            and seen.setdefault(key, at) != at
            and (cells[str(seen[key])] != column).any()
        ):
            raise InputError(
                f'{table.name}, line {line}: two columns are named "{header}", and their values differ'
            )
