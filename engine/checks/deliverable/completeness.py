"""Whether the targets and the samples that were asked for are those that were delivered."""

from collections.abc import Iterator

import polars as pl

from ...association.samples.readings import aliases
from ...association.samples.reportable import targets
from ...association.samples.roles import FIELD, SITE
from ...association.samples.runs import runs, with_run
from ...context import Context
from ...criteria.analytes import cas_of
from ...criteria.fractions import has
from ...criteria.project import pattern
from ...criteria.schema import alias
from ...measuring.measured import Measured, bands

_UNEVEN = (
    "{analyte_name} is missing from the results of {sample_id}, "
    "though {count} of the {like} like samples report it."
)
_SAYS = {
    "not_evaluated": "Not evaluated for the method {method}: {lacks}.",
    "missing_target": "{analyte_name} is missing from the results of {sample_id}. It is required by {limit_citation}.",
    "extra_target": "{analyte_name} is reported for {count} of the samples, but is not listed by {limit_citation}.",
    "uneven_targets": _UNEVEN,
    "uneven_order": _UNEVEN,
}
_SAMPLE = ("scope", "sample_id", "collected", "phase")


def check(context: Context) -> Iterator[Measured]:
    frame = targets(context).filter(pl.col("analyte_type") != "TIC")
    frame = frame.select("analysis", "analyte", "analyte_type", "role", "fraction", *_SAMPLE)
    frame = with_run(context, frame, "criteria", "method", "matrix", "sim", "analysis_id")
    # A sample's first analysis stands for it.
    first = pl.col("analysis").sort_by("analysis_id", "analysis").first().over(_SAMPLE)
    frame, unlisted = frame.with_columns(analysis=first), []
    for (method, matrix, sim), part in frame.group_by("criteria", "matrix", "sim", maintain_order=True):
        if required := _required(context, method, matrix, sim):
            yield Measured(
                "completeness", "target", _against(context, part, *required), _SAYS, keep_passes=False
            )
        else:
            unlisted.append(part)
    if unlisted:
        yield Measured("completeness", "target", _against_each_other(pl.concat(unlisted)), _SAYS)
    yield from _samples(context)


def _required(
    context: Context, method: str, matrix: str | None, sim: bool
) -> tuple[list[tuple[str, str | None]], str, str] | None:
    """Each required target's name and CAS number, the list's source and its citation."""
    criteria = context.criteria
    wishes = criteria.wishes(criteria.project.target_lists, method)
    fitting = [wish for wish in wishes if not wish.value.matrix or matrix in wish.value.matrix]
    if wish := min(fitting, key=lambda each: not each.value.matrix, default=None):
        criteria.matched.add(wish)
        listed = [(name, cas_of(name)) for name in wish.value.analytes]
        return listed, "project", f"{wish.place.file}, line {wish.place.line}"
    own = criteria.method(method)
    if "fixed_targets" in own.options and own.targets and not sim:
        return [(each.name, each.cas) for each in own.targets], "method", own.targets_citation or own.name
    return None


def _against(
    context: Context, frame: pl.DataFrame, listed: list[tuple[str, str | None]], source: str, citation: str
) -> pl.DataFrame:
    keys: dict[str, list[str]] = {}
    for key in frame["analyte"].unique().sort():
        for spelling in aliases(context)[key]:
            keys.setdefault(spelling, []).append(key)
    rows = {
        (name, key)
        for name, cas in listed
        for key in keys.get(alias(name)) or keys.get(alias(cas or "")) or [(cas or name).upper()]
    }
    wanted = pl.DataFrame(
        sorted(rows), schema={"analyte_name": pl.String, "analyte": pl.String}, orient="row"
    )
    reported = frame.join(wanted, on="analyte").select("analysis", "analyte_name", found=True).unique()
    owed = (
        frame.select(pl.col("analysis").unique())
        .join(wanted.unique("analyte_name", keep="first"), how="cross")
        .join(reported, on=["analysis", "analyte_name"], how="left")
        .with_columns(band=bands((pl.col("found").is_null(), "missing_target")))
    )
    extra = (
        frame.filter(pl.col("analyte_type") != "Derived")
        .join(wanted, on="analyte", how="anti")
        .group_by("scope", "analyte")
        .agg(pl.col("analysis").sort_by("sample_id").first(), count=pl.len(), band=pl.lit("extra_target"))
        .join(targets(context).group_by("analyte").agg(pl.col("analyte_name").min()), on="analyte")
    )
    return pl.concat([owed, extra.drop("scope")], how="diagonal").with_columns(
        limit_source=pl.lit(source), limit_citation=pl.lit(citation)
    )


