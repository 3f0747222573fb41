"""What a row of a flat EDD must hold, and results that would otherwise go unseen."""

import polars as pl

from sedd._readers.flat.building.nodes import is_reported
from sedd._readers.flat.layouts.fields import SECOND_OF_A_PAIR, is_from_field
from sedd._readers.flat.problems import Problems, Severity


def check_rows(rows: pl.DataFrame, samples: pl.DataFrame, has_types: bool, problems: Problems) -> None:
    from_field = is_from_field()
    is_target = pl.col("analyte_type").is_in(["Target", "TIC"])
    is_nondetect = pl.col("result_type").eq_missing("Not_Detected")
    has_limit = pl.any_horizontal(
        pl.col("detection_limit", "quantitation_limit", "reporting_limit").is_not_null()
    )
    key = ("sample", "is_dissolved", "analyte_id")
    rows = rows.select(
        *("file", "line", "sample_id", "method", "holds_partner", "sample_type", "is_contradictory", *key),
        name=pl.coalesce("analyte_name", "analyte_id"),
        reported=is_reported(),
        field_target=from_field & is_target,
        no_value=is_reported() & is_target & ~is_nondetect & pl.col("result_text").is_null(),
        no_limit=is_reported()
        & from_field
        & (pl.col("analyte_type") == "Target")
        & is_nondetect
        & ~has_limit
        & pl.col("result").is_null(),
        no_units=is_target & pl.col("limit_units").is_null() & (has_limit | pl.col("result").is_not_null()),
        repeated=pl.col("row")
        != pl.col("row").min().over("analysis", "analyte_id", "analyte_name", "analyte_type"),
        is_tic=pl.col("analyte_type") == "TIC",
    )
    has_second = pl.col("sample_type").is_in(SECOND_OF_A_PAIR[:2]).any().over("method")
    never_reported = pl.col("field_target") & ~pl.col("reported").any().over(key)
    rules: list[tuple[Severity, str, pl.Expr, str]] = [
        ("error", "missing_value", pl.col("no_value"), "has no value, and is not marked as a non-detect"),
        ("error", "missing_value", pl.col("no_limit"), "is a non-detect with no limit"),
        ("warning", "missing_value", pl.col("no_units"), "has no units"),
        (
            "error",
            "contradiction",
            pl.col("is_contradictory"),
            "is marked both as a detect and as a non-detect",
        ),
        (
            "warning",
            "duplicate_id",
            pl.col("repeated") & ~pl.col("is_tic"),
            "is repeated in one analysis. Every row is kept",
        ),
        (
            "warning",
            "unused_figures",
            pl.col("holds_partner") & ~has_second,
            "also holds a duplicate spike's recovery, which was not evaluated: it needs a row of its own",
        ),
    ]
    subject = pl.format('{} in "{}" ', "name", "sample_id")
    for severity, code, condition, text in rules:
        problems.add_rows(severity, code, subject + text, rows.filter(condition))
    unseen = rows.filter(never_reported) if (rows["field_target"] & ~rows["reported"]).any() else rows.clear()
    unseen = unseen.unique(key, keep="first", maintain_order=True)
    message = (
        subject + "has no reportable row for method " + pl.col("method") + ", so it is not among the results"
    )
    problems.add_rows("warning", "not_reportable", message, unseen, left_out=True)

    bottles = samples.unique("bottle", keep="first", maintain_order=True)
    if has_types:
        message = pl.format('Sample "{}" has no sample type, and is read as a field sample', "sample_id")
        problems.add_rows("warning", "missing_value", message, bottles.filter("is_untyped"))
