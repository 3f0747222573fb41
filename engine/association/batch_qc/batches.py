"""Which blanks and control samples govern which analyses.

Both sides name a `group`, such as one preparation batch, so that no table grows as samples times blanks.
"""

import polars as pl

from ...context import Context, once
from ...criteria.fractions import GC_ECD, GC_MS, uses
from ..declared import Text, columns, declares, pick, without
from ..instruments.columns import has_ecd, partners
from ..instruments.ecd_periods import instrument_blanks
from ..instruments.inorganic_runs import CALIBRATION_BLANKS, bracketed_by_blanks
from ..instruments.over_range import over_range
from ..instruments.run_order import INSTRUMENT_BLANKS, injections
from ..samples.readings import reported
from ..samples.reportable import from_each_analysis
from ..samples.roles import FIELD, SITE
from ..samples.runs import GOVERNS, RUNS, has_role, runs
from .cleanups import gpc_blanks

_BY_LINKAGE = {
    "PreparationBatch": "preparation",
    "AnalysisBatch": "analysis",
    "AnalysisBatchEnd": "analysis_end",
    "RunBatch": "run",
    "CleanupBatch": "cleanup",
    "HandlingBatch": "handling",
    "StorageBatch": "storage",
    "SamplingBatch": "sampling",
    "EquipmentBatch": "equipment",
    "ShippingBatch": "shipping",
    "MethodBatch": "method",
    "LabReportingBatch": "sdg",
}
# Without a batch, laboratory QC is tied by the day of its work, and last of all to the whole method.
GUESSES = ("prepared_on", "analyzed_on", "medium", "scope")
_OF_THE_BATCH = ("preparation", "analysis", *GUESSES)
# For QC whose QCLinkage leads nowhere: the kinds of group to try, in order.
_BY_ROLE = {
    "method_blank": _OF_THE_BATCH,
    "lcs": _OF_THE_BATCH,
    "lcsd": _OF_THE_BATCH,
    "pe": ("preparation", "sdg"),
    "field_blank": ("sdg",),
    "storage_blank": ("storage", "sdg"),
    "cleanup_blank": ("cleanup", *_OF_THE_BATCH),
    "leachate_blank": ("handling", "leachates"),
    "instrument_blank": ("analysis", "analyzed_on"),
    "icb": ("analysis", "run", "analyzed_on"),
    "ccb": ("analysis", "analyzed_on"),
}


MEMBERSHIPS = columns(
    pick(RUNS, "analysis", "scope", "role"),
    kind=Text("the kind of group, such as preparation or sdg"),
    batch=Text("the batch, as delivered"),
    group=Text("one batch of one kind in one scope"),
)


@once
@declares(MEMBERSHIPS)
def memberships(context: Context) -> pl.DataFrame:
    """Each analysis, once for each group that it belongs to."""
    deliverable, frame = context.deliverable, runs(context)
    medium = pl.col("matrix").replace({"waste": "soil"}).fill_null("")
    own = frame.select(
        pl.col("analysis").alias("key"),
        *(pl.col(f"{kind}_batch").alias(kind) for kind in ("preparation", "analysis", "run", "storage")),
        *(pl.col(f"{kind}_batch").alias(kind) for kind in ("sampling", "equipment", "shipping", "method")),
        "sdg",
        analysis_end="analysis_batch_end",
        prepared_on=pl.concat_str(pl.col("prepared").dt.date(), medium, separator=" "),
        analyzed_on=pl.concat_str(pl.col("analyzed").dt.date(), medium, separator=" "),
        medium=medium,
        scope=pl.lit(""),
        leachates=pl.when("is_leachate").then("sdg"),
    )
    own = own[[column.name for column in own if column.count() or column.name == "key"]]
    own = own.unpivot(index="key", variable_name="kind", value_name="batch").cast({"batch": pl.String})
    cleanups = deliverable.preparations.select(key="parent", kind=pl.lit("cleanup"), batch="cleanup_batch")
    handlings = deliverable.handlings.select("owner", batch="handling_batch").join(
        frame.select("owner", key="analysis"), on="owner"
    )
    steps = pl.concat([cleanups, handlings.select("key", kind=pl.lit("handling"), batch="batch")])
    return (
        pl.concat([own.drop_nulls("batch"), steps.drop_nulls("batch").unique()])
        .rename({"key": "analysis"})
        .join(frame.select("analysis", "scope", "role"), on="analysis")
        .with_columns(group=pl.concat_str("scope", "kind", "batch", separator="|"))
    )


