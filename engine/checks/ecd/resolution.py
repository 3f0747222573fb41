"""Pesticides II: the resolution of the peaks in the resolution check, the PEM and the mid-point standards."""

from collections.abc import Iterator

import polars as pl

from sedd._model.decimals import number

from ...association.instruments.calibration import curves, points
from ...association.instruments.columns import by_column, on_demand
from ...association.instruments.ecd_periods import ecd_sequence, in_the_brackets, of_the_calibration, periods
from ...association.instruments.run_order import in_doubt
from ...association.instruments.sequence import carries_calibration
from ...association.limits import below, with_limits
from ...association.samples.readings import analyte_key
from ...association.samples.runs import requirement
from ...context import Context
from ...criteria.fractions import has
from ...measuring.measured import Measured, bands
from ..calibration.reach import unless_unplaced
from ..missing_data import IN_STANDARD, in_use, located, once_for_each, unevaluated
from .breakdown import governing_pems

_KINDS = {"resolution": "resc", "pem": "pem", "ical": "midpoint", "ccv": "midpoint"}
_NAMES = {"resc": "resolution check", "pem": "PEM", "midpoint": "mid-point standard"}
_CHECK = "instrument_performance"


def check(context: Context) -> Iterator[Measured]:
    standards = ecd_sequence(context).filter(has("performance_mixtures"))
    if standards.is_empty():
        return
    standards = standards.filter(pl.col("role").is_in(list(_KINDS)))
    frame = _readings(context, standards)
    governs = pl.concat(
        [
            of_the_calibration(context, ["resolution", "ical"]),
            governing_pems(context),
            in_the_brackets(context).select("analysis", "governed"),
        ]
    )
    yield _resolutions(context, frame, governs)
    # Only a method that has a resolution check asks for the resolution of its other standards.
    asked = (requirement(context, "resolution_check") == "required") | (pl.col("role") == "resolution")
    silent = standards.filter(asked).join(frame, on=["track", "role"], how="anti")
    yield unevaluated(context, silent, _CHECK, "resolution", "no resolution between peaks is given")
    yield _presence(context)


def _readings(context: Context, standards: pl.DataFrame) -> pl.DataFrame:
    own = context.deliverable.peaks.filter(pl.col("resolution").is_not_null()).select(
        "line",
        node="parent",
        observed="resolution",
        observed_text="resolution_text",
        stated=number("resolution_limit_low_text"),
    )
    named = context.deliverable.analytes.select("node", analysis="parent", analyte=analyte_key(context))
    frame = own.join(named, on="node").join(
        standards.select("analysis", "owner", "scope", "instrument", "track", "role", "calibration"),
        on="analysis",
    )
    middle = pl.col("analysis").is_in(curves(context)["middle"].implode())
    return frame.filter((pl.col("role") != "ical") | middle | ~middle.any().over("owner", "track"))


def _resolutions(context: Context, frame: pl.DataFrame, governs: pl.DataFrame) -> Measured:
    kind = pl.col("role").replace(_KINDS)
    worst = pl.col("observed").filter(kind != "pem").min().over("track")
    frame = frame.with_columns(kind=kind, worst=worst, units=pl.lit("%"), name=kind.replace(_NAMES))
    frame = frame.with_columns(when=pl.concat_str("kind", _arrangement(context), separator=" "))
    frame = with_limits(context, frame, _CHECK, "resolution").with_columns(fails=below())
    # Every peak that fails is named. Of a standard that passes, the worst will do.
    frame = frame.sort("observed", "analyte").filter(pl.col("fails") | pl.col("analysis").is_first_distinct())
    figures = located(context, frame).with_columns(
        band=pl.when("fails").then(pl.col("kind") + "_resolution").otherwise(pl.lit("pass"))
    )
    says = (
        f"The resolution of {{analyte_name}} in the {{name}} {IN_STANDARD} is {{observed_text}}%; "
        "it must be at least {limit_low}%."
    )
    return Measured(_CHECK, "resolution", figures, says, by_column(context, governs, "analysis"))


def _arrangement(context: Context) -> pl.Expr:
    """two_mixtures, primary or secondary. No element says which, but the limit that the laboratory states does.

    Without one, the calibration shows the mixtures, and the column that resolves worse is taken for the secondary.
    """
    singles = points(context).filter(pl.col("analyte_type") == "Target", ~on_demand(context))
    held = pl.col("analyte").n_unique()
    singles = singles.with_columns(held=held.over("analysis"))
    split = singles.filter((pl.col("held").max() < 0.75 * held).over("calibration"))
    stated, kind = pl.col("stated"), pl.col("kind")
    return bands(
        (((kind == "resc") & (stated == 60)) | ((kind == "midpoint") & (stated == 90)), "two_mixtures"),
        (stated == 80, "primary"),
        (stated == 50, "secondary"),
        (pl.col("calibration").is_in(split["calibration"].unique().implode()), "two_mixtures"),
        (pl.col("worst") < pl.col("worst").max().over("scope", "instrument"), "secondary"),
        otherwise="primary",
    )


def _presence(context: Context) -> Measured:
    frame = periods(context).join(in_use(context), on="analysis", how="semi")
    frame = frame.filter(
        carries_calibration(),
        requirement(context, "resolution_check") == "required",
        pl.col("calibration").is_not_null(),
    )
    checked = pl.col("analysis").is_in(of_the_calibration(context, ["resolution"])["governed"].implode())
    frame = frame.select("analysis", "calibration", band=bands((~checked, "resc_missing")))
    frame = unless_unplaced(frame, in_doubt(context, ["resolution"], also=["ical"]), "resc_missing")
    says = "The calibration{on_column} has no resolution check. It was used for {names}."
    return once_for_each(context, frame, ["calibration"], _CHECK, "presence", says)
