"""Pesticides III and Aroclors II: the initial calibration of each column."""

from collections.abc import Iterator
from dataclasses import replace
from typing import cast

import polars as pl

from sedd._model.decimals import less, shown

from ...association.instruments.calibration import NO_LEVELS, curves, summarised, with_curve, without_levels
from ...association.instruments.columns import (
    is_1016_or_1260,
    is_other_aroclor,
    is_sum,
    on_demand,
    rests_on,
    without_standards,
)
from ...association.instruments.ecd_periods import ecd_sequence
from ...association.instruments.retention_windows import curve_windows
from ...association.instruments.run_order import in_doubt
from ...association.instruments.sequence import carries_calibration, of
from ...association.limits import below, with_limits
from ...association.samples.runs import has_option, requirement, with_run
from ...context import Context, once
from ...criteria.fractions import GC_ECD, uses
from ...measuring.measured import Measured, Reach, bands
from ...measuring.recompute import Span, arithmetic, settle
from ..calibration.initial_calibration import concentrations
from ..calibration.linearity import linearity
from ..calibration.reach import unless_unplaced
from ..missing_data import IN_STANDARD, OF_PEAK, first_of_each, located, once_for_each, unevaluated

_CHECK = "initial_calibration"
_CURVE = f"{OF_PEAK} in the calibration {IN_STANDARD}"
STANDS_IN = "Aroclors 1016 and 1260 stand for those that have no such standard of their own."
_IS_SURROGATE = pl.col("analyte_type") == "Surrogate"


@once
def on_curves(context: Context) -> pl.DataFrame:
    """`rests_on`, with the `curve` of each analysis. Totals have none, and are left out."""
    grouped = context.deliverable.results.drop_nulls("analyte_group_id")["node"].implode()
    frame = with_curve(context, rests_on(context).filter(~is_sum(context), ~pl.col("result").is_in(grouped)))
    return with_run(context, frame, "fraction", "criteria", "stage")


def check(context: Context) -> Iterator[Measured]:
    yield from _presence(context)
    yield _second_column(context)
    frame = located(context, curves(context).filter(uses(GC_ECD)))
    if frame.is_empty():
        return
    yield _levels(context, frame)
    full = frame.filter((pl.col("levels") > 1) | summarised())
    for measured in (concentrations(context, full), *linearity(context, full)):
        yield replace(measured, reach=_on_curve_or_its_stand_in(context)) if measured.reach else measured
    yield _windows(context)
    yield _mean_times(context)


def on_curve(context: Context) -> Reach:
    def reach(figures: pl.DataFrame) -> pl.DataFrame:
        results = on_curves(context)
        return figures.select("figure_id", "curve").join(results.select("curve", "result"), on="curve")

    return reach


def _on_curve_or_its_stand_in(context: Context) -> Reach:
    """Where another Aroclor may have a single point, it rests on the linearity that 1016 and 1260 show."""

    def reach(figures: pl.DataFrame) -> pl.DataFrame:
        about = curves(context).unique("curve")
        single = about.filter(pl.col("levels") <= 1, ~summarised()).select("curve", "calibration")
        others = on_curves(context).filter(
            is_other_aroclor(context), has_option(context, "verified_by_1016_1260")
        )
        standing = about.filter(is_1016_or_1260(context)).join(
            figures.select("figure_id", "curve"), on="curve"
        )
        lent = standing.select("figure_id", "calibration").join(
            others.join(single, on="curve"), on="calibration"
        )
        lent = lent.select("figure_id", "result", note=pl.lit(STANDS_IN))
        return pl.concat([on_curve(context)(figures), lent], how="diagonal")

    return reach


def _presence(context: Context) -> Iterator[Measured]:
    order = ecd_sequence(context)
    firsts = curves(context).select("curve", first="analysis").unique("curve")
    frame = on_curves(context).filter(carries_calibration()).join(firsts, on="curve", how="left")
    frame = frame.join(
        order.select("analysis", "scope", "track", "calibration", "position", "timed"), on="analysis"
    )
    bare = pl.col("calibration").is_null() & without_levels(context)
    yield unevaluated(context, frame.filter(bare), _CHECK, "presence", NO_LEVELS)
    frame = frame.filter(~bare)
    absent = pl.col("curve").is_null()
    required = (requirement(context, _CHECK) == "required").fill_null(False)
    late = (
        pl.col("timed") & of(order, "first", "timed") & (of(order, "first", "position") > pl.col("position"))
    )
    why = "no calibration is reported for one of the analytes or more, and the method is not known to require one"
    yield unevaluated(context, frame.filter(absent & ~required), _CHECK, "presence", why)
    empty = ~pl.col("calibration").is_in(curves(context)["calibration"].implode()).fill_null(True)
    why = "the standards of their calibration list no analyte"
    yield unevaluated(context, frame.filter(absent & required & empty), _CHECK, "presence", why)
    frame = frame.filter((absent & required & ~empty) | late)
    # The table would reject a detect that was measured on a calibrated column, and only confirmed on this one.
    confirmed = frame.filter("detected", ~pl.col("own").any().over("result"))["result"].implode()

    def sparing(measured: Measured) -> Measured:
        def reach(found: pl.DataFrame) -> pl.DataFrame:
            links = cast(Reach, measured.reach)(found).join(found.select("figure_id", "band"), on="figure_id")
            spared = pl.col("result").is_in(confirmed) & (pl.col("band") != "not_evaluated")
            return links.with_columns(band=pl.when(spared).then(pl.lit("other_column")).otherwise("band"))

        return replace(measured, reach=reach)

    target = pl.when(pl.col("calibration").is_not_null()).then("analyte")
    frame = frame.select(
        *("analysis", "track", "calibration"),
        target=target,
        analyte=target,
        band=bands((absent, "missing"), otherwise="out_of_sequence"),
    )
    frame = unless_unplaced(frame, in_doubt(context, ["ical"]), "missing", "out_of_sequence")
    keys = ["track", "calibration", "target"]
    whole = "No initial calibration{on_column} goes with {names}."
    yield sparing(
        once_for_each(context, frame.filter(pl.col("target").is_null()), keys, _CHECK, "presence", whole)
    )
    says = {
        "missing": "The calibration{on_column} that goes with {names} has no standard of {analyte_name}.",
        "out_of_sequence": "{analyte_name} was calibrated{on_column} only after the analysis of {names}.",
    }
    yield sparing(once_for_each(context, frame.drop_nulls("target"), keys, _CHECK, "presence", says))


