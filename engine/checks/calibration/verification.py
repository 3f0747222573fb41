"""The figures of an ICV or a CCV: Volatiles and Semivolatiles IV and V, and the checks of an inorganic run."""

from collections.abc import Iterator

import polars as pl

from sedd._model.decimals import less, number, places, shown

from ...association.instruments.calibration import points
from ...association.instruments.sequence import sequence
from ...association.instruments.verifications import speakers, verifications
from ...association.limits import above, below, misses_only, no_limits, with_limits
from ...association.samples.reportable import targets
from ...association.samples.runs import has_option, with_run
from ...context import Context, once
from ...criteria.fractions import has
from ...measuring.measured import Measured, bands
from ..sample_qc.recovery_bands import messages, under_floor
from .allowed_failures import failing_share, surrogates_waived
from .reach import JUDGED_HERE, bracketed, collapsed, unjudged

_OF = "of {analyte_name} in the {title} {sample_id}"
_TITLES = {"icv": "ICV", "low_check": "low-level check", "opening": "opening CCV", "closing": "closing CCV"}
_UNKNOWN = pl.col("observed").is_null()
_SIGNED_LIMITS = ("lab_low", "lab_high")


def check(context: Context) -> Iterator[Measured]:
    if context.deliverable.instrument_qc.is_empty():
        return
    everything = sided(context).filter(JUDGED_HERE, pl.col("role") != "pem")
    for name, sides in (("icv", ["icv", "low_check"]), ("ccv", ["opening", "closing"])):
        frame = everything.filter(pl.col("side").is_in(sides))
        inorganic = has("standards_as_recoveries")
        if not (general := frame.filter(inorganic, ~pl.col("stands_in"))).is_empty():
            yield _recoveries(context, name, general)
        if (frame := frame.filter(~inorganic)).is_empty():
            continue
        yield from differences(context, name, frame)
        frame = frame.filter(pl.col("side") != "low_check")
        yield _response(context, name, frame.filter(pl.col("curve").is_not_null() | pl.col("internal")))
        held = frame.filter(pl.col("analyte_type") != "Surrogate", pl.col("curve").is_not_null())
        yield _concentrations(context, name, held.filter(~pl.col("stands_in")))
        if name == "icv":
            yield _sources(context, held)


@once
def sided(context: Context) -> pl.DataFrame:
    """`verifications`, once for each `side` that the standard serves. One that serves none is judged as it was meant.

    An ICV that opens a period `stands_in` for a CCV. It has `two_uses`, as has a CCV between two periods.
    """
    frame, keys = verifications(context), ["analysis", "analyte"]
    role = pl.col("role")
    used = speakers(context).select(*keys, "side").unique()
    own = frame.filter(role.is_in(["icv", "low_check"])).select(*keys, side="role")
    idle = frame.filter(role.is_in(["ccv", "pem"])).join(used, on=keys, how="anti").select(keys)
    idle = idle.join(sequence(context).select("analysis", "closes"), on="analysis")
    idle = idle.select(*keys, side=bands((pl.col("closes"), "closing"), otherwise="opening"))
    sides = pl.concat([used, own, idle]).unique().with_columns(two_uses=pl.len().over(keys) > 1)
    stands_in = (role == "icv") & (pl.col("side") == "opening")
    return frame.join(sides, on=keys).with_columns(
        stands_in=stands_in,
        two_uses=pl.col("two_uses") & (pl.col("side") != "icv"),
        when=pl.col("side").replace({"icv": "", "low_check": "low_level"}),
        title=pl.when(stands_in)
        .then(pl.lit("ICV, serving as opening CCV,"))
        .otherwise(pl.col("side").replace(_TITLES)),
    )


def differences(context: Context, check: str, frame: pl.DataFrame) -> Iterator[Measured]:
    """Judges rows of `sided` by %D or drift, in the band `difference`."""
    by_recovery = (
        pl.col("difference_stated").is_null() & pl.col("recovery").is_not_null() & pl.col("factor").is_null()
    )
    low, high = pl.col("difference_low"), pl.col("difference_high")
    # A laboratory that drops the sign gives an upper limit alone, or a lower one of zero.
    low = pl.when(number(low) < 0).then(low).otherwise("-" + high.str.strip_prefix("+"))
    frame = frame.with_columns(
        observed=pl.when(by_recovery).then(pl.col("recovery") - 100).otherwise("difference"),
        observed_text=pl.when(~by_recovery).then("difference_text"),
        lab_low=pl.coalesce(low, shown(number("recovery_low") - 100, 6)),
        lab_high=pl.coalesce(high, shown(number("recovery_high") - 100, 6)),
        words=pl.when(pl.col("by_drift") & (pl.col("fitted") | pl.col("difference_stated").is_null()))
        .then(pl.lit("drift"))
        .otherwise(pl.lit("%D")),
        units=pl.lit("%"),
        lacks=pl.lit("none is given, nor the factors or amounts for one"),
    )
    frame = _limited(context, _limits_of_the_side(context, frame, check), check, "percent_difference")
    outside = below() | above()
    band = bands(
        (_UNKNOWN, "not_evaluated"),
        (misses_only("advisory"), "advisory"),
        (outside, "difference"),
        (pl.col("recovery_mark").is_not_null(), "lab_marked"),
        (no_limits(), "no_limits"),
    )
    frame = frame.with_columns(band=band)
    yield failing_share(context, check, frame, ["difference"])
    says = messages("The {words} " + _OF) | unjudged(f"The {check.upper()}'s %D")
    figures = collapsed(context, frame.with_columns(band=surrogates_waived(pl.col("band"))))
    yield Measured(check, "percent_difference", figures, says, bracketed(context))


