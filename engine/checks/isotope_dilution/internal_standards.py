"""The standards that go into the finished extract (HW-25, 12.0): their areas and retention times."""

from collections.abc import Iterator
from typing import Final

import polars as pl

from sedd._model.decimals import number

from ...association.instruments.peaks import responses
from ...association.instruments.sequence import carries_calibration
from ...association.isotope_dilution.calibrations import labeled_sequence
from ...association.isotope_dilution.compounds import BY_LABELS, compounds, with_compound
from ...association.isotope_dilution.resting import quantified_by, resting_on, with_empc_band
from ...association.isotope_dilution.signals import signals
from ...association.limits import above, below, no_limits, with_limits
from ...association.samples.readings import readings
from ...association.samples.roles import BLANKS
from ...association.samples.runs import with_run
from ...context import Context, once
from ...criteria.compounds import word
from ...criteria.fractions import has
from ...measuring.measured import Measured, Reach, bands
from ..sample_qc.recovery_bands import RECOVERY_MARKED
from .labeled_standards import stated_percent
from .missing_data import UNKNOWN, lacking
from .standard_peaks import judged, with_middle

_CHECK: Final = "internal_standard"
_KEYS = ["analysis", "analyte"]
_INTERNAL = pl.col("kind") == "internal"
_SAYS = "The area of {analyte_name} in {sample_id} is {observed_text}% of {usual}; {the_limits}."


def check(context: Context) -> Iterator[Measured]:
    def reach(found: pl.DataFrame) -> pl.DataFrame:
        return with_empc_band(context, quantified_by(context, found, _CHECK), found, "very_low")

    order = labeled_sequence(context)
    wanted = order.filter(pl.col("reporting") | pl.col("role").is_in(BLANKS))
    frame = _areas(context).join(wanted, on="analysis", how="semi")
    unseen = order.filter("reporting").join(frame, on="analysis", how="anti")
    unseen = unseen.select("analysis", band=pl.lit("not_evaluated"))
    yield Measured(_CHECK, "area", lacking(unseen, "no area is given for its internal standards"), "")
    if frame.is_empty():
        return
    yield _missing(context, frame)
    yield _against_calibration(context, frame, reach)
    if not context.deliverable.peaks.is_empty():
        yield _against_verification(context, frame, reach)
        peaks = signals(context).filter(_INTERNAL).join(wanted, on="analysis", how="semi")
        middle = (number("rt_low") + number("rt_high")) / 2 * pl.col("rt_scale")
        shifts = with_middle(context, peaks).with_columns(
            observed=(pl.col("rt") - pl.coalesce("middle_rt", middle)).abs()
        )
        yield judged(context, shifts, _CHECK, "rt_shift", reach, (above(), "rt_shift"))


@once
def _areas(context: Context) -> pl.DataFrame:
    """Each internal standard of each analysis: the percentage that is `stated`, its `area`, and the `usual_area`."""
    names = compounds(context).filter(_INTERNAL)["analyte"].implode()
    frame = with_compound(context, readings(context, BY_LABELS & pl.col("analyte").is_in(names))).filter(
        _INTERNAL
    )
    frame = frame.unique(_KEYS, keep="first", maintain_order=True).select(
        *(*_KEYS, "scope", "role", "fraction", "line", "dilution", "detected"),
        stated=stated_percent(),
        marked=RECOVERY_MARKED,
        lab_low="recovery_low",
        lab_high="recovery_high",
    )
    frame = frame.join(
        labeled_sequence(context).select("analysis", "calibration", "middle", "opening"), on="analysis"
    )
    if context.deliverable.peaks.is_empty():
        frame = frame.filter(pl.col("stated").is_not_null() | ~pl.col("detected"))
        return frame.with_columns(
            pl.lit(None, pl.Float64).alias(name) for name in ("area", "usual_area", "by_limit")
        )
    summed = signals(context).select(*_KEYS, "area", first=pl.coalesce(number("first_text"), "area"))
    single = (
        responses(context).filter(pl.col("analyte").is_in(names)).select(*_KEYS, "response", "response_low")
    )
    frame = frame.join(summed, on=_KEYS, how="left").join(single, on=_KEYS, how="left")
    one_ion = has("quantitation_ion")
    frame = frame.with_columns(area=pl.when(one_ion).then("response").otherwise("area")).with_columns(
        # Without the calibration, the laboratory's own limits tell it: the lower is half of its area.
        by_limit=pl.when(one_ion).then("area").otherwise("first") / (2 * number("response_low"))
    )
    levels = frame.filter(pl.col("role") == "ical")
    means = levels.group_by("calibration", "analyte").agg(mean=pl.col("area").mean())
    middles = levels.select("analyte", middle="analysis", in_middle="area")
    frame = frame.join(means, on=["calibration", "analyte"], how="left")
    return frame.join(middles, on=["middle", "analyte"], how="left").with_columns(
        usual_area=pl.when(has("mean_standard_area")).then("mean").otherwise("in_middle")
    )


