"""HW-25, 4.0: resolving power, the isomer specificity test and the window defining mixture."""

from collections.abc import Iterator

import polars as pl

from sedd._model.decimals import shown

from ...association.instruments.run_order import IDS
from ...association.instruments.sequence import nearest
from ...association.isotope_dilution.calibrations import hours_since, is_owed, labeled_sequence
from ...association.isotope_dilution.resting import confirming_column, in_analysis, rests
from ...association.isotope_dilution.signals import ions, signals
from ...association.limits import above, below, with_limits
from ...context import Context
from ...measuring.measured import Measured, bands
from ..isotope_dilution.missing_data import UNKNOWN, lacking

_CHECK = "instrument_performance"
_NEIGHBOURS = ("1,2,8,9-TCDD", "1,3,4,6,8-PeCDF")
_HOMOLOGUES_OF_A_WINDOW_MIXTURE = 3


def check(context: Context) -> Iterator[Measured]:
    order = labeled_sequence(context)
    if not (order["is_standard"].any() or order["owed"].any()):
        yield Measured(
            _CHECK, "valley", _lacking(context, order.clear(), "the deliverable holds no instrument QC"), ""
        )
        return
    seen = ions(context).join(order.filter("is_standard"), on="analysis", how="semi")
    # A resolution over 100 is no percentage, and one with an upper limit is a valley.
    powers = seen.filter(pl.col("resolution") > 100).select(
        "analysis", "scope", "line", observed="resolution"
    )
    powers = with_limits(context, powers, "tune", "resolving_power").with_columns(
        band=bands((below(), "resolving_power"))
    )
    says = "The resolving power in {sample_id} is {observed_text}, under {limit_low}."
    yield Measured("tune", "resolving_power", powers, says)
    yield Measured("tune", "resolving_power", _lacking(context, powers, "no resolving power is reported"), "")

    valley = pl.coalesce("percent_valley", pl.when(pl.col("resolution_limit_high") <= 100).then("resolution"))
    valleys = seen.select("analysis", "scope", "analyte", "line", observed=valley).drop_nulls("observed")
    is_test = (pl.col("role") == "resolution") | pl.col("analysis").is_in(valleys["analysis"].implode())
    order = order.with_columns(role=pl.when(is_test).then(pl.lit("resolution")).otherwise("role"))
    linked = nearest(order, ["resolution"], "backward", "analysis_batch", ("analysis_batch", *IDS))
    order = order.with_columns(test=pl.coalesce(linked, nearest(order, ["resolution"], "backward")))
    yield _frequency(context, order)
    yield _valleys(context, valleys, order.select(analysis="test", governed="analysis"))
    yield Measured(_CHECK, "valley", _lacking(context, valleys, "no percent valley is reported"), "")
    yield _first_standard(context, order)
    yield from _windows(context, seen)


def _lacking(context: Context, found: pl.DataFrame, lacks: str) -> pl.DataFrame:
    used = labeled_sequence(context).filter("reporting").join(found, on="scope", how="anti")
    first = used.sort("sample_id", "analysis_id").unique("scope", keep="first")
    return first.select("analysis", band=pl.lit("not_evaluated"), lacks=pl.lit(lacks))


def _frequency(context: Context, order: pl.DataFrame) -> Measured:
    frame = order.with_columns(observed=hours_since(order, "test"), units=pl.lit("hours")).filter("reporting")
    figures = with_limits(context, frame, _CHECK, "hours").with_columns(
        hours=shown("limit_high_value"),
        band=bands(
            ((pl.col("test").is_null() & is_owed(context, "resolution_check")) | above(), "missing"),
            (UNKNOWN, "not_evaluated"),
        ),
    )
    figures = lacking(figures, "the time of the analysis or of its isomer specificity test is not given")
    says = "No isomer specificity test is reported in the {hours} hours before {sample_id}."
    return Measured(_CHECK, "hours", figures, says, in_analysis(context))


def _valleys(context: Context, valleys: pl.DataFrame, governs: pl.DataFrame) -> Measured:
    def reach(figures: pl.DataFrame) -> pl.DataFrame:
        affected = rests(context).filter(pl.col("homologue").str.contains("^(T|Pe)"))
        tied = figures.select("figure_id", "analysis").join(governs, on="analysis")
        return tied.join(affected.select("result", governed="analysis"), on="governed").select(
            "figure_id", "result"
        )

    figures = with_limits(context, valleys, _CHECK, "valley").with_columns(
        band=bands((above(), "valley")), units=pl.lit("%")
    )
    says = "The valley beside {analyte_name} in {sample_id} is {observed_text}%, over {limit_high}%."
    return Measured(_CHECK, "valley", figures, says, reach)


def _first_standard(context: Context, order: pl.DataFrame) -> Measured:
    frame = signals(context).filter(
        pl.col("compound") == "13C-1,2,3,4-TCDD", pl.col("role").is_in(["ical", "ccv"])
    )
    frame = frame.with_columns(
        observed=pl.col("rt") / 60,
        units=pl.lit("minutes"),
        when=pl.when(confirming_column()).then(pl.lit("confirmation")),
    )
    figures = with_limits(context, frame, _CHECK, "minutes").with_columns(
        band=bands((UNKNOWN, "not_evaluated"), (below(), "early_standard"))
    )
    figures = lacking(figures, "its retention time is not given").rename({"analyte": "standard"})
    says = (
        "13C-1,2,3,4-TCDD elutes at {observed_text} minutes in {sample_id}, which is not after {limit_low}."
    )

    def reach(found: pl.DataFrame) -> pl.DataFrame:
        governed = found.select("figure_id", latest="analysis").join(
            order.select("latest", "analysis"), on="latest"
        )
        return in_analysis(context)(governed)

    return Measured(_CHECK, "minutes", figures, says, reach)


def _windows(context: Context, seen: pl.DataFrame) -> Iterator[Measured]:
    mixtures = (
        seen.filter(pl.col("kind") == "isomer", "detected")
        .group_by("analysis", "scope")
        .agg(homologues=pl.col("homologue").n_unique(), held=pl.col("compound").unique())
        .filter(pl.col("homologues") >= _HOMOLOGUES_OF_A_WINDOW_MIXTURE)
    )
    absent = [pl.when(~pl.col("held").list.contains(name)).then(pl.lit(name)) for name in _NEIGHBOURS]
    figures = mixtures.with_columns(absent=pl.concat_str(absent, separator=" and ", ignore_nulls=True))
    figures = figures.with_columns(band=bands((pl.col("absent") != "", "window")))
    yield Measured(_CHECK, "window", figures, "The window defining mixture {sample_id} lacks {absent}.")
    yield Measured(
        _CHECK, "window", _lacking(context, mixtures, "no window defining mixture is reported"), ""
    )
