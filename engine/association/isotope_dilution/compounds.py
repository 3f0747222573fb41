"""What each analyte of a deliverable is to isotope dilution, and which results a standard bears on."""

import re
from functools import cache

import polars as pl

from ...context import Context, once
from ...criteria.fractions import ISOTOPE_DILUTION, compound_lists, uses
from ..declared import Flag, Number, Text, columns, declares, empty, pick
from ..samples.readings import analyte_names
from ..samples.reportable import TARGETS, targets
from ..samples.runs import with_run
from .compound_names import KINDS, Compound, data, identify

BY_LABELS = uses(ISOTOPE_DILUTION)  # the rows whose natives are quantified by labeled standards
NATIVE = pl.col("kind") == "native"
STANDARD = pl.col("kind").is_in(["labeled", "cleanup", "internal"])
COMPOUNDS = columns(
    pick(TARGETS, "analyte"),
    compound=Text("the method's name for it"),
    kind=Text("one of a Compound's kinds, or unknown"),
    homologue=Text("the group that shares its ions"),
    test=Number("its test concentration, in ng/mL of extract"),
)
RESULTS = columns(TARGETS, COMPOUNDS, empc=Flag("whether the laboratory calls it an EMPC"))
REFERENCES = columns(pick(RESULTS, "fraction", "compound"), label=Text("what it is measured against"))
MASSES = columns(
    pick(RESULTS, "fraction", "homologue"),
    ions_of=Text("the kind of compound"),
    first_mass=Number("the m/z on top of the ion ratio"),
    second_mass=Number("the one below"),
    ether_mass=Number("the m/z of an ether that interferes"),
)
TEFS = columns(pick(COMPOUNDS, "compound"), scheme=Text("such as WHO2005"), tef=Number("its toxicity factor"))
BEARINGS = columns(pick(RESULTS, "fraction", "analyte"), target=Text("an analyte that rests on it"))
_MEANS_EMPC = re.compile(r"(?i)EMPC|maximum possible")


@once
@declares(COMPOUNDS)
def compounds(context: Context) -> pl.DataFrame:
    rows = []
    for analyte, *spellings in analyte_names(context).rows():
        found = identify(spellings) or Compound(analyte, "unknown")
        rows.append((analyte, found.name, found.kind, found.homologue, found.test))
    return pl.DataFrame(rows, empty(COMPOUNDS).schema, orient="row")


def with_compound(context: Context, frame: pl.DataFrame) -> pl.DataFrame:
    return frame.join(compounds(context), on="analyte", how="left", maintain_order="left")


@once
@declares(RESULTS)
def results(context: Context) -> pl.DataFrame:
    frame = with_compound(context, targets(context).filter(BY_LABELS))
    return frame.with_columns(empc=marked_empc(context))


def marked_empc(context: Context) -> pl.Expr:
    """The flag EMPC, a flag that the header defines so, or K where the header gives K no other meaning."""
    pairs = (
        pair.partition(":")
        for text in context.deliverable.header["lab_qualifiers_definition"].drop_nulls()
        for pair in text.split(";")
    )
    meanings = {"K": "EMPC"} | {flag.strip().upper(): meaning for flag, _, meaning in pairs if flag.strip()}
    flags = ["EMPC", *(flag for flag, meaning in meanings.items() if _MEANS_EMPC.search(meaning))]
    typed = context.deliverable.results.filter(pl.col("detection_limit_type").str.contains("(?i)EMPC"))
    return pl.any_horizontal(
        pl.col("lab_qualifiers").str.to_uppercase().str.contains_any(flags),
        pl.col("result_type").str.contains("(?i)EMPC"),
        pl.col("result").is_in(typed["node"].implode()),
    ).fill_null(False)