def _missing(context: Context, frame: pl.DataFrame) -> Measured:
    """An analysis that lists some internal standards, and lacks another that its results rest on."""
    delivered = compounds(context).filter(_INTERNAL).select("scope", "analyte")
    absent = (
        frame.select("analysis", "scope")
        .unique()
        .join(delivered, on="scope")
        .join(frame, on=_KEYS, how="anti")
    )
    absent = absent.with_row_index("figure_id")
    absent = absent.join(resting_on(context, absent), on="figure_id", how="semi").drop("figure_id")
    figures = with_run(context, absent, "stage").with_columns(
        band=bands((carries_calibration(), "missing"), otherwise="not_evaluated"),
        lacks=pl.lit("an internal standard that other analyses report is not reported"),
    )
    says = "The internal standard {analyte_name} is not reported in analysis {analysis_id} of {sample_id}."
    return Measured(_CHECK, "presence", figures, says, lambda found: resting_on(context, found))


def _percent(usual: str) -> pl.Expr:
    """A diluted extract may or may not have been given more of the standard, so the nearer reading is taken."""
    plain = 100 * pl.col("area") / pl.col(usual)
    restored = plain * pl.col("dilution")
    nearer = has("mean_standard_area") & ((restored / 100).log().abs() < (plain / 100).log().abs())
    return pl.when(nearer).then(restored).otherwise(plain)


def _against_calibration(context: Context, frame: pl.DataFrame, reach: Reach) -> Measured:
    lost = pl.when(~pl.col("detected")).then(0.0)
    frame = frame.with_columns(
        observed=pl.coalesce(_percent("usual_area"), 100 * pl.col("by_limit"), number("stated"), lost),
        units=pl.lit("%"),
        usual=pl.when(has("mean_standard_area"))
        .then(pl.lit("its mean in the calibration"))
        .otherwise("that in " + word("middle", "the middle standard")),
    )
    frame = with_limits(context, frame, _CHECK, "expanded_area", name="expanded")
    figures = with_limits(context, frame, _CHECK, "area").with_columns(
        band=bands(
            (UNKNOWN, "not_evaluated"),
            (below() & below(name="expanded"), "very_low"),
            (below() | above(), "outside"),
            (pl.col("marked"), "lab_marked"),
            (no_limits(), "no_limits"),
        )
    )
    says = {"": _SAYS, "lab_marked": _SAYS + " The laboratory marks it as failing all the same."}
    figures = lacking(figures, "its area, here or in the calibration, is not given")
    return Measured(_CHECK, "area", figures, says, reach)


def _against_verification(context: Context, frame: pl.DataFrame, reach: Reach) -> Measured:
    checks = (
        _areas(context).filter(pl.col("role") == "ccv").select("analyte", opening="analysis", in_check="area")
    )
    frame = frame.drop("lab_low", "lab_high").join(checks, on=["opening", "analyte"], how="left")
    figures = with_limits(context, frame, _CHECK, "area_of_ccv").filter(~no_limits())
    figures = figures.with_columns(
        observed=_percent("in_check"),
        units=pl.lit("%"),
        usual=pl.lit("that in the calibration check before it"),
    ).with_columns(band=bands((UNKNOWN, "not_evaluated"), (below() | above(), "outside")))
    figures = lacking(figures, "its area, here or in the calibration check before it, is not given")
    return Measured(_CHECK, "area_of_ccv", figures, _SAYS, reach)
