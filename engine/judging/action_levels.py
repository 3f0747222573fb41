"""The results that cannot settle a comparison with one of the project's action levels."""

import polars as pl

from sedd._model.decimals import less, number
from sedd._model.units import conversion

from ..association.samples.required_limits import project_concentrations
from ..association.samples.roles import SITE
from ..context import Context, once
from ..measuring.measured import bands
from .trail import Trail

CONCERNS = {
    "limit_above": "Not detected, at a limit above the action level",
    "rejected": "Rejected, so it cannot be compared with the action level",
    "qualified_near": "Qualified, and near the action level",
    "not_comparable": "Its value or units cannot be compared with the action level",
}


@once
def levels(context: Context) -> pl.DataFrame:
    return project_concentrations(context, "action_level")


def action_level_concerns(trail: Trail) -> pl.DataFrame:
    """A row for each site result and action level of `concern`, in the results' order.

    `ratio` is the final result, or a non-detect's limit, over the level. Near is within the project's factor of it.
    """
    own = levels(trail.context).select(
        "result", level_name="limit_citation", action_level="limit_high", level_units="limit_units"
    )
    ratio, qualifier, near = pl.col("ratio"), pl.col("qualifier"), trail.context.criteria.project.near_factor
    is_near = ~less(ratio, pl.lit(1 / near)) & ~less(pl.lit(near), ratio)
    qualified = qualifier.str.contains("J") | (pl.col("lab_detected") & ~pl.col("detected"))
    concern = bands(
        (qualifier.str.starts_with("R"), "rejected"),
        (ratio.is_null(), "not_comparable"),
        (~pl.col("detected") & less(pl.lit(1.0), ratio), "limit_above"),
        (qualified & is_near, "qualified_near"),
        otherwise=None,
    )
    return (
        trail.results.filter(pl.col("role").is_in(SITE))
        .join(own.sort("level_name"), on="result", maintain_order="left_right")
        .with_columns(ratio=pl.col("final") * conversion("units", "level_units") / number("action_level"))
        .with_columns(concern=concern)
        .drop_nulls("concern")
        .select(
            *("result", "sdg", "sample_id", "method", "analyte_id", "analyte_name", "final_text", "units"),
            *("detected", "qualifier", "level_name", "action_level", "level_units", "ratio", "concern"),
        )
    )
