"""HW-25, 5.0: the initial five-point calibration."""

from collections.abc import Iterator
from dataclasses import replace

import polars as pl

from ...association.batch_qc.stands_for import delivered_links
from ...association.instruments.calibration import curves, factors
from ...association.isotope_dilution.calibrations import is_owed, labeled_sequence
from ...association.isotope_dilution.compounds import (
    BY_LABELS,
    NATIVE,
    compounds,
    references,
    with_compound,
)
from ...association.isotope_dilution.resting import in_analysis, resting_on, rests
from ...association.limits import above, below, with_limits
from ...association.samples.runs import with_run
from ...association.settled import as_settled
from ...context import Context
from ...criteria.compounds import word
from ...measuring.measured import Measured, Reach, bands
from ...measuring.recompute import arithmetic
from .missing_data import UNKNOWN, lacking
from .standard_peaks import check_peaks, unlisted_labels

_CHECK = "initial_calibration"


def check(context: Context) -> Iterator[Measured]:
    order = labeled_sequence(context)
    used = order.filter("reporting")
    band = bands(
        (pl.col("calibration").is_not_null(), "pass"),
        (is_owed(context, "initial_calibration"), "missing"),
        otherwise=None,
    )
    figures = used.select("analysis", band=band.fill_null("not_evaluated"))
    figures = lacking(figures, "the deliverable holds no initial calibration for it")
    says = "No initial calibration is reported for {sample_id}."
    yield Measured(_CHECK, "presence", figures, says, in_analysis(context), keep_passes=False)
    if not (order["role"] == "ical").any():
        return
    governs = used.select("calibration", governed="analysis")

    def reach(found: pl.DataFrame) -> pl.DataFrame:
        tied = found.select("figure_id", "analysis", "analyte").join(
            order.select("analysis", "calibration"), on="analysis"
        )
        tied = with_compound(context, tied.join(governs, on="calibration"))
        return resting_on(context, tied.filter(pl.col("kind") != "cleanup"), "governed")

    yield from check_peaks(context, _CHECK, ["ical"], reach)
    own = with_compound(context, curves(context).filter(BY_LABELS).drop("kind")).filter(
        pl.col("kind") != "internal"
    )
    yield from _curves(context, own, reach)
    yield _uncalibrated(context, own, governs)
    yield unlisted_labels(
        context,
        _CHECK,
        own.select("compound", standard="calibration"),
        used.select("analysis", standard="calibration"),
    )
    yield _references(context)
    yield from _arithmetic(context, own)


def _curves(context: Context, own: pl.DataFrame, reach: Reach) -> Iterator[Measured]:
    own = own.with_columns(when=pl.when(NATIVE).then(pl.lit("native")))
    counts = with_limits(
        context, own.filter(NATIVE).with_columns(observed=pl.col("levels").cast(pl.Float64)), _CHECK, "levels"
    )
    says = "{analyte_name} has {observed_text} levels in the calibration {sample_id}, not {limit_low}."
    yield Measured(_CHECK, "levels", counts.with_columns(band=bands((below(), "too_few"))), says, reach)
    figures = with_limits(context, as_settled(own, "rsd"), _CHECK, "rsd").with_columns(
        band=bands((UNKNOWN, "not_evaluated"), (above(), "rsd")), units=pl.lit("%")
    )
    figures = lacking(figures, "neither its RSD nor its response factors are given")
    says = "The RSD of {analyte_name} in the calibration {sample_id} is {observed_text}%, over {limit_high}%."
    yield Measured(_CHECK, "rsd", figures, says, reach)


def _uncalibrated(context: Context, own: pl.DataFrame, governs: pl.DataFrame) -> Measured:
    wanted = rests(context).filter(NATIVE).join(governs, left_on="analysis", right_on="governed")
    absent = wanted.drop_nulls("calibration").join(own, on=["calibration", "compound"], how="anti")
    says = "{analyte_name} is not in the initial calibration that {sample_id} ran under."
    return Measured(
        _CHECK, "presence", absent.with_columns(band=pl.lit("missing")), says, in_analysis(context, "result")
    )


def _references(context: Context) -> Measured:
    """5.2.8 to 5.2.10: the labeled compound that the deliverable names for each congener."""
    labels = compounds(context).filter(pl.col("kind") == "labeled")
    labels = labels.select("scope", standard="analyte", label="compound")
    links = (
        with_compound(context, delivered_links(context).drop("kind"))
        .filter(NATIVE)
        .join(labels, on=["scope", "standard"])
    )
    links = links.join(labeled_sequence(context).select("analysis", "position"), on="analysis")
    right = references(context).select(pl.struct(pl.all())).to_series().implode()
    links = with_run(context, links, "fraction").with_columns(
        wrong=~pl.struct(references(context).columns).is_in(right), table=word("references", "the method")
    )
    figures = links.sort("position").unique(["scope", "analyte", "label"], keep="first")

    def reach(found: pl.DataFrame) -> pl.DataFrame:
        keys = ["scope", "analyte", "label"]
        uses = found.select("figure_id", *keys).join(links.select("analysis", *keys), on=keys)
        return in_analysis(context, "analyte")(uses)

    says = "{analyte_name} in {sample_id} is measured against {label}, which is not its reference in {table}."
    return Measured(
        _CHECK, "reference", figures.with_columns(band=bands((pl.col("wrong"), "reference"))), says, reach
    )


def _arithmetic(context: Context, own: pl.DataFrame) -> Iterator[Measured]:
    """5.2.10 and 6.3."""
    of_areas = "({response_text} × {standard_amount_text}) / ({standard_response_text} × {amount_text})"
    for frame, name, figure, what, equation in (
        (factors(context).filter(BY_LABELS), "factor", "rrf", "The response factor", of_areas),
        (own, "mean", "mean_rrf", "The mean response factor", "the mean of {factor_list}"),
        (own, "rsd", "rsd", "The RSD", "the RSD of {factor_list}"),
    ):
        measured = arithmetic(
            as_settled(frame, name), figure, what + " of {analyte_name} in {sample_id}", equation
        )
        band = bands((pl.col("mismatch"), "response_factor"))
        yield replace(measured, figures=measured.figures.with_columns(band=band))
