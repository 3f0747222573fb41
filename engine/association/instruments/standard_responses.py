"""The internal standard that each analyte is quantitated against, and its response."""

import polars as pl

from sedd._model.decimals import shown

from ...context import Context
from ...criteria.fractions import ISOTOPE_DILUTION, uses
from ..batch_qc.stands_for import delivered_links, stands_for
from ..declared import Flag, Number, Text, columns

OF_THE_STANDARD = columns(
    standard=Text("the analyte that is its internal standard"),
    standard_guessed=Flag("whether only the method's table names it"),
    standard_response=Number("that standard's response in this analysis"),
    standard_response_text=Text("that, as written"),
    standard_amount=Number("how much of it was put in"),
    standard_amount_text=Text("that, as written"),
    standard_units=Text("the units of that amount"),
    standard_rt=Number("its retention time, in seconds"),
)


def with_standards(context: Context, frame: pl.DataFrame) -> pl.DataFrame:
    """Adds `OF_THE_STANDARD` to a frame of peaks that has the standards' own rows too."""
    kinds = pl.col("analyte_type")
    is_standard = (kinds == "Internal_Standard") | ((kinds == "Surrogate") & uses(ISOTOPE_DILUTION))
    standards = frame.filter(is_standard, pl.col("peak") == "").select(
        "analysis",
        "scope",
        standard="analyte",
        standard_response="response",
        standard_response_text="response_text",
        standard_amount="amount",
        standard_amount_text="amount_text",
        standard_units="amount_units",
        standard_rt="rt",
    )
    keys = ["analysis", "analyte"]
    if standards.is_empty():
        empty = standards.drop("analysis", "scope").schema
        return frame.with_columns(
            *(pl.lit(None, dtype).alias(name) for name, dtype in empty.items()), standard_guessed=False
        )
    named = _standard_of_each(context, frame, standards).join(
        standards.drop("scope"), on=["analysis", "standard"]
    )
    if named.select(keys).is_duplicated().any():
        # Method 1613B quantitates one congener on the mean response of two labeled compounds.
        mean, two = pl.col("standard_response").mean().over(keys), pl.len().over(keys) > 1
        named = named.with_columns(
            standard_response=mean,
            standard_response_text=pl.when(two).then(shown(mean, 12)).otherwise("standard_response_text"),
        )
        named = named.sort("standard").unique(keys, keep="last")
    frame = frame.join(named, on=keys, how="left", maintain_order="left")
    return frame.with_columns(pl.col("standard_guessed").fill_null(False))


def _standard_of_each(context: Context, frame: pl.DataFrame, standards: pl.DataFrame) -> pl.DataFrame:
    """By the analysis's own link, else by the same link elsewhere, else the only one there is, else by table."""
    keys, names = ["scope", "analyte"], standards.select("scope", "standard").unique()
    links = delivered_links(context).filter(pl.col("standard") != pl.col("analyte"))
    links = links.join(names, on=["scope", "standard"], how="semi")
    own = links.select("analysis", "analyte", "standard", standard_guessed=False)
    rest = frame.filter(pl.col("analyte_type") != "Internal_Standard").select("analysis", *keys)
    rest = rest.join(own, on=["analysis", "analyte"], how="anti").unique()
    if rest.is_empty():
        return own
    pairs = rest.unique(keys).join(names, on="scope").filter(pl.col("standard") != pl.col("analyte"))
    alone = pl.len().over(keys) == 1
    usual = links.select(*keys, "standard").unique().filter(alone).with_columns(standard_guessed=False)
    only = pairs.filter(alone).select(*keys, "standard", standard_guessed=False)
    tabled = stands_for(context, "internal_standard", pairs).filter("acts").filter(alone)
    chosen = pl.concat([usual, only, tabled.select(*keys, "standard", standard_guessed=True)])
    return pl.concat([own, rest.join(chosen.unique(keys, keep="first"), on=keys).select(own.columns)])
