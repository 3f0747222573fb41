"""Calibration blanks that are lacking, or far below zero. A detect in one is judged with the other blanks."""

from collections.abc import Iterator

import polars as pl

from sedd._model.decimals import less, shown

from ...association.batch_qc.batches import governed_by, reporting_runs
from ...association.instruments.inorganic_runs import CALIBRATION_BLANKS, blank_brackets
from ...association.limits import no_limits, with_limits
from ...association.samples.readings import readings
from ...association.samples.reportable import from_each_analysis
from ...association.samples.runs import has_role, runs
from ...context import Context
from ...measuring.measured import Measured
from ..calibration.reach import collapsed, unjudged
from .near_the_limit import small_results, with_instrument_ql

_UNJUDGED = pl.lit("not_evaluated")


def check(context: Context) -> Iterator[Measured]:
    has_blanks = has_role(context, *CALIBRATION_BLANKS)
    if has_blanks or has_role(context, "ccv"):
        yield _gaps(context)
    if has_blanks:
        yield _negative(context)


def _gaps(context: Context) -> Measured:
    def in_scope(*roles: str) -> pl.Expr:
        return pl.col("scope").is_in(runs(context).filter(pl.col("role").is_in(roles))["scope"].implode())

    none = reporting_runs(context).filter(in_scope("ccv"), ~in_scope(*CALIBRATION_BLANKS))
    none = with_limits(context, none.select("analysis", when=pl.lit("ccb")), "blank", "ql_multiple")
    none = none.filter(~no_limits(), pl.col("limit_source") != "guideline")
    results = from_each_analysis(context).filter(pl.col("analyte_type") == "Target")
    ends = blank_brackets(context).group_by("governed", "analyte").agg(sides=pl.col("analysis").count())
    # A calculated result, such as hardness, is in no blank at all.
    measured = pl.col("analyte").is_in(
        readings(context, pl.col("role").is_in(CALIBRATION_BLANKS) | (pl.col("role") == "ccv"))[
            "analyte"
        ].implode()
    )
    open_ended = results.join(
        ends.filter(pl.col("sides") < 2, measured),
        left_on=["analysis", "analyte"],
        right_on=["governed", "analyte"],
    )
    figures = pl.concat(
        [
            none.select("analysis", lacks=pl.lit("the deliverable has CCVs, and no calibration blank")),
            open_ended.select(
                "analysis",
                "analyte",
                lacks=pl.lit("no such blank can be shown to stand on each side of the sample"),
            ),
        ],
        how="diagonal",
    )
    figures = collapsed(context, figures.with_columns(band=_UNJUDGED))
    return Measured("blank", "bracketing", figures, unjudged("The calibration blank"))


def _negative(context: Context) -> Measured:
    frame = readings(context, pl.col("role").is_in(CALIBRATION_BLANKS) & (pl.col("value") < 0))
    frame = with_instrument_ql(context, frame.filter(pl.col("analyte_type") == "Target"))
    figures = frame.filter(~less(-pl.col("value"), pl.col("ql")).fill_null(False)).with_columns(
        observed="value",
        observed_text="value_text",
        limit_low=shown(-pl.col("ql"), 6),
        limit_source=pl.when(pl.col("ql").is_not_null()).then(pl.lit("deliverable")),
        band=pl.when(pl.col("ql").is_null()).then(_UNJUDGED).otherwise(pl.lit("negative")),
        lacks=pl.lit("the blank reads below zero, and has no quantitation limit to judge that by"),
    )

    def reach(found: pl.DataFrame) -> pl.DataFrame:
        return small_results(context, found.filter(band="negative"), governed_by(context, found))

    says = (
        "The calibration blank {sample_id} reads {observed_text} {units} of {analyte_name}, "
        "which is below zero by its quantitation limit or more."
    )
    return Measured("blank", "negative", figures.drop("result"), says, reach)
