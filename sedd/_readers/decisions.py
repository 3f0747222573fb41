"""Reads a reviewer's decisions from a CSV file or a workbook, as text that is known to make sense."""

import hashlib
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from sedd._errors import InputError, SettingsError
from sedd._model.deliverable import SourceFile
from sedd._readers.flat.cells.grid import Grid
from sedd._readers.flat.cells.reading import read_grids
from sedd._readers.flat.values.cas_repair import possible_cas

_DECIDING = ("qualifier", "result", "analysis_id", "answer")
_NAMING = {"sample_id", "finding_key", "finding_id", "question_key"}
_COLUMNS = (
    *(
        *_DECIDING,
        "reason",
        "reviewer",
        "finding_key",
        "question_key",
        "sdg",
        "sample_id",
        "method",
        "analyte_id",
    ),
    *("total_or_dissolved", "lab_sample_id", "analyte_name", "location", "lab_result", "auto_qualifier"),
)
_LETTERS = r"U|UJ|J|J\+|J-|NJ|R"
_ON_RESULT = re.compile(rf"none|(?:{_LETTERS})?C?X?")
_ON_FINDING = re.compile(rf"none|{_LETTERS}|(?:none|U|J|J\+|J-|NJ|R)/(?:none|U|UJ|R)")
_NUMBER = re.compile(r"[+-]?(?:[0-9]{1,30}\.?[0-9]{0,30}|\.[0-9]{1,30})(?:[eE][+-]?[0-9]{1,2})?")
_DECIMAL_COMMA = re.compile(r"[+-]?[0-9]+,[0-9]+(?:[eE][+-]?[0-9]+)?")
_MAY_BE_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2}[,.][0-9]{3}")
_MOST_ERRORS = 20


@dataclass(frozen=True)
class DecisionRow:
    line: int
    cells: dict[str, str]  # those that are not empty
    cas_numbers: tuple[str, ...]


def read_decisions(path: Path) -> tuple[str, list[DecisionRow]]:
    """The file's SHA-256, and its rows that decide something."""
    try:
        data = path.read_bytes()
        grids = read_grids(SourceFile(path.name, len(data), lambda: io.BytesIO(data)))
    except OSError as error:
        raise SettingsError(f"{path}: cannot be read ({error.strerror})") from None
    except InputError as error:
        raise SettingsError(
            str(error).replace("SEDD XML, a table or a zip", "a CSV file or a workbook")
        ) from None
    tables = [(grid, *found) for grid in grids if (found := _header(grid))]
    if not tables:
        raise SettingsError(
            f"{path}: has no table of decisions. That needs a header row with the columns sample_id, analyte_id "
            "(or finding_key for both), qualifier, reason and reviewer; or question_key, answer, reason and reviewer."
        )
    if len(tables) > 1:
        raise SettingsError(f"{path}: has decisions on {len(tables)} sheets. Put them on one.")
    grid, at, columns = tables[0]
    rows, errors = [], []
    for line, cells, overflows in _rows(grid, at, columns):
        try:
            if overflows:
                raise ValueError(
                    "it has more cells than the header. Put quotes around text that holds a comma"
                )
            settled = _settled(cells, "auto_qualifier" in columns, grid)
            rows.append(DecisionRow(line, settled, tuple(sorted(possible_cas(cells.get("analyte_id", ""))))))
        except ValueError as error:
            errors.append(f"{path}, row {line}: {error}.")
    if errors:
        more = [f"And {len(errors) - _MOST_ERRORS} more rows."] * (len(errors) > _MOST_ERRORS)
        raise SettingsError("\n".join(errors[:_MOST_ERRORS] + more))
    return hashlib.sha256(data).hexdigest(), rows


def _header(grid: Grid) -> tuple[int, dict[str, str]] | None:
    """The header's row, and the grid's column for each of ours."""
    known = {name.replace("_", ""): name for name in (*_COLUMNS, "finding_id")}
    for at, row in enumerate(grid.cells.head(30).rows()):
        names = [known.get(re.sub(r"[\W_]", "", (cell or "").casefold())) for cell in row]
        decides = "qualifier" in names or {"question_key", "answer"} <= set(names)
        if decides and {"reason", "reviewer"} <= set(names) and _NAMING & set(names):
            if twice := [name for name in names if name and names.count(name) > 1]:
                raise SettingsError(f"{grid.file.name}, row {grid.lines[at]}: has two {twice[0]} columns")
            return at, {name: column for name, column in zip(names, grid.cells.columns, strict=True) if name}
    return None


