"""Spiked analytes and duplicates, each beside its parent's result, with recoveries and RPDs recomputed."""

import polars as pl

from sedd._model.decimals import half_step, number
from sedd._model.units import conversion
from sedd.engine.association.quantities import as_recomputed
from sedd.engine.association.readings import analytes, readings
from sedd.engine.association.reportable import targets
from sedd.engine.association.runs import with_run
from sedd.engine.context import Context
from sedd.engine.recompute import Span, settle, written

RECOVERY_EQUATION = "100 × {found_text} / {expected_text}"
NET_RECOVERY_EQUATION = "100 × ({found_text} − {parent_text}) / {expected_text}"
RPD_EQUATION = "100 × |{first_text} − {second_text}| / their mean"


def spiked(context: Context, *roles: str) -> pl.DataFrame:
    """The analytes that were spiked into samples of these roles, on each column that gives a recovery."""
    frame = readings(context, pl.col("role").is_in(roles) & pl.col("analyte_type").is_in(["Target", "Spike"]))
    has_recovery = pl.col("recovery_text").is_not_null()
    was_spiked = (pl.col("analyte_type") == "Spike") | (pl.col("expected") > 0)
    # An unreported reading with no recovery of its own is a superseded analysis, unless there is nothing else.
    superseded = pl.col("result").is_null() & pl.col("result").is_not_null().any().over("owner", "analyte")
    return as_recomputed(context, frame.filter(has_recovery | (was_spiked & ~superseded)))


def with_parent(context: Context, frame: pl.DataFrame) -> pl.DataFrame:
    """Adds the parent's `parent_result`, and its `parent_text`, `parent_detected`, `parent_ql` and `to_own_units`.

    A second column is compared with the parent's reading on that same column.
    """
    frame = with_run(context, frame, "parent_sample", "column")
    wanted = pl.col("owner").is_in(frame["parent_sample"].implode())

    def as_parent(source: pl.DataFrame, suffix: str, *keys: str) -> pl.DataFrame:
        names = ("value_text", "detected", "units", "dl", "ql")
        columns = [pl.col(name).alias(f"{name}_{suffix}") for name in names]
        rows = source.select(*keys, "analyte", "phase", *columns, parent_sample="owner")
        return rows.unique([*keys, "analyte", "phase", "parent_sample"], keep="none")

    reported = with_run(context, targets(context).filter(wanted), "column")
    on_column = with_run(context, analytes(context).filter(wanted), "column").drop_nulls("column")
    keys = ["parent_sample", "analyte", "phase"]
    located = reported.select(
        "analyte", "phase", parent_sample="owner", parent_result="result", parent_column="column"
    )
    frame = (
        frame.join(located.unique(keys, keep="first"), on=keys, how="left", maintain_order="left")
        .join(as_parent(reported, "reported"), on=keys, how="left", maintain_order="left")
        .join(
            as_parent(on_column, "column", "column"), on=[*keys, "column"], how="left", maintain_order="left"
        )
    )
    given = pl.col("original_text").is_not_null()
    other_column = (pl.col("column") != pl.col("parent_column")).fill_null(False) & pl.col(
        "detected_reported"
    )

    def parent(name: str) -> pl.Expr:
        return pl.when(other_column).then(f"{name}_column").otherwise(f"{name}_reported")

    return frame.with_columns(
        parent_detected=pl.when(given).then(number("original_text") > 0).otherwise(parent("detected")),
        parent_text=pl.when(given).then("original_text").otherwise(parent("value_text")),
        to_own_units=pl.when(given).then(1.0).otherwise(conversion(parent("units"), "units")),
        parent_dl=pl.col("dl_reported").fill_null(0.0),
        parent_ql="ql_reported",
    ).drop(pl.selectors.ends_with("_reported", "_column"))


def with_recovery(frame: pl.DataFrame, net_of_parent: bool = False) -> pl.DataFrame:
    """Settles each recovery, and puts the laboratory's limits where `with_limits` looks for them."""
    absent = pl.col("detected").not_().fill_null(False)
    frame = frame.with_columns(
        found_text=pl.when(absent).then(pl.lit("0")).otherwise("value_text"),
        per_cent=100 * conversion("units", "expected_units"),
        lab_low="recovery_low",
        lab_high="recovery_high",
    )
    found, added = written("found_text"), written("expected_text")
    # A non-detect may hide anything up to its limit.
    most_found = pl.when(absent).then(pl.coalesce("ql", "dl", float("inf"))).otherwise(found.most)
    net = Span(found.value, pl.when(absent).then(0.0).otherwise(found.least), most_found)
    if net_of_parent:
        clean = pl.col("parent_detected").not_()
        frame = frame.with_columns(parent_text=pl.when(clean).then(pl.lit("0")).otherwise("parent_text"))
        parent = written("parent_text", pl.col("to_own_units"))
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
    frame = settle(frame, "recovery_text", own)
    return frame.with_columns(
        observed=pl.when(absent).then(pl.col("observed").fill_null(0.0)).otherwise("observed"),
        units=pl.lit("%"),
        own_units="units",
    )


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
    pairs = frame.filter(pl.col("role") != first_role).join(
        partners, on=[*keys, "turn"], how="left", suffix="_first", nulls_equal=True
    )
    pairs = pairs.with_columns(
        pl.coalesce(name, f"{name}_first") for name in ("rpd_text", "rpd_high", "rpd_mark")
    )
    to_first = conversion("own_units", "own_units_first")
    by_result, by_recovery = (
        rpd_span("found_text_first", "found_text", to_first),
        rpd_span("observed_text_first", "observed_text"),
    )
    # Where the two portions or spikes differ, either basis is sound, so the laboratory's choice stands.
    unequal = (pl.col("amount") != pl.col("amount_first")) | (pl.col("expected") != pl.col("expected_first"))
    stated = number("rpd_text")
    nearer = (by_recovery.value - stated).abs() < (by_result.value - stated).abs()
    prefers = pl.when(stated.is_null()).then(pl.col("fraction") == "volatiles").otherwise(nearer)
    declared = pl.col("rpd_type").str.contains("(?i)recover")
    use_recoveries = (from_recoveries | declared | (unequal & prefers) | by_result.value.is_null()).fill_null(
        False
    )
    pairs = pairs.with_columns(
        first_text=pl.when(use_recoveries).then("observed_text_first").otherwise("found_text_first"),
        second_text=pl.when(use_recoveries).then("observed_text").otherwise("found_text"),
        to_first=pl.when(use_recoveries).then(1.0).otherwise(to_first),
        # Recoveries stand in for results that are absent, but cannot then show the laboratory to be wrong.
        stand_in=by_result.value.is_null() & ~from_recoveries & stated.is_not_null(),
        lab_low=pl.lit(None, pl.String),
        lab_high="rpd_high",
    ).with_columns(first_text=pl.when(~pl.col("stand_in")).then("first_text"))
    return settle(pairs, "rpd_text", rpd_span("first_text", "second_text", pl.col("to_first")))
