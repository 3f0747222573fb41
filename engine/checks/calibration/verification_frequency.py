"""Whether each analysis had its ICV and its opening and closing CCV, in time and for every analyte."""

from collections.abc import Iterator

import polars as pl

from ...association.batch_qc.batches import reporting_runs
from ...association.instruments.run_order import in_doubt
from ...association.instruments.sequence import carries_calibration, of, sequence
from ...association.instruments.verifications import brackets, speakers, verifications
from ...association.limits import above, no_limits, with_limits
from ...association.reach import same
from ...association.samples.reportable import from_each_analysis
from ...association.samples.runs import has_role, requirement, with_run
from ...context import Context
from ...criteria.fractions import has
from ...measuring.measured import Measured, bands
from .reach import (
    ABSENCES,
    absence,
    calibrated_results,
    calibrated_runs,
    collapsed,
    hours_between,
    is_limited,
    unjudged,
    unless_unplaced,
)

# Each side's check, the QC that a method may require of it, and its name.
_SIDES = {
    "icv": ("icv", "icv", "ICV"),
    "opening": ("ccv", "ccv", "opening CCV"),
    "closing": ("ccv", "closing_ccv", "closing CCV"),
}
_WHERE = {
    "icv": "none lies between its calibration and it",
    "opening": "none is linked to it, or was run in the hours before it on its instrument",
    "closing": "none is linked to it, or was run in the hours after it on its instrument",
}


def check(context: Context) -> Iterator[Measured]:
    if has_role(context, "ccv") and not reporting_runs(context).select(carries_calibration().all()).item():
        yield _unbracketed(context)
    if not reporting_runs(context).select(carries_calibration().any()).item():
        return
    frame = calibrated_runs(context)
    for side in _SIDES:
        yield _presence(context, frame, side)
        if frame[side].is_not_null().any():
            yield _coverage(context, frame, side)
    yield from _windows(context, frame.drop_nulls("opening"))
    if is_limited(context, "ccv", "frequency"):
        yield _frequency(context, frame.drop_nulls("opening"))


def _unbracketed(context: Context) -> Measured:
    """A flat file need not carry its CCVs. Where it has some, the results that they leave out are named."""
    verified = verifications(context).filter(pl.col("role") == "ccv").select("scope", "analyte")
    results = with_run(
        context, from_each_analysis(context).join(verified, on=["scope", "analyte"], how="semi"), "stage"
    )
    ends = pl.DataFrame({"side": ["opening", "closing"]})
    owed = (
        results.filter(~carries_calibration())
        .select("analysis", "analyte", "fraction")
        .join(ends, how="cross")
    )
    owed = owed.filter((pl.col("side") == "opening") | has("standards_as_recoveries"))
    held = brackets(context).join(
        speakers(context).select("side", "anchor", "analyte"), on=["side", "anchor"]
    )
    figures = owed.join(held.rename({"governed": "analysis"}), on=["analysis", "analyte", "side"], how="anti")
    figures = figures.with_columns(
        band=pl.lit("not_evaluated"),
        lacks=pl.lit("the file has CCVs, but none that can be shown to open or to close these analyses' run"),
    )
    return Measured("ccv", "bracketing", collapsed(context, figures), unjudged("The CCV"))


def _doubt(context: Context, side: str) -> pl.Expr:
    roles = {"icv": ["icv"], "opening": ["ccv", "icv"], "closing": ["ccv"]}[side]
    return in_doubt(context, roles, also=["ical"])


def _presence(context: Context, frame: pl.DataFrame, side: str) -> Measured:
    check, qc, title = _SIDES[side]
    none = pl.col(side).is_null()
    band = absence(context, qc)
    figures = frame.select(
        "analysis",
        when=pl.lit(side),
        band=pl.when(none)
        .then(band.fill_null("not_evaluated") if side == "opening" else band)
        .otherwise(pl.lit("pass")),
        lacks=pl.lit("the deliverable has none, and the method is not known to require one"),
    ).drop_nulls("band")
    figures = unless_unplaced(figures, _doubt(context, side), *ABSENCES)
    says = {"": f"Analysis {{analysis_id}} of {{sample_id}} has no {title}: {_WHERE[side]}."} | unjudged(
        f"The {title}"
    )
    return Measured(
        check, "presence", collapsed(context, figures), says, same(context, "analysis"), keep_passes=False
    )


