"""Laboratory control samples: Semivolatiles IX, Pesticides VIII, Aroclors VII."""

from collections.abc import Iterator

import polars as pl

from ...association.batch_qc.batches import governed_by
from ...association.batch_qc.spikes import RECOVERY_EQUATION, RPD_EQUATION, paired, spiked, with_recovery
from ...association.limits import with_limits
from ...association.reach import through
from ...association.samples.runs import has_option, has_role, runs, with_run
from ...context import Context
from ...criteria.fractions import ISOTOPE_DILUTION, uses
from ...measuring.measured import Measured
from ...measuring.recompute import arithmetic
from .recovery_bands import excusing_absent_limits, messages, outside, recovery_band, rpd_band, very_low

_RECOVERY = "The recovery of {analyte_name} in the control sample {sample_id}"
_RPD = "The RPD of {analyte_name} between the control samples {pair}"


def check(context: Context) -> Iterator[Measured]:
    def batch(figures: pl.DataFrame) -> pl.DataFrame:
        return through(context, governed_by(context, figures), "analysis")(figures)

    if not has_role(context, "lcs", "lcsd"):
        return
    frame = with_recovery(spiked(context, "lcs", "lcsd"))
    yield arithmetic(frame, "recovery", _RECOVERY, RECOVERY_EQUATION)
    yield _unspiked(context, frame)
    frame = frame.filter(~uses(ISOTOPE_DILUTION))
    if frame.is_empty():
        return
    frame = with_limits(context, with_run(context, frame, "qc_type"), "lcs", "recovery")
    # A reference material has its own certified range, for which a method's default is no substitute.
    own_range = (pl.col("qc_type") == "Standard_Reference_Material") & (
        pl.col("limit_source") == "method default"
    )
    stated = pl.col("^limit_(low|high|source|citation).*$")
    frame = frame.with_columns(pl.when(~own_range.fill_null(False)).then(stated).name.keep())
    frame = with_limits(context, frame, "lcs", "expanded_recovery", name="expanded").with_columns(
        band=recovery_band((very_low(), "very_low")),
        lacks=pl.lit("the control sample has no recovery, nor the amounts for one"),
        recovery_failed=outside(),
    )
    says = messages(_RECOVERY, very_low="It is under {expanded_low}%.")
    yield Measured("lcs", "recovery", excusing_absent_limits(context, frame), says, batch)
    if not ((frame["role"] == "lcsd") | frame["rpd_text"].is_not_null()).any():
        return
    about = (
        "sample_id",
        "analysis_id",
        "analyzed",
        "amount",
        "column",
        "preparation_batch",
        "analysis_batch",
    )
    frame = with_run(context, frame, *about).with_columns(
        batch=pl.coalesce("preparation_batch", "analysis_batch")
    )
    pairs = paired(frame, "lcs", ["batch"], has_option(context, "rpd_from_recoveries"))
    yield arithmetic(pairs, "rpd", _RPD, RPD_EQUATION)
    pairs = with_limits(context, pairs, "lcs", "rpd").with_columns(
        # The NFG asks for no duplicate LCS, so its row for absent limits is about recoveries alone.
        band=rpd_band().replace("no_limits", "not_evaluated"),
        lacks=pl.when(pl.col("observed").is_null())
        .then(pl.lit("the duplicate control sample has no RPD, nor a partner to work one out from"))
        .otherwise(pl.format("the RPD is {}%, and no limit is given for it", "observed_text")),
    )
    yield Measured("lcs", "rpd", pairs, messages(_RPD), batch)


def _unspiked(context: Context, spikes: pl.DataFrame) -> Measured:
    empty = runs(context).filter(
        pl.col("role").is_in(["lcs", "lcsd"]), ~pl.col("owner").is_in(spikes["owner"].implode())
    )
    figures = empty.with_columns(
        band=pl.lit("not_evaluated"),
        lacks=pl.format("the control sample {} names no spiked analyte", "sample_id"),
    )
    return Measured("lcs", "presence", figures, "")
