"""The results that are qualified: exactly one for each field sample, method, analyte and phase."""

import polars as pl

from ...context import Context, once
from ..declared import Id, columns, declares, pick
from .flags import flagged
from .readings import REPORTED, reported
from .roles import FIELD
from .runs import RUNS, with_run

_NOT_TARGETS = ["Surrogate", "Internal_Standard", "Instrument_Performance", "Tracer"]
# Two samplings under one name are two samples.
_IDENTITY = ("sdg", "sample_id", "collected", "suite", "analyte", "phase")
_OF_THE_RUN = ("sdg", "sample_id", "collected", "suite", "analyzed", "analysis_id")
TARGETS = columns(REPORTED, pick(RUNS, *_OF_THE_RUN))
CANDIDATES = columns(TARGETS, chosen=Id("the result that is reported for this sample and analyte"))


def flagged_over_range() -> pl.Expr:
    """In inorganic work an E means an interference, and not a result above the calibration."""
    return pl.col("result_type").eq_missing(">") | flagged("over_range")


@once
@declares(CANDIDATES)
def candidates(context: Context) -> pl.DataFrame:
    """The field samples' targets and TICs."""
    if context.choice is not None:
        return context.choice.drop("by_reviewer")
    frame = reported(context).filter(pl.col("role").is_in(FIELD), ~pl.col("analyte_type").is_in(_NOT_TARGETS))
    frame = with_run(context, frame, *_OF_THE_RUN)
    # Several TICs may be called "Unknown", and several nameless results are not one analyte.
    stands_alone = (pl.col("analyte_type") == "TIC") | (pl.col("analyte") == "")
    identity = [*_IDENTITY, pl.when(stands_alone).then("result").alias("alone")]
    if not frame.select(identity).is_duplicated().any():
        return frame.with_columns(chosen="result")
    # The best is within the calibration, a detect, the least diluted, the lower of two columns, and the earliest.
    two_columns = pl.col("column").drop_nulls().n_unique().over(identity) > 1
    preference = [
        pl.col("detected").is_null() | (pl.col("detected") & pl.col("value").is_null()),
        flagged_over_range(),
        ~pl.col("detected"),
        pl.when(flagged_over_range()).then(-pl.col("dilution")).otherwise("dilution"),
        pl.when(two_columns).then("value"),
        pl.col("analyzed"),
        pl.col("analysis_id"),
        -pl.col("value"),
    ]
    ranked = (
        with_run(context, frame, "column")
        .sort(preference, nulls_last=True, maintain_order=True)
        .drop("column")
    )
    return ranked.with_columns(chosen=pl.col("result").first().over(identity)).sort("result")


@once
@declares(TARGETS)
def targets(context: Context) -> pl.DataFrame:
    """The rows of results.csv, before they are qualified."""
    return candidates(context).filter(pl.col("chosen") == pl.col("result")).drop("chosen")


@once
@declares(TARGETS)
def from_each_analysis(context: Context) -> pl.DataFrame:
    """`targets`, with a result that combines a group of analyses once for each of them."""
    deliverable, keys, results = context.deliverable, ["owner", "analysis_group_id"], targets(context)
    combined = deliverable.results.select(*keys, "lab_analysis_id", result="node").filter(
        pl.col("lab_analysis_id").is_null(), pl.col("analysis_group_id").is_not_null()
    )
    if combined.is_empty():
        return results
    members = combined.join(deliverable.analyses.select(*keys, analysis="node"), on=keys)
    others = members.select("result", "analysis").join(results, on=["result", "analysis"], how="anti")
    others = results.drop("analysis").join(others, on="result").sort("result", "analysis")
    return pl.concat([results, others.select(results.columns)])
