"""Target analyte quantitation, and Part A, VI: detects below the quantitation limit or above the calibration."""

from collections.abc import Iterator

import polars as pl

from sedd._model.decimals import less

from ...association.instruments.over_range import over_range
from ...association.reach import same
from ...association.samples.flags import flagged
from ...association.samples.reportable import targets
from ...context import Context
from ...measuring.measured import Measured, bands

_RESULT = "{analyte_name} in {sample_id} is {observed_text} {units}"
_SAYS = {
    "below_ql": _RESULT + ", below its quantitation limit of {limit_low}.",
    "lab_estimated": _RESULT
    + ". The laboratory flags it J, and gives no quantitation limit to check that by.",
    "at_ql": _RESULT + ", which is its quantitation limit, and the laboratory flags it as estimated.",
    "over_range": _RESULT + ", above the calibration range: {evidence}.",
}


def check(context: Context) -> Iterator[Measured]:
    frame = targets(context).filter("detected", pl.col("analyte_type") != "TIC").drop_nulls("value")
    frame = frame.with_columns(
        observed="value", observed_text="value_text", units=pl.col("units").fill_null("")
    )
    estimated, no_ql = flagged("estimated"), pl.col("ql").is_null()
    # A result is compared as written: rounding 4.6 to a limit of 5 would hide an estimate.
    low = frame.with_columns(
        limit_low="ql_text",
        limit_source=pl.when(~no_ql).then(pl.lit("deliverable")),
        band=bands(
            (less(pl.col("value"), pl.col("ql")), "below_ql"),
            (no_ql & estimated, "lab_estimated"),
            (no_ql, "not_evaluated"),
            (estimated & ~less(pl.col("ql"), pl.col("value")), "at_ql"),
        ),
        lacks=pl.lit("the result has no quantitation limit in units that it can be compared with"),
    )
    yield Measured("quantitation", "concentration", low, _SAYS, same(context, "result"), keep_passes=False)
    high = frame.join(over_range(context), on=["analysis", "analyte"]).with_columns(band=pl.lit("over_range"))
    yield Measured("quantitation", "range", high, _SAYS, same(context, "result"))
