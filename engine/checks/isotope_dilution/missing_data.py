"""What a figure lacked, where it could not be evaluated."""

import polars as pl

UNKNOWN = pl.col("observed").is_null()


def lacking(figures: pl.DataFrame, lacks: str) -> pl.DataFrame:
    return figures.with_columns(lacks=pl.lit(lacks))
