"""Method 1633A, 8.5.6: the shorter holding times that apply only if a few unstable analytes are of interest."""

from collections.abc import Iterator

import polars as pl

from ...association.isotope_dilution.compounds import matrix_tag, results
from ...association.limits import above, no_limits, with_limits
from ...association.samples.runs import with_run
from ...context import Context
from ...criteria.fractions import takes
from ...measuring.measured import Measured
from ...measuring.name_lists import some_samples
from ..sample_qc.preservation import conditions

_STEPS = {
    "to_preparation": ("collected", "prepared", "collection to extraction"),
    "preparation_to_analysis": ("prepared", "analyzed", "extraction to analysis"),
}
_SAYS = (
    "{names} waited up to {observed_text} days from {step}. That is within the method's holding time, but over the "
    "{limit_high} days that it allows if {analytes} is of interest to the project."
)


def check(context: Context) -> Iterator[Measured]:
    frame = results(context).filter(takes("isotope_dilution.unstable_analytes"))
    frame = frame.select("result", "analysis", "analyte", "analyte_name", "scope", "sample_id", "fraction")
    frame = with_run(context, frame, "collected", "prepared", "analyzed", "matrix_id")
    frame = frame.join(conditions(context).select("analysis", "frozen"), on="analysis")
    storage = pl.when("frozen").then(pl.lit("frozen")).otherwise(pl.lit("chilled"))
    not_biosolid = pl.when(matrix_tag().ne_missing("biosolid")).then(pl.lit("not_biosolid"))
    frame = pl.concat(
        frame.with_columns(
            observed=(pl.col(end).dt.date() - pl.col(start).dt.date()).dt.total_days().cast(pl.Float64),
            when=pl.concat_str(pl.lit(step), storage, not_biosolid, separator=" ", ignore_nulls=True),
            step=pl.lit(words),
        )
        for step, (start, end, words) in _STEPS.items()
    )
    late = with_limits(context, frame, "holding_time", "days_if_of_interest").filter(above())
    if late.is_empty():
        return
    # The usual holding time acts by itself, and a project that sets one has said what is of interest.
    late = with_limits(context, late, "holding_time", "days", name="usual")
    late = late.filter(~above(name="usual"), no_limits("usual") | (pl.col("usual_source") != "project"))
    keys = ["scope", "step", "limit_high"]
    words = (
        late.sort("sample_id")
        .group_by(keys)
        .agg(
            names=some_samples(pl.col("sample_id").unique(maintain_order=True)),
            analytes=pl.col("analyte_name").unique().sort().str.join(" or "),
        )
    )
    longest = late.sort(-pl.col("observed"), "sample_id", "analyte").unique(keys, keep="first")
    figures = longest.drop("analyte", "analyte_name").join(words, on=keys)

    def reach(found: pl.DataFrame) -> pl.DataFrame:
        return found.select("figure_id", *keys).join(late.select("result", *keys), on=keys)

    figures = figures.with_columns(band=pl.lit("late_if_of_interest"), units=pl.lit("days"))
    yield Measured("holding_time", "days_if_of_interest", figures, _SAYS, reach)
