"""HW-25, 10.0, 17.0 and 18.0: method, rinsate and field blanks."""

from collections.abc import Iterator
from dataclasses import replace

import polars as pl

from sedd._model.decimals import less, shown
from sedd._model.units import conversion

from ...association.batch_qc.batches import governed_by, reporting_runs
from ...association.batch_qc.blank_levels import blank_readings, governing_blanks
from ...association.batch_qc.coverage import not_covered, uncovered
from ...association.isotope_dilution.compounds import (
    BY_LABELS,
    NATIVE,
    STANDARD,
    results,
    with_compound,
    without_sums,
)
from ...association.limits import with_limits
from ...association.reach import same
from ...association.samples.flags import flagged
from ...association.samples.roles import BLANKS
from ...association.samples.runs import runs, with_run
from ...context import Context
from ...measuring.measured import Measured, bands
from ..sample_qc.batch_frequency import for_each_batch

# The congeners of section 10, action 2.
_MOST_TOXIC = NATIVE & pl.col("homologue").str.contains("^(T|Pe)")
_FROM_THE_FIELD = pl.col("role") == "field_blank"
_HOLDS = "The {blank} {sample_id} holds {analyte_name} at {observed_text} {units}"


def check(context: Context) -> Iterator[Measured]:
    yield _frequency(context)
    frame = with_compound(context, blank_readings(context).filter(BY_LABELS))
    frame = with_run(context, frame.filter(~STANDARD, pl.col("kind") != "teq"), "matrix").with_columns(
        blank=pl.col("role")
        .replace({"icb": "calibration blank", "ccb": "calibration blank"})
        .str.replace("_", " "),
        observed=pl.when("detected").then("value"),
        observed_text=pl.when("detected").then("value_text"),
        found=pl.col("detected").fill_null(True) & (pl.col("value") > 0).fill_null(True),
    )
    yield _contaminants(context, frame.filter("found"))
    yield _clean_blanks(context, frame)
    yield _unreported(context, frame)
    yield from _acceptance(context, frame)
    yield _unconfirmed_flags(context, frame.filter("found"))


def _frequency(context: Context) -> Measured:
    frame = reporting_runs(context).filter(BY_LABELS).sort("sample_id", "analysis_id")
    measured = for_each_batch(context, frame, "blank", "method_blank", ["method_blank"], "method blank")
    batch = measured.reach

    def reach(figures: pl.DataFrame) -> pl.DataFrame:
        assert batch is not None
        links = batch(figures).join(figures.select("figure_id", "band"), on="figure_id")
        links = links.join(
            results(context).select("result", "analysis", "detected", "value", "dl"), on="result"
        )
        links = with_limits(context, links, "blank", "edl_multiple", name="near")
        near = pl.col("detected") & ~less(pl.col("dl") * pl.col("near_high_value"), pl.col("value"))
        lacking = pl.col("band") == "missing"
        return links.select(
            "figure_id",
            "result",
            band=pl.when(lacking & near).then(pl.lit("missing_near_edl")).otherwise("band"),
            note=pl.when(lacking & pl.col("detected")).then(
                pl.format(
                    "The result is {} times its detection limit.", shown(pl.col("value") / pl.col("dl"), 3)
                )
            ),
        )

    return replace(measured, reach=reach)


def _in_own_units(context: Context, frame: pl.DataFrame, figure: str) -> pl.DataFrame:
    """Adds `ceiling`, from a limit in pg/L for water and in ng/kg for the rest."""
    units = pl.when(pl.col("matrix") == "water").then(pl.lit("pg/L")).otherwise(pl.lit("ng/kg"))
    return with_limits(context, frame, "blank", figure).with_columns(
        ceiling=pl.col("limit_high_value") * conversion(units, "units")
    )


