"""The two columns of a GC/ECD analysis, and which of them each result rests on."""

import polars as pl

from ...context import Context, once
from ...criteria.fractions import GC_ECD, has, uses
from ...measuring.measured import Reach
from ..declared import Flag, Id, columns, declares, empty, pick
from ..samples.readings import aliases, analytes
from ..samples.reportable import TARGETS, from_each_analysis
from ..samples.runs import RUNS, runs
from .run_order import INJECTIONS, injections

_MASS_SPECTROMETER = r"(?i)gc.?ms|mass.?spec|^msd?$|\b(sw)?8270|\b625\b"


@once
def has_ecd(context: Context) -> bool:
    return bool(runs(context).select(uses(GC_ECD).any()).item())


@once
def by_mass_spectrometer(context: Context) -> pl.Series:
    """The analyses of a pesticide or Aroclor sample that are GC/MS confirmations."""
    if not has_ecd(context):
        return pl.Series("node", dtype=pl.UInt32)
    names = ("detector_type", "client_method_id", "client_method_name", "method_id", "analysis_type")
    named = pl.any_horizontal(pl.col(name).str.contains(_MASS_SPECTROMETER) for name in names)
    own = runs(context).filter(uses(GC_ECD))["analysis"].implode()
    frame = context.deliverable.analyses.select("node", "owner", named=named.fill_null(False))
    return frame.filter("named", pl.col("node").is_in(own), ~pl.col("named").all().over("owner"))["node"]


PARTNERS = columns(
    pick(RUNS, "analysis"),
    partner=Id("the analysis on the other column"),
    only_confirms=Flag("whether that one is a confirmation"),
)


@once
@declares(PARTNERS)
def partners(context: Context) -> pl.DataFrame:
    """Each sample's `analysis` and its `partner` on the other column.

    ConfirmationAnalysisID names it. Otherwise it is the one of the same extract and dilution, nearest in time.
    """
    if not has_ecd(context):
        return empty(PARTNERS)
    frame = (
        runs(context)
        .filter(
            uses(GC_ECD),
            ~pl.col("is_standard"),
            ~pl.col("analysis").is_in(by_mass_spectrometer(context).implode()),
        )
        .select(
            *("analysis", "owner", "analysis_id", "column", "dilution", "phase", "analyzed"),
            "preparation_batch",
            names="confirmation_analysis_id",
            confirms=pl.col("analysis_type").eq_missing("Confirmation"),
        )
    )

    def other(name: str) -> pl.Expr:
        return pl.col(f"{name}_other")

    named = (pl.col("names") == other("analysis_id")) | (other("names") == pl.col("analysis_id"))
    together = (pl.col("analyzed") == other("analyzed")) & pl.coalesce("column", "column_other").is_not_null()
    alike = (
        (pl.col("column") != other("column")).fill_null((pl.col("confirms") != other("confirms")) | together)
        & (pl.col("dilution") == other("dilution"))
        & (pl.col("phase") == other("phase"))
        & (pl.col("preparation_batch") == other("preparation_batch")).fill_null(True)
    )
    return (
        frame.join(frame, on="owner", suffix="_other")
        .with_columns(named=named.fill_null(False), apart=(pl.col("analyzed") - other("analyzed")).abs())
        .filter(pl.col("analysis") != other("analysis"), pl.col("named") | alike)
        .sort(~pl.col("named"), "apart", "analysis_id_other", nulls_last=True)
        .unique("analysis", keep="first", maintain_order=True)
        .select("analysis", partner="analysis_other", only_confirms="confirms_other")
    )


@once
def _on_both_columns(context: Context) -> pl.DataFrame:
    results = from_each_analysis(context).filter(
        uses(GC_ECD),
        pl.col("analyte_type") != "TIC",
        ~pl.col("analysis").is_in(by_mass_spectrometer(context).implode()),
    )
    results = results.select(
        "result", "analysis", "analyte", "analyte_type", detected=pl.col("detected").fill_null(True)
    )
    listed = analytes(context).select("analyte", partner="analysis", listed=True).unique()
    second = (
        results.join(partners(context), on="analysis")
        .join(listed, on=["partner", "analyte"], how="left")
        # A run that only confirms the detects says nothing of the rest.
        .filter(pl.col("detected") | pl.col("listed").is_not_null() | ~pl.col("only_confirms"))
        .with_columns(analysis="partner")
        .select(results.columns)
    )
    frame = pl.concat([results.with_columns(own=True), second.with_columns(own=False)])
    frame = frame.unique(["result", "analysis"], keep="first", maintain_order=True)
    order = injections(context).select("analysis", "track", bare=~pl.col("is_standard").any().over("track"))
    return frame.join(order, on="analysis").with_columns(
        unsupported=pl.col("bare") & ~pl.col("bare").all().over("result") & ~pl.col("own")
    )


