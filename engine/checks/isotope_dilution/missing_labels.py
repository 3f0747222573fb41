"""HW-25, 11.1: each native that is reported needs the labeled standards that it is measured against."""

from collections.abc import Iterator

import polars as pl

from ...association.batch_qc.batches import reporting_runs
from ...association.isotope_dilution.compounds import BY_LABELS, NATIVE, references, results, with_compound
from ...association.samples.measurands import owes
from ...association.samples.readings import reported
from ...association.samples.runs import carries, requirement, with_run
from ...context import Context
from ...criteria.fractions import has
from ...measuring.measured import Measured, bands
from ...measuring.name_lists import first_and_count, some_samples

EXTRACT = ["scope", "specimen", "preparation_batch"]
_MOST_NAMED = 8


def presence(context: Context, spiked: pl.DataFrame) -> Iterator[Measured]:
    """`spiked` holds the labels that were delivered. One analysis of an extract may give them for the others."""
    spiked = with_run(context, spiked, *EXTRACT)
    yield _in_samples(context, spiked)
    yield _in_controls(context, spiked)
    yield _unpaired(context, spiked)


def _absent(context: Context, natives: pl.DataFrame, spiked: pl.DataFrame) -> pl.DataFrame:
    """These natives, once for each `label` that their extract lacks. An analysis that names no batch may be of any."""
    pairs = with_run(context, natives, *EXTRACT, "sample_id").join(
        references(context), on=["scope", "compound"]
    )
    there = spiked.select(*EXTRACT[:-1], label="compound", its_batch="preparation_batch").unique()
    keys = [*EXTRACT[:-1], "label"]
    same_extract = (pl.col("preparation_batch") == pl.col("its_batch")).fill_null(True)
    served = (
        pairs.select("analysis", "preparation_batch", *keys).unique().join(there, on=keys, nulls_equal=True)
    )
    return pairs.join(served.filter(same_extract), on=["analysis", "label"], how="anti")


def _named(labels: str) -> pl.Expr:
    return first_and_count(pl.col(labels).unique().sort(), _MOST_NAMED, "; ")


def _in_samples(context: Context, spiked: pl.DataFrame) -> Measured:
    natives = results(context).filter(NATIVE).select("result", "analysis", "compound")
    absent = _absent(context, natives, spiked)
    names = absent.group_by("analysis").agg(labels=_named("label"))
    unnamed = pl.col("owner").is_in(spiked.filter(pl.col("kind") == "unknown")["owner"].implode())
    frame = reporting_runs(context).filter(BY_LABELS, requirement(context, "surrogate").is_not_null())
    paired = with_run(context, natives, "scope").join(references(context), on=["scope", "compound"])
    frame = frame.join(paired, on="analysis", how="semi").join(names, on="analysis", how="left")
    frame = frame.sort("sample_id", "analysis_id").with_columns(
        band=bands(
            (pl.col("labels").is_null(), "pass"),
            (~carries("surrogate") | unnamed | (pl.col("analysis") == pl.col("owner")), "not_evaluated"),
            otherwise="missing",
        ),
        lacks=bands(
            (
                ~carries("surrogate"),
                "a deliverable of this stage or format has no place for labeled compounds",
            ),
            (unnamed, "not all of its labeled compounds are known by their names"),
            otherwise="the analysis that these results came from cannot be told",
        ),
    )
    # HW-25's checklist asks it of each sample. Elsewhere the samples that lack the same labels are one finding.
    alike = [
        "scope",
        "band",
        "labels",
        pl.when(has("hw25_forms") | (pl.col("band") != "missing")).then("analysis"),
    ]
    frame = frame.with_columns(first=pl.col("analysis").first().over(alike))
    listed = frame.group_by("first").agg(names=some_samples(pl.col("sample_id").unique(maintain_order=True)))
    figures = frame.filter(pl.col("analysis") == pl.col("first")).join(listed, on="first")

    def reach(found: pl.DataFrame) -> pl.DataFrame:
        tied = found.select("figure_id", "first").join(frame.select("first", "analysis"), on="first")
        return tied.join(absent, on="analysis").select("figure_id", "result").unique()

    return Measured(
        "surrogate", "presence", figures, "No recovery is reported in {names} for {labels}.", reach
    )


def _in_controls(context: Context, spiked: pl.DataFrame) -> Measured:
    """The blanks and control samples that lack a label which the field samples have."""
    controls = reported(context).filter(BY_LABELS, pl.col("role").is_in(["method_blank", "lcs", "lcsd"]))
    natives = with_compound(context, controls.select("analysis", "analyte")).filter(NATIVE)
    delivered = spiked.select("scope", label="compound")
    absent = _absent(context, natives, spiked).join(delivered, on=["scope", "label"], how="semi")
    figures = (
        absent.sort("sample_id", "analysis")
        .group_by("scope")
        .agg(
            pl.col("analysis").first(),
            labels=_named("label"),
            names=some_samples(pl.col("sample_id").unique(maintain_order=True)),
        )
        .with_columns(band=pl.lit("not_evaluated"))
        .with_columns(lacks=pl.format("no recovery is reported in {} for {}", "names", "labels"))
    )
    return Measured("surrogate", "presence_in_qc", figures, "")


def _unpaired(context: Context, spiked: pl.DataFrame) -> Measured:
    """The results that no label is known to quantify, and on which none therefore acts."""
    frame = results(context).filter(pl.col("kind").is_in(["native", "unknown"]), owes(context, "surrogate"))
    frame = frame.filter(~pl.col("analyte_type").is_in(["TIC", "Derived"]))
    frame = frame.join(references(context), on=["scope", "compound"], how="anti")
    figures = (
        frame.sort("sample_id", "analysis_id")
        .group_by("scope")
        .agg(pl.col("analysis").first(), targets=_named("analyte_name"))
        .with_columns(
            band=pl.lit("not_evaluated"),
            lacks=pl.when(pl.col("scope").is_in(spiked["scope"].implode()))
            .then(pl.format("no labeled standard is known to quantify {}", "targets"))
            .otherwise(pl.lit("the deliverable reports no labeled standard for this method")),
        )
    )

    def reach(found: pl.DataFrame) -> pl.DataFrame:
        return found.select("figure_id", "scope").join(frame.select("scope", "result"), on="scope")

    return Measured("surrogate", "pairing", figures, "", reach)
