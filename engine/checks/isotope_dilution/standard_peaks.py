"""What HW-25 asks of each peak of a calibration standard (5.2) and of a verification (6.1) alike."""

from collections.abc import Iterator

import polars as pl

from ...association.isotope_dilution.calibrations import labeled_sequence
from ...association.isotope_dilution.compounds import NATIVE, STANDARD, masses, references
from ...association.isotope_dilution.resting import rests
from ...association.isotope_dilution.signals import abundance_ratios, relative_retentions, signals
from ...association.limits import above, below, no_limits, with_limits
from ...context import Context
from ...criteria.compounds import word
from ...measuring.measured import Measured, Reach, bands
from ...measuring.recompute import arithmetic
from .missing_data import UNKNOWN, lacking

# Each figure: its subject in a message, and what it lacks when it cannot be evaluated.
_WORDS = {
    "abundance_ratio": (
        "The ion abundance ratio",
        "neither the ratio of its ions nor their responses are given",
    ),
    "signal_to_noise": ("The signal to noise ratio", "no signal to noise ratio is given"),
    "relative_retention": (
        "The relative retention time",
        "its retention time or its reference's is not given",
    ),
    "ions_apart": ("The time between the two ions' peaks", "no retention time is given for each of its ions"),
    "rt_shift": (
        "The shift from {middle_name} in the retention time",
        "its retention time, here or in the calibration, is not given",
    ),
}
_OUTSIDE = below() | above()


def judged(
    context: Context,
    frame: pl.DataFrame,
    check: str,
    figure: str,
    reach: Reach,
    *cases: tuple[pl.Expr, str],
) -> Measured:
    """One of these figures for some `signals`, which hold it in `observed`."""
    subject, lacks = _WORDS[figure]
    figures = with_limits(context, frame, check, figure).filter(~no_limits())
    figures = lacking(figures.with_columns(band=bands((UNKNOWN, "not_evaluated"), *cases)), lacks)
    units = " seconds" if figure in ("ions_apart", "rt_shift") else ""
    says = f"{subject} of {{analyte_name}} in {{sample_id}} is {{observed_text}}{units}; the limits are {{limits}}."
    return Measured(check, figure, figures, says, reach, keep_passes=False)


def ion_masses(context: Context, frame: pl.DataFrame, check: str, reach: Reach) -> Measured:
    figures = frame.join(masses(), on=["fraction", "homologue"], how="semi").with_columns(
        observed="wrong_ion",
        ions_table=word("ions", "the method"),
        observed_text=pl.col("wrong_ion").cast(pl.String).str.strip_suffix(".0"),
        band=bands(
            (pl.col("masses") == 0, "not_evaluated"), (pl.col("wrong_ion").is_not_null(), "wrong_ion")
        ),
    )
    says = "{analyte_name} in {sample_id} was measured at m/z {observed_text}, which {ions_table} does not give for it."
    figures = lacking(figures, "the m/z of its ions is not given")
    return Measured(check, "ions", figures, says, reach, keep_passes=False)


def ratio_arithmetic(ratios: pl.DataFrame) -> Measured:
    what = "The ion abundance ratio of {analyte_name} in {sample_id}"
    return arithmetic(ratios, "abundance_ratio", what, "{first_text} / {second_text}")


def retention_arithmetic(retentions: pl.DataFrame) -> Measured:
    what = "The relative retention time of {analyte_name} in {sample_id}"
    return arithmetic(retentions, "relative_retention", what, "{rt_text} / {reference_text}")


def with_middle(context: Context, frame: pl.DataFrame) -> pl.DataFrame:
    """Adds to some `signals` the `middle_area` and `middle_rt` of the same compound in the middle standard."""
    own = signals(context).select("compound", middle="analysis", middle_area="area", middle_rt="rt")
    frame = frame.join(labeled_sequence(context).select("analysis", "middle"), on="analysis")
    frame = frame.with_columns(middle_name=word("middle", "the middle standard"))
    return frame.join(own.unique(["middle", "compound"], keep="first"), on=["middle", "compound"], how="left")


def check_peaks(context: Context, check: str, roles: list[str], reach: Reach) -> Iterator[Measured]:
    frame = signals(context).filter(pl.col("role").is_in(roles), NATIVE | STANDARD)
    if frame.is_empty():
        return
    yield ion_masses(context, frame, check, reach)
    ratios, retentions = abundance_ratios(frame), relative_retentions(frame)
    yield ratio_arithmetic(ratios)
    yield retention_arithmetic(retentions)
    yield judged(
        context,
        ratios,
        check,
        "abundance_ratio",
        reach,
        (_OUTSIDE & NATIVE, "ion_ratio"),
        (_OUTSIDE, "standard_ratio"),
    )
    noise = frame.with_columns(observed="signal_to_noise")
    yield judged(context, noise, check, "signal_to_noise", reach, (below(), "signal_to_noise"))
    shifts = with_middle(context, frame.filter(pl.col("kind") == "internal"))
    for figure, own in {
        "relative_retention": retentions,
        "ions_apart": frame.filter(pl.col("kind") != "cleanup").with_columns(observed="ions_apart"),
        "rt_shift": shifts.with_columns(observed=(pl.col("rt") - pl.col("middle_rt")).abs()),
    }.items():
        yield judged(context, own, check, figure, reach, (_OUTSIDE, "retention"))


def unlisted_labels(context: Context, check: str, held: pl.DataFrame, governs: pl.DataFrame) -> Measured:
    """The labels that a `standard` lacks, though a result of an `analysis` that it `governs` is measured against them.

    `held` has each `compound` that a standard does list.
    """
    natives = rests(context).filter(NATIVE).select("result", "analysis", "scope", "compound")
    pairs = natives.join(governs, on="analysis").join(held, on=["standard", "compound"], how="semi")
    pairs = pairs.join(references(context), on=["scope", "compound"])
    absent = pairs.join(held.rename({"compound": "label"}), on=["standard", "label"], how="anti")
    figures = absent.group_by(analysis="standard").agg(labels=pl.col("label").unique().sort().str.join("; "))

    def reach(found: pl.DataFrame) -> pl.DataFrame:
        return (
            found.select("figure_id", standard="analysis")
            .join(absent, on="standard")
            .select("figure_id", "result")
        )

    says = "The standard {sample_id} does not report {labels}."
    return Measured(check, "labels", figures.with_columns(band=pl.lit("missing")), says, reach)
