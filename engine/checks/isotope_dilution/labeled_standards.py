"""HW-25, 11.0, 7.3 and 14.2: the recoveries of the labeled compounds and of the cleanup standard."""

from collections.abc import Iterator

import polars as pl

from sedd._model.units import conversion

from ...association.batch_qc.batches import reporting_runs
from ...association.batch_qc.spikes import with_recovery
from ...association.batch_qc.stands_for import own_targets
from ...association.isotope_dilution.compounds import (
    BY_LABELS,
    NATIVE,
    compounds,
    references,
    results,
    with_compound,
    with_empc_band,
    with_list_tag,
)
from ...association.limits import above, below, with_limits
from ...association.reach import same
from ...association.samples.readings import readings
from ...association.samples.runs import carries, requirement, runs, with_run
from ...context import Context, once
from ...criteria.fractions import guideline
from ...measuring.measured import Measured, bands
from ..sample_qc.recovery_bands import messages, outside, recovery_band, very_low
from ..sample_qc.surrogates import surrogate_recoveries

_SUBJECT = "The recovery of {analyte_name} in {sample_id}"
_LACKS = pl.lit("the compound has no recovery, nor the amounts for one")
_CLEANUP = pl.col("kind") == "cleanup"


@once
def label_recoveries(context: Context) -> pl.DataFrame:
    """Each labeled compound and cleanup standard of each sample's analysis, with its recovery settled."""
    frame = surrogate_recoveries(context).filter(BY_LABELS)
    # Many laboratories call them internal standards, and in a control sample spikes.
    labels = compounds(context).filter(pl.col("kind").is_in(["labeled", "cleanup"]))["analyte"].implode()
    others = readings(
        context, BY_LABELS & (pl.col("analyte_type") != "Surrogate") & pl.col("analyte").is_in(labels)
    )
    if not (others := with_run(context, others, "is_standard").filter(~pl.col("is_standard"))).is_empty():
        in_percent = pl.col("units").is_not_null() & (conversion("units", pl.lit("%")) == 1)
        stated = pl.coalesce(
            "recovery_text", pl.when(in_percent & pl.col("expected").is_null()).then("value_text")
        )
        frame = pl.concat([frame, with_recovery(others.with_columns(recovery_text=stated))], how="diagonal")
    return with_list_tag(context, with_compound(context, frame).filter(pl.col("kind") != "internal"))


def check(context: Context) -> Iterator[Measured]:
    every = label_recoveries(context)
    # In a control sample they answer to Table 6, with the congeners.
    frame = every.filter(~pl.col("role").is_in(["lcs", "lcsd"]))
    labeled = _labeled(context, frame.filter(~_CLEANUP))
    says = messages(
        _SUBJECT,
        very_low="It is under {expanded_low}%.",
        under_sop="It is under the {action_low}% that {guideline} names.",
        over_sop="It is over the {action_high}% that {guideline} names.",
    )
    yield Measured("surrogate", "recovery", labeled, says, lambda found: _own_results(context, found))
    yield _presence(context, every.filter(~_CLEANUP))
    yield _reanalyses(context, labeled)
    yield from _cleanup(context, frame.filter(_CLEANUP))


def _labeled(context: Context, frame: pl.DataFrame) -> pl.DataFrame:
    frame = with_limits(context, frame, "surrogate", "expanded_recovery", name="expanded")
    frame = with_limits(context, frame, "surrogate", "action_recovery", name="action")
    frame = with_limits(context, frame, "surrogate", "recovery")
    within_table = ~outside() & (pl.col("limit_source") == "method")
    band = recovery_band(
        (very_low(), "very_low"),
        (below() & ~below(name="action"), "slightly_low"),
        (within_table & below(name="action"), "under_sop"),
        (within_table & above(name="action"), "over_sop"),
    )
    return frame.with_columns(band=band, lacks=_LACKS, failed=outside(), guideline=guideline())


