"""Whether a reported result agrees with its own analysis, its peak, and the sample's other analyses."""

from collections.abc import Iterator

import polars as pl

from sedd._model.decimals import half_step, less, number, shown
from sedd._model.units import conversion

from ...association.instruments.columns import by_mass_spectrometer, partners
from ...association.instruments.over_range import over_range
from ...association.instruments.quantities import KEYS, quantities
from ...association.limits import with_limits
from ...association.reach import same
from ...association.samples.readings import analytes, reported
from ...association.samples.reportable import candidates, from_each_analysis, targets
from ...association.samples.runs import with_run
from ...context import Context
from ...criteria.fractions import GC_ECD, uses
from ...measuring.measured import Measured, bands
from .unreported_peaks import unreported_peaks

_MEASURED = pl.col("analyte_type").is_in(["Target", "Spike"]) & (pl.col("analyte") != "")
_READ = (*KEYS, "owner", "detected", "value", "value_text", "units", "ql", "dilution")


def check(context: Context) -> Iterator[Measured]:
    own = analytes(context).filter(_MEASURED).select(_READ)
    if not own.is_empty():
        own = own.unique(KEYS, keep="none")
        behind = _behind(context, own)
        yield _detects(context, behind.filter("detected"))
        missed = _nondetects(context, behind.filter(~pl.col("detected")))
        yield missed
        yield unreported_peaks(context, missed.figures)
    may_have_others = targets(context).height < candidates(context).height or not own.is_empty()
    if may_have_others and not (beside := _beside_other_runs(context, own)).is_empty():
        yield _other_runs(context, beside)


def _behind(context: Context, own: pl.DataFrame) -> pl.DataFrame:
    """Each result beside what each analysis that it rests on `found`, in the result's units."""
    results = reported(context).filter(_MEASURED).select("result", "line", "fraction", *_READ)
    found = own.filter("detected").select("owner", "analyte")
    results = pl.concat(
        [
            results.filter("detected"),
            results.filter(~pl.col("detected")).join(found, on=found.columns, how="semi"),
        ]
    )
    members = from_each_analysis(context).select("result", source="analysis")
    sources = pl.concat([results.select("result", source="analysis"), members]).unique()
    second = sources.join(partners(context), left_on="source", right_on="analysis").select(
        "result", source="partner"
    )
    frame = results.join(pl.concat([sources, second]).unique(), on="result")
    frame = frame.join(own, left_on=["source", "analyte"], right_on=KEYS, suffix="_own")
    scale = pl.when(pl.col("units_own").is_not_null()).then(conversion("units_own", "units"))
    return frame.with_columns(found=pl.when("detected_own").then(pl.col("value_own") * scale), scale=scale)


def _detects(context: Context, frame: pl.DataFrame) -> Measured:
    """A result may be either column's or their mean, and that of a group may be its members' sum."""
    found, value = pl.col("found"), pl.col("value")
    frame = frame.with_columns(
        step=half_step("value_text_own") * pl.col("scale"), slack=half_step("value_text")
    )
    step, is_own = pl.col("step"), pl.col("source") == pl.col("analysis")

    def fits(theirs: pl.Expr, error: pl.Expr) -> pl.Expr:
        return ~less(pl.col("slack") + error, (value - theirs).abs())

    combined = fits(found.mean().over("result"), step.max().over("result"))
    combined |= fits(found.sum().over("result"), step.sum().over("result")) & ~uses(GC_ECD)
    frame = frame.with_columns(
        agrees=(fits(found, step) | combined).fill_null(False), denied=~pl.col("detected_own").fill_null(True)
    ).with_columns(pl.col("agrees").any().over("result"), pl.col("denied").all().over("result"))
    frame = frame.filter(is_own, pl.col("denied") | (found.is_not_null() & value.is_not_null()))
    # At stage 3 the response has already shown a result that is wrong.
    frame = frame.join(quantities(context).filter("mismatch"), on=KEYS, how="anti")
    times = value / found / pl.col("dilution")
    figures = frame.with_columns(
        observed=value,
        observed_text="value_text",
        band=bands((pl.col("denied") | ~pl.col("agrees"), "contradicted")),
        theirs=pl.when("denied")
        .then(pl.lit("not detected"))
        .otherwise(pl.format("{} {}", "value_text_own", "units_own")),
        note=pl.when(
            pl.col("dilution") != 1,
            times.is_between(0.95, 1.05) | (times * pl.col("dilution").pow(2)).is_between(0.95, 1.05),
        ).then(pl.lit("They differ by the dilution factor.")),
    )
    says = (
        "{analyte_name} is reported as {observed_text} {units} in {sample_id}, "
        "but its analysis {analysis_id} lists it as {theirs}."
    )
    return Measured(
        "recalculation", "reported_result", figures, says, same(context, "result"), keep_passes=False
    )


