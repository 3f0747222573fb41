"""HW-25, 11.3 and 14.2: a sample whose labeled compounds fail is owed a second analysis."""

from collections.abc import Iterator

import polars as pl

from ...association.batch_qc.batches import reporting_runs
from ...association.isotope_dilution.compounds import BY_LABELS
from ...association.samples.runs import runs
from ...context import Context
from ...measuring.measured import Measured, bands
from ..isotope_dilution.labeled_standards import judged_labels


def check(context: Context) -> Iterator[Measured]:
    failed = judged_labels(context).filter("failed")
    used = reporting_runs(context).join(failed, on="analysis", how="semi")
    again = pl.col("analysis_type").str.contains("^(Dil|Re)").any() | (pl.len() > pl.col("column").n_unique())
    repeats = runs(context).filter(BY_LABELS).group_by("scope", "sample_id").agg(again=again)
    figures = used.join(repeats, on=["scope", "sample_id"]).with_columns(
        band=bands((pl.col("dilution") > 1, "fails_diluted"), (~pl.col("again"), "not_reanalyzed"))
    )
    says = {
        "not_reanalyzed": "A labeled compound fails in {sample_id}, and no second analysis is reported.",
        "fails_diluted": "A labeled compound fails in {sample_id} even when diluted. If the calibration was "
        "verified, the method does not apply to this sample, and its results are not for regulatory use.",
    }
    yield Measured("surrogate", "reanalysis", figures, says)