RESTS_ON = columns(
    pick(TARGETS, "result", "analyte", "analyte_type"),
    analysis=Id("the result's own, or the other column's"),
    own=Flag("whether it is the result's own"),
    detected=Flag("true also where the deliverable does not say"),
)


@once
@declares(RESTS_ON)
def rests_on(context: Context) -> pl.DataFrame:
    """Each result, once for each analysis behind it."""
    frame = _on_both_columns(context).filter(~pl.col("unsupported"))
    return frame.drop("track", "bare", "unsupported")


WITHOUT_STANDARDS = columns(pick(RESTS_ON, "result", "analysis"), pick(INJECTIONS, "track"))


@declares(WITHOUT_STANDARDS)
def without_standards(context: Context) -> pl.DataFrame:
    """The results whose second column has no standard in the deliverable."""
    return _on_both_columns(context).filter("unsupported").select("result", "analysis", "track")


def reached(context: Context, figures: pl.DataFrame, governs: pl.DataFrame, on: list[str]) -> pl.DataFrame:
    """The rows of `rests_on` for the analyses that `governs` (`on` and `governed`) ties to each `figure_id`.

    A figure reaches only its `target`, if it has one.
    """
    target = pl.col("target") if "target" in figures.columns else pl.lit(None, pl.String)
    tied = figures.select("figure_id", *on, target=target).join(governs.select(*on, "governed"), on=on)
    tied = tied.select("figure_id", analyte="target", analysis="governed").unique()
    results = rests_on(context)
    whole = pl.col("analyte").is_null()
    parts = (
        tied.filter(whole).drop("analyte").join(results, on="analysis"),
        tied.filter(~whole).join(results, on=["analysis", "analyte"]),
    )
    return pl.concat(parts, how="diagonal")


def by_column(context: Context, governs: pl.DataFrame, *on: str) -> Reach:
    """`reached`, as a check's reach."""
    return lambda figures: reached(context, figures, governs, list(on)).select("figure_id", "result")


def _named(context: Context, *parts: str) -> list[str]:
    return [key for key, names in aliases(context).items() if any(p in name for name in names for p in parts)]


def is_1016_or_1260(context: Context) -> pl.Expr:
    """Whether `analyte` is one of the two Aroclors that between them hold the peaks of the rest."""
    return has("mixtures") & pl.col("analyte").is_in(_named(context, "1016", "1260", "12674112", "11096825"))


def is_other_aroclor(context: Context) -> pl.Expr:
    named = has("mixtures") & pl.col("analyte").is_in(_named(context, "aroclor", "arochlor", *_AROCLORS))
    return named & ~is_1016_or_1260(context) & ~is_sum(context)


def on_demand(context: Context) -> pl.Expr:
    """Whether `analyte` is a mixture that needs a full curve and a verification only where it is detected."""
    pesticides = _named(context, "toxaphene", "8001352", "12789036", "57749", "technical")
    pesticides += [key for key, names in aliases(context).items() if "chlordane" in names]
    return is_other_aroclor(context) | pl.col("analyte").is_in(pesticides)


def is_sum(context: Context) -> pl.Expr:
    """Whether `analyte` is added up from others, and so has no standard of its own."""
    totals = _named(context, "total", "sumof", "1336363")
    return (pl.col("analyte_type") == "Derived") | pl.col("analyte").is_in(totals)


# The CAS numbers, and the usual short names, of the seven Aroclors beside 1016 and 1260.
_AROCLORS = (
    *("11104282", "11141165", "53469219", "12672296", "11097691", "37324235", "11100144"),
    *(f"{stem}{number}" for stem in ("pcb", "ar") for number in (1221, 1232, 1242, 1248, 1254, 1262, 1268)),
)
