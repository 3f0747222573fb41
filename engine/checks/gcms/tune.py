"""The BFB or DFTPP instrument performance check: Volatiles and Semivolatiles II."""

from collections.abc import Iterator

import polars as pl

from sedd._model.decimals import number, shown

from ...association.batch_qc.batches import reporting_runs
from ...association.instruments.calibration import middles
from ...association.instruments.peaks import peaks
from ...association.instruments.run_order import in_doubt
from ...association.instruments.sequence import carries_calibration, of, sequence
from ...association.instruments.tunes import ion_ratios, misassigned, tuned
from ...association.limits import above, below, no_limits, with_limits
from ...association.reach import same, through
from ...association.samples.readings import analyte_key, analyte_names, is_analyte
from ...association.samples.runs import requirement
from ...context import Context
from ...criteria.fractions import GC_MS, has, uses
from ...measuring.measured import Measured, Reach, bands
from ...measuring.recompute import arithmetic
from ..calibration.reach import (
    ABSENCES,
    JUDGED_HERE,
    absence,
    calibrated_runs,
    collapsed,
    hours_between,
    unjudged,
    unless_unplaced,
)

_BENZOFLUORANTHENES = ("205-99-2", "Benzo(b)fluoranthene", "207-08-9", "Benzo(k)fluoranthene")
_RATIO = "In the tune {sample_id}, m/z {ion} as a percentage of m/z {reference}"


def check(context: Context) -> Iterator[Measured]:
    if not reporting_runs(context).select((carries_calibration() & JUDGED_HERE).any()).item():
        return
    frame = calibrated_runs(context)
    yield _presence(context, frame)
    yield _isomers(context, frame)
    tunes = sequence(context).filter(pl.col("role") == "tune", JUDGED_HERE)
    if tunes.is_empty():
        return
    yield from _windows(context, frame)
    ratios = ion_ratios(context)
    yield arithmetic(ratios, "ion_ratio", _RATIO, "100 × {response_text} / {reference_text}")
    of_atoms = has("any_tune") & ~pl.col("analysis").is_in(ratios["analysis"].implode())
    yield _abundances(context, ratios, tunes.filter(~of_atoms))
    if not (others := tunes.filter(of_atoms)).is_empty():
        yield from _masses(context, others)
    says = "In the tune {sample_id}, the base peak is m/z {ion}: the masses are wrongly assigned."
    figures = misassigned(context).with_columns(band=pl.lit("base_peak"), observed=pl.col("ion"))
    yield Measured("tune", "base_peak", figures, says, _governed(context))
    yield from _inlet(context, tunes)


def _governed(context: Context) -> Reach:
    """A tune reaches every analyte, whichever compound its figure is of."""
    reach = through(context, tuned(context), "analysis")
    return lambda found: reach(
        found.filter(~pl.col("band").is_in(["not_evaluated", "no_limits"])).select("figure_id", "analysis")
    )


def _doubt(context: Context) -> pl.Expr:
    return in_doubt(context, ["tune"], also=["ical"], on="tune_track")


def _presence(context: Context, frame: pl.DataFrame) -> Measured:
    order = sequence(context)
    calibrated = pl.col("calibration").is_not_null()
    never = ~pl.col("tune_track").is_in(order.filter(pl.col("role") == "tune")["tune_track"].implode())
    untuned = pl.when(calibrated).then(of(order, "calibration", "tune").is_null()).otherwise(never)
    daily = pl.when(pl.col("tune").is_null()).then(absence(context, "daily_tune"))
    before = pl.when(untuned).then(pl.coalesce(absence(context, "tune"), absence(context, "daily_tune")))
    band = pl.coalesce(before, daily)
    figures = frame.select(
        "analysis",
        band=band.fill_null(pl.when(~untuned).then(pl.lit("pass"))),
        what=pl.when(before.is_not_null() & calibrated)
        .then(pl.format("its calibration {}", of(order, "calibration", "sample_id")))
        .otherwise(pl.lit("it")),
    )
    says = {"": "Analysis {analysis_id} of {sample_id} has no tune before {what} on its instrument."}
    figures = collapsed(context, unless_unplaced(figures.drop_nulls("band"), _doubt(context), *ABSENCES))
    return Measured(
        "tune", "presence", figures, says | unjudged("The tune"), same(context, "analysis"), False
    )


