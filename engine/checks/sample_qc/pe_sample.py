"""Part A, IV: performance evaluation samples."""

from collections.abc import Iterator

import polars as pl

from ...association.batch_qc.batches import governed_by, memberships
from ...association.batch_qc.spikes import with_recovery
from ...association.limits import above, below, no_limits, with_limits
from ...association.reach import through
from ...association.samples.readings import readings
from ...association.samples.roles import SITE
from ...association.samples.runs import runs, with_run
from ...context import Context
from ...criteria.fractions import takes
from ...measuring.measured import Measured, bands

_SAYS = {
    "": "{analyte_name} in the PE sample {sample_id} is {observed_text} {units}; the action limits are {limits}.",
} | dict.fromkeys(
    ("low_warning", "high_warning"),
    "{analyte_name} in the PE sample {sample_id} is {observed_text} {units}; the warning limits are {limits}.",
)


def check(context: Context) -> Iterator[Measured]:
    is_pe = (pl.col("role") == "pe") & takes("sample_qc.pe_sample")
    samples = runs(context).filter(is_pe)
    if samples.is_empty():
        return
    frame = readings(context, is_pe & pl.col("analyte_type").is_in(["Target", "Spike"]))
    frame = with_run(context, frame.drop_nulls("result"), "sample_id").with_columns(for_sample="sample_id")
    by_result = frame.with_columns(
        observed=pl.when("detected").then("value").otherwise(0.0),
        lab_low="result_low",
        lab_high="result_high",
    )
    by_result = _banded(context, by_result, "concentration")
    by_recovery = _banded(context, with_recovery(frame.join(by_result, on="result", how="anti")), "recovery")

    def prepared_with(figures: pl.DataFrame) -> pl.DataFrame:
        return through(context, governed_by(context, figures), "analysis")(figures)

    yield Measured("pe_sample", "concentration", by_result, _SAYS, prepared_with)
    yield Measured("pe_sample", "recovery", by_recovery, _SAYS, prepared_with)
    judged = pl.concat([by_result["owner"], by_recovery["owner"]]).implode()
    unjudged = (
        samples.filter(~pl.col("owner").is_in(judged)).sort("analysis_id").unique("owner", keep="first")
    )
    lacks = pl.format(
        "neither the project nor the deliverable gives limits for the PE sample {}", "sample_id"
    )
    yield Measured(
        "pe_sample", "limits", unjudged.with_columns(band=pl.lit("not_evaluated"), lacks=lacks), ""
    )
    yield _prepared_apart(context, samples)


def _banded(context: Context, frame: pl.DataFrame, figure: str) -> pl.DataFrame:
    """The readings that have limits for this figure. A lone pair of limits counts as action limits."""
    frame = with_limits(
        context, frame.with_columns(when=pl.lit("warning")), "pe_sample", figure, name="warning"
    )
    frame = with_limits(context, frame.with_columns(when=pl.lit("action")), "pe_sample", figure)
    frame = frame.filter(~no_limits() | ~no_limits("warning")).with_columns(
        band=bands(
            (pl.col("observed").is_null(), "not_evaluated"),
            (below(), "low_action"),
            (above(), "high_action"),
            (below(name="warning"), "low_warning"),
            (above(name="warning"), "high_warning"),
        ),
        lacks=pl.lit("the PE sample's result cannot be read"),
    )
    warned = pl.col("band").str.ends_with("warning")
    return frame.with_columns(
        pl.when(warned).then(f"warning_{part}").otherwise(f"limit_{part}").alias(f"limit_{part}")
        for part in ("low", "high", "source", "citation")
    )


def _prepared_apart(context: Context, samples: pl.DataFrame) -> Measured:
    batches = memberships(context).filter(pl.col("kind") == "preparation")
    of_sites = batches.filter(pl.col("role").is_in(SITE))
    shared = batches.filter(pl.col("group").is_in(of_sites["group"].implode()))
    unbatched = pl.col("preparation_batch").is_null()
    figures = samples.with_columns(
        band=bands(
            (unbatched | ~pl.col("scope").is_in(of_sites["scope"].implode()), "not_evaluated"),
            (~pl.col("analysis").is_in(shared["analysis"].implode()), "apart"),
        ),
        lacks=pl.when(unbatched)
        .then(pl.lit("the PE sample names no preparation batch"))
        .otherwise(pl.lit("no field sample names a preparation batch to compare with the PE sample's")),
    )
    sites = runs(context).filter(pl.col("role").is_in(SITE)).select("scope", governed="analysis")
    says = "The PE sample {sample_id} was prepared in batch {preparation_batch}, with no field sample."
    return Measured("pe_sample", "batch", figures, says, through(context, sites, "scope"))
