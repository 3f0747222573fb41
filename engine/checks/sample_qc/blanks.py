"""Blanks: Volatiles and Semivolatiles VI, Pesticides V, Aroclors IV, and Part A, V for field blanks."""

from collections.abc import Iterator

import polars as pl

from sedd._model.decimals import less, shown

from ...association.batch_qc.batches import governed_by, ties
from ...association.batch_qc.blank_levels import blank_readings, governing_blanks
from ...association.batch_qc.coverage import uncovered
from ...association.limits import with_limits
from ...association.reach import through
from ...association.samples.measurands import owes
from ...association.samples.roles import BLANKS, SITE
from ...association.samples.runs import has_option, runs, with_run
from ...context import Context
from ...criteria.fractions import GC_MS, takes, uses
from ...measuring.measured import Measured, bands

_KINDS = {"icb": "calibration blank", "ccb": "calibration blank"} | {
    role: role.replace("_", " ") for role in BLANKS if "_" in role
}
_HOLDS = "The {kind} {sample_id} holds {analyte_name} at {held}"


def check(context: Context) -> Iterator[Measured]:
    frame = blank_readings(context).filter(takes("sample_qc.blanks"))
    frame = frame.with_columns(
        kind=pl.col("role").replace(_KINDS),
        observed="value",
        observed_text="value_text",
        held=pl.concat_str("value_text", "units", separator=" ", ignore_nulls=True),
    )
    is_tic = pl.col("analyte_type") == "TIC"
    found = pl.col("detected").fill_null(True) & (pl.col("value") > 0).fill_null(True)
    if not (contaminants := frame.filter(found, ~is_tic)).is_empty():
        yield _contaminants(context, contaminants)
    if frame.select((found & is_tic).any()).item():
        least_ql = pl.col("ql").filter(~is_tic).min().over("analysis")
        yield _tics(context, frame.with_columns(ql=least_ql).filter(found, is_tic))
    yield _clean_blanks(context, frame.group_by("owner").agg(dirty=found.any()))
    yield _analytes_without_a_blank(context)
    yield _untied_field_blanks(context, frame.filter(found, pl.col("role") == "field_blank"))


def _contaminants(context: Context, frame: pl.DataFrame) -> Measured:
    frame = with_limits(context, frame.with_columns(when="role"), "blank", "ql_multiple", name="allowed")
    ceiling = pl.col("ql") * pl.col("allowed_high_value")
    figures = frame.with_columns(
        band=bands(
            (pl.col("value").is_null(), "not_evaluated"),
            (pl.col("gross"), "gross_in_blank"),
            (less(pl.col("value"), pl.col("ql")), "trace_in_blank"),
            otherwise="found_in_blank",
        ),
        lacks=pl.lit("the blank's result cannot be read"),
        limit_high=shown(ceiling, 6),
        limit_source="allowed_source",
        limit_citation="allowed_citation",
        defect=(pl.col("role") != "field_blank")
        & (pl.col("gross") | ~less(pl.col("value"), ceiling)).fill_null(False),
    )
    figures = _excusing_harmless(context, figures)
    says = {
        "gross_in_blank": _HOLDS + ", above the calibration range.",
        "trace_in_blank": _HOLDS + ", below its quantitation limit of {ql_text}.",
        "found_in_blank": _HOLDS + ".",
    }
    return Measured("blank", "concentration", figures, says, lambda found: _actions(context, found))


def _excusing_harmless(context: Context, figures: pl.DataFrame) -> pl.DataFrame:
    """Some methods accept a blank whose samples hold none of the analyte, or ten times as much."""
    may = has_option(context, "blank_under_tenth_of_sample") & pl.col("defect") & ~pl.col("gross")
    figures = with_run(context, figures, "criteria").with_row_index("row")
    if (blanks := figures.filter(may).rename({"row": "figure_id"})).is_empty():
        return figures.drop("row")
    near = governing_blanks(context, blanks).filter(
        less(pl.col("value"), 10 * pl.col("level")).fill_null(True)
    )
    harmless = may & ~pl.col("row").is_in(near["figure_id"].implode())
    accepted = "The method accepts that, since no sample of the batch holds it at under 10 times the blank."
    return figures.with_columns(
        defect=pl.col("defect") & ~harmless, note=pl.when(harmless).then(pl.lit(accepted))
    ).drop("row")


