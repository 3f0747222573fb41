"""What is compared of two submissions."""

import hashlib
from dataclasses import dataclass, field
from datetime import datetime
from typing import NamedTuple

import polars as pl

RESULT_COLUMNS = (
    *("sample_no", "sample_id", "lab_sample_id", "collected_date", "analyzed_date"),
    *("total_or_dissolved", "analyte_id", "analyte_name", "lab_result_text"),
)


class Sample(NamedTuple):
    """A field sample that has results. Text that is not known is empty."""

    name: str
    collected: str
    analyzed: str  # the latest time
    content: str  # a digest of its times and values
    results: int
    numbers: tuple[int, ...]  # its rows in the table of samples
    lab_names: tuple[str, ...]
    phases: tuple[str, ...]
    analytes: tuple[str, ...]  # by ID and by name


@dataclass(frozen=True)
class Submission:
    """One SDG and method of one deliverable. None stands for what an earlier release did not store."""

    sdg: str
    laboratory_key: str
    method_key: str
    method: str
    version: str | None
    reported_date: datetime | None
    result_count: int
    arrival: int  # the deliverable's place in the order of first loading
    name: str  # the deliverable's, as are the next two
    sha256: str
    modified: str | None
    sdg_stated: bool | None
    samples: tuple[Sample, ...] | None = field(compare=False)


def samples_of(results: pl.DataFrame) -> tuple[Sample, ...]:
    """`results` has the RESULT_COLUMNS of one submission."""
    text = results.with_columns(pl.selectors.datetime().dt.to_string("%Y-%m-%d %H:%M:%S"))
    text = text.with_columns(pl.col(pl.String).str.replace_all("\0", "\ufffd", literal=True).fill_null(""))
    values = pl.concat_str("collected_date", "analyzed_date", "analyte_id", "lab_result_text", separator=" ")

    def distinct(column: pl.Expr) -> pl.Expr:
        return column.filter(column != "").str.to_lowercase().unique().sort()

    grouped = text.group_by("sample_id", "collected_date").agg(
        pl.col("analyzed_date").max(),
        values.sort().str.join("|").alias("content"),
        pl.len(),
        pl.col("sample_no").unique().sort(),
        distinct(pl.col("lab_sample_id")),
        distinct(pl.col("total_or_dissolved")),
        distinct(pl.col("analyte_id").append(pl.col("analyte_name"))),
    )
    return tuple(
        Sample(
            name,
            collected,
            analyzed,
            hashlib.sha256(content.encode()).hexdigest()[:16],
            count,
            *map(tuple, lists),
        )
        for name, collected, analyzed, content, count, *lists in grouped.sort(
            "sample_id", "collected_date"
        ).rows()
    )
