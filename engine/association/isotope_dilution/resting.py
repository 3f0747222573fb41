"""Which analyses each result rests on, and which results a labeled standard bears on."""

import polars as pl

from ...context import Context, once
from ...criteria.compounds import compound_lists
from ...criteria.fractions import has, takes
from ...criteria.schema import StandardKind
from ...measuring.measured import Reach
from ..batch_qc.stands_for import BY_PROJECT, stands_for
from ..declared import Flag, Text, columns, declares, pick
from ..samples.reportable import from_each_analysis
from ..samples.runs import runs, with_run
from .compounds import BY_LABELS, NATIVE, RESULTS, compounds, references, results

RESTS = columns(RESULTS, own=Flag("whether its value came from this analysis, and not from the other column"))
BEARINGS = columns(pick(RESULTS, "scope", "analyte"), target=Text("an analyte that rests on it"))


def confirming_column() -> pl.Expr:
    """Whether a row's `column` is one that its `fraction` confirms on."""
    named = (
        (pl.col("fraction") == fraction) & pl.col("column").str.contains(table.confirmation["column"])
        for fraction, table in compound_lists().items()
        if table.confirmation
    )
    return pl.any_horizontal(False, *named).fill_null(False)


def needs_confirming() -> pl.Expr:
    """Whether a detect of a row's `compound` is to be confirmed on a second column."""
    names = [name for table in compound_lists().values() for name in table.confirmation.get("compounds", ())]
    return pl.col("compound").is_in(names)


@once
@declares(RESTS)
def rests(context: Context) -> pl.DataFrame:
    """`results`, once for each analysis behind it: the members of its group, and a detect's second column."""
    frame = results(context)
    each = from_each_analysis(context).filter(BY_LABELS).select("result", "analysis", own=True)
    detects = frame.filter("detected", needs_confirming())
    if not detects.is_empty():
        others = detects.select("result", "analysis").join(_other_columns(context), on="analysis")
        others = others.select("result", analysis="other", own=False)
        each = pl.concat([each, others]).unique(["result", "analysis"], keep="first", maintain_order=True)
    return each.join(frame.drop("analysis"), on="result", maintain_order="left").select(*RESTS)


def _other_columns(context: Context) -> pl.DataFrame:
    """Each `analysis` and the `other`: the one that is named, else that of the same extract and dilution, run last."""
    sample = ["scope", "sample_id", "collected", "phase"]
    frame = runs(context).filter(BY_LABELS, ~pl.col("is_standard"))
    frame = frame.select(
        *sample,
        *("analysis", "analysis_id", "column", "dilution", "analyzed", "preparation_batch"),
        names="confirmation_analysis_id",
        confirms=confirming_column() | pl.col("analysis_type").eq_missing("Confirmation"),
    )

    def differs(name: str) -> pl.Expr:
        return (pl.col(name) != pl.col(f"{name}_other")).fill_null(False)

    named = (pl.col("names") == pl.col("analysis_id_other")) | (
        pl.col("names_other") == pl.col("analysis_id")
    )
    return (
        frame.join(frame, on=sample, suffix="_other", nulls_equal=True)
        .with_columns(named=named.fill_null(False))
        .filter(differs("analysis"), pl.col("named") | differs("column") | differs("confirms"))
        .sort(
            *(
                "named",
                ~differs("preparation_batch"),
                ~differs("dilution"),
                "analyzed_other",
                "analysis_id_other",
            ),
            descending=True,
            nulls_last=True,
        )
        .unique("analysis", keep="first", maintain_order=True)
        .select("analysis", other="analysis_other")
    )


def in_analysis(context: Context, *keys: str) -> Reach:
    """Reaches the results that rest on a figure's `analysis`, and share these columns with it."""
    on = ["analysis", *keys]
    wanted = list(dict.fromkeys([*on, "result"]))
    return lambda figures: figures.select("figure_id", *on).join(rests(context).select(wanted), on=on)


@once
@declares(BEARINGS)
def bearings(context: Context) -> pl.DataFrame:
    """A compound bears on itself, a label on the natives that are measured against it, an internal standard on those
    of its labels, and HW-25's cleanup standard on all.
    """
    known, direct = compounds(context), references(context)
    natives = known.filter(NATIVE).select("scope", "compound", target="analyte")
    first = natives.join(direct, on=["scope", "compound"]).select("scope", "target", compound="label")
    second = first.join(direct, on=["scope", "compound"]).select("scope", "target", compound="label")
    standards = pl.concat([first, second]).join(known, on=["scope", "compound"])
    cleaned = (
        results(context).filter(NATIVE, takes("hw25.cleanup")).select("scope", target="analyte").unique()
    )
    cleanup = known.filter(pl.col("kind") == "cleanup").join(cleaned, on="scope")
    parts = (known.with_columns(target="analyte"), standards, cleanup)
    return pl.concat(each.select(*BEARINGS) for each in parts).unique()


def resting_on(context: Context, figures: pl.DataFrame, analysis: str = "analysis") -> pl.DataFrame:
    """The results, of the analyses in that column, that rest on each figure's `analyte`."""
    tied = with_run(context, figures.select("figure_id", "analyte", analysis=analysis), "scope")
    reached = rests(context).select("result", "analysis", target="analyte")
    tied = tied.join(bearings(context), on=["scope", "analyte"]).join(reached, on=["analysis", "target"])
    return tied.select("figure_id", "result").unique()


def quantified_by(context: Context, figures: pl.DataFrame, kind: StandardKind) -> pl.DataFrame:
    """As `resting_on`, unless the project places the result. For a label, so may the deliverable or a method file."""
    keys = ["figure_id", "result"]
    pairs = figures.select("figure_id", "analysis", standard="analyte").join(
        rests(context).select("analysis", "analyte", "result"), on="analysis"
    )
    placed = pairs.with_columns(acts=False, basis=pl.lit(None, pl.String))
    if not pairs.is_empty():
        placed = stands_for(context, kind, pairs)
    placed = placed.drop_nulls("basis") if kind == "surrogate" else placed.filter(basis=BY_PROJECT)
    usual = resting_on(context, figures).join(placed, on=keys, how="anti")
    usual = usual.with_columns(basis=pl.lit("the method's table"))
    links = pl.concat([usual, placed.filter("acts").select(usual.columns)])
    return links.select(*keys, note=pl.format("It stands for this target by {}.", "basis"))


def with_empc_band(context: Context, links: pl.DataFrame, figures: pl.DataFrame, band: str) -> pl.DataFrame:
    """Where this band reaches an EMPC that the guideline counts as a non-detect, the link takes `<band>_empc`."""
    marked = results(context).filter("empc", "detected", has("empc_as_nondetect"))["result"].implode()
    special = (pl.col("band") == band) & pl.col("result").is_in(marked)
    return links.join(figures.select("figure_id", "band"), on="figure_id").with_columns(
        band=pl.when(special).then(pl.lit(f"{band}_empc")).otherwise("band")
    )
