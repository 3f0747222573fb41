"""Field duplicates (Part A, V) and laboratory duplicates."""

from collections.abc import Iterator

import polars as pl

from sedd._model.decimals import less, number

from ...association.batch_qc.spikes import RPD_EQUATION, rpd_misfit, rpd_span, with_parent
from ...association.limits import above, no_limits, with_limits
from ...association.samples.readings import readings
from ...association.samples.reportable import targets
from ...association.samples.runs import has_role, runs, with_run
from ...context import Context
from ...measuring.measured import Measured, bands
from ...measuring.recompute import arithmetic, settle
from .matrix_spike import parents
from .recovery_bands import messages, rpd_band

_ROLES = ["duplicate", "field_duplicate"]
_RPD = "The RPD of {analyte_name} between {sample_id} and {parent_id}"
_FIELD = pl.col("role") == "field_duplicate"


def check(context: Context) -> Iterator[Measured]:
    if not has_role(context, *_ROLES):
        return
    frame, orphans = beside_parents(context, _ROLES)
    yield orphans
    if not frame.is_empty():
        yield from _differences(context, frame)


def beside_parents(context: Context, roles: list[str]) -> tuple[pl.DataFrame, Measured]:
    """The results of these repeats, each `with_parent`, and the finding of those that have no parent."""
    frame = readings(context, pl.col("role").is_in(roles) & (pl.col("analyte_type") == "Target"))
    frame = frame.filter(
        pl.col("result").is_in(targets(context)["result"].implode())
        | (~_FIELD & pl.col("result").is_not_null())
    )
    frame = with_run(context, with_parent(context, frame, rpd_misfit), "parent_id")
    comparable = pl.any_horizontal(
        pl.col("parent_detected", "rpd_text", "rpd_mark", "difference_text").is_not_null()
    )
    frame = frame.filter(comparable)
    repeats = runs(context).filter(pl.col("role").is_in(roles))
    return frame, _without_parents(repeats.join(frame, on="owner", how="anti"))


def _without_parents(frame: pl.DataFrame) -> Measured:
    figures = (
        frame.sort("analysis_id")
        .unique("owner", keep="first")
        .with_columns(
            band=pl.lit("not_evaluated"),
            lacks=pl.format("no result of the sample that {} repeats is in the deliverable", "sample_id"),
        )
    )
    return Measured("duplicate", "parent", figures, "")


def _differences(context: Context, frame: pl.DataFrame) -> Iterator[Measured]:
    own, theirs = pl.col("detected"), pl.col("parent_detected")
    frame = frame.with_columns(
        first_text=pl.when(own & theirs).then("value_text"),
        second_text="parent_text",
        lab_high="rpd_high",
        when=pl.when(_FIELD).then(pl.lit("field")).otherwise(pl.lit("laboratory")),
        recovery_failed=False,
    )
    frame = settle(frame, "rpd_text", rpd_span("first_text", "second_text", pl.col("to_own_units")))
    yield arithmetic(frame, "rpd", _RPD, RPD_EQUATION)
    frame = with_limits(context, frame, "duplicate", "rpd")
    frame = with_limits(context, frame, "duplicate", "ql_multiple", name="floor")
    floor = pl.col("floor_high_value")
    parent_ql = pl.coalesce(pl.col("parent_ql") * pl.col("to_own_units"), "ql")
    parent_small = ~theirs | less(number("parent_text") * pl.col("to_own_units"), floor * parent_ql)
    small = ((~own | less(pl.col("value"), floor * pl.col("ql"))) & parent_small).fill_null(False)
    one_sided = (own != theirs) & pl.col("observed").is_null()
    unmarked = pl.col("rpd_mark").is_null()
    band = pl.coalesce(
        bands(
            (~own & ~theirs & unmarked, "pass"),
            (one_sided & small & unmarked, "one_trace_detect"),
            (one_sided & no_limits() & unmarked, "not_evaluated"),
            (one_sided, "one_detect"),
            otherwise=None,
        ),
        rpd_band(
            (above() & _FIELD & small, "field_rpd_trace"),
            (above() & _FIELD, "field_rpd"),
            (above() & small, "rpd_trace"),
        ),
    )
    figures = frame.with_columns(
        band=band,
        units=pl.lit("%"),
        lacks=pl.when(one_sided)
        .then(pl.lit("only one of the pair is a detect, and no limit is given for it"))
        .otherwise(pl.lit("the two results cannot be read, or their units cannot be compared")),
    )
    low_level = "Both results are under {floor_high} times the quantitation limit."
    one_detect = "{analyte_name} is detected in only one of {sample_id} and {parent_id}"
    says = messages(_RPD, field_rpd_trace=low_level, rpd_trace=low_level) | {
        "one_detect": one_detect + ".",
        "one_trace_detect": one_detect + ", at under {floor_high} times the quantitation limit.",
    }

    def both(found: pl.DataFrame) -> pl.DataFrame:
        return pl.concat([parents(found), found.filter(_FIELD).select("figure_id", "result")])

    yield Measured("duplicate", "rpd", figures, says, both)
