"""Initial calibration: Volatiles and Semivolatiles III."""

from collections.abc import Iterator

import polars as pl

from sedd._model.decimals import shown

from ...association.batch_qc.batches import reporting_runs
from ...association.instruments.calibration import NO_LEVELS, curves, points, summarised, without_levels
from ...association.instruments.run_order import in_doubt, injections
from ...association.instruments.sequence import carries_calibration, of, sequence
from ...association.limits import below, no_limits, with_limits
from ...association.reach import same
from ...association.samples.measurands import analysis_owes
from ...context import Context
from ...criteria.compounds import has_list
from ...criteria.fractions import GC_MS, uses
from ...measuring.measured import Measured, bands
from .allowed_failures import surrogates_waived
from .linearity import linearity
from .reach import (
    ABSENCES,
    JUDGED_HERE,
    absence,
    calibrated_results,
    calibrated_runs,
    collapsed,
    is_limited,
    on_curve,
    unjudged,
    unless_unplaced,
)

_CHECK = "initial_calibration"
_IN = "{analyte_name} in the calibration {sample_id}"
_MOST_LEVELS = 8
_UNKNOWN = pl.col("observed").is_null()


def check(context: Context) -> Iterator[Measured]:
    yield _no_place(context)
    yield _unplaced_standards(context)
    if not reporting_runs(context).select(carries_calibration().any()).item():
        return
    yield _presence(context)
    frame = curves(context).filter(JUDGED_HERE, pl.col("analyte_type") != "Internal_Standard")
    yield _coverage(context)
    if frame.is_empty():
        return
    # A label is at one concentration in every standard.
    yield _levels(context, frame.filter(~(has_list() & (pl.col("analyte_type") == "Surrogate"))))
    yield concentrations(context, frame)
    yield _response(context, frame.filter(uses(GC_MS)))
    yield from linearity(context, frame)


def _no_place(context: Context) -> Measured:
    """Once for each method, of any fraction, whose stage or format cannot carry a calibration."""
    unknown = (pl.col("analysis") == pl.col("owner")) & JUDGED_HERE
    frame = reporting_runs(context).filter(
        ~carries_calibration() | unknown, analysis_owes(context, "calibration")
    )
    in_turn = frame[["scope", "sample_id", "analysis_id"]].with_row_index().sort("sample_id", "analysis_id")
    figures = frame[in_turn.unique("scope", keep="first")["index"]]
    why = (
        pl.when(carries_calibration())
        .then(pl.lit("some results do not say which analysis they came from"))
        .otherwise(pl.format("a deliverable of stage {} does not carry it", "stage"))
    )
    figures = figures.select("analysis", "method", why=why, band=pl.lit("not_evaluated"))
    says = "The initial calibration of {method} was not evaluated: {why}."
    return Measured(_CHECK, "presence", figures, {"not_evaluated": says})


def _unplaced_standards(context: Context) -> Measured:
    """Of any fraction. A standard that fails may not reach its samples, if it cannot be put among them."""
    if context.deliverable.instrument_qc.is_empty():
        return Measured(_CHECK, "sequence", pl.DataFrame(), "")
    figures = injections(context).filter(
        "is_standard", ~pl.col("placed"), ~pl.col("role").is_in(["gpc", "florisil"])
    )
    figures = figures.select(
        "analysis",
        band=pl.lit("not_evaluated"),
        lacks=bands(
            (pl.col("located"), "it has no time of analysis, so only its links can tie it to samples"),
            otherwise="it does not name its instrument or column, so it cannot be tied to its own samples",
        ),
    )
    return Measured(
        _CHECK, "sequence", collapsed(context, figures), unjudged("A standard's place in the run")
    )


def _presence(context: Context) -> Measured:
    order, none = sequence(context), pl.col("calibration").is_null()
    started, analyzed = of(order, "calibration", "analyzed"), pl.col("analyzed")
    timed = pl.col("timed") & of(order, "calibration", "timed")
    early = pl.when(timed).then(started > analyzed).otherwise(started.dt.date() > analyzed.dt.date())
    bare = without_levels(context)
    figures = calibrated_runs(context).select(
        "analysis",
        band=pl.when(none)
        .then(pl.when(~bare).then(absence(context, _CHECK)).fill_null("not_evaluated"))
        .otherwise(bands((early, "missing"))),
        why=pl.when(none)
        .then(pl.lit("the deliverable has none before it on its instrument"))
        .otherwise(pl.format("{} was run after it", of(order, "calibration", "sample_id"))),
        lacks=bands(
            (bare, NO_LEVELS),
            otherwise="the deliverable has none, and the method is not known to require one",
        ),
    )
    figures = unless_unplaced(figures, in_doubt(context, ["ical"]), *ABSENCES)
    says = {"": "Analysis {analysis_id} of {sample_id} has no initial calibration: {why}."}
    says |= unjudged("The initial calibration")
    return Measured(_CHECK, "presence", collapsed(context, figures), says, same(context, "analysis"), False)


def _coverage(context: Context) -> Measured:
    runs = calibrated_runs(context).select("analysis", "calibration").drop_nulls()
    lacking = calibrated_results(context).filter(pl.col("curve").is_null()).join(runs, on="analysis")
    has_curves = pl.col("calibration").is_in(curves(context)["calibration"].implode())
    figures = lacking.group_by("calibration", "analyte").agg(pl.col("is_derived").all())
    figures = figures.with_columns(
        analysis="calibration",
        band=bands((pl.col("is_derived") | ~has_curves, "not_evaluated"), otherwise="analyte_absent"),
        lacks=pl.when(has_curves)
        .then(pl.lit("a sum has no standard of its own, so see the results that it adds up"))
        .otherwise(pl.lit("its standards list no analyte")),
    )

    figures = unless_unplaced(figures, in_doubt(context, ["ical"]), "analyte_absent")

    def reach(found: pl.DataFrame) -> pl.DataFrame:
        return found.select("figure_id", "calibration", "analyte").join(
            lacking, on=["calibration", "analyte"]
        )

    says = {"": "The calibration {sample_id} has no standard of {analyte_name}."} | unjudged(
        "The calibration"
    )
    return Measured(_CHECK, "coverage", collapsed(context, figures), says, reach)


