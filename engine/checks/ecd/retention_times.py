"""Pesticides VI and XI, Aroclors V and IX: the retention times of a sample's surrogates and targets."""

from collections.abc import Iterator

import polars as pl

from ...association.instruments.columns import by_column, is_sum, rests_on
from ...association.instruments.ecd_periods import ecd_sequence, periods
from ...association.instruments.peaks import responses
from ...association.instruments.retention_windows import timed_peaks
from ...association.instruments.sequence import carries_calibration
from ...association.limits import with_limits
from ...association.reach import same
from ...association.samples.readings import analytes
from ...association.samples.reportable import targets
from ...association.samples.runs import with_run
from ...context import Context
from ...measuring.measured import Measured, bands
from ..missing_data import OF_PEAK, in_use, located, unevaluated

_FEWEST_PEAKS = 3  # for a mixture that the criteria do not name
_ELUTES = f"{OF_PEAK} in {{sample_id}}{{on_column}} elutes at {{observed_text}} min, outside its window of {{limits}}."


def check(context: Context) -> Iterator[Measured]:
    samples = ecd_sequence(context).filter(~pl.col("is_standard"))
    frame = timed_peaks(context).drop_nulls("outside").join(samples, on="analysis", how="semi")
    is_surrogate = pl.col("analyte_type") == "Surrogate"
    yield from _surrogates(context, frame.filter(is_surrogate))
    results = rests_on(context).filter(~is_sum(context))
    results = results.select("result", "analysis", "analyte", "own", reported="detected")
    peaks = frame.filter(~is_surrogate).join(results, on=["analysis", "analyte"])
    yield _detects(context, peaks.filter("reported"))
    yield _nondetects(context, peaks.filter(~pl.col("reported")))
    silent = results.filter("reported").join(peaks, on=["result", "analysis"], how="anti")
    silent = with_run(context, silent, "stage").filter(carries_calibration())
    untimed = timed_peaks(context).drop_nulls("outside").select("analysis", "analyte", "peak")
    untimed = (
        responses(context)
        .filter(pl.col("peak") != "", "included")
        .join(untimed, on=untimed.columns, how="anti")
    )
    untimed = results.filter("reported").join(untimed, on=["analysis", "analyte"], how="semi")
    silent = pl.concat([silent.select("analysis"), untimed.select("analysis")])
    why = "a detect has no retention time on one column or both, or no window for it"
    yield unevaluated(context, silent, "identification", "retention_time", why)


def _surrogates(context: Context, frame: pl.DataFrame) -> Iterator[Measured]:
    figures = located(context, frame).with_columns(
        band=bands((pl.col("outside"), "retention"), otherwise="retention_pass")
    )
    reach = by_column(context, periods(context).select("analysis", governed="analysis"), "analysis")
    yield Measured(
        "surrogate", "retention_time", figures, "The surrogate " + _ELUTES, reach, keep_passes=False
    )
    silent = in_use(context).filter(carries_calibration()).join(frame, on="analysis", how="anti")
    why = "no surrogate has a retention time and a window for it"
    yield unevaluated(context, silent, "surrogate", "retention_time", why)


def _detects(context: Context, frame: pl.DataFrame) -> Measured:
    keys, outside = ["result", "analysis"], pl.col("outside")
    frame = frame.with_columns(count=pl.len().over(keys), inside=(~outside).sum().over(keys))
    frame = frame.sort(~outside, "peak_id").unique(keys, keep="first")
    frame = with_limits(context, frame, "identification", "peaks", name="needed")
    count, inside, needed = pl.col("count"), pl.col("inside"), pl.col("needed_low_value")
    # The guideline's five peaks say how many must be inside. Only a method's or a project's number must also be listed.
    sparse = (count < needed) & (pl.col("needed_source") != "guideline") & (pl.col("peak") != "")
    figures = located(context, frame).with_columns(
        band=bands(
            (inside < pl.min_horizontal(needed.fill_null(_FEWEST_PEAKS), count), "outside_window"),
            (outside | sparse, "few_peaks"),
        )
    )
    figures = figures.with_columns(
        note=pl.when((count > 1) & (pl.col("band") == "outside_window")).then(
            pl.format("Of its {} peaks, {} are inside.", count, inside)
        )
    )
    says = {
        "outside_window": _ELUTES,
        "few_peaks": "Of the {count} peak(s) of {analyte_name} in {sample_id}{on_column}, "
        "{inside} lie inside their windows.",
    }
    return Measured(
        "identification", "retention_time", figures, says, same(context, "result"), keep_passes=False
    )


def _nondetects(context: Context, frame: pl.DataFrame) -> Measured:
    """A peak too small to report is no false negative."""
    values = analytes(context).select("node", "value")
    frame = frame.join(values, on="node").join(targets(context).select("result", "dl"), on="result")
    real = ((pl.col("value") >= pl.col("dl")) & (pl.col("value") > 0)).fill_null(True)
    seen = real & (pl.col("response") > 0).fill_null(True) & ~pl.col("outside")
    frame = frame.filter((seen.all() & (pl.col("analysis").n_unique() > 1)).over("result"), "own")
    figures = frame.sort("peak_id").unique("result", keep="first").with_columns(band=pl.lit("false_negative"))
    says = "{analyte_name} is reported as not detected in {sample_id}, yet both columns show it within its windows."
    return Measured("identification", "retention_time", figures, says, same(context, "result"))