HEADS = without(MEMBERSHIPS, "scope")
MEMBERS = columns(pick(MEMBERSHIPS, "group"), pick(GOVERNS, "governed"))


@once
@declares(HEADS, MEMBERS)
def ties(context: Context) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The QC analyses with the groups that they govern, and the field analyses of those groups."""
    frame, belongs = runs(context), memberships(context)
    members = belongs.filter(pl.col("role").is_in(FIELD))
    order = pl.DataFrame(
        [(role, kind, rank) for role, kinds in _BY_ROLE.items() for rank, kind in enumerate(kinds, 1)],
        schema={"role": pl.String, "kind": pl.String, "rank": pl.Int64},
        orient="row",
    )
    # A closing instrument blank belongs to the period that it ends as well as to the one that it opens.
    closes = (pl.col("role") == "instrument_blank") & (pl.col("kind") == "analysis_end")
    linked = pl.col("qc_linkage").replace_strict(_BY_LINKAGE, default=None, return_dtype=pl.String) == pl.col(
        "kind"
    )
    in_use = (
        pl.when(pl.col("kind").is_in(GUESSES))
        .then("group")
        .otherwise(pl.concat_str("scope", "kind", separator="|"))
    )

    def used_by(some: pl.DataFrame) -> pl.Expr:
        return pl.col("in_use").is_in(some.select(in_use.unique()).to_series().implode())

    # A field blank or a PE sample is a member too, but a kind of batch that no site sample has leads nowhere.
    groups = members.select("scope", "kind", "group", of_a_site=pl.col("role").is_in(SITE))
    groups = groups.filter(pl.col("group").is_first_distinct().over("of_a_site"))
    sites = groups.filter("of_a_site")
    leads_somewhere = pl.when(pl.col("role").is_in(FIELD)).then(used_by(sites)).otherwise(used_by(groups))
    heads = (
        belongs.filter(pl.col("role").is_in(list(_BY_ROLE)))
        .with_columns(in_use=in_use)
        .filter(leads_somewhere)
        .join(frame.select("analysis", "qc_linkage", "fraction"), on="analysis")
        .join(order, on=["role", "kind"], how="left")
        .with_columns(rank=pl.when(linked).then(0).otherwise("rank"))
        .filter((pl.col("rank") == pl.col("rank").min().over("analysis")) | closes)
        .filter((pl.col("role") != "instrument_blank") | ~uses(GC_MS))
        .select("analysis", "role", "kind", "batch", "group")
    )
    governed = members.select("group", governed="analysis")
    listed = []
    if _project_lists(context):
        heads = heads.filter(~pl.col("analysis").is_in(_blanks_with_lists(context).implode()))
        listed.append(("field_blank", "project", _named_by_project(context)))
    if has_role(context, "instrument_blank"):
        listed.append(("instrument_blank", "carryover", _after_over_range(context)))
    for role, kind, pairs in listed:
        pairs = pairs.with_columns(group=pl.format(f"{kind}|{{}}", "analysis"))
        own = pairs.select("analysis", role=pl.lit(role), kind=pl.lit(kind), batch=pl.lit(""), group="group")
        heads = pl.concat([heads, own.unique()])
        governed = pl.concat([governed, pairs.select("group", "governed")])
    if has_ecd(context) and has_role(context, *INSTRUMENT_BLANKS):
        heads, governed = _with_periods(context, heads, governed)
    if has_role(context, *CALIBRATION_BLANKS):
        heads, governed = _with_brackets(context, heads, governed)
    if has_role(context, "cleanup_blank"):
        heads = heads.join(gpc_blanks(context), on="analysis", how="anti")
    return heads, governed.filter(pl.col("group").is_in(heads["group"].implode()))


def _with_brackets(
    context: Context, heads: pl.DataFrame, governed: pl.DataFrame
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """A CCB governs the samples on either side of it, and its whole batch only if it cannot be put among them."""
    order = injections(context).filter(~uses(GC_MS, GC_ECD))
    placed = order.filter(pl.col("role") == "ccb", "timed", "located")
    pairs = bracketed_by_blanks(context).with_columns(group=pl.format("bracket|{}", "analysis"))
    own = pairs.join(order.select("analysis", "role"), on="analysis")
    own = own.with_columns(kind=pl.lit("period"), batch=pl.lit("")).select(heads.columns).unique()
    heads = pl.concat([heads.join(placed, on="analysis", how="anti"), own])
    return heads, pl.concat([governed, pairs.select("group", "governed")])


def _with_periods(
    context: Context, heads: pl.DataFrame, governed: pl.DataFrame
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """A GC/ECD instrument blank also governs the periods that it brackets, which replace any guess by the day."""
    about = runs(context).select("analysis", "role")
    field = about.filter(pl.col("role").is_in(FIELD)).select(governed="analysis")
    pairs = instrument_blanks(context).join(field, on="governed")
    pairs = pairs.with_columns(group=pl.format("period|{}", "analysis"))
    own = pairs.join(about, on="analysis").with_columns(kind=pl.lit("period"), batch=pl.lit(""))
    guessed = pl.col("kind").is_in(GUESSES) & pl.col("analysis").is_in(pairs["analysis"].implode())
    heads = pl.concat([heads.filter(~guessed), own.select(heads.columns).unique()])
    # A blank's reported result was seen on both columns, whichever of them it is taken from.
    reporting = partners(context).join(reported(context).select("analysis").unique(), on="analysis")
    lent = reporting.join(
        heads.filter(pl.col("role").is_in(INSTRUMENT_BLANKS)).rename({"analysis": "partner"}), on="partner"
    )
    heads = pl.concat([heads, lent.select(heads.columns)]).unique()
    return heads, pl.concat([governed, pairs.select("group", "governed")])


@declares(GOVERNS)
def governed_by(context: Context, figures: pl.DataFrame) -> pl.DataFrame:
    """What the QC analyses among these figures govern."""
    heads, members = ties(context)
    tied = heads.filter(pl.col("analysis").is_in(figures["analysis"].implode())).join(members, on="group")
    return tied.filter(pl.col("analysis") != pl.col("governed")).select("analysis", "governed").unique()


@once
@declares(RUNS)
def reporting_runs(context: Context) -> pl.DataFrame:
    """The field samples' analyses that a result was reported from."""
    used = pl.concat([reported(context)["analysis"], from_each_analysis(context)["analysis"]])
    used = used.unique().implode()
    return runs(context).filter(pl.col("role").is_in(FIELD), pl.col("analysis").is_in(used))


