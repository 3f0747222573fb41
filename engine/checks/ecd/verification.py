"""Pesticides IV and Aroclors III: what the opening and closing standards of each column show."""

from collections.abc import Iterator

import polars as pl

from sedd._model.decimals import less, shown

from ...association.instruments.columns import by_column, is_1016_or_1260, is_other_aroclor, rests_on
from ...association.instruments.retention_windows import timed_peaks
from ...association.instruments.verifications import brackets, speakers, verifications
from ...association.limits import above, below, misses_only, no_limits, with_limits
from ...association.samples.runs import with_run
from ...association.settled import as_settled
from ...context import Context, once
from ...criteria.fractions import GC_ECD, has, uses
from ...measuring.measured import Measured, Reach, bands
from ...measuring.recompute import arithmetic
from ..missing_data import IN_STANDARD, OF_PEAK, located, unevaluated
from .calibration import STANDS_IN

_KEYS = ("side", "analysis", "analyte")
_IS_SURROGATE = pl.col("analyte_type") == "Surrogate"
_WHERE = f"{OF_PEAK} in the {{name}} {IN_STANDARD}"
_DIFFERS = f"The %D of {_WHERE} is {{observed_text}}; the limits are {{limits}}."


@once
def spoken_for(context: Context) -> pl.DataFrame:
    """Each `side`, standard `analysis` and `analyte`, with the standard's `role` and its `anchor`."""
    own = verifications(context).filter(uses(GC_ECD)).select("analysis", "analyte")
    return speakers(context).join(own, on=["analysis", "analyte"], how="semi")


@once
def stood_for(context: Context) -> pl.DataFrame:
    """Each `result` and `analysis` of an Aroclor that, on this `side`, has only 1016 and 1260 to verify it."""
    results = with_run(context, rests_on(context), "fraction").filter(is_other_aroclor(context))
    ends = brackets(context).with_columns(in_period=pl.col("side").is_in(["opening", "closing"]))
    ends = ends.rename({"governed": "analysis"})
    own = ends.join(spoken_for(context).select("side", "anchor", "analyte"), on=["side", "anchor"])
    frame = results.join(ends, on="analysis").join(own, on=["analysis", "in_period", "analyte"], how="anti")
    return frame.select("result", "analysis", "side", "anchor")


def in_the_period(context: Context) -> Reach:
    def reach(figures: pl.DataFrame) -> pl.DataFrame:
        spoken = spoken_for(context).join(figures, on=_KEYS, how="semi")
        governs = spoken.join(brackets(context), on=["side", "anchor"])
        standing = with_run(context, spoken, "fraction").filter(is_1016_or_1260(context))
        lent = standing.join(figures.select("figure_id", *_KEYS), on=_KEYS).join(
            stood_for(context), on=["side", "anchor"]
        )
        lent = lent.select("figure_id", "result", note=pl.lit(STANDS_IN))
        return pl.concat([by_column(context, governs, *_KEYS)(figures), lent], how="diagonal")

    return reach


def on_each_side(context: Context, frame: pl.DataFrame) -> pl.DataFrame:
    """A standard that closes one period and opens the next is judged as each."""
    frame = frame.join(spoken_for(context).select(_KEYS).unique(), on=["analysis", "analyte"])
    side, role = pl.col("side"), pl.col("role")
    name = pl.when(side == "icv").then(pl.lit("ICV")).otherwise(side + " " + role.str.to_uppercase())
    return located(context, frame).with_columns(name=name, target="analyte")


def check(context: Context) -> Iterator[Measured]:
    frame = verifications(context).filter(uses(GC_ECD), pl.col("included"))
    if frame.is_empty():
        return
    frame = as_settled(frame, "difference").with_columns(
        lab_low="difference_low", lab_high="difference_high", units=pl.lit("%")
    )
    is_pem = pl.col("role") == "pem"
    equation = "100 x ({found_words} found - {amount_text} added) / {amount_text}"
    pems = located(context, frame.filter(is_pem)).with_columns(found_words=shown(_amount_found()))
    yield arithmetic(pems, "percent_difference", f"The %D of {OF_PEAK} in {IN_STANDARD}", equation)
    frame = on_each_side(context, frame)
    bracketing = frame.filter(pl.col("side").is_in(["opening", "closing"]))
    # A PEM also lists the breakdown products, of which none was added.
    judged = pl.col("observed").is_not_null()
    silent = bracketing.filter(~judged, ~is_pem | pl.col("amount").is_not_null())
    why = "an analyte has no %D, nor the factors or amounts for one"
    yield unevaluated(context, silent, "ccv", "percent_difference", why)
    yield _differences(context, bracketing.filter(judged, ~is_pem))
    yield _pem_differences(context, bracketing.filter(judged, is_pem))
    yield _second_source(context, frame.filter(judged, pl.col("side") == "icv"))
    yield _concentrations(context, bracketing.filter(pl.col("role") == "ccv", ~_IS_SURROGATE))
    yield from _retention(context, bracketing)


