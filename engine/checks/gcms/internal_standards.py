"""Internal standards: Volatiles IX and Semivolatiles XI."""

from collections.abc import Iterator
from typing import Final

import polars as pl

from sedd._model.decimals import number, shown
from sedd._model.units import conversion

from ...association.batch_qc.batches import reporting_runs
from ...association.batch_qc.stands_for import own_targets
from ...association.instruments.calibration import middles, references
from ...association.instruments.columns import has_ecd, rests_on
from ...association.instruments.peaks import responses
from ...association.instruments.sequence import carries_calibration, sequence
from ...association.limits import above, below, no_limits, with_limits
from ...association.samples.readings import analyte_names, analytes, reported
from ...association.samples.runs import runs, with_run
from ...context import Context
from ...criteria.fractions import GC_ECD, GC_MS, has, takes, uses
from ...measuring.measured import Measured, Reach, bands
from ..calibration.reach import JUDGED_HERE, absence, calibrated_runs, collapsed, unjudged
from ..sample_qc.recovery_bands import messages

_CHECK: Final = "internal_standard"
_OF = "of the internal standard {analyte_name} in {sample_id}"
_IS_STANDARD = pl.col("analyte_type") == "Internal_Standard"
_UNKNOWN, _IN_CCV = pl.col("observed").is_null(), pl.col("when") == "ccv"


def check(context: Context) -> Iterator[Measured]:
    if (context.deliverable.analytes["analyte_type"] == "Internal_Standard").any():
        yield _stated_percentages(context)
        yield from _unlike_the_others(context)
    if not reporting_runs(context).select(carries_calibration().any()).item():
        return
    every = responses(context).filter(pl.col("analyte_type") == "Internal_Standard")
    every = every.with_columns(found=pl.col("detected") & (pl.col("response") > 0).fill_null(True))
    every = every.filter(JUDGED_HERE | uses(GC_ECD))
    yield _presence(context, every)
    known = every.filter("found").select(
        "analyte",
        reference="analysis",
        usual="response",
        usual_rt="rt",
        usual_amount="amount",
        usual_units="amount_units",
    )
    frame = every.filter("found").join(_references(context), on="analysis")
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


def _references(context: Context) -> pl.DataFrame:
    """An intensity is compared with that of the calibration's first standard, which is its blank."""
    order = sequence(context).select("analysis", "fraction", "calibration")
    names = runs(context).select(calibration="analysis", first_id="analysis_id")
    frame = references(context).join(order, on="analysis").join(names, on="calibration", how="left")
    listed = analytes(context).filter(_IS_STANDARD)["analysis"].implode()
    first = has("internal_standard_intensity") & has("inorganic_flags") & pl.col("calibration").is_in(listed)
    return frame.select(
        "analysis",
        reference=pl.when(first).then("calibration").otherwise("reference"),
        reference_id=pl.when(first).then("first_id").otherwise("reference_id"),
    )


def _in_use(context: Context) -> pl.DataFrame:
    """The `runs` that a result rests on, a second column's included."""
    used = reporting_runs(context)["analysis"]
    if has_ecd(context):
        used = pl.concat([used, rests_on(context)["analysis"]])
    return runs(context).filter(
        pl.col("analysis").is_in(used.implode()), pl.col("analysis") != pl.col("owner")
    )


def _usual(context: Context, frame: pl.DataFrame) -> pl.DataFrame:
    """Each `analysis` of these runs, with each `analyte` that most like analyses have as an internal standard.

    An analysis of a few analytes, such as a dilution for one element, is not like the rest.
    """
    listed = analytes(context).filter(_IS_STANDARD).select("analysis", "analyte").unique()
    sizes = reported(context).group_by("analysis").len()
    like = runs(context).filter(~pl.col("is_standard")).select("analysis", "scope", "instrument", "column")
    like = like.join(sizes, on="analysis", how="left").with_columns(
        kind=pl.struct("scope", "instrument", "column").rank("dense")
    )
    like = like.filter((2 * pl.col("len") > pl.col("len").max().over("kind")).fill_null(True))
    held = like.join(listed, on="analysis").with_columns(listing=pl.col("analysis").n_unique().over("kind"))
    usual = (
        held.filter(2 * pl.len().over("kind", "analyte") >= pl.col("listing"))
        .select("kind", "analyte")
        .unique()
    )
    return like.join(frame, on="analysis", how="semi").join(usual, on="kind").select("analysis", "analyte")


def _needed(context: Context, lacking: pl.DataFrame) -> pl.DataFrame:
    """A laboratory may leave out an internal standard that none of the sample's targets is quantitated on."""
    if lacking.is_empty():
        return lacking
    # One that has lost its name may be the very one.
    nameless = analytes(context).filter(_IS_STANDARD, pl.col("analyte") == "")
    lacking = lacking.filter(pl.col("analyte") != "").join(nameless, on="analysis", how="anti")
    lacking = lacking.with_row_index("figure_id")
    return lacking.join(own_targets(context, _CHECK)(lacking), on="figure_id", how="semi").drop("figure_id")