def _against_each_other(frame: pl.DataFrame) -> pl.DataFrame:
    """With no list, a target can only be seen to be missing from some samples and not from others."""
    unknown = frame.group_by("scope").agg(
        pl.col("analysis").sort_by("sample_id", "analysis_id").first(),
        pl.col("method").min(),
        concerns=pl.len(),
        band=pl.lit("not_evaluated"),
        lacks=pl.lit("neither the method nor the project lists the required targets"),
    )
    sites = frame.filter(pl.col("role").is_in(SITE)).select(
        "analysis",
        "analyte",
        "fraction",
        kind=pl.concat_str("scope", "matrix", "phase", separator="|", ignore_nulls=True),
    )
    usual = (
        sites.with_columns(like=pl.col("analysis").n_unique().over("kind"))
        .group_by("kind", "analyte", "like")
        .agg(count=pl.col("analysis").n_unique())
        .filter(pl.col("count") < pl.col("like"), 2 * pl.col("count") >= pl.col("like"))
    )
    if usual.is_empty():
        return unknown
    lacking = sites.select("analysis", "fraction", "kind").unique().join(usual, on="kind")
    lacking = lacking.join(sites, on=["analysis", "analyte"], how="anti")
    band = bands((has("ordered_by_analyte"), "uneven_order"), otherwise="uneven_targets")
    return pl.concat([unknown.drop("scope"), lacking.with_columns(band=band)], how="diagonal")


def _samples(context: Context) -> Iterator[Measured]:
    criteria = context.criteria
    if not criteria.project.expected_samples:
        return
    field = runs(context).filter(pl.col("role").is_in(FIELD)).sort("sample_id", "analysis_id")
    field = field.unique(["sdg", "criteria", "sample_id"], keep="first", maintain_order=True)
    methods = field["criteria"].unique().to_list()
    missing, covered, expected = [], set(), set()
    for wish in criteria.project.expected_samples:
        sdg, names = wish.value
        own = field if sdg is None else field.filter(pl.col("sdg").str.to_lowercase() == sdg.lower())
        if own.is_empty():
            continue
        criteria.matched.add(wish)
        own = own.filter(
            pl.col("criteria").is_in([each for each in methods if criteria.wishes([wish], each)])
        )
        if own.is_empty() and sdg is None:
            continue  # another method's deliverable
        delivered = own.select("analysis", "sample_id").rows()
        covered |= {analysis for analysis, _ in delivered}
        by = f" by {' or '.join(wish.methods)}" * bool(wish.methods)
        for name in names:
            found = {analysis for analysis, sample in delivered if pattern(name).fullmatch(sample)}
            expected |= found
            missing.append(
                ("pass" if found else "missing_sample", name + by, wish.place.file, wish.place.line)
            )
    schema = {"band": pl.String, "wanted": pl.String, "file": pl.String, "line": pl.UInt32}
    says = "The expected sample {wanted} is missing from the deliverable."
    yield Measured("completeness", "sample", pl.DataFrame(missing, schema=schema, orient="row"), says)
    extra = field.filter(pl.col("analysis").is_in(list(covered - expected)))
    extra = extra.unique(["sdg", "sample_id"], keep="first").with_columns(band=pl.lit("extra_sample"))
    yield Measured(
        "completeness", "sample", extra, "{sample_id} is not on the project's list of expected samples."
    )
