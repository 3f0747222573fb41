"""Which holding time applies to each step of an analysis: in days or in hours, for all its analytes or for one."""

import polars as pl

from sedd._model.decimals import round_half_up

from ...association.limits import above, no_limits, with_limits
from ...association.samples.reportable import targets
from ...context import Context
from ...measuring.measured import Reach
from .preservation import has_no_time

_STRENGTH = {"project": 0, "method": 1, "method default": 2, "guideline": 3}


def with_holding_times(context: Context, steps: pl.DataFrame) -> pl.DataFrame:
    """A row for each `step`: for the whole analysis, and for each analyte with a limit of its own."""
    whole = _limited(context, steps.with_columns(analyte=pl.lit(None, pl.String)))
    # One analysis of each kind is enough to learn which analytes differ.
    kinds = ["criteria", "method", "matrix", "matrix_id", "level", "when"]
    pairs = targets(context).select("analysis", "analyte")
    usual = whole.select("analysis", *kinds, "step", usual="limit_high", usual_units="units")
    probes = usual.join(pairs, on="analysis").unique([*kinds, "analyte"])
    differs = pl.col("limit_high").ne_missing(pl.col("usual")) | (pl.col("units") != pl.col("usual_units"))
    special = _limited(context, probes).filter(differs).select("criteria", "method", "analyte").unique()
    if not special.is_empty():
        own = whole.select(*steps.columns, "criteria", "method").join(special, on=["criteria", "method"])
        own = _limited(context, own.join(pairs, on=["analysis", "analyte"], how="semi"))
        whole = pl.concat([whole, own], how="diagonal")
    return whole


def _limited(context: Context, frame: pl.DataFrame) -> pl.DataFrame:
    """With the limit in days or the one in hours, whichever has the stronger source."""
    frame = with_limits(
        context, with_limits(context, frame, "holding_time", "days"), "holding_time", "hours", "hours"
    )

    def strength(name: str) -> pl.Expr:
        return pl.col(f"{name}_source").replace_strict(_STRENGTH, default=len(_STRENGTH))

    in_hours = ~no_limits("hours") & (strength("hours") <= strength("limit"))
    own = [name.removeprefix("hours_") for name in frame.columns if name.startswith("hours_")]
    return frame.with_columns(
        *(
            pl.when(in_hours).then(f"hours_{name}").otherwise(f"limit_{name}").alias(f"limit_{name}")
            for name in own
        ),
        units=pl.when(in_hours).then(pl.lit("hours")).otherwise(pl.lit("days")),
    ).drop(f"hours_{name}" for name in own)


def waited() -> pl.Expr:
    """From `start` to `end`, in calendar days or in hours, as the limit is."""
    days = (pl.col("end").dt.date() - pl.col("start").dt.date()).dt.total_days().cast(pl.Float64)
    hours = round_half_up((pl.col("end") - pl.col("start")).dt.total_seconds() / 3600, 2)
    hours = pl.when(has_no_time("end"), days == 0).then(0.0).otherwise(hours)
    return pl.when(pl.col("units") == "hours").then(hours).otherwise(days)


def turns_on_time_of_day() -> pl.Expr:
    """Whether a limit in hours is met or missed according to a time that is not given."""
    hours, in_hours = pl.col("observed"), pl.col("units") == "hours"
    perhaps_less = above() & has_no_time("start") & ~above(hours - 24)
    perhaps_more = ~above() & has_no_time("end") & above(hours + 24)
    return in_hours & (perhaps_less | perhaps_more)


def held_results(context: Context, frame: pl.DataFrame) -> Reach:
    """An analyte that has rows of its own in this frame answers to them, and the rest to their analysis's."""

    def reach(figures: pl.DataFrame) -> pl.DataFrame:
        keys = ["analysis", "analyte"]
        own = frame.select(keys).drop_nulls().unique().with_columns(held_as="analyte")
        results = targets(context).select(*keys, "result").join(own, on=keys, how="left")
        return figures.select("figure_id", "analysis", held_as="analyte").join(
            results, on=["analysis", "held_as"], nulls_equal=True
        )

    return reach
