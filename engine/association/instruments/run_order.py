"""The order in which each instrument ran its analyses."""

from collections.abc import Sequence
from datetime import datetime, timedelta

import polars as pl

from ...context import Context, once
from ...criteria.fractions import GC_ECD, GC_MS, OTHER, uses
from ..declared import Count, Flag, Id, Moment, Text, columns, declares, pick
from ..samples.runs import RUNS, runs

IDS = ("lab_file_id", "analysis_id", "sample_id")  # how a link may name a standard
_BETWEEN_MIXTURES, _JUST = timedelta(hours=2), timedelta(seconds=1)
_ORDER_AT_ONE_MOMENT = {"tune": 0, "resolution": 1, "ical": 2, "icv": 3, "low_check": 4, "pem": 5, "ccv": 6}
_SAMPLE, _CLOSER = 7, 8
VERIFYING = ["ccv", "pem"]
INSTRUMENT_BLANKS = ["instrument_blank", "icb", "ccb"]
_OF_THE_RUN = (
    *("analysis", "owner", "document", "scope", "role", "is_standard", "fraction", "criteria", "stage"),
    *("analyzed", "run_batch", "analysis_batch", "analysis_batch_end", "analysis_group_id", *IDS),
)
INJECTIONS = columns(
    pick(RUNS, *_OF_THE_RUN),
    instrument=Text("in capitals; if unnamed, that of its batch"),
    column=Text("the same, for a method with two columns"),
    track=Id("one method on one instrument and column"),
    tune_track=Id("one fraction on one instrument"),
    position=Count("its place in run order"),
    timed=Flag("whether `analyzed` has a time of day"),
    moment=Moment("never null, and serves only for ordering"),
    located=Flag("whether it can be told from the analyses of other instruments and columns"),
    placed=Flag("whether enough is known of when and where it ran to say that it lacks a standard"),
    closes=Flag("marks a standard that is its own AnalysisBatchEnd"),
    samples_before=Count("the samples run on its track so far"),
    event=Id("shared by standards of one kind that follow one another, as two mixtures do"),
)


@once
@declares(INJECTIONS)
def injections(context: Context) -> pl.DataFrame:
    frame = runs(context).select(
        *_OF_THE_RUN,
        instrument=pl.col("instrument").str.to_uppercase(),
        column=pl.when(~uses(GC_MS, OTHER)).then(pl.col("column").str.to_uppercase()),
    )
    return _with_events(_in_order(_with_tracks(_with_scope_of_standards(frame))))


def in_doubt(context: Context, roles: Sequence[str], also: Sequence[str] = (), on: str = "track") -> pl.Expr:
    """Whether an `analysis` may seem to lack a standard of these roles only for want of a date or a place.

    There must be such a standard that could be its own. What is wanting may be that standard's, the analysis's,
    or that of a standard of the roles in `also`, by which the two are tied.
    """
    frame = injections(context)
    if frame["placed"].all():
        return pl.lit(False)
    role, located, loose = pl.col("role"), pl.col("located"), ~pl.col("placed")
    anywhere = ["scope"] if on == "track" else ["document", "fraction"]

    def around(wanted: pl.Expr) -> pl.Expr:
        elsewhere = (wanted & ~located).any().over(anywhere) | (~located & wanted.any().over(anywhere))
        return wanted.any().over(on) | elsewhere

    doubt = around(role.is_in(roles)) & (loose | around(role.is_in([*roles, *also]) & loose))
    return pl.col("analysis").is_in(frame.filter(doubt)["analysis"].implode())


def _with_tracks(frame: pl.DataFrame) -> pl.DataFrame:
    for name in ("instrument", "column"):
        frame = _completed(frame, name)
    frame = frame.with_columns(pl.col("column").fill_null(_column_by_calibration()))
    return frame.with_columns(
        track=pl.struct("scope", "instrument", "column").rank("dense"),
        # A SIM analysis is tuned in full scan, so a tune serves every method of its instrument.
        tune_track=pl.struct("document", "fraction", "instrument").rank("dense"),
    )


def _in_order(frame: pl.DataFrame) -> pl.DataFrame:
    role, analyzed = pl.col("role"), pl.col("analyzed")
    midnight = analyzed == analyzed.dt.truncate("1d")
    closes = pl.any_horizontal(pl.col("analysis_batch_end") == pl.col(name) for name in IDS).fill_null(False)
    frame = frame.with_columns(
        closes=closes,
        timed=analyzed.is_not_null() & (~midnight | (midnight.mean().over("scope", "is_standard") <= 0.5)),
        order=pl.when(closes & role.is_in(VERIFYING))
        .then(_CLOSER)
        .otherwise(role.replace_strict(_ORDER_AT_ONE_MOMENT, default=_SAMPLE, return_dtype=pl.Int32)),
    )
    named = [
        pl.col(name).is_not_null() | pl.col(name).is_null().all().over("scope")
        for name in ("instrument", "column")
    ]
    # Two standards at one moment are two columns, which nothing here tells apart.
    twins = (role == "ical") & pl.col("timed") & pl.struct("track", "role", "analyzed").is_duplicated()
    mixed = pl.col("track").is_in(
        frame.filter(twins, uses(GC_ECD), pl.col("column").is_null())["track"].implode()
    )
    named.append(~mixed)
    # Where a laboratory gives days and no times, its batches say what ran together.
    by_batch = analyzed.is_not_null() & pl.col("analysis_batch").is_not_null()
    by_batch &= ~pl.col("timed").any().over("scope", "is_standard")
    frame = frame.with_columns(
        moment=analyzed if frame["timed"].all() else _guessed_moment(frame),
        located=pl.all_horizontal(named),
        placed=pl.all_horizontal(pl.col("timed") | by_batch, *named),
    )
    return frame.sort("moment", "order", "analysis_id", "sample_id").drop("order").with_row_index("position")