def _coverage(context: Context, frame: pl.DataFrame, side: str) -> Measured:
    check, qc, title = _SIDES[side]
    frame = frame.filter(of(sequence(context), side, "role") != "ical")
    runs = frame.select("analysis", anchor=side, band=absence(context, qc)).drop_nulls()
    runs = unless_unplaced(runs, _doubt(context, side), *ABSENCES)
    held = speakers(context).filter(pl.col("side") == side)
    lacking = calibrated_results(context).filter(~pl.col("is_derived")).join(runs, on="analysis")
    lacking = lacking.join(held, on=["anchor", "analyte"], how="anti")
    figures = lacking.select(
        "anchor", "analyte", "band", "lacks", analysis="anchor", when=pl.lit(side)
    ).unique()

    def reach(found: pl.DataFrame) -> pl.DataFrame:
        keys = ["anchor", "analyte", "band"]
        return found.select("figure_id", *keys).join(lacking, on=keys).select("figure_id", "result")

    return Measured(
        check, "coverage", figures, f"The {title} {{sample_id}} does not hold {{analyte_name}}.", reach
    )


def _windows(context: Context, frame: pl.DataFrame) -> Iterator[Measured]:
    order = sequence(context)

    def at(side: str) -> pl.Expr:
        return pl.when(of(order, side, "timed")).then(of(order, side, "analyzed"))

    frame = frame.with_columns(opened=at("opening"), opening_id=of(order, "opening", "sample_id"))
    samples = frame.with_columns(
        observed=hours_between(pl.col("opened"), pl.when("timed").then("analyzed")), when=pl.lit("opening")
    )
    says = "Analysis {analysis_id} of {sample_id} was run {observed_text} hours after its opening standard {opening_id}"
    yield Measured(
        "ccv", "hours", *_timed(context, samples, says), same(context, "analysis"), keep_passes=False
    )
    closed = frame.filter(pl.col("closing").is_not_null(), requirement(context, "closing_ccv") == "required")
    periods = closed.select(
        "opening",
        "closing",
        "opening_id",
        analysis="closing",
        observed=hours_between(pl.col("opened"), at("closing")),
        when=pl.lit("closing"),
    ).unique()

    def reach(found: pl.DataFrame) -> pl.DataFrame:
        keys = ["opening", "closing"]
        governed = found.select("figure_id", *keys).join(closed.select(*keys, "analysis"), on=keys)
        return same(context, "analysis")(governed)

    says = "The closing CCV {sample_id} was run {observed_text} hours after the opening standard {opening_id}"
    yield Measured("ccv", "hours", *_timed(context, periods, says), reach)


def _frequency(context: Context, frame: pl.DataFrame) -> Measured:
    counts = frame.filter("timed").group_by("opening").agg(observed=pl.len()).rename({"opening": "analysis"})
    figures = with_limits(context, counts, "ccv", "frequency").filter(~no_limits())
    says = "{observed_text} samples follow {sample_id} with no further CCV; the limit is {limit_high}."
    figures = figures.with_columns(band=bands((above(), "too_seldom")))
    figures = unless_unplaced(figures, _doubt(context, "closing"), "too_seldom")
    return Measured("ccv", "frequency", figures, says, keep_passes=False)


def _timed(context: Context, frame: pl.DataFrame, says: str) -> tuple[pl.DataFrame, dict[str, str]]:
    frame = with_limits(context, frame, "ccv", "hours").filter(~no_limits())
    figures = frame.with_columns(
        band=bands((pl.col("observed").is_null(), "not_evaluated"), (above(), "late")),
        units=pl.lit("hours"),
        lacks=pl.lit("the times of analysis are not given"),
    )
    figures = unless_unplaced(figures, _doubt(context, "opening"), "late")
    return collapsed(context, figures), {"": says + "; the limit is {limit_high}."} | unjudged(
        "The length of the period"
    )
