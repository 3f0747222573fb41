"""Spiked analytes and duplicates, each beside its parent's result, with recoveries and RPDs recomputed."""

from collections.abc import Callable

import polars as pl

from sedd._model.decimals import half_step, number
from sedd._model.frames import with_derived
from sedd._model.units import conversion

from ...context import Context
from ...criteria.fractions import has
from ...measuring.recompute import Span, settle
from ..declared import declares
from ..instruments.quantities import as_recomputed
from ..samples.readings import READINGS, analytes, readings, reported
from ..samples.records import samples
from ..samples.reportable import targets
from ..samples.runs import runs, with_run

RECOVERY_EQUATION = "100 × {found_text} / {expected_text}"
NET_RECOVERY_EQUATION = "100 × ({found_text} − {parent_text}) / {expected_text}"
RPD_EQUATION = "100 × |{first_text} − {second_text}| / their mean"


@declares(READINGS)
def spiked(context: Context, *roles: str) -> pl.DataFrame:
    """The analytes that were spiked into samples of these roles, on each column that gives a recovery."""
    frame = readings(context, pl.col("role").is_in(roles) & pl.col("analyte_type").is_in(["Target", "Spike"]))
    has_recovery = pl.col("recovery_text").is_not_null()
    was_spiked = (pl.col("analyte_type") == "Spike") | (pl.col("expected") > 0)
    # An unreported reading with no recovery of its own is a superseded analysis, unless there is nothing else.
    superseded = pl.col("result").is_null() & pl.col("result").is_not_null().any().over("owner", "analyte")
    return as_recomputed(context, frame.filter(has_recovery | (was_spiked & ~superseded)))


def with_parent(context: Context, frame: pl.DataFrame, misfit: Callable[[pl.Expr], pl.Expr]) -> pl.DataFrame:
    """Adds the parent's `parent_result`, and its `parent_text`, `parent_detected`, `parent_ql` and `to_own_units`.

    A parent may have been read several times, on two columns or at two dilutions, and a laboratory may work from
    any of those. `misfit` says how far the laboratory's own figure is from what a parent's value would give. The
    best fit is taken, else the reading that was made most like this one, else the reported one. A field
    duplicate is a sample in its own right, and is compared with the reported one.
    """
    frame = with_run(context, frame, "parent_sample", "parent_specimen", "column").with_row_index("row")
    frame = _in_the_parents_phase(context, frame)
    records = samples(context).select("owner", parent_specimen="specimen")
    records = records.filter(pl.col("parent_specimen").is_in(frame["parent_specimen"].implode()))
    wanted = pl.col("owner").is_in(records["owner"].implode())
    own = ("analysis", "analyte", "phase", "value", "value_text", "detected", "units", "dl", "ql", "dilution")
    keys = ["parent_specimen", "analyte", "phase"]
    chosen = targets(context).filter(wanted).select("owner", *keys[1:], parent_result="result")
    chosen = chosen.join(records, on="owner").drop("owner").sort("parent_result").unique(keys, keep="first")
    others = analytes(context).filter(wanted, "detected", pl.col("analyte_type") == "Target")
    theirs = pl.concat(
        [
            reported(context).filter(wanted).select(*own, "result", "owner"),
            others.select(*own, "owner"),
        ],
        how="diagonal",
    )
    theirs = with_run(context, theirs, "column").join(records, on="owner").join(chosen, on=keys, how="left")
    # A non-detect in some other analysis would excuse a laboratory that left the parent out.
    is_chosen = (pl.col("result") == pl.col("parent_result")).fill_null(False)
    theirs = theirs.filter(pl.col("detected") | is_chosen | pl.col("parent_result").is_null())
    theirs = theirs.with_columns(is_chosen=is_chosen).drop("parent_result")
    scale = conversion("units_parent", "units")
    value = pl.when("detected_parent").then(pl.col("value_parent") * scale).otherwise(0.0)
    preference = [
        misfit(value).abs().round(6),
        (pl.col("role") == "field_duplicate") & ~pl.col("is_chosen"),
        pl.col("owner_parent") != pl.col("parent_sample"),
        pl.col("column").ne_missing(pl.col("column_parent")),
        pl.col("dilution") != pl.col("dilution_parent"),
        ~pl.col("is_chosen"),
        pl.col("result_parent").is_null(),
        pl.col("value_parent"),
    ]
    best = (
        frame.join(theirs, on=keys, suffix="_parent")
        .sort(preference, nulls_last=True)
        .unique("row", keep="first")
    )
    best = best.select(
        "row",
        parent_detected="detected_parent",
        parent_text="value_text_parent",
        to_own_units=scale,
        parent_dl="dl_parent",
        parent_ql="ql_parent",
    )
    frame = frame.join(best, on="row", how="left", maintain_order="left").drop("row")
    given = pl.col("original_text").is_not_null()
    return frame.join(chosen, on=keys, how="left", maintain_order="left").with_columns(
        parent_detected=pl.when(given).then(number("original_text") > 0).otherwise("parent_detected"),
        parent_text=pl.when(given).then("original_text").otherwise("parent_text"),
        to_own_units=pl.when(given).then(1.0).otherwise("to_own_units"),
        parent_dl=pl.col("parent_dl").fill_null(0.0),
    )


