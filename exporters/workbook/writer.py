"""review.xlsx: the summary, the judgment sheet, the results, and the findings of each check."""

from pathlib import Path

import polars as pl

from ...engine.hw25.teq import teq_table
from ...engine.judging.reason_codes import legend
from ...engine.review import Review
from ..formats import WriteOptions
from ..html.words import LABELS, check_name, check_order, decisions_mark
from ..summary import describe
from .book import Book
from .judgment import add_judgment

FILE = "review.xlsx"
_OF_RESULTS = ("lab_result", "detection_limit", "quantitation_limit", "dilution_factor", "result")
_COUNTS = {
    "questions": "Open questions",
    "samples": "Field samples",
    "results": "Results",
    "rejected": "Results rejected",
    "estimated": "Results estimated",
    "made_nondetect": "Results made non-detect",
    "needs_judgment": "Results that need judgment",
    "defects": "Laboratory defects",
}
_HOW_TO_DECIDE = (
    "The Judgment sheet starts with the questions. Choose an answer, and give a reason and a reviewer. The column "
    "why says what each answer would do.",
    "On any other row, fill in the shaded cells: a qualifier, a result or an analysis_id, and a "
    "reason and a reviewer.",
    "Choose none for no qualifier. A row that is left blank decides nothing.",
    "On a finding's row, J/R means J for its detects and R for its non-detects.",
    "Save the workbook, and review again with --decisions and its path.",
)


def write(review: Review, folder: Path, options: WriteOptions) -> None:
    trail, book = review._trail, Book(folder / FILE)
    findings = trail.finding_table()
    summary = pl.DataFrame(
        _summary(review), schema=["item", "value", "count"], orient="row", infer_schema_length=None
    )
    book.sheet("Summary", summary.select("item", "count", "value"), widest=125)
    add_judgment(book, trail, findings)
    book.add("Results", trail.result_table(), _OF_RESULTS)
    if not (teq := teq_table(trail)).is_empty():
        book.add("TEQ", teq, ("teq", "teq_with_empcs"))
    for check in sorted(findings["check"].unique(), key=check_order):
        name = f"Findings {check.replace('_', ' ')}"
        book.add(name, findings.filter(check=check), ("observed", "limit_low", "limit_high"))
    book.add("Reason codes", legend())
    book.close()


def _summary(review: Review) -> list[tuple[str, str | None, int | None]]:
    described, label = describe(review), review.validation_label
    source, project, decisions = described["input"], described["criteria"]["project"], described["decisions"]
    facts = [
        ("Input", source["name"]),
        ("SHA-256 of the input", source["sha256"]),
        ("Format", f"{source['format']}, stage {source['stage']}"),
        ("SDG", ", ".join(described["sdgs"])),
        ("Reviewed with", f"sedd-review {described['product']['version']}"),
        *(
            (f"Criteria for {each['method']}", f"{each['criteria']} ({each['fraction']})")
            for each in described["methods"]
        ),
        ("Project criteria", project["name"] if project else "None given"),
        *((f"SHA-256 of {file['name']}", file["sha256"]) for file in (project["files"] if project else ())),
        *(
            [(decisions_mark(decisions["name"], decisions["sha256"]), decisions["sha256"])]
            if decisions
            else ()
        ),
        ("Validation label", f"{label}. {LABELS[label]}"),
        *(("Warning", warning) for warning in described["warnings"]),
    ]
    checks = sorted(described["checks"], key=lambda each: check_order(each["check"]))
    return [
        *((item, value, None) for item, value in facts),
        *((item, None, described["counts"][name]) for name, item in _COUNTS.items()),
        *((check_name(each["check"]), each["outcome"].replace("_", " "), each["count"]) for each in checks),
        *(("To decide", sentence, None) for sentence in _HOW_TO_DECIDE),
    ]
