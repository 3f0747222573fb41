"""HW-25, 7.2.9, 7.2.10, 8.2, 9.2 and 11.0: results, EDLs, EMPCs and recoveries, worked out again from the peaks."""

from collections.abc import Iterator

import polars as pl

from sedd._model.decimals import half_step, less, shown
from sedd._model.units import conversion

from ...association.instruments.calibration import with_curve
from ...association.instruments.over_range import over_range
from ...association.isotope_dilution.calibrations import labeled_sequence
from ...association.isotope_dilution.compounds import NATIVE, references, results
from ...association.isotope_dilution.resting import resting_on
from ...association.isotope_dilution.signals import signals
from ...association.limits import above, with_limits
from ...association.reach import same
from ...association.samples.runs import runs
from ...context import Context
from ...measuring.measured import Measured, bands
from .labeled_standards import label_recoveries
from .missing_data import UNKNOWN, lacking

_CHECK = "recalculation"
_KEYS = ["analysis", "analyte"]
_NOISE_MULTIPLE = 2.5
# What the rounding of the areas, the amounts, the solids and the response factor may add up to.
_ROUNDING = 0.015
_LACKS = "its peaks, its standard's amount and peaks, the portion taken or its calibration is not given"


def check(context: Context) -> Iterator[Measured]:
    natives = results(context).filter(NATIVE)
    if context.deliverable.peaks.is_empty() or not (labeled_sequence(context)["role"] == "ical").any():
        figures = natives.select("analysis", band=pl.lit("not_evaluated")).unique()
        lacks = "the deliverable gives no peaks and calibration to work results out from"
        yield Measured(_CHECK, "concentration", lacking(figures, lacks), "")
        return
    inputs = _inputs(context)
    frame = natives.select(
        *_KEYS, "result", "line", "detected", "empc", "units", "value", "value_text", "dl", "dl_text"
    )
    frame = frame.join(inputs, on=_KEYS, how="left").with_columns(spiked=_spiked())
    found = pl.col("spiked") * pl.col("area") / (pl.col("label_area") * pl.col("factor"))
    detects = frame.filter("detected").with_columns(stated="value", stated_text="value_text", observed=found)
    # Only the SOP's equation for an EMPC has a dilution factor. Isotope dilution needs none, so either passes.
    diluted, stated = pl.col("observed") * pl.col("dilution"), pl.col("stated")
    nearer = pl.col("empc") & ((diluted - stated).abs() < (pl.col("observed") - stated).abs())
    detects = detects.with_columns(observed=pl.when(nearer).then(diluted).otherwise("observed"))
    equation = "{area} × {spiked} / ({label_area} × {factor})"
    yield _compared(context, detects.filter(~pl.col("empc")), "concentration", "The result", equation)
    yield _compared(context, detects.filter("empc"), "empc", "The EMPC", equation)

    limit = _NOISE_MULTIPLE * pl.col("spiked") * pl.col("height") * pl.col("dilution")
    limits = frame.filter(~pl.col("detected")).with_columns(
        stated="dl", stated_text="dl_text", observed=limit / (pl.col("label_height") * pl.col("factor"))
    )
    equation = "2.5 × {spiked} × {height} × {dilution} / ({label_height} × {factor})"
    yield _compared(context, limits, "edl", "The EDL", equation)
    yield _recoveries(context, inputs)
    yield _range(context, detects)


def _inputs(context: Context) -> pl.DataFrame:
    """Each compound's area and mean response `factor` in a sample, and the mean of its standards'."""
    used = labeled_sequence(context).filter("reporting")
    seen = signals(context).join(used, on="analysis", how="semi")
    against = references(context).with_columns(needed=pl.len().over("scope", "compound"))
    own = seen.select(*_KEYS, "compound", "area", "height", "amount", "amount_units", peak=pl.lit(""))
    standards = (
        against.join(seen.rename({"compound": "label"}), on=["scope", "label"])
        .group_by("analysis", "compound")
        .agg(
            complete=pl.len() == pl.col("needed").first(),
            label_area=pl.col("area").mean(),
            label_height=pl.col("height").mean(),
            label_amount=pl.col("amount").mean(),
            label_units=pl.col("amount_units").min(),
        )
        .filter("complete")
    )
    frame = with_curve(context, own, "mean", "mean_stated", "kind", "highest", "level_standard")
    about = runs(context).select(
        "analysis", "dilution", "solids", "basis", "matrix", portion="amount", portion_units="amount_units"
    )
    return (
        frame.with_columns(
            factor=pl.when(pl.col("kind") == "average").then(pl.coalesce("mean_stated", "mean"))
        )
        .drop("kind")
        .join(standards, on=["analysis", "compound"], how="left")
        .join(about, on="analysis")
    )