def _in_the_parents_phase(context: Context, frame: pl.DataFrame) -> pl.DataFrame:
    """A spike of a leachate or a filtrate seldom says that it is one."""
    phases = runs(context).select("phase", parent_sample="owner").unique()
    only = phases.filter(pl.col("parent_sample").is_unique()).rename({"phase": "parent_phase"})
    unsaid = (pl.col("phase") == "total") & pl.col("basis").ne_missing("Total")
    lent = pl.when(unsaid, "parent_certain", pl.col("role") != "field_duplicate").then("parent_phase")
    return (
        with_run(context, frame, "basis", "parent_certain")
        .join(only, on="parent_sample", how="left", maintain_order="left")
        .with_columns(phase=pl.coalesce(lent, "phase"))
        .drop("parent_phase")
    )


def recovery_misfit(parent: pl.Expr) -> pl.Expr:
    added = pl.col("expected") * conversion("expected_units", "units")
    return 100 * (pl.col("value") - parent) / added - number("recovery_text")


def rpd_misfit(parent: pl.Expr) -> pl.Expr:
    return 200 * (pl.col("value") - parent).abs() / (pl.col("value") + parent) - number("rpd_text")


def with_recovery(frame: pl.DataFrame, net_of_parent: bool = False) -> pl.DataFrame:
    """Settles each recovery, and puts the laboratory's limits where `with_limits` looks for them."""
    absent = pl.col("detected").not_().fill_null(False)
    frame = frame.with_columns(
        found_text=pl.when(absent).then(pl.lit("0")).otherwise("value_text"),
        per_cent=100 * conversion("units", "expected_units"),
        lab_low="recovery_low",
        lab_high="recovery_high",
    )
    frame, (found, added) = _with_written(frame, "found_text", "expected_text")
    # A non-detect may hide anything up to its limit.
    most_found = pl.when(absent).then(pl.coalesce("ql", "dl", float("inf"))).otherwise(found.most)
    net = Span(found.value, pl.when(absent).then(0.0).otherwise(found.least), most_found)
    if net_of_parent:
        clean = pl.col("parent_detected").not_()
        frame = frame.with_columns(parent_text=pl.when(clean).then(pl.lit("0")).otherwise("parent_text"))
        frame, (theirs,) = _with_written(frame, "parent_text")
        parent = Span(*(side * pl.col("to_own_units") for side in (theirs.value, theirs.least, theirs.most)))
        most_in_parent = (
            pl.when(clean).then(pl.col("parent_dl") * pl.col("to_own_units")).otherwise(parent.most)
        )
        least_in_parent = pl.when(clean).then(0.0).otherwise(parent.least)
        net = Span(net.value - parent.value, net.least - most_in_parent, net.most - least_in_parent)
    scale = pl.col("per_cent")
    own = Span(
        scale * net.value / added.value,
        scale * pl.min_horizontal(net.least / added.most, net.least / added.least),
        scale * pl.max_horizontal(net.most / added.least, net.most / added.most),
    )
    frame = settle(frame, "recovery_text", own).drop(pl.selectors.starts_with("written_"))
    return frame.with_columns(
        observed=pl.when(absent).then(pl.col("observed").fill_null(0.0)).otherwise("observed"),
        units=pl.lit("%"),
        own_units="units",
    )