def _nondetects(context: Context, frame: pl.DataFrame) -> Measured:
    """Its own analysis lists it at its limit or above. On two columns, both must."""
    limit = pl.max_horizontal("ql", "value")
    frame = frame.filter(limit > 0).with_columns(seen=~less(pl.col("found"), limit).fill_null(True))
    alone = pl.len().over("result") == 1
    unpaired = ~pl.col("source").is_in(partners(context)["analysis"].implode())
    on_both = pl.col("seen").all().over("result") & (~alone | unpaired)
    frame = frame.filter("seen", ~uses(GC_ECD) | on_both).sort("found").unique("result", keep="first")
    figures = frame.select(
        *("result", "analyte", "line"),
        analysis="source",
        observed="value_own",
        observed_text="value_text_own",
        units="units_own",
        band=pl.lit("false_negative"),
    )
    says = (
        "{analyte_name} is reported as not detected in {sample_id}, yet its analysis {analysis_id} lists it at "
        "{observed_text} {units}."
    )
    return Measured("identification", "false_negative", figures, says, same(context, "result"))


def _other_runs(context: Context, frame: pl.DataFrame) -> Measured:
    """Semivolatiles VI.E.5 and 6: a result that another analysis of the same sample belies."""
    frame = with_limits(context, frame, "recalculation", "ratio_of_runs")
    scale, most = conversion("units_other", "units"), pl.col("limit_high_value")
    frame = frame.with_columns(theirs=pl.col("value_other") * scale, their_ql=pl.col("ql_other") * scale)
    value, ql, theirs, their_ql = (pl.col(name) for name in ("value", "ql", "theirs", "their_ql"))
    found, they_found = pl.col("detected"), pl.col("detected_other")
    stronger = less(pl.col("dilution_other"), pl.col("dilution"))
    # A second extraction may well differ, but two dilutions of one extract should not.
    one_extract = (pl.col("dilution") != pl.col("dilution_other")) & pl.col("preparation_batch").eq_missing(
        pl.col("preparation_batch_other")
    )
    ours_at_most = pl.when(~pl.col("over")).then(pl.max_horizontal(pl.when(found).then(value), ql))
    theirs_at_most = pl.when(~pl.col("over_other")).then(
        pl.max_horizontal(pl.when(they_found).then(theirs), their_ql)
    )
    far_apart = (they_found & less(most * ours_at_most, theirs)) | (
        found & less(most * theirs_at_most, value)
    )
    band = bands(
        (they_found & stronger & (~found | (less(value, ql) & ~pl.col("over_other"))), "lost_in_dilution"),
        (they_found & ~found & ~less(theirs, ql), "runs_disagree"),
        (one_extract & far_apart, "runs_disagree"),
    )

    def said(end: str) -> pl.Expr:
        amount = pl.concat_str(f"value_text{end}", f"units{end}", separator=" ", ignore_nulls=True)
        diluted = pl.when(pl.col(f"dilution{end}") != 1).then(
            pl.format("at a dilution of {}", shown(f"dilution{end}"))
        )
        words = pl.when(f"detected{end}").then(amount).otherwise(pl.lit("not detected"))
        return pl.concat_str(words, diluted, separator=" ", ignore_nulls=True)

    frame = frame.with_columns(band=band).filter(pl.col("band") != "pass")
    frame = frame.sort("dilution_other", "value_other", "analysis_id_other").unique("result", keep="first")
    figures = frame.select(
        *("result", *KEYS, "line", "band", "analysis_id_other"),
        observed=pl.when(they_found).then(number("value_text_other")),
        observed_text=pl.when(they_found).then("value_text_other"),
        units="units_other",
        ours=said(""),
        theirs=said("_other"),
    )
    says = "{analyte_name} in {sample_id} is reported as {ours}, but the analysis {analysis_id_other} gives {theirs}."
    return Measured("recalculation", "other_analysis", figures, says, same(context, "result"))


def _beside_other_runs(context: Context, own: pl.DataFrame) -> pl.DataFrame:
    """Each result beside each reading of it that is not one of those that it rests on."""
    results = targets(context).filter(_MEASURED).select("result", "line", "phase", *_READ)
    results = results.join(quantities(context).filter("mismatch"), on=KEYS, how="anti")
    set_aside = (
        candidates(context).filter(pl.col("chosen") != pl.col("result")).select(*_READ, result="chosen")
    )
    listed = with_run(context, own, "phase").join(
        results.select("owner", "analyte", "phase", "result"), on=["owner", "analyte", "phase"]
    )
    others = pl.concat([set_aside, listed.select(set_aside.columns)]).unique(
        ["result", "analysis"], keep="first"
    )
    # A GC/ECD detect is one that both columns show.
    others = others.join(partners(context).select("analysis", "partner"), on="analysis", how="left")
    denied = own.filter(~pl.col("detected")).select("analyte", partner="analysis")
    others = others.join(denied, on=["partner", "analyte"], how="anti")
    rested = from_each_analysis(context).select("result", "analysis")
    others = others.join(rested, on=["result", "analysis"], how="anti")
    others = others.join(rested.rename({"analysis": "partner"}), on=["result", "partner"], how="anti")
    others = others.filter(~pl.col("analysis").is_in(by_mass_spectrometer(context).implode()))
    if others.is_empty():
        return others
    high = over_range(context).select(*KEYS, over=True)
    results, others = (
        with_run(context, each, "preparation_batch", "analysis_id")
        .join(high, on=KEYS, how="left")
        .with_columns(pl.col("over").fill_null(False))
        for each in (results, others)
    )
    return results.join(others, on="result", suffix="_other")
