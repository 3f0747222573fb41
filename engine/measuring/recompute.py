"""Settles between a figure that the laboratory reports and the same figure worked out from its inputs."""

from dataclasses import dataclass

import polars as pl

from sedd._model.decimals import half_step, less, number, places, shown
from sedd._model.frames import with_derived

from .measured import Measured, bands


@dataclass(frozen=True)
class Span:
    """A number, with the least and the most that it could be, given how its inputs were rounded."""

    value: pl.Expr
    least: pl.Expr
    most: pl.Expr


def written(text: str, times: pl.Expr | float = 1.0) -> Span:
    """The number in a column of text, perhaps converted to other units."""
    value, step = number(text), half_step(text)
    return Span(value * times, (value - step) * times, (value + step) * times)


def counted(text: str) -> Span:
    """An instrument's response, whose trailing zeros are digits like any others."""
    value, step = number(text), 0.5 * pl.lit(10.0).pow(-places(text))
    return Span(value, value - step, value + step)


def settle(frame: pl.DataFrame, stated: str, own: Span) -> pl.DataFrame:
    """Adds `recomputed`, `mismatch`, `observed` and `observed_text`, from the laboratory's text and our own figure.

    The laboratory's figure is the observed one unless it lies beyond what rounding allows.
    """
    frame = with_derived(
        frame,
        recomputed=pl.when(own.value.is_finite()).then(own.value),
        least=own.least,
        most=own.most,
        stated=number(stated),
        stated_step=half_step(stated),
        stated_text=stated,
    )
    theirs, step = pl.col("stated"), pl.col("stated_step")
    beyond = less(theirs + step, pl.col("least")) | less(pl.col("most"), theirs - step)
    trusted = theirs.is_not_null() & ~pl.col("mismatch")
    return (
        frame.with_columns(mismatch=(beyond & pl.col("recomputed").is_not_null()).fill_null(False))
        .with_columns(
            observed=pl.when(trusted).then(theirs).otherwise("recomputed"),
            observed_text=pl.when(trusted).then("stated_text").otherwise(shown("recomputed")),
        )
        .drop("least", "most", "stated_step")
    )


def arithmetic(settled: pl.DataFrame, figure: str, what: str, equation: str) -> Measured:
    """The recalculation check for a frame from `settle`. `what` and `equation` are parts of a message."""
    compared = settled.filter(pl.col("stated").is_not_null(), pl.col("recomputed").is_not_null())
    if compared.is_empty():
        return Measured("recalculation", figure, compared, "")
    figures = compared.drop(pl.selectors.starts_with("limit_"), "note", "defect", strict=False).with_columns(
        band=bands((pl.col("mismatch"), "qc_figure"))
    )
    says = (
        f"{what} is reported as {{stated_text}}, but {equation} = {{observed_text}}, which is used instead."
    )
    return Measured("recalculation", figure, figures, says, keep_passes=False)
