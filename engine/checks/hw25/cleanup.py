"""HW-25, 7.3: the recovery of the cleanup standard."""

from collections.abc import Iterator

import polars as pl

from ...association.batch_qc.batches import reporting_runs
from ...association.isotope_dilution.compounds import BY_LABELS
from ...association.limits import below, with_limits
from ...association.reach import same
from ...context import Context
from ...measuring.measured import Measured
from ..isotope_dilution.labeled_standards import CLEANUP, LACKS, SUBJECT, label_recoveries
from ..sample_qc.recovery_bands import messages, outside, recovery_band


def check(context: Context) -> Iterator[Measured]:
    # In a control sample it answers to Table 6, with the congeners.
    frame = label_recoveries(context).filter(CLEANUP, ~pl.col("role").is_in(["lcs", "lcsd"]))
    absent = reporting_runs(context).filter(BY_LABELS).join(frame, on="owner", how="anti")
    absent = absent.sort("sample_id", "analysis_id").unique("scope", keep="first")
    lacks = pl.lit("no recovery of the cleanup standard is reported")
    yield Measured("cleanup", "recovery", absent.with_columns(band=pl.lit("not_evaluated"), lacks=lacks), "")
    if frame.is_empty():
        return
    frame = with_limits(context, frame, "cleanup", "action_recovery", name="action")
    band = recovery_band(
        (pl.col("observed") <= 0, "lost"),
        (below() & below(name="action"), "very_low"),
        (outside(), "outside"),
    )
    figures = with_limits(context, frame, "cleanup", "recovery").with_columns(band=band, lacks=LACKS)
    says = messages(SUBJECT, very_low="It is under {action_low}%.")
    yield Measured("cleanup", "recovery", figures, says, same(context, "analysis"))
