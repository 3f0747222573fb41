"""Section I of each fraction: technical holding times."""

from collections.abc import Iterator

import polars as pl

from sedd._model.decimals import round_half_up
from sedd.engine.association.reportable import targets
from sedd.engine.checks.preservation import conditions, has_no_time
from sedd.engine.context import Context
from sedd.engine.limits import above, no_limits, with_limits
from sedd.engine.measured import Measured, bands

_START = pl.when("is_leachate").then("leached").otherwise("collected")
_FROM = pl.when("is_leachate").then(pl.lit("leaching")).otherwise(pl.lit("collection"))
# Each step's tag, which limits name in `when`: its two dates, and the two events in words.
_STEPS = {
    "to_leaching": (pl.col("collected"), pl.col("leached"), pl.lit("collection"), "leaching"),
    "to_preparation": (_START, pl.col("prepared"), _FROM, "preparation"),
    "preparation_to_analysis": (pl.col("prepared"), pl.col("analyzed"), pl.lit("preparation"), "analysis"),
    "to_analysis": (_START, pl.col("analyzed"), _FROM, "analysis"),
}
_STRENGTH = {"project": 0, "method": 1, "method default": 2, "guideline": 3}
_WITHOUT_ACID_DAYS = 7
_SAYS = {
    "": "{sample_id} waited {observed_text} {units} from {since} to {until}; the limit is {limit_high}{state}.",
    "very_late": "{sample_id} waited {observed_text} {units} from {since} to {until}, "
    "over twice the limit of {limit_high}.",
    "warm_within": "{sample_id} was not kept cool, and waited {observed_text} {units} from {since} to {until}.",
    "warm_leaching": "{sample_id} was not kept cool, and waited {observed_text} {units} for leaching.",
    "warm_leachate": "{sample_id} was not kept cool; its leachate waited {observed_text} {units} for analysis.",
    "acid_unknown": "{sample_id} waited {observed_text} days for analysis, which is in time only if it was "
    "acidified. The deliverable gives neither its pH nor its preservative.",
}


def check(context: Context) -> Iterator[Measured]:
    frame = _with_own_limits(context, _steps(context))
    days = (pl.col("end").dt.date() - pl.col("start").dt.date()).dt.total_days().cast(pl.Float64)
    hours = round_half_up((pl.col("end") - pl.col("start")).dt.total_seconds() / 3600, 2)
    hours = pl.when(has_no_time("end"), days == 0).then(0.0).otherwise(hours)
    frame = frame.with_columns(observed=pl.when(pl.col("units") == "hours").then(hours).otherwise(days))
    frame = frame.with_columns(band=_band(), lacks=_lacks())

    def reach(figures: pl.DataFrame) -> pl.DataFrame:
        keys = ["analysis", "analyte"]
        own = frame.select(keys).drop_nulls().unique().with_columns(held_as="analyte")
        results = targets(context).select(*keys, "result").join(own, on=keys, how="left")
        return figures.select("figure_id", "analysis", held_as="analyte").join(
            results, on=["analysis", "held_as"], nulls_equal=True
        )

    for units in ("days", "hours"):
        yield Measured("holding_time", units, frame.filter(pl.col("units") == units), _SAYS, reach)


def _steps(context: Context) -> pl.DataFrame:
    unacidified = (pl.col("fraction") == "volatiles") & (pl.col("matrix") == "water") & ~pl.col("acidified")
    states = {
        "leachate": pl.col("is_leachate"),
        "unpreserved": unacidified & ~pl.col("is_leachate"),
        "warm": pl.col("warm"),
    }
    tags = [pl.when(holds).then(pl.lit(tag)) for tag, holds in states.items()]
    steps = [
        conditions(context).select(
            *("analysis", "fraction", "is_leachate", "warm", "acidified"),
            matrix=pl.when(pl.col("is_leachate") & (step != "to_leaching"))
            .then(pl.lit("water"))
            .otherwise("matrix"),
            step=pl.lit(step),
            start=start,
            end=end,
            since=since,
            until=pl.lit(until),
            when=pl.concat_str(pl.lit(step), *tags, separator=" ", ignore_nulls=True),
            state=pl.coalesce(
                pl.when(states["unpreserved"]).then(pl.lit(" without acid")),
                pl.when("warm").then(pl.lit(", and it was not kept cool")),
                pl.lit(""),
            ),
        )
        for step, (start, end, since, until) in _STEPS.items()
    ]
    return pl.concat(steps).filter((pl.col("step") != "to_leaching") | pl.col("is_leachate"))


