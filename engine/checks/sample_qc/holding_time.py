"""Section I of each fraction: technical holding times."""

from collections.abc import Iterator
from functools import cache

import polars as pl

from sedd._model.decimals import round_half_up

from ...association.limits import above, no_limits
from ...association.samples.readings import analyte_names
from ...association.samples.runs import has_option
from ...context import Context
from ...criteria.fractions import guideline, has
from ...measuring.measured import Measured, bands
from .holding_limits import held_results, in_time_if_frozen, turns_on_time_of_day, waited, with_holding_times
from .preservation import conditions, has_no_time

_FROM_RECEIPT = has("timed_from_receipt")
_START = pl.when("is_leachate").then("leached").otherwise("collected")
_FROM = pl.when("is_leachate").then(pl.lit("leaching")).otherwise(pl.lit("collection"))
# Each step's tag, which limits name in `when`: its two dates, and the two events in words.
_STEPS = {
    "to_leaching": (pl.col("collected"), pl.col("leached"), pl.lit("collection"), "leaching"),
    "to_preparation": (_START, pl.col("prepared"), _FROM, "preparation"),
    "preparation_to_analysis": (pl.col("prepared"), pl.col("analyzed"), pl.lit("preparation"), "analysis"),
    "to_analysis": (_START, pl.col("analyzed"), _FROM, "analysis"),
}
_WITHOUT_ACID_DAYS = 7
_SAYS = {
    "": "{sample_id} waited {observed_text} {units} from {since} to {until}; "
    "the limit{of_analyte} is {limit_high}{state}.",
    "very_late": "{sample_id} waited {observed_text} {units} from {since} to {until}, "
    "over twice the limit of {limit_high}{of_analyte}.",
    "not_at_once": "{analyte_name} in {sample_id} was measured {observed_text} {units} after collection; "
    "the limit is {limit_high}.",
    "warm_within": "{sample_id} was not kept cool, and waited {observed_text} {units} from {since} to {until}.",
    "warm_leaching": "{sample_id} was not kept cool, and waited {observed_text} {units} for leaching.",
    "warm_leachate": "{sample_id} was not kept cool; its leachate waited {observed_text} {units} for analysis.",
    "acid_unknown": "{sample_id} waited {observed_text} days for analysis, which is in time only if it was "
    "acidified. The deliverable gives neither its pH nor its preservative.",
}


def check(context: Context) -> Iterator[Measured]:
    frame = _from_receipt(_with_own_limits(context, _steps(context)))
    reach = held_results(context, frame)
    excused = pl.col("excused") | (pl.col("calculated") & no_limits())
    set_up = pl.col("incubated") & (pl.col("step") == "to_analysis")
    frame = (
        frame.filter(~excused | pl.col("limit_source").eq_missing("project"))
        .with_columns(end=pl.when(set_up).then(pl.min_horizontal("prepared", "end")).otherwise("end"))
        .with_columns(observed=waited())
        .with_columns(late=above())
        .with_columns(band=_band(has_option(context, "recommended_holding_times")), lacks=_lacks())
    )
    frame = _explained(context, frame)
    for units in ("days", "hours"):
        yield Measured("holding_time", units, frame.filter(pl.col("units") == units), _SAYS, reach)


def _explained(context: Context, frame: pl.DataFrame) -> pl.DataFrame:
    """Names the analyte, says when the time is not the method's own, and marks what freezing would excuse."""
    late = pl.col("late") & (pl.col("band") != "not_evaluated")
    by_analyte = has("holding_time_by_analyte") & (pl.col("limit_source") == "guideline")
    note = pl.format("No time is on file for this method, so it is the analyte's, from {}.", "limit_citation")
    frame = frame.join(analyte_names(context).select("analyte", "analyte_name"), on="analyte", how="left")
    frame = frame.with_columns(
        of_analyte=(" for " + pl.col("analyte_name")).fill_null(""),
        note=pl.when(late, by_analyte).then(note),
        asks=pl.lit(None, pl.String),
    )
    solid = (late & pl.col("matrix").is_in(["soil", "tissue"])).fill_null(False)
    if (thawed := frame.filter(solid)).is_empty():
        return frame
    thawed = thawed.with_columns(asks=pl.when(in_time_if_frozen(context, thawed)).then(pl.lit("frozen")))
    return pl.concat([frame.filter(~solid), thawed])


