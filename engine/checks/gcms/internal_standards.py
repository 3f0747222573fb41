"""Internal standards: Volatiles IX and Semivolatiles XI."""

from collections.abc import Iterator
from typing import Final

import polars as pl

from sedd._model.decimals import number, shown
from sedd._model.units import conversion

from ...association.batch_qc.batches import reporting_runs
from ...association.batch_qc.stands_for import own_targets
from ...association.instruments.calibration import references
from ...association.instruments.peaks import responses
from ...association.instruments.sequence import carries_calibration
from ...association.limits import above, below, no_limits, with_limits
from ...association.samples.readings import analyte_names, analytes
from ...association.samples.runs import with_run
from ...context import Context
from ...criteria.fractions import GC_MS, has, takes, uses
from ...measuring.measured import Measured, Reach, bands
from ..calibration.reach import JUDGED_HERE, absence, calibrated_runs, collapsed, unjudged
from ..sample_qc.recovery_bands import messages

_CHECK: Final = "internal_standard"
_OF = "of the internal standard {analyte_name} in {sample_id}"
_UNKNOWN, _IN_CCV = pl.col("observed").is_null(), pl.col("when") == "ccv"


def check(context: Context) -> Iterator[Measured]:
    if (context.deliverable.analytes["analyte_type"] == "Internal_Standard").any():
        yield _stated_percentages(context)
    if not reporting_runs(context).select(carries_calibration().any()).item():
        return
    every = responses(context).filter(pl.col("analyte_type") == "Internal_Standard")
    every = every.with_columns(found=pl.col("detected") & (pl.col("response") > 0).fill_null(True))
    every = every.filter(JUDGED_HERE)
    yield _presence(context, every)
    known = every.filter("found").select(
        "analyte",
        reference="analysis",
        usual="response",
        usual_rt="rt",
        usual_amount="amount",
        usual_units="amount_units",
    )
    frame = every.filter("found").join(references(context), on="analysis")
    frame = frame.join(known, on=["reference", "analyte"], how="left").drop("units")
    frame = frame.with_columns(when=bands((pl.col("role") == "ccv", "ccv"), otherwise="sample"))
    frame = with_run(context, frame, "stage").filter(carries_calibration())
    inorganic = has("internal_standard_intensity")
    if not (general := frame.filter(inorganic, ~_IN_CCV)).is_empty():
        yield _intensities(context, general)
    if not (frame := frame.filter(~inorganic)).is_empty():
        yield _areas(context, frame)
        yield _retention(context, frame)
        yield _amounts(context, frame.filter(~_IN_CCV))


def _reach(context: Context) -> Reach:
    reach = own_targets(context, _CHECK)
    return lambda found: reach(found.filter(~pl.col("band").is_in(["not_evaluated", "no_limits"])))


def _stated_percentages(context: Context) -> Measured:
    """Below stage 2b there is no standard to compare an area with, but a laboratory may state the percentage."""
    frame = analytes(context).filter(
        pl.col("analyte_type") == "Internal_Standard", takes("gcms.internal_standards")
    )
    frame = with_run(context, frame.drop_nulls("recovery_text"), "stage", "is_standard")
    frame = frame.filter(~carries_calibration(), ~pl.col("is_standard")).with_columns(
        observed=number("recovery_text"),
        observed_text="recovery_text",
        units=pl.lit("%"),
        when=pl.lit("sample"),
        lab_low="recovery_low",
        lab_high="recovery_high",
        lacks=pl.lit("its percentage cannot be read"),
    )
    frame = with_limits(context, frame, _CHECK, "area")
    frame = with_limits(context, frame, _CHECK, "expanded_area", name="expanded")
    gc_ms, outside = uses(GC_MS), below() | above()
    band = bands(
        (_UNKNOWN, "not_evaluated"),
        (gc_ms & below() & below(name="expanded"), "very_low"),
        (gc_ms & below(), "low"),
        (gc_ms & above(), "high"),
        (outside & has("internal_standard_intensity"), "outside"),
        (outside | pl.col("recovery_mark").is_not_null(), "lab_marked"),
        (no_limits(), "no_limits"),
    )
    says = messages("The response " + _OF, very_low="It is under {expanded_low}%.")
    says |= unjudged("An internal standard's response") | {
        "lab_marked": says[""] + " By the laboratory's word it fails."
    }
    return Measured(_CHECK, "area", collapsed(context, frame.with_columns(band=band)), says, _reach(context))


def _presence(context: Context, every: pl.DataFrame) -> Measured:
    runs = calibrated_runs(context).select("analysis", band=absence(context, _CHECK))
    listed = pl.col("analysis").is_in(every["analysis"].implode())
    none = runs.filter(~listed).drop_nulls().with_columns(analyte=pl.lit(None, pl.String))
    wanted = runs.filter(listed).join(references(context), on="analysis")
    wanted = wanted.join(every.select("analyte", reference="analysis"), on="reference").select(
        "analysis", "analyte"
    )
    unlisted = wanted.join(every, on=["analysis", "analyte"], how="anti")
    if not unlisted.is_empty():
        # A laboratory may leave out an internal standard that none of the sample's targets is quantitated on.
        unlisted = unlisted.with_row_index("figure_id")
        unlisted = unlisted.join(own_targets(context, _CHECK)(unlisted), on="figure_id", how="semi").drop(
            "figure_id"
        )
    lost = pl.concat([unlisted, every.filter(~pl.col("found")).select("analysis", "analyte")])
    figures = pl.concat([none, lost.with_columns(band=pl.lit("missing"))], how="diagonal")
    figures = figures.with_columns(is_whole=pl.col("analyte").is_null())
    figures = figures.with_columns(
        what=bands((pl.col("is_whole"), "Internal standards are"), otherwise="An internal standard is"),
    )
    names = pl.when(~pl.col("is_whole")).then(pl.format("It is {}.", "analyte_name"))
    figures = figures.join(analyte_names(context).select("analyte", "analyte_name"), on="analyte", how="left")
    says = "{what} missing from analysis {analysis_id} of {sample_id}."
    return Measured(_CHECK, "presence", figures.with_columns(note=names), says, _reach(context))


