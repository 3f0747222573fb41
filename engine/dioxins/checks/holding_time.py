"""HW-25, 3.0: holding times, counted from the sample's receipt."""

from collections.abc import Iterator

import polars as pl

from sedd.engine.association.batches import reporting_runs
from sedd.engine.context import Context
from sedd.engine.dioxins.compounds import DIOXINS
from sedd.engine.limits import above, no_limits, with_limits
from sedd.engine.measured import Measured, bands, same

# Each step's tag: the column of its last date, and that event in words.
_STEPS = {
    "to_preparation": ("prepared", "extraction"),
    "preparation_to_analysis": ("analyzed", "analysis"),
    "to_analysis": ("analyzed", "analysis"),
}
_SAYS = "{sample_id} waited {observed_text} days from {since} to {until}; the limit is {limit_high}."


def check(context: Context) -> Iterator[Measured]:
    frame = reporting_runs(context).filter(DIOXINS, pl.col("role") != "pe")
    steps = pl.concat(
        frame.select(
            "analysis", "collected", "received", "prepared", when=pl.lit(step), end=end, until=pl.lit(until)
        )
        for step, (end, until) in _STEPS.items()
    )
    step, days = pl.col("when"), pl.col("observed")
    steps = with_limits(context, steps, "holding_time", "days").filter((step != "to_analysis") | ~no_limits())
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
    figures = steps.with_columns(
        since=since,
        observed=(pl.col("end").dt.date() - start.dt.date()).dt.total_days().cast(pl.Float64),
        units=pl.lit("days"),
    ).with_columns(
        band=bands(
            # In time from collection is in time from receipt; late from collection proves nothing.
            (no_limits() | days.is_null() | (days < 0) | (stands_in & above()), "not_evaluated"),
            (days > 2 * pl.col("limit_high_value"), "very_late"),
            (above(), "late"),
        ),
        lacks=pl.when(no_limits())
        .then(pl.lit("HW-25 gives no holding time for this matrix"))
        .when(pl.col("end").is_null())
        .then(pl.format("the date of {} is not given", "until"))
        .when(days < 0)
        .then(pl.format("{} is dated before {}", "until", "since"))
        .when(stands_in)
        .then(pl.lit("the date of receipt is not given"))
        .otherwise(pl.format("the date of {} is not given", "since")),
    )
    yield Measured("holding_time", "days", figures, _SAYS, same(context, "analysis"))
