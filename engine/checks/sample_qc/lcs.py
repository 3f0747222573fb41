"""Laboratory control samples: Semivolatiles IX, Pesticides VIII, Aroclors VII."""

from collections.abc import Iterator

import polars as pl

from sedd._model.decimals import number

from ...association.batch_qc.batches import governed_by
from ...association.batch_qc.coverage import not_covered, uncovered
from ...association.batch_qc.spikes import RECOVERY_EQUATION, RPD_EQUATION, paired, spiked, with_recovery
from ...association.instruments.columns import is_1016_or_1260
from ...association.isotope_dilution.batch_matrix import with_batch_matrix
from ...association.isotope_dilution.compound_names import identify
from ...association.isotope_dilution.compounds import without_sums
from ...association.limits import with_limits
from ...association.reach import through
from ...association.samples.measurands import owes
from ...association.samples.readings import analyte_names
from ...association.samples.reportable import targets
from ...association.samples.runs import has_option, has_role, runs, with_run
from ...context import Context
from ...criteria.fractions import has, takes
from ...measuring.measured import Measured
from ...measuring.recompute import arithmetic
from .recovery_bands import (
    excusing_absent_limits,
    low_level,
    marks_note,
    messages,
    recovery_band,
    recovery_failed,
    rpd_band,
    very_low,
)

_RECOVERY = "The recovery of {analyte_name} in the control sample {sample_id}"
_RPD = "The RPD of {analyte_name} between the control samples {pair}"
_LOW_LEVEL_LIMIT = 50  # Method 537.1, 9.3.3
_REFERENCE = pl.col("qc_type") == "Standard_Reference_Material"


def check(context: Context) -> Iterator[Measured]:
    def batch(figures: pl.DataFrame) -> pl.DataFrame:
        figures = figures.select("figure_id", "analysis", "owner", "analyte")
        others = figures.join(stand_ins, on=["owner", "analyte"]).with_columns(analyte="other").drop("other")
        reach = through(context, governed_by(context, figures), "analysis")
        note = pl.lit("Aroclors 1016 and 1260 stand for those that have no control sample of their own.")
        return pl.concat([reach(figures), reach(others).with_columns(note=note)], how="diagonal")

    if not has_role(context, "lcs", "lcsd"):
        return
    frame = with_recovery(spiked(context, "lcs", "lcsd"))
    yield arithmetic(frame, "recovery", _RECOVERY, RECOVERY_EQUATION)
    yield _unspiked(context, frame)
    stand_ins = _stand_ins(context, frame)
    yield _analytes_not_spiked(context, frame, stand_ins)
    frame = frame.filter(~takes("isotope_dilution.precision_recovery"))
    if frame.is_empty():
        return
    frame = with_run(context, frame, "qc_type", "criteria").with_columns(when=spike_level(context))
    frame = with_limits(context, with_batch_matrix(context, frame), "lcs", "recovery")
    # A reference material has its own certified range, for which a method's default is no substitute.
    own_range = _REFERENCE & (pl.col("limit_source") == "method default")
    stated = pl.col("^limit_(low|high|source|citation).*$")
    frame = frame.with_columns(pl.when(~own_range.fill_null(False)).then(stated).name.keep())
    frame = with_limits(context, frame, "lcs", "expanded_recovery", name="expanded").with_columns(
        band=recovery_band((very_low(), "very_low")),
        lacks=pl.lit("the control sample has no recovery, nor the amounts for one"),
    )
    frame = frame.with_columns(recovery_failed=recovery_failed(), note=marks_note())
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
        band=rpd_band().replace(["no_limits", "unmarked_no_limits"], "not_evaluated"),
        lacks=pl.when(pl.col("observed").is_null())
        .then(pl.lit("the duplicate control sample has no RPD, nor a partner to work one out from"))
        .otherwise(pl.lit("no limit is given for the RPD of the control samples")),
    )
    pairs = pairs.with_columns(note=marks_note())
    yield Measured("lcs", "rpd", pairs, messages(_RPD), batch)


def spike_level(context: Context) -> pl.Expr:
    """`low_level`. Where the amount is not given, a laboratory's use of the wider limits tells such a spike."""
    untold = pl.col("expected").is_null() | pl.col("ql").is_null()
    wider = has_option(context, "low_level_spikes") & untold & (number("lab_low") <= _LOW_LEVEL_LIMIT)
    return pl.when(wider).then(pl.lit("low_level")).otherwise(low_level(context))


def _stand_ins(context: Context, spikes: pl.DataFrame) -> pl.DataFrame:
    """Aroclor 1016 or 1260 (`analyte`) in a control sample (`owner`), and each `other` that its batch did not spike."""
    spikes = spikes.filter(has("mixtures")).select("owner", "scope", "analysis", "analyte")
    if spikes.is_empty():
        return spikes.select("owner", "analyte", other="analyte")
    spikes = with_run(context, spikes, "preparation_batch", "fraction")
    congeners = [analyte for analyte, *spellings in analyte_names(context).rows() if identify(spellings)]
    others = (
        targets(context)
        .filter(has("mixtures"), ~pl.col("analyte").is_in(congeners))
        .select("scope", other="analyte")
        .unique()
    )
    own = spikes.select("scope", "preparation_batch", other="analyte")
    return (
        spikes.filter(is_1016_or_1260(context))
        .join(others, on="scope")
        .join(own, on=own.columns, how="anti", nulls_equal=True)
        .select("owner", "analyte", "other")
        .unique()
    )


def _analytes_not_spiked(context: Context, spikes: pl.DataFrame, stand_ins: pl.DataFrame) -> Measured:
    held = pl.concat([spikes.select("owner", "analyte"), stand_ins.select("owner", analyte="other")])
    lacking = with_run(
        context, uncovered(context, ["lcs", "lcsd"], held), "scope", "sample_id", "analysis_id"
    )
    lacking = without_sums(context, lacking.filter(owes(context, "lcs"))).sort("sample_id", "analysis_id")
    lacking = lacking.with_columns(analysis=pl.col("analysis").first().over("group"))
    return not_covered(lacking, "lcs", "the batch's control sample does not hold every target analyte")


def _unspiked(context: Context, spikes: pl.DataFrame) -> Measured:
    empty = runs(context).filter(
        pl.col("role").is_in(["lcs", "lcsd"]), ~pl.col("owner").is_in(spikes["owner"].implode())
    )
    figures = empty.with_columns(
        band=pl.lit("not_evaluated"),
        lacks=pl.format("the control sample {} names no spiked analyte", "sample_id"),
    )
    return Measured("lcs", "presence", figures, "")
