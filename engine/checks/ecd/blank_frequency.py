"""Pesticides V and Aroclors IV: whether the instrument blanks and the sulfur cleanup blank were run."""

from collections.abc import Iterator

import polars as pl

from ...association.batch_qc.cleanups import cleanups
from ...association.instruments.ecd_periods import periods
from ...association.instruments.run_order import INSTRUMENT_BLANKS, VERIFYING, in_doubt
from ...association.instruments.sequence import carries_calibration
from ...association.samples.roles import FIELD
from ...association.samples.runs import carries, requirement, runs
from ...context import Context
from ...measuring.measured import Measured, bands
from ..calibration.reach import unless_unplaced
from ..missing_data import in_use, once_for_each, unevaluated


def check(context: Context) -> Iterator[Measured]:
    yield from _instrument_blanks(context)
    yield from _sulfur_blanks(context)


def _instrument_blanks(context: Context) -> Iterator[Measured]:
    asked = in_use(context).filter(requirement(context, "instrument_blank") == "required")
    why = "a deliverable of this stage or format does not show which instrument blanks bracket its samples"
    yield unevaluated(context, asked.filter(~carries_calibration()), "blank", "frequency", why)
    if (asked := asked.filter(carries_calibration())).is_empty():
        return
    frame = periods(context).join(asked, on="analysis", how="semi")
    opens, closes = pl.col("opening_blank").is_not_null(), pl.col("closing_blank").is_not_null()
    untold = ~pl.col("timed") & (opens ^ closes)
    why = "without times of day, it cannot be told whether instrument blanks stand at both ends"
    yield unevaluated(context, frame.filter(untold), "blank", "frequency", why)
    frame = frame.filter(~untold).select(
        *("analysis", "track", "opening", "closing"),
        when=pl.lit("instrument_blank"),
        end=bands((opens, "closes"), (closes, "opens"), otherwise="opens or closes"),
        band=bands((~(opens & closes), "instrument_missing")),
    )
    frame = unless_unplaced(frame, in_doubt(context, INSTRUMENT_BLANKS, also=VERIFYING), "instrument_missing")
    says = "No instrument blank{on_column} {end} the period of {names}."
    yield once_for_each(context, frame, ["track", "opening", "closing"], "blank", "frequency", says)


def _sulfur_blanks(context: Context) -> Iterator[Measured]:
    steps = cleanups(context).filter(pl.col("kind") == "sulfur")
    if steps.is_empty():
        return
    blanks = steps.filter(pl.col("role").is_in(["cleanup_blank", "method_blank"]))
    blanks = blanks.select("scope", "role", "batch", "preparation_batch").unique()
    frame = in_use(context).join(steps.select("analysis", "batch"), on="analysis")
    batch, other = pl.col("batch"), pl.col("batch_blank")
    same_set = (pl.col("preparation_batch") == pl.col("preparation_batch_blank")).fill_null(True)
    keys = ["scope", "batch", "preparation_batch"]
    served = frame.select(keys).unique().join(blanks, on="scope", suffix="_blank")
    served = served.filter((batch == other).fill_null(same_set))
    covered = frame.join(served, on=keys, how="semi", nulls_equal=True)["analysis"]
    # Where the whole set was cleaned up, the method blank is the sulfur blank too.
    sets = (
        runs(context).filter(pl.col("role").is_in([*FIELD, "method_blank"])).drop_nulls("preparation_batch")
    )
    is_blank, treated = (
        pl.col("role") == "method_blank",
        pl.col("analysis").is_in(steps["analysis"].implode()),
    )
    whole = sets.filter(((treated | is_blank).all() & is_blank.any()).over("scope", "preparation_batch"))
    absent = ~pl.col("analysis").is_in(pl.concat([covered, whole["analysis"]]).implode())
    required = (requirement(context, "sulfur_blank") == "required").fill_null(False) & carries("method_blank")
    frame = frame.select(
        "analysis",
        batch=pl.when(required).then("batch"),
        when=pl.lit("sulfur_blank"),
        band=bands((absent & required, "sulfur_missing"), (absent, "not_evaluated")),
    )
    says = {
        "sulfur_missing": "No blank went through the sulfur cleanup with {names}.",
        "not_evaluated": "Not evaluated for {names}: no blank of their sulfur cleanup is reported.",
    }
    yield once_for_each(context, frame, ["batch"], "blank", "frequency", says)
