"""The analyses that a result could be reported from."""

import polars as pl

from ...association.samples.readings import analytes
from ...association.samples.reportable import candidates, targets
from ...association.samples.runs import with_run
from ...context import Context, once

_ABOUT_THE_RUN = ("sdg", "sample_id", "collected", "suite", "analyzed", "analysis_id")


@once
def alternatives(context: Context) -> pl.DataFrame:
    """Rows like those of `candidates`, one for each analysis that measured a `chosen` result's analyte.

    A row made from an Analyte has no ReportedResult of its own, so it takes the chosen one's `result`.
    """
    reported = candidates(context)
    same = ["sdg", "sample_id", "collected", "suite", "analyte", "phase"]
    chosen = targets(context).filter(pl.col("analyte_type") != "TIC", pl.col("analyte") != "")
    measured = analytes(context).filter(pl.col("detected").is_not_null())
    measured = measured.join(reported.select("analysis", "analyte"), on=["analysis", "analyte"], how="anti")
    measured = (
        with_run(context, measured, *_ABOUT_THE_RUN)
        .drop("analyte_id", "analyte_name", "analyte_type")
        .join(
            chosen.select(*same, "result", "analyte_id", "analyte_name", "analyte_type", chosen="result"),
            on=same,
            nulls_equal=True,
        )
        .sort("node")
    )
    return pl.concat([reported, measured.select(reported.columns)]).unique(
        ["chosen", "analysis"], keep="first", maintain_order=True
    )


def reporting(context: Context, picked: pl.DataFrame) -> Context:
    """A context in which these rows of `alternatives` are reported in place of their `chosen`."""
    before = candidates(context)
    moved = pl.col("chosen").replace(picked["chosen"], picked["result"])
    others = before.filter(~pl.col("result").is_in(picked["result"].implode()))
    displaced = before.join(picked.select("result", "analysis"), on="result", suffix="_picked")
    # A result that gives its node to another analysis's Analyte is set aside without one.
    displaced = displaced.filter(pl.col("analysis") != pl.col("analysis_picked")).with_columns(
        result=pl.lit(2**32 - 1, pl.UInt32) - pl.col("result")
    )
    after = pl.concat([others, picked, displaced.select(before.columns)]).with_columns(moved).sort("result")
    by_reviewer = pl.col("chosen").is_in(picked["result"].implode())
    return Context(context.deliverable, context.criteria, after.with_columns(by_reviewer=by_reviewer))
