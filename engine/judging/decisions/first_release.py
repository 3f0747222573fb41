"""What the first release's findings reached, where today's reach other results or are no longer raised."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from typing import TYPE_CHECKING

import polars as pl

from sedd._model.decimals import shown

from ...association.samples.reportable import from_each_analysis, targets
from ...association.samples.runs import runs, with_run
from ...context import Context

if TYPE_CHECKING:
    from ..trail import Trail

_HAD_TABLES = ("volatiles", "semivolatiles", "pesticides", "aroclors", "dioxins")
_CHECK, _NO_TEXT = pl.col("check"), pl.lit(None, pl.String)
_OF_SURROGATE = (_CHECK == "surrogate") & (pl.col("figure") == "recovery")
_OF_SPIKE = (
    (_CHECK == "matrix_spike") & (pl.col("figure") != "frequency") & ~pl.col("fraction").is_in(_HAD_TABLES)
)
_CARRIED = "common.consistency.input_"
_ABOUT = ("sdg", "method", "fraction", "sample_id", "analysis_id", "file", "line")
_NAMING = (*_ABOUT, "check", "figure", "when", "analyte_id", "observed_text")


def with_rekeyed(context: Context, figures: pl.DataFrame, links: pl.DataFrame) -> pl.DataFrame:
    """Marks each finding that reaches further than it did, so that it takes a new key."""
    added = added_since(context, figures.filter(pl.col("outcome") != "pass"), links)["figure_id"]
    return figures.with_columns(pl.col("rekeyed") | pl.col("figure_id").is_in(added.implode()))


def added_since(context: Context, figures: pl.DataFrame, links: pl.DataFrame) -> pl.DataFrame:
    """The links that it did not make.

    A surrogate reached its own analysis then, a spike its parent, and nothing was carried to a calculated result.
    """
    pair = ("figure_id", "result")
    added = [links.filter(pl.col("rule").str.starts_with(_CARRIED)).select(pair)]
    if (own := figures.filter(_OF_SURROGATE).select("figure_id", "analysis")).height:
        theirs = from_each_analysis(context).select("analysis", "result")
        added.append(own.join(links, on="figure_id").join(theirs, on=theirs.columns, how="anti").select(pair))
    if (own := figures.filter(_OF_SPIKE).select("figure_id", "analysis")).height:
        own = with_run(context, own, "parent_sample").join(links, on="figure_id")
        theirs = targets(context).select("result", parent_sample="owner")
        added.append(own.join(theirs, on=theirs.columns, how="anti").select(pair))
    return pl.concat(added)


def raised_then(trail: "Trail") -> Iterator[pl.DataFrame]:
    """Figures that it may have raised and that are not measured so now, each with its list of `results`."""
    context = trail.context
    counted = frozenset((check, "frequency") for check in ("blank", "lcs", "matrix_spike"))
    then = trail.judge(
        replace(context, linked_passes=counted, as_first_released=True, worked_out={}, locks={})
    )
    reached = then.links.group_by("figure_id").agg(results="result")
    yield then.figures.filter(figure="frequency").join(reached, on="figure_id").select(*_NAMING, "results")
    yield from _of_arrival_and_age(context)


def _of_arrival_and_age(context: Context) -> Iterator[pl.DataFrame]:
    """Without a table, these were asked of every result, and holding times ran from collection to analysis."""
    frame = (
        runs(context)
        .join(targets(context).group_by("analysis").agg(results="result"), on="analysis")
        .filter(~pl.col("fraction").is_in(_HAD_TABLES))
        .with_columns(analyte_id=_NO_TEXT, when=_NO_TEXT)
        .sort("analysis_id")
    )
    by_sample = frame.group_by("owner").agg(pl.exclude("results").first(), pl.col("results").explode())
    for figure in ("temperature", "ph"):
        yield by_sample.with_columns(
            check=pl.lit("preservation"), figure=pl.lit(figure), observed_text=shown(figure)
        ).select(*_NAMING, "results")
    start = pl.when("is_leachate").then("leached").otherwise("collected")
    timed = frame.with_columns(
        check=pl.lit("holding_time"),
        figure=pl.lit("days"),
        days=(pl.col("analyzed").dt.date() - start.dt.date()).dt.total_days(),
    )
    step = pl.when("is_leachate").then(pl.lit("to_analysis leachate")).otherwise(pl.lit("to_analysis"))
    # It could not read every date that is read now.
    for when, days in product((step, step + " warm"), (pl.col("days").cast(pl.String), _NO_TEXT)):
        yield timed.with_columns(when=when, observed_text=days).select(*_NAMING, "results")
