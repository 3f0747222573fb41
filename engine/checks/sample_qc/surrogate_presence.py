"""Whether each analysis has its surrogates: all of them, and one for each target."""

from collections.abc import Iterator

import polars as pl

from ...association.batch_qc.batches import reporting_runs
from ...association.batch_qc.stands_for import own_targets, stands_for
from ...association.instruments.columns import has_ecd, rests_on
from ...association.samples.readings import analyte_names
from ...association.samples.reportable import from_each_analysis
from ...association.samples.runs import carries, requirement, runs, with_run
from ...context import Context
from ...criteria.fractions import ISOTOPE_DILUTION, uses
from ...measuring.measured import Measured, bands
from ...measuring.name_lists import first_and_count

_OTHER_COLUMN = "surrogates are given for the other column only"
_IN_BLANK = pl.col("role") == "method_blank"


def presence(context: Context, surrogates: pl.DataFrame) -> Iterator[Measured]:
    held = surrogates.select("scope", "analysis", "analyte").unique()
    used = reporting_runs(context)["analysis"]
    if has_ecd(context):
        used = pl.concat([used, rests_on(context)["analysis"]])
    frame = runs(context).filter(
        pl.col("analysis").is_in(used.implode()) | _IN_BLANK, ~uses(ISOTOPE_DILUTION)
    )
    frame = frame.with_columns(required=requirement(context, "surrogate").eq_missing("required"))
    if not (bare := frame.join(held, on="analysis", how="anti")).is_empty():
        yield _none_at_all(context, bare, held)
    if not held.is_empty():
        if not (lacking := _lacking(context, frame, held)).is_empty():
            yield _some_missing(context, lacking)
        whole = frame.join(held, on="analysis", how="semi").join(lacking, on="analysis", how="anti")
        if not (whole := whole.filter("required")).is_empty():
            yield _targets_without(context, whole, held)


def _none_at_all(context: Context, frame: pl.DataFrame, held: pl.DataFrame) -> Measured:
    others_have = pl.col("scope").is_in(held["scope"].implode())
    frame = frame.filter((pl.col("required") & ~_IN_BLANK) | others_have)
    # Flat files often give a two-column analysis's surrogates once, under either column.
    spiked = runs(context).join(held, on="analysis", how="semi")
    partner = spiked.select("owner", "dilution", other="column").drop_nulls().unique(["owner", "dilution"])
    elsewhere = pl.col("other").is_not_null() & pl.col("other").ne_missing(pl.col("column"))
    only_confirms = ~pl.col("analysis").is_in(reporting_runs(context)["analysis"].implode())
    lacks = bands(
        (~carries("surrogate"), "a deliverable of this stage or format has no place for surrogates"),
        (elsewhere, _OTHER_COLUMN),
        (_IN_BLANK, "the method blank's surrogates are not given"),
        (only_confirms, _OTHER_COLUMN),
        (pl.col("analysis_id").is_null(), "the analysis that these results came from cannot be told"),
        (~pl.col("required"), "the method's other analyses have surrogates, and this has none"),
        otherwise=None,
    )
    figures = frame.join(partner, on=["owner", "dilution"], how="left").select(
        "analysis",
        analyte=pl.lit(None, pl.String),
        band=bands((lacks.is_not_null(), "not_evaluated"), otherwise="missing"),
        lacks=lacks,
    )
    says = "Surrogates are missing from analysis {analysis_id} of {sample_id}."
    return Measured("surrogate", "presence", figures, says, own_targets(context, "surrogate"))


def _lacking(context: Context, frame: pl.DataFrame, held: pl.DataFrame) -> pl.DataFrame:
    """Each analysis, and each `analyte` that half or more of the method's analyses were spiked with and it was not.

    An analysis that has some other surrogate took another spiking solution, and is not like them.
    """
    common = 2 * pl.len().over("scope", "analyte") >= pl.col("analysis").n_unique().over("scope")
    held = held.with_columns(common=common)
    usual = held.filter("common").select("scope", "analyte").unique()
    alike = held.filter(pl.col("common").all().over("analysis"))
    lacking = (
        frame.join(alike, on="analysis", how="semi")
        .select("analysis", "scope", "owner", "role", "dilution", "column", "required")
        .join(usual, on="scope")
        .join(held, on=["analysis", "analyte"], how="anti")
    )
    if lacking.is_empty():
        return lacking
    keys = ["owner", "dilution", "analyte"]
    beside = with_run(context, held, "owner", "dilution", "column").drop_nulls("column")
    beside = beside.unique(keys).select(*keys, other="column")
    return lacking.join(beside, on=keys, how="left")


def _some_missing(context: Context, lacking: pl.DataFrame) -> Measured:
    reach = own_targets(context, "surrogate")
    lacking = lacking.with_row_index("figure_id")
    # An analysis for the acids alone needs no base/neutral surrogate.
    needed = pl.col("figure_id").is_in(reach(lacking)["figure_id"].implode())
    lacks = bands(
        (_IN_BLANK, "the method blank lacks a surrogate that the samples have"),
        (pl.col("other").ne_missing(pl.col("column")) & pl.col("other").is_not_null(), _OTHER_COLUMN),
        (pl.col("dilution") > 1, "a surrogate is not given for a dilution, and may have been diluted out"),
        (~pl.col("required"), "a surrogate that the method's other analyses have is not given"),
        otherwise=None,
    )
    figures = lacking.filter(_IN_BLANK | needed).select(
        "analysis",
        "analyte",
        band=bands((lacks.is_not_null(), "not_evaluated"), otherwise="missing"),
        lacks=lacks,
    )
    says = "The surrogate {analyte_name} is missing from analysis {analysis_id} of {sample_id}. Other analyses have it."
    return Measured("surrogate", "presence", figures, says, reach)


def _targets_without(context: Context, frame: pl.DataFrame, held: pl.DataFrame) -> Measured:
    """By the method's table, none of the analysis's surrogates stands for these targets."""
    sets = held.group_by("analysis", "scope").agg(standard=pl.col("analyte").sort())
    sets = sets.join(frame, on="analysis", how="semi")
    # Analyses with the same surrogates have the same answer, so the first of them is asked for all.
    sets = sets.with_columns(like=pl.col("analysis").min().over("scope", pl.col("standard").list.join("|")))
    results = from_each_analysis(context).filter(pl.col("analyte_type") == "Target")
    results = results.select("result", "analysis", "analyte").join(
        sets.select("analysis", "like"), on="analysis"
    )
    wanted = (
        results.select("analyte", analysis="like")
        .unique()
        .join(sets.select("analysis", "standard"), on="analysis")
    )
    acting = stands_for(context, "surrogate", wanted.explode("standard")).filter("acts")
    bare = results.join(acting.select("analyte", like="analysis"), on=["like", "analyte"], how="anti")
    figures = (
        bare.join(analyte_names(context), on="analyte")
        .group_by("analysis")
        .agg(names=first_and_count(pl.col("analyte_name").sort(), 3, "; "))
        .with_columns(band=pl.lit("missing"))
    )

    def reach(found: pl.DataFrame) -> pl.DataFrame:
        return found.select("figure_id", "analysis").join(bare, on="analysis")

    says = "No surrogate of analysis {analysis_id} of {sample_id} stands for {names}."
    return Measured("surrogate", "coverage", figures, says, reach)
