"""Each detect worked out again from its response, by the equations of the NFG's quantitation sections."""

import polars as pl

from sedd._model.decimals import half_step, less, number, shown
from sedd._model.frames import with_derived
from sedd._model.units import conversion

from ...context import Context, once
from ..samples.portions import portions, relative_error
from ..samples.readings import reported
from ..samples.runs import has_option
from .calibration import factors, with_curve
from .curve_fit import read_back
from .peaks import peaks, responses
from .sequence import sequence

KEYS = ["analysis", "analyte"]
_CURVE = (
    "kind",
    "mean",
    "mean_text",
    "mean_error",
    "internal",
    "level_units",
    "level_standard",
    "amount_scale",
)
_FIT = ("fit0", "fit1", "fit2", "lowest")
_REFITTED = 0.02  # how far an amount read off our own fit may lie from one read off the laboratory's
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


@once
def quantities(context: Context) -> pl.DataFrame:
    """The samples' detects at stage 3, with their `portions`: `stated`, `recomputed`, and whether they `mismatch`.

    The instrument saw `seen`, in `seen_units`.
    """
    about = portions(context)
    if about.is_empty():
        return pl.DataFrame(schema={"analysis": pl.UInt32, "analyte": pl.String, "mismatch": pl.Boolean})
    frame = _stated(context, _seen(context, about))
    frame = frame.join(about.drop("scope", "owner"), on="analysis", maintain_order="left")
    seen, given = pl.col("seen"), pl.col("seen_units").is_not_null()
    nanograms = seen * conversion("seen_units", pl.lit("ng"))
    strength = pl.when(given).then(seen * conversion("seen_units", pl.lit("ng/uL")))
    # A purged water is what the instrument saw, so its strength needs no volume.
    purged = pl.coalesce(
        nanograms, pl.when(pl.col("per") == "ng/mL").then(1000 * strength * pl.col("portion"))
    )
    extracted = pl.coalesce(nanograms / pl.col("injected"), pl.when(~pl.col("in_methanol")).then(strength))
    total = pl.col("dilution") * pl.when("purged").then(purged).otherwise(extracted * pl.col("extract"))
    as_mass = pl.when(pl.col("units").is_not_null()).then(conversion(pl.lit("ng"), "units"))
    by_area = conversion(pl.lit("ng/cm2"), "units") / pl.col("area")
    frame = frame.with_columns(is_mass=nanograms.is_not_null(), as_mass=as_mass, total=total).with_columns(
        to_result=pl.coalesce("as_mass", conversion("per", "units") / pl.col("size"), by_area)
    )
    frame = frame.with_columns(
        recomputed=pl.when(pl.col("total").is_finite()).then(pl.col("total") * pl.col("to_result")),
        error=pl.col("error") + pl.col("seen_error"),
    )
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
    wrong = quantities(context).filter("mismatch")
    if wrong.is_empty() or frame.is_empty():
        return frame
    own = wrong.select(*KEYS, own=pl.col("recomputed").round_sig_figs(3)).unique(KEYS, keep="none")
    frame = frame.join(own, on=KEYS, how="left", maintain_order="left")
    return frame.with_columns(
        value=pl.coalesce("own", "value"), value_text=pl.coalesce(shown("own"), "value_text")
    ).drop("own")


def _seen(context: Context, about: pl.DataFrame) -> pl.DataFrame:
    frame = responses(context).filter(
        "detected",
        "included",
        pl.col("analyte_type").is_in(["Target", "Spike", "Surrogate", "TIC"]),
        pl.col("analysis").is_in(about["analysis"].implode()),
    )
    own = (
        "node",
        "line",
        "scope",
        "peak",
        "analyte_type",
        "response",
        "response_text",
        "rt",
        "standard_guessed",
    )
    standard = ("standard_response", "standard_response_text", "standard_amount", "standard_units")
    frame = frame.select(*KEYS, *own, *standard, "intermediate", "intermediate_units")
    frame = _with_daily_factors(
        context, about, with_curve(context, _for_tics(context, frame), *_CURVE, *_FIT)
    )
    frame = _with_standard_injected(frame, about).with_columns(
        mean=pl.when(_TIC).then(1.0).otherwise("mean"),
        mean_text=pl.when(_TIC).then(pl.lit("1")).otherwise("mean_text"),
        mean_error=pl.when(_TIC).then(0.0).otherwise("mean_error"),
        internal=_TIC | pl.col("internal"),
        fitted=~_TIC & (pl.col("kind") != "average").fill_null(False),
    )
    internal, fitted = pl.col("internal"), pl.col("fitted")
    y = pl.col("response") / pl.when(internal).then("standard_response").otherwise(1.0)
    x = pl.when(fitted).then(read_back(y)).otherwise(y / pl.col("mean"))
    # A calibration factor may be the response to a nanogram, where the standards are listed by strength.
    per_nanogram = pl.col("amount_scale") != 1
    frame = frame.with_columns(
        own=x * pl.when(internal).then("standard_amount").otherwise(1.0),
        own_units=pl.when(internal)
        .then("standard_units")
        .when(per_nanogram)
        .then(pl.lit("ng"))
        .otherwise("level_units"),
    )
    has_own = pl.col("own").is_finite().fill_null(False)
    of_areas = 0.5 / pl.col("response") + pl.when(internal).then(0.5 / pl.col("standard_response")).otherwise(
        0.0
    )
    of_standard = pl.when(internal).then(relative_error(pl.col("standard_amount"), 0.005)).otherwise(0.0)
    near_intercept = (pl.col("lowest") / pl.col("own")).abs().clip(1, 10)
    of_factor = (
        pl.when(fitted).then(_REFITTED * near_intercept).otherwise(pl.col("mean_error") / pl.col("mean"))
    )
    frame = frame.select(
        *KEYS,
        *("node", "line", "analyte_type", "internal", "fitted", "response_text", "mean_text"),
        *("standard_response_text", "standard_amount"),
        from_response=has_own,
        standard_guessed=pl.col("standard_guessed") & has_own & internal,
        seen=pl.when(has_own).then("own").otherwise("intermediate"),
        seen_units=pl.when(has_own).then("own_units").otherwise("intermediate_units"),
        seen_error=pl.when(has_own)
        .then(of_areas + of_standard + of_factor.fill_null(0.0))
        .otherwise(_step("intermediate")),
        reading=pl.col("intermediate") * conversion("intermediate_units", "own_units"),
    )
    if not frame["node"].is_duplicated().any():
        return frame.with_columns(peaks=1)
    # An Aroclor's result is the mean of its peaks'.
    measured = pl.col("from_response") | ~pl.col("from_response").any().over("node")
    return (
        frame.filter(measured)
        .group_by("node", maintain_order=True)
        .agg(
            pl.exclude("seen", "seen_error").first(),
            pl.col("seen").mean(),
            pl.col("seen_error").max(),
            peaks=pl.len(),
        )
    )


