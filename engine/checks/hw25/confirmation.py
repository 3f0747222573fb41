"""HW-25, 13.0 and 16.0: the second column, and the laboratory's own toxicity equivalent."""

from collections.abc import Iterator

import polars as pl

from sedd._model.decimals import half_step, less, number, shown
from sedd._model.units import conversion

from ...association.isotope_dilution.compounds import BY_LABELS, NATIVE, results, tefs, with_compound
from ...association.isotope_dilution.resting import confirming_column, needs_confirming
from ...association.limits import above, with_limits
from ...association.reach import same
from ...association.samples.readings import readings
from ...association.samples.runs import runs, with_run
from ...context import Context
from ...measuring.measured import Measured, bands

_SAMPLE = ["scope", "sample_id"]
_NO_COLUMN = pl.lit("the deliverable does not say which columns were used")


def check(context: Context) -> Iterator[Measured]:
    second = (
        confirming_column()
        | (pl.col("analysis_type") == "Confirmation")
        | pl.col("confirmation_analysis_id").is_not_null()
    )
    columns = pl.col("column").drop_nulls().n_unique()
    seen = (
        runs(context)
        .filter(BY_LABELS)
        .group_by(_SAMPLE)
        .agg(confirmed=second.any() | (columns > 1), told=columns > 0)
    )
    frame = results(context).join(seen, on=_SAMPLE)
    tcdf = frame.filter(needs_confirming(), "detected")
    figures = tcdf.with_columns(
        band=bands((pl.col("confirmed"), "pass"), (pl.col("told"), "missing"), otherwise="not_evaluated"),
        lacks=_NO_COLUMN,
    )
    says = "{analyte_name} is identified in {sample_id}, and no analysis on a second column is reported."
    yield Measured("confirmation", "second_column", figures, says, same(context, "result"))
    if not (tcdf := tcdf.filter("confirmed")).is_empty():
        yield _difference(context, tcdf)
    sums = _equivalents(frame)
    yield _high_equivalents(context, sums.filter(scheme="ITEF1989"))
    yield _laboratory_equivalents(context, frame.filter(pl.col("kind") == "teq", "detected"), sums)


def _difference(context: Context, tcdf: pl.DataFrame) -> Measured:
    keys = ["column", "analysis_type"]
    others = with_compound(
        context, readings(context, BY_LABELS & pl.col("analyte").is_in(tcdf["analyte"].implode()))
    )
    others = with_run(context, others, *keys, "sample_id", "analysis_id").select(
        *_SAMPLE, *keys, "analysis", "analysis_id", "value", "detected", "units"
    )
    tcdf = with_run(context, tcdf, *keys)
    confirms = (pl.col("analysis_type") == "Confirmation") != (
        pl.col("analysis_type_other") == "Confirmation"
    )
    partners = (
        tcdf.join(others, on=_SAMPLE, suffix="_other")
        .filter((pl.col("column") != pl.col("column_other")) | confirms)
        .sort("analysis_id_other")
        .unique("result", keep="last")
        .select("result", "detected_other", other=pl.col("value_other") * conversion("units_other", "units"))
    )
    value, other = pl.col("value"), pl.when("detected_other").then("other")
    own = 100 * (value - other).abs() / pl.min_horizontal(value, other)
    frame = tcdf.join(partners, on="result", how="left").with_columns(
        observed=pl.coalesce(own, number("difference_text").abs()), units=pl.lit("%")
    )
    figures = with_limits(context, frame, "confirmation", "percent_difference").with_columns(
        band=bands(
            (~pl.col("detected_other"), "not_confirmed"),
            (pl.col("observed").is_null(), "not_evaluated"),
            (above(), "difference"),
        ),
        lacks=pl.lit("the result on the other column is not given"),
    )
    says = {
        "difference": "The two columns differ by {observed_text}% for {analyte_name} in {sample_id}; "
        "it should be under {limit_high}%.",
        "not_confirmed": "{analyte_name} is reported in {sample_id}, but is not detected on the other column.",
    }
    return Measured("confirmation", "percent_difference", figures, says, same(context, "result"))


def _equivalents(frame: pl.DataFrame) -> pl.DataFrame:
    """Each sample's equivalent by each scheme, as the laboratory should have worked it out, with its rounding."""
    counts = pl.col("detected") & ~pl.col("empc")
    weight = pl.col("tef") * conversion("units", "teq_units")
    return (
        frame.filter(NATIVE)
        .sort("analysis_id", "compound")
        .with_columns(teq_units=pl.col("units").first().over("owner"))
        .join(tefs(), on="compound", maintain_order="left")
        .with_columns(part=pl.col("value") * weight, slack=half_step("value_text") * weight)
        .group_by("owner", "scheme")
        .agg(
            pl.col("analysis", "teq_units", "confirmed", "told").first(),
            teq=pl.col("part").filter(counts).sum(),
            slack=pl.col("slack").filter(counts).sum(),
        )
    )


def _high_equivalents(context: Context, sums: pl.DataFrame) -> Measured:
    frame = with_limits(context, sums, "confirmation", "teq").with_columns(
        units=pl.when(pl.col("matrix") == "water").then(pl.lit("ng/L")).otherwise(pl.lit("ug/kg"))
    )
    frame = frame.with_columns(observed=pl.col("teq") * conversion("teq_units", "units"))
    high = less(pl.col("limit_high_value"), pl.col("observed")) & ~pl.col("confirmed")
    figures = frame.drop_nulls(["observed", "limit_high"]).with_columns(
        band=bands((high & pl.col("told"), "high_teq"), (high, "not_evaluated")), lacks=_NO_COLUMN
    )
    says = "The I-TEQ of {sample_id} is {observed_text} {units}, over {limit_high}, and no second column is reported."
    return Measured("confirmation", "teq", figures, says)


def _laboratory_equivalents(context: Context, stated: pl.DataFrame, sums: pl.DataFrame) -> Measured:
    """A laboratory may give several TEQs, and seldom says by which scheme: one of them must follow the SOP."""
    scale = conversion("teq_units", "units")
    pairs = stated.select("owner", "analyte", "value", "value_text", "units").join(sums, on="owner")
    gap = (pl.col("value") - pl.col("teq") * scale).abs() - half_step("value_text") - pl.col("slack") * scale
    nearest = pairs.with_columns(gap=gap, own=shown(pl.col("teq") * scale)).drop_nulls("gap")
    figures = nearest.sort("gap", "scheme", "analyte").unique("owner", keep="first")
    figures = figures.with_columns(
        observed="value", observed_text="value_text", band=bands((pl.col("gap") > 0, "teq"))
    )
    says = (
        "The laboratory's TEQ for {sample_id} is {observed_text} {units}. Its positively identified congeners "
        "give that by no scheme (the nearest is {own}, by {scheme}), so it may hold EDLs or EMPCs."
    )
    return Measured("recalculation", "teq", figures, says)