@once
def _project_lists(context: Context) -> dict[str, list[str]]:
    if not context.criteria.project.field_blanks:
        return {}
    names = runs(context).filter(~pl.col("is_standard"))["sample_id"].unique().sort().to_list()
    return {blank: own for blank, own in context.criteria.field_blanks(names).items() if own is not None}


def _blanks_with_lists(context: Context) -> pl.Series:
    listed = pl.col("sample_id").is_in(list(_project_lists(context)))
    return runs(context).filter(listed, pl.col("role") == "field_blank")["analysis"]


def _named_by_project(context: Context) -> pl.DataFrame:
    pairs = pl.DataFrame(
        [(blank, sample) for blank, own in _project_lists(context).items() for sample in own],
        schema={"sample_id": pl.String, "sample": pl.String},
        orient="row",
    )
    frame = runs(context)
    blanks = frame.filter(pl.col("role") == "field_blank").select("analysis", "scope", "sample_id")
    sites = frame.filter(pl.col("role").is_in(SITE)).select("scope", sample="sample_id", governed="analysis")
    return (
        blanks.join(pairs, on="sample_id").join(sites, on=["scope", "sample"]).select("analysis", "governed")
    )


def _after_over_range(context: Context) -> pl.DataFrame:
    """A GC/MS instrument blank governs only the sample that follows an over-range one (Volatiles Table 6)."""
    is_blank, instrument = pl.col("role") == "instrument_blank", ("scope", "instrument")
    sequence = runs(context).filter(
        uses(GC_MS), pl.col("analyzed").is_not_null(), ~pl.col("is_standard") | is_blank
    )
    if sequence.filter(is_blank).is_empty():
        return sequence.select("analysis", governed="analysis").clear()
    sample = pl.when(~is_blank).then("analysis")
    was_high = pl.when(~is_blank).then(pl.col("analysis").is_in(over_range(context)["analysis"].implode()))
    return (
        sequence.sort("analyzed", "analysis_id")
        .with_columns(
            follows_high=was_high.forward_fill().over(instrument),
            governed=sample.backward_fill().over(instrument),
        )
        .filter(is_blank, "follows_high", pl.col("governed").is_not_null())
        .select("analysis", "governed")
    )
