"""HW-25, 15.0: initial and ongoing precision and recovery. Table 6 gives their limits as concentrations."""

from collections.abc import Iterator

import polars as pl

from sedd._model.decimals import number, places, shown

from ...association.batch_qc.batches import governed_by, reporting_runs
from ...association.batch_qc.spikes import spiked, with_recovery
from ...association.isotope_dilution.compounds import (
    BY_LABELS,
    STANDARD,
    with_compound,
    with_list_tag,
)
from ...association.isotope_dilution.resting import resting_on
from ...association.limits import above, below, no_limits, with_limits
from ...association.samples.runs import with_run
from ...context import Context
from ...measuring.measured import Measured, bands
from ..sample_qc.recovery_bands import messages, recovery_band
from .labeled_standards import label_recoveries

_ALIQUOTS = 4
_JOINTS = (("source", " and "), ("citation", "; "))
_RECOVERY = "The recovery of {analyte_name} in the OPR {sample_id}"
_IN_EXTRACT = "{recovery}%, or {observed_text} ng/mL of extract; the limits are {limits} ng/mL"


def check(context: Context) -> Iterator[Measured]:
    natives = with_compound(context, with_recovery(spiked(context, "lcs", "lcsd").filter(BY_LABELS)))
    labels = label_recoveries(context).filter(pl.col("role").is_in(["lcs", "lcsd"]))
    frame = pl.concat([with_list_tag(context, natives.filter(~STANDARD)), labels], how="diagonal")
    frame = with_run(context, frame.drop("sample_id", strict=False), "sample_id")
    initial = pl.col("sample_id").str.contains("(?i)(^|[^a-z])IPR")
    yield from _ongoing(context, frame.filter(~initial))
    yield from _initial(context, frame.filter(initial))


def _ongoing(context: Context, frame: pl.DataFrame) -> Iterator[Measured]:
    def batch(figures: pl.DataFrame) -> pl.DataFrame:
        tied = figures.filter(pl.col("kind") != "cleanup").join(governed_by(context, figures), on="analysis")
        return resting_on(context, tied, "governed")

    frame = _with_percent_limits(context, frame).with_columns(
        lacks=pl.lit("the OPR has no recovery, nor the amounts for one")
    )
    figures = frame.filter("in_percent").with_columns(band=recovery_band())
    yield Measured("lcs", "recovery", figures, messages(_RECOVERY), batch)

    to_extract = pl.col("test") / 100
    frame = frame.filter(~pl.col("in_percent")).with_columns(
        recovery="observed_text",
        observed=pl.col("observed") * to_extract,
        observed_text=shown(pl.col("observed") * to_extract),
        lab_low=shown(number("lab_low") * to_extract, 6),
        lab_high=shown(number("lab_high") * to_extract, 6),
        units=pl.lit("ng/mL"),
    )
    figures = with_limits(context, frame, "lcs", "concentration").with_columns(band=recovery_band())
    yield Measured("lcs", "concentration", figures, messages(_RECOVERY, _IN_EXTRACT), batch)


def _with_percent_limits(context: Context, frame: pl.DataFrame) -> pl.DataFrame:
    """Marks as `in_percent` what a project's recovery limit holds for, or Table 6 does not list.

    A limit that names no analyte is for the congeners. A side that it leaves out is still Table 6's.
    """
    frame = frame.rename({"analyte": "own"})
    frame = with_limits(context, frame, "lcs", "recovery", name="unnamed").rename({"own": "analyte"})
    for name, figure in (("wanted", "recovery"), ("table", "concentration"), ("limit", "recovery")):
        frame = with_limits(context, frame, "lcs", figure, name=name)
    named = pl.any_horizontal(
        pl.col(f"wanted_{part}").ne_missing(pl.col(f"unnamed_{part}")) for part in ("low", "high", "citation")
    )
    by_project = pl.col("wanted_source").str.contains("project").fill_null(False) & (~STANDARD | named)
    filled = (
        by_project & ~no_limits("table") & pl.any_horizontal(pl.col("wanted_low", "wanted_high").is_null())
    )
    sides = {
        side: pl.coalesce(f"wanted_{side}", shown(100 * pl.col(f"table_{side}_value") / pl.col("test")))
        for side in ("low", "high")
    }
    merged = {
        **sides,
        **{f"{side}_value": number(text) for side, text in sides.items()},
        **{f"{side}_places": places(text) for side, text in sides.items()},
        **{
            part: pl.concat_str(f"wanted_{part}", f"table_{part}", separator=joint) for part, joint in _JOINTS
        },
    }
    return frame.with_columns(
        *(
            pl.when(filled).then(own).otherwise(f"limit_{part}").alias(f"limit_{part}")
            for part, own in merged.items()
        ),
        in_percent=by_project | pl.col("test").is_null(),
    )


def _initial(context: Context, frame: pl.DataFrame) -> Iterator[Measured]:
    used = reporting_runs(context).filter(BY_LABELS).sort("sample_id", "analysis_id")
    absent = used.join(frame, on="scope", how="anti").unique("scope", keep="first")
    says = (
        "Not evaluated: the deliverable holds no initial precision and recovery. Ask the laboratory for it."
    )
    yield Measured("lcs", "ipr", absent.with_columns(band=pl.lit("not_evaluated")), {"not_evaluated": says})
    if frame.is_empty():
        return

    def every_sample(figures: pl.DataFrame) -> pl.DataFrame:
        tied = figures.filter(pl.col("kind") != "cleanup").join(
            used.select("scope", governed="analysis"), on="scope"
        )
        return resting_on(context, tied, "governed")

    found = pl.col("observed") * pl.col("test") / 100
    summary = (
        frame.sort("sample_id")
        .group_by("scope", "analyte", "kind", "when")
        .agg(
            pl.col("analysis").first(),
            aliquots=found.count(),
            ipr_mean=found.mean(),
            ipr_deviation=found.std(),
        )
    )
    for figure, words in (("ipr_mean", "mean"), ("ipr_deviation", "standard deviation")):
        figures = with_limits(context, summary.with_columns(observed=figure), "lcs", figure).with_columns(
            units=pl.lit("ng/mL"),
            band=bands(
                ((pl.col("aliquots") < _ALIQUOTS) | no_limits(), "not_evaluated"), (below() | above(), "ipr")
            ),
            lacks=pl.format(f"the IPR has {{}} of its {_ALIQUOTS} aliquots", "aliquots"),
        )
        says = f"The {words} of {{analyte_name}} in the IPR is {{observed_text}} ng/mL; the limits are {{limits}}."
        yield Measured("lcs", figure, figures, says, every_sample)
