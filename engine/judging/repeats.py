"""Of a sample's repeated analyses, one whose QC passed is reported before one whose QC failed."""

from collections.abc import Callable

import polars as pl

from ..association.samples.reportable import candidates, flagged_over_range
from ..context import Context
from .trail import Trail

_MOST_REPEATS = 3  # each costs a review


def with_best_analyses(trail: Trail, judge: Callable[[Context], Trail]) -> Trail:
    """Where a result's QC failed and it was reported again, judges the repeats too, and keeps the soundest."""
    context = trail.context
    every = candidates(context)
    if (every["chosen"] == every["result"]).all():
        return trail
    best = _harm(trail, every).filter(pl.col("harm") > 0)
    repeats = _usable_repeats(every.join(best, on="chosen", how="semi"))
    for turn in range(_MOST_REPEATS):
        trying = repeats.filter(turn=turn).join(best.filter(pl.col("harm") > 0), on="chosen", how="semi")
        if not trying.is_empty():
            tried = _harm(judge(_reporting(context, trying)), every).join(trying, on="result", how="semi")
            best = pl.concat([best, tried]).sort("harm", maintain_order=True).unique("chosen", keep="first")
    better = best.filter(pl.col("result") != pl.col("chosen"))
    return trail if better.is_empty() else judge(_reporting(context, better))


def _usable_repeats(frame: pl.DataFrame) -> pl.DataFrame:
    """Those within range, in the order to try them. A detect never gives way to a limit that would hide it."""
    first = frame.filter(pl.col("result") == pl.col("chosen"))
    first = first.select(
        "chosen", first_analysis="analysis", found=pl.when("detected").then("value"), their_units="units"
    )
    sees_it = (pl.col("ql") <= pl.col("found")) & (pl.col("units") == pl.col("their_units"))
    usable = (
        pl.when("detected").then(pl.col("value").is_not_null()).otherwise(pl.col("found").is_null() | sees_it)
    )
    return (
        frame.join(first, on="chosen")
        .filter(pl.col("analysis") != pl.col("first_analysis"), pl.col("detected").is_not_null(), usable)
        .filter(~flagged_over_range())
        .sort("dilution", "analyzed", "analysis_id", "result", nulls_last=True)
        .select("chosen", "result", turn=pl.int_range(pl.len()).over("chosen"))
    )


def _harm(trail: Trail, every: pl.DataFrame) -> pl.DataFrame:
    """Each reported `result`, the one first `chosen` in its place, and 0, 1 or 2 for sound, qualified or rejected."""
    failures = [rule.id for rule in trail.rules.values() if rule.outcome == "fail"]
    links = trail.links.filter(pl.col("rule").is_in(failures), pl.col("action") != "none")
    harm = links.group_by("result").agg(harm=1 + (pl.col("action") == "R").any().cast(pl.Int32))
    return (
        trail.results.select("result")
        .join(every.select("result", "chosen"), on="result")
        .join(harm, on="result", how="left")
        .with_columns(pl.col("harm").fill_null(0))
    )


def _reporting(context: Context, picked: pl.DataFrame) -> Context:
    moved = pl.col("chosen").replace(picked["chosen"], picked["result"])
    choice = candidates(context).with_columns(moved, by_reviewer=False)
    return Context(context.deliverable, context.criteria, choice)