def _spiked() -> pl.Expr:
    """The labeled compound that was added, as a concentration in the sample in the result's units."""
    is_dry = (pl.col("matrix") != "water") & (pl.col("solids") > 0) & pl.col("basis").ne_missing("Wet")
    told = pl.col("label_units").is_not_null() & pl.col("units").is_not_null()
    portion = pl.when(pl.col("portion_units").is_not_null()).then("portion")
    picograms = pl.col("label_amount") * conversion("label_units", pl.lit("pg"))
    grams = portion * conversion("portion_units", pl.lit("g"))
    grams = grams * pl.when(is_dry).then(pl.col("solids") / 100).otherwise(1.0)
    litres = portion * conversion("portion_units", pl.lit("L"))
    # An amount in ng/mL is of the extract, not of the sample.
    of_sample = ~pl.col("label_units").str.contains("(?i)/ ?[muµ]l")
    return pl.when(told).then(
        pl.coalesce(
            picograms / grams * conversion(pl.lit("pg/g"), "units"),
            picograms / litres * conversion(pl.lit("pg/L"), "units"),
            pl.when(of_sample).then(pl.col("label_amount") * conversion("label_units", "units")),
        )
    )


def _compared(context: Context, frame: pl.DataFrame, figure: str, what: str, equation: str) -> Measured:
    own, stated = pl.col("observed"), pl.col("stated")
    frame = frame.with_columns(observed=pl.when(own.is_finite() & (own > 0) & stated.is_not_null()).then(own))
    gap = (stated - own).abs()
    frame = with_limits(context, frame, _CHECK, "percent_difference", name="allowed").with_columns(
        *(shown(name, 7).alias(name) for name in ("area", "label_area", "height", "label_height", "factor")),
        *(shown(name, 5).alias(name) for name in ("spiked", "dilution") if name in frame.columns),
        difference=shown(100 * gap / own, 3),
        band=bands(
            (UNKNOWN, "not_evaluated"),
            (gap <= half_step("stated_text") + own * _ROUNDING, "pass"),
            (above(100 * gap / own, "allowed"), "large_difference"),
            otherwise="small_difference",
        ),
    )
    says = (
        f"{what} for {{analyte_name}} in {{sample_id}} is reported as {{stated_text}} {{units}}, but {equation} = "
        "{observed_text}, a difference of {difference}%."
    )
    figures = lacking(frame, _LACKS)
    return Measured(
        _CHECK, figure, figures, says, lambda found: resting_on(context, found), keep_passes=False
    )


def _recoveries(context: Context, inputs: pl.DataFrame) -> Measured:
    stated = label_recoveries(context).select(
        *_KEYS, "line", "units", stated="observed", stated_text="observed_text"
    )
    # The two amounts are only comparable as masses: the internal standard is added to the extract.
    added = pl.col("amount") * conversion("amount_units", pl.lit("pg"))
    injected = pl.col("label_amount") * conversion("label_units", pl.lit("pg"))
    frame = stated.join(inputs, on=_KEYS).with_columns(spiked=injected / added)
    frame = frame.with_columns(
        observed=100 * pl.col("area") * pl.col("spiked") / (pl.col("label_area") * pl.col("factor"))
    )
    equation = "100 × {area} × {spiked} / ({label_area} × {factor})"
    return _compared(context, frame, "labeled_recovery", "The recovery", equation)


def _range(context: Context, detects: pl.DataFrame) -> Measured:
    """7.2.9, for what the laboratory did not flag. In the extract a labeled compound is as in the standards."""
    in_extract = pl.col("area") * pl.col("level_standard") / (pl.col("label_area") * pl.col("factor"))
    figures = (
        detects.join(over_range(context), on=_KEYS, how="anti")
        .with_columns(observed=in_extract / pl.col("dilution"), units=None)
        .drop_nulls(["observed", "highest"])
        .with_columns(
            limit_high=shown("highest"),
            limit_source=pl.lit("deliverable"),
            band=bands((less(pl.col("highest"), pl.col("observed")), "over_range")),
        )
    )
    says = "{analyte_name} in the extract of {sample_id} is {observed_text}, above the top standard of {limit_high}."
    return Measured("quantitation", "range", figures, says, same(context, "result"), keep_passes=False)
