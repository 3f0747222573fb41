"""HW-25, 1.4: the cooler's temperature, and the water in a soil."""

from collections.abc import Iterator

import polars as pl

from ...association.batch_qc.batches import reporting_runs
from ...association.isotope_dilution.compounds import DIOXINS
from ...association.samples.roles import SITE
from ...context import Context
from ...measuring.limits import above, below, with_limits
from ...measuring.measured import Measured, bands, same


def check(context: Context) -> Iterator[Measured]:
    frame = reporting_runs(context).filter(DIOXINS).sort("analysis_id").unique("owner", keep="first")
    frame = frame.with_columns(line="sample_line")
    unknown = pl.col("observed").is_null()

    coolers = frame.with_columns(observed="temperature", units=pl.lit("°C"))
    coolers = with_limits(context, coolers, "preservation", "temperature").with_columns(
        band=bands((unknown, "not_evaluated"), (above(), "warm")),
        lacks=pl.lit("the deliverable gives no temperature at receipt"),
    )
    says = "{sample_id} arrived at {observed_text} °C, above {limit_high} °C."
    yield Measured("preservation", "temperature", coolers, says, same(context, "owner"))

    soils = frame.filter(pl.col("matrix") == "soil", pl.col("role").is_in(SITE), ~pl.col("is_leachate"))
    soils = soils.with_columns(observed="solids", units=pl.lit("%"))
    soils = with_limits(context, soils, "percent_solids", "expanded_percent_solids", name="expanded")
    soils = with_limits(context, soils, "percent_solids", "percent_solids").with_columns(
        band=bands(
            (unknown, "not_evaluated"), (below() & below(name="expanded"), "very_low"), (below(), "low")
        ),
        lacks=pl.lit("the deliverable gives neither percent solids nor percent moisture"),
    )
    says = "{sample_id} is only {observed_text}% solids; the limit is {limit_low}%."
    yield Measured("percent_solids", "percent_solids", soils, says, same(context, "owner"))
