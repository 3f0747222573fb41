"""The samples that a calibration blank brackets, and those that an interference check governs."""

from datetime import timedelta

import polars as pl

from ...context import Context, once
from ...criteria.fractions import GC_ECD, GC_MS, uses
from ..declared import Id, Text, columns, declares, empty, pick
from ..samples.readings import READING, analytes, reported
from ..samples.roles import FIELD
from ..samples.runs import GOVERNS, has_role
from .sequence import Side, sequence

CALIBRATION_BLANKS = ["icb", "ccb"]
_LONGEST_RUN = timedelta(hours=24)


def _in_lanes(context: Context, roles: list[str]) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The analyses of these roles and those of the field samples, each with the `lane` that it shares with its run.

    A flat file seldom names the instrument, and two batches of one day may have run on two.
    """
    frame = sequence(context).filter(~uses(GC_ECD, GC_MS))
    is_check, is_field = pl.col("role").is_in(roles), pl.col("role").is_in(FIELD)
    shared = (is_check.any() & is_field.any()).over("track", "analysis_batch")
    batch = pl.when(shared & pl.col("instrument").is_null() & pl.col("calibration").is_null()).then(
        "analysis_batch"
    )
    frame = frame.with_columns(lane=pl.struct("track", "calibration", batch).rank("dense"))
    frame = frame.select(
        "analysis",
        "role",
        "track",
        "lane",
        "position",
        "analyzed",
        "analysis_batch",
        "scope",
        "located",
        "timed",
    )
    return frame.filter(is_check), frame.filter(is_field)


BLANK_BRACKETS = columns(
    pick(GOVERNS, "governed"),
    pick(READING, "analyte"),
    side=Text("backward or forward"),
    analysis=Id("the nearest calibration blank of that analyte on that side, if there is one"),
)


@once
@declares(BLANK_BRACKETS)
def blank_brackets(context: Context) -> pl.DataFrame:
    """Each reported analyte of each field analysis, once for each side, in the methods that have such blanks."""
    if not has_role(context, *CALIBRATION_BLANKS):
        return empty(BLANK_BRACKETS)
    blanks, samples = _in_lanes(context, CALIBRATION_BLANKS)
    held = pl.concat(
        each.select("analysis", "analyte") for each in (analytes(context), reported(context))
    ).unique()
    samples = samples.filter(pl.col("track").is_in(blanks["track"].implode()))
    samples = samples.join(held, on="analysis").rename({"analysis": "governed"}).sort("position")
    blanks = blanks.filter("timed").join(held, on="analysis").sort("position")
    near = pl.col("timed") & ((pl.col("analyzed") - pl.col("analyzed_blank")).abs() <= _LONGEST_RUN)

    def nearest(side: Side) -> pl.DataFrame:
        # An initial blank starts a run, and so closes nothing.
        closes = (pl.col("role_blank") == "ccb") | (side == "backward")
        found = samples.join_asof(
            blanks,
            on="position",
            by=["lane", "analyte"],
            strategy=side,
            suffix="_blank",
            check_sortedness=False,
        )
        return found.select(
            "governed", "analyte", side=pl.lit(side), analysis=pl.when(near & closes).then("analysis")
        )

    return pl.concat([nearest("backward"), nearest("forward")])


@declares(GOVERNS)
def bracketed_by_blanks(context: Context) -> pl.DataFrame:
    """Each timed calibration blank and what it brackets. A sample with no place answers to its whole batch's."""
    blanks, samples = _in_lanes(context, CALIBRATION_BLANKS)
    untimed = samples.filter(~pl.col("timed") | ~pl.col("located")).join(
        blanks.filter("timed"), on="scope", suffix="_blank"
    )
    same_day = pl.col("analyzed").dt.date() == pl.col("analyzed_blank").dt.date()
    untimed = untimed.filter(
        pl.coalesce(pl.col("analysis_batch") == pl.col("analysis_batch_blank"), same_day)
    )
    parts = (
        blank_brackets(context).select("analysis", "governed").drop_nulls(),
        untimed.select(analysis="analysis_blank", governed="analysis"),
    )
    return pl.concat(parts).unique()


@once
@declares(GOVERNS)
def interference_checks(context: Context) -> pl.DataFrame:
    """Each interference check, and every field analysis of its run."""
    checks, samples = _in_lanes(context, ["interference_check"])
    pairs = checks.join(samples, on="lane", suffix="_sample")
    near = (pl.col("analyzed") - pl.col("analyzed_sample")).abs() <= _LONGEST_RUN
    return pairs.filter(near.fill_null(True)).select("analysis", governed="analysis_sample")
