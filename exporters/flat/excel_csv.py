"""results-excel.csv and its like: the usual tables in the form that Excel opens right on a double click."""

from pathlib import Path

from ...engine.hw25.teq import teq_table
from ...engine.review import Review
from ..csv_text import write_csv
from ..formats import WriteOptions


def write(review: Review, folder: Path, options: WriteOptions) -> None:
    trail = review._trail
    tables = {
        "results": trail.result_table(),
        "findings": trail.finding_table(),
        "questions": review.questions,
    }
    if not (teq := teq_table(trail)).is_empty():
        tables["teq"] = teq
    for name, table in tables.items():
        write_csv(table, folder / f"{name}-excel.csv", "excel")
