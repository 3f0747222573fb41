"""HW-25, 3.0: holding times, counted from the sample's receipt."""

from collections.abc import Iterator

import polars as pl

from sedd._model.decimals import round_half_up

from ...association.batch_qc.batches import reporting_runs
from ...association.isotope_dilution.compounds import DIOXINS
from ...context import Context
from ...measuring.limits import above, no_limits, with_limits
from ...measuring.measured import Measured, bands
from ..sample_qc.holding_limits import held_results, turns_on_time_of_day, waited, with_holding_times

# Each step's tag: the column of its last date, and that event in words.
_STEPS = {
    "to_preparation": ("prepared", "extraction"),
    "preparation_to_analysis": ("analyzed", "analysis"),
    "to_analysis": ("analyzed", "analysis"),
}
_SAYS = "{sample_id} waited {observed_text} {units} from {since} to {until}; the limit is {limit_high}."


def check(context: Context) -> Iterator[Measured]:
    frame = reporting_runs(context).filter(DIOXINS, pl.col("role") != "pe")
    frame = with_limits(context, frame, "preservation", "temperature")
    warm = pl.when(above("temperature")).then(pl.lit("warm"))
    steps = pl.concat(
        frame.select(
            *("analysis", "collected", "received", "prepared"),
            step=pl.lit(step),
            when=pl.concat_str(pl.lit(step), warm, separator=" ", ignore_nulls=True),
            end=end,
            until=pl.lit(until),
        )
        for step, (end, until) in _STEPS.items()
    )
    step, time = pl.col("step"), pl.col("observed")
    steps = with_holding_times(context, steps).filter((step != "to_analysis") | ~no_limits())
    of_extract = step == "preparation_to_analysis"
    # A project's times run from collection, as they do for every other method.
    by_project = (pl.col("limit_source") == "project").fill_null(False)
    stands_in = ~of_extract & ~by_project & pl.col("received").is_null()
    since = bands((of_extract, "extraction"), (by_project | stands_in, "collection"), otherwise="receipt")
    start = (
        pl.when(of_extract)
        .then("prepared")
        .when(by_project | stands_in)
        .then("collected")
        .otherwise("received")
    )
    steps = steps.with_columns(since=since, start=start).with_columns(observed=waited())
    figures = steps.with_columns(
        band=bands(
            # In time from collection is in time from receipt; late from collection proves nothing.
            (no_limits() | time.is_null() | (time < 0) | (stands_in & above()), "not_evaluated"),
            (turns_on_time_of_day(), "not_evaluated"),
            (round_half_up(time, pl.col("limit_high_places")) > 2 * pl.col("limit_high_value"), "very_late"),
            (above(), "late"),
        ),
        lacks=pl.when(no_limits())
        .then(pl.lit("HW-25 gives no holding time for this matrix"))
        .when(pl.col("end").is_null())
        .then(pl.format("the date of {} is not given", "until"))
        .when(time < 0)
        .then(pl.format("{} is dated before {}", "until", "since"))
        .when(stands_in)
        .then(pl.lit("the date of receipt is not given"))
        .when(turns_on_time_of_day())
        .then(pl.lit("the limit is in hours, and a time of day is not given"))
        .otherwise(pl.format("the date of {} is not given", "since")),
    )
    for units in ("days", "hours"):
        yield Measured(
            "holding_time", units, figures.filter(units=units), _SAYS, held_results(context, figures)
        )
