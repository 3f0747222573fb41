"""Pesticides XI and Aroclors IX: the difference between a detect's two columns."""

from collections.abc import Iterator

import polars as pl

from sedd._model.decimals import less
from sedd._model.units import conversion

from ...association.instruments.columns import partners
from ...association.limits import above, with_limits
from ...association.reach import same
from ...association.samples.flags import flagged
from ...association.samples.readings import analytes, reported
from ...association.samples.reportable import targets
from ...association.samples.runs import has_option
from ...context import Context
from ...criteria.fractions import GC_ECD, uses
from ...measuring.measured import Measured, bands
from ...measuring.recompute import Span, arithmetic, settle, written
from ..missing_data import unevaluated

_SUBJECT = "The difference between the columns for {analyte_name} in {sample_id}"


def check(context: Context) -> Iterator[Measured]:
    frame = targets(context).filter("detected", uses(GC_ECD), pl.col("analyte_type") != "TIC")
    if frame.is_empty():
        return
    frame = with_limits(context, _with_columns(context, frame), "identification", "percent_difference")
    frame = _with_difference(frame)
    yield arithmetic(frame, "percent_difference", _SUBJECT, "100 x ({higher} - {lower}) / {lower}")
    marked, unknown = flagged("column_difference"), pl.col("observed").is_null()
    figures = frame.with_columns(
        band=bands(
            (above(), "column_difference"),
            (~pl.col("second_detected"), "one_column"),
            (marked & unknown, "marked_difference"),
            (marked, "lab_marked"),
            (unknown, "not_evaluated"),
        ),
        units=pl.lit("%"),
    )
    says = {
        "": "The two columns differ by {observed_text}% for {analyte_name} in {sample_id}; the limit is {limit_high}%.",
        "one_column": "{analyte_name} is reported in {sample_id}, but the second column does not show it.",
        "marked_difference": "The laboratory flags {analyte_name} in {sample_id} {lab_qualifiers}: its two columns "
        "differ too much. It does not say by how much.",
        "lab_marked": "The laboratory flags {analyte_name} in {sample_id} P, for a difference between columns that "
        "the deliverable does not show to be past the limit of {limit_high}%.",
    }
    silent = pl.col("band") == "not_evaluated"
    yield Measured(
        "identification", "percent_difference", figures.filter(~silent), says, same(context, "result")
    )
    why = "a detect has no difference between the two columns, nor the results for one"
    yield unevaluated(context, figures.filter(silent), "identification", "percent_difference", why)
    yield _lower_is_reported(context, frame)


def _with_columns(context: Context, frame: pl.DataFrame) -> pl.DataFrame:
    """Adds the `first` and `second` column's result as text, each with its `_scale` to the result's units."""
    own = ["analysis", "analyte", "value_text", "units", "detected", "difference_text"]
    wanted = uses(GC_ECD) & pl.col("analyte").is_in(frame["analyte"].unique().implode())
    sides = pl.concat(source.filter(wanted).select(own) for source in (analytes(context), reported(context)))
    sides = sides.sort(pl.col("value_text").is_null(), maintain_order=True).unique(own[:2], keep="first")
    frame = frame.join(partners(context).select("analysis", "partner"), on="analysis", how="left")
    for name, analysis in (("first", "analysis"), ("second", "partner")):
        side = sides.rename({"analysis": analysis} | {column: f"{name}_{column}" for column in own[2:]})
        frame = frame.join(side, on=[analysis, "analyte"], how="left").with_columns(
            pl.when(f"{name}_detected").then(f"{name}_value_text").alias(name),
            conversion(f"{name}_units", "units").alias(f"{name}_scale"),
        )
    return frame


def _with_difference(frame: pl.DataFrame) -> pl.DataFrame:
    first, second = (written(name, pl.col(f"{name}_scale")) for name in ("first", "second"))
    rises = first.value <= second.value

    def pick(part: str, higher: bool) -> pl.Expr:
        takes_second = rises == higher  # null unless both columns have a result
        return (
            pl.when(takes_second).then(getattr(second, part)).when(~takes_second).then(getattr(first, part))
        )

    stated = pl.coalesce("difference_text", "first_difference_text", "second_difference_text")
    frame = frame.with_columns(
        given=stated.str.strip_chars_start("+-"),
        higher=pl.when(rises).then("second").otherwise("first"),
        lower=pl.when(rises).then("first").otherwise("second"),
        ratio=pick("value", True) / pick("value", False),
        least_ratio=(pick("least", True) / pick("most", False)).clip(1),
        most_ratio=pick("most", True) / pick("least", False),
    )
    ratios = [pl.col(name) for name in ("ratio", "least_ratio", "most_ratio")]
    of_lower = [100 * (ratio - 1) for ratio in ratios]
    of_mean = [200 * (ratio - 1) / (ratio + 1) for ratio in ratios]
    # SW-846 divides by the mean of the two. That figure stands against a limit that is not the guideline's.
    theirs = written("given")
    is_rpd = (theirs.most >= of_mean[1]) & (theirs.least <= of_mean[2])
    frame = frame.with_columns(is_rpd=(is_rpd & (pl.col("limit_source") != "guideline")).fill_null(False))
    own = (pl.when("is_rpd").then(rpd).otherwise(plain) for rpd, plain in zip(of_mean, of_lower, strict=True))
    return settle(frame, "given", Span(*own))


def _lower_is_reported(context: Context, frame: pl.DataFrame) -> Measured:
    frame = frame.filter(has_option(context, "lower_column"), pl.col("ratio").is_not_null())
    lowest = pl.min_horizontal(written(name, pl.col(f"{name}_scale")).most for name in ("first", "second"))
    figures = frame.select(
        *("result", "analysis", "analyte", "file", "line", "units", "higher", "lower"),
        observed="value",
        observed_text="value_text",
        band=bands((less(lowest, written("value_text").least), "higher_reported")),
    )
    says = (
        "{analyte_name} in {sample_id} is reported as {observed_text}. The columns give {lower} and {higher}, "
        "and the method reports the lower."
    )
    return Measured(
        "identification", "reported_column", figures, says, same(context, "result"), keep_passes=False
    )
