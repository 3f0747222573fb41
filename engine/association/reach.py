"""The two usual ways in which a figure reaches results."""

import polars as pl

from ..context import Context
from ..measuring.measured import Reach
from .samples.reportable import from_each_analysis, targets


def same(context: Context, *keys: str) -> Reach:
    """Reaches the results that share these columns with the figure, such as `analysis` and `analyte`."""

    def reach(figures: pl.DataFrame) -> pl.DataFrame:
        results = from_each_analysis(context) if "analysis" in keys else targets(context)
        results = results.select(*dict.fromkeys([*keys, "result"]))
        return figures.select("figure_id", *keys).join(results, on=keys)

    return reach


def through(context: Context, governs: pl.DataFrame, on: str) -> Reach:
    """Reaches the analyses that `governs` (columns `on` and `governed`) ties to the figure.

    A figure with an `analyte` reaches that analyte, and one without reaches them all.
    """

    def reach(figures: pl.DataFrame) -> pl.DataFrame:
        analyte = pl.col("analyte") if "analyte" in figures.columns else pl.lit(None, pl.String)
        tied = figures.select("figure_id", on, analyte=analyte).join(governs.select(on, "governed"), on=on)
        tied = tied.select("figure_id", "analyte", analysis="governed")
        whole = pl.col("analyte").is_null()
        reached = [
            same(context, "analysis")(tied.filter(whole)),
            same(context, "analysis", "analyte")(tied.filter(~whole)),
        ]
        return pl.concat([part.select("figure_id", "result") for part in reached])

    return reach