def _windows(context: Context, frame: pl.DataFrame) -> Iterator[Measured]:
    order = sequence(context)
    tuned_at = pl.when(of(order, "tune", "timed") & pl.col("timed")).then(of(order, "tune", "analyzed"))
    since = {
        "observed": hours_between(tuned_at, pl.col("analyzed")),
        "tune_id": of(order, "tune", "sample_id"),
    }

    def judged(runs: pl.DataFrame, figure: str, reach: Reach) -> Measured:
        figures = with_limits(context, runs, "tune", figure).filter(~no_limits())
        figures = figures.with_columns(
            band=bands((pl.col("observed").is_null(), "not_evaluated"), (above(), "late")),
            units=pl.lit("hours"),
            lacks=pl.lit("the times of analysis are not given"),
        )
        figures = unless_unplaced(figures, _doubt(context), "late")
        says = "Analysis {analysis_id} of {sample_id} was run {observed_text} hours after the tune {tune_id}"
        words = {"": says + "; the limit is {limit_high}."} | unjudged("The time since the tune")
        return Measured("tune", figure, collapsed(context, figures), words, reach, keep_passes=False)

    daily = frame.drop_nulls("tune").filter(requirement(context, "daily_tune").is_not_null())
    yield judged(daily.with_columns(**since), "hours", same(context, "analysis"))
    levels = order.filter(pl.col("role") == "ical", uses(GC_MS)).drop_nulls("tune")
    latest = levels.with_columns(**since).sort("observed", "position").unique("calibration", keep="last")
    governs = frame.select("calibration", governed="analysis")
    yield judged(
        latest,
        "calibration_hours",
        lambda found: through(context, governs, "calibration")(found.select("figure_id", "calibration")),
    )


def _abundances(context: Context, ratios: pl.DataFrame, tunes: pl.DataFrame) -> Measured:
    frame = ratios.with_columns(when=pl.format("mz{} of{}", "ion", "reference"), units=pl.lit("%"))
    frame = with_limits(context, frame, "tune", "ion_ratio").filter(~no_limits())
    # Methods give some ions against either of two references, and one that was reported is enough.
    known = pl.col("observed").is_not_null()
    frame = frame.filter(known | ~known.any().over("analysis", "ion"))
    figures = frame.with_columns(
        band=bands((~known, "not_evaluated"), (below() | above(), "abundance")),
        lacks=pl.format("the abundance of m/z {} is not given", "ion"),
        note=pl.when(pl.col("limit_exclusive_low") | pl.col("limit_exclusive_high")).then(
            pl.lit("The limit itself is excluded.")
        ),
    )
    given = pl.col("analysis").is_in(ratios.filter(known)["analysis"].implode())
    silent = tunes.join(figures.filter(given), on="analysis", how="anti").select(
        "analysis",
        band=bands((given, "no_limits"), otherwise="not_evaluated"),
        lacks=pl.lit("it gives no ion abundances"),
    )
    figures = collapsed(context, pl.concat([figures.filter(given), silent], how="diagonal"))
    says = {"": _RATIO + " is {observed_text}; it should be {limits}."} | unjudged("The tune")
    return Measured("tune", "ion_ratio", figures, says, _governed(context))


def _of_a_compound(words: str) -> str:
    return f"In the tune {{sample_id}}, the {words} of {{analyte_name}} is {{observed_text}}; it should be {{limits}}."


