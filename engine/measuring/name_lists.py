"""A group's names, cut short for a message."""

import polars as pl

_MOST_SAMPLES = 8


def some_samples(names: pl.Expr) -> pl.Expr:
    rest = pl.when(names.len() > _MOST_SAMPLES).then(pl.lit(" and others")).otherwise(pl.lit(""))
    return names.head(_MOST_SAMPLES).str.join(", ") + rest


def first_and_count(names: pl.Expr, most: int, separator: str) -> pl.Expr:
    more = names.len().cast(pl.Int64) - most
    rest = pl.when(more > 0).then(pl.format(" and {} more", more)).otherwise(pl.lit(""))
    return names.head(most).str.join(separator) + rest