def _second_column(context: Context) -> Measured:
    frame = with_run(context, without_standards(context), "stage").filter(carries_calibration())
    order = ecd_sequence(context)
    unnamed = ~of(order, "analysis", "located") | pl.col("scope").is_in(
        order.filter("is_standard", ~pl.col("located"))["scope"].implode()
    )
    frame = with_run(context, frame, "scope")
    figures, _ = first_of_each(context, frame.select("analysis", "track"), ["track"])
    figures = unless_unplaced(figures.with_columns(band=pl.lit("other_column")), unnamed, "other_column")
    says = "The deliverable has no standard for the second analysis{on_column} of {names}."

    def reach(found: pl.DataFrame) -> pl.DataFrame:
        return found.select("figure_id", "track").join(frame, on="track").select("figure_id", "result")

    return Measured(_CHECK, "presence", figures, says, reach)


def _levels(context: Context, frame: pl.DataFrame) -> Measured:
    frame = frame.filter(~_IS_SURROGATE).sort("levels", "peak").unique("curve", keep="first")
    used = on_curves(context)
    # One standard is enough to know a mixture's pattern, until it is found.
    found = pl.col("curve").is_in(used.filter("detected")["curve"].drop_nulls().implode())
    frame = frame.with_columns(mixture=on_demand(context)).filter(found | ~pl.col("mixture"))
    frame = frame.with_columns(observed=pl.col("levels").cast(pl.Float64))
    # A summary of several points that lists one, or none, has still been made from several.
    untold = (pl.col("levels") <= 1) & summarised()
    one_will_do = has_option(context, "verified_by_1016_1260") & is_other_aroclor(context)
    figures = with_limits(context, frame, _CHECK, "levels").with_columns(
        band=bands(
            (untold, "not_evaluated"),
            (one_will_do & (pl.col("limit_source") == "guideline"), "pass"),
            (below() & pl.col("mixture"), "single_point"),
            (below(), "too_few_levels"),
        ),
        lacks=pl.lit("the calibration's levels are not listed"),
    )
    figures = unless_unplaced(figures, in_doubt(context, ["ical"]), "single_point", "too_few_levels")
    says = f"{{analyte_name}} has {{observed_text}} level(s) in the calibration {IN_STANDARD}"
    messages = {
        "too_few_levels": says + "; it needs {limit_low}.",
        "single_point": says + "; once it is detected, it needs {limit_low}.",
    }
    return Measured(_CHECK, "levels", figures, messages, on_curve(context))


def _windows(context: Context) -> Measured:
    frame = curve_windows(context).drop_nulls(["curve_low", "curve_high"])
    frame = with_limits(context, located(context, frame), _CHECK, "rt_window", name="width")
    mean, low, high = pl.coalesce("mean_of_levels", "curve_mean"), pl.col("curve_low"), pl.col("curve_high")
    step = pl.col("curve_step") + pl.col("level_step").fill_null(0.0)
    wrong = less(mean + step, low) | less(high, mean - step)
    wide = less(pl.col("width_high_value") + pl.col("curve_step"), (high - low) / 2)
    figures = frame.with_columns(
        observed=mean,
        units=pl.lit("min"),
        limit_low=shown(low, 5),
        limit_high=shown(high, 5),
        limit_source=pl.lit("deliverable"),
        band=bands((wrong, "wrong_window"), (wide, "wide_window")),
    )
    window = f"The window of {_CURVE} is {{limits}} min"
    says = {
        "wrong_window": window + ", and the mean of its standards is {observed_text}.",
        "wide_window": window + "; it should reach {width_high} min to each side of the mean.",
    }
    return Measured(_CHECK, "retention_window", figures, says, on_curve(context), keep_passes=False)


def _mean_times(context: Context) -> Measured:
    mean, step = pl.col("mean_of_levels"), pl.col("level_step") + pl.col("curve_mean_step")
    frame = curve_windows(context).drop_nulls(["curve_mean", "mean_of_levels"]).filter("all_timed")
    frame = frame.with_columns(given=shown("curve_mean", 8), units=pl.lit("min"))
    frame = settle(located(context, frame), "given", Span(mean, mean - step, mean + step))
    measured = arithmetic(frame, "mean_retention_time", "", "")
    says = f"The mean retention time of {_CURVE} is given as {{stated_text}} min; its levels' is {{observed_text}}."
    return replace(measured, says=says)
