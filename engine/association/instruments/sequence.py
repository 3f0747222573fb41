"""Each instrument's run order, and the calibration, tune and verifications that each analysis ran under."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Literal

import polars as pl

from ...context import Context, once
from ...criteria.fractions import GC_ECD, GC_MS, OTHER, has, uses
from ...measuring.limits import with_limits
from ..samples.runs import requirement, runs
from .peaks import peaks

Side = Literal["backward", "forward"]
IDS = ("lab_file_id", "analysis_id", "sample_id")  # how a link may name a standard
# Where only time ties a standard to a sample, none counts from further off than the longest period of any method.
_LONGEST_PERIOD, _INORGANIC_RUN = timedelta(hours=14), timedelta(hours=24)
_BETWEEN_MIXTURES = timedelta(hours=2)
_ORDER_AT_ONE_MOMENT = {"tune": 0, "resolution": 1, "ical": 2, "icv": 3, "low_check": 4, "pem": 5, "ccv": 6}
_SAMPLE, _CLOSER = 7, 8
_VERIFICATIONS = ["ccv", "pem"]


def carries_calibration() -> pl.Expr:
    """Whether a run's stage has a place for instrument QC, so that its absence means something."""
    return pl.col("stage").is_in(["2b", "3"])


@once
def injections(context: Context) -> pl.DataFrame:
    """Each `analysis` in run order (`position`), with its `track`: one method on one instrument and column.

    `timed` says whether `analyzed` has a time of day; `moment` is never null, and serves only for ordering.
    Standards of one kind that follow one another, as two mixtures do, share an `event`.
    `closes` marks a standard that is its own AnalysisBatchEnd. An analysis is `placed` if enough is known of when
    and where it ran to say that it lacks a standard.
    """
    frame = runs(context).select(
        *("analysis", "owner", "document", "scope", "role", "is_standard", "fraction", "criteria", "stage"),
        *("analyzed", "run_batch", "analysis_batch", "analysis_batch_end", "analysis_group_id", *IDS),
        instrument=pl.col("instrument").str.to_uppercase(),
        column=pl.when(~uses(GC_MS, OTHER)).then(pl.col("column").str.to_uppercase()),
    )
    frame = _with_scope_of_standards(frame)
    for name in ("instrument", "column"):
        frame = _completed(frame, name)
    frame = frame.with_columns(pl.col("column").fill_null(_column_by_calibration()))
    role, analyzed, standard = pl.col("role"), pl.col("analyzed"), pl.col("is_standard")
    midnight = analyzed == analyzed.dt.truncate("1d")
    closes = pl.any_horizontal(pl.col("analysis_batch_end") == pl.col(name) for name in IDS).fill_null(False)
    frame = frame.with_columns(
        track=pl.struct("scope", "instrument", "column").rank("dense"),
        # A SIM analysis is tuned in full scan, so a tune serves every method of its instrument.
        tune_track=pl.struct("document", "fraction", "instrument").rank("dense"),
        timed=analyzed.is_not_null() & (~midnight | (midnight.mean().over("scope", "is_standard") <= 0.5)),
        order=pl.when(closes & role.is_in(_VERIFICATIONS))
        .then(_CLOSER)
        .otherwise(role.replace_strict(_ORDER_AT_ONE_MOMENT, default=_SAMPLE, return_dtype=pl.Int32)),
    )
    named = [
        pl.col(name).is_not_null() | pl.col(name).is_null().all().over("scope")
        for name in ("instrument", "column")
    ]
    frame = frame.with_columns(
        moment=analyzed if frame["timed"].all() else _guessed_moment(),
        placed=pl.all_horizontal(pl.col("timed") | pl.col("analysis_batch").is_not_null(), *named),
    )
    frame = frame.sort("moment", "order", "analysis_id", "sample_id").with_row_index("position")
    kind = role.replace({"pem": "ccv"})
    is_sample = ~standard & ~role.is_in(["instrument_blank", "icb", "ccb"])
    frame = frame.with_columns(kind=kind, samples_before=is_sample.cum_sum().over("track"))

    def changes(name: str) -> pl.Expr:
        return pl.col(name).ne_missing(pl.col(name).shift())

    starts = (
        changes("samples_before") | changes("analysis_batch") | (pl.col("moment").diff() > _BETWEEN_MIXTURES)
    )
    first = pl.when(starts.fill_null(True)).then("analysis").forward_fill().over("track", "kind")
    return frame.with_columns(event=pl.when(standard).then(first), closes=closes).drop("kind", "order")


def _with_scope_of_standards(frame: pl.DataFrame) -> pl.DataFrame:
    """Samples of a method with no standards of its own, such as a SIM list, go with the calibration that they name."""
    calibrations = frame.filter(pl.col("role") == "ical")
    if calibrations.is_empty() or frame["scope"].n_unique() == 1:
        return frame
    keys = ["document", "fraction", "run_batch"]
    lenders = calibrations.select(*keys, lender="scope").sort("lender").unique(keys, keep="first")
    borrows = ~pl.col("scope").is_in(calibrations["scope"].implode())
    frame = frame.join(lenders, on=keys, how="left")
    return frame.with_columns(scope=pl.coalesce(pl.when(borrows).then("lender"), "scope")).drop("lender")