def _steps(context: Context) -> pl.DataFrame:
    unacidified = has("acid_extends_holding") & (pl.col("matrix") == "water") & ~pl.col("acidified")
    states = {
        "leachate": pl.col("is_leachate"),
        "unpreserved": unacidified & ~pl.col("is_leachate"),
        "warm": pl.col("warm"),
    }
    tags = [pl.when(holds).then(pl.lit(tag)) for tag, holds in states.items()]
    # These pick a limit too, but are left out of `when`, which is part of a finding's key.
    kept_as = [
        pl.when("frozen").then(pl.lit("frozen")),
        pl.when(has("holding_time_by_analyte"), ~pl.col("acidified")).then(pl.lit("unpreserved")),
    ]
    frame = conditions(context).filter(~(has("pe_not_timed") & (pl.col("role") == "pe")))
    frame = frame.with_columns(is_leachate=pl.col("is_leachate") & ~_FROM_RECEIPT)
    steps = [
        frame.select(
            *("analysis", "fraction", "received", "prepared", "is_leachate", "warm", "acidified"),
            matrix=pl.when(pl.col("is_leachate") & (step != "to_leaching"))
            .then(pl.lit("water"))
            .otherwise("matrix"),
            step=pl.lit(step),
            start=start,
            end=end,
            since=since,
            until=pl.lit(until),
            when=pl.concat_str(pl.lit(step), *tags, separator=" ", ignore_nulls=True),
            kept_as=pl.concat_str(kept_as, separator=" ", ignore_nulls=True),
            state=pl.coalesce(
                pl.when(states["unpreserved"]).then(pl.lit(" without acid")),
                pl.when("warm", ~_FROM_RECEIPT).then(pl.lit(", and it was not kept cool")),
                pl.lit(""),
            ),
        )
        for step, (start, end, since, until) in _STEPS.items()
    ]
    return pl.concat(steps).filter((pl.col("step") != "to_leaching") | pl.col("is_leachate"))


def _with_own_limits(context: Context, steps: pl.DataFrame) -> pl.DataFrame:
    whole = with_holding_times(context, steps)
    # A step that the fraction's table always times is kept, to say so where its limit could not be found.
    timed = pl.when(has("timed_to_analysis")).then(pl.lit("to_analysis"))
    unlimited = ~has("holding_time_by_analyte") | no_limits().all().over("analysis", "analyte")
    return whole.filter(
        ~no_limits()
        | (unlimited & (pl.col("step") == timed.otherwise(pl.lit("to_preparation"))))
        | (_FROM_RECEIPT & (pl.col("step") == "preparation_to_analysis"))
    )


def _from_receipt(steps: pl.DataFrame) -> pl.DataFrame:
    """Starts the clock at receipt where the guideline does. A project's times always run from collection."""
    moves = _FROM_RECEIPT & (pl.col("since") == "collection") & pl.col("limit_source").ne_missing("project")
    dated = pl.col("received").is_not_null()
    return steps.with_columns(
        start=pl.when(moves & dated).then("received").otherwise("start"),
        since=pl.when(moves & dated).then(pl.lit("receipt")).otherwise("since"),
        receipt_undated=moves & ~dated,
    ).with_columns(
        pl.when(_FROM_RECEIPT).then(event.replace("preparation", "extraction")).otherwise(event)
        for event in (pl.col("since"), pl.col("until"))
    )


def _band(only_advised: pl.Expr) -> pl.Expr:
    step, warm, leachate = (pl.col(name) for name in ("step", "warm", "is_leachate"))
    late, water = pl.col("late"), pl.col("matrix") == "water"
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
    # With no time of collection, the wait may have been up to a day shorter.
    least = pl.col("observed") - 24 * ((pl.col("units") == "hours") & has_no_time("start")).cast(pl.Int8)
    twice = round_half_up(least, pl.col("limit_high_places")) > 2 * pl.col("limit_high_value")
    return (
        pl.when(no_limits() | pl.col("observed").is_null() | (pl.col("observed") < 0))
        .then(pl.lit("not_evaluated"))
        # In time from collection is in time from receipt; late from collection proves nothing.
        .when(turns_on_time_of_day() | ((pl.col("receipt_undated") | pl.col("calculated")) & late))
        .then(pl.lit("not_evaluated"))
        .when(has("late_by_multiple"))
        .then(
            bands(
                (late & pl.col("immediate"), "not_at_once"),
                (twice & ~only_advised, "very_late"),
                (late, "late"),
            )
        )
        .when((step == "to_leaching") & has("leaching_rows"))
        .then(bands((late, "late_leaching"), (warm, "warm_leaching")))
        .when(has("acid_extends_holding"))
        .then(volatile)
        .otherwise(extract)
    )


@cache
def _lacks() -> pl.Expr:
    lacks_more = pl.col("receipt_undated") | (_FROM_RECEIPT & pl.col("end").is_null())
    return (
        pl.when(no_limits() & _FROM_RECEIPT)
        .then(pl.format("{} gives no holding time for this matrix", guideline()))
        .when(no_limits() & pl.col("matrix").is_null())
        .then(pl.lit("the matrix is not known, so neither is the holding time"))
        .when(no_limits())
        .then(pl.lit("no holding time is known for this method"))
        .when(pl.col("start").is_null() & ~lacks_more)
        .then(pl.format("the date of {} is not given", "since"))
        .when(pl.col("end").is_null())
        .then(pl.format("the date of {} is not given", "until"))
        .when(pl.col("observed") < 0)
        .then(pl.format("{} is dated before {}", "until", "since"))
        .when(pl.col("calculated") & pl.col("late"))
        .then(pl.lit("it is calculated, and the results that it rests on are not in the deliverable"))
        .when("receipt_undated")
        .then(pl.lit("the date of receipt is not given"))
        .when(_FROM_RECEIPT)
        .then(pl.lit("the limit is in hours, and a time of day is not given"))
        .otherwise(
            pl.format(
                "the limit is in hours, and the time of day of {} is not given",
                pl.when("late").then("since").otherwise("until"),
            )
        )
    )
