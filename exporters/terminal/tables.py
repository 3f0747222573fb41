"""A review's tables, whether it was made just now or is read back from its folder."""

import json
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from sedd._errors import InputError

from ...engine.review import Review, Trail
from .. import summary

_OF_RESULTS = (
    *(
        "sdg",
        "sample_id",
        "method",
        "analysis_id",
        "analyte_id",
        "analyte_name",
        "lab_result",
        "lab_qualifiers",
    ),
    *("detection_limit", "quantitation_limit", "units", "dilution_factor", "result", "detected", "qualifier"),
    *("auto_qualifier", "reasons", "needs_judgment", "total_or_dissolved", "reviewer", "decision_reason"),
    "location",
)
_OF_FINDINGS = (
    *("sdg", "check", "rule", "outcome", "sample_id", "method", "analyte_id", "figure", "observed"),
    *("location", "message", "defect"),
)


@dataclass(frozen=True)
class Tables:
    """Every cell is text, as in the CSV files, and is empty rather than null."""

    name: str
    label: str
    checks_made: frozenset[str]
    results: pl.DataFrame
    findings: pl.DataFrame
    trail: Trail | None = None  # its results are in the order of `results`


def of_review(review: Review) -> Tables:
    trail, as_text = review._trail, pl.all().cast(pl.String).fill_null("")
    return Tables(
        review.deliverable.name,
        review.validation_label,
        frozenset(trail.tally.filter(pl.col("outcome") != "not_evaluated")["check"]),
        trail.result_table().select(_OF_RESULTS).select(as_text),
        trail.finding_table().select(_OF_FINDINGS).select(as_text),
        trail,
    )


def is_output(path: Path) -> bool:
    return (path / summary.FILE).is_file()


def of_folder(folder: Path) -> Tables:
    def table(name: str, columns: tuple[str, ...]) -> pl.DataFrame:
        frame = pl.read_csv((folder / name).read_bytes(), infer_schema=False).select(columns)
        return frame.select(pl.all().str.replace(r"^'(\s*[=+\-@]|[\t\r])", "$1").fill_null(""))

    try:
        record = json.loads((folder / summary.FILE).read_text(encoding="utf-8"))
        return Tables(
            record["input"]["name"],
            record["validation_label"],
            frozenset(each["check"] for each in record["checks"] if each["outcome"] != "not_evaluated"),
            table("results.csv", _OF_RESULTS),
            table("findings.csv", _OF_FINDINGS),
        )
    except (OSError, ValueError, KeyError, TypeError, pl.exceptions.PolarsError):
        raise InputError(
            f"{folder}: its review.json, results.csv or findings.csv is missing or was changed. "
            "Name the deliverable itself."
        ) from None
