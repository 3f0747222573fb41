"""The questions that lead nfg.html: a line for each, which unfolds to its evidence and its answers."""

from markupsafe import Markup

from ....engine.judging.questions.model import Answer, Question
from ....engine.judging.questions.table import DECISION_HEADER, decision_row, with_effects
from ..markup import Child, note, table, tag
from ..report import Report
from ..words import capital, count

KINDS = {"confirm": "To confirm", "judgment": "For your judgment", "missing": "Something missing"}


def questions(report: Report) -> Markup | None:
    if not (every := report.review._questions):
        return None
    still_open = report.counts["questions"]
    title = count(still_open, "open question") if still_open else "No open question"
    how = note(
        "To answer, fill in questions.csv and review again with --decisions, or use ",
        tag("code", "sedd serve"),
        ".",
    )
    return tag(
        "div",
        tag("h2", title, f", {len(every) - still_open:,} answered" * (len(every) > still_open)),
        how if still_open else None,
        (_question(report, each, place) for place, each in enumerate(every, 1)),
        id="questions",
    )


def _question(report: Report, question: Question, place: int) -> Markup:
    stake = f"{count(question.results_at_stake, 'result')} at stake"
    about = question.answered or f"{KINDS[question.kind]} · {stake}"
    offered = with_effects(report.trail, question)
    rows: list[list[Child]] = [
        [[each.label, None if each.awaits else tag("small", tag("code", each.key))], capital(does) + "."]
        for each, does in offered
    ]
    return tag(
        "details.question.answered" if question.answered else "details.question",
        tag(
            "summary", tag("b", "" if question.answered else f"{place}. ", question.text), tag("small", about)
        ),
        tag("ul", (tag("li", sentence) for sentence in question.evidence)),
        tag("p", tag("b", "Meanwhile: "), question.meanwhile) if offered else None,
        table(["Answer", "What it would do"], rows, kind="even") if offered else None,
        _to_paste(question, [each for each, _ in offered]) if offered else None,
        id=question.key,
        open="" if place == 1 and offered else None,
    )


def _to_paste(question: Question, answers: list[Answer]) -> Markup:
    rows = [decision_row(question, each) for each in answers if not each.awaits]
    entries = [tag("pre", f"# {each.label}\n{each.entry}") for each in answers if each.entry]
    return tag(
        "details.on-screen",
        tag("summary", "Ready to paste"),
        note(
            "For this deliverable: the heading and one row, with your name at its end, in a file of decisions."
        ),
        tag("pre", "\n".join([DECISION_HEADER, *rows])),
        [note("For every deliverable: one of these, in the project file."), entries] if entries else None,
    )
