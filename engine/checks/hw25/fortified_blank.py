"""HW-25, 19.0: performance evaluation samples, such as the interference fortified blank."""

from collections.abc import Iterator

import polars as pl

from ...association.batch_qc.batches import governed_by
from ...association.batch_qc.spikes import with_recovery
from ...association.isotope_dilution.compounds import BY_LABELS, NATIVE, results, with_compound
from ...association.limits import above, below, no_limits, with_limits
from ...association.samples.readings import readings
from ...association.samples.runs import runs, with_run
from ...context import Context
from ...measuring.measured import Measured, bands

_SAYS = "{analyte_name} in the PE sample {sample_id} is {observed_text} {units}; the limits are {limits}."


def check(context: Context) -> Iterator[Measured]:
    is_pe = BY_LABELS & (pl.col("role") == "pe")
    if (samples := runs(context).filter(is_pe)).is_empty():
        return

    def homologue(figures: pl.DataFrame) -> pl.DataFrame:
        tied = figures.select("figure_id", "analysis", "homologue").join(
            governed_by(context, figures), on="analysis"
        )
        reached = results(context).select("result", "homologue", governed="analysis")
        return tied.join(reached, on=["governed", "homologue"]).select("figure_id", "result")

    frame = with_compound(context, readings(context, is_pe)).filter(NATIVE).drop_nulls("result")
    frame = with_run(context, frame, "sample_id").with_columns(for_sample="sample_id", when=pl.lit("action"))
    concentrations = frame.with_columns(
        observed=pl.when("detected").then("value").otherwise(0.0),
        lab_low="result_low",
        lab_high="result_high",
    )
    by_result = with_limits(context, concentrations, "pe_sample", "concentration").filter(~no_limits())
    outside = below() | above()
    yield Measured(
        "pe_sample",
        "concentration",
        by_result.with_columns(band=bands((outside, "outside"))),
        _SAYS,
        homologue,
    )

    spiked = (pl.col("expected") > 0) | pl.col("recovery_text").is_not_null()
    by_recovery = with_recovery(frame.filter(spiked).join(by_result, on="result", how="anti"))
    by_recovery = with_limits(context, by_recovery, "pe_sample", "expanded_recovery", name="expanded")
    by_recovery = with_limits(context, by_recovery, "pe_sample", "recovery").with_columns(
        band=bands(
            (pl.col("observed").is_null(), "not_evaluated"),
            (below() & below(name="expanded"), "very_low"),
            (outside, "outside"),
        ),
        lacks=pl.lit("the PE sample's recovery cannot be worked out"),
    )
    yield Measured("pe_sample", "recovery", by_recovery, _SAYS, homologue)

    warned = {"concentration": concentrations, "recovery": with_recovery(frame.filter(spiked))}
    owners = [by_result["owner"], by_recovery["owner"]]
    for figure, own in warned.items():
        own = with_limits(context, own.with_columns(when=pl.lit("warning")), "pe_sample", figure)
        own = own.filter(pl.col("limit_source") == "project", pl.col("observed").is_not_null())
        owners.append(own["owner"])
        figures = own.with_columns(band=bands((outside, "warning")))
        yield Measured(
            "pe_sample", figure, figures, _SAYS.replace("the limits", "the warning limits"), homologue
        )

    judged = pl.concat(owners).implode()
    unjudged = (
        samples.filter(~pl.col("owner").is_in(judged)).sort("analysis_id").unique("owner", keep="first")
    )
    lacks = pl.format("neither true values nor limits are given for the PE sample {}", "sample_id")
    yield Measured(
        "pe_sample", "limits", unjudged.with_columns(band=pl.lit("not_evaluated"), lacks=lacks), ""
    )
