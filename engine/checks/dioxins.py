"""Method 1613B has checks of its own, in engine/dioxins/. They are imported only for a deliverable that needs them."""

from collections.abc import Iterator

import polars as pl

from sedd.engine.association.samples import samples
from sedd.engine.context import Context
from sedd.engine.findings import Evaluation
from sedd.engine.measured import Measured


def has_dioxins(context: Context) -> bool:
    return "dioxins" in samples(context)["fraction"]


def check(context: Context) -> Iterator[Measured]:
    if has_dioxins(context):
        from sedd.engine.dioxins import checks

        yield from checks.check(context)


def held_at_empc(context: Context) -> pl.Expr:
    """For a row of `targets`: a non-detect whose limit is its EMPC, which is above its detection limit."""
    if not has_dioxins(context):
        return pl.lit(False)
    from sedd.engine.dioxins.compounds import DIOXINS, marked_empc

    return (
        DIOXINS & marked_empc(context) & ~pl.col("detected") & (pl.col("value") > pl.col("dl"))
    ).fill_null(False)


def with_totals(context: Context, evaluation: Evaluation) -> Evaluation:
    if not has_dioxins(context):
        return evaluation
    from sedd.engine.dioxins.totals import carry_to_totals

    return carry_to_totals(context, evaluation)
