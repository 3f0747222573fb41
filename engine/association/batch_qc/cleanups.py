"""Which extracts went through which cleanup, and the Florisil and GPC checks that govern them."""

import polars as pl

from ...context import Context, once
from ..declared import Day, Flag, Id, Integer, Moment, Text, columns, declares, pick
from ..samples.runs import RUNS, runs

CHECKED = ["gpc", "florisil"]
_KINDS = {"gpc": "gpc|gel.?perm|3640", "florisil": "florisil|3620", "sulfur": "sul(f|ph)ur([^i]|$)|3660"}


CLEANUPS = columns(
    pick(RUNS, "analysis", "owner", "scope", "role", "fraction", "preparation_batch"),
    kind=Text("gpc, florisil, sulfur or other"),
    batch=Text("the cleanup batch"),
    lot=Text("the cartridge lot"),
    cleaned=Moment("when it was done"),
)


@once
@declares(CLEANUPS)
def cleanups(context: Context) -> pl.DataFrame:
    """Each analysis, once for each cleanup that its extract had."""
    described = pl.concat_str("client_method_id", "client_method_name", separator=" ", ignore_nulls=True)
    kind = pl.coalesce(
        pl.when(text.str.contains(f"(?i){pattern}")).then(pl.lit(name))
        for text in (pl.col("cleanup_type"), described)
        for name, pattern in _KINDS.items()
    )
    frame = context.deliverable.preparations.select(
        "cleanup_type",
        analysis="parent",
        kind=kind,
        batch="cleanup_batch",
        lot="lot_number",
        cleaned="cleaned_up_date",
    ).filter(pl.coalesce("kind", "batch", "cleanup_type").is_not_null())
    about = runs(context).select("analysis", "owner", "scope", "role", "fraction", "preparation_batch")
    frame = frame.join(about, on="analysis")
    # A step of no named kind is of the kind that its batch has elsewhere.
    known = pl.coalesce("kind", pl.when(pl.col("role").is_in(CHECKED)).then("role"))
    alike = pl.when(pl.col("batch").is_not_null() & (known.drop_nulls().n_unique() == 1)).then(known.max())
    unnamed = pl.when(pl.col("cleanup_type").is_null()).then(alike.over("scope", "batch"))
    frame = frame.with_columns(kind=pl.coalesce(known, unnamed, pl.lit("other"))).drop("cleanup_type")
    # A second column or a dilution that names no cleanup used the same extract as the analysis that does.
    silent = about.join(frame, on="analysis", how="anti").select("analysis", "owner", "preparation_batch")
    shared = silent.join(frame.drop("analysis"), on=["owner", "preparation_batch"], nulls_equal=True)
    return pl.concat([frame, shared], how="diagonal").unique()


@once
@declares(CLEANUPS)
def gpc_blanks(context: Context) -> pl.DataFrame:
    """The `cleanups` of the blanks that went through GPC alone, which the GPC tables judge."""
    frame = cleanups(context).filter(pl.col("role") == "cleanup_blank")
    return frame.filter((pl.col("kind") == "gpc").all().over("owner"))


def _checks(context: Context) -> pl.DataFrame:
    frame = runs(context).filter(pl.col("role").is_in(CHECKED))
    frame = frame.select("analysis", "owner", "scope", "analyzed", "sample_id", "analysis_id", kind="role")
    own = cleanups(context).select("analysis", "kind", "batch", "lot", "cleaned")
    return frame.join(own, on=["analysis", "kind"], how="left").select(
        *("scope", "kind", "batch", "lot", "sample_id", "analysis_id"),
        standard="analysis",
        checked=pl.coalesce("cleaned", "analyzed"),
    )


CLEANED_UP = columns(
    pick(CLEANUPS, "analysis", "scope", "kind", "batch", "lot"),
    assumed=Flag("whether only the presence of a check suggests this cleanup"),
    day=Day("of the cleanup, else the preparation, else the analysis"),
    group=Id("shared by the extracts of one kind, batch, lot and day"),
)


@once
@declares(CLEANED_UP)
def cleaned_up(context: Context) -> pl.DataFrame:
    """The samples' `cleanups` of the kinds that have a check.

    Where there is a check and no sample records that cleanup, those that it is meant for are `assumed` to have had it.
    """
    samples = runs(context).filter(~pl.col("is_standard"), pl.col("role") != "cleanup_blank")
    frame = cleanups(context).filter(pl.col("kind").is_in(CHECKED))
    frame = frame.join(samples.select("analysis", "prepared", "analyzed"), on="analysis")
    unrecorded = (
        _checks(context).select("scope", "kind").unique().join(frame, on=["scope", "kind"], how="anti")
    )
    assumed = samples.join(unrecorded, on="scope").filter(
        (pl.col("kind") == "florisil") | pl.col("matrix").ne_missing("water")
    )
    columns = ["analysis", "scope", "kind", "prepared", "analyzed"]
    frame = pl.concat(
        [frame.with_columns(assumed=False), assumed.select(*columns, assumed=True)], how="diagonal"
    )
    frame = frame.select(
        *("analysis", "scope", "kind", "batch", "lot", "assumed"),
        day=pl.coalesce("cleaned", "prepared", "analyzed").dt.date(),
    )
    return frame.with_columns(group=pl.struct("scope", "kind", "batch", "lot", "day").rank("dense"))


CLEANUP_CHECKS = columns(
    pick(CLEANED_UP, "group", "kind"),
    standard=Id("the analysis of the check"),
    days=Integer("the check's age at the cleanup"),
)


@once
@declares(CLEANUP_CHECKS)
def cleanup_checks(context: Context) -> pl.DataFrame:
    """Each `group` of `cleaned_up` and each check that governs it.

    The cleanup batch ties them, else the cartridge lot. Where nothing tells them apart, the latest check does.
    """
    groups = cleaned_up(context).drop("analysis").unique("group")
    pairs = groups.join(_checks(context), on=["scope", "kind"], suffix="_checked")
    batch, lot, days = pl.col("batch"), pl.col("lot"), pl.col("days")
    named = pl.any_horizontal(batch == pl.col(name) for name in ("batch_checked", "sample_id", "analysis_id"))
    same_lot = (pl.col("kind") == "florisil") & (lot == pl.col("lot_checked"))
    untold = (batch.is_null() | pl.col("batch_checked").is_null()) & same_lot.or_(
        pl.col("kind") == "gpc"
    ).fill_null(True)
    pairs = pairs.with_columns(
        tie=pl.when(named).then(0).when(same_lot).then(1).when(untold).then(2),
        days=(pl.col("day") - pl.col("checked").dt.date()).dt.total_days(),
    ).filter(pl.col("tie") == pl.col("tie").min().over("group"))
    # A check that came after the cleanup counts only if none came before.
    distance = pl.when(days >= 0).then(days).otherwise(10**6 - days).fill_null(10**7)
    return pairs.filter(distance == distance.min().over("group")).select("group", "kind", "standard", "days")