def with_list_tag(context: Context, frame: pl.DataFrame) -> pl.DataFrame:
    """Sets `when` to the tag of a short list, such as tetra_only, where nothing outside that list is tested."""
    tested = results(context).filter(NATIVE).group_by("scope", "fraction").agg(pl.col("homologue").unique())
    tags = {
        scope: tag
        for scope, fraction, homologues in tested.rows()
        for tag, short in compound_lists()[fraction].get("short_lists", {}).items()
        if set(homologues) <= set(short)
    }
    when = pl.col("scope").replace_strict(tags, default=None, return_dtype=pl.String)
    return with_run(context, frame, "scope").with_columns(when=when)


@cache
@declares(REFERENCES)
def references() -> pl.DataFrame:
    """Each `fraction` and `compound` with each `label` that it is measured against. The last is for retention."""
    rows = [
        (fraction, name, label)
        for fraction, table in compound_lists().items()
        for kind in KINDS
        for name, row in table.get(kind, {}).items()
        for label in row.get("against", ())
    ]
    return pl.DataFrame(rows, empty(REFERENCES).schema, orient="row")


@cache
@declares(MASSES)
def masses() -> pl.DataFrame:
    """The m/z that each `fraction` gives for a `homologue` and the kind of compound that they are `ions_of`."""
    rows = [
        (fraction, homologue, kind, own[0], own[-1], row.get("ether", [None])[0])
        for fraction, table in compound_lists().items()
        for homologue, row in table.get("ions", {}).items()
        for kind, own in row.items()
    ]
    return pl.DataFrame(rows, empty(MASSES).schema, orient="row")


@declares(TEFS)
def tefs() -> pl.DataFrame:
    table = data("tefs")
    rows = [
        (name, scheme, float(factor))
        for name, factors in table["factors"].items()
        for scheme, factor in zip(table["schemes"], factors, strict=True)
    ]
    return pl.DataFrame(rows, schema=["compound", "scheme", "tef"], orient="row")


@once
@declares(BEARINGS)
def bearings(context: Context) -> pl.DataFrame:
    """Each `fraction` and `analyte`, and each `target` that rests on it.

    A congener bears on itself, a labeled compound on the congeners measured against it, an internal standard on
    those of its labeled compounds, and the cleanup standard on all.
    """
    known = compounds(context)
    pairs = [
        (fraction, standard, native)
        for fraction, table in compound_lists().items()
        for native, row in table["native"].items()
        for label in row["against"]
        for standard in (label, *table["labeled"][label].get("against", ()), *table.get("cleanup", ()))
    ]
    resting = (
        pl.DataFrame(pairs, schema=["fraction", "compound", "native"], orient="row")
        .join(known.select("compound", "analyte"), on="compound")
        .join(known.select(native="compound", target="analyte"), on="native")
    )
    own = known.select("analyte", target="analyte").join(
        pl.DataFrame({"fraction": list(compound_lists())}), how="cross"
    )
    return pl.concat([own, resting.select(own.columns)]).unique()


def resting_on(context: Context, figures: pl.DataFrame, analysis: str = "analysis") -> pl.DataFrame:
    """The results, of the analyses in that column, that rest on each figure's `analyte`."""
    tied = figures.select("figure_id", "analyte", governed=analysis).join(bearings(context), on="analyte")
    reached = results(context).select("result", "fraction", governed="analysis", target="analyte")
    return tied.join(reached, on=["fraction", "governed", "target"]).select("figure_id", "result")


def with_empc_band(context: Context, links: pl.DataFrame, figures: pl.DataFrame, band: str) -> pl.DataFrame:
    """Where this band reaches a result that the laboratory reports as an EMPC, the link takes `<band>_empc`."""
    marked = results(context).filter("empc", "detected")["result"].implode()
    special = (pl.col("band") == band) & pl.col("result").is_in(marked)
    return links.join(figures.select("figure_id", "band"), on="figure_id").with_columns(
        band=pl.when(special).then(pl.lit(f"{band}_empc")).otherwise("band")
    )
