"""HW-25, 6.0: the calibration verification. Table 6 gives its limits as concentrations."""

from collections.abc import Iterator

import polars as pl

from sedd._model.decimals import less, shown
from sedd._model.units import conversion

from ...association.instruments.verifications import verifications
from ...association.isotope_dilution.calibrations import hours_since, is_owed, labeled_sequence
from ...association.isotope_dilution.compounds import (
    BY_LABELS,
    NATIVE,
    with_compound,
    with_list_tag,
)
from ...association.isotope_dilution.resting import in_analysis, resting_on, rests
from ...association.limits import above, below, with_limits
from ...context import Context
from ...measuring.measured import Measured, Reach, bands
from .missing_data import UNKNOWN, lacking
from .standard_peaks import check_peaks, unlisted_labels

_ROLES = ["ccv", "icv"]


def check(context: Context) -> Iterator[Measured]:
    order = labeled_sequence(context)
    yield _frequency(context, order)
    if not order["role"].is_in(_ROLES).any():
        return
    governs = order.filter("reporting").select(analysis="opening", governed="analysis")

    def reach(found: pl.DataFrame) -> pl.DataFrame:
        tied = found.filter(pl.col("kind") != "cleanup").select("figure_id", "analysis", "analyte")
        return resting_on(context, tied.join(governs, on="analysis"), "governed")

    yield from check_peaks(context, "ccv", _ROLES, reach)
    frame = verifications(context).filter(BY_LABELS, pl.col("role").is_in(_ROLES)).drop("kind")
    frame = with_compound(context, frame).drop_nulls("test")
    yield _concentrations(context, frame, reach)
    verifying = governs.join(order.filter(pl.col("role").is_in(_ROLES)), on="analysis", how="semi")
    wanted = (
        rests(context)
        .filter(NATIVE)
        .join(verifying.rename({"analysis": "ver"}), left_on="analysis", right_on="governed")
    )
    absent = wanted.join(frame.select("compound", ver="analysis"), on=["ver", "compound"], how="anti")
    says = "{analyte_name} is not in the verification that {sample_id} ran under."
    yield Measured(
        "ccv", "hours", absent.with_columns(band=pl.lit("missing")), says, in_analysis(context, "result")
    )
    held = frame.select("compound", standard="analysis")
    yield unlisted_labels(context, "ccv", held, verifying.select(standard="analysis", analysis="governed"))


def _frequency(context: Context, order: pl.DataFrame) -> Measured:
    # A verification from too long before is no `opening`, and counts as missing.
    frame = order.with_columns(observed=hours_since(order, "opening"), units=pl.lit("hours")).filter(
        "reporting"
    )
    figures = with_limits(context, frame, "ccv", "hours").with_columns(
        hours=shown("limit_high_value"),
        band=bands(
            (pl.col("opening").is_null() & is_owed(context, "ccv"), "missing"),
            (UNKNOWN, "not_evaluated"),
            (above(), "late"),
        ),
    )
    says = {
        "missing": "No calibration verification is reported in the {hours} hours before {sample_id}.",
        "late": "{sample_id} was injected {observed_text} hours after its verification; the limit is {limit_high}.",
    }
    figures = lacking(figures, "the deliverable gives no calibration verification with its time of day")
    return Measured("ccv", "hours", figures, says, in_analysis(context))


def _concentrations(context: Context, frame: pl.DataFrame, reach: Reach) -> Measured:
    alone = pl.when(pl.col("amount").is_null()).then(pl.col("value") * conversion("units", pl.lit("ng/mL")))
    percent = pl.coalesce("recovery", 100 + pl.col("difference"))
    frame = frame.select(
        *("analysis", "analyte", "kind", "line"),
        observed=pl.coalesce(percent * pl.col("test") / 100, alone),
        units=pl.lit("ng/mL"),
    )
    frame = with_limits(context, with_list_tag(context, frame), "ccv", "share_of_limit", name="floor")
    frame = with_limits(context, frame, "ccv", "concentration")
    floor = pl.col("limit_low_value") * pl.col("floor_low_value") / 100
    figures = frame.with_columns(
        band=bands(
            (UNKNOWN, "not_evaluated"),
            (~less(floor, pl.col("observed")), "very_low"),
            (below(), "low"),
            (above(), "high"),
        )
    )
    figures = lacking(figures, "neither its concentration nor its difference is given")
    says = "{analyte_name} in the verification {sample_id} is {observed_text} ng/mL; the limits are {limits}."
    return Measured("ccv", "concentration", figures, says, reach)
