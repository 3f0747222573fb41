"""Pesticides XI and Aroclors IX: the difference between a detect's two columns."""

from collections.abc import Iterator

import polars as pl

from sedd._model.decimals import number
from sedd.engine.association.reportable import targets
from sedd.engine.context import Context
from sedd.engine.limits import above, with_limits
from sedd.engine.measured import Measured, bands, same


def check(context: Context) -> Iterator[Measured]:
    frame = targets(context).filter("detected", pl.col("fraction").is_in(["pesticides", "aroclors"]))
    frame = frame.with_columns(
        observed=number("difference_text").abs(), observed_text="difference_text", units=pl.lit("%")
    )
    unknown = pl.col("observed").is_null()
    figures = with_limits(context, frame, "identification", "percent_difference").with_columns(
        band=bands(
            (above(), "column_difference"),
            (pl.col("lab_qualifiers").str.contains("P"), "lab_marked"),
            (unknown, "not_evaluated"),
        ),
        lacks=pl.lit("the difference between the two columns is not given"),
    )
    says = {
        "": "The two columns differ by {observed_text}% for {analyte_name} in {sample_id}; the limit is {limit_high}%.",
        "lab_marked": "The laboratory flags {analyte_name} in {sample_id} P, for a difference between columns that "
        "the deliverable does not show to be past the limit of {limit_high}%.",
    }
    yield Measured("identification", "percent_difference", figures, says, same(context, "result"))