def _with_own_limits(context: Context, steps: pl.DataFrame) -> pl.DataFrame:
    """A row for each step that has a limit: for the whole analysis, and for each analyte with a limit of its own."""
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
    # A step that the fraction's table always times is kept, to say so where its limit could not be found.
    timed = pl.when(pl.col("fraction").is_in(["volatiles", "general"])).then(pl.lit("to_analysis"))
    unlimited = pl.col("fraction").ne("general") | no_limits().all().over("analysis", "analyte")
    return whole.filter(
        ~no_limits() | (unlimited & (pl.col("step") == timed.otherwise(pl.lit("to_preparation"))))
    )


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


def _band() -> pl.Expr:
    fraction, step, warm, leachate = (pl.col(name) for name in ("fraction", "step", "warm", "is_leachate"))
    late, water = above(), pl.col("matrix") == "water"
    acid_matters = (
        water.fill_null(True) & pl.col("acidified").is_null() & (pl.col("limit_source") != "project")
    )
    volatile = bands(
        (leachate & late, "late_leachate"),
        (leachate & warm, "warm_leachate"),
        (late & ~water, "late_solid"),
        (late & ~pl.col("acidified"), "late_unpreserved"),
        (late, "late_preserved"),
        (~leachate & acid_matters & (pl.col("observed") > _WITHOUT_ACID_DAYS), "acid_unknown"),
    )
    # The rows for extracts differ by matrix, by cooling, and by which of the two times was missed.
    missed = pl.concat_str(
        pl.when(water).then(pl.lit("water")).otherwise(pl.lit("solid")),
        pl.when(warm).then(pl.lit("warm")),
        pl.when(step == "to_preparation").then(pl.lit("late_extraction")).otherwise(pl.lit("late_analysis")),
        separator="_",
        ignore_nulls=True,
    )
    in_time = ~late.filter(step != "to_leaching").any().over("analysis", "analyte")
    extract = (
        pl.when(late)
        .then(missed)
        .otherwise(bands((warm & in_time & (step == "to_preparation"), "warm_within")))
    )
    twice = round_half_up(pl.col("observed"), pl.col("limit_high_places")) > 2 * pl.col("limit_high_value")
    return (
        pl.when(no_limits() | pl.col("observed").is_null() | (pl.col("observed") < 0))
        .then(pl.lit("not_evaluated"))
        .when(_time_of_day_decides())
        .then(pl.lit("not_evaluated"))
        .when(fraction == "general")
        .then(bands((twice, "very_late"), (late, "late")))
        .when((step == "to_leaching") & (fraction != "aroclors"))
        .then(bands((late, "late_leaching"), (warm, "warm_leaching")))
        .when(fraction == "volatiles")
        .then(volatile)
        .otherwise(extract)
    )


def _time_of_day_decides() -> pl.Expr:
    """Whether a limit in hours is met or missed according to a time that is not given."""
    hours, in_hours = pl.col("observed"), pl.col("units") == "hours"
    perhaps_less = above() & has_no_time("start") & ~above(hours - 24)
    perhaps_more = ~above() & has_no_time("end") & above(hours + 24)
    return in_hours & (perhaps_less | perhaps_more)


def _lacks() -> pl.Expr:
    return (
        pl.when(no_limits() & pl.col("matrix").is_null())
        .then(pl.lit("the matrix is not known, so neither is the holding time"))
        .when(no_limits())
        .then(pl.lit("no holding time is known for this method"))
        .when(pl.col("start").is_null())
        .then(pl.format("the date of {} is not given", "since"))
        .when(pl.col("end").is_null())
        .then(pl.format("the date of {} is not given", "until"))
        .when(pl.col("observed") < 0)
        .then(pl.format("{} is dated before {}", "until", "since"))
        .otherwise(
            pl.format(
                "the limit is in hours, and the time of day of {} is not given",
                pl.when(above()).then("since").otherwise("until"),
            )
        )
    )
