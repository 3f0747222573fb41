"""Which targets a surrogate or an internal standard stands for."""

from collections.abc import Iterable

import polars as pl

from ...context import Context, once
from ...criteria.schema import Association, StandardKind, alias
from ...measuring.measured import Reach
from ..declared import Text, columns, declares, empty, pick
from ..instruments.columns import has_ecd, rests_on
from ..samples.readings import ANALYTES, aliases, analyte_key, analyte_names, analytes
from ..samples.reportable import from_each_analysis
from ..samples.runs import with_run

BY_PROJECT = "the project's table"
_ANALYTE_TYPES = {"surrogate": "Surrogate", "internal_standard": "Internal_Standard"}


DELIVERED_LINKS = columns(
    pick(ANALYTES, "scope", "analysis", "analyte"),
    standard=Text("the analyte that it is linked to"),
    kind=Text("Surrogate or Internal_Standard"),
)


@once
@declares(DELIVERED_LINKS)
def delivered_links(context: Context) -> pl.DataFrame:
    """The deliverable's own links from an analyte to a standard."""
    deliverable, own = context.deliverable, analytes(context)
    if deliverable.peak_comparisons.is_empty() and not deliverable.analytes["analyte_group_id"].count():
        return empty(DELIVERED_LINKS)
    named = deliverable.peak_comparisons.select(
        peak="parent", standard=analyte_key(context), name="analyte_name"
    )
    by_peak = (
        named.filter(pl.col("standard") != "")
        .join(deliverable.peaks.select(peak="node", node="parent"), on="peak")
        .join(own.select("node", "analysis", "analyte", "scope"), on="node")
    )
    # A comparison may name its standard by CAS number or name, where the standard's own node has a client's ID.
    known = {spelling: key for key, spellings in aliases(context).items() for spelling in spellings}
    keys = {name: known.get(alias(name), name) for name in by_peak["standard"].unique()}
    keys |= {key: key for key in analyte_names(context)["analyte"] if key in keys}
    by_peak = by_peak.select("scope", "analysis", "analyte", pl.col("standard").replace(keys))
    is_standard = pl.col("analyte_type").is_in(list(_ANALYTE_TYPES.values()))
    groups = deliverable.analytes.select("node", "analyte_group_id").drop_nulls()
    grouped = groups.join(own.select("node", "scope", "analysis", "analyte", "analyte_type"), on="node")
    by_group = grouped.filter(~is_standard).join(
        grouped.filter(is_standard).select("analysis", "analyte_group_id", standard="analyte"),
        on=["analysis", "analyte_group_id"],
    )
    kinds = own.filter(is_standard).select("scope", standard="analyte", kind="analyte_type").unique()
    return (
        pl.concat([by_peak, by_group.select(by_peak.columns)]).join(kinds, on=["scope", "standard"]).unique()
    )


def stands_for(context: Context, kind: StandardKind, wanted: pl.DataFrame) -> pl.DataFrame:
    """For each wanted `analysis`, `standard` and `analyte`: whether the standard `acts` on it, and on what `basis`.

    The project's table decides, else the deliverable's links (of that analysis, else of its method), else the
    method's table. A target that none of them places answers to every standard.
    """
    frame = with_run(context, wanted, "scope", "criteria")
    links = delivered_links(context).filter(pl.col("kind") == _ANALYTE_TYPES[kind])
    for name, keys in (("in_analysis", ["analysis", "analyte"]), ("in_method", ["scope", "analyte"])):
        if links.is_empty():
            frame = frame.with_columns(pl.lit(None, pl.Boolean).alias(name))
            continue
        linked = links.group_by(keys).agg(pl.col("standard").unique().alias(name))
        frame = frame.join(linked, on=keys, how="left").with_columns(
            pl.col(name).list.contains(pl.col("standard")).alias(name)
        )
    pairs = frame.select("criteria", "standard", "analyte").unique()
    tables = {
        method: (
            _Table(context.criteria.project_associations(method, kind)),
            _Table(context.criteria.method_associations(method, kind)),
        )
        for method in pairs["criteria"].unique()
    }
    spellings = aliases(context)
    answers = []
    for method, standard, analyte in pairs.rows():
        project, own = tables[method]
        names = spellings.get(standard, frozenset({alias(standard)})), spellings[analyte]
        answers.append((project.acts(*names), own.acts(*names), own.basis))
    schema = {"by_project": pl.Boolean, "by_method": pl.Boolean, "table": pl.String}
    frame = frame.join(pairs.hstack(pl.DataFrame(answers, schema=schema, orient="row")), on=pairs.columns)
    sources = {
        "by_project": pl.lit(BY_PROJECT),
        "in_analysis": pl.lit("the deliverable's link"),
        "in_method": pl.lit("the deliverable's link"),
        "by_method": pl.col("table"),
    }
    basis = pl.coalesce(pl.when(pl.col(name).is_not_null()).then(words) for name, words in sources.items())
    return frame.select(*wanted.columns, acts=pl.coalesce(*sources, True), basis=basis)


def own_targets(context: Context, kind: StandardKind) -> Reach:
    """A standard (the figure's `analyte`) reaches its own targets that rest on its analysis. None reaches all."""

    def reach(figures: pl.DataFrame) -> pl.DataFrame:
        results = from_each_analysis(context).filter(pl.col("analyte_type") != "TIC")
        results = results.select("analysis", "analyte", "result")
        if has_ecd(context):
            results = pl.concat([results, rests_on(context).filter(~pl.col("own")).select(results.columns)])
        pairs = figures.select("figure_id", "analysis", standard="analyte").join(results, on="analysis")
        whole = pairs.filter(pl.col("standard").is_null()).select("figure_id", "result")
        if (named := pairs.drop_nulls("standard")).is_empty():
            return whole
        note = pl.coalesce(
            pl.format("It stands for this target by {}.", "basis"),
            pl.lit("No table ties this target to one standard, so each of them acts on it."),
        )
        reached = stands_for(context, kind, named).filter("acts").select("figure_id", "result", note=note)
        return pl.concat([whole, reached], how="diagonal")

    return reach


class _Table:
    def __init__(self, entries: Iterable[Association]) -> None:
        listed = list(entries)
        self.entries = [
            ({*map(alias, each.standards)}, {*map(alias, each.targets)}, each.all_others) for each in listed
        ]
        self.basis = "the method's table" + " (unverified)" * any(each.unverified for each in listed)

    def acts(self, standard: frozenset[str], target: frozenset[str]) -> bool | None:
        """None where the table does not know both the standard and the target."""
        if not any(standard & standards for standards, _, _ in self.entries):
            return None
        own = [standards for standards, listed, _ in self.entries if target & listed]
        own = own or [standards for standards, _, all_others in self.entries if all_others]
        return any(standard & standards for standards in own) if own else None
