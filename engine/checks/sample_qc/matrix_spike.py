"""Matrix spikes and their duplicates: Volatiles and Semivolatiles VIII, Pesticides VII, Aroclors VI."""

from collections.abc import Iterator

import polars as pl

from sedd._model.decimals import less, number, shown
from sedd._model.frames import with_derived
from sedd._model.units import conversion

from ...association.batch_qc.coverage import not_covered
from ...association.batch_qc.spikes import (
    NET_RECOVERY_EQUATION,
    RPD_EQUATION,
    paired,
    recovery_misfit,
    spiked,
    with_parent,
    with_recovery,
)
from ...association.limits import DETECTED, below, no_limits, with_limits
from ...association.samples.measurands import owes
from ...association.samples.reportable import targets
from ...association.samples.roles import SITE
from ...association.samples.runs import has_option, has_role, runs, with_run
from ...context import Context, once
from ...criteria.fractions import has
from ...measuring.measured import Measured, bands
from ...measuring.recompute import arithmetic
from .lcs import spike_level
from .low_spike_limits import with_optional_limits
from .recovery_bands import (
    RECOVERY_MARKED,
    excusing_absent_limits,
    marks_note,
    messages,
    outside,
    recovery_band,
    recovery_failed,
    rpd_band,
    unmarked,
    very_low,
)

_ROLES = ("ms", "msd", "post_spike")
_RECOVERY = "The recovery of {analyte_name} in the {spike} {sample_id}"
_RPD = "The RPD of {analyte_name} between the matrix spikes {pair}"


@once
def spike_recoveries(context: Context) -> pl.DataFrame:
    """Each analyte of each matrix spike, with its recovery settled and its limits."""
    frame = with_recovery(with_parent(context, spiked(context, *_ROLES), recovery_misfit), net_of_parent=True)
    frame = with_run(
        context, frame, "sample_id", "analysis_id", "analyzed", "amount", "parent_id", "criteria"
    )
    frame = frame.with_columns(
        when=pl.when(pl.col("role") == "post_spike")
        .then(pl.lit("post_digestion"))
        .otherwise(spike_level(context)),
        spike=bands((pl.col("role") == "post_spike", "post-digestion spike"), otherwise="matrix spike"),
    )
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
    yield _analytes_not_spiked(context, frame)
    frame = with_limits(context, frame, "matrix_spike", "expanded_recovery", name="expanded")
    frame = with_limits(context, frame, "matrix_spike", "parent_multiple", name="swamps")
    added = pl.col("expected") * conversion("expected_units", "own_units")
    multiple = number("parent_text") * pl.col("to_own_units") / added
    low_by_nature = has("poor_recoveries_expected") & (
        (pl.col("limit_low") == DETECTED) | (pl.col("limit_low_value") <= pl.col("expanded_low_value"))
    )
    band = recovery_band(
        (
            (outside() | very_low() | (RECOVERY_MARKED & no_limits()))
            & less(pl.col("swamps_high_value"), multiple),
            "swamped",
        ),
        (low_by_nature & below() & ~pl.col("limit_guidance_low"), "low_by_nature"),
        (very_low() & ~low_by_nature.fill_null(False), "very_low"),
    )
    frame = with_derived(
        frame,
        band=band,
        multiple=shown(multiple, 3),
        lacks=pl.lit("the spike has no recovery, nor the amounts and the parent's result for one"),
    )
    perhaps_swamped = pl.when(
        recovery_failed(), ~unmarked(), pl.col("swamps_high").is_not_null(), pl.col("multiple").is_null()
    ).then(pl.lit("The amounts that would show whether the parent swamps the spike are not given."))
    notes = pl.concat_str(marks_note(), perhaps_swamped, separator=" ", ignore_nulls=True)
    frame = frame.with_columns(
        note=notes.replace("", None),
        asks=pl.when(perhaps_swamped.is_not_null()).then(pl.lit("parent_amount")),
    )
    says = messages(
        _RECOVERY,
        very_low="It is under {expanded_low}%.",
        swamped="The parent holds {multiple} times the spike.",
    )
    yield Measured("matrix_spike", "recovery", excusing_absent_limits(context, frame), says, parents)
    frame = (
        frame.filter(pl.col("role") != "post_spike")
        .drop("note", "asks")
        .with_columns(recovery_failed=recovery_failed())
    )
    pairs = paired(frame, "ms", ["parent_id"], has_option(context, "rpd_from_recoveries"))
    yield arithmetic(pairs, "rpd", _RPD, RPD_EQUATION)
    pairs = _excuse_advisory(context, with_limits(context, pairs, "matrix_spike", "rpd")).with_columns(
        band=rpd_band(), lacks=pl.lit("the duplicate spike has no RPD, nor a partner to work one out from")
    )
    pairs = excusing_absent_limits(context, pairs).with_columns(note=marks_note())
    yield Measured("matrix_spike", "rpd", pairs, messages(_RPD), parents)


def _analytes_not_spiked(context: Context, spikes: pl.DataFrame) -> Measured:
    """A spike says nothing of an analyte that it lacks, and that the method's other spikes have."""
    own = spikes.filter(pl.col("role") != "post_spike", pl.col("parent_specimen").is_not_null())
    usual = pl.concat([each.select("scope", "analyte") for each in (own, spiked(context, "lcs", "lcsd"))])
    keys = ["specimen", "role", "preparation_batch"]
    own = with_run(context, own, "preparation_batch").with_columns(specimen="parent_specimen")
    results = targets(context).select("result", "analysis", "analyte")
    results = with_run(context, results, "specimen", "scope", "preparation_batch").drop("analysis")
    # One method may prepare a sample twice, as for total phosphorus and orthophosphate, with a spike for each.
    lacking = (
        own.group_by(keys)
        .agg(pl.col("analysis").min())
        .join(results.join(usual, on=["scope", "analyte"], how="semi"), on="specimen", suffix="_own")
        .filter((pl.col("preparation_batch") == pl.col("preparation_batch_own")).fill_null(True))
        .join(own, on=["specimen", "role", "analyte"], how="anti")
    )
    lacking = lacking.filter(owes(context, "matrix_spike"))
    return not_covered(
        lacking, "matrix_spike", "the matrix spike does not hold every analyte that other spikes do"
    )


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
