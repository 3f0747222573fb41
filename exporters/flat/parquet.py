"""results.parquet and findings.parquet."""

from pathlib import Path

from ...engine.review import Review
from ..formats import WriteOptions


def write(review: Review, folder: Path, options: WriteOptions) -> None:
    for name, frame in (("results", review.results), ("findings", review.findings)):
        with (folder / f"{name}.parquet").open("wb") as file:
            frame.write_parquet(file)
