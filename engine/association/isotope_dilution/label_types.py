"""Gives a labeled standard its type, where the deliverable has it as a target or a spike."""

import polars as pl

from ...criteria.compounds import compound_lists, has_list
from ...criteria.fractions import ISOTOPE_DILUTION, using
from .compound_names import identify
from .names.listed import unlabeled

_STANDARDS = ["Surrogate", "Internal_Standard"]


def with_label_types(frame: pl.DataFrame) -> pl.DataFrame:
    """For readings with their `fraction`. Under isotope dilution either type of standard will do, and stays."""
    keys = ["fraction", "analyte", "analyte_id", "analyte_name"]
    if not frame.select(has_list().any()).item():
        return frame
    types = []
    for fraction, analyte, *spellings in frame.filter(has_list()).select(keys).unique().rows():
        if (found := identify(spellings)) and found.is_label:
            internal = unlabeled(found.name) in map(unlabeled, compound_lists()[fraction].internal)
            types.append((fraction, analyte, internal and fraction not in using(ISOTOPE_DILUTION)))
    schema = {"fraction": pl.String, "analyte": pl.String, "is_internal": pl.Boolean}
    labels = pl.DataFrame(types, schema, orient="row").unique(keys[:2])
    stays = pl.col("fraction").is_in(using(ISOTOPE_DILUTION)) & pl.col("analyte_type").is_in(_STANDARDS)
    own = pl.col("is_internal").replace_strict([False, True], _STANDARDS, default=None)
    return (
        frame.join(labels, on=keys[:2], how="left", maintain_order="left")
        .with_columns(analyte_type=pl.coalesce(pl.when(~stays).then(own), "analyte_type"))
        .drop("is_internal")
    )