def _rows(grid: Grid, at: int, columns: dict[str, str]) -> Iterator[tuple[int, dict[str, str], bool]]:
    header = grid.cells.row(at)
    width = max(index for index, cell in enumerate(header) if cell) + 1
    beyond = [pl.col(name).str.strip_chars() != "" for name in grid.cells.columns[width:] if grid.dialect]
    # An apostrophe before a formula's first character is our own, or a spreadsheet's.
    cleaned = (
        pl.col(column).str.strip_chars().str.replace(r"^'(\s*[=+\-@])", "$1").fill_null("").alias(name)
        for name, column in columns.items()
    )
    frame = grid.cells.select(*cleaned, overflows=pl.any_horizontal(False, *beyond).fill_null(False))
    telling = [name for name in (*_DECIDING, "reason") if name != "answer" or "question_key" in columns]
    filled = pl.any_horizontal(pl.col(name) != "" for name in telling if name in columns)
    for row in frame.with_columns(line=grid.lines).slice(at + 1).filter(filled).iter_rows(named=True):
        cells = {name: row[name] for name in columns if row[name]}
        # The header may come again, where files were joined.
        if all(cells.get(name, "").casefold() != name for name in ("qualifier", "answer")):
            yield row["line"], cells, row["overflows"]


def _settled(cells: dict[str, str], from_sheet: bool, grid: Grid) -> dict[str, str]:
    """The cells in their one spelling. Raises ValueError with what is wrong."""
    if lacking := [name for name in ("reason", "reviewer") if name not in cells]:
        raise ValueError(f"a decision needs a {' and a '.join(lacking)}")
    if "question_key" in cells:
        return _on_question(cells)
    cells.pop("answer", None)  # without a question it is a column of the user's own
    if not any(name in cells for name in _DECIDING):
        # In results.csv an empty qualifier is none. On the sheet every row starts empty, so it may be a slip.
        if from_sheet:
            raise ValueError("it has a reason but decides nothing. For no qualifier, write none")
        cells["qualifier"] = "none"
    qualifier = _qualifier(cells.get("qualifier", ""))
    on_finding = "finding_key" in cells
    if on_finding:
        cells["finding_key"] = cells["finding_key"].upper()
        if "result" in cells or "analysis_id" in cells:
            raise ValueError("a decision on a finding gives only a qualifier, not a result or an analysis")
    elif "finding_id" in cells:
        raise ValueError("a finding_id changes with the deliverable. Name the finding by its finding_key")
    elif "sample_id" not in cells or not {"analyte_id", "analyte_name"} & set(cells):
        raise ValueError("a decision needs a sample_id and an analyte_id, or a finding_key")
    if not (_ON_FINDING if on_finding else _ON_RESULT).fullmatch(qualifier):
        also = (
            "or one for detects and one for non-detects, such as J/R"
            if on_finding
            else "and C or X may follow"
        )
        raise ValueError(
            f"{cells['qualifier']!r} is not a qualifier. They are none, U, UJ, J, J+, J-, NJ and R, {also}"
        )
    given = cells.get("result", "")
    if "." in given and _has_decimal_commas(grid) and _MAY_BE_THOUSANDS.fullmatch(given):
        either = f"{given.replace('.', '')} or {given.replace('.', ',')}"
        raise ValueError(f"the result {given!r} could be read two ways. Write {either}")
    for name in ("result", "lab_result"):
        if name in cells:
            cells[name] = _with_point(cells[name], grid)
    if "result" in cells and not _NUMBER.fullmatch(cells["result"]):
        raise ValueError(f"the result {cells['result']!r} is not a plain number, such as 1250 or 0.5")
    if "auto_qualifier" in cells:
        cells["auto_qualifier"] = _qualifier(cells["auto_qualifier"]).replace("none", "")
    return {name: text for name, text in cells.items() if name in _COLUMNS} | {"qualifier": qualifier}


def _on_question(cells: dict[str, str]) -> dict[str, str]:
    """The answer is one that the question offers, or a qualifier as for a finding, in either column."""
    if {"result", "analysis_id", "finding_key"} & set(cells):
        raise ValueError("a decision on a question gives an answer, and no result, analysis or finding")
    given = [cells[name] for name in ("answer", "qualifier") if name in cells]
    if len(given) != 1:
        raise ValueError("a decision on a question needs an answer or a qualifier, and not both")
    qualifier = _qualifier(given[0])
    is_qualifier = _ON_FINDING.fullmatch(qualifier)
    if not is_qualifier and "qualifier" in cells:
        raise ValueError(
            f"{given[0]!r} is not a qualifier. An answer to a question goes in the column answer"
        )
    kept = {name: cells[name] for name in ("reason", "reviewer", "sdg") if name in cells}
    said = (
        {"qualifier": qualifier} if is_qualifier else {"answer": re.sub(r"[\s-]+", "_", given[0].casefold())}
    )
    return kept | said | {"question_key": cells["question_key"].upper()}


def _qualifier(text: str) -> str:
    plain = re.sub("[\u2010-\u2015\u2212]", "-", "".join(text.split())).upper()
    return re.sub("NONE|NOQUALIFIER", "none", plain)


def _has_decimal_commas(grid: Grid) -> bool:
    return grid.dialect is not None and grid.dialect.delimiter == ";"


def _with_point(text: str, grid: Grid) -> str:
    """Where semicolons part the cells, a comma is the decimal mark. Elsewhere 1,250 could be either."""
    is_certain = _has_decimal_commas(grid) or not _MAY_BE_THOUSANDS.fullmatch(text)
    return text.replace(",", ".") if is_certain and _DECIMAL_COMMA.fullmatch(text) else text
