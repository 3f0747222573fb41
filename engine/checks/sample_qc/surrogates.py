"""Surrogates: Volatiles and Semivolatiles VII, Pesticides VI, Aroclors V."""

from collections.abc import Iterator

import polars as pl

from sedd._model.decimals import number, shown
from sedd._model.frames import distinct
from sedd._model.units import conversion

from ...association.batch_qc.batches import governed_by
from ...association.batch_qc.spikes import RECOVERY_EQUATION, with_recovery
from ...association.batch_qc.stands_for import own_targets
from ...association.instruments.quantities import as_recomputed
from ...association.limits import above, below, with_limits
from ...association.samples.readings import analytes, is_analyte, readings, reported
from ...association.samples.runs import with_run
from ...context import Context, once
from ...criteria.fractions import GC_ECD, ISOTOPE_DILUTION, has, uses
from ...measuring.measured import Measured
from ...measuring.recompute import arithmetic
from .recovery_bands import marks_note, messages, recovery_band, unmarked, very_low
from .surrogate_presence import presence

_SUBJECT = "The recovery of the surrogate {analyte_name} in {sample_id}"
_DECACHLOROBIPHENYL = ("2051-24-3", "Decachlorobiphenyl", "DCB")
_HEAVY_AROCLORS = ("37324-23-5", "11100-14-4", "Aroclor-1262", "Aroclor-1268")


@once
def surrogate_recoveries(context: Context) -> pl.DataFrame:
    """Each surrogate of each sample's analysis, with its recovery settled."""
    frame = with_run(context, readings(context, pl.col("analyte_type") == "Surrogate"), "is_standard")
    frame = as_recomputed(context, frame.filter(~pl.col("is_standard")))
    # A laboratory may give a diluted surrogate as the instrument read it, beside the undiluted amount added.
    as_given = 100 * pl.col("value") * conversion("units", "expected_units") / pl.col("expected")
    stated, dilution = number("recovery_text"), pl.col("dilution")
    as_read = (dilution > 1) & ((as_given * dilution / stated - 1).abs() < 0.1)
    restored = pl.when(as_read).then(shown(pl.col("value") * dilution, 2)).otherwise("value_text")
    # A flat file gives a surrogate as a percentage, often with nothing else.
    is_percentage = (
        (conversion("units", pl.lit("%")) == 1) & pl.col("units").is_not_null() & pl.col("expected").is_null()
    )
    stated_text = pl.coalesce("recovery_text", pl.when(is_percentage).then("value_text"))
    return with_recovery(frame.with_columns(value_text=restored, recovery_text=stated_text))


def check(context: Context) -> Iterator[Measured]:
    if not any(
        "Surrogate" in distinct(each(context)["analyte_type"]).to_list() for each in (reported, analytes)
    ):
        yield from presence(context, reported(context)[:0])
        return
    frame = surrogate_recoveries(context)
    yield arithmetic(frame, "recovery", _SUBJECT, RECOVERY_EQUATION)
    frame = frame.filter(~uses(ISOTOPE_DILUTION))
    if not frame.is_empty():
        yield _recoveries(context, frame)
    yield from presence(context, frame)


def _recoveries(context: Context, frame: pl.DataFrame) -> Measured:
    frame = with_limits(context, frame, "surrogate", "recovery")
    frame = with_limits(context, frame, "surrogate", "expanded_recovery", name="expanded")
    frame = frame.with_columns(is_low=below(), is_very_low=very_low())
    low, far_too_low = pl.col("is_low"), pl.col("is_very_low")
    diluted = pl.col("dilution") > 1
    semivolatile, ecd = has("poor_recoveries_expected"), uses(GC_ECD)
    heavy = reported(context).filter("detected", is_analyte(context, *_HEAVY_AROCLORS))["owner"].implode()
    masked = has("mixtures") & is_analyte(context, *_DECACHLOROBIPHENYL) & pl.col("owner").is_in(heavy)
    low_by_nature = semivolatile & (pl.col("limit_low_value") <= pl.col("expanded_low_value")).fill_null(
        False
    )
    band = recovery_band(
        (masked & (low | above() | far_too_low), "heavy_aroclor"),
        (diluted & ((semivolatile & ((low & ~unmarked()) | far_too_low)) | (ecd & far_too_low)), "diluted"),
        (low_by_nature & low, "low_by_nature"),
        (far_too_low & ~low_by_nature, "very_low"),
        (ecd & above(name="expanded"), "very_high"),
    )
    says = messages(
        _SUBJECT,
        very_low="It is under {expanded_low}%.",
        very_high="It is over {expanded_high}%.",
        diluted="The extract was diluted.",
        heavy_aroclor="Aroclor 1262 or 1268 is present, so it is only advisory.",
    )
    several = pl.col("analysis").min().over("owner") != pl.col("analysis").max().over("owner")
    where = pl.when(several).then(pl.format("This is in analysis {}.", "analysis_id"))
    figures = (
        with_run(context, frame, "analysis_id")
        .with_columns(band=band)
        .drop("is_low", "is_very_low")
        .with_columns(
            lacks=pl.lit("the surrogate has no recovery, nor the amounts for one"),
            note=pl.concat_str(marks_note(), where, separator=" ", ignore_nulls=True).replace("", None),
        )
    )
    return Measured("surrogate", "recovery", figures, says, lambda found: _reach(context, found))


def _reach(context: Context, figures: pl.DataFrame) -> pl.DataFrame:
    """A surrogate's own targets. A low one in a method blank puts those of the whole batch in doubt."""
    reach = own_targets(context, "surrogate")
    own = reach(figures)
    blanks = figures.filter(pl.col("role") == "method_blank", pl.col("band").is_in(["very_low", "low"]))
    if blanks.is_empty():
        return own
    samples = blanks.join(governed_by(context, blanks), on="analysis").with_columns(analysis="governed")
    of_batch = reach(samples).join(
        blanks.select("figure_id", band=pl.col("band") + "_in_blank"), on="figure_id"
    )
    return pl.concat(
        [own.join(figures.select("figure_id", "band"), on="figure_id"), of_batch], how="diagonal"
    )
