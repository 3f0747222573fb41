"""The calibration, tune and verifications that each analysis ran under."""

from collections.abc import Sequence
from datetime import timedelta
from typing import Literal

import polars as pl

from ...context import Context, once
from ...criteria.fractions import GC_MS, OTHER, has, uses
from ..declared import Flag, Id, columns, declares
from ..limits import with_limits
from ..samples.runs import requirement
from .peaks import peaks
from .run_order import IDS, INJECTIONS, VERIFYING, injections

Side = Literal["backward", "forward"]
# Where only time ties a standard to a sample, none counts from further off than the longest period of any method.
_LONGEST_PERIOD, _INORGANIC_RUN = timedelta(hours=14), timedelta(hours=24)


def carries_calibration() -> pl.Expr:
    """Whether a run's stage has a place for instrument QC, so that its absence means something."""
    return pl.col("stage").is_in(["2b", "3"])


def nearest(
    frame: pl.DataFrame,
    roles: Sequence[str],
    side: Side,
    link: str | None = None,
    names: Sequence[str] = (),
    track: str = "track",
) -> pl.Series:
    """For each row of `injections`, the nearest analysis of these roles on its track, before or after it.

    With a `link`, only one that has the row's value of that column among its own `names`.
    """
    standards = frame.filter(pl.col("role").is_in(roles))
    if standards.is_empty() or (link and frame[link].null_count() == frame.height):
        return pl.repeat(None, frame.height, dtype=pl.UInt32, eager=True)
    keys = [track, link] if link else [track]
    spellings = [[pl.col(name).alias(link)] for name in names] if link else [[]]
    found = pl.concat(
        standards.lazy().select("position", track, *name, found="analysis") for name in spellings
    )
    return (
        frame.lazy()
        .select("position", *keys)
        .join_asof(
            found.drop_nulls().sort("position"),
            on="position",
            by=keys,
            strategy=side,
            allow_exact_matches=False,
            check_sortedness=False,
        )
        .collect(engine="in-memory")["found"]
    )


def of(frame: pl.DataFrame, standard: str, column: str) -> pl.Expr:
    """A column of `frame` for the analysis that the column `standard` points to."""
    return pl.col(standard).replace_strict(
        frame["analysis"], frame[column], default=None, return_dtype=frame.schema[column]
    )


_STANDARDS = columns(
    calibration=Id("the first standard of its initial calibration"),
    tune=Id("the tune that it ran under"),
    icv=Id("the ICV of its calibration or run"),
    low_check=Id("the low-level check of its calibration or run"),
    opening=Id("a CCV, a PEM, an ICV or, where the method needs no ICV, a calibration standard"),
    closing=Id("the CCV or PEM that ends its period"),
)
SEQUENCE = columns(INJECTIONS, _STANDARDS, calibration_linked=Flag("whether RunBatch led to `calibration`"))


@once
@declares(SEQUENCE)
def sequence(context: Context) -> pl.DataFrame:
    frame = injections(context)
    if not frame["is_standard"].any():
        return frame.with_columns(
            *(pl.lit(None, pl.UInt32).alias(name) for name in _STANDARDS), calibration_linked=False
        )
    frame = _with_calibration(frame)
    verifying = _without_breakdown_checks(context, frame)
    frame = frame.with_columns(
        tune=_tune(frame), icv=_of_the_run(frame, "icv"), low_check=_of_the_run(frame, "low_check")
    )
    return _with_closing(context, _with_opening(context, frame, verifying), verifying)


def _tune(frame: pl.DataFrame) -> pl.Series:
    linked = nearest(frame, ["tune"], "backward", "analysis_batch", ("analysis_batch", *IDS), "tune_track")
    latest = nearest(frame, ["tune"], "backward", track="tune_track")
    return _linked_or_timed(frame, [linked], latest, far=pl.col("role") == "ical")


def _with_opening(context: Context, frame: pl.DataFrame, verifying: pl.DataFrame) -> pl.DataFrame:
    linked = [
        nearest(verifying, roles, "backward", "analysis_batch", ("analysis_batch", *IDS))
        for roles in ([*VERIFYING, "icv"], ["ical"])
    ]
    latest = nearest(verifying, [*VERIFYING, "icv", "ical"], "backward")
    frame = frame.with_columns(opening=_linked_or_timed(frame, linked, latest))
    needs_icv = (requirement(context, "icv") == "required") & uses(GC_MS, OTHER)
    unverified = (of(frame, "opening", "role") == "ical") & needs_icv
    return frame.with_columns(opening=pl.when(~unverified.fill_null(False)).then("opening"))


def _without_breakdown_checks(context: Context, frame: pl.DataFrame) -> pl.DataFrame:
    """Where breakdown is checked on a clock of its own, as by Method 8081B, a PEM with no %D verifies nothing."""
    pems = frame.filter(pl.col("role") == "pem").select("analysis")
    if pems.is_empty():
        return frame
    stating = peaks(context).drop_nulls("difference_text").select("analysis")
    pems = with_limits(
        context, pems.join(stating, on="analysis", how="anti"), "instrument_performance", "hours"
    )
    idle = pl.col("analysis").is_in(pems.drop_nulls("limit_high")["analysis"].implode())
    return frame.with_columns(pl.when(~idle).then("role"))


