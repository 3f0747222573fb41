"""The peaks of an Aroclor or of toxaphene that its calibration has and an analysis lacks, or the reverse."""

from collections.abc import Iterator

import polars as pl

from ...association.instruments.calibration import curves, with_curve
from ...association.instruments.columns import rests_on
from ...association.instruments.peaks import by_peak, responses
from ...association.limits import below, with_limits
from ...association.reach import same
from ...context import Context
from ...measuring.measured import Measured, bands
from ..missing_data import IN_STANDARD, located
from .calibration import on_curve
from .verification import in_the_period, on_each_side

_KEYS = ["analysis", "analyte"]


def check(context: Context) -> Iterator[Measured]:
    if by_peak(context).is_empty():
        return
    listed = responses(context).filter(pl.col("peak") != "", pl.col("role") != "ical", "detected")
    listed = with_curve(context, listed.select(*_KEYS, "peak", "role", "line")).drop_nulls("curve")
    calibrated = curves(context).filter(pl.col("peak") != "").select("curve", "peak", first="analysis")
    # Where no peak has a name in common with the calibration's, the names say nothing of which are lacking.
    shared = listed.join(calibrated, on=["curve", "peak"], how="semi")
    listed = listed.join(shared, on=_KEYS, how="semi")
    held = listed.group_by(*_KEYS, "curve", "role").agg(pl.col("line").min(), observed=pl.len())
    lacking = held.join(calibrated, on="curve").join(listed, on=[*_KEYS, "peak"], how="anti")
    lacking = lacking.group_by(held.columns).agg(which=pl.col("peak").sort().str.join(", "))
    yield _of_verifications(context, lacking.filter(pl.col("role") == "ccv"))
    yield _of_detects(context, lacking)
    yield _of_calibrations(context, listed.join(calibrated, on=["curve", "peak"], how="anti"), calibrated)


def _of_verifications(context: Context, frame: pl.DataFrame) -> Measured:
    figures = on_each_side(context, frame).with_columns(when="side", band=pl.lit("peak_missing"))
    says = f"The {{name}} {IN_STANDARD} lacks peak {{which}} of {{analyte_name}}, which its calibration has."
    return Measured("ccv", "peaks", figures, says, in_the_period(context))


def _of_detects(context: Context, frame: pl.DataFrame) -> Measured:
    frame = frame.join(rests_on(context).filter("detected").select("result", *_KEYS), on=_KEYS)
    figures = with_limits(context, located(context, frame), "identification", "peaks").with_columns(
        band=bands((below(), "few_peaks"), otherwise="peak_left_out")
    )
    plain = "{analyte_name} in {sample_id}{on_column} lacks peak {which}, which its calibration has"
    says = {"few_peaks": plain + "; it has {observed_text}, and needs {limit_low}.", "": plain + "."}
    return Measured("identification", "peaks", figures, says, same(context, "result"))


def _of_calibrations(context: Context, extra: pl.DataFrame, calibrated: pl.DataFrame) -> Measured:
    frame = extra.group_by("curve", "analyte").agg(which=pl.col("peak").unique().sort().str.join(", "))
    frame = frame.join(calibrated.select("curve", analysis="first").unique(), on="curve")
    says = (
        f"The calibration {IN_STANDARD} lacks peak {{which}} of {{analyte_name}}, which later analyses list."
    )
    figures = located(context, frame).with_columns(band=pl.lit("peak_missing"))
    return Measured("initial_calibration", "peaks", figures, says, on_curve(context))
