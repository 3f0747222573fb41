"""What the instrument checks share: whom a standard reaches, and one finding for all that could not be judged."""

from itertools import chain

import polars as pl

from ...association.batch_qc.batches import reporting_runs
from ...association.instruments.calibration import with_curve
from ...association.instruments.sequence import carries_calibration, sequence
from ...association.instruments.verifications import brackets, speakers
from ...association.samples.measurands import analysis_owes
from ...association.samples.readings import analyte_names
from ...association.samples.records import samples
from ...association.samples.reportable import from_each_analysis
from ...association.samples.runs import requirement, with_run
from ...context import Context, once
from ...criteria.fractions import GC_MS, ISOTOPE_DILUTION, OTHER, takes, uses
from ...measuring.measured import Reach, bands
from ...measuring.name_lists import first_and_count

# Two columns, and dioxins by HW-25, have calibration checks of their own.
JUDGED_HERE = uses(GC_MS, OTHER) | (uses(ISOTOPE_DILUTION) & takes("calibration.verification"))
_UNJUDGED = ["not_evaluated", "no_limits"]
UNPLACED = "an analysis or its standard lacks the time, instrument or column that would tie the two"
ABSENCES = ("missing", "absent")
_NAMES_SHOWN = 5


@once
def calibrated_runs(context: Context) -> pl.DataFrame:
    """The `sequence` of the analyses that results came from, where the stage has a place for their standards."""
    used = pl.col("analysis").is_in(reporting_runs(context)["analysis"].implode())
    known = pl.col("analysis") != pl.col("owner")
    return sequence(context).filter(
        used, known, carries_calibration(), JUDGED_HERE, analysis_owes(context, "calibration")
    )


@once
def calibrated_results(context: Context) -> pl.DataFrame:
    """Each target `result` with its `analysis`, `analyte` and `curve`. A sum `is_derived`, and has no standard."""
    frame = from_each_analysis(context).filter(pl.col("analyte_type") != "TIC")
    grouped = context.deliverable.results.drop_nulls("analyte_group_id")["node"].implode()
    totals = analyte_names(context).filter(
        pl.col("analyte_name").str.contains(r"(?i)\b(total|sum)\b|xylenes")
    )
    is_derived = (
        (pl.col("analyte_type") == "Derived")
        | pl.col("result").is_in(grouped)
        | pl.col("analyte").is_in(totals["analyte"].implode())
    )
    return with_curve(context, frame.select("result", "analysis", "analyte", is_derived=is_derived))


def on_curve(context: Context) -> Reach:
    """A figure reaches the results that were quantitated on its `curve`."""

    def reach(figures: pl.DataFrame) -> pl.DataFrame:
        results = calibrated_results(context).select("curve", "result")
        return figures.select("figure_id", "curve").join(results, on="curve")

    return reach


def bracketed(context: Context) -> Reach:
    """A standard's figure reaches its `analyte` in the samples that it speaks for on that `side`."""

    def reach(figures: pl.DataFrame) -> pl.DataFrame:
        keys = ["side", "analysis", "analyte"]
        spoken = figures.select("figure_id", *keys).join(speakers(context), on=keys)
        governed = spoken.join(brackets(context), on=["side", "anchor"])
        governed = governed.select("figure_id", "analyte", analysis="governed")
        return governed.join(
            from_each_analysis(context).select("analysis", "analyte", "result"), on=["analysis", "analyte"]
        )

    return reach


def absence(context: Context, qc: str) -> pl.Expr:
    """The band for a run that lacks this QC: null where its method neither requires nor expects it."""
    need = requirement(context, qc)
    return bands((need == "required", "missing"), (need == "expected", "absent"), otherwise=None)


def unless_unplaced(figures: pl.DataFrame, doubt: pl.Expr, *failures: str) -> pl.DataFrame:
    """Where `doubt` holds (see `in_doubt`), the sequence cannot show these bands, and they are not evaluated."""
    unsure = doubt & pl.col("band").is_in(failures)
    earlier = pl.col("lacks") if "lacks" in figures.columns else pl.lit(None, pl.String)
    return figures.with_columns(
        band=pl.when(unsure).then(pl.lit("not_evaluated")).otherwise("band"),
        lacks=pl.when(unsure).then(pl.lit(UNPLACED)).otherwise(earlier),
    )


def is_limited(context: Context, check: str, figure: str) -> bool:
    """Whether the project or any method in use limits a figure that the guideline does not."""
    criteria = context.criteria
    of_methods = (
        limit for name in samples(context)["criteria"].unique() for limit in criteria.method(name).limits
    )
    limits = chain((wish.value for wish in criteria.project.limits), of_methods)
    return any(limit.figure == figure and limit.check == check for limit in limits)


def collapsed(context: Context, figures: pl.DataFrame) -> pl.DataFrame:
    """The figures, with one row a method in place of all that are not_evaluated for one reason, or have no_limits.

    A message for those two bands should use `{lacks}` and name no sample, as `unjudged` does.
    """
    is_open = pl.col("band").is_in(_UNJUDGED)
    if not figures.select(is_open.any()).item():
        return figures
    for name in ("analyte", "lacks"):
        figures = (
            figures if name in figures.columns else figures.with_columns(pl.lit(None, pl.String).alias(name))
        )
    frame = figures.filter(is_open).select("analysis", "analyte", "band", "lacks")
    frame = frame.with_columns(lacks=pl.when(pl.col("band") == "not_evaluated").then("lacks"))
    frame = with_run(context, frame, "scope", "sample_id", "analysis_id").join(
        analyte_names(context).select("analyte", "analyte_name"), on="analyte", how="left"
    )

    def listed(column: str) -> pl.Expr:
        names = pl.col(column).drop_nulls().unique().sort()
        return pl.when(names.len() > 0).then(first_and_count(names, _NAMES_SHOWN, ", "))

    few = frame.group_by("scope", "band", "lacks").agg(
        pl.col("analysis").sort_by("sample_id", "analysis_id").first(),
        analyte=pl.when(pl.col("analyte").n_unique() == 1).then(pl.col("analyte").first()),
        analytes=listed("analyte_name"),
        samples=listed("sample_id"),
    )
    concerns = pl.concat_str("analytes", "samples", separator=" in ", ignore_nulls=True)
    few = few.select("analysis", "analyte", "band", "lacks", note=pl.format("This concerns {}.", concerns))
    return pl.concat([figures.filter(~is_open), few], how="diagonal_relaxed")


def unjudged(what: str) -> dict[str, str]:
    """The messages for the rows that `collapsed` makes."""
    return {
        "not_evaluated": f"{what} was not evaluated: {{lacks}}.",
        "no_limits": f"{what} was not evaluated: neither the project, the method nor the deliverable gives a limit.",
    }


def hours_between(earlier: pl.Expr, later: pl.Expr) -> pl.Expr:
    return (later - earlier).dt.total_seconds() / 3600
