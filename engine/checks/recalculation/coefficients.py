"""Whether the coefficients that a laboratory states describe the regression of its own standards."""

import polars as pl

from sedd._model.decimals import half_step, number, shown

from ...association.instruments.calibration import curves, points
from ...context import Context
from ...measuring.measured import Measured, bands
from ..calibration.reach import collapsed, unjudged

_KEYS = ["curve", "peak"]
_TERMS = [f"a{power}_text" for power in range(4)]
# How far from the standards a curve may run, as a share of the highest, beyond twice as far as our own fit does.
_LEEWAY = 0.05


def coefficients(context: Context) -> Measured:
    """A deliverable does not say what its axes are, so the coefficients may fit any usual pair, either way round."""
    stated = curves(context).filter(pl.col("kind") != "average", pl.col("a1_text").is_not_null())
    if stated.is_empty():
        return Measured("recalculation", "coefficients", stated, "")
    frame = points(context).filter("included").drop_nulls(["x", "y"])
    frame = frame.join(stated.select(*_KEYS, *_TERMS, "fit0", "fit1", "fit2"), on=_KEYS).drop_nulls("fit1")
    x, y, amount = pl.col("x"), pl.col("y"), pl.col("level_amount")
    ours = ((y - pl.col("fit0") - pl.col("fit1") * x - pl.col("fit2") * x * x).abs().max() / y.max()).over(
        _KEYS
    )
    frame = frame.with_columns(allowed=2 * ours + _LEEWAY)
    amounts = (x, amount, amount * pl.col("amount_scale"))
    signals = (y, y * pl.col("level_standard"), pl.col("response"))
    ways = [_follows(*axes) for one in amounts for other in signals for axes in ((one, other), (other, one))]
    judged = frame.group_by(_KEYS).agg(fits=pl.any_horizontal(ways))
    figures = stated.join(judged, on=_KEYS, how="left").with_columns(
        band=bands((pl.col("fits").is_null(), "not_evaluated"), (~pl.col("fits"), "coefficients")),
        lacks=pl.lit("too few of its standards have an amount and a response"),
        observed=number("a1_text"),
        observed_text="a1_text",
        theirs=pl.concat_str(_TERMS, separator=", ", ignore_nulls=True),
        ours=pl.concat_str(
            shown("fit0"),
            shown("fit1"),
            pl.when(pl.col("kind") == "quadratic").then(shown("fit2")),
            separator=", ",
            ignore_nulls=True,
        ),
    )
    says = {
        "": "The coefficients of {analyte_name} in the calibration {sample_id} are given as {theirs}, which do not "
        "describe its standards. A {kind} fit to them has {ours}, and is used instead."
    } | unjudged("A regression's equation")
    return Measured("recalculation", "coefficients", collapsed(context, figures), says, keep_passes=False)


def _follows(given: pl.Expr, wanted: pl.Expr) -> pl.Expr:
    """Whether, at every point of a group, the stated polynomial of `given` comes near enough to `wanted`."""
    powers = [(term, given.pow(power)) for power, term in enumerate(_TERMS)]
    value = pl.sum_horizontal(number(term) * power for term, power in powers)
    # A term that is written as 0 is absent, and not a rounded one.
    rounding = pl.sum_horizontal(
        pl.when(number(term) != 0).then(half_step(term) * power) for term, power in powers
    )
    near = (value - wanted).abs() <= pl.col("allowed") * wanted.max() + rounding.clip(
        upper_bound=wanted.max() / 4
    )
    return (near & given.is_not_null()).fill_null(False).all()
