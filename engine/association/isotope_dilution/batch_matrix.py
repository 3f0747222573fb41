"""A blank or a control sample takes its batch's matrix: under isotope dilution, or where it gives none."""

import polars as pl

from ...context import Context
from ...criteria.fractions import ISOTOPE_DILUTION, uses
from ..batch_qc.batches import governed_by
from ..samples.roles import SITE
from ..samples.runs import with_run

_MATRIX = ("matrix", "matrix_id")


def with_batch_matrix(context: Context, frame: pl.DataFrame) -> pl.DataFrame:
    """Sets `matrix` and `matrix_id` for `with_limits`: for such QC, those of its site samples, if they all agree."""
    frame = with_run(context, frame, "role", "fraction", *_MATRIX)
    unsure = uses(ISOTOPE_DILUTION) | pl.col("matrix").is_null()
    controls = frame.filter(pl.col("role").is_in(["method_blank", "lcs", "lcsd"]), unsure)
    if controls.is_empty():
        return frame
    served = governed_by(context, controls).select(control="analysis", analysis="governed")
    served = with_run(context, served, "role", *_MATRIX).filter(pl.col("role").is_in(SITE))
    agreed = served.group_by(analysis="control").agg(
        pl.when(pl.col(name).n_unique() == 1).then(pl.col(name).first()).alias(f"batch_{name}")
        for name in _MATRIX
    )
    return (
        frame.join(agreed, on="analysis", how="left", maintain_order="left")
        .with_columns(pl.coalesce(f"batch_{name}", name).alias(name) for name in _MATRIX)
        .drop(f"batch_{name}" for name in _MATRIX)
    )
