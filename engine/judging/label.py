"""The validation label of EPA 540-R-08-005: that of the highest stage whose checks really ran."""

import polars as pl

from ..association.samples.measurands import analysis_owes
from ..association.samples.records import samples
from ..association.samples.roles import FIELD
from ..association.samples.runs import runs
from ..context import Context
from ..measuring.measured import bands

MANUAL = "M"  # follows the label of a signed review: electronic and manual
LABELS = tuple(label + kind for label in ("S1VE", "S2AVE", "S2BVE", "S3VE") for kind in ("", MANUAL))
_SAMPLE_QC = ("blank", "surrogate", "lcs", "matrix_spike", "duplicate")
_OF_THE_SEQUENCE = ("presence", "levels", "standard", "concentration", "hours", "closing_hours", "frequency")
_FACTORS = ("rrf", "calibration_factor")


def labels(context: Context, tally: pl.DataFrame) -> pl.DataFrame:
    """Each `scope` and its `validation_label`."""
    check = pl.col("check")
    figure, ran = pl.col("figure"), pl.col("outcome") != "not_evaluated"
    # That standards were run, and when, says nothing of them. That they are missing does.
    told = ran & (~figure.is_in(_OF_THE_SEQUENCE) | (pl.col("outcome") == "fail"))
    recalculation = check == "recalculation"
    of_results = recalculation & (figure == "concentration")
    of_standards = recalculation & ran & figure.is_in(_FACTORS)
    stages = tally.group_by("scope").agg(
        sample_qc=(ran & check.is_in(_SAMPLE_QC)).any(),
        instrument_qc=(told & (check == "initial_calibration")).any() & (told & (check == "ccv")).any(),
        # The standards alone will do only where there is no detect to recalculate.
        recalculated=(of_results & ran).any() | (of_standards.any() & ~of_results.any()),
    )
    sample_qc = pl.col("sample_qc")
    instrument_qc = sample_qc & pl.col("instrument_qc")
    recalculated = instrument_qc & pl.col("recalculated") & (pl.col("stage") == "3")
    label = bands((recalculated, "S3VE"), (instrument_qc, "S2BVE"), (sample_qc, "S2AVE"), otherwise="S1VE")
    scopes = samples(context).select("scope", "stage").unique()
    labelled = scopes.join(stages, on="scope", how="left").with_columns(validation_label=label)
    # No QC is owed for pH or a calculated result, so the lack of it does not lower the deliverable's label.
    field = runs(context).filter(pl.col("role").is_in(FIELD))
    owing = field.filter(analysis_owes(context, "method_blank"))["scope"].implode()
    owes, is_lowest = pl.col("scope").is_in(owing), pl.col("validation_label") == "S1VE"
    excused = ~owes & is_lowest & owes.any() & ~(owes & is_lowest).any()
    return labelled.select(
        "scope", validation_label=pl.when(excused).then(pl.lit("S2AVE")).otherwise("validation_label")
    )
