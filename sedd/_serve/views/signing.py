"""The narrative, the checklist and the signature."""

from typing import Any

from sedd._serve.desk import Case
from sedd.engine.judging.signoff import COVERED, Signoff
from sedd.exporters.html.report import Report
from sedd.exporters.html.sections import checklist
from sedd.exporters.html.sections.narrative import paragraphs


def narrative(case: Case) -> dict[str, Any]:
    opening, *causes, assessment = paragraphs(Report(case.review))
    return {"paragraphs": [each._asdict() for each in (opening, assessment, *causes)]}


def signing(case: Case) -> dict[str, Any]:
    report, signoff = Report(case.review), case.review._trail.signoff or Signoff()
    signature = signoff.signature
    return {
        "items": [each._asdict() for each in checklist.items(report)],
        "outdated": sum(each.is_outdated for each in paragraphs(report)) if signoff.amended else 0,
        "signed": signoff.in_words(),
        "change": signature and signature.change,
        "hashes": signature and [(words, signature.body.get(part)) for part, words in COVERED.items()],
    }
