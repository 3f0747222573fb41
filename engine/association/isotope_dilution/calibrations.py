"""Which calibration standards each analysis of a sample ran under."""

import polars as pl

from ...context import Context, once
from ..batch_qc.batches import reporting_runs
from ..declared import Flag, Id, columns, declares
from ..instruments.calibration import curves
from ..instruments.sequence import SEQUENCE, carries_calibration, of, sequence
from ..samples.runs import requirement
from .compounds import BY_LABELS, NATIVE, with_compound
from .resting import rests

LABELED_SEQUENCE = columns(
    SEQUENCE,
    middle=Id("its calibration's middle standard"),
    latest=Id("its verification, or else that standard"),
    owed=Flag(
        "whether standards that are not found are missing: its stage carries them, and it can be placed"
    ),
    reporting=Flag("whether a field sample's result rests on it"),
)


@once
@declares(LABELED_SEQUENCE)
def labeled_sequence(context: Context) -> pl.DataFrame:
    frame = sequence(context).filter(BY_LABELS)
    if (frame["role"] == "ical").any():
        own = with_compound(context, curves(context).filter(BY_LABELS).drop("kind")).filter(NATIVE)
        middles = own.sort("levels", "compound").group_by("calibration").agg(pl.col("middle").last())
        frame = frame.join(middles, on="calibration", how="left", maintain_order="left")
    else:
        frame = frame.with_columns(middle=pl.lit(None, pl.UInt32))
    verified = of(frame, "opening", "role") != "ical"
    known = pl.col("analysis_id").is_not_null() | pl.col("analyzed").is_not_null()
    used = pl.concat([reporting_runs(context)["analysis"], rests(context)["analysis"].unique()])
    return frame.with_columns(
        latest=pl.when(verified).then("opening").otherwise("middle"),
        owed=carries_calibration() & known & (pl.col("placed") | ~pl.col("is_standard").any().over("scope")),
        reporting=pl.col("analysis").is_in(used.implode()),
    )


def is_owed(context: Context, qc: str) -> pl.Expr:
    """For a row of `labeled_sequence`, whether this kind of standard is missing if none is found."""
    return pl.col("owed") & (requirement(context, qc) == "required").fill_null(False)


def hours_since(frame: pl.DataFrame, standard: str) -> pl.Expr:
    """For a row of `labeled_sequence`, the hours since the analysis in that column, where both have a time of day."""
    hours = (pl.col("analyzed") - of(frame, standard, "analyzed")).dt.total_seconds() / 3600
    return pl.when(pl.col("timed") & of(frame, standard, "timed")).then(hours)