def _areas(context: Context, frame: pl.DataFrame) -> Measured:
    # With no standard to compare with, limits of a half and twice still tell what its area was.
    low, high = number("response_low"), number("response_high")
    implied = pl.when((high / low).is_between(3.96, 4.04)).then(high / 2)
    frame = frame.with_columns(against=_against("usual"), usual=pl.coalesce("usual", implied))
    frame = frame.with_columns(
        observed=pl.coalesce(100 * pl.col("response") / pl.col("usual"), number("recovery_text")),
        usual_text=shown("usual", 10),
        units=pl.lit("%"),
        lacks=_lacks("response", "area"),
    )
    frame = with_limits(context, frame, _CHECK, "area").filter(~_IN_CCV | ~(no_limits() | _UNKNOWN))
    frame = with_limits(context, frame, _CHECK, "expanded_area", name="expanded")
    band = bands(
        (_UNKNOWN, "not_evaluated"),
        (_IN_CCV & (below() | above()), "in_standard"),
        (below() & below(name="expanded"), "very_low"),
        (below(), "low"),
        (above(), "high"),
    )
    plain = (
        "The area "
        + _OF
        + " is {observed_text}% of {against} ({response_text} / {usual_text}); the limits are {limits}."
    )
    says = {"": plain, "very_low": plain + " It is under {expanded_low}%."} | unjudged(
        "An internal standard's area"
    )
    return Measured(_CHECK, "area", collapsed(context, frame.with_columns(band=band)), says, _reach(context))


def _retention(context: Context, frame: pl.DataFrame) -> Measured:
    implied = (number("rt_low") + number("rt_high")) / 2 * pl.col("rt_scale")
    frame = frame.with_columns(
        observed=(pl.col("rt") - pl.coalesce("usual_rt", implied)).abs(),
        against=_against("usual_rt"),
        units=pl.lit("seconds"),
        lacks=_lacks("rt", "retention time"),
    )
    frame = with_limits(context, frame, _CHECK, "rt_shift").filter(~_IN_CCV | ~(no_limits() | _UNKNOWN))
    band = bands((_UNKNOWN, "not_evaluated"), (_IN_CCV & above(), "in_standard"), (above(), "rt_shift"))
    says = {
        "": "The retention time "
        + _OF
        + " is {observed_text} seconds from {against}; the limit is {limit_high}."
    }
    says |= unjudged("An internal standard's retention time")
    return Measured(
        _CHECK, "rt_shift", collapsed(context, frame.with_columns(band=band)), says, _reach(context), False
    )


def _against(usual: str) -> pl.Expr:
    in_standard = pl.when(pl.col(usual).is_not_null()).then(pl.format("that in {}", "reference_id"))
    return in_standard.fill_null("that which the laboratory's limits imply")


def _lacks(column: str, words: str) -> pl.Expr:
    return bands(
        (pl.col(column).is_null(), f"its {words} is not given"),
        otherwise=f"no CCV, ICV or calibration standard gives its {words}",
    )


def _amounts(context: Context, frame: pl.DataFrame) -> Measured:
    """A sample's amount may be of the whole extract, so only one unlike the other samples' too is in doubt."""
    frame = frame.with_columns(observed=pl.col("amount") * conversion("amount_units", "usual_units"))
    frame = frame.drop_nulls(["observed", "usual_amount"])
    agrees = (pl.col("observed") / pl.col("usual_amount")).is_between(0.99, 1.01)
    commonest = 2 * pl.len().over("scope", "analyte", "observed") > pl.len().over("scope", "analyte")
    figures = frame.with_columns(
        band=bands((~agrees & ~commonest, "wrong_concentration")),
        units=pl.col("usual_units").fill_null(""),
        usual_text=shown("usual_amount", 6),
    )
    says = "The amount " + _OF + " is {observed_text} {units}, where {reference_id} has {usual_text}."
    return Measured(_CHECK, "standard", figures, says, _reach(context), keep_passes=False)


def _intensities(context: Context, frame: pl.DataFrame) -> Measured:
    """Outside the guideline's fractions. ICP-MS gives a percentage of the intensity in the calibration."""
    ratios = context.deliverable.peaks.select(
        "percent_ratio_text",
        "percent_ratio_limit_low_text",
        "percent_ratio_limit_high_text",
        peak_node="node",
    )

    def percent(text: str) -> pl.Expr:
        return shown(100 * number(text) / pl.col("usual"))

    frame = frame.join(ratios, on="peak_node", how="left").with_columns(
        observed_text=pl.coalesce("recovery_text", "percent_ratio_text", percent("response_text")),
        lab_low=pl.coalesce("recovery_low", "percent_ratio_limit_low_text", percent("response_low")),
        lab_high=pl.coalesce("recovery_high", "percent_ratio_limit_high_text", percent("response_high")),
        units=pl.lit("%"),
        lacks=pl.lit("it is not given as a percentage, nor beside a standard's"),
    )
    frame = with_limits(context, frame.with_columns(observed=number("observed_text")), _CHECK, "area")
    band = bands((_UNKNOWN, "not_evaluated"), (no_limits(), "no_limits"), (below() | above(), "outside"))
    says = messages("The intensity " + _OF) | unjudged("An internal standard's intensity")
    return Measured(_CHECK, "area", collapsed(context, frame.with_columns(band=band)), says, _reach(context))
