"""HW-25, 8.0 and 9.0: estimated detection limits, and estimated maximum possible concentrations."""

from collections.abc import Iterator

import polars as pl

from sedd._model.decimals import less

from ...association.isotope_dilution.compounds import NATIVE, results, tefs
from ...association.reach import same
from ...context import Context
from ...measuring.measured import Measured, bands

_HIGHLY_TOXIC = 0.05  # as an I-TEF, the scheme of the SOP's own reference


def check(context: Context) -> Iterator[Measured]:
    frame = results(context).with_columns(pl.col("units").fill_null(""))
    marked = frame.filter("detected", "empc").with_columns(
        observed="value", observed_text="value_text", band=pl.lit("empc")
    )
    says = "The laboratory reports {analyte_name} in {sample_id} as an EMPC of {observed_text} {units}."
    yield Measured("identification", "empc", marked, says, same(context, "result"))

    stated = pl.when(pl.col("value") > 0).then("value")
    frame = frame.filter(NATIVE, ~pl.col("detected") | pl.col("empc")).with_columns(
        observed=pl.when(pl.col("detected") | (pl.col("empc") & (stated > pl.col("dl"))))
        .then("value")
        .otherwise(pl.coalesce("dl", stated)),
        what=pl.when("empc").then(pl.lit("EMPC")).otherwise(pl.lit("detection limit")),
    )
    figures = frame.with_columns(band=bands((pl.col("observed").is_null(), "no_edl")))
    says = "{analyte_name} is not identified in {sample_id}, and has neither an EDL nor an EMPC."
    yield Measured("quantitation", "edl", figures, says, same(context, "result"), keep_passes=False)

    toxic = tefs().filter(pl.col("scheme") == "ITEF1989", pl.col("tef") >= _HIGHLY_TOXIC)
    figures = frame.join(toxic, on="compound", how="semi").drop_nulls(["observed", "ql"])
    figures = figures.with_columns(
        limit_high="ql_text",
        limit_source=pl.lit("deliverable"),
        band=bands((less(pl.col("ql"), pl.col("observed")), "high_edl")),
    )
    says = (
        "The {what} of {analyte_name} in {sample_id} is {observed_text} {units}, above its reporting limit of "
        "{limit_high}."
    )
    yield Measured("quantitation", "sensitivity", figures, says, same(context, "result"), keep_passes=False)
