"""Recalculation of the standards: each RRF, calibration factor, mean, %RSD, fit, %D and recovery."""

from collections.abc import Iterator

import polars as pl

from sedd._model.decimals import shown

from ...association.instruments.calibration import curves, factors
from ...association.instruments.verifications import verifications
from ...association.settled import as_settled
from ...context import Context
from ...measuring.measured import Measured
from ...measuring.recompute import arithmetic
from .coefficients import coefficients

_OF_STANDARD = "of {analyte_name}{which} in {analysis_id}"
_OF_CURVE = "of {analyte_name}{which} in the calibration {sample_id}"
_RRF = "({response_text} × {standard_amount_shown}) / ({standard_response_text} × {amount_text})"


def check(context: Context) -> Iterator[Measured]:
    if context.deliverable.instrument_qc.is_empty():
        return
    internal = pl.col("internal")
    frame = _compared(factors(context).filter(pl.col("role") != "pem"), "factor").with_columns(
        standard_amount_shown=shown(pl.col("standard_amount") * pl.col("standard_scale"), 8),
        amount_shown=shown(pl.col("amount") * pl.col("amount_scale"), 8),
    )
    yield arithmetic(frame.filter(internal), "rrf", f"The RRF {_OF_STANDARD}", _RRF)
    what = f"The calibration factor {_OF_STANDARD}"
    yield arithmetic(frame.filter(~internal), "calibration_factor", what, "{response_text} / {amount_shown}")
    yield from _curves(curves(context))
    yield coefficients(context)
    yield from _verifications(verifications(context).filter(pl.col("role") != "pem"))


def _compared(frame: pl.DataFrame, name: str) -> pl.DataFrame:
    both = pl.col(f"{name}_stated").is_not_null() & pl.col(f"{name}_recomputed").is_not_null()
    which = pl.when(pl.col("peak") != "").then(pl.format(" (peak {})", "peak")).otherwise(pl.lit(""))
    frame = frame.filter(both).drop("units", strict=False)
    return as_settled(frame, name).with_columns(which=which)


def _curves(frame: pl.DataFrame) -> Iterator[Measured]:
    means, internal, equation = _compared(frame, "mean"), pl.col("internal"), "the mean of {factor_list}"
    yield arithmetic(means.filter(internal), "mean_rrf", f"The mean RRF {_OF_CURVE}", equation)
    what = f"The mean calibration factor {_OF_CURVE}"
    yield arithmetic(means.filter(~internal), "mean_calibration_factor", what, equation)
    spreads = _compared(frame, "rsd").with_columns(sd_shown=shown("deviation"), mean_shown=shown("average"))
    equation = "100 × SD / mean of {factor_list} = 100 × {sd_shown} / {mean_shown}"
    yield arithmetic(spreads, "rsd", f"The %RSD {_OF_CURVE}", equation)
    if (frame["kind"] != "average").any():
        for name, words in (("r", "correlation coefficient"), ("r_squared", "coefficient of determination")):
            equation = "that of a {kind} fit to its {levels} levels"
            yield arithmetic(_compared(frame, name), name, f"The {words} {_OF_CURVE}", equation)


def _verifications(frame: pl.DataFrame) -> Iterator[Measured]:
    frame = frame.with_columns(found_shown=shown("found"))
    differences, drift = _compared(frame, "difference"), pl.col("by_drift")
    for part, what, equation in (
        (~drift, "%D", "100 × ({factor_text} − {mean_text}) / {mean_text}"),
        (drift, "drift", "100 × ({found_shown} − {amount_text}) / {amount_text}"),
    ):
        yield arithmetic(
            differences.filter(part), "percent_difference", f"The {what} {_OF_STANDARD}", equation
        )
    what = f"The recovery {_OF_STANDARD}"
    yield arithmetic(_compared(frame, "recovery"), "recovery", what, "100 × {found_shown} / {amount_text}")