def _with_written(frame: pl.DataFrame, *texts: str) -> tuple[pl.DataFrame, list[Span]]:
    """As `written`, but each text is read once, into columns, where a long expression would repeat the reading."""
    read: list[pl.Expr] = []
    spans = []
    for text in texts:
        value, step = f"written_{text}", f"written_{text}_step"
        read += number(text).alias(value), half_step(text).alias(step)
        spans.append(Span(pl.col(value), pl.col(value) - pl.col(step), pl.col(value) + pl.col(step)))
    return frame.with_columns(read), spans


def rpd_span(first: str, second: str, second_to_first: pl.Expr | float = 1.0) -> Span:
    """The relative percent difference between two columns of text."""
    one, other = number(first), number(second) * second_to_first
    slack = half_step(first) + half_step(second) * second_to_first
    gap, total = (one - other).abs(), (one + other).abs()
    most = pl.when(total > slack).then(200 * (gap + slack) / (total - slack)).otherwise(float("inf"))
    value = pl.when(gap == 0).then(0.0).otherwise(200 * gap / total)
    return Span(value, 200 * (gap - slack).clip(0) / (total + slack), most)


def paired(frame: pl.DataFrame, first_role: str, keys: list[str], from_recoveries: pl.Expr) -> pl.DataFrame:
    """Each duplicate spike, with its RPD against its partner settled. The frame is from `with_recovery`."""
    keys = [*keys, "scope", "analyte", "phase", "column"]
    frame = frame.sort("analyzed", "sample_id", "analysis_id").with_columns(
        turn=pl.int_range(pl.len()).over(*keys, "role")
    )
    lent = (
        "found_text",
        "observed_text",
        "own_units",
        "amount",
        "expected",
        "rpd_text",
        "rpd_high",
        "rpd_mark",
    )
    partners = frame.filter(pl.col("role") == first_role).select(*keys, "turn", *lent, "sample_id")
    is_first, on = pl.col("role") == first_role, [*keys, "turn"]
    seconds = frame.filter(~is_first)
    # An RPD that stands on a first spike is judged even if the second was not delivered.
    alone = frame.filter(is_first, pl.col("rpd_text").is_not_null()).join(
        seconds, on=on, how="anti", nulls_equal=True
    )
    pairs = pl.concat(
        [seconds.join(partners, on=on, how="left", suffix="_first", nulls_equal=True), alone], how="diagonal"
    )
    pairs = pairs.with_columns(
        *(pl.coalesce(name, f"{name}_first") for name in ("rpd_text", "rpd_high", "rpd_mark")),
        pair=pl.coalesce(
            pl.format("{} and {}", "sample_id_first", "sample_id"),
            pl.format("{} and its partner", "sample_id"),
        ),
    )
    to_first = conversion("own_units", "own_units_first")
    pairs = with_derived(
        pairs,
        by_result=rpd_span("found_text_first", "found_text", to_first).value,
        by_recovery=rpd_span("observed_text_first", "observed_text").value,
        stated=number("rpd_text"),
    )
    by_result, by_recovery, stated = pl.col("by_result"), pl.col("by_recovery"), pl.col("stated")
    # Where the two portions or spikes differ, either basis is sound, so the laboratory's choice stands.
    unequal = (pl.col("amount") != pl.col("amount_first")) | (pl.col("expected") != pl.col("expected_first"))
    nearer = (by_recovery - stated).abs() < (by_result - stated).abs()
    prefers = pl.when(stated.is_null()).then(has("rpd_of_recoveries")).otherwise(nearer)
    declared = pl.col("rpd_type").str.contains("(?i)recover")
    use_recoveries = (from_recoveries | declared | (unequal & prefers) | by_result.is_null()).fill_null(False)
    pairs = pairs.with_columns(
        first_text=pl.when(use_recoveries).then("observed_text_first").otherwise("found_text_first"),
        second_text=pl.when(use_recoveries).then("observed_text").otherwise("found_text"),
        to_first=pl.when(use_recoveries).then(1.0).otherwise(to_first),
        # Recoveries stand in for results that are absent, but cannot then show the laboratory to be wrong.
        stand_in=by_result.is_null() & ~from_recoveries & stated.is_not_null(),
        lab_low=pl.lit(None, pl.String),
        lab_high="rpd_high",
    ).with_columns(first_text=pl.when(~pl.col("stand_in")).then("first_text"))
    return settle(pairs, "rpd_text", rpd_span("first_text", "second_text", pl.col("to_first")))