def _completed(frame: pl.DataFrame, name: str) -> pl.DataFrame:
    """An instrument or column that is not named is that of the batch, or the method's only one."""
    if frame[name].null_count() in (0, frame.height):
        return frame
    own = pl.col(name)
    for batch in ("analysis_batch", "run_batch", "scope"):
        only = pl.when(own.drop_nulls().n_unique() == 1).then(own.max()).over("scope", batch)
        frame = frame.with_columns(own.fill_null(pl.when(pl.col(batch).is_not_null()).then(only)))
    # A name that only the samples have, or only the standards, cannot tie one to the other.
    both = pl.col("is_standard").filter(own.is_not_null()).n_unique() == pl.col("is_standard").n_unique()
    return frame.with_columns(pl.when(both.over("scope")).then(own))


def _column_by_calibration() -> pl.Expr:
    """Two unnamed columns show themselves where one injection of a sample has two calibrations."""
    twice = pl.col("run_batch").drop_nulls().n_unique().over("owner", "analyzed") > 1
    two_columns = twice & ~pl.col("is_standard") & uses(GC_ECD)
    return pl.when(pl.col("scope").is_in(pl.col("scope").filter(two_columns).implode())).then("run_batch")


def _guessed_moment() -> pl.Expr:
    """With no time of day, a sample goes after its batch's opening standards and before its closing one."""
    analyzed, order = pl.col("analyzed"), pl.col("order")

    def of_batch(moment: pl.Expr) -> pl.Expr:
        return pl.when(pl.col("analysis_batch").is_not_null()).then(moment.over("track", "analysis_batch"))

    opened = of_batch(analyzed.filter(order < _SAMPLE).max())
    same_day = (opened.dt.date() == analyzed.dt.date()) | analyzed.is_null()
    return pl.coalesce(
        pl.when(~pl.col("timed") & (order == _SAMPLE) & same_day).then(opened),
        analyzed,
        pl.when(order == _CLOSER).then(of_batch(analyzed.max())).otherwise(of_batch(analyzed.min())),
        pl.lit(datetime(1900, 1, 1)),
    )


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


@once
def sequence(context: Context) -> pl.DataFrame:
    """`injections`, with the analyses that are each one's `tune`, `icv`, `low_check`, `opening` and `closing`.

    `calibration` is the first standard of its initial calibration, and `calibration_linked` says whether RunBatch
    led there. An `opening` may be a CCV, a PEM, an ICV or, where the method needs no ICV, a calibration standard.
    """
    frame = injections(context)
    if not frame["is_standard"].any():
        absent = ("calibration", "tune", "icv", "low_check", "opening", "closing")
        return frame.with_columns(
            *(pl.lit(None, pl.UInt32).alias(name) for name in absent), calibration_linked=False
        )
    frame = _with_calibration(frame)
    verifying = _without_breakdown_checks(context, frame)
    batch = ("analysis_batch", *IDS)
    frame = frame.with_columns(
        tune=_linked_or_timed(
            frame,
            [nearest(frame, ["tune"], "backward", "analysis_batch", batch, "tune_track")],
            nearest(frame, ["tune"], "backward", track="tune_track"),
            far=pl.col("role") == "ical",
        ),
        icv=_of_the_run(frame, "icv"),
        low_check=_of_the_run(frame, "low_check"),
        opening=_linked_or_timed(
            frame,
            [
                nearest(verifying, roles, "backward", "analysis_batch", batch)
                for roles in ([*_VERIFICATIONS, "icv"], ["ical"])
            ],
            nearest(verifying, [*_VERIFICATIONS, "icv", "ical"], "backward"),
        ),
    )
    needs_icv = (requirement(context, "icv") == "required") & uses(GC_MS, OTHER)
    unverified = (of(frame, "opening", "role") == "ical") & needs_icv
    frame = frame.with_columns(opening=pl.when(~unverified.fill_null(False)).then("opening"))
    return _with_closing(context, frame, verifying)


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
    identity = pl.coalesce("batch", pl.format("\n{}", "stretch"))
    frame = frame.with_columns(
        own=pl.when(is_level).then(pl.col("analysis").first().over("track", "role", identity))
    )
    names = ("run_batch", "analysis_group_id", "analysis_batch", *IDS)
    linked = [nearest(frame, ["ical"], side, "run_batch", names) for side in ("backward", "forward")]
    frame = frame.with_columns(linked=pl.coalesce(linked), earlier=nearest(frame, ["ical"], "backward"))
    only = pl.when(~pl.col("timed") & (pl.col("own").drop_nulls().n_unique() == 1)).then(pl.col("own").max())
    frame = frame.with_columns(level=pl.coalesce("linked", "earlier", only.over("track")))
    return frame.with_columns(
        calibration=pl.coalesce("own", of(frame, "level", "own")),
        calibration_linked=pl.col("linked").is_not_null() | is_level,
    ).drop("stretch", "batch", "own", "linked", "earlier", "level")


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
        nearest(verifying, _VERIFICATIONS, "forward", link, names)
        for link, names in (
            (end, IDS),
            (end, (end, "analysis_batch")),
            ("analysis_batch", ("analysis_batch",)),
        )
    ]
    frame = frame.with_columns(next=nearest(verifying, _VERIFICATIONS, "forward"))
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
