"""One row for each analysis, with all that is known of its sample and its preparation."""

from functools import cache
from typing import cast

import polars as pl

from sedd._model.frames import distinct

from ...context import Context, once
from ...criteria.fractions import has
from ..declared import Count, Id, Moment, Number, Text, columns, declares, pick
from .records import SAMPLES, samples

RUNS = columns(
    SAMPLES,
    analysis=Id("the Analysis, or the sample's own node where none is known"),
    analysis_id=Text("the laboratory's name for it"),
    line=Count("the analysis's line"),
    sample_line=Count("its sample's line"),
    analysis_type=Text("initial, dilution, confirmation and the like, as delivered"),
    analysis_group_id=Text("the AnalysisGroup that it is part of"),
    confirmation_analysis_id=Text("the analysis that confirms it"),
    lab_file_id=Text("the instrument's data file"),
    instrument=Text("the instrument's name"),
    column=Text("the GC column's name"),
    prepared=Moment("when it was extracted or digested"),
    analyzed=Moment("when it was run"),
    preparation_batch=Text("names what was prepared together"),
    run_batch=Text("names its initial calibration"),
    analysis_batch=Text("names the standard that opens its period"),
    analysis_batch_end=Text("names the standard that closes it"),
    dilution=Number("the dilution factor, or 1 where none is given"),
    dilution_text=Text("that factor, as delivered"),
    amount=Number("the portion of sample taken"),
    amount_units=Text("the units of `amount`"),
    basis=Text("Dry, Wet, Total or Dissolved, as delivered"),
    phase=Text("total, dissolved or leachate"),
)
GOVERNS = columns(analysis=Id("a standard or QC analysis"), governed=Id("an analysis that it speaks for"))
RESULT_ANALYSES = columns(pick(RUNS, "analysis"), result=Id("the ReportedResult"))


@once
@declares(RESULT_ANALYSES)
def result_analyses(context: Context) -> pl.DataFrame:
    """Each reported `result` and the `analysis` that it came from.

    Where that cannot be told, the sample's own node stands in: an analysis of which nothing is known.
    """
    deliverable = context.deliverable
    frame = deliverable.results.select("owner", "lab_analysis_id", "analysis_group_id", result="node")
    analyses = deliverable.analyses.select("owner", "lab_analysis_id", "analysis_group_id", "node")
    for link in ("lab_analysis_id", "analysis_group_id"):
        named = analyses.select("owner", link, pl.col("node").alias(f"by_{link}")).unique(
            ["owner", link], keep="first"
        )
        frame = frame.join(named, on=["owner", link], how="left", maintain_order="left")
    only = analyses.filter(pl.col("owner").is_unique()).select("owner", only="node")
    return frame.join(only, on="owner", how="left", maintain_order="left").select(
        "result", analysis=pl.coalesce("by_lab_analysis_id", "by_analysis_group_id", "only", "owner")
    )


@once
@declares(RUNS)
def runs(context: Context) -> pl.DataFrame:
    own = context.deliverable.analyses.select(
        *("owner", "line", "analysis_type", "column", "run_batch", "analysis_batch", "analysis_batch_end"),
        *("lab_file_id", "analysis_group_id", "confirmation_analysis_id", "preparation_batch"),
        analysis="node",
        analysis_id="lab_analysis_id",
        analyzed="analyzed_date",
        instrument="instrument_id",
        basis="result_basis",
        dilution=pl.when(pl.col("dilution_factor") > 0).then("dilution_factor"),
        dilution_text="dilution_factor_text",
        amount=pl.coalesce("aliquot_amount", "sample_amount"),
        amount_units=pl.coalesce("aliquot_amount_units", "sample_amount_units"),
    )
    owners = samples(context)
    stand_ins = owners.filter(
        pl.col("owner").is_in(result_analyses(context)["analysis"].unique().implode())
    ).select("owner", "line", analysis="owner")
    dissolved = (pl.col("basis") == "Dissolved") | (pl.col("filtered") == "Yes")
    return (
        pl.concat([own, stand_ins], how="diagonal")
        .join(owners.rename({"line": "sample_line"}), on="owner", maintain_order="left")
        .join(_preparations(context), on="analysis", how="left", maintain_order="left", suffix="_prepared")
        .with_columns(
            pl.coalesce(f"{name}_prepared", name).alias(name)
            for name in ("preparation_batch", "amount", "amount_units")
        )
        .drop("preparation_batch_prepared", "amount_prepared", "amount_units_prepared")
        .pipe(_share_extracts)
        .with_columns(
            dilution=pl.col("dilution").fill_null(1.0),
            phase=pl.when("is_leachate")
            .then(pl.lit("leachate"))
            .when(dissolved)
            .then(pl.lit("dissolved"))
            .otherwise(pl.lit("total")),
        )
    )