def _with_events(frame: pl.DataFrame) -> pl.DataFrame:
    role, standard = pl.col("role"), pl.col("is_standard")
    is_sample = ~standard & ~role.is_in(INSTRUMENT_BLANKS)
    # A sample whose place is a guess must not come between standards that were run together.
    is_sample &= pl.col("timed") | ~(is_sample & pl.col("timed")).any().over("track")
    frame = frame.with_columns(
        kind=role.replace({"pem": "ccv"}), samples_before=is_sample.cum_sum().over("track")
    )

    def changes(name: str) -> pl.Expr:
        return (pl.col(name) != pl.col(name).forward_fill().shift()).fill_null(False)

    starts = (
        changes("samples_before") | changes("analysis_batch") | (pl.col("moment").diff() > _BETWEEN_MIXTURES)
    )
    first = pl.when(starts.fill_null(True)).then("analysis").forward_fill().over("track", "kind")
    return frame.with_columns(event=pl.when(standard).then(first)).drop("kind")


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
    curve = pl.when(pl.col("role") == "ical").then("owner")
    for batch in (pl.col("analysis_batch"), pl.col("run_batch"), curve, pl.col("scope")):
        only = pl.when(own.drop_nulls().n_unique() == 1).then(own.max()).over("scope", batch)
        frame = frame.with_columns(own.fill_null(pl.when(batch.is_not_null()).then(only)))
    # A name that only the samples have, or only the standards, cannot tie one to the other.
    both = pl.col("is_standard").filter(own.is_not_null()).n_unique() == pl.col("is_standard").n_unique()
    return frame.with_columns(pl.when(both.over("scope")).then(own))


def _column_by_calibration() -> pl.Expr:
    """Two unnamed columns show themselves where one injection of a sample has two calibrations."""
    twice = pl.col("run_batch").drop_nulls().n_unique().over("owner", "analyzed") > 1
    two_columns = twice & ~pl.col("is_standard") & uses(GC_ECD)
    return pl.when(pl.col("scope").is_in(pl.col("scope").filter(two_columns).implode())).then("run_batch")


def _guessed_moment(frame: pl.DataFrame) -> pl.Expr:
    """With no time of day, a sample goes after its batch's opening standards and before its closing one."""
    analyzed, order, is_level = pl.col("analyzed"), pl.col("order"), pl.col("role") == "ical"

    def of_batch(moment: pl.Expr) -> pl.Expr:
        return pl.when(pl.col("analysis_batch").is_not_null()).then(moment.over("track", "analysis_batch"))

    def linked(theirs: Sequence[str], own: Sequence[str], moment: pl.Expr) -> pl.Expr:
        """The `moment` of the analyses that have, in one of `theirs`, what this one has in one of `own`."""
        named = pl.concat(frame.select("analyzed", key=_on_track(name)) for name in theirs)
        known = named.drop_nulls().group_by("key").agg(moment)
        return pl.coalesce(
            _on_track(name).replace_strict(
                known["key"], known["analyzed"], default=None, return_dtype=pl.Datetime("us")
            )
            for name in own
        )

    opened = of_batch(analyzed.filter(order < _SAMPLE).max())
    same_day = (opened.dt.date() == analyzed.dt.date()) | analyzed.is_null()
    of_sample = pl.coalesce(
        linked(IDS, ["analysis_batch"], analyzed.max()) + _JUST,
        linked(IDS, ["analysis_batch_end"], analyzed.min()) - _JUST,
    )
    of_standard = pl.coalesce(
        pl.when(is_level).then(analyzed.min().over("track", "owner")),
        linked(["analysis_batch_end"], IDS, analyzed.max()) + _JUST,
        pl.when(order == _CLOSER).then(of_batch(analyzed.max())).otherwise(of_batch(analyzed.min())),
        linked(["analysis_batch", "run_batch"], IDS, analyzed.min()) - _JUST,
    )
    return pl.coalesce(
        pl.when(~pl.col("timed") & (order == _SAMPLE) & same_day).then(opened),
        analyzed,
        pl.when(order == _SAMPLE)
        .then(pl.coalesce(of_sample, of_batch(analyzed.min())))
        .otherwise(of_standard),
        pl.lit(datetime(1900, 1, 1)),
    )


def _on_track(name: str) -> pl.Expr:
    return pl.concat_str("track", name, separator=" ")