def _amount_found() -> pl.Expr:
    return pl.col("amount") * (1 + pl.col("recomputed") / 100)


def _band(failure: str) -> pl.Expr:
    outside = below() | above()
    return bands(
        (misses_only("advisory"), "advisory"),
        (outside & _IS_SURROGATE, "surrogate"),
        (outside, failure),
    )


def _differences(context: Context, frame: pl.DataFrame) -> Measured:
    kind = pl.when(_IS_SURROGATE).then(pl.lit("surrogate"))
    frame = frame.with_columns(when=pl.concat_str("side", kind, separator=" ", ignore_nulls=True))
    figures = with_limits(context, frame, "ccv", "percent_difference").with_columns(band=_band("difference"))
    return Measured("ccv", "percent_difference", figures, _DIFFERS, in_the_period(context))


def _pem_differences(context: Context, frame: pl.DataFrame) -> Measured:
    frame = frame.filter(has("performance_mixtures")).with_columns(when="pem " + pl.col("side"))
    frame = with_limits(context, frame, "instrument_performance", "percent_difference")
    figures = frame.with_columns(band=_band("pem_difference"))
    return Measured("ccv", "percent_difference", figures, _DIFFERS, in_the_period(context))


def _second_source(context: Context, frame: pl.DataFrame) -> Measured:
    frame = with_limits(context, frame.filter(~_IS_SURROGATE), "icv", "percent_difference")
    figures = frame.with_columns(
        band=bands((no_limits(), "not_evaluated"), (below() | above(), "difference")),
        lacks=pl.lit("no limits are set for the second-source check"),
    )
    figures = figures.sort("analyte", "peak").filter(
        ~no_limits() | pl.struct("analysis", no_limits()).is_first_distinct()
    )
    return Measured("icv", "percent_difference", figures, _DIFFERS, in_the_period(context))


def _concentrations(context: Context, frame: pl.DataFrame) -> Measured:
    level, lowest, highest = pl.col("added"), pl.col("lowest"), pl.col("highest")
    frame = frame.filter(level.is_not_null(), less(2 * lowest, highest)).sort("peak")
    figures = frame.unique(_KEYS, keep="first").select(
        *(*_KEYS, "target", "name", "on_column", "line"),
        observed=level,
        units="level_units",
        limit_low=shown(lowest),
        limit_high=shown(highest),
        limit_source=pl.lit("deliverable"),
        band=bands((~(less(lowest, level) & less(level, highest)), "concentration")),
    )
    says = (
        f"{{analyte_name}} is at {{observed_text}} in the {{name}} {IN_STANDARD}, "
        "which is not near the middle of its calibration, {limits}."
    )
    return Measured("ccv", "concentration", figures, says, in_the_period(context), keep_passes=False)


def _retention(context: Context, standards: pl.DataFrame) -> Iterator[Measured]:
    frame = timed_peaks(context).drop_nulls("outside")
    added = standards.filter((pl.col("role") != "pem") | pl.col("amount").is_not_null())
    silent = added.join(frame, on=["analysis", "analyte"], how="anti")
    why = "an analyte has no retention time, or no window for it"
    yield unevaluated(context, silent, "ccv", "retention_time", why)
    frame = on_each_side(context, frame).join(added, on=_KEYS, how="semi")
    figures = frame.with_columns(
        target=pl.when(~_IS_SURROGATE).then("analyte"),
        band=bands(
            (pl.col("outside") & _IS_SURROGATE, "surrogate_retention"), (pl.col("outside"), "retention")
        ),
    )
    says = f"{_WHERE} elutes at {{observed_text}} min, outside its window of {{limits}}."
    yield Measured("ccv", "retention_time", figures, says, in_the_period(context), keep_passes=False)
