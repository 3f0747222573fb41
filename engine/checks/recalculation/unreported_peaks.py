"""A non-detect whose own peak is large enough to report: Volatiles X.D.5 and Semivolatiles XII.D.5."""

import polars as pl

from sedd._model.decimals import less, shown

from ...association.instruments.columns import has_ecd, rests_on
from ...association.instruments.over_range import on_the_curve
from ...association.instruments.peaks import responses
from ...association.instruments.quantities import KEYS, worked_out
from ...association.instruments.retention_windows import timed_peaks
from ...association.reach import same
from ...association.samples.reportable import from_each_analysis
from ...context import Context
from ...criteria.fractions import ISOTOPE_DILUTION, uses
from ...measuring.measured import Measured

_SAYS = "{analyte_name} is reported as not detected in {sample_id}, yet its peak in {analysis_id} is worth {worth}."


def unreported_peaks(context: Context, already: pl.DataFrame) -> Measured:
    """Of the results that are not `already` known to be false negatives."""
    frame = _with_peaks(context, already)
    if frame.is_empty():
        return Measured("identification", "unreported_peak", frame, _SAYS)
    peaks = responses(context).join(frame, on=KEYS, how="semi").filter(pl.col("response") > 0, "included")
    amounts = worked_out(context, peaks, frame.select(*KEYS, "units").unique(KEYS))
    # Without the volumes for a result, the lowest standard stands for the quantitation limit.
    injected = (
        on_the_curve(context, peaks)
        .group_by(KEYS)
        .agg(pl.col("on_column").mean(), pl.col("lowest").max(), pl.col("level_units").first())
    )
    frame = frame.join(amounts, on=KEYS, how="left").join(injected, on=KEYS, how="left")
    limit, units = pl.max_horizontal("ql", "value"), pl.col("level_units").fill_null("")
    by_result = pl.col("recomputed").is_not_null() & limit.is_not_null()
    frame = frame.with_columns(
        large=pl.when(by_result)
        .then(~less(pl.col("recomputed"), limit))
        .otherwise(less(pl.col("lowest"), pl.col("on_column")))
        .fill_null(False),
        observed=pl.when(by_result).then("recomputed").otherwise("on_column"),
        worth=pl.when(by_result)
        .then(pl.format("{} {}, and its limit is {}", shown("recomputed", 3), "units", shown(limit, 6)))
        .otherwise(
            pl.format(
                "{} {} on the column, and the lowest standard is {}",
                shown("on_column", 3),
                units,
                shown("lowest", 6),
            )
        ),
        units=pl.when(by_result).then("units").otherwise("level_units"),
    )
    frame = frame.filter("large", ~pl.col("on_each") | pl.col("large").all().over("result"))
    figures = (
        frame.sort("observed").unique("result", keep="first").with_columns(band=pl.lit("false_negative"))
    )
    return Measured("identification", "unreported_peak", figures, _SAYS, same(context, "result"))


def _with_peaks(context: Context, already: pl.DataFrame) -> pl.DataFrame:
    """The non-detects that have a peak, once for each analysis. One of GC/ECD needs it `on_each` column."""
    results = from_each_analysis(context).filter(
        ~pl.col("detected"), pl.col("analyte_type") == "Target", ~uses(ISOTOPE_DILUTION)
    )
    if context.deliverable.peaks["response"].null_count() == context.deliverable.peaks.height:
        return results.clear()
    frame = results.join(already, on="result", how="anti").select(
        "result", *KEYS, "line", "ql", "value", "units", on_each=False
    )
    if has_ecd(context):
        columns = (
            rests_on(context)
            .select("result", "analysis")
            .join(frame.drop("analysis").unique("result"), on="result")
        )
        # Where both columns have windows, the peaks' retention times decide.
        timed = (
            timed_peaks(context)
            .group_by(KEYS)
            .agg(pl.col("outside").any(), timed=pl.col("outside").is_not_null().all())
        )
        columns = columns.join(timed, on=KEYS, how="left").with_columns(
            pl.col("outside", "timed").fill_null(False), on_each=True
        )
        decided = pl.col("outside").any() | (pl.col("timed").all() & (pl.len() > 1))
        frame = pl.concat(
            [
                frame.join(columns, on="result", how="anti"),
                columns.filter(~decided.over("result")).select(frame.columns),
            ]
        )
    with_peak = frame.join(responses(context).filter(pl.col("response") > 0), on=KEYS, how="semi")
    return frame.join(with_peak, on="result", how="semi")