def is_cleanup() -> pl.Expr:
    """Of a PreparationPlusCleanup. One that does not say is a cleanup if it names a kind of cleanup."""
    return (pl.col("preparation_plus_cleanup_type") == "Cleanup").fill_null(
        pl.col("cleanup_type").is_not_null()
    )


def _preparations(context: Context) -> pl.DataFrame:
    return (
        context.deliverable.preparations.filter(~is_cleanup())
        .select(
            "preparation_batch",
            analysis="parent",
            prepared="prepared_date",
            amount=pl.coalesce("aliquot_amount", "sample_amount", "initial_amount"),
            amount_units=pl.coalesce("aliquot_amount_units", "sample_amount_units", "initial_amount_units"),
        )
        .sort("prepared", "preparation_batch", "amount", nulls_last=True)
        .group_by("analysis")
        .agg(pl.all().drop_nulls().first())
    )


def _share_extracts(frame: pl.DataFrame) -> pl.DataFrame:
    """A dilution or a second column that names no preparation used the sample's extract, if there is only one."""
    unprepared = pl.col("prepared").is_null() & pl.col("preparation_batch").is_null()
    reuses = pl.col("column").is_not_null() | pl.col("analysis_type").str.contains("^(Dil|Reinj|Conf)")
    if not frame.select((unprepared & reuses).any()).item():
        return frame
    one_extract = (pl.col("prepared").drop_nulls().n_unique() == 1) & (
        pl.col("preparation_batch").drop_nulls().n_unique() <= 1
    )
    shares = unprepared & reuses & ~has("purged") & one_extract.over("owner")
    return frame.with_columns(
        pl.when(shares).then(pl.col(name).max().over("owner")).otherwise(name).alias(name)
        for name in ("prepared", "preparation_batch", "amount", "amount_units")
    )


def has_role(context: Context, *roles: str) -> bool:
    return not _roles(context).isdisjoint(roles)


@once
def _roles(context: Context) -> set[str]:
    return set(distinct(runs(context)["role"]))


@cache
def carries(qc: str) -> pl.Expr:
    """Whether a run's stage and format have a place for this kind of sample-level QC."""
    return (pl.col("stage") != "1") & ~pl.col("omits").str.split(" ").list.contains(qc)


@once
def _methods(context: Context) -> list[str]:
    return samples(context)["criteria"].unique().to_list()


def requirements(context: Context, qc: str) -> dict[str, str | None]:
    """For each method's criteria in use: "required", "expected" or None."""
    return {name: context.criteria.requirement(name, qc) for name in _methods(context)}


def requirement(context: Context, qc: str) -> pl.Expr:
    """`requirements`, for a frame that has `criteria`."""
    needs = requirements(context, qc)
    return pl.col("criteria").replace_strict(needs, default=None, return_dtype=pl.String)


def has_option(context: Context, option: str) -> pl.Expr:
    """Whether the method file sets this option, for a frame that has `criteria`."""
    return pl.col("criteria").is_in(
        [name for name in _methods(context) if option in context.criteria.method(name).options]
    )


def with_run(context: Context, frame: pl.DataFrame, *columns: str) -> pl.DataFrame:
    """The frame, which has `analysis`, with those of these columns of `runs` that it lacks."""
    present = frame.columns
    lacking = [name for name in dict.fromkeys(columns) if name not in present]
    if not lacking:
        return frame
    # Hundreds of calls a review come here, and looking rows up by position costs a tenth of a join.
    positions, analysis = _positions(context), frame.get_column("analysis")
    if analysis.dtype != pl.UInt32:
        analysis = analysis.cast(pl.UInt32)
    if cast(int, analysis.max() or 0) >= len(positions):
        analysis = analysis.clip(upper_bound=len(positions) - 1)
    rows, known = positions[analysis], runs(context)
    return frame.hstack([known.get_column(name)[rows] for name in lacking])


@once
def _positions(context: Context) -> pl.Series:
    """For each node's number, its row in `runs` or null. The last is null."""
    analysis = runs(context)["analysis"]
    unfilled = pl.Series(dtype=pl.UInt32).clear(cast(int, analysis.max() or 0) + 2)
    return unfilled.scatter(analysis, pl.int_range(len(analysis), dtype=pl.UInt32, eager=True))
