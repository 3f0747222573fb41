"""Which readings lie above the top of their calibration."""

import polars as pl

from sedd.engine.association.readings import analytes, reported
from sedd.engine.association.reportable import flagged_over_range
from sedd.engine.context import Context, once


@once
def over_range(context: Context) -> pl.DataFrame:
    """Each such `analysis` and `analyte`, and the `evidence` in words."""
    flagged = [
        frame.filter("detected", flagged_over_range(), pl.col("analyte_type") != "TIC").select(
            "analysis", "analyte"
        )
        for frame in (reported(context), analytes(context))
    ]
    return pl.concat(flagged).unique().with_columns(evidence=pl.lit("the laboratory flags it so"))
