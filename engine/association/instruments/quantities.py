"""Each detect worked out again from its response, by the equations of the NFG's quantitation sections."""

import polars as pl

from sedd._model.decimals import half_step, less, number, shown
from sedd._model.frames import with_derived
from sedd._model.units import conversion

from ...context import Context, once
from ..declared import Count, Flag, Number, Text, columns, declares, empty, pick, without
from ..samples.portions import PORTIONS, portions
from ..samples.readings import REPORTED, reported
from .on_column import ON_COLUMN, on_column
from .peaks import peaks, responses

KEYS = ["analysis", "analyte"]
_TIC = pl.col("analyte_type") == "TIC"


def agrees(times: pl.Expr | float = 1.0) -> pl.Expr:
    """Whether `stated` is `recomputed` times this, within `step` and the relative `error`. Never null."""
    own = pl.col("recomputed") * times
    return (~less(pl.col("step") + own.abs() * pl.col("error"), (pl.col("stated") - own).abs())).fill_null(
        False
    )


def follows_from_equation() -> pl.Expr:
    """`agrees`, also with cleanup volumes that have no efficiency, or that are taken the other way up."""
    shrinkage = pl.col("shrinkage")
    return agrees() | agrees(shrinkage) | agrees(1 / shrinkage) | agrees(pl.col("cleanup").pow(-2))


QUANTITIES = columns(
    without(ON_COLUMN, "seen_error", "reading"),
    without(PORTIONS, "scope", "owner"),
    pick(REPORTED, "result"),
    line=Count("the reported result's line, else the peak's"),
    stated=Number("the reported result if it came from this analysis, else the analyte's own"),
    stated_text=Text("that, as written"),
    step=Number("what rounding may have done to it"),
    units=Text("of `stated` and `recomputed`"),
    is_mass=Flag("whether `seen` is a mass and not a strength"),
    total=Number("the nanograms in the whole portion"),
    as_mass=Number("converts `total` to `units`, where those are a mass"),
    recomputed=Number("our own result; null where a difference may come of our guess"),
    error=Number("the relative error that rounding allows in it"),
    mismatch=Flag("whether `stated` does not follow from the response"),
)


@once
@declares(QUANTITIES)
def quantities(context: Context) -> pl.DataFrame:
    """The samples' detects at stage 3."""
    about = portions(context)
    if about.is_empty():
        return empty(QUANTITIES)
    frame = _stated(context, on_column(context, responses(context).filter("detected")))
    frame = frame.join(about.drop("scope", "owner"), on="analysis", maintain_order="left")
    return _with_mismatch(_with_recomputed(_with_total(frame))).select(*QUANTITIES)


@declares(pick(QUANTITIES, *KEYS, "recomputed"))
def worked_out(context: Context, wanted: pl.DataFrame, units: pl.DataFrame) -> pl.DataFrame:
    """What these `responses` come to, in the `units` given for each `analysis` and `analyte`, where that is sure."""
    about = portions(context)
    if about.is_empty():
        return empty(pick(QUANTITIES, *KEYS, "recomputed"))
    frame = on_column(context, wanted).join(units, on=KEYS).join(about.drop("scope", "owner"), on="analysis")
    frame = _with_recomputed(_with_total(frame)).filter(~pl.col("standard_guessed"))
    return frame.select(*KEYS, "recomputed").unique(KEYS, keep="none")


def _with_total(frame: pl.DataFrame) -> pl.DataFrame:
    seen, given = pl.col("seen"), pl.col("seen_units").is_not_null()
    nanograms = seen * conversion("seen_units", pl.lit("ng"))
    strength = pl.when(given).then(seen * conversion("seen_units", pl.lit("ng/uL")))
    # A purged water is what the instrument saw, so its strength needs no volume.
    purged = pl.coalesce(
        nanograms, pl.when(pl.col("per") == "ng/mL").then(1000 * strength * pl.col("portion"))
    )
    extracted = pl.coalesce(nanograms / pl.col("injected"), pl.when(~pl.col("in_methanol")).then(strength))
    total = pl.col("dilution") * pl.when("purged").then(purged).otherwise(extracted * pl.col("extract"))
    return frame.with_columns(is_mass=nanograms.is_not_null(), total=total)