def _with_calibration(frame: pl.DataFrame) -> pl.DataFrame:
    is_level = pl.col("role") == "ical"
    # Levels belong together by RunBatch, else by following one another with no sample or verification between.
    stretch = pl.col("samples_before") + pl.col("role").is_in(["ccv", "icv"]).cum_sum().over("track")
    frame = frame.with_columns(stretch=stretch).with_columns(
        batch=pl.col("run_batch").drop_nulls().first().over("track", "owner"),
        stretch=pl.col("stretch").first().over("track", "owner"),
    )
    named = pl.col("batch").filter(is_level).drop_nulls()
    of_the_others = pl.when(named.n_unique() == 1).then(named.first()).over("track", "stretch")
    identity = pl.coalesce("batch", of_the_others, pl.format("\n{}", "stretch"))
    frame = frame.with_columns(batch=identity)
    frame = frame.with_columns(
        own=pl.when(is_level).then(pl.col("analysis").first().over("track", "role", "batch"))
    )
    names = ("run_batch", "analysis_group_id", "analysis_batch", *IDS)
    linked = [nearest(frame, ["ical"], side, "run_batch", names) for side in ("backward", "forward")]
    frame = frame.with_columns(linked=pl.coalesce(linked), earlier=nearest(frame, ["ical"], "backward"))
    only = pl.when(~pl.col("timed") & (pl.col("own").drop_nulls().n_unique() == 1)).then(pl.col("own").max())
    frame = frame.with_columns(standard=pl.coalesce("linked", "earlier", only.over("track")))
    return frame.with_columns(
        calibration=pl.coalesce("own", of(frame, "standard", "own")),
        calibration_linked=pl.col("linked").is_not_null() | is_level,
    ).drop("stretch", "batch", "own", "linked", "earlier", "standard")


def _linked_or_timed(
    frame: pl.DataFrame, linked: Sequence[pl.Series], timed: pl.Series, far: pl.Expr | None = None
) -> pl.Series:
    frame = frame.with_columns(timed_to=timed)
    inorganic = has("standards_as_recoveries")
    apart = (of(frame, "timed_to", "analyzed") - pl.col("analyzed")).abs()
    near = apart <= pl.when(inorganic).then(_INORGANIC_RUN).otherwise(_LONGEST_PERIOD)
    # A flat file seldom names the instrument, and two batches of one day may have run on two.
    other_batch = of(frame, "timed_to", "analysis_batch") != pl.col("analysis_batch")
    elsewhere = other_batch & pl.col("instrument").is_null() & ~carries_calibration()
    plausible = (near if far is None else near | far) & ~elsewhere.fill_null(False)
    return frame.select(pl.coalesce(*linked, pl.when(plausible).then("timed_to"))).to_series()


def _of_the_run(frame: pl.DataFrame, role: str) -> pl.Series:
    """The check that follows a calibration, or in a file without calibrations the one that starts the batch."""
    if not (frame["role"] == role).any():
        return nearest(frame, [role], "backward")
    linked = [
        nearest(frame, [role], "backward", link, (link,))
        for link in ("calibration", "run_batch", "analysis_batch")
    ]
    later = nearest(frame, [role], "forward", "analysis_batch", ("analysis_batch",))
    loose = _linked_or_timed(frame, [*linked, later], nearest(frame, [role], "backward"))
    return frame.select(pl.when(pl.col("calibration").is_null()).then(loose).otherwise(linked[0])).to_series()


def _with_closing(context: Context, frame: pl.DataFrame, verifying: pl.DataFrame) -> pl.DataFrame:
    end = "analysis_batch_end"
    linked = [
        nearest(verifying, VERIFYING, "forward", link, names)
        for link, names in (
            (end, IDS),
            (end, (end, "analysis_batch")),
            ("analysis_batch", ("analysis_batch",)),
        )
    ]
    frame = frame.with_columns(next=nearest(verifying, VERIFYING, "forward"))
    # Where a method asks for no closing standard, the next period's opening one says nothing of these samples.
    openers = frame.filter(~pl.col("is_standard"))["opening"].drop_nulls().implode()
    retuned = of(frame, "next", "tune").ne_missing(pl.col("tune"))
    brackets = (requirement(context, "closing_ccv") == "required").fill_null(False)
    brackets |= ~uses(GC_MS)
    recalibrated = of(frame, "next", "calibration").ne_missing(pl.col("calibration"))
    timed = pl.when((brackets | ~(pl.col("next").is_in(openers) | retuned)) & ~recalibrated).then("next")
    return frame.with_columns(closing=_linked_or_timed(frame, linked, frame.select(timed).to_series())).drop(
        "next"
    )
