"""A serial dilution, which shows whether the matrix suppresses or enhances a large result."""

from collections.abc import Iterator

import polars as pl

from sedd._model.decimals import less, number

from ...association.limits import above, no_limits, with_limits
from ...association.samples.runs import has_role
from ...association.settled import ratio
from ...context import Context
from ...measuring.measured import Measured, bands
from ...measuring.recompute import Span, arithmetic, settle, written
from ..sample_qc.duplicates import beside_parents

_SUBJECT = "The difference in {analyte_name} between {parent_id} and its serial dilution"


def check(context: Context) -> Iterator[Measured]:
    if not has_role(context, "serial_dilution"):
        return
    frame, orphans = beside_parents(context, ["serial_dilution"])
    yield orphans
    frame = _with_difference(frame).with_columns(lab_high="difference_high", when=pl.lit("serial_dilution"))
    small = ~pl.col("parent_detected")
    for limit in ("ql", "dl"):
        frame = with_limits(context, frame, "duplicate", f"{limit}_multiple", name=limit + "_floor")
    # A method that sets its floor by the detection limit sets aside the usual one.
    by_ql = pl.col("ql_floor_high_value") * pl.col("parent_ql")
    by_dl = pl.when(pl.col("ql_floor_source") != "project").then(
        pl.col("dl_floor_high_value") * pl.col("parent_dl")
    )
    small |= less(number("parent_text"), pl.coalesce(by_dl, by_ql))
    frame = frame.filter(~small.fill_null(False)).with_columns(units=pl.lit("%"))
    yield arithmetic(
        frame, "percent_difference", _SUBJECT, "100 × |{value_text} − {parent_text}| / {parent_text}"
    )
    figures = with_limits(context, frame, "duplicate", "percent_difference").with_columns(
        band=bands(
            (pl.col("observed").is_null(), "not_evaluated"),
            (no_limits(), "no_limits"),
            (above(), "serial_dilution"),
        ),
        defect=pl.when("limit_guidance_high").then(False),
        lacks=pl.lit("the serial dilution has no percent difference, nor the results for one"),
    )
    says = {
        "": _SUBJECT + " is {observed_text}%; {the_limits}.",
        "no_limits": _SUBJECT + " is {observed_text}%, and no limits are given for it.",
    }
    yield Measured(
        "duplicate",
        "percent_difference",
        figures,
        says,
        lambda found: found.select("figure_id", result="parent_result").drop_nulls(),
    )


def _with_difference(frame: pl.DataFrame) -> pl.DataFrame:
    """A dilution that no longer shows the analyte differs by at least as much as its limit does."""
    parent = written("parent_text", pl.when("parent_detected").then("to_own_units"))
    share = ratio(written("value_text", pl.when("detected").then(1.0)), parent)
    low, high = 100 * (share.least - 1), 100 * (share.most - 1)
    own = Span(
        100 * (share.value - 1).abs(), pl.max_horizontal(low, -high, 0.0), pl.max_horizontal(-low, high)
    )
    frame = frame.with_columns(given=pl.col("difference_text").str.strip_chars_start("+-"))
    frame = settle(frame, "given", own)
    lost = pl.when(~pl.col("detected")).then(100 * (1 - pl.col("ql") / parent.value))
    return frame.with_columns(observed=pl.coalesce("observed", pl.when(lost > 0).then(lost)))