def _unlike_the_others(context: Context) -> Iterator[Measured]:
    """Below stage 2b internal standards need not be listed. An analysis that lists some shows which it lacks."""
    frame = _in_use(context).filter(~carries_calibration())
    if frame.is_empty():
        return
    listed = analytes(context).filter(_IS_STANDARD)
    lacking = _usual(context, frame).join(listed, on=["analysis", "analyte"], how="anti")
    lists_some = pl.col("analysis").is_in(listed["analysis"].implode())
    yield _missing(context, _needed(context, lacking.filter(lists_some)).with_columns(band=pl.lit("missing")))
    silent = lacking.filter(~lists_some).select(
        "analysis",
        band=pl.lit("not_evaluated"),
        lacks=pl.lit("other analyses list theirs, and these list none"),
    )
    yield Measured(
        _CHECK, "presence", collapsed(context, silent), unjudged("The internal standards' response")
    )


def _reach(context: Context) -> Reach:
    reach = own_targets(context, _CHECK)
    return lambda found: reach(found.filter(~pl.col("band").is_in(["not_evaluated", "no_limits"])))


def _stated_percentages(context: Context) -> Measured:
    """Below stage 2b there is no standard to compare an area with, but a laboratory may state the percentage."""
    frame = analytes(context).filter(
        pl.col("analyte_type") == "Internal_Standard", takes("gcms.internal_standards")
    )
    stated = pl.col("recovery_text").is_not_null() | pl.col("analysis").is_in(
        _in_use(context)["analysis"].implode()
    )
    frame = with_run(context, frame.filter(stated), "stage", "is_standard")
    frame = frame.filter(~carries_calibration(), ~pl.col("is_standard")).with_columns(
        observed=number("recovery_text"),
        observed_text="recovery_text",
        units=pl.lit("%"),
        when=pl.lit("sample"),
        lab_low="recovery_low",
        lab_high="recovery_high",
        lacks=pl.lit(
            "it is not given as a percentage, and the deliverable has no standard to compare it with"
        ),
    )
    frame = with_limits(context, frame, _CHECK, "area")
    frame = with_limits(context, frame, _CHECK, "expanded_area", name="expanded")
    by_area, outside = uses(GC_MS, GC_ECD), below() | above()
    band = bands(
        (_UNKNOWN & ~pl.col("detected").fill_null(True), "missing"),
        (_UNKNOWN, "not_evaluated"),
        (by_area & below() & below(name="expanded"), "very_low"),
        (by_area & below(), "low"),
        (by_area & above(), "high"),
        (outside & has("internal_standard_intensity"), "outside"),
        (outside | pl.col("recovery_mark").is_not_null(), "lab_marked"),
        (no_limits(), "no_limits"),
    )
    says = messages("The response " + _OF, very_low="It is under {expanded_low}%.")
    says |= unjudged("An internal standard's response") | {
        "lab_marked": says[""] + " By the laboratory's word it fails.",
        "missing": "The internal standard {analyte_name} is not detected in {sample_id}.",
    }
    return Measured(_CHECK, "area", collapsed(context, frame.with_columns(band=band)), says, _reach(context))


def _presence(context: Context, every: pl.DataFrame) -> Measured:
    frame = _in_use(context).filter(carries_calibration())
    frame = frame.filter(
        uses(GC_ECD) | pl.col("analysis").is_in(calibrated_runs(context)["analysis"].implode())
    )
    about = references(context).join(sequence(context).select("analysis", "calibration"), on="analysis")
    about = about.join(frame, on="analysis", how="semi").join(middles(context), on="calibration", how="left")
    standards = about.unpivot(["reference", "middle"], index="analysis", value_name="standard")
    wanted = standards.join(every.select("analyte", standard="analysis"), on="standard").select(
        "analysis", "analyte"
    )
    wanted = pl.concat([wanted, _usual(context, frame)]).unique()
    listed = pl.col("analysis").is_in(every["analysis"].implode())
    # Where no method asks for them, their use elsewhere in the run does.
    in_use = pl.col("analysis").is_in(wanted["analysis"].implode())
    expected = bands((in_use & uses(GC_ECD), "missing"), (in_use, "absent"), otherwise=None)
    none = (
        frame.filter(~listed)
        .select("analysis", band=pl.coalesce(absence(context, _CHECK), expected))
        .drop_nulls()
    )
    unlisted = _needed(context, wanted.filter(listed).join(every, on=["analysis", "analyte"], how="anti"))
    lost = pl.concat([unlisted, every.filter(~pl.col("found")).select("analysis", "analyte")])
    return _missing(context, pl.concat([lost.with_columns(band=pl.lit("missing")), none], how="diagonal"))


def _missing(context: Context, figures: pl.DataFrame) -> Measured:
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
