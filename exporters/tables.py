"""results.csv, findings.csv and, for dioxins, teq.csv."""

from pathlib import Path

from sedd.engine.dioxins.teq import teq_table
from sedd.engine.review import Review
from sedd.exporters.csv_text import write_csv
from sedd.exporters.formats import WriteOptions


def write(review: Review, folder: Path, options: WriteOptions) -> None:
    write_csv(review._trail.result_table(), folder / "results.csv")
    write_csv(review._trail.finding_table(), folder / "findings.csv")
    if not (teq := teq_table(review._trail)).is_empty():
        write_csv(teq, folder / "teq.csv")