def _with_standard_injected(frame: pl.DataFrame, about: pl.DataFrame) -> pl.DataFrame:
    """An internal standard may be given as all that went into the vial or the extract.

    That shows where the share of it that was injected is what the calibration standards hold.
    """
    volumes = about.filter(~pl.col("purged"), ~pl.col("in_methanol")).select(
        "analysis", "injected", "analyzed", "final"
    )
    frame = frame.join(volumes, on="analysis", how="left", maintain_order="left")
    amount, injected = pl.col("standard_amount"), pl.col("injected")
    to_nanograms = pl.coalesce(
        conversion("level_units", pl.lit("ng")), conversion("level_units", pl.lit("ng/uL")) * injected
    )
    times = amount * conversion("standard_units", pl.lit("ng")) / (pl.col("level_standard") * to_nanograms)
    frame, times = frame.with_columns(times=times), pl.col("times")
    shares = [injected / pl.col(volume) for volume in ("analyzed", "final")]
    share = pl.coalesce(pl.when((times * each).is_between(0.95, 1.05)).then(each) for each in shares)
    # A TIC has no curve, and goes by the targets beside it.
    share = pl.coalesce(share, pl.when(_TIC).then(share.max().over("analysis")), 1.0)
    return frame.with_columns(standard_amount=amount * share).drop("injected", "analyzed", "final", "times")


def _step(name: str) -> pl.Expr:
    return relative_error(pl.col(name), 0.5)


def _for_tics(context: Context, frame: pl.DataFrame) -> pl.DataFrame:
    """A TIC that names no internal standard is measured against the nearest in retention time."""
    lacking = _TIC & pl.col("standard_response").is_null() & pl.col("rt").is_not_null()
    if not frame.select(lacking.any()).item():
        return frame
    standards = (
        responses(context)
        .filter(pl.col("analyte_type") == "Internal_Standard")
        .select(
            "analysis",
            standard_rt="rt",
            standard_response="response",
            standard_response_text="response_text",
            standard_amount="amount",
            standard_units="amount_units",
        )
    )
    nearest = frame.filter(lacking).select("node", "analysis", "rt").join(standards, on="analysis")
    nearest = nearest.sort((pl.col("rt") - pl.col("standard_rt")).abs(), nulls_last=True).unique(
        "node", keep="first"
    )
    return frame.update(nearest.drop("analysis", "rt", "standard_rt"), on="node")


def _with_daily_factors(context: Context, about: pl.DataFrame, frame: pl.DataFrame) -> pl.DataFrame:
    """OLM03.2 and OLC02.1 quantitate on the RRF of the day's standard, and not on the calibration's mean."""
    daily = about.filter(has_option(context, "daily_rrf"))["analysis"].implode()
    openings = (
        sequence(context).filter(pl.col("analysis").is_in(daily)).select("analysis", "opening", day=True)
    )
    if openings.is_empty():
        return frame
    known = factors(context).select(
        "analyte", "peak", "factor", "factor_text", "factor_error", opening="analysis"
    )
    middles = with_curve(context, frame.select(*KEYS, "peak"), "middle")["middle"]
    is_level = pl.col("opening").is_in(
        sequence(context).filter(pl.col("role") == "ical")["analysis"].implode()
    )
    frame = frame.with_columns(middles).join(openings, on="analysis", how="left", maintain_order="left")
    frame = frame.with_columns(opening=pl.when(is_level).then("middle").otherwise("opening"))
    frame = frame.join(known, on=["opening", "analyte", "peak"], how="left", maintain_order="left")
    return frame.with_columns(
        *(
            pl.when("day").then(f"factor{part}").otherwise(f"mean{part}").alias(f"mean{part}")
            for part in ("", "_text", "_error")
        ),
        kind=pl.when("day").then(pl.lit("average")).otherwise("kind"),
    )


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
