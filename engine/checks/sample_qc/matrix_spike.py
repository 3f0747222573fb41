"""Matrix spikes and their duplicates: Volatiles and Semivolatiles VIII, Pesticides VII, Aroclors VI."""

from collections.abc import Iterator

import polars as pl

from sedd._model.decimals import less, number, shown
from sedd._model.frames import with_derived
from sedd._model.units import conversion

from ...association.batch_qc.spikes import (
    NET_RECOVERY_EQUATION,
    RPD_EQUATION,
    paired,
    recovery_misfit,
    spiked,
    with_parent,
    with_recovery,
)
from ...association.limits import DETECTED, below, with_limits
from ...association.samples.roles import SITE
from ...association.samples.runs import has_option, has_role, runs, with_run
from ...context import Context, once
from ...criteria.fractions import has
from ...measuring.measured import Measured, bands
from ...measuring.recompute import arithmetic
from .low_spike_limits import with_optional_limits
from .recovery_bands import excusing_absent_limits, messages, outside, recovery_band, rpd_band, very_low

_ROLES = ("ms", "msd", "post_spike")
_RECOVERY = "The recovery of {analyte_name} in the matrix spike {sample_id}"
_RPD = "The RPD of {analyte_name} between the matrix spikes {pair}"


@once
def spike_recoveries(context: Context) -> pl.DataFrame:
    """Each analyte of each matrix spike, with its recovery settled and its limits."""
    frame = with_recovery(with_parent(context, spiked(context, *_ROLES), recovery_misfit), net_of_parent=True)
    frame = with_run(context, frame, "sample_id", "analysis_id", "analyzed", "amount", "parent_id")
    frame = frame.with_columns(when=pl.when(pl.col("role") == "post_spike").then(pl.lit("post_digestion")))
    frame = with_optional_limits(context, with_limits(context, frame, "matrix_spike", "recovery"))
    return _excuse_advisory(context, frame)


def _excuse_advisory(context: Context, frame: pl.DataFrame) -> pl.DataFrame:
    """A laboratory that misses or widens limits that its contract only advises has not failed the contract."""
    only_advised = has_option(context, "advisory_spikes") & pl.col("limit_source").eq_missing("method")
    return frame.with_columns(
        defect=pl.when(only_advised).then(False), limit_lab_wider=pl.col("limit_lab_wider") & ~only_advised
    )


def parents(figures: pl.DataFrame) -> pl.DataFrame:
    return figures.select("figure_id", result="parent_result").drop_nulls()


def check(context: Context) -> Iterator[Measured]:
    if not has_role(context, *_ROLES):
        return
    frame = spike_recoveries(context)
    yield arithmetic(frame, "recovery", _RECOVERY, NET_RECOVERY_EQUATION)
    yield _sources(context, frame)
    if frame.is_empty():
        return
    frame = with_limits(context, frame, "matrix_spike", "expanded_recovery", name="expanded")
    frame = with_limits(context, frame, "matrix_spike", "parent_multiple", name="swamps")
    added = pl.col("expected") * conversion("expected_units", "own_units")
    multiple = number("parent_text") * pl.col("to_own_units") / added
    low_by_nature = has("poor_recoveries_expected") & (
        (pl.col("limit_low") == DETECTED) | (pl.col("limit_low_value") <= pl.col("expanded_low_value"))
    )
    band = recovery_band(
        ((outside() | very_low()) & less(pl.col("swamps_high_value"), multiple), "swamped"),
        (low_by_nature & below(), "low_by_nature"),
        (very_low() & ~low_by_nature.fill_null(False), "very_low"),
    )
    frame = with_derived(
        frame,
        band=band,
        multiple=shown(multiple, 3),
        note=pl.when(outside(), pl.col("swamps_high").is_not_null(), multiple.is_null()).then(
            pl.lit("The amounts that would show whether the parent swamps the spike are not given.")
        ),
        lacks=pl.lit("the spike has no recovery, nor the amounts and the parent's result for one"),
    )
    says = messages(
        _RECOVERY,
        very_low="It is under {expanded_low}%.",
        swamped="The parent holds {multiple} times the spike.",
    )
    yield Measured("matrix_spike", "recovery", excusing_absent_limits(context, frame), says, parents)
    frame = frame.filter(pl.col("role") != "post_spike").drop("note").with_columns(recovery_failed=outside())
    pairs = paired(frame, "ms", ["parent_id"], has_option(context, "rpd_from_recoveries"))
    yield arithmetic(pairs, "rpd", _RPD, RPD_EQUATION)
    pairs = _excuse_advisory(context, with_limits(context, pairs, "matrix_spike", "rpd")).with_columns(
        band=rpd_band(), lacks=pl.lit("the duplicate spike has no RPD, nor a partner to work one out from")
    )
    yield Measured("matrix_spike", "rpd", excusing_absent_limits(context, pairs), messages(_RPD), parents)


def _sources(context: Context, spikes: pl.DataFrame) -> Measured:
    frame = (
        runs(context)
        .filter(pl.col("role").is_in(["ms", "msd"]))
        .sort("analysis_id")
        .unique("owner", keep="first")
    )
    figures = frame.with_columns(
        band=bands(
            (~pl.col("owner").is_in(spikes["owner"].implode()), "not_evaluated"),
            (pl.col("parent_role").is_in(SITE), "pass"),
            otherwise="not_from_field",
        ),
        lacks=pl.format("the matrix spike {} names no spiked analyte", "sample_id"),
        source=pl.format(
            "was made from {}, which is not a field sample of this deliverable", "parent_id"
        ).fill_null("does not name the sample that it was made from"),
    )

    def reach(found: pl.DataFrame) -> pl.DataFrame:
        return parents(
            found.select("figure_id", "owner").join(spikes.select("owner", "parent_result"), on="owner")
        )

    says = "The matrix spike {sample_id} {source}."
    return Measured("matrix_spike", "source", figures, says, reach)
