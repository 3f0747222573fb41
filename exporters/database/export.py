"""The current results of all SDGs, as one file."""

from pathlib import Path

import polars as pl
from sqlalchemy import select

from sedd._errors import SettingsError
from sedd._model.decimals import number

from ...engine.review import location
from ..csv_text import write_csv
from ..flat.parquet import as_parquet
from ..folder import replacing_file
from . import versions
from .connection import Database, fetch
from .query import Filters
from .schema import analyses, decisions, deliverables, packages, results, reviews, samples

_NUMBERS = ("detection_limit", "quantitation_limit", "dilution_factor", "result")
_ORDER = ("sdg", "sample_id", "collected_date", "method", "total_or_dissolved", "analyte_name", "analyte_id")


def export_results(database: Database, filters: Filters, path: Path, for_excel: bool = False) -> int:
    """How many were written."""
    kind = path.suffix.lower()
    if kind not in (".csv", ".xlsx", ".parquet"):
        raise SettingsError(f"{path}: the file's name must end in .csv, .xlsx or .parquet")
    frame = current_results(database, filters)
    with replacing_file(path) as draft:
        if kind == ".csv":
            write_csv(frame, draft, "excel" if for_excel else "plain")
        elif kind == ".parquet":
            draft.write_bytes(as_parquet(frame.with_columns(number(name) for name in _NUMBERS)))
        else:
            from ..workbook.book import Book

            book = Book(draft)
            book.add("Results", frame, ("lab_result", *_NUMBERS))
            book.close()
    return frame.height


def current_results(database: Database, filters: Filters) -> pl.DataFrame:
    """The columns of results.csv, with numbers as they were written, and then whose results they are."""
    own = results.c
    query = (
        select(
            packages.c.sdg,
            *samples.c["sample_id", "lab_sample_id", "sample_type", "matrix", "method"],
            analyses.c.analysis_id,
            *own["analyte_id", "analyte_name"],
            own.lab_result_text.label("lab_result"),
            own.lab_qualifiers,
            own.detection_limit_text.label("detection_limit"),
            own.quantitation_limit_text.label("quantitation_limit"),
            own.units,
            analyses.c.dilution_factor_text.label("dilution_factor"),
            own.result_text.label("result"),
            *own["detected", "qualifier", "auto_qualifier", "reasons", "needs_judgment", "validation_label"],
            own.analyte_type,
            samples.c.fraction,
            analyses.c.total_or_dissolved,
            samples.c.collected_date,
            analyses.c.analyzed_date,
            decisions.c.reviewer,
            decisions.c.reason.label("decision_reason"),
            *own["file", "line"],
            *packages.c["laboratory", "project_id", "site_id"],
            samples.c.location_id,
            packages.c.version.label("package_version"),
            deliverables.c.name.label("deliverable"),
            own.reason_codes,
        )
        .select_from(
            deliverables.join(reviews)
            .join(packages)
            .join(samples)
            .join(analyses)
            .join(results)
            .outerjoin(decisions)
        )
        .where(*filters.conditions(samples.c.collected_date, own.analyte_id, own.analyte_name))
    )
    with database.reading() as connection:
        versions.require_current(connection, database.shown, create=False)
        frame = fetch(connection, query)
    # Sorted here, since each database has its own idea of alphabetical order.
    frame = frame.sort(*_ORDER, "laboratory", "deliverable", "file", "line")
    return frame.with_columns(file=location()).rename({"file": "location"}).drop("line")
