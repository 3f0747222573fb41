"""Which holding time applies to each step of an analysis: in days or in hours, for all its analytes or for one."""

from functools import cache

import polars as pl

from sedd._model.decimals import round_half_up

from ...association.limits import above, no_limits, with_limits
from ...association.samples.measurands import measurands, parameter_is, waives
from ...association.samples.reportable import candidates, from_each_analysis
from ...association.samples.runs import with_run
from ...context import Context, once
from ...criteria.fractions import has
from ...criteria.parameters import parameters
from ...measuring.measured import Reach
from .preservation import has_no_time

_STRENGTH = {"project": 0, "method": 1, "method default": 2, "guideline": 3}
_BY_ANALYTE = has("holding_time_by_analyte")
_OF_THE_RUN = ("criteria", "method", "fraction", "matrix", "matrix_id", "level")
_MANY = 5_000  # rows, of which each kind is then looked up once
_UNUSUAL = ("excused", "calculated", "incubated", "immediate")


@once
def _analytes(context: Context) -> pl.DataFrame:
    """Each `analysis` and `analyte` that is timed, with the `tags` of what it measures and the flags `_UNUSUAL`."""
    keys = ["result", "analysis", "analyte"]
    frame = pl.concat([from_each_analysis(context).select(keys), candidates(context).select(keys)])
    known = measurands(context).select("result", "fraction", "parameter", "calculated", "waives")
    tags = {name: own.tags for name, own in parameters().items()}
    frame = frame.join(known, on="result").unique(keys[1:], keep="first", maintain_order=True)
    return frame.select(
        *keys[1:],
        tags=pl.when(_BY_ANALYTE).then(pl.col("parameter").replace_strict(tags, default="unlisted")),
        excused=waives("holding_time"),
        calculated="calculated",
        incubated=_BY_ANALYTE & parameter_is(lambda own: own.incubated),
        immediate=_BY_ANALYTE & parameter_is(lambda own: own.immediate),
    )


def with_holding_times(context: Context, steps: pl.DataFrame) -> pl.DataFrame:
    """A row for each `step`: for the whole analysis, and for each analyte that is timed in another way."""
    pairs = _analytes(context)
    metals = pairs.filter(pl.col("tags").str.ends_with(" metal"))["analysis"].implode()
    usual_tags = pl.when(pl.col("analysis").is_in(metals)).then(pl.lit("metal")).otherwise(pl.lit("unlisted"))
    whole = steps.with_columns(
        analyte=pl.lit(None, pl.String), tags=usual_tags, **dict.fromkeys(_UNUSUAL, False)
    )
    whole = _limited(context, whole)
    # One analysis of each kind is enough to learn which analytes differ.
    kinds = ["criteria", "method", "matrix", "matrix_id", "level", "when", "kept_as"]
    usual = whole.select("analysis", *kinds, "step", usual="limit_high", usual_units="units")
    kind = usual.with_row_index().select(
        "index", "analysis", kind=pl.col("index").min().over(*kinds, "usual")
    )
    probes = kind.join(pairs, on="analysis").unique(["kind", "analyte", "tags", *_UNUSUAL])
    probes = usual[probes["index"]].hstack(probes.select("analyte", "tags", *_UNUSUAL))
    differs = pl.col("limit_high").ne_missing(pl.col("usual")) | (pl.col("units") != pl.col("usual_units"))
    special = _limited(context, probes).filter(differs | pl.any_horizontal(_UNUSUAL))
    if special.is_empty():
        return whole
    own = whole.select(*steps.columns, "criteria", "method").join(
        special.select("criteria", "method", "analyte").unique(), on=["criteria", "method"]
    )
    own = _limited(context, own.join(pairs, on=["analysis", "analyte"]))
    others = pairs.join(own, on=["analysis", "analyte"], how="anti")["analysis"].implode()
    needed = pl.col("analysis").is_in(others) | ~pl.col("analysis").is_in(own["analysis"].implode())
    return pl.concat([whole.filter(needed), own], how="diagonal")


def in_time_if_frozen(context: Context, late: pl.DataFrame) -> pl.Series:
    """For each of these rows, whether it would be in time had the sample been frozen."""
    frozen = late.with_columns(kept_as=pl.concat_str("kept_as", pl.lit("frozen"), separator=" "))
    return _limited(context, frozen).with_columns(observed=waited()).select(~above()).to_series()


def _limited(context: Context, frame: pl.DataFrame) -> pl.DataFrame:
    """With the limit in days or the one in hours, whichever has the stronger source."""
    if frame.height < _MANY:
        return _looked_up(context, frame)
    frame = with_run(context, frame, *_OF_THE_RUN)
    keys = [*_OF_THE_RUN, "analyte", "when", "kept_as", "tags"]
    kinds = _looked_up(context, frame.select("analysis", *keys).unique(keys)).drop("analysis")
    found = frame.select(keys).join(kinds, on=keys, how="left", nulls_equal=True, maintain_order="left")
    return frame.with_columns(found.drop(keys))


def _looked_up(context: Context, frame: pl.DataFrame) -> pl.DataFrame:
    when = frame["when"]
    frame = frame.with_columns(
        when=pl.concat_str("when", "kept_as", "tags", separator=" ", ignore_nulls=True)
    )
    frame = with_limits(
        context, with_limits(context, frame, "holding_time", "days"), "holding_time", "hours", "hours"
    ).with_columns(when)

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


@cache
def waited() -> pl.Expr:
    """From `start` to `end`, in calendar days or in hours, as the limit is."""
    days = (pl.col("end").dt.date() - pl.col("start").dt.date()).dt.total_days().cast(pl.Float64)
    hours = round_half_up((pl.col("end") - pl.col("start")).dt.total_seconds() / 3600, 2)
    hours = pl.when(has_no_time("end"), days == 0).then(0.0).otherwise(hours)
    return pl.when(pl.col("units") == "hours").then(hours).otherwise(days)


@cache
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
        results = from_each_analysis(context).select(*keys, "result").join(own, on=keys, how="left")
        return figures.select("figure_id", "analysis", held_as="analyte").join(
            results, on=["analysis", "held_as"], nulls_equal=True
        )

    return reach
