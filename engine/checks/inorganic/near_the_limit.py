"""What a reading of a solution that holds none of an analyte means for the samples' small results."""

import polars as pl

from sedd._model.decimals import less
from sedd._model.units import conversion

from ...association.instruments.inorganic_runs import CALIBRATION_BLANKS
from ...association.limits import with_limits
from ...association.samples.readings import analytes, reported
from ...association.samples.reportable import from_each_analysis
from ...context import Context


def with_instrument_ql(context: Context, frame: pl.DataFrame) -> pl.DataFrame:
    """A standard that states no `ql` takes its calibration blanks', or else the lowest in units that compare."""
    if not frame["ql"].has_nulls():
        return frame
    known = pl.concat(
        each.filter(pl.col("ql") > 0).select("scope", "analyte", "role", their_ql="ql", their_units="units")
        for each in (analytes(context), reported(context))
    ).unique()
    keys = ["scope", "analyte", "units"]
    usual = frame.select(keys).unique().join(known, on=keys[:2])
    usual = usual.with_columns(usual=pl.col("their_ql") * conversion("their_units", "units")).drop_nulls(
        "usual"
    )
    usual = usual.sort(~pl.col("role").is_in(CALIBRATION_BLANKS), "usual").unique(keys, keep="first")
    frame = frame.join(usual.select(*keys, "usual"), on=keys, how="left", maintain_order="left")
    return frame.with_columns(ql=pl.coalesce("ql", "usual")).drop("usual")


def small_results(context: Context, figures: pl.DataFrame, governs: pl.DataFrame) -> pl.DataFrame:
    """The non-detects that each figure governs, and the detects that are not many times its `value`.

    Both are taken as multiples of their own quantitation limits, which allows for any digestion and dilution.
    """
    own = figures.select("figure_id", "analysis", "analyte", off=(pl.col("value") / pl.col("ql")).abs())
    results = from_each_analysis(context).select(
        "result", "analyte", "detected", "value", "ql", governed="analysis"
    )
    pairs = own.join(governs, on="analysis").join(results, on=["governed", "analyte"])
    pairs = with_limits(context, pairs, "instrument_performance", "bias_multiple")
    small = less(pl.col("value") / pl.col("ql"), pl.col("off") * pl.col("limit_high_value"))
    return pairs.filter(~pl.col("detected") | small.fill_null(True)).select("figure_id", "result")
