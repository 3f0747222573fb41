"""Method 1633A, 14.5: each batch has an OPR at twice the quantitation limit, besides the one at mid-level."""

from collections.abc import Iterator

import polars as pl

from sedd._model.units import conversion

from ...association.batch_qc.batches import reporting_runs, ties
from ...association.batch_qc.spikes import spiked
from ...association.samples.runs import requirement, with_run
from ...context import Context
from ...measuring.measured import Measured, bands
from ...measuring.name_lists import some_samples

_SAYS_LOW = r"(?i)LL[ _-]?(OPR|LCS|BS)|(OPR|LCS)[ _-]?LL|(^|[^a-z])low|LOQ|MRL"
_LOW = 4  # times the QL: the method's 2, with room for a laboratory that has since lowered its limit


def check(context: Context) -> Iterator[Measured]:
    frame = reporting_runs(context).filter(requirement(context, "low_level_lcs") == "required")
    if frame.is_empty():
        return
    multiple = pl.col("expected") * conversion("expected_units", "units") / pl.col("ql")
    levels = spiked(context, "lcs", "lcsd", "low_check").group_by("analysis").agg(multiple=multiple.median())
    heads, members = ties(context)
    controls = heads.filter(pl.col("role").is_in(["lcs", "lcsd", "low_check"])).join(levels, on="analysis")
    controls = with_run(context, controls, "sample_id", "lab_sample_id", "qc_type")
    named = pl.concat_str("sample_id", "lab_sample_id", "qc_type", separator=" ", ignore_nulls=True)
    is_low = named.str.contains(_SAYS_LOW) | (pl.col("role") == "low_check") | (pl.col("multiple") <= _LOW)
    batches = (
        members.join(controls.with_columns(low=is_low), on="group")
        .group_by(analysis="governed")
        .agg(low=pl.col("low").any(ignore_nulls=False), alone=pl.col("analysis").n_unique() == 1)
    )
    # A batch with no control sample at all is a finding already.
    frame = frame.join(batches, on="analysis").sort("sample_id", "analysis_id")
    frame = frame.with_columns(
        band=bands(
            (pl.col("low") & pl.col("alone"), "not_evaluated"),
            (pl.col("low"), "pass"),
            (~pl.col("low") | pl.col("alone"), "no_low_level"),
            otherwise="not_evaluated",
        )
    )
    figures = frame.group_by("scope", "band", "low").agg(
        pl.col("analysis").first(), names=some_samples(pl.col("sample_id").unique(maintain_order=True))
    )
    lacks = bands(
        (pl.col("low"), "the batch's only OPR is the low-level one"),
        otherwise="neither their names nor their amounts tell whether one of the OPRs is the low-level one",
    )
    says = "No low-level OPR is reported beside the OPR of {names}."
    yield Measured("lcs", "low_level", figures.with_columns(lacks=lacks), says)
