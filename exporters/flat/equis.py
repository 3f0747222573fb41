"""equis/: an EQuIS input with its validation columns filled in, or the three-file form of any other input."""

from pathlib import Path

import polars as pl

from sedd._model.units import factor
from sedd._readers.flat.layouts.layout import header_key
from sedd._readers.flat.layouts.tables import PADDING, Table

from ...engine.review import Review
from ..csv_text import write_csv
from ..formats import WriteOptions
from .equis_tables import three_tables
from .rewrite import Cells, decimal_comma, reopened, rewrite


def write(review: Review, folder: Path, options: WriteOptions) -> None:
    folder = folder / "equis"
    folder.mkdir()
    files = reopened(review.deliverable)
    results = [table for _, sheets in files for _, table in sheets if table and table.role == "results"]
    # The four-file EDD and EZEDD have no place for a validator's qualifier.
    if results and all(header_key("validator_qualifiers") in _columns(table) for table in results):
        for file, sheets in files:
            cells = {grid: _filled_in(review, table) for grid, table in sheets if table and table in results}
            rewrite(file, sheets, cells, folder)
    else:
        for name, table in three_tables(review).items():
            write_csv(table.rename({table.columns[0]: f"#{table.columns[0]}"}), folder / name, "equis")


def _columns(table: Table) -> dict[str, int]:
    return {header_key(header): at for at, header in enumerate(table.headers)}


def _filled_in(review: Review, table: Table) -> Cells:
    columns, uses_comma = _columns(table), decimal_comma(table)
    rows = review._trail.results.filter(pl.col("file") == table.name).select(
        *(
            "line",
            "qualifier",
            "validation_label",
            "detected",
            "lab_detected",
            "value",
            "final",
            "final_text",
        ),
        *("ql", "units", "reason_codes"),
    )
    limit_units = {}
    for at in table.positions("limit_units")[:1]:
        limit_units = dict(
            zip(table.grid.lines, table.grid.cells[str(at)].str.strip_chars(PADDING), strict=True)
        )

    def number(text: str) -> str:
        return text.replace(".", ",") if uses_comma else text

    cells = {}
    for (
        line,
        qualifier,
        label,
        detected,
        lab_detected,
        value,
        final,
        text,
        ql,
        units,
        codes,
    ) in rows.iter_rows():
        changes = {
            "validator_qualifiers": qualifier or "",
            "interpreted_qualifiers": qualifier or "",
            "validated_yn": "Y",
            "validation_level": label,
            **dict.fromkeys(("reason_code", "dqm_remark") if codes else (), codes),
        }
        if detected and final is not None and (not lab_detected or final != value):
            changes |= {"detect_flag": "Y", "result_value": number(text)}
        elif detected is False and final is not None and (lab_detected is not False or final > (ql or final)):
            # EQuIS gives a non-detect no value, and reads it at reporting_detection_limit.
            scale = factor(units, limit_units.get(line)) or 1
            limit = number(text if scale == 1 else f"{final * scale:.12g}")
            changes |= {"detect_flag": "N", "result_value": "", "reporting_detection_limit": limit}
            if ql is not None and final > ql:
                changes["quantitation_limit"] = limit
        elif detected is False and lab_detected:
            changes["detect_flag"] = "N"
        cells[line] = {
            columns[key]: each for name, each in changes.items() if (key := header_key(name)) in columns
        }
    choice, reportable = review._trail.context.choice, columns.get(header_key("reportable_result"))
    if choice is not None and reportable is not None:
        among = choice.filter("by_reviewer", file=table.name)
        for line, is_chosen in among.select("line", pl.col("result") == pl.col("chosen")).rows():
            cells.setdefault(line, {})[reportable] = "Yes" if is_chosen else "No"
    return cells
