"""Section I of each fraction: how the sample arrived. Its age is in holding_time.py."""

from collections.abc import Iterator

import polars as pl

from ...association.batch_qc.batches import reporting_runs
from ...association.limits import above, below, no_limits, with_limits
from ...association.reach import same
from ...context import Context, once
from ...criteria.fractions import has
from ...measuring.measured import Measured, bands

_FROZEN_AT = -7
_ACID = r"(?i)hcl|hydrochloric|h2so4|hno3|acid|bisulfate|nahso4"
_KEEPS_SOIL = r"(?i)bisul(f|ph)ate|nahso4|methanol|meoh|ch3oh|froz|freez"
_CORE_SAMPLER = r"(?i)core"
_EMPTIED_IN_THE_FIELD = r"(?i)terra[-_ ]?core"
# Words that would pass for a preservative and are none. Ascorbic acid only removes chlorine.
_NO_PRESERVATIVE = r"(?i)\b(not?|non|un|without)[-_ ]?(froz|acid|hcl|methanol|meoh)|ascorbic[-_ ]?acid"
_WATER = (pl.col("matrix") == "water") | pl.col("is_leachate")


def has_no_time(date: str) -> pl.Expr:
    return pl.col(date) == pl.col(date).dt.truncate("1d")


@once
def conditions(context: Context) -> pl.DataFrame:
    """The reporting analyses, with the temperature's limits, `too_warm`, `warm`, `acidified` and `kept`.

    `warm` is too warm and not excused by same-day receipt. `acidified` and `kept` are null where unknown.
    """
    frame = reporting_runs(context)
    with_ph = with_limits(context, frame.filter(~has("temperature_only")), "preservation", "ph", name="ph")
    frame = pl.concat([with_ph, frame.filter(has("temperature_only"))], how="diagonal")
    frame = with_limits(context, frame, "preservation", "temperature")
    same_day = (pl.col("collected").dt.date() == pl.col("received").dt.date()).fill_null(False)
    preservative = pl.col("preservative").str.replace_all(_NO_PRESERVATIVE, "")
    container = pl.concat_str("bottle_type", "preservative", separator=" ", ignore_nulls=True)
    return frame.with_columns(
        too_warm=above("temperature"),
        warm=above("temperature") & (~same_day | has("temperature_only")),
        acidified=pl.when(pl.col("ph").is_not_null())
        .then(~above("ph", "ph"))
        .otherwise(preservative.str.contains(_ACID)),
        kept=pl.when((pl.col("temperature") <= _FROZEN_AT) | (pl.col("level") == "medium"))
        .then(True)
        .otherwise(preservative.str.contains(_KEEPS_SOIL)),
        in_core_sampler=container.str.replace_all(_EMPTIED_IN_THE_FIELD, "").str.contains(_CORE_SAMPLER),
    )


def check(context: Context) -> Iterator[Measured]:
    frame = conditions(context).sort("analysis_id")
    by_sample = frame.unique("owner", keep="first").with_columns(line="sample_line")
    yield _temperature(context, by_sample)
    yield _ph(context, by_sample)
    solid = has("acid_extends_holding") & ~_WATER & pl.col("matrix").is_not_null()
    yield _soil_preservative(context, by_sample.filter(solid, ~pl.col("in_core_sampler")))
    yield _core_transfer(context, frame.filter(solid, "in_core_sampler"))


def _temperature(context: Context, frame: pl.DataFrame) -> Measured:
    unknown = pl.col("temperature").is_null()
    figures = frame.with_columns(
        observed="temperature",
        units=pl.lit("°C"),
        band=bands(
            (unknown | no_limits(), "not_evaluated"),
            (pl.col("warm"), "warm"),
            (pl.col("too_warm"), "same_day"),
        ),
        lacks=pl.when(unknown)
        .then(pl.lit("the deliverable gives no temperature at receipt"))
        .otherwise(pl.lit("no temperature limit is known for this method")),
        defect=False,
    )
    says = {
        "warm": "{sample_id} arrived at {observed_text} °C, above {limit_high} °C.",
        "same_day": "{sample_id} arrived at {observed_text} °C, but on the day that it was collected.",
    }
    return Measured("preservation", "temperature", figures, says, same(context, "owner"))


def _ph(context: Context, frame: pl.DataFrame) -> Measured:
    """For volatiles, pH only sets the holding time. Elsewhere it is checked where a method asks for it."""
    frame = frame.filter(~has("acid_extends_holding"), ~no_limits("ph"))
    figures = with_limits(context, frame, "preservation", "ph").with_columns(
        observed="ph",
        band=bands((pl.col("ph").is_null(), "not_evaluated"), (above("ph") | below("ph"), "ph")),
        lacks=pl.lit("the deliverable gives no pH"),
    )
    says = "{sample_id} arrived at pH {observed_text}; {the_limits}."
    return Measured("preservation", "ph", figures, says, same(context, "owner"))


def _soil_preservative(context: Context, frame: pl.DataFrame) -> Measured:
    kept = pl.col("kept")
    figures = frame.select(
        *("analysis", "owner", "line", "preservative"),
        band=bands((kept.is_null(), "not_evaluated"), (~kept, "unpreserved_solid")),
        lacks=pl.lit(
            "the deliverable does not say whether the sample was frozen, or kept in bisulfate or methanol"
        ),
    )
    says = "{sample_id} was neither frozen nor kept in sodium bisulfate or methanol (preservative: {preservative})."
    return Measured("preservation", "preservative", figures, says, same(context, "owner"))


def _core_transfer(context: Context, frame: pl.DataFrame) -> Measured:
    hours = (pl.coalesce("prepared", "analyzed") - pl.col("collected")).dt.total_minutes() / 60
    frame = frame.with_columns(observed=hours, units=pl.lit("hours"), when=pl.lit("core_transfer"))
    # An analysis in time shows that the transfer was. A later one shows nothing: the vial may have been frozen.
    undated = pl.col("prepared").is_null() | (has_no_time("collected") & ~above(pl.col("observed") - 24))
    unknown = pl.col("observed").is_null() | (above() & undated)
    figures = with_limits(context, frame, "preservation", "hours").with_columns(
        band=bands((unknown, "not_evaluated"), (above(), "late_transfer")),
        lacks=pl.lit("the time of collection or of transfer from the core sampler is not given"),
    )
    says = (
        "{sample_id} left its core sampler {observed_text} hours after collection; the limit is {limit_high}."
    )
    return Measured("preservation", "hours", figures, says, same(context, "analysis"))