def _masses(context: Context, tunes: pl.DataFrame) -> Iterator[Measured]:
    """An ICP-MS tune gives the mass found for each nominal one, and the width of its peak."""
    own = context.deliverable.peaks.select(
        "mass", "resolution", "resolution_limit_high_text", peak_node="node"
    )
    frame = tunes.select("analysis").join(
        peaks(context).select("analysis", "analyte", "peak_node", "line"), on="analysis", how="left"
    )
    frame = frame.join(own, on="peak_node", how="left").with_columns(lacks=pl.lit("it is not given"))
    for figure, words, observed, lab_high in (
        ("mass_error", "mass error", pl.col("mass") - pl.col("mass").round(), pl.lit(None, pl.String)),
        ("peak_width", "peak width", pl.col("resolution"), pl.col("resolution_limit_high_text")),
    ):
        figures = with_limits(
            context, frame.with_columns(observed=observed, lab_high=lab_high), "tune", figure
        )
        band = bands(
            (pl.col("observed").is_null(), "not_evaluated"),
            (no_limits(), "no_limits"),
            (below() | above(), "mass"),
        )
        says = _of_a_compound(f"{words} (u)")
        figures = collapsed(context, figures.with_columns(band=band))
        yield Measured(
            "tune", figure, figures, {"": says} | unjudged(f"The tune's {words}"), _governed(context)
        )


def _inlet(context: Context, tunes: pl.DataFrame) -> Iterator[Measured]:
    """Method 8270 checks peak tailing and DDT breakdown in the same injection."""
    deliverable = context.deliverable
    tailing = ("tailing_factor_text", "tailing_factor_limit_high_text")
    frame = deliverable.analytes.filter(pl.col("parent").is_in(tunes["analysis"].implode())).select(
        "node",
        "line",
        *tailing,
        "percent_breakdown_text",
        "percent_breakdown_limit_high_text",
        analysis="parent",
        analyte=analyte_key(context),
    )
    on_peak = deliverable.peaks.drop_nulls("tailing_factor").select(*tailing, node="parent")
    frame = frame.join(on_peak, on="node", how="left").with_columns(
        pl.coalesce(f"{name}_right", name).alias(name) for name in tailing
    )
    for figure, element, words in (
        ("tailing", "tailing_factor", "tailing factor"),
        ("breakdown", "percent_breakdown", "percent breakdown"),
    ):
        stated = f"{element}_text"
        own = frame.with_columns(
            observed=number(stated), observed_text=stated, lab_high=f"{element}_limit_high_text"
        )
        if (own := own.drop_nulls("observed")).is_empty():
            continue
        figures = with_limits(context, own, "tune", figure)
        figures = collapsed(
            context, figures.with_columns(band=bands((no_limits(), "no_limits"), (above(), "inlet")))
        )
        says = _of_a_compound(words)
        yield Measured("tune", figure, figures, {"": says} | unjudged(f"The {words}"), _governed(context))


def _isomers(context: Context, samples: pl.DataFrame) -> Measured:
    """The valley beside an analyte in the mid-point standard, the opening standard or the tune."""
    valley = pl.coalesce(
        "percent_valley", 100 - pl.when(pl.col("resolution_limit_low").is_not_null()).then("resolution")
    )
    stated = context.deliverable.peaks.select(
        peak_node="node",
        observed=valley,
        lab_high=pl.coalesce("percent_valley_limit_high_text", shown(100 - pl.col("resolution_limit_low"))),
    ).drop_nulls("observed")
    if stated.is_empty():
        return Measured("tune", "valley", stated, "")
    governs = samples.filter(uses(GC_MS)).join(middles(context), on="calibration", how="left")
    governs = governs.select("middle", "opening", "tune", governed="analysis")
    governs = governs.unpivot(index="governed", value_name="analysis").drop_nulls()
    frame = peaks(context).select("analysis", "analyte", "line", "peak_node").join(stated, on="peak_node")
    frame = with_limits(context, frame.join(governs, on="analysis", how="semi"), "tune", "valley")
    figures = frame.with_columns(band=bands((above(), "valley")), units=pl.lit("%"))
    says = (
        "In {sample_id}, the valley between {analyte_name} and its isomer is {observed_text}%; {the_limits}."
    )
    onward = through(context, governs, "analysis")

    def reach(found: pl.DataFrame) -> pl.DataFrame:
        pair = analyte_names(context).filter(is_analyte(context, *_BENZOFLUORANTHENES)).select("analyte")
        both = found.join(pair, on="analyte", how="semi").drop("analyte").join(pair, how="cross")
        return pl.concat([onward(found), onward(both)])

    return Measured("tune", "valley", figures, says, reach)