def _limits_of_the_side(context: Context, frame: pl.DataFrame, check: str) -> pl.DataFrame:
    """A standard with two uses states the limits of one. For each, take those of the standards with that use alone."""
    if not frame["two_uses"].any():
        return frame
    keys = ["scope", "side", "analyte"]
    usual = frame.filter(~pl.col("two_uses")).drop_nulls("lab_high").sort(number("lab_high"), "lab_low")
    usual = usual.unique(keys, keep="first").select(*keys, usual_lab_low="lab_low", usual_lab_high="lab_high")
    frame = with_limits(context, frame.join(usual, on=keys, how="left"), check, "percent_difference", "other")
    # An opening standard is held to the method's limit, where its own may be the wider one of its other use.
    tighter = (pl.col("side") == "opening") & less(pl.col("other_high_value"), number("lab_high")).fill_null(
        False
    )
    return frame.with_columns(
        pl.when("two_uses")
        .then(pl.coalesce(f"usual_{name}", pl.when(~tighter).then(name)))
        .otherwise(name)
        .alias(name)
        for name in _SIGNED_LIMITS
    )


def _limited(context: Context, frame: pl.DataFrame, check: str, figure: str) -> pl.DataFrame:
    """`with_limits`, but a low-level check is not held to limits that were set for a mid-range standard."""
    frame = with_limits(context, frame, check, figure)
    is_low = pl.col("side") == "low_check"
    frame = frame.with_columns(limit_lab_wider=pl.col("limit_lab_wider") & ~pl.col("two_uses") & ~is_low)
    if not frame.select(is_low.any()).item():
        return frame
    plain = with_limits(context, frame.select("analysis", "analyte"), check, figure, "plain")
    borrowed = is_low & (pl.col("limit_source") != "deliverable")
    borrowed &= pl.col("limit_low").eq_missing(plain["plain_low"]) & pl.col("limit_high").eq_missing(
        plain["plain_high"]
    )
    borrowed = borrowed.fill_null(False)
    own: dict[str, pl.Expr] = {
        "limit_source": pl.when(pl.coalesce(_SIGNED_LIMITS).is_not_null()).then(pl.lit("deliverable"))
    }
    own["limit_citation"] = pl.lit(None, pl.String)
    for side in ("low", "high"):
        own[f"limit_guidance_{side}"] = pl.lit(False)
        text, name = pl.col(f"lab_{side}"), f"limit_{side}"
        own |= {name: text, f"{name}_value": number(text), f"{name}_places": places(text)}
    return frame.with_columns(
        pl.when(borrowed).then(mine).otherwise(name).alias(name) for name, mine in own.items()
    )


def _recoveries(context: Context, check: str, frame: pl.DataFrame) -> Measured:
    frame = frame.with_columns(
        observed=pl.coalesce("recovery", pl.col("difference") + 100),
        observed_text="recovery_text",
        lab_low=pl.coalesce(
            "recovery_low", shown(100 - number(pl.coalesce("difference_low", "difference_high")).abs(), 6)
        ),
        lab_high=pl.coalesce("recovery_high", shown(100 + number("difference_high"), 6)),
        units=pl.lit("%"),
        title=pl.when(pl.col("role") == "ccv").then(pl.lit("CCV")).otherwise("title"),
        lacks=pl.lit("none is given, nor the amounts for one"),
    )
    # Method 537.1 has wider limits for a CCV at the lowest level. With no curve, the laboratory's limits tell one.
    lowest = (~less(pl.col("lowest"), pl.col("added"))).fill_null(number("lab_low") <= 50)
    frame = with_run(context, frame, "criteria").with_columns(
        when=pl.when(has_option(context, "low_level_spikes"), lowest)
        .then(pl.lit("low_level"))
        .otherwise("when")
    )
    # A CCV between two groups of samples is one finding, which reaches both.
    frame = frame.sort("side").unique(["analysis", "analyte"], keep="last").with_columns(two_uses=False)
    frame = _limited(context, frame, check, "recovery")
    frame = with_limits(context, frame, check, "expanded_recovery", name="expanded")
    band = bands(
        (_UNKNOWN, "not_evaluated"),
        (misses_only("advisory"), "advisory"),
        (
            under_floor() & ~misses_only("guidance") & ~(no_limits() & (pl.col("side") == "low_check")),
            "very_low",
        ),
        (below(), "low"),
        (above(), "high"),
        (pl.col("recovery_mark").is_not_null(), "lab_marked"),
        (no_limits(), "no_limits"),
    )

    def reach(found: pl.DataFrame) -> pl.DataFrame:
        sides = sided(context).filter(~pl.col("stands_in")).select("analysis", "analyte", "side")
        links = bracketed(context)(found.drop("side").join(sides, on=["analysis", "analyte"]))
        low_level = found.filter(side="low_check")["figure_id"]
        return links if low_level.is_empty() else _near_the_limit(context, links, low_level)

    says = messages("The recovery " + _OF, very_low="It is under {expanded_low}%.")
    says |= unjudged("The recovery of a calibration check")
    frame = frame.with_columns(
        band=surrogates_waived(band), defect=pl.when(misses_only("guidance")).then(False)
    )
    figures = collapsed(context, frame)
    return Measured(check, "recovery", figures, says, lambda found: reach(found.drop_nulls("side")))


