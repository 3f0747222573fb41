"""How much of a peak the instrument saw, worked out from its response and its calibration."""

import polars as pl

from sedd._model.units import conversion

from ...context import Context
from ..declared import Count, Flag, Number, Text, columns, declares, pick, without
from ..samples.portions import portions, relative_error
from ..samples.runs import has_option
from .calibration import CURVES, factors, with_curve
from .curve_fit import read_back
from .peaks import RESPONSES, responses
from .sequence import sequence

_KEYS = ["analysis", "analyte"]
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
_SHOWN = (
    "node",
    "line",
    "analyte_type",
    "response_text",
    "standard_response_text",
    "standard_amount",
    "standard_guessed",
)
_USED = (
    "peak",
    "response",
    "rt",
    "standard_response",
    "standard_units",
    "intermediate",
    "intermediate_units",
)


ON_COLUMN = columns(
    pick(RESPONSES, *_KEYS, *_SHOWN),
    pick(CURVES, "internal", "mean_text"),
    fitted=Flag("whether it was read off a regression"),
    from_response=Flag("whether `seen` is ours, and not the instrument's reading"),
    seen=Number("the amount that the instrument saw"),
    seen_units=Text("its units"),
    seen_error=Number("the relative error that rounding allows in it"),
    reading=Number("the instrument's own reading, in the units of ours"),
    peaks=Count("how many peaks `seen` is the mean of"),
)


@declares(ON_COLUMN)
def on_column(context: Context, wanted: pl.DataFrame) -> pl.DataFrame:
    """Those of these `responses` whose analyses are in `portions`."""
    about = portions(context)
    frame = wanted.filter(
        "included",
        pl.col("analyte_type").is_in(["Target", "Spike", "Surrogate", "TIC"]),
        pl.col("analysis").is_in(about["analysis"].implode()),
    )
    frame = with_curve(context, _for_tics(context, frame.select(*_KEYS, *_SHOWN, *_USED)), *_CURVE, *_FIT)
    frame = _with_standard_injected(_with_daily_factors(context, about, frame), about)
    return _mean_of_peaks(_seen(_with_own_amount(_with_tic_factors(frame))))


def _with_tic_factors(frame: pl.DataFrame) -> pl.DataFrame:
    """A TIC is taken to respond as its internal standard does."""
    return frame.with_columns(
        mean=pl.when(_TIC).then(1.0).otherwise("mean"),
        mean_text=pl.when(_TIC).then(pl.lit("1")).otherwise("mean_text"),
        mean_error=pl.when(_TIC).then(0.0).otherwise("mean_error"),
        internal=_TIC | pl.col("internal"),
        fitted=~_TIC & (pl.col("kind") != "average").fill_null(False),
    )


def _with_own_amount(frame: pl.DataFrame) -> pl.DataFrame:
    internal, fitted = pl.col("internal"), pl.col("fitted")
    y = pl.col("response") / pl.when(internal).then("standard_response").otherwise(1.0)
    x = pl.when(fitted).then(read_back(y)).otherwise(y / pl.col("mean"))
    # A calibration factor may be the response to a nanogram, where the standards are listed by strength.
    per_nanogram = pl.col("amount_scale") != 1
    return frame.with_columns(
        own=x * pl.when(internal).then("standard_amount").otherwise(1.0),
        own_units=pl.when(internal)
        .then("standard_units")
        .when(per_nanogram)
        .then(pl.lit("ng"))
        .otherwise("level_units"),
    )


def _seen(frame: pl.DataFrame) -> pl.DataFrame:
    """Our `own` amount where there is one, and else the instrument's reading."""
    internal, fitted = pl.col("internal"), pl.col("fitted")
    has_own = pl.col("own").is_finite().fill_null(False)
    of_areas = 0.5 / pl.col("response") + pl.when(internal).then(0.5 / pl.col("standard_response")).otherwise(
        0.0
    )
    of_standard = pl.when(internal).then(relative_error(pl.col("standard_amount"), 0.005)).otherwise(0.0)
    near_intercept = (pl.col("lowest") / pl.col("own")).abs().clip(1, 10)
    of_factor = (
        pl.when(fitted).then(_REFITTED * near_intercept).otherwise(pl.col("mean_error") / pl.col("mean"))
    )
    return frame.with_columns(
        from_response=has_own,
        standard_guessed=pl.col("standard_guessed") & has_own & internal,
        seen=pl.when(has_own).then("own").otherwise("intermediate"),
        seen_units=pl.when(has_own).then("own_units").otherwise("intermediate_units"),
        seen_error=pl.when(has_own)
        .then(of_areas + of_standard + of_factor.fill_null(0.0))
        .otherwise(relative_error(pl.col("intermediate"), 0.5)),
        reading=pl.col("intermediate") * conversion("intermediate_units", "own_units"),
    ).select(*without(ON_COLUMN, "peaks"))


def _mean_of_peaks(frame: pl.DataFrame) -> pl.DataFrame:
    """An Aroclor's result is the mean of its peaks'."""
    if not frame["node"].is_duplicated().any():
        return frame.with_columns(peaks=pl.lit(1, pl.UInt32))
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
    middles = with_curve(context, frame.select(*_KEYS, "peak"), "middle")["middle"]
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