def _contaminants(context: Context, frame: pl.DataFrame) -> Measured:
    frame = _in_own_units(context, frame, "minimum_level")
    # Where Table 2 has no level in these units, the blank's own quantitation limit is its minimum level.
    own = pl.col("ceiling").is_null() & NATIVE & pl.col("ql").is_not_null()
    frame = frame.with_columns(
        ceiling=pl.when(own).then("ql").otherwise("ceiling"),
        limit_source=pl.when(own).then(pl.lit("deliverable")).otherwise("limit_source"),
        limit_citation=pl.when(~own).then("limit_citation"),
    )
    over = less(pl.col("ceiling"), pl.col("value")).fill_null(False)
    figures = frame.with_columns(
        limit_high=shown("ceiling", 6),
        gross=over & _MOST_TOXIC,
        band=bands(
            (pl.col("value").is_null(), "not_evaluated"),
            (over, "over_ml_in_blank"),
            otherwise="found_in_blank",
        ),
        lacks=pl.lit("the blank's result cannot be read"),
        defect=over & ~_FROM_THE_FIELD,
    )

    def reach(found: pl.DataFrame) -> pl.DataFrame:
        pairs = governing_blanks(context, found.drop_nulls("value")).rename({"level": "blank_level"})
        pairs = with_limits(
            context, with_compound(context, pairs), "blank", "nondetect_multiple", name="near"
        )
        value, level = pl.col("value"), pl.col("blank_level")
        near = less(value, level * pl.col("near_high_value"))
        band = bands(
            (pl.col("gross"), "toxic_over_ml"),
            (level.is_null() | value.is_null(), "not_comparable"),
            (near & pl.col("kind").is_in(["total", "isomer"]), "total_near_blank"),
            (near, "near_blank"),
            otherwise="far_above",
        )
        note = pl.format(
            "For this sample that is {} {}, and the result is {} times it.",
            *(shown(level), pl.col("units").fill_null(""), shown(value / level, 3)),
        )
        unlike = pl.lit("The units or amounts given do not allow a comparison with this result.")
        return pairs.select("figure_id", "result", band=band, note=pl.coalesce(note, unlike))

    says = {"": _HOLDS + ".", "over_ml_in_blank": _HOLDS + ", above the minimum level of {limit_high}."}
    return Measured("blank", "concentration", figures, says, reach)


def _clean_blanks(context: Context, frame: pl.DataFrame) -> Measured:
    seen = frame.group_by("owner").agg(dirty=pl.col("found").any())
    blanks = runs(context).filter(BY_LABELS, pl.col("role").is_in(BLANKS)).sort("analysis_id")
    blanks = blanks.unique("owner", keep="first").join(seen, on="owner", how="left")
    figures = blanks.filter(~pl.col("dirty").fill_null(False)).select(
        "analysis",
        band=bands((pl.col("dirty").is_null(), "not_evaluated")),
        lacks=pl.format("the blank {} reports no target analyte", "sample_id"),
    )
    return Measured("blank", "detects", figures, "")


def _unreported(context: Context, frame: pl.DataFrame) -> Measured:
    lacking = with_run(
        context, uncovered(context, ["method_blank"], frame), "scope", "sample_id", "analysis_id"
    )
    lacking = without_sums(context, lacking).sort("sample_id", "analysis_id")
    lacking = lacking.with_columns(analysis=pl.col("analysis").first().over("group"))
    return not_covered(lacking, "blank", "the batch's method blank does not report every target analyte")


def _acceptance(context: Context, frame: pl.DataFrame) -> Iterator[Measured]:
    """The levels that 17.2 and 18.2 ask about. A blank of water is taken for a rinsate."""
    frame = frame.filter(_FROM_THE_FIELD, NATIVE)
    for figure, of_water in (("rinsate_level", True), ("field_level", False)):
        own = frame.filter(pl.col("matrix").eq_missing("water") == of_water)
        if not own.is_empty():
            figures = _in_own_units(context, own, figure).drop_nulls("ceiling")
            figures = figures.with_columns(
                limit_high=shown("ceiling", 6),
                band=bands((less(pl.col("ceiling"), pl.col("observed")), "unacceptable")),
            )
            yield Measured("blank", figure, figures, _HOLDS + ", above {limit_high}.", keep_passes=False)


def _unconfirmed_flags(context: Context, found: pl.DataFrame) -> Measured:
    marked = results(context).filter("detected", NATIVE, flagged("blank"))
    if not marked.is_empty():
        held = found.join(governed_by(context, found), on="analysis").select("analyte", analysis="governed")
        marked = marked.join(held, on=["analysis", "analyte"], how="anti")
    says = "The laboratory flags {analyte_name} in {sample_id} B, but no blank that governs it holds that analyte."
    figures = marked.with_columns(band=pl.lit("lab_marked"))
    return Measured("blank", "lab_flag", figures, says, same(context, "result"))
