"""Whether a calibration is straight enough: by %RSD, or by the regression that the laboratory fitted."""

from collections.abc import Iterator

import polars as pl

from sedd._model.decimals import shown

from ...association.limits import above, below, no_limits, with_limits
from ...context import Context
from ...measuring.measured import Measured, bands
from .allowed_failures import failing_share, surrogates_waived
from .reach import collapsed, on_curve, unjudged

_CHECK = "initial_calibration"
_IN = "{analyte_name}{of_peak} in the calibration {sample_id}{on_column}"
_UNKNOWN = pl.col("observed").is_null()


def linearity(context: Context, frame: pl.DataFrame) -> Iterator[Measured]:
    """Judges `curves` by %RSD (band `rsd`) or, where the laboratory fitted a regression, by that (`fit`, `refit`)."""
    # Only a GC/ECD curve comes with words for its peak and its column.
    unsaid = {name: pl.lit("") for name in ("of_peak", "on_column") if name not in frame.columns}
    frame = frame.with_columns(when="kind", **unsaid)
    fits = _fits(context, frame.filter(pl.col("kind") != "average"))
    judged = fits.filter(pl.col("band").is_in(["pass", "fit"]))
    # A regression that cannot be judged still stands if the factors are steady enough for an average.
    spreads = _spreads(context, frame.join(judged, on=["curve", "peak"], how="anti"))
    by_fit = (pl.col("kind") != "average") & pl.col("band").is_in(["not_evaluated", "no_limits"])
    spreads = spreads.filter(~by_fit)
    fits = fits.join(spreads, on=["curve", "peak"], how="anti")
    plain = "The %RSD of " + _IN + " is {observed_text}; it should be {limits}."
    says = {"": plain, "advisory": plain + " That is only advisory."} | unjudged("The calibration's %RSD")
    figures = collapsed(context, spreads.with_columns(band=surrogates_waived(pl.col("band"))))
    yield Measured(_CHECK, "rsd", figures, says, on_curve(context))
    says = {"": "The {kind} fit of " + _IN + " has {words} of {observed_text}; it should be {limits}."}
    for (figure,), part in fits.sort("figure").group_by("figure", maintain_order=True):
        figures = collapsed(context, part.with_columns(band=surrogates_waived(pl.col("band"))))
        yield Measured(
            _CHECK, str(figure), figures, says | unjudged("The calibration's fit"), on_curve(context)
        )
    # Method 537.1 judges a fit by its read-back alone.
    if not (fitted := fits.filter(pl.col("band") != "not_evaluated")).is_empty():
        yield _refits(context, frame.join(fitted, on=["curve", "peak"], how="semi"))
    shared = ["analysis", "analyte", "analyte_type", "band"]
    yield failing_share(
        context, _CHECK, pl.concat([spreads.select(shared), fits.select(shared)]), ["rsd", "fit"]
    )


def _spreads(context: Context, frame: pl.DataFrame) -> pl.DataFrame:
    frame = frame.with_columns(
        observed="rsd",
        observed_text="rsd_text",
        units=pl.lit("%"),
        lab_high="rsd_high",
        lacks=pl.lit("none is given, nor the factors of two or more levels"),
    )
    frame = with_limits(context, frame, _CHECK, "rsd")
    cures = {
        end: pl.col(f"rsd_without_{end}").is_not_null() & ~above(f"rsd_without_{end}")
        for end in ("low", "high")
    }
    verdict = bands(
        (cures["low"] & cures["high"], "Dropping either end would cure it"),
        (cures["low"], "Dropping the low point would cure it, and would raise the quantitation limit"),
        (cures["high"], "Dropping the high point would cure it, and would shorten the range"),
        otherwise="Dropping the high or the low point would not cure it",
    )
    without = [shown(f"rsd_without_{end}", 3) for end in cures]
    note = pl.format("{}: it is {} without the low point and {} without the high.", verdict, *without)
    return frame.with_columns(
        band=bands(
            (_UNKNOWN, "not_evaluated"),
            (no_limits(), "no_limits"),
            (above() & pl.col("limit_advisory_high"), "advisory"),
            (above(), "rsd"),
        ),
        note=pl.when(above()).then(note),
    )


def _fits(context: Context, frame: pl.DataFrame) -> pl.DataFrame:
    """One row a curve: by the laboratory's own measure of fit, unless only another passes or has a limit."""
    if frame.is_empty():
        return frame.with_columns(band=pl.lit(""), figure=pl.lit(""))
    r, r_squared, none = pl.col("r"), pl.col("r_squared"), pl.lit(None, pl.String)
    gives_r = pl.col("r_stated").is_not_null() & pl.col("r_squared_stated").is_null()
    gives_r_squared = pl.col("r_squared_stated").is_not_null() & pl.col("r_stated").is_null()
    ways = {
        "r_squared": ("an r²", pl.when(gives_r).then(r * r).otherwise(r_squared), pl.col("r_squared_low")),
        "r": ("an r", pl.when(gives_r_squared).then(r_squared.sqrt()).otherwise(r), pl.col("r_low")),
        "rse": ("a relative standard error (%)", pl.col("rse"), none),
    }
    parts = []
    for figure, (words, observed, lab_low) in ways.items():
        part = frame.with_columns(
            observed=observed, lab_low=lab_low, figure=pl.lit(figure), words=pl.lit(words)
        )
        stated = pl.col(f"{figure}_stated").is_not_null() if figure != "rse" else pl.lit(False)
        parts.append(with_limits(context, part, _CHECK, figure).with_columns(is_stated=stated))
    # r and r² are one criterion, so the rounding of the one not stated must not rescue a curve.
    band = bands((_UNKNOWN, "not_evaluated"), (no_limits(), "no_limits"), (below() | above(), "fit"))
    every = pl.concat(parts).with_columns(band=band, is_rse=pl.col("figure") == "rse")
    judged, keys = pl.col("band").is_in(["pass", "fit"]), ["curve", "peak"]
    every = every.sort(judged, "is_stated", descending=True, maintain_order=True)
    every = every.unique([*keys, "is_rse"], keep="first", maintain_order=True)
    every = every.sort(pl.col("band") != "pass", ~judged, "is_rse", maintain_order=True)
    return every.unique(keys, keep="first").with_columns(
        observed_text=shown("observed", 5), lacks=pl.lit("no r or r² is given, nor enough points for one")
    )


def _refits(context: Context, frame: pl.DataFrame) -> Measured:
    ends = (("refit_lowest", " lowest", "the lowest standard"), ("refit_worst", "", "a standard"))
    frame = pl.concat(
        frame.with_columns(observed=pl.col(column), when=pl.col("kind") + tag, words=pl.lit(words))
        for column, tag, words in ends
    )
    frame = with_limits(context, frame.drop_nulls("observed"), _CHECK, "refit").filter(~no_limits())
    too_far = below() | above() | (pl.col("limit_low").is_null() & above(-pl.col("observed")))
    figures = frame.with_columns(band=surrogates_waived(bands((too_far, "refit"))), units=pl.lit("%"))
    says = (
        "Read back off the curve of "
        + _IN
        + ", {words} is {observed_text}% from its true amount; the limit is {limits}."
    )
    return Measured(_CHECK, "refit", figures, says, on_curve(context), keep_passes=False)
