"""Part of the QC is not the QC: the analytes that a batch's blank or control sample does not report."""

import polars as pl

from ...context import Context
from ...measuring.measured import Measured
from ..samples.reportable import from_each_analysis
from ..samples.runs import with_run
from .batches import ties


def uncovered(context: Context, roles: list[str], held: pl.DataFrame) -> pl.DataFrame:
    """Each target `result`, with its `group`, whose QC of these roles holds some `analyte` but not that one."""
    heads, members = ties(context)
    owners = with_run(context, heads.filter(pl.col("role").is_in(roles)), "owner").select("owner", "group")
    covered = owners.unique().join(held.select("owner", "analyte").unique(), on="owner")
    # Two controls may share a long list between them. One that holds most of it is meant to hold it all.
    whole = 2 * pl.len().over("group", "owner") > pl.col("analyte").n_unique().over("group")
    covered = covered.with_columns(whole=whole).filter(
        pl.col("whole").sum().over("group", "analyte")
        == pl.col("owner").filter("whole").n_unique().over("group")
    )
    results = from_each_analysis(context)[["result", "analysis", "analyte", "analyte_type"]]
    results = results.filter(~pl.col("analyte_type").is_in(["TIC", "Derived"]))
    groups = members.filter(pl.col("group").is_in(covered["group"].unique().implode()))
    tied = results.select("result", "analysis", "analyte").join(
        groups, left_on="analysis", right_on="governed"
    )
    answered = tied.join(covered, on=["group", "analyte"], how="semi")
    return tied.join(answered, on=["result", "analysis"], how="anti")


def not_covered(lacking: pl.DataFrame, check: str, lacks: str) -> Measured:
    """One figure for each `analysis` of these rows, which reaches their `result`s."""
    only = pl.when(pl.col("analyte").n_unique() == 1).then(pl.col("analyte").first())
    figures = lacking.group_by("analysis").agg(analyte=only)
    figures = figures.with_columns(band=pl.lit("not_evaluated"), lacks=pl.lit(lacks))

    def reach(found: pl.DataFrame) -> pl.DataFrame:
        return found.select("figure_id", "analysis").join(lacking.select("analysis", "result"), on="analysis")

    return Measured(check, "coverage", figures, "", reach)
