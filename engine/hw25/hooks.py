"""Method 1613B has checks of its own, in engine/dioxins/. They are imported only for a deliverable that needs them."""

import polars as pl

from ..association.samples.records import samples
from ..context import Context
from ..criteria.fractions import takes
from ..judging.findings import Evaluation


def has_dioxins(context: Context) -> bool:
    return bool(samples(context).select(takes("hw25").any()).item())


def held_at_empc(context: Context) -> pl.Expr:
    """For a row of `targets`: a non-detect whose limit is its EMPC, which is above its detection limit."""
    if not has_dioxins(context):
        return pl.lit(False)
    from ..association.isotope_dilution.compounds import DIOXINS, marked_empc

    return (
        DIOXINS & marked_empc(context) & ~pl.col("detected") & (pl.col("value") > pl.col("dl"))
    ).fill_null(False)


def with_totals(context: Context, evaluation: Evaluation) -> Evaluation:
    if not has_dioxins(context):
        return evaluation
    from ..hw25.totals import carry_to_totals

    return carry_to_totals(context, evaluation)