def _own_results(context: Context, figures: pl.DataFrame) -> pl.DataFrame:
    """A sum or an isomer that no table places answers to the labeled compounds of its homologue, not to all."""
    links = (
        own_targets(context, "surrogate")(figures)
        .join(figures.select("figure_id", of="homologue"), on="figure_id")
        .join(results(context).select("result", "kind", "homologue"), on="result")
    )
    elsewhere = pl.col("kind").is_in(["total", "isomer"]) & (pl.col("homologue") != pl.col("of"))
    links = links.filter(~elsewhere.fill_null(False), pl.col("kind") != "teq")
    return with_empc_band(context, links, figures, "low")


def _presence(context: Context, spiked: pl.DataFrame) -> Measured:
    """11.1: each congener that is reported needs the labeled compounds that it is measured against."""
    wanted = results(context).filter(NATIVE).select("result", "owner", "analysis", "fraction", "compound")
    present = spiked.select("owner", label="compound", there=True).unique()
    pairs = wanted.join(references(), on=["fraction", "compound"]).join(
        present, on=["owner", "label"], how="left"
    )
    absent = pairs.filter(pl.col("there").is_null())
    names = absent.group_by("analysis").agg(labels=pl.col("label").unique().sort().str.join("; "))
    unnamed = pl.col("owner").is_in(spiked.filter(pl.col("kind") == "unknown")["owner"].implode())
    frame = reporting_runs(context).filter(BY_LABELS).join(names, on="analysis", how="left")
    figures = frame.filter(requirement(context, "surrogate") == "required").with_columns(
        band=bands(
            (pl.col("labels").is_null(), "pass"),
            (~carries("surrogate") | unnamed, "not_evaluated"),
            otherwise="missing",
        ),
        lacks=pl.when(unnamed)
        .then(pl.lit("not all of its labeled compounds are known by their names"))
        .otherwise(pl.lit("a deliverable of this stage or format has no place for labeled compounds")),
    )

    def reach(found: pl.DataFrame) -> pl.DataFrame:
        return found.select("figure_id", "analysis").join(absent, on="analysis").select("figure_id", "result")

    return Measured(
        "surrogate", "presence", figures, "No recovery is reported in {sample_id} for {labels}.", reach
    )


def _reanalyses(context: Context, labeled: pl.DataFrame) -> Measured:
    """11.3 and 14.2: a sample whose labeled compounds fail is owed a second analysis."""
    failed = labeled.filter("failed")
    used = reporting_runs(context).join(failed, on="analysis", how="semi")
    again = pl.col("analysis_type").str.contains("^(Dil|Re)").any() | (pl.len() > pl.col("column").n_unique())
    repeats = runs(context).filter(BY_LABELS).group_by("scope", "sample_id").agg(again=again)
    figures = used.join(repeats, on=["scope", "sample_id"]).with_columns(
        band=bands((pl.col("dilution") > 1, "fails_diluted"), (~pl.col("again"), "not_reanalyzed"))
    )
    says = {
        "not_reanalyzed": "A labeled compound fails in {sample_id}, and no second analysis is reported.",
        "fails_diluted": "A labeled compound fails in {sample_id} even when diluted. If the calibration was "
        "verified, the method does not apply to this sample, and its results are not for regulatory use.",
    }
    return Measured("surrogate", "reanalysis", figures, says)


def _cleanup(context: Context, frame: pl.DataFrame) -> Iterator[Measured]:
    absent = reporting_runs(context).filter(BY_LABELS).join(frame, on="owner", how="anti")
    absent = absent.sort("sample_id", "analysis_id").unique("scope", keep="first")
    lacks = pl.lit("no recovery of the cleanup standard is reported")
    yield Measured("cleanup", "recovery", absent.with_columns(band=pl.lit("not_evaluated"), lacks=lacks), "")
    if frame.is_empty():
        return
    frame = with_limits(context, frame, "cleanup", "action_recovery", name="action")
    band = recovery_band(
        (pl.col("observed") <= 0, "lost"),
        (below() & below(name="action"), "very_low"),
        (outside(), "outside"),
    )
    figures = with_limits(context, frame, "cleanup", "recovery").with_columns(band=band, lacks=_LACKS)
    says = messages(_SUBJECT, very_low="It is under {action_low}%.")
    yield Measured("cleanup", "recovery", figures, says, same(context, "analysis"))