def _actions(context: Context, figures: pl.DataFrame) -> pl.DataFrame:
    pairs = governing_blanks(context, figures.drop_nulls("value"))
    pairs = pairs.rename({"level": "blank_level"})
    pairs = with_limits(context, pairs, "blank", "nondetect_multiple", name="common")
    pairs = with_limits(context, pairs, "blank", "estimate_multiple", name="near")
    value, level, low_blank = pl.col("value"), pl.col("blank_level"), pl.col("band") == "trace_in_blank"
    below_ql = less(value, pl.col("ql"))
    within_common = less(value, level * pl.col("common_high_value"))
    near = less(value, level * pl.col("near_high_value"))
    band = bands(
        (pl.col("gross"), "gross"),
        (level.is_null() | value.is_null(), "not_comparable"),
        (low_blank & below_ql, "low_blank_below_ql"),
        (low_blank & within_common, "low_blank_common_contaminant"),
        (low_blank & near, "low_blank_near"),
        (below_ql, "high_blank_below_ql"),
        (~low_blank & (less(value, level) | within_common), "high_blank_below_blank"),
        (near, "high_blank_near"),
        otherwise="far_above",
    )
    note = pl.coalesce(
        pl.format(
            "For this sample that is {} {}, and the result is {} times it{}.",
            shown(level),
            pl.col("units").fill_null(""),
            shown(value / level, 3),
            pl.when(below_ql).then(pl.lit(" and below its quantitation limit")).otherwise(pl.lit("")),
        ),
        pl.lit("The units or amounts given do not allow a comparison with this result."),
    )
    return pairs.select("figure_id", "result", band=band, note=note)


def _tics(context: Context, frame: pl.DataFrame) -> Measured:
    frame = frame.filter(uses(GC_MS))
    figures = frame.with_columns(band=bands((less(pl.col("value"), pl.col("ql")), "pass"), otherwise="tic"))

    def reach(found: pl.DataFrame) -> pl.DataFrame:
        return through(context, governed_by(context, found), "analysis")(found)

    return Measured(
        "blank", "tic", figures, _HOLDS + ", a TIC that is not below the quantitation limits.", reach
    )


def _clean_blanks(context: Context, seen: pl.DataFrame) -> Measured:
    blanks = runs(context).filter(pl.col("role").is_in(BLANKS), takes("sample_qc.blanks"))
    blanks = blanks.sort("analysis_id").unique("owner", keep="first").join(seen, on="owner", how="left")
    figures = blanks.filter(~pl.col("dirty").fill_null(False)).select(
        "analysis",
        band=bands((pl.col("dirty").is_null(), "not_evaluated")),
        lacks=pl.format("the blank {} reports no target analyte", "sample_id"),
    )
    return Measured("blank", "detects", figures, "")


def _analytes_without_a_blank(context: Context) -> Measured:
    """A batch's method blank says nothing of an analyte that it does not report."""
    lacking = uncovered(context, ["method_blank"], blank_readings(context))
    lacking = with_run(context, lacking, "scope").filter(owes(context, "method_blank"))
    figures = (
        with_run(context, lacking, "sample_id")
        .sort("sample_id")
        .unique(["group", "analyte"], keep="first")
        .with_columns(
            band=pl.lit("not_evaluated"),
            lacks=pl.lit("the batch's method blank does not report this analyte"),
        )
    )

    def reach(found: pl.DataFrame) -> pl.DataFrame:
        return found.select("figure_id", "group", "analyte").join(lacking, on=["group", "analyte"])

    return Measured("blank", "coverage", figures, "", reach)


def _untied_field_blanks(context: Context, found: pl.DataFrame) -> Measured:
    """A contaminated field blank that governs nothing more likely has a wrong link than no samples."""
    if not found.is_empty():
        sites = runs(context).filter(pl.col("role").is_in(SITE)).select(governed="analysis")
        heads, members = ties(context)
        tied = heads.join(members.join(sites, on="governed"), on="group", how="semi")
        found = found.join(tied, on="analysis", how="anti")
    figures = (
        found.group_by("owner")
        .agg(pl.col("analysis").min())
        .with_columns(
            band=pl.lit("not_evaluated"),
            lacks=pl.lit("this field blank holds a detect, but no sample of its method is tied to it"),
        )
    )
    return Measured("blank", "association", figures, "")
