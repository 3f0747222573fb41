"""HW-25, 10.2 and 15.3: a method blank and an OPR in each shift in which samples are analyzed."""

from collections.abc import Iterator

import polars as pl

from ...association.batch_qc.batches import reporting_runs, ties
from ...association.isotope_dilution.calibrations import labeled_sequence
from ...association.isotope_dilution.resting import confirming_column
from ...association.reach import same
from ...association.samples.runs import requirement, with_run
from ...context import Context
from ...measuring.measured import Measured, bands
from ..isotope_dilution.missing_data import lacking

_SHIFT = "12h"
_PLACE = ["scope", "instrument", "matrix"]


def check(context: Context) -> Iterator[Measured]:
    order = labeled_sequence(context).select(
        "analysis",
        "opening",
        reporting=pl.col("analysis").is_in(reporting_runs(context)["analysis"].implode()),
    )
    order = with_run(
        context, order, *_PLACE, "criteria", "fraction", "analyzed", "analysis_batch", "column"
    ).with_columns(
        pl.col("instrument", "matrix").fill_null(""),
        shift=pl.coalesce(pl.format("verification {}", "opening"), pl.format("batch {}", "analysis_batch")),
    )
    yield _in_each_shift(context, order, "blank", ["method_blank"], "method blank")
    yield _in_each_shift(context, order, "lcs", ["lcs", "lcsd"], "OPR")


def _in_each_shift(
    context: Context, order: pl.DataFrame, check: str, roles: list[str], name: str
) -> Measured:
    """A shift is what ran under one verification. With none, it is one analysis batch, or 12 hours either way."""
    heads, members = ties(context)
    heads = heads.filter(pl.col("role").is_in(roles)).select("analysis", "group")
    served = members.join(heads, on="group", how="semi").select("group", analysis="governed")
    served = served.join(order, on="analysis")
    # A blank stands for the matrices of its batch, whatever it is made of itself.
    controls = heads.join(served.select("group", "matrix").unique(), on="group")
    controls = controls.join(order.drop("matrix"), on="analysis")
    # A batch that has none at all is reported as such. A second column only confirms.
    frame = served.unique("analysis").filter(
        "reporting", ~confirming_column(), requirement(context, roles[0]) == "required"
    )
    shifts = controls.select("scope", "matrix", "shift", together=True).unique()
    times = controls.select(*_PLACE, "analyzed", near=True).drop_nulls().sort("analyzed")
    undated = controls.filter(pl.col("analyzed").is_null())["scope"].implode()
    frame = frame.join(shifts, on=["scope", "matrix", "shift"], how="left").sort("analyzed")
    frame = frame.join_asof(
        times, on="analyzed", by=_PLACE, strategy="nearest", tolerance=_SHIFT, check_sortedness=False
    )
    unverified = pl.col("opening").is_null()
    figures = frame.with_columns(
        band=bands(
            (pl.col("together") | (unverified & pl.col("near")), "pass"),
            (pl.col("analyzed").is_null() | pl.col("scope").is_in(undated), "not_evaluated"),
            otherwise="other_shift",
        )
    )
    figures = lacking(figures, f"nothing tells whether its {name} was analyzed in the same shift")
    says = f"No {name} for its matrix was analyzed in the shift of {{sample_id}} (analysis {{analysis_id}})."
    return Measured(check, "shift", figures, says, same(context, "analysis"), keep_passes=False)
