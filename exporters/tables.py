"""results.csv, findings.csv, questions.csv, the legend of reason codes and, for dioxins, teq.csv."""

from pathlib import Path

from ..engine.hw25.teq import teq_table
from ..engine.judging.reason_codes import legend
from ..engine.review import Review
from .csv_text import write_csv
from .formats import WriteOptions


def write(review: Review, folder: Path, options: WriteOptions) -> None:
    write_csv(review._trail.result_table(), folder / "results.csv")
    write_csv(review._trail.finding_table(), folder / "findings.csv")
    write_csv(review.questions, folder / "questions.csv")
    write_csv(legend(), folder / "reason_codes.csv")
    if not (teq := teq_table(review._trail)).is_empty():
        write_csv(teq, folder / "teq.csv")
