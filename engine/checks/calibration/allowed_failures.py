"""What a calibration and its verifications share: surrogates qualify nothing, and only so many targets may fail."""

from collections.abc import Sequence

import polars as pl

from ...association.limits import above, no_limits, with_limits
from ...context import Context
from ...measuring.measured import Measured, bands
from .reach import is_limited

_NO_FAILURE = ["pass", "not_evaluated", "no_limits", "advisory"]


def surrogates_waived(band: pl.Expr) -> pl.Expr:
    is_surrogate = pl.col("analyte_type") == "Surrogate"
    return pl.when(is_surrogate & ~band.is_in(_NO_FAILURE)).then(pl.lit("surrogate")).otherwise(band)


def failing_share(context: Context, check: str, figures: pl.DataFrame, failures: Sequence[str]) -> Measured:
    """The percentage of each standard's targets that fail, where the method limits it. It may have `when`."""
    if not is_limited(context, check, "failing_share"):
        return Measured(check, "failing_share", pl.DataFrame(), "")
    keys = [name for name in ("analysis", "side") if name in figures.columns]
    judged = figures.filter(pl.col("analyte_type") != "Surrogate", pl.col("band").is_in(["pass", *failures]))
    frame = judged.group_by(keys).agg(failed=(pl.col("band") != "pass").sum(), targets=pl.len())
    frame = frame.with_columns(observed=100 * pl.col("failed") / pl.col("targets"), units=pl.lit("%"))
    if "side" in keys:
        frame = frame.with_columns(when="side")
    frame = with_limits(context, frame, check, "failing_share").filter(~no_limits())
    says = (
        "In {sample_id}, {failed} of {targets} targets fail ({observed_text}%); the limit is {limit_high}%."
    )
    return Measured(
        check, "failing_share", frame.with_columns(band=bands((above(), "too_many"))), says, None, False
    )
