"""Figures that are settled between the laboratory's text and our arithmetic, several to a frame."""

import polars as pl

from sedd._model.decimals import half_step

from ..measuring.recompute import Span, settle
from .declared import Columns, Flag, Number, Text, columns

# A standard's amount is nominal: "5" does not stand for anything from 4.5 to 5.5.
NOMINAL = 0.005
# What `settle` adds.
SETTLED = columns(
    observed=Number("the figure that is judged"),
    observed_text=Text("that, as shown"),
    stated=Number("the laboratory's figure"),
    stated_text=Text("that, as written"),
    recomputed=Number("our own figure"),
    mismatch=Flag("whether the two differ by more than rounding allows"),
)


def settled(name: str, meaning: str) -> Columns:
    """The columns that `settle_as` adds."""
    parts = {own: SETTLED[plain] for plain, own in _names(name).items()}
    return parts | {name: Number(meaning), f"{name}_error": Number("what rounding leaves in it")}


def settle_as(frame: pl.DataFrame, name: str, stated: str, own: Span) -> pl.DataFrame:
    """`settle`, into `<name>`, `<name>_text` and the like, with the `<name>_error` that rounding leaves in it."""
    frame = settle(frame.with_columns(spread=(own.most - own.least).abs() / 2), stated, own)
    ours = pl.col("spread") + (pl.col("observed") - pl.col("recomputed")).abs()
    theirs = pl.when(~pl.col("mismatch")).then(half_step("stated_text"))
    frame = frame.with_columns(pl.min_horizontal(ours, theirs).alias(f"{name}_error"))
    return frame.drop("spread", name, f"{name}_text", strict=False).rename(_names(name))


def as_settled(frame: pl.DataFrame, name: str) -> pl.DataFrame:
    """A figure from `settle_as`, under the column names that `settle` gives."""
    return frame.with_columns(**{plain: pl.col(own) for plain, own in _names(name).items()})


def _names(name: str) -> dict[str, str]:
    return {part: f"{name}_{part}".replace("_observed", "") for part in SETTLED}


def within(name: str) -> Span:
    value, error = pl.col(name), pl.col(f"{name}_error")
    return Span(value, value - error, value + error)


def nominal(name: str, times: pl.Expr | float = 1.0) -> Span:
    value = pl.col(name)
    step = pl.min_horizontal(half_step(f"{name}_text"), value.abs() * NOMINAL)
    return Span(value * times, (value - step) * times, (value + step) * times)


def ratio(above: Span, below: Span) -> Span:
    return Span(above.value / below.value, above.least / below.most, above.most / below.least)
