"""A detect's spectrum and peak: Volatiles X.C.1 and XI.D, Semivolatiles XII.C.1 and XIII.D."""

from collections.abc import Iterator

import polars as pl

from sedd._model.decimals import number

from ...association.instruments.calibration import curves, references, with_curve
from ...association.instruments.peaks import responses
from ...association.limits import above, below, no_limits, with_limits
from ...association.qualifier_ions import ion_shares
from ...association.reach import same
from ...context import Context
from ...measuring.measured import Measured, bands
from ..calibration.reach import collapsed, unjudged

_CHECK, _KEYS = "identification", ["analysis", "analyte"]
_ION = "In {sample_id}, m/z {peak_id} of {analyte_name} is {observed_text}% of its quantitation ion"
_LIGHTEST_ION = 26
_MINOR = 10  # percent: the guideline does not ask for an ion that is weaker than this in the standard


def spectra(context: Context, detects: pl.DataFrame) -> Iterator[Measured]:
    """`detects` has `result`, `analysis` and `analyte`."""
    if context.deliverable.peaks.is_empty():
        return
    detects = detects.select("result", *_KEYS)
    if not ion_shares(context).is_empty():
        yield from _qualifier_ions(context, detects)
    yield _signal_to_noise(context, detects)
    if not context.deliverable.instrument_qc.is_empty():
        yield from _consistency(context, detects)


def _qualifier_ions(context: Context, detects: pl.DataFrame) -> Iterator[Measured]:
    ions = ion_shares(context).with_columns(when="m/z " + pl.col("peak_id"))
    frame = with_limits(context, detects.join(ions, on=_KEYS), _CHECK, "ion_ratio")
    figures = frame.filter(~no_limits()).with_columns(
        band=bands((below() | above(), "ion_ratio")), units=pl.lit("%")
    )
    yield Measured(_CHECK, "ion_ratio", figures, _ION + "; {the_limits}.", same(context, "result"), False)

    # With no limits stated, the standard's own spectrum is the measure.
    free = detects.join(figures, on=_KEYS, how="anti").join(references(context), on="analysis")
    ions = ions.filter(~pl.col("quantitates"))
    usual = ions.select(
        "analyte", "peak_id", "when", reference="analysis", usual="observed", usual_text="observed_text"
    )
    own = ions.select(*_KEYS, "peak_id", "line", share="observed", share_text="observed_text")
    frame = free.join(usual.filter(pl.col("usual") > _MINOR), on=["reference", "analyte"])
    frame = frame.join(own, on=[*_KEYS, "peak_id"], how="left")
    frame = frame.with_columns(
        observed=(pl.col("share") - pl.col("usual")).abs(),
        lacks=pl.lit("the standard lists it, and the sample does not"),
    )
    alone = free.join(own, on=_KEYS, how="semi").join(usual, on=["reference", "analyte"], how="anti")
    alone = alone.with_columns(lacks=pl.lit("it has no limits, and no standard lists it"))
    figures = with_limits(
        context, pl.concat([frame, alone], how="diagonal"), _CHECK, "ion_difference"
    ).with_columns(band=bands((pl.col("observed").is_null(), "not_evaluated"), (above(), "ion_ratio")))
    says = {
        "": _ION.replace("observed_text", "share_text")
        + ", and {usual_text}% in {reference_id}; they may differ by {limit_high}."
    } | unjudged("A qualifier ion")
    yield Measured(
        _CHECK, "ion_difference", collapsed(context, figures), says, same(context, "result"), False
    )


def _signal_to_noise(context: Context, detects: pl.DataFrame) -> Measured:
    stated = context.deliverable.peaks.drop_nulls("signal_to_noise_ratio").select(
        "line",
        peak_node="node",
        observed=number("signal_to_noise_ratio_text"),
        observed_text="signal_to_noise_ratio_text",
        lab_low="signal_to_noise_ratio_limit_low_text",
    )
    frame = (
        responses(context).select(*_KEYS, "peak_node").join(stated, on="peak_node").join(detects, on=_KEYS)
    )
    figures = with_limits(context, frame, _CHECK, "signal_to_noise").filter(~no_limits())
    says = "The signal to noise ratio of {analyte_name} in {sample_id} is {observed_text}; {the_limits}."
    figures = figures.with_columns(band=bands((below(), "faint")))
    return Measured(_CHECK, "signal_to_noise", figures, says, same(context, "result"), keep_passes=False)


def _consistency(context: Context, detects: pl.DataFrame) -> Iterator[Measured]:
    """A mean RRF holds only for the ion and the internal standard that it was measured with."""
    used = (
        responses(context)
        .filter(pl.col("response").is_not_null())
        .select(
            *_KEYS,
            "line",
            # Small numbers count the peaks, and are no masses.
            ion=pl.when(number("peak_id") >= _LIGHTEST_ION).then(
                number("peak_id").round().cast(pl.Int64, strict=False).cast(pl.String)
            ),
            standard=pl.when(~pl.col("standard_guessed")).then("standard"),
        )
    )
    frame = with_curve(context, detects.join(used, on=_KEYS)).join(
        curves(context).select("curve", "middle").unique("curve"), on="curve"
    )
    frame = frame.join(used.rename({"analysis": "middle"}), on=["middle", "analyte"], suffix="_calibrated")
    for figure, words in (
        ("ion", "on m/z {ion}, and calibrated on m/z {ion_calibrated}"),
        ("standard", "against {standard}, and calibrated against {standard_calibrated}"),
    ):
        figures = frame.filter(pl.col(figure) != pl.col(f"{figure}_calibrated")).with_columns(
            band=pl.lit("unlike_calibration")
        )
        says = f"{{analyte_name}} in {{sample_id}} was quantitated {words}."
        yield Measured(_CHECK, f"quantitation_{figure}", figures, says, same(context, "result"))
