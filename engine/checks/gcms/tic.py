"""Tentatively identified compounds: Volatiles XII, Semivolatiles XIV."""

from collections.abc import Iterator

import polars as pl

from ...association.limits import below, no_limits, with_limits
from ...association.reach import same
from ...association.samples.readings import analytes
from ...association.samples.reportable import targets
from ...context import Context
from ...measuring.measured import Measured, bands

_MATCHES = "The TIC {analyte_name} in {sample_id} matches the library at {observed_text}%"
_SAYS = {
    "match": _MATCHES + ".",
    "poor_match": _MATCHES + ", under {limit_low}%, so it counts as unknown.",
    "unknown": "The TIC {analyte_name} in {sample_id} is unidentified.",
    "no_match": "The TIC {analyte_name} in {sample_id} is named, but its library match is not given.",
}


def check(context: Context) -> Iterator[Measured]:
    is_tic = pl.col("analyte_type") == "TIC"
    frame = targets(context).filter(is_tic, "detected")
    if frame.is_empty():
        return
    # Isomers share a CAS number, so a TIC is found by its value too where its ID is not enough.
    own = analytes(context).filter(is_tic).drop_nulls("percent_match")
    for name, keys in (("by_value", ["analysis", "analyte", "value"]), ("by_id", ["analysis", "analyte"])):
        frame = frame.join(
            own.group_by(keys).agg(pl.col("percent_match").min().alias(name)), on=keys, how="left"
        )
    frame = frame.with_columns(observed=pl.coalesce("by_value", "by_id"), units=pl.lit("%"))
    unnamed = pl.concat_str("analyte_id", "analyte_name", separator=" ").str.contains(
        "(?i)unknown|unidentified"
    )
    figures = with_limits(context, frame, "tic", "match").with_columns(
        band=bands(
            (below(), "poor_match"),
            (unnamed, "unknown"),
            (pl.col("observed").is_null() | no_limits(), "no_match"),
            otherwise="match",
        )
    )
    yield Measured("tic", "match", figures, _SAYS, same(context, "result"))
