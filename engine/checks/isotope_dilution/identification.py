"""HW-25, 7.1 and 7.2: whether each detect, and the standards that it rests on, meet the identification criteria."""

from collections.abc import Iterator

import polars as pl

from ...association.isotope_dilution.calibrations import labeled_sequence
from ...association.isotope_dilution.compounds import NATIVE, STANDARD, masses
from ...association.isotope_dilution.names.listed import ISOTOPE
from ...association.isotope_dilution.resting import in_analysis, resting_on, rests
from ...association.isotope_dilution.signals import abundance_ratios, ions, relative_retentions, signals
from ...association.limits import above, below, no_limits, with_limits
from ...context import Context
from ...criteria.fractions import has
from ...measuring.measured import Measured, Reach, bands
from .missing_data import lacking
from .standard_peaks import ion_masses, judged, ratio_arithmetic, retention_arithmetic

_CHECK = "identification"
_KEYS = ["analysis", "analyte"]
_OUTSIDE = below() | above()


def check(context: Context) -> Iterator[Measured]:
    detects = rests(context).filter(NATIVE, "detected").select(*_KEYS, "homologue", "empc", "own")
    # A file of a lower stage has no peaks, and then the engine need not look for any.
    has_peaks = not context.deliverable.peaks.is_empty()
    unseen = detects.join(signals(context), on=_KEYS, how="anti") if has_peaks else detects.filter("own")
    figures = lacking(unseen.with_columns(band=pl.lit("not_evaluated")), "no peaks are given for it")
    yield Measured(_CHECK, "peaks", figures, "")
    if not has_peaks:
        return

    def reach(found: pl.DataFrame) -> pl.DataFrame:
        return resting_on(context, found)

    used = labeled_sequence(context).filter("reporting").select("analysis", "latest")
    frame = signals(context).join(used, on="analysis")
    yield ion_masses(
        context,
        frame.filter(STANDARD | (NATIVE & (pl.col("detected") | (pl.col("masses") > 0)))),
        _CHECK,
        reach,
    )
    # A detect that the other column does not show is a finding of the confirmation's, and has no peak to judge.
    frame = frame.join(detects.unique(_KEYS).select(*_KEYS, "empc", "own"), on=_KEYS, how="left").filter(
        STANDARD | pl.col("own") | (pl.col("empc").is_not_null() & pl.col("detected"))
    )
    latest = abundance_ratios(signals(context).filter(pl.col("analysis").is_in(used["latest"].implode())))
    latest = latest.select("analyte", latest="analysis", latest_ratio="observed", latest_rt="rt")
    frame = frame.join(latest, on=["latest", "analyte"], how="left")
    yield from _ratios(context, abundance_ratios(frame), reach)
    yield from _retentions(context, frame, reach)
    noise = frame.with_columns(observed="signal_to_noise")
    yield judged(context, noise, _CHECK, "signal_to_noise", reach, (below(), "signal_to_noise"))
    interfered = masses().drop_nulls("ether_mass")
    yield _ethers(
        context, frame.filter(NATIVE, "own").join(interfered, on=["fraction", "homologue"], how="semi")
    )


def _ratios(context: Context, frame: pl.DataFrame, reach: Reach) -> Iterator[Measured]:
    yield ratio_arithmetic(frame)
    # HW-25's limits name each compound. The others go by homologue.
    tags = pl.format("{} {}", pl.col("when").fill_null("labeled"), pl.col("homologue").str.to_lowercase())
    frame = frame.with_columns(when=pl.when(has("hw25_forms")).then("when").otherwise(tags))
    frame = with_limits(context, frame, _CHECK, "ratio_difference", name="drift")
    drift = 100 * (pl.col("observed") / pl.col("latest_ratio") - 1).abs()
    fails = _OUTSIDE & (drift.is_null() | no_limits("drift") | above(drift, "drift"))
    # A laboratory that calls the result an EMPC has done what action 4 asks.
    frame = frame.with_columns(defect=pl.when("empc").then(False))
    yield judged(
        context,
        frame,
        _CHECK,
        "abundance_ratio",
        reach,
        (fails & NATIVE, "ion_ratio"),
        (fails, "standard_ratio"),
    )


def _retentions(context: Context, frame: pl.DataFrame, reach: Reach) -> Iterator[Measured]:
    retentions = with_limits(context, relative_retentions(frame), _CHECK, "ions_apart", name="close")
    yield retention_arithmetic(retentions)
    has_analog = pl.col("reference").str.replace(ISOTOPE.pattern, "") == pl.col("compound")
    seconds = (pl.col("rt") - pl.when(has_analog).then("reference_rt").otherwise("latest_rt")).abs()
    yield judged(
        *(context, retentions, _CHECK, "relative_retention", reach),
        (_OUTSIDE & ~NATIVE, "standard_retention"),
        (_OUTSIDE & seconds.is_not_null() & ~no_limits("close") & ~above(seconds, "close"), "with_label"),
        (_OUTSIDE, "retention"),
    )
    apart = frame.filter(pl.col("kind") != "cleanup").with_columns(observed="ions_apart")
    yield judged(context, apart, _CHECK, "ions_apart", reach, (above(), "ions_apart"))


def _ethers(context: Context, furans: pl.DataFrame) -> Measured:
    """7.2.10. An ether channel is an Analyte named as one, or a Peak of the furan at the ether's m/z."""
    channels = (
        ions(context)
        .filter("is_ether")
        .select(
            "analysis",
            of_furan=pl.when(pl.col("kind") != "ether").then("analyte"),
            ether_rt="rt",
            ether_signal="signal_to_noise",
            present=pl.col("detected") & ((pl.col("kind") == "ether") | (pl.col("response") > 0)),
        )
    )
    pairs = furans.select(*_KEYS, "rt", "when").join(channels, on="analysis")
    pairs = pairs.filter(pl.col("of_furan").is_null() | (pl.col("of_furan") == pl.col("analyte")))
    pairs = with_limits(context, pairs, _CHECK, "signal_to_noise", name="signal")
    pairs = with_limits(context, pairs, _CHECK, "ions_apart", name="close")
    gap = (pl.col("rt") - pl.col("ether_rt")).abs()
    together = (
        pl.when(gap.is_not_null())
        .then(~above(gap, "close"))
        .when(pl.col("of_furan").is_not_null())
        .then(True)
    )
    seen = (
        pl.when(pl.col("ether_signal").is_not_null())
        .then(~below("ether_signal", "signal"))
        .otherwise("present")
    )
    hits = (
        pairs.with_columns(hit=seen & together)
        .group_by(_KEYS)
        .agg(hit=pl.col("hit").any(ignore_nulls=False), observed=pl.col("ether_signal").filter("hit").max())
    )
    figures = furans.select(*_KEYS, "line").join(hits, on=_KEYS, how="left")
    figures = figures.with_columns(
        band=bands((pl.col("hit").is_null(), "not_evaluated"), (pl.col("hit"), "ether"))
    )
    figures = lacking(figures, "the diphenyl ether channel at its retention time is not reported")
    says = "A diphenyl ether elutes with {analyte_name} in {sample_id}."
    return Measured(_CHECK, "ether", figures, says, in_analysis(context, "analyte"), keep_passes=False)
