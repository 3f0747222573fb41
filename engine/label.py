"""The validation label of EPA 540-R-08-005: that of the highest stage whose checks really ran."""

import polars as pl

from sedd.engine.association.samples import samples
from sedd.engine.context import Context
from sedd.engine.measured import bands

LABELS = ("S1VE", "S2AVE", "S2BVE", "S3VE")
_SAMPLE_QC = ("blank", "surrogate", "lcs", "matrix_spike", "duplicate")
_FROM_RESPONSES = ("concentration", "rrf", "calibration_factor")


def labels(context: Context, tally: pl.DataFrame) -> pl.DataFrame:
    """Each `scope` and its `validation_label`."""
    check = pl.col("check")
    ran = tally.filter(pl.col("outcome") != "not_evaluated").group_by("scope")
    stages = ran.agg(
        sample_qc=check.is_in(_SAMPLE_QC).any(),
        instrument_qc=(check == "initial_calibration").any() & (check == "ccv").any(),
        recalculated=((check == "recalculation") & pl.col("figure").is_in(_FROM_RESPONSES)).any(),
    )
    sample_qc = pl.col("sample_qc")
    instrument_qc = sample_qc & pl.col("instrument_qc")
    recalculated = instrument_qc & pl.col("recalculated") & (pl.col("stage") == "3")
    label = bands((recalculated, "S3VE"), (instrument_qc, "S2BVE"), (sample_qc, "S2AVE"), otherwise="S1VE")
    scopes = samples(context).select("scope", "stage").unique()
    return scopes.join(stages, on="scope", how="left").select("scope", validation_label=label)
