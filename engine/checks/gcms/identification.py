"""Target analyte identification by GC/MS: Volatiles X and Semivolatiles XII, with carryover from Volatiles VI."""

from collections.abc import Iterator
from datetime import timedelta

import polars as pl

from sedd._model.decimals import number, shown

from ...association.batch_qc.batches import reporting_runs
from ...association.instruments.calibration import references
from ...association.instruments.over_range import over_range
from ...association.instruments.peaks import responses
from ...association.instruments.run_order import injections
from ...association.instruments.sequence import carries_calibration
from ...association.limits import above, no_limits, with_limits
from ...association.reach import same
from ...association.samples.reportable import from_each_analysis
from ...context import Context
from ...criteria.fractions import GC_MS, uses
from ...measuring.measured import Measured, bands
from ..calibration.reach import calibrated_runs, collapsed, unjudged
from .spectra import spectra

_KEYS = ["analysis", "analyte"]
_SAME_SEQUENCE = timedelta(hours=12)


def check(context: Context) -> Iterator[Measured]:
    runs = reporting_runs(context).filter(uses(GC_MS))
    if runs.is_empty():
        return
    detects = from_each_analysis(context).filter("detected", uses(GC_MS), pl.col("analyte_type") != "TIC")
    detects = detects.select(*_KEYS, "result", "line")
    if runs.select(carries_calibration().any()).item():
        yield from _retention(context, detects.join(calibrated_runs(context), on="analysis", how="semi"))
    if not over_range(context).is_empty():
        yield _carryover(context, detects)
    yield from spectra(context, detects)


def _retention(context: Context, detects: pl.DataFrame) -> Iterator[Measured]:
    own = pl.col("rt") / pl.col("standard_rt")
    times = responses(context).select(
        *_KEYS, "rt", "standard_rt", rrt=pl.coalesce(pl.when(own.is_finite()).then(own), number("rrt_text"))
    )
    frame = detects.join(times, on=_KEYS, how="left").join(references(context), on="analysis")
    frame = frame.join(
        times.rename({"analysis": "reference", "rrt": "usual"}),
        on=["reference", "analyte"],
        how="left",
        suffix="_usual",
    )
    frame = with_limits(context, frame, "identification", "rrt").with_columns(
        observed=(pl.col("rrt") - pl.col("usual")).abs(),
        rrt_shown=shown("rrt"),
        usual_shown=shown("usual"),
        lacks=bands(
            (
                pl.col("rrt").is_null(),
                "the retention times of the detect and its internal standard are not both given",
            ),
            otherwise="no CCV, ICV or calibration standard gives one to compare with",
        ),
    )
    band = bands((pl.col("observed").is_null(), "not_evaluated"), (above(), "rrt"))
    says = {
        "": "The relative retention time of {analyte_name} in {sample_id} is {rrt_shown}, and {usual_shown} in "
        "{reference_id}; they may differ by {limit_high}."
    } | unjudged("The relative retention time")
    figures = collapsed(context, frame.with_columns(band=band))
    yield Measured("identification", "rrt", figures, says, same(context, "result"), keep_passes=False)
    yield _shift(context, frame.filter(band == "pass"))


def _shift(context: Context, frame: pl.DataFrame) -> Measured:
    """Methods 8260D and 8270E set a window in seconds, which may move with the internal standard."""
    shift, of_standard = (pl.col(name) - pl.col(f"{name}_usual") for name in ("rt", "standard_rt"))
    frame = frame.with_columns(
        observed=pl.min_horizontal(shift.abs(), (shift - of_standard).abs()), units=pl.lit("seconds")
    )
    figures = with_limits(context, frame.drop_nulls("observed"), "identification", "rt_shift").filter(
        ~no_limits()
    )
    says = (
        "{analyte_name} in {sample_id} elutes {observed_text} seconds from its time in {reference_id}; "
        "the limit is {limit_high}."
    )
    figures = figures.with_columns(band=bands((above(), "rt_shift")))
    return Measured("identification", "rt_shift", figures, says, same(context, "result"), keep_passes=False)


def _carryover(context: Context, detects: pl.DataFrame) -> Measured:
    """A detect of what the injection just before it, of another sample, held above the calibration range."""
    placed = pl.col("instrument").is_not_null() | carries_calibration()
    order = injections(context).filter("timed", placed, uses(GC_MS))
    before = {name: pl.col(name).shift().over("track") for name in ("analysis", "analyzed", "sample_id")}
    follows = order.select(
        "analysis",
        earlier=before["analysis"],
        earlier_id=before["sample_id"],
        soon=(pl.col("analyzed") - before["analyzed"] <= _SAME_SEQUENCE)
        & (pl.col("sample_id") != before["sample_id"]),
    ).filter("soon")
    high = over_range(context).select(_KEYS)
    figures = (
        detects.join(follows, on="analysis")
        .join(high.rename({"analysis": "earlier"}), on=["earlier", "analyte"], how="semi")
        .join(high, on=_KEYS, how="anti")
        .with_columns(band=pl.lit("carryover"))
    )
    says = (
        "{analyte_name} in {sample_id} may be carryover: {earlier_id}, run just before it with no instrument blank "
        "between, held it above the calibration range."
    )
    return Measured("identification", "carryover", figures, says, same(context, "result"))
