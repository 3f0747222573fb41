"""Limits from a CSV file or a workbook, laid out as a QAPP's tables are."""

import io
import re
from collections.abc import Iterator
from typing import Any

from sedd._errors import InputError, SettingsError
from sedd._model.deliverable import SourceFile
from sedd._project import limits
from sedd._project.entry import Entry
from sedd._readers.flat.cells.grid import Grid
from sedd._readers.flat.cells.reading import read_grids
from sedd._readers.flat.cells.workbook import error_cells
from sedd._readers.problems import did_you_mean, quoted
from sedd.engine.criteria.analytes import cas_of
from sedd.engine.criteria.project import Place, Wish
from sedd.engine.criteria.schema import Limit

# Each kind of QC that has columns of its own, such as "LCS low": its check and its tags.
_QC = {
    "lcs": ("lcs", None),
    "ms": ("matrix_spike", None),
    "surrogate": ("surrogate", None),
    "field duplicate": ("duplicate", "field"),
    "lab duplicate": ("duplicate", "laboratory"),
}
_CONCENTRATIONS = {"quantitation limit": "quantitation_limit", "action level": "action_level"}
_LIMITS = (
    *(f"{qc} {part}".strip() for qc in ("", "lcs", "ms", "surrogate") for part in ("low", "high", "limits")),
    *(f"{qc} rpd" for qc in _QC if qc != "surrogate"),
    *_CONCENTRATIONS,
)
_COLUMNS = (
    "method",
    "matrix",
    "level",
    "analyte",
    "cas",
    "units",
    "citation",
    "check",
    "figure",
    "when",
    *_LIMITS,
)
_OTHER_WORDS = {
    r"^(lcs lcsd|laboratory control sample)\b": "lcs",
    r"^(ms msd|matrix spike)\b": "ms",
    r"^laboratory dup": "lab dup",
    r"\b(lower|lcl|min)\b": "low",
    r"\b(upper|ucl|max)\b": "high",
    r" (percent|recovery|r|control)\b": "",
    r"(low|high|rpd) limits?$": r"\1",
    r"^(lcs|ms|surrogate)( range)?$": r"\1 limits",
    r"^(analyte name|compound|parameter|chemical name)$": "analyte",
    r"^cas( ?rn| number| no)$": "cas",
    r"^(required |project )?(ql|crql|rl|reporting limit|quantitation limit)$": "quantitation limit",
    r"^(pal|project action (level|limit)|action limit)$": "action level",
    r"^unit$": "units",
}
_REMARKS = ("note", "notes", "comment", "comments", "remark", "remarks")
_EMPTY = ("", "-", "--", "–", "—", "na", "n/a", "#n/a")
_SHARED = ("method", "matrix", "level", "citation")


def limit_table(entry: Entry, name: str, data: bytes) -> Iterator[Wish[Limit]]:
    try:
        grids = read_grids(SourceFile(name, len(data), lambda: io.BytesIO(data)))
    except InputError as error:
        raise SettingsError(str(error)) from None
    sheets = {grid.sheet or "": grid for grid in grids}
    wanted = [entry.one_of(sheet, sheets, "sheet", "sheet") for sheet in entry.texts("sheet")]
    # A cover sheet or a sheet of notes has not one of the headings.
    headed = [sheet for sheet, grid in sheets.items() if _has_heading(grid)]
    for sheet in wanted or headed or sheets:
        place = f"{name} [{sheet}]" if sheet else name
        for address, shown in error_cells(sheets[sheet]):
            if shown.casefold() not in _EMPTY:
                raise SettingsError(
                    f"{place}: cell {address} holds the error {shown}. Correct it or clear it."
                )
        if not (own := list(_sheet(entry, place, sheets[sheet]))):
            raise SettingsError(f"{place}: no row under the headings sets a limit.")
        yield from own


def _has_heading(grid: Grid) -> bool:
    return any(_heading(cell) in _COLUMNS for row in grid.cells.iter_rows() for cell in row if cell)


def _heading(text: str | None) -> str:
    words = re.sub(r"[\W_]+", " ", (text or "").casefold()).strip()
    for other, word in _OTHER_WORDS.items():
        words = re.sub(other, word, words)
    return words