def _near_the_limit(context: Context, links: pl.DataFrame, low_level: pl.Series) -> pl.DataFrame:
    """A low-level check says nothing of a result that is far above its quantitation limit."""
    frame = links.join(targets(context).select("result", "detected", "value", "ql"), on="result")
    frame = with_limits(context, frame.with_columns(when=pl.lit("low_level")), "icv", "ql_multiple")
    large = pl.col("detected") & ~less(pl.col("value"), pl.col("ql") * pl.col("limit_high_value"))
    return frame.filter(~(large.fill_null(False) & pl.col("figure_id").is_in(low_level.implode()))).select(
        links.columns
    )


def _response(context: Context, check: str, frame: pl.DataFrame) -> Measured:
    frame = frame.with_columns(
        observed=pl.when("internal").then("factor"),
        observed_text="factor_text",
        lab_low="rrf_low",
        lacks=pl.lit("no RRF is given, nor the responses and amounts for one"),
    )
    frame = _limited(context, frame.drop("units"), check, "rrf")
    band = bands(
        (_UNKNOWN, "not_evaluated"),
        (no_limits(), "no_limits"),
        (below() & pl.col("limit_advisory_low"), "advisory"),
        (below(), "low_rrf"),
    )
    plain = "The RRF " + _OF + " is {observed_text}; it should be {limits}."
    says = {"": plain, "advisory": plain + " That is only advisory."} | unjudged(
        f"The {check.upper()}'s minimum RRF"
    )
    figures = collapsed(context, frame.with_columns(band=surrogates_waived(band)))
    return Measured(check, "rrf", figures, says, bracketed(context))


def _concentrations(context: Context, check: str, frame: pl.DataFrame) -> Measured:
    """The guideline asks for the mid-point or near it. Anything inside the calibration's two ends is taken as near."""
    level, lowest, highest = pl.col("added"), pl.col("lowest"), pl.col("highest")
    figures = frame.with_columns(
        observed=level,
        units=pl.col("level_units").fill_null(""),
        lowest_text=shown(lowest, 6),
        highest_text=shown(highest, 6),
        band=bands(
            (level.is_null() | ~less(lowest, highest).fill_null(False), "not_evaluated"),
            (~less(lowest, level) | ~less(level, highest), "wrong_concentration"),
        ),
        lacks=pl.lit("its amounts and the calibration's are not given in units that can be compared"),
    )
    says = {
        "": "The amount "
        + _OF
        + " is {observed_text} {units}, which is not near the middle of the calibration "
        "({lowest_text} to {highest_text})."
    } | unjudged(f"The {check.upper()}'s concentration")
    return Measured(
        check, "standard", collapsed(context, figures), says, bracketed(context), keep_passes=False
    )


def _sources(context: Context, frame: pl.DataFrame) -> Measured:
    used = (
        points(context)
        .group_by("curve")
        .agg(lots=pl.col("lot").drop_nulls(), sources=pl.col("source").drop_nulls())
    )
    same_lot, same_source = (
        pl.when(pl.col(name).is_not_null() & (pl.col(f"{name}s").list.len() > 0)).then(
            pl.col(f"{name}s").list.contains(pl.col(name))
        )
        for name in ("lot", "source")
    )
    # Another lot from the same supplier will do, so the supplier alone cannot fail it.
    figures = (
        frame.drop("units")
        .join(used, on="curve")
        .with_columns(
            band=bands(
                (same_lot & same_source.fill_null(True), "same_source"),
                (same_lot.is_null() & same_source.fill_null(True), "not_evaluated"),
            ),
            lacks=pl.lit("the lots of the ICV and of the calibration standards are not both given"),
        )
    )
    says = {"": "The standard " + _OF + " is of lot {lot}, as the calibration's is."}
    says |= unjudged("The ICV's second source")
    return Measured("icv", "source", collapsed(context, figures), says, bracketed(context), keep_passes=False)
