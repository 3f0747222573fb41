"""Which readings lie above the top of their calibration."""

import polars as pl

from sedd._model.decimals import less, places, round_half_up, shown
from sedd._model.units import conversion

from ...context import Context, once
from ...criteria.fractions import ISOTOPE_DILUTION, has, uses
from ..declared import Number, Text, columns, declares, empty, pick
from ..samples.readings import READING, analytes, reported
from ..samples.records import has_trait
from ..samples.reportable import flagged_over_range
from ..samples.runs import with_run
from .calibration import CURVES, curves, with_curve
from .curve_fit import read_back
from .peaks import responses, with_peak_key

_KEYS = ["analysis", "analyte"]
_TOP = ("highest", "highest_text", "level_units", "levels")
_CURVE = ("kind", "mean", "internal", "level_standard", "amount_scale", "fit0", "fit1", "fit2")
_MEASURED = ["Target", "Spike"]


OVER_RANGE = columns(pick(READING, *_KEYS), evidence=Text("how we know, in words"))


@once
@declares(OVER_RANGE)
def over_range(context: Context) -> pl.DataFrame:
    flagged = [
        frame.filter("detected", flagged_over_range(), pl.col("analyte_type") != "TIC").select(_KEYS)
        for frame in (reported(context), analytes(context))
    ]
    found = pl.concat(flagged).with_columns(evidence=pl.lit("the laboratory flags it so"))
    if (context.deliverable.instrument_qc["qc_type"] == "Initial_Calibration").any():
        found = pl.concat([_above_the_top(context), found])
    return found.unique(_KEYS, keep="first")


def _above_the_top(context: Context) -> pl.DataFrame:
    # An ICP is linear far above its top standard, and a single standard marks no range at all.
    if curves(context).filter(pl.col("levels") > 1, ~has("linear_above_calibration")).is_empty():
        return empty(OVER_RANGE)
    frame = _injected(context)
    if has_trait(context, "purged"):
        frame = pl.concat([frame, _purged(context).join(frame, on=_KEYS, how="anti")])
    frame = frame.filter(pl.col("levels") > 1).sort("highest")
    frame = frame.group_by(_KEYS).agg(pl.col("on_column").mean(), pl.col(*_TOP).last())
    units = pl.concat_str(pl.lit(" "), "level_units").fill_null("")
    rounded = round_half_up(pl.col("on_column"), places("highest_text"))
    words = "the instrument saw {}{}, and the highest standard is {}{}"
    return frame.filter(less(pl.col("highest"), rounded)).select(
        *_KEYS, evidence=pl.format(words, shown("on_column"), units, shown("highest", 6), units)
    )


def _injected(context: Context) -> pl.DataFrame:
    frame = responses(context).filter(
        "detected",
        pl.col("analyte_type").is_in(_MEASURED),
        ~has("linear_above_calibration"),
        ~pl.col("owner").is_in(context.deliverable.instrument_qc["node"].implode()),
    )
    return on_the_curve(context, frame).drop("lowest")


ON_THE_CURVE = columns(
    pick(READING, *_KEYS), pick(CURVES, *_TOP, "lowest"), on_column=Number("the amount, in `level_units`")
)


@declares(ON_THE_CURVE)
def on_the_curve(context: Context, frame: pl.DataFrame) -> pl.DataFrame:
    """Where each of these `responses` lies on its calibration: from the response, or else the instrument's reading."""
    frame = frame.select(
        *_KEYS,
        "peak",
        "fraction",
        "response",
        "standard_response",
        "standard_guessed",
        "intermediate",
        "intermediate_units",
    )
    frame = with_curve(context, frame, *_TOP, *_CURVE, "lowest")
    # The ratio to a labeled standard is the same at any dilution, so it says nothing of what was injected.
    usable = ~uses(ISOTOPE_DILUTION) & ~(pl.col("internal") & pl.col("standard_guessed"))
    y = pl.col("response") / pl.when("internal").then("standard_response").otherwise(1.0)
    x = pl.when(pl.col("kind") == "average").then(y / pl.col("mean")).otherwise(read_back(y))
    from_response = x * pl.when("internal").then("level_standard").otherwise(1 / pl.col("amount_scale"))
    comparable = pl.col("intermediate_units").is_null() == pl.col("level_units").is_null()
    read = pl.when(comparable).then(pl.col("intermediate") * conversion("intermediate_units", "level_units"))
    on_column = pl.coalesce(pl.when(usable & from_response.is_finite()).then(from_response), read)
    return frame.select(*_KEYS, *_TOP, "lowest", on_column=on_column).drop_nulls("on_column")


def _purged(context: Context) -> pl.DataFrame:
    """Water is purged as it is, so its result tells what the instrument saw. An extract's does not."""
    wanted = pl.col("detected") & has("purged") & pl.col("analyte_type").is_in(_MEASURED)
    frame = pl.concat(
        each.filter(wanted).select(*_KEYS, "scope", "value", "units", "dilution", peak_id=pl.lit(""))
        for each in (reported(context), analytes(context))
    ).unique(_KEYS, keep="first")
    frame = with_run(context, frame, "matrix", "amount", "amount_units").filter(pl.col("matrix") == "water")
    frame = with_curve(context, with_peak_key(context, frame.drop_nulls("units")), *_TOP).drop_nulls(
        "level_units"
    )
    seen = pl.col("value") / pl.col("dilution")
    millilitres = pl.when(pl.col("amount_units").is_not_null()).then(
        pl.col("amount") * conversion("amount_units", pl.lit("mL"))
    )
    nanograms = seen * conversion("units", pl.lit("ng/mL")) * millilitres
    on_column = pl.coalesce(
        seen * conversion("units", "level_units"), nanograms * conversion(pl.lit("ng"), "level_units")
    )
    return frame.select(*_KEYS, *_TOP, on_column=on_column).drop_nulls("on_column")
