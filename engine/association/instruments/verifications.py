"""The standards that verify a calibration: their differences from it, and the samples that they speak for."""

import polars as pl

from sedd._model.decimals import number
from sedd._model.units import conversion

from ...context import Context, once
from ...criteria.fractions import has
from ...measuring.recompute import Span, written
from ..declared import Flag, Id, Number, Text, columns, declares, pick
from ..samples.runs import GOVERNS
from ..settled import nominal, ratio, settle_as, settled, within
from .calibration import CURVES, FACTORS, factors, with_curve
from .curve_fit import read_back
from .sequence import of, sequence

SIDES = ("icv", "low_check", "opening", "closing")
_OF_THE_CURVE = (
    "kind",
    "mean",
    "mean_text",
    "mean_error",
    "level_units",
    "level_standard",
    "fit0",
    "fit1",
    "fit2",
)
_REFITTED = 0.02  # how far an amount read off our own fit may lie from one read off the laboratory's


VERIFICATIONS = columns(
    FACTORS,
    pick(CURVES, "curve", "lowest", "highest", *_OF_THE_CURVE),
    settled("difference", "the percent difference of the factor from the curve's mean, or the drift"),
    settled("recovery", "the percent recovery"),
    fitted=Flag("whether the curve is a regression"),
    by_drift=Flag("whether `difference` is of the amount found from that added"),
    added=Number("its amount, in `level_units`"),
    found=Number("the amount found, in `amount_units`"),
    found_text=Text("the amount that the laboratory found, as written"),
)


@once
@declares(VERIFICATIONS)
def verifications(context: Context) -> pl.DataFrame:
    """The `factors` of each ICV, CCV, PEM and low-level check."""
    frame = factors(context).filter(pl.col("role") != "ical", pl.col("analyte_type") != "Internal_Standard")
    frame = with_curve(context, frame, *_OF_THE_CURVE, "lowest", "highest")
    uses_result = pl.col("value").is_not_null()
    scale = conversion(pl.when(uses_result).then("units").otherwise("intermediate_units"), "amount_units")
    level = pl.col("amount") * conversion("amount_units", "level_units")
    x = level * pl.col("amount_scale") / pl.when("internal").then("level_standard").fill_null(1.0)
    frame = frame.with_columns(
        found_text=pl.when(uses_result).then("value_text").otherwise("intermediate_text"),
        found_scale=scale,
        added=level,
        refitted=read_back(x * pl.col("factor")) / x,
        fitted=(pl.col("kind") != "average").fill_null(False),
    )
    reported = ratio(written("found_text", pl.col("found_scale")), nominal("amount"))
    of_factor, refitted = ratio(within("factor"), within("mean")), pl.col("refitted")
    frame = frame.with_columns(**_columns("reported", reported), **_columns("of_factor", of_factor))
    frame = frame.with_columns(by_drift=pl.col("fitted") | pl.col("of_factor").is_null())
    frame = frame.with_columns(
        pl.when(~pl.col("by_drift"))
        .then(f"of_factor{part}")
        .otherwise(pl.coalesce(f"reported{part}", refitted * (1 + slack)))
        .alias(f"share{part}")
        for part, slack in (("", 0.0), ("_least", -_REFITTED), ("_most", _REFITTED))
    )
    frame = settle_as(frame, "recovery", "recovery_text", _percent("reported", 0))
    frame = settle_as(_signed(frame), "difference", "difference_text", _percent("share", 1))
    return frame.with_columns(
        found=pl.coalesce(number("found_text") * pl.col("found_scale"), refitted * pl.col("amount"))
    ).select(*VERIFICATIONS)


def _columns(name: str, span: Span) -> dict[str, pl.Expr]:
    return {name: span.value, f"{name}_least": span.least, f"{name}_most": span.most}


def _percent(name: str, less: int) -> Span:
    return Span(*(100 * (pl.col(name + part) - less) for part in ("", "_least", "_most")))


def _signed(frame: pl.DataFrame) -> pl.DataFrame:
    """Puts the laboratory's difference in the guideline's terms: data systems drop its sign, or reverse it."""
    text, theirs = pl.col("difference_text"), written("difference_text")
    frame = frame.with_columns(**_columns("theirs", theirs))
    least, most = pl.col("theirs_least"), pl.col("theirs_most")

    def fits(name: str, low: pl.Expr, high: pl.Expr) -> pl.Expr:
        own = _percent(name, 1)
        return ((high >= own.least) & (low <= own.most)).fill_null(False)

    as_written, reversed_ = fits("share", least, most), fits("share", -most, -least)
    keeps_signs = (as_written & ~reversed_ & (most < 0)).any().over("analysis")
    opposite = (
        pl.when(text.str.starts_with("-")).then(text.str.slice(1)).otherwise("-" + text.str.strip_prefix("+"))
    )
    # The difference of a factor from the mean is no error on a regression, but the drift is what is judged.
    beside_the_point = pl.col("fitted") & pl.col("share").is_not_null() & fits("of_factor", least, most)
    return frame.with_columns(
        difference_text=pl.when(as_written)
        .then(text)
        .when(reversed_ & ~keeps_signs)
        .then(opposite)
        .when(~beside_the_point)
        .then(text)
    ).drop(pl.selectors.starts_with("theirs"))


BRACKETS = columns(
    pick(GOVERNS, "governed"), side=Text("one of `SIDES`"), anchor=Id("the standard on that side")
)


@once
@declares(BRACKETS)
def brackets(context: Context) -> pl.DataFrame:
    """Each sample's analysis, once for each side that has a standard."""
    frame = sequence(context).filter(~pl.col("is_standard")).select(*SIDES, governed="analysis")
    return frame.unpivot(index="governed", variable_name="side", value_name="anchor").drop_nulls()


SPEAKERS = columns(pick(BRACKETS, "side", "anchor"), pick(FACTORS, "analysis", "analyte", "role"))


@once
@declares(SPEAKERS)
def speakers(context: Context) -> pl.DataFrame:
    """For each `side`, `anchor` and `analyte`, the `analysis` that speaks for it.

    That is the anchor itself or, for an analyte in another mixture, the nearest standard of the same event.
    """
    order = sequence(context)
    is_icv = (pl.col("role") == "icv") & pl.col("calibration").is_not_null()
    order = order.with_columns(event=pl.when(is_icv).then("calibration").otherwise("event"), is_icv=is_icv)
    anchors = brackets(context).select("side", "anchor").unique()
    anchors = anchors.with_columns(
        event=of(order, "anchor", "event"),
        is_icv=of(order, "anchor", "is_icv"),
        at=of(order, "anchor", "moment"),
    )
    members = anchors.join(
        order.select("event", "is_icv", "analysis", "moment", "role", "fraction"), on=["event", "is_icv"]
    )
    held = members.join(verifications(context).select("analysis", "analyte").unique(), on="analysis")
    keys = ["side", "anchor", "analyte", "role"]
    held = held.with_columns(apart=(pl.col("moment") - pl.col("at")).abs())
    # An inorganic run starts with several checks of different sources and levels, and each of them counts.
    each_counts = has("standards_as_recoveries") & pl.col("side").is_in(["icv", "low_check"])
    nearest = pl.col("apart") == pl.col("apart").min().over(keys)
    return held.filter(nearest | each_counts).select(*keys, "analysis")