def _sheet(entry: Entry, name: str, grid: Grid) -> Iterator[Wish[Limit]]:
    rows = list(zip(grid.lines, grid.cells.rows(), strict=True))
    # A title may stand above the headings.
    start = next(
        (at for at, (_, row) in enumerate(rows) if sum(_heading(cell) in _COLUMNS for cell in row) > 1), 0
    )
    line, written = rows[start]
    header = Entry({}, Place(name, line, ""))
    ignored = {*_REMARKS, *map(_heading, entry.texts("ignore_columns"))}
    headings = [_heading(cell) for cell in written]
    for at, heading in enumerate(headings):
        if heading in ignored or (not heading and grid.cells[:, at][start:].drop_nulls().is_empty()):
            continue
        if heading not in _COLUMNS:
            raise header.fault(
                f"unknown column {quoted(written[at] or '')}.{did_you_mean(heading, _COLUMNS)} "
                "To pass over a column, list it in ignore_columns."
            )
        if heading in headings[:at]:
            raise header.fault(f"the column {quoted(written[at])} says the same as an earlier one.")
    if set(headings).isdisjoint(_LIMITS):
        raise header.fault("no column holds limits, as 'LCS low', 'MS RPD' or 'high' would.")
    shared = {key: entry.table[key] for key in (*_SHARED, "units") if key in entry.table}
    names_analytes = "check" not in headings and not {"analyte", "cas"}.isdisjoint(headings)
    for line, row in rows[start + 1 :]:
        cells = {
            heading: cell.strip()
            for heading, cell in zip(headings, row, strict=True)
            if heading in _COLUMNS
            and heading not in ignored
            and (cell or "").strip().casefold() not in _EMPTY
        }
        place = Place(name, line, "")
        if names_analytes and not {*cells} & {"analyte", "cas"} and {*cells} & {*_LIMITS}:
            raise Entry({}, place).fault("this row has limits but no analyte. Write 'all' for every analyte.")
        if "method" in headings and "method" not in shared | cells and {*cells} & {*_LIMITS}:
            raise Entry({}, place).fault("this row has limits but no method. Write 'all' for every method.")
        _check_cells(Entry({}, place), cells, dict(zip(headings, written, strict=True)))
        yield from _row(shared | cells, place, entry.text("name"))


def _check_cells(row: Entry, cells: dict[str, str], written: dict[str, str]) -> None:
    """Faults that are best told by the table's own headings."""
    for heading, cell in cells.items():
        if heading in _LIMITS and not heading.endswith("limits") and cell != "D":
            row.as_number(written[heading], cell.lstrip("≤ "))
    by_name, by_number = (cas_of(cells.get(key, "")) for key in ("analyte", "cas"))
    if by_name and by_number and by_name != by_number:
        raise row.fault(f"the CAS number of {cells['analyte']} is {by_name}, not {cells['cas']}.")


def _row(cells: dict[str, Any], place: Place, level_name: str | None) -> Iterator[Wish[Limit]]:
    cells = {key: cell for key, cell in cells.items() if str(cell).casefold() != "all" or key in _LIMITS}
    scope = {key: cells[key] for key in _SHARED if key in cells}
    if analytes := [cells[key] for key in ("analyte", "cas") if key in cells]:
        scope["analytes"] = analytes

    def bounds(prefix: str) -> dict[str, str]:
        found = {side: cells[prefix + side] for side in ("low", "high") if prefix + side in cells}
        if (both := cells.get(prefix + "limits")) is None:
            return found
        if found or (pair := limits.split_range(both)) is None:
            raise Entry({}, place).fault(f"{prefix}limits is {quoted(both)}. Give one range, such as 70-130.")
        return {"low": pair[0], "high": pair[1]}

    if (own := bounds("")) or "check" in cells:
        named: dict[str, Any] = {key: cells[key] for key in ("check", "figure") if key in cells}
        if "when" in cells:
            named["when"] = cells["when"].replace(",", " ").split()
        yield from limits.limit(Entry(scope | named | own, place))
    for qc, (check, when) in _QC.items():
        kind = scope | {"check": check} | ({"when": when} if when else {})
        if own := bounds(f"{qc} "):
            yield from limits.limit(Entry(kind | own | {"figure": "recovery"}, place))
        if rpd := cells.get(f"{qc} rpd"):
            yield from limits.limit(Entry(kind | {"figure": "rpd", "high": rpd.lstrip("≤ ")}, place))
    for heading, figure in _CONCENTRATIONS.items():
        if heading in cells:
            value = {"value": cells[heading]} | {key: cells[key] for key in ("units",) if key in cells}
            if level_name and figure == "action_level":
                value["name"] = level_name
            yield from limits.concentration(Entry(scope | value, place), figure)
