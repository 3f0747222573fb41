"""memo.docx: the samples, the methods, the findings, the decisions, the signature and the qualified results."""

from itertools import groupby
from pathlib import Path

from sedd._version import VERSION

from ...engine.judging.signoff import COVERED, Signoff, hashes
from ...engine.review import Review
from ..formats import WriteOptions
from ..html.report import Report
from ..html.sections import checklist
from ..html.sections.answer import completeness, instrument_qc_unreviewed
from ..html.sections.narrative import ASSESSMENT, OPENING, Paragraph, paragraphs
from ..html.sections.record import particular_facts
from ..html.sections.summary_grid import standing
from ..html.words import LABELS, capital, check_name, check_order, count, listing
from . import tables
from .document import Memo

FILE = "memo.docx"


def write(review: Review, folder: Path, options: WriteOptions) -> None:
    report, signoff = Report(review), review._trail.signoff or Signoff()
    signer = signoff.signature.who if signoff.signature and signoff.holds else ""
    memo = Memo(f"Data validation memo: {review.deliverable.name}" + " (draft)" * (not signer), signer)
    narrative = paragraphs(report)
    memo.add("Data validation memo", "Title")
    if not signer:
        memo.add(f"Draft. {signoff.in_words()}", "Warning")
    memo.facts(
        [
            ("Review of", review.deliverable.name),
            *particular_facts(report),
            ("Validation label", f"{review.validation_label}. {LABELS[review.validation_label]}."),
            ("Reviewer", signer),
        ]
    )
    _summary(memo, report, {each.key: each.text for each in narrative})
    tables.samples(memo, report)
    tables.methods(memo, report)
    _findings(memo, report, narrative)
    tables.decisions(memo, report)
    _checklist(memo, report)
    _signature(memo, report, signoff)
    tables.qualified(memo, report)
    memo.save(folder / FILE)


def _summary(memo: Memo, report: Report, texts: dict[str, str]) -> None:
    counts = report.counts
    memo.add("Summary", "Heading 1")
    memo.add(texts[OPENING])
    totals = [
        f"{counts[name]:,}"
        for name in ("results", "rejected", "estimated", "made_nondetect", "needs_judgment")
    ]
    memo.table(
        ("Results", "Rejected", "Estimated", "Made non-detect", "Open to judgment", "Not rejected"),
        [[*totals, completeness(counts["results"] - counts["rejected"], counts["results"])]],
        [1] * 6,
    )
    memo.add(instrument_qc_unreviewed(report) or "")
    if texts[ASSESSMENT]:
        memo.add("Overall assessment", "Heading 2")
        memo.add(texts[ASSESSMENT])


def _findings(memo: Memo, report: Report, narrative: list[Paragraph]) -> None:
    by_check = {check: list(own) for check, own in groupby(narrative[1:-1], lambda each: each.check)}
    checks = sorted({*report.checks, *by_check}, key=check_order)
    memo.add("Findings by QC element", "Heading 1")
    outcomes = [
        (check_name(each), standing(report.checks[each]).striptags())
        for each in checks
        if each in report.checks
    ]
    memo.table(("QC element", "Figures measured"), outcomes, (2, 3))
    memo.add(
        "Each paragraph gives one cause's own action. A result with several causes takes the gravest, and the "
        "reviewer's decision overrides them. An element that is not listed above was not measured.",
        "Remark",
    )
    for check in filter(by_check.__contains__, checks):
        memo.add(check_name(check), "Heading 2")
        for each in by_check[check]:
            memo.finding(capital(each.title.removeprefix(f"{check_name(check)}: ")), each.citation)
            memo.add(each.text)


def _checklist(memo: Memo, report: Report) -> None:
    if not (items := checklist.items(report)):
        return
    memo.add("Raw-data checklist", "Heading 1")
    ticked = sum(item.ticked for item in items)
    memo.add(
        f"These faults show only in the raw data. The reviewer ruled out {ticked or 'none'} of the {len(items)}."
    )
    rows = [
        (item.check, capital(item.fault), "Ruled out" if item.ticked else "Not checked") for item in items
    ]
    memo.table(("QC element", "Fault", "Outcome"), rows, (24, 63, 13))


def _signature(memo: Memo, report: Report, signoff: Signoff) -> None:
    memo.add("Signature", "Heading 1")
    memo.add(signoff.in_words(), "Finding" if signoff.holds else "Warning")
    if not signoff.holds:
        memo.add("This memo is a draft until a reviewer has signed the review as it now stands.")
    if undecided := report.counts["needs_judgment"]:
        memo.add(f"{count(undecided, 'result is', 'results are')} still open to judgment.")
    project = report.trail.context.criteria.describe()["project"]
    now = hashes(report.trail)
    memo.facts(
        [
            ("Reviewed with", f"sedd-review {VERSION}"),
            (
                "Project criteria",
                listing([file["name"] for file in project["files"]]) if project else "None given",
            ),
            *((f"SHA-256 of {words}", now[part]) for part, words in COVERED.items()),
        ],
        share=32,
    )