def _with_recomputed(frame: pl.DataFrame) -> pl.DataFrame:
    as_mass = pl.when(pl.col("units").is_not_null()).then(conversion(pl.lit("ng"), "units"))
    by_area = conversion(pl.lit("ng/cm2"), "units") / pl.col("area")
    frame = frame.with_columns(as_mass=as_mass).with_columns(
        to_result=pl.coalesce("as_mass", conversion("per", "units") / pl.col("size"), by_area)
    )
    return frame.with_columns(
        recomputed=pl.when(pl.col("total").is_finite()).then(pl.col("total") * pl.col("to_result")),
        error=pl.col("error") + pl.col("seen_error"),
    )


def _with_mismatch(frame: pl.DataFrame) -> pl.DataFrame:
    seen = pl.col("seen")
    as_seen = seen * conversion("seen_units", "units") / pl.col("recomputed")
    is_surrogate = pl.col("analyte_type") == "Surrogate"
    sound = (
        follows_from_equation(),
        # A surrogate may be given as the instrument saw it.
        is_surrogate
        & (agrees(as_seen) | agrees(as_seen * pl.col("dilution")) | agrees(1 / pl.col("dilution"))),
        # A TIC is measured against its standard's total ion area, which few deliverables carry.
        _TIC & agrees(pl.col("reading") / seen),
    )
    differs = pl.col("recomputed").is_not_null() & ~pl.any_horizontal(sound)
    doubtful = pl.col("standard_guessed") | (pl.col("solids_unknown") & pl.col("as_mass").is_null())
    frame = with_derived(frame, mismatch=differs)
    return frame.with_columns(
        mismatch=pl.col("mismatch") & ~doubtful,
        recomputed=pl.when(~pl.col("mismatch") | ~doubtful).then("recomputed"),
    )


def as_recomputed(context: Context, frame: pl.DataFrame) -> pl.DataFrame:
    """The readings, with our own value in place of one that does not follow from its response."""
    if frame.is_empty() or not quantities(context)["mismatch"].any():
        return frame
    wrong = quantities(context).filter("mismatch")
    own = wrong.select(*KEYS, own=pl.col("recomputed").round_sig_figs(3)).unique(KEYS, keep="none")
    frame = frame.join(own, on=KEYS, how="left", maintain_order="left")
    return frame.with_columns(
        value=pl.coalesce("own", "value"), value_text=pl.coalesce(shown("own"), "value_text")
    ).drop("own")


def _stated(context: Context, seen: pl.DataFrame) -> pl.DataFrame:
    """With what the laboratory states: the reported result if it came from this analysis, else the analyte's own."""
    own = context.deliverable.analytes.select("node", own_text="result_text", own_units="result_units")
    # Isomers among the TICs share an ID, and cannot be told apart.
    results = (
        reported(context)
        .filter("detected")
        .select(*KEYS, "result", "value_text", "units", result_line="line")
    )
    repeated = peaks(context).filter(_TIC).unique("node").filter(pl.struct(KEYS).is_duplicated()).select(KEYS)
    results = results.unique(KEYS, keep="none").join(repeated, on=KEYS, how="anti")
    frame = seen.join(own, on="node", maintain_order="left").join(
        results, on=KEYS, how="left", maintain_order="left"
    )
    is_reported = pl.col("result").is_not_null()
    frame = frame.with_columns(
        stated_text=pl.when(is_reported).then("value_text").otherwise("own_text"),
        units=pl.when(is_reported).then("units").otherwise("own_units"),
        line=pl.coalesce("result_line", "line"),
    )
    frame = frame.with_columns(stated=number("stated_text"), step=half_step("stated_text")).drop_nulls(
        "stated"
    )
    return frame.drop("own_text", "own_units", "value_text", "result_line")
