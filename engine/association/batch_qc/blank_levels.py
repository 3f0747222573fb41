"""The blank that governs each detect, scaled to that sample's dilution, amount and solids."""

import polars as pl

from sedd._model.units import conversion

from ...context import Context, once
from ..declared import Flag, columns, declares, without
from ..instruments.over_range import over_range
from ..samples.readings import READINGS, readings
from ..samples.reportable import from_each_analysis
from ..samples.roles import BLANKS, SITE
from ..samples.runs import runs, with_run
from .batches import ties

_PORTION = ("dilution", "amount", "amount_units", "solids", "basis", "matrix")


BLANK_READINGS = columns(without(READINGS, "result"), gross=Flag("whether it is above the calibration"))


@once
@declares(BLANK_READINGS)
def blank_readings(context: Context) -> pl.DataFrame:
    """Each target and TIC of each blank. Of a blank with reported results, only those: one column is no detect."""
    frame = readings(context, pl.col("role").is_in(BLANKS) & pl.col("analyte_type").is_in(["Target", "TIC"]))
    frame = frame.filter(
        pl.col("result").is_not_null() | pl.col("result").is_null().all().over("owner", "analyte")
    )
    gross = over_range(context).select("analysis", "analyte", gross=pl.lit(True))
    frame = frame.join(gross, on=["analysis", "analyte"], how="left", maintain_order="left")
    return frame.with_columns(pl.col("gross").fill_null(False)).drop("result")


def governing_blanks(context: Context, detects: pl.DataFrame) -> pl.DataFrame:
    """Pairs blank detects, which have a `figure_id`, with the detected results that they govern.

    Each `result` comes with its highest blank's `level` in its own units. It also comes, with a null level, with
    any blank that cannot be put in those units. The blank's other columns end in `_blank`.
    """
    heads, members = ties(context)
    own = [
        "figure_id",
        "analyte",
        "analysis",
        "role",
        "value",
        "ql",
        "units",
        "gross",
        "phase",
        "band",
        *_PORTION,
    ]
    blanks = _with_portion(with_run(context, detects, *_PORTION).select(own)).join(
        heads.select("analysis", "group"), on="analysis"
    )
    # Of a group's many blanks, only the strongest by concentration or by mass can be any sample's highest.
    strength, kin = (
        pl.col("value") / pl.col("weight"),
        ("group", "analyte", "units", "phase", "gross", "role"),
    )
    by_mass = strength * pl.coalesce("grams", "litres")
    blanks = blanks.filter((strength == strength.max().over(kin)) | (by_mass == by_mass.max().over(kin)))
    blanks = blanks.sort("figure_id").unique([*kin, "value", "weight", "grams", "litres"], keep="first")
    results = from_each_analysis(context).filter(
        "detected", pl.col("analyte").is_in(blanks["analyte"].implode())
    )
    results = results.select(
        "result", "analysis", "analyte", "role", "value", "ql", "units", "phase", "fraction"
    )
    pairs = (
        _with_portion(with_run(context, results, *_PORTION))
        .join(members, left_on="analysis", right_on="governed")
        .join(blanks, on=["group", "analyte"], suffix="_blank")
    )
    from_the_field = pl.col("role_blank") == "field_blank"
    # An unfiltered field blank speaks for filtered samples too, unless it has a filtered half of its own.
    stands_in = (pl.col("phase_blank") == "total") & ~pl.col("analysis_blank").is_in(
        _with_filtered_half(context)
    )
    same_phase = (pl.col("phase") == pl.col("phase_blank")) | (pl.col("phase") == "leachate")
    applies = pl.col("role").is_in(SITE) & (same_phase | stands_in)
    pairs = pairs.filter(~from_the_field | applies).with_columns(level=_level().round_sig_figs(12))
    ranked = pairs.sort(["gross", "level", "figure_id"], descending=[True, True, False], nulls_last=True)
    return ranked.filter(
        pl.struct("result", pl.col("level").is_null() & ~pl.col("gross")).is_first_distinct()
    )


def _with_filtered_half(context: Context) -> pl.Series:
    blanks = (
        runs(context).select("analysis", "specimen", "phase", "role").filter(pl.col("role") == "field_blank")
    )
    return blanks.filter((pl.col("phase") == "dissolved").any().over("specimen"))["analysis"].implode()


def _with_portion(frame: pl.DataFrame) -> pl.DataFrame:
    """`weight` is what dilution and drying multiply a result by; `grams` or `litres` is the portion taken."""
    is_dry = (pl.col("matrix") != "water") & (pl.col("solids") > 0) & pl.col("basis").ne_missing("Wet")
    is_dry &= pl.col("phase") != "leachate"
    amount = pl.when(pl.col("amount") > 0, pl.col("amount_units").is_not_null()).then("amount")
    return frame.with_columns(
        weight=pl.col("dilution") * pl.when(is_dry).then(100 / pl.col("solids")).otherwise(1.0),
        grams=amount * conversion("amount_units", pl.lit("g")),
        litres=amount * conversion("amount_units", pl.lit("L")),
    )


def _level() -> pl.Expr:
    undiluted = pl.col("value_blank") * pl.col("weight") / pl.col("weight_blank")
    portions = pl.coalesce(
        pl.col("grams_blank") / pl.col("grams"), pl.col("litres_blank") / pl.col("litres"), 1.0
    )
    # Between water and soil, the blank's mass of analyte is spread over the sample's portion.
    water_on_soil = conversion("units_blank", pl.lit("ug/L")) * pl.col("litres_blank") / pl.col("grams")
    soil_on_water = conversion("units_blank", pl.lit("ug/g")) * pl.col("grams_blank") / pl.col("litres")
    scaled = undiluted * pl.coalesce(
        conversion("units_blank", "units") * portions,
        water_on_soil * conversion(pl.lit("ug/g"), "units"),
        soil_on_water * conversion(pl.lit("ug/L"), "units"),
    )
    # A calibration blank has no portion. The ratio of the two limits holds the digestion, dilution and solids.
    calibrating = pl.col("role_blank").is_in(["icb", "ccb"]) & (pl.col("ql_blank") > 0)
    return pl.coalesce(
        scaled, pl.when(calibrating).then(pl.col("value_blank") * pl.col("ql") / pl.col("ql_blank"))
    )
