"""HW-25, 15.0: initial and ongoing precision and recovery. Table 6 gives their limits as concentrations."""

from collections.abc import Iterator

import polars as pl

from sedd._model.decimals import number, shown
from sedd.engine.association.batches import governed_by, reporting_runs
from sedd.engine.association.runs import with_run
from sedd.engine.association.spikes import spiked, with_recovery
from sedd.engine.checks.recovery import MARKED, messages, recovery_band
from sedd.engine.context import Context
from sedd.engine.dioxins.checks.labeled import label_recoveries
from sedd.engine.dioxins.compounds import DIOXINS, STANDARD, resting_on, with_compound, with_list_tag
from sedd.engine.limits import above, below, no_limits, with_limits
from sedd.engine.measured import Measured, bands

_ALIQUOTS = 4
_IN_EXTRACT = (
    "{analyte_name} in the OPR {sample_id} is {observed_text} ng/mL of extract, a recovery of {recovery}%; "
    "the limits are {limits} ng/mL."
)


def check(context: Context) -> Iterator[Measured]:
    natives = with_compound(context, with_recovery(spiked(context, "lcs", "lcsd").filter(DIOXINS)))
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

    frame = with_limits(context, frame, "lcs", "recovery").with_columns(
        lacks=pl.lit("the OPR has no recovery, nor the amounts for one")
    )
    in_percent = pl.col("limit_source").str.contains("project").fill_null(False) | pl.col("test").is_null()
    figures = frame.filter(in_percent).with_columns(band=recovery_band())
    yield Measured(
        "lcs", "recovery", figures, messages("The recovery of {analyte_name} in the OPR {sample_id}"), batch
    )

    to_extract = pl.col("test") / 100
    frame = frame.filter(~in_percent).with_columns(
        recovery="observed_text",
        observed=pl.col("observed") * to_extract,
        observed_text=shown(pl.col("observed") * to_extract),
        lab_low=shown(number("lab_low") * to_extract, 6),
        lab_high=shown(number("lab_high") * to_extract, 6),
        units=pl.lit("ng/mL"),
    )
    figures = with_limits(context, frame, "lcs", "concentration").with_columns(band=recovery_band())
    yield Measured(
        "lcs", "concentration", figures, {"": _IN_EXTRACT, "lab_marked": _IN_EXTRACT + MARKED}, batch
    )


def _initial(context: Context, frame: pl.DataFrame) -> Iterator[Measured]:
    used = reporting_runs(context).filter(DIOXINS).sort("sample_id", "analysis_id")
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
