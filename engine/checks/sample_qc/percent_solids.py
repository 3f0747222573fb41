"""Target analyte quantitation: soils and sediments that are mostly water."""

from collections.abc import Iterator

import polars as pl

from ...association.batch_qc.batches import reporting_runs
from ...association.limits import below, no_limits, with_limits
from ...association.reach import same
from ...association.samples.roles import SITE
from ...context import Context
from ...criteria.fractions import has
from ...measuring.measured import Measured, bands


def check(context: Context) -> Iterator[Measured]:
    waste = (pl.col("matrix") == "waste") & pl.col("solids").is_not_null() & ~has("solids_of_soils_only")
    solid = (pl.col("matrix") == "soil") | waste
    frame = reporting_runs(context).filter(solid, pl.col("role").is_in(SITE), ~pl.col("is_leachate"))
    if frame.is_empty():
        return
    frame = frame.sort("analysis_id").unique("owner", keep="first")
    frame = with_limits(context, frame, "percent_solids", "percent_solids").filter(~no_limits())
    figures = with_limits(
        context, frame, "percent_solids", "expanded_percent_solids", name="expanded"
    ).with_columns(
        observed="solids",
        units=pl.lit("%"),
        line="sample_line",
        band=bands(
            (pl.col("solids").is_null(), "not_evaluated"),
            (below("solids") & below("solids", "expanded"), "very_low"),
            (below("solids"), "low"),
        ),
        lacks=pl.lit("the deliverable gives neither percent solids nor percent moisture"),
    )
    says = "{sample_id} is {observed_text}% solids, under {limit_low}%."
    yield Measured("percent_solids", "percent_solids", figures, says, same(context, "owner"))
