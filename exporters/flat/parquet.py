"""results.parquet and findings.parquet."""

import io
from pathlib import Path

import polars as pl

from ...engine.review import Review
from ..formats import WriteOptions


def write(review: Review, folder: Path, options: WriteOptions) -> None:
    for name, frame in (("results", review.results), ("findings", review.findings)):
        (folder / f"{name}.parquet").write_bytes(as_parquet(frame))


def as_parquet(frame: pl.DataFrame) -> bytes:
    """In memory, since polars hides why a file could not be written."""
    frame.write_parquet(content := io.BytesIO())
    return content.getvalue()
