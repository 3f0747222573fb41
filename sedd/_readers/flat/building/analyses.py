"""Tells which rows are one analysis, and names it."""

import polars as pl

from sedd._model.frames import turn
from sedd._readers.flat.building.samples import first_row

_TOLD_APART_BY = (
    *(
        "sample",
        "lab_sample_id",
        "analyzed_date",
        "analyzed_date_text",
        "is_dissolved",
        "column",
        "test_type",
    ),
    *("dilution_factor", "prep_date", "prep_batch", "analysis_batch"),
)
_DESCRIBED_BY = (
    *(
        "file",
        "line",
        "sample_id",
        "method",
        "lab",
        "basis",
        "instrument",
        "dilution_factor_text",
        "prep_method",
    ),
    *(
        "prep_date_text",
        "aliquot_amount",
        "aliquot_amount_text",
        "aliquot_units",
        "final_amount",
        "final_amount_text",
    ),
    *("final_units", "leach_method", "leach_date", "leach_date_text", "leach_batch", "is_leached"),
)


def with_analyses(rows: pl.DataFrame) -> pl.DataFrame:
    """Adds `analysis`, which numbers a test."""
    rows = rows.with_columns(is_dissolved=pl.col("fraction").eq_missing("Dissolved"))
    return rows.with_columns(analysis=first_row(*_TOLD_APART_BY))


def describe_analyses(rows: pl.DataFrame) -> pl.DataFrame:
    """One row for each analysis, with its `analysis_id` and `analysis_type`."""
    alike = ("sample", "is_dissolved", "column")
    in_time = ("analyzed_date", "dilution_factor", "analysis")
    has_several = pl.col("analysis").min().over("sample") != pl.col("analysis").max().over("sample")
    repeats = (
        rows.select(*alike, *in_time, "analyte_id", "analyte_type")
        .filter(pl.col("analyte_type").is_in(["Target", "Spike"]), has_several)
        .sort(in_time)
        .filter(pl.col("analysis") != pl.col("analysis").first().over(*alike, "analyte_id"))
    )
    analyses = rows.group_by("analysis", maintain_order=True).agg(
        pl.col(_TOLD_APART_BY).first(), pl.col(_DESCRIBED_BY).drop_nulls().first()
    )
    inferred = (
        pl.when(pl.col("dilution_factor") > pl.col("dilution_factor").min().over(alike))
        .then(pl.lit("Dilution"))
        .when(pl.col("analysis").is_in(repeats["analysis"].unique().implode()))
        .then(pl.lit("Reanalysis"))
        .otherwise(pl.lit("Initial"))
    )
    kind, name = pl.col("kind"), pl.col("name")
    narrow = analyses.select(*alike, *in_time, "test_type", "lab_sample_id", "sample_id")
    narrow = narrow.sort(in_time).with_columns(
        kind=pl.coalesce("test_type", inferred),
        name=pl.concat_str(
            pl.coalesce("lab_sample_id", "sample_id"), "column", separator="-", ignore_nulls=True
        ),
    )
    count = (turn("analysis", *alike, kind) + 1).cast(pl.String).str.zfill(2)
    copy = turn("analysis", "sample", name) + 1
    named = narrow.select(
        "analysis",
        analysis_type=pl.when(kind.is_in(["Initial", "Confirmation"]))
        .then(kind)
        .otherwise(kind + "-" + count),
        analysis_id=pl.when(copy == 1).then(name).otherwise(pl.format("{}#{}", name, copy)),
    )
    return analyses.hstack(named.sort("analysis").drop("analysis"))
