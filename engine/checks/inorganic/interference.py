"""The interference check of an ICP or ICP-MS run: what was put in is recovered, and what was not is not seen."""

from collections.abc import Iterator

import polars as pl

from sedd._model.decimals import number, shown
from sedd._model.units import conversion

from ...association.batch_qc.batches import reporting_runs
from ...association.instruments.inorganic_runs import interference_checks
from ...association.limits import above, below, misses_only, no_limits, with_limits
from ...association.reach import through
from ...association.samples.readings import readings
from ...association.samples.runs import has_role, runs
from ...association.settled import nominal, ratio
from ...context import Context
from ...measuring.measured import Measured, bands
from ...measuring.recompute import arithmetic, settle, written
from ..calibration.reach import collapsed, unjudged
from .near_the_limit import small_results, with_instrument_ql

_CHECK, _ROLE = "instrument_performance", "interference_check"
_RECOVERY = "The recovery of {analyte_name} in the interference check {sample_id}"
_UNKNOWN = pl.col("observed").is_null()


def check(context: Context) -> Iterator[Measured]:
    if not has_role(context, _ROLE, "ccv"):
        return
    yield _presence(context)
    frame = readings(context, (pl.col("role") == _ROLE) & (pl.col("analyte_type") != "Internal_Standard"))
    if frame.is_empty():
        return
    frame = frame.drop("result").with_columns(when=pl.lit(_ROLE))
    spiked = (pl.col("expected") > 0).fill_null(pl.col("recovery_text").is_not_null())
    yield from _recoveries(context, frame.filter(spiked))
    yield _unspiked(context, frame.filter(~spiked))


def _presence(context: Context) -> Measured:
    standards = runs(context).filter(pl.col("role").is_in([_ROLE, "ccv"]))
    frame = (
        reporting_runs(context).join(standards, on="scope", how="semi").select("analysis", when=pl.lit(_ROLE))
    )
    frame = with_limits(context, frame, _CHECK, "ql_multiple")
    frame = frame.filter(~no_limits(), pl.col("limit_source") != "guideline")
    if not frame.is_empty():
        frame = frame.join(interference_checks(context), left_on="analysis", right_on="governed", how="anti")
    figures = frame.select(
        "analysis", band=pl.lit("not_evaluated"), lacks=pl.lit("the deliverable has none for the run")
    )
    return Measured(_CHECK, "presence", collapsed(context, figures), unjudged("The interference check"))


def _recoveries(context: Context, frame: pl.DataFrame) -> Iterator[Measured]:
    found = written("value_text", 100 * conversion("units", pl.coalesce("expected_units", "units")))
    frame = settle(frame, "recovery_text", ratio(found, nominal("expected")))
    frame = frame.with_columns(
        observed=pl.coalesce("observed", pl.when(~pl.col("detected")).then(0.0)),
        units=pl.lit("%"),
        lab_low="recovery_low",
        lab_high="recovery_high",
        lacks=pl.lit("none is given, nor the amounts for one"),
    )
    yield arithmetic(frame, "recovery", _RECOVERY, "100 × {value_text} / {expected_text}")
    band = bands(
        (_UNKNOWN, "not_evaluated"),
        (below(), "interference_low"),
        (above(), "interference_high"),
        (pl.col("recovery_mark").is_not_null(), "lab_marked"),
        (no_limits(), "no_limits"),
    )
    figures = collapsed(
        context,
        with_limits(context, frame, _CHECK, "recovery").with_columns(
            band=band, defect=pl.when(misses_only("guidance")).then(False)
        ),
    )
    plain = _RECOVERY + " is {observed_text}%; {the_limits}."
    says = {"": plain, "lab_marked": plain + " The laboratory marks it as failing."}
    says |= unjudged("A recovery in the interference check")
    onward = through(context, interference_checks(context), "analysis")

    def reach(failed: pl.DataFrame) -> pl.DataFrame:
        return onward(failed.filter(~pl.col("band").is_in(["not_evaluated", "no_limits"])))

    yield Measured(_CHECK, "recovery", figures, says, reach)


def _unspiked(context: Context, frame: pl.DataFrame) -> Measured:
    frame = with_limits(context, with_instrument_ql(context, frame), _CHECK, "ql_multiple", name="allowed")
    allowed, value = pl.col("ql") * pl.col("allowed_high_value"), pl.col("value")
    stated = pl.coalesce("result_low", "result_high").is_not_null() & pl.col("allowed_source").ne_missing(
        "project"
    )
    frame = frame.with_columns(
        observed=value,
        observed_text="value_text",
        limit_low=pl.when(stated).then("result_low").otherwise(shown(-allowed, 6)),
        limit_high=pl.when(stated).then("result_high").otherwise(shown(allowed, 6)),
        limit_source=pl.when(stated).then(pl.lit("deliverable")).otherwise("allowed_source"),
        limit_citation=pl.when(~stated).then("allowed_citation"),
        lacks=pl.lit("its result or its quantitation limit is not given"),
    )
    low, high, at_limit_fails = (
        number("limit_low"),
        number("limit_high"),
        pl.col("allowed_exclusive_high") & ~stated,
    )
    # A non-detect may be written at its limit, but a reading below zero is the instrument's own.
    band = bands(
        ((value < low) | (at_limit_fails & (value == low)), "interference_negative"),
        (~pl.col("detected") & ((value >= 0) | low.is_not_null()).fill_null(True), "pass"),
        (value.is_null() | (low.is_null() & high.is_null()), "not_evaluated"),
        ((value > high) | (at_limit_fails & (value == high)), "interference_positive"),
    )
    figures = frame.with_columns(
        band=band, defect=pl.when(pl.col("limit_source").is_in(["method default", "guideline"])).then(False)
    )
    says = {
        "": "The interference check {sample_id} holds no {analyte_name}, yet reads {observed_text} {units}; "
        "{the_limits}."
    } | unjudged("An element that the interference check does not hold")

    def reach(failed: pl.DataFrame) -> pl.DataFrame:
        return small_results(
            context, failed.filter(pl.col("band") != "not_evaluated"), interference_checks(context)
        )

    return Measured(_CHECK, "concentration", collapsed(context, figures), says, reach)