def _levels(context: Context, frame: pl.DataFrame) -> Measured:
    frame = with_limits(context, frame.with_columns(observed=pl.col("levels"), when="kind"), _CHECK, "levels")
    band = bands(
        ((pl.col("levels") <= 1) & summarised(), "not_evaluated"),
        (below(), "too_few_levels"),
        (pl.col("dropped_inside"), "level_dropped"),
    )
    figures = frame.filter(~no_limits()).with_columns(
        band=surrogates_waived(band), lacks=pl.lit("the calibration's levels are not listed")
    )
    figures = unless_unplaced(figures, in_doubt(context, ["ical"]), "too_few_levels", "surrogate")
    says = {
        "": _IN + " has {observed_text} levels; it needs {limits}.",
        "level_dropped": _IN + " has had a level left out from between others.",
    } | unjudged("The number of calibration levels")
    return Measured(_CHECK, "levels", collapsed(context, figures), says, on_curve(context), keep_passes=False)


def concentrations(context: Context, frame: pl.DataFrame) -> Measured:
    if not is_limited(context, _CHECK, "standard"):
        return Measured(_CHECK, "standard", pl.DataFrame(), "")
    tags = pl.DataFrame({"when": [f"level{number}" for number in range(1, _MOST_LEVELS + 1)]})
    frame = frame.filter(pl.col("analyte_type") != "Surrogate")
    asked = frame.select("analysis", "curve", "analyte", "line", "level_units").join(tags, how="cross")
    asked = with_limits(context, asked, _CHECK, "standard").drop_nulls("limit_low_value")
    if asked.is_empty():
        return Measured(_CHECK, "standard", asked, "")
    low, high = pl.col("limit_low_value"), pl.coalesce("limit_high_value", "limit_low_value")
    asked = asked.sort(low, "when").unique(["curve", "limit_low_value"], keep="first", maintain_order=True)
    run = (
        points(context).filter("included").select("curve", amount="level_amount").drop_nulls().sort("amount")
    )
    # The methods state a concentration, and their 2 µL injections hold twice as many nanograms.
    halved = pl.when(pl.col("limit_source") != "project").then(pl.col("amount") / 2)
    matches = {
        name: amount.is_between(0.99 * low, 1.01 * high).any()
        for name, amount in (("as_given", pl.col("amount")), ("halved", halved))
    }
    found = asked.join(run, on="curve").group_by("curve", "when").agg(**matches)
    counts = found.group_by("curve").agg(met=pl.max_horizontal(pl.col(*matches).sum()), wanted=pl.len())
    listed = run.group_by("curve").agg(run_at=shown("amount", 6).unique(maintain_order=True).str.join(", "))
    figures = asked.group_by("curve").agg(
        pl.col("analysis", "analyte", "line", "limit_source", "limit_citation").first(),
        pl.col("level_units").first().fill_null("no units"),
        asked_for=pl.col("limit_low").str.join(", "),
    )
    met, wanted = pl.col("met"), pl.col("wanted")
    figures = figures.join(counts, on="curve", how="left").join(listed, on="curve", how="left")
    unlike = (2 * met <= wanted) & (pl.col("limit_source") != "project")
    figures = figures.with_columns(
        band=bands((met.is_null() | unlike, "not_evaluated"), (met < wanted, "wrong_concentration")),
        lacks=pl.when(met.is_null())
        .then(pl.lit("the standards' amounts are not given"))
        .otherwise(
            pl.format("they are so unlike the method's ({}) that their units may differ", "asked_for")
        ),
    )
    figures = unless_unplaced(figures, in_doubt(context, ["ical"]), "wrong_concentration")
    says = {"": _IN + " was run at {run_at} ({level_units}), and not at {asked_for}."}
    says |= unjudged("The choice of calibration levels")
    return Measured(
        _CHECK, "standard", collapsed(context, figures), says, on_curve(context), keep_passes=False
    )


def _response(context: Context, frame: pl.DataFrame) -> Measured:
    has_points = pl.col("least_factor").is_not_null()
    frame = frame.with_columns(
        observed=pl.coalesce("least_factor", "mean"),
        observed_text=pl.when(has_points).then("least_factor_text").otherwise("mean_text"),
        which=pl.when(has_points).then(pl.lit("lowest")).otherwise(pl.lit("mean")),
        lab_low=pl.coalesce("rrf_low", "mean_rrf_low"),
        lacks=pl.lit("no RRF is given, nor the responses and amounts for one"),
    )
    frame = with_limits(context, frame, _CHECK, "rrf")
    band = bands(
        (_UNKNOWN | ~pl.col("internal"), "not_evaluated"),
        (no_limits(), "no_limits"),
        (below() & pl.col("limit_advisory_low"), "advisory"),
        (below(), "low_rrf"),
    )
    plain = "The {which} RRF of " + _IN + " is {observed_text}; it should be {limits}."
    says = {"": plain, "advisory": plain + " That is only advisory."} | unjudged(
        "The calibration's minimum RRF"
    )
    figures = collapsed(context, frame.with_columns(band=surrogates_waived(band)))
    return Measured(_CHECK, "rrf", figures, says, on_curve(context))
