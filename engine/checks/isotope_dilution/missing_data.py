"""Says once for a method, not once for each peak, that a figure could not be evaluated."""

import polars as pl

from ...association.samples.runs import with_run
from ...context import Context

UNKNOWN = pl.col("observed").is_null()


def said_once(context: Context, figures: pl.DataFrame, lacks: str) -> pl.DataFrame:
    """The figures, with only the first of each scope's not_evaluated ones. Its note counts the others."""
    order = ["sample_id", "analysis_id", *(["analyte"] if "analyte" in figures.columns else [])]
    figures = with_run(context, figures, "scope", "sample_id", "analysis_id").sort(order)
    unknown = pl.col("band") == "not_evaluated"
    others = (unknown.sum().cast(pl.Int64) - 1).over("scope")
    return figures.with_columns(
        lacks=pl.lit(lacks),
        note=pl.when(unknown & (others > 0)).then(pl.format("The same goes for {} more.", others)),
    ).filter(~unknown | pl.struct("scope", "band").is_first_distinct())
