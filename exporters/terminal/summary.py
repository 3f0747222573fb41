"""A review in a few lines, from what review.json holds. One by an earlier release has no questions."""

from collections.abc import Iterator
from typing import Any

from ..html.words import count
from ..summary import open_questions

__all__ = ["MOST_QUESTIONS", "headline", "lines", "open_questions"]

MOST_QUESTIONS = 5


def headline(summary: dict[str, Any]) -> str:
    counts = summary["counts"]
    results, samples = count(counts["results"], "result"), count(counts["samples"], "sample")
    return f"{results} in {samples}, {summary['validation_label']}"


def lines(summary: dict[str, Any]) -> Iterator[str]:
    """They hold the deliverable's own text, so make them printable."""
    counts = summary["counts"]
    yield from _questions(summary)
    yield (
        "results:  {rejected:,} rejected, {estimated:,} estimated, {made_nondetect:,} made non-detect, "
        "{needs_judgment:,} for judgment"
    ).format_map(counts)
    notes = counts.get("notes", 0)
    yield (
        f"findings: {counts['fail']:,} failed, {counts['waived'] - notes:,} waived, "
        f"{counts['judgment']:,} for judgment, {counts['not_evaluated']:,} not evaluated"
        + f", {count(notes, 'note')}" * bool(notes)
        + f"; {count(counts['defects'], 'laboratory defect')}"
    )
    yield from (f"reading:  {message}" for message in summary.get("reading", ()))


def _questions(summary: dict[str, Any]) -> Iterator[str]:
    asked = open_questions(summary)
    answered = len(summary.get("questions", ())) - len(asked)
    yield (count(len(asked), "open question") if asked else "no open question") + (
        f", {answered:,} answered" * bool(answered) + ":" * bool(asked)
    )
    for place, each in enumerate(asked[:MOST_QUESTIONS], 1):
        yield f"  {place}. {each['question']} [{count(each['results_at_stake'], 'result')}]"
    if len(asked) > MOST_QUESTIONS:
        yield f"  and {len(asked) - MOST_QUESTIONS} more, in nfg.html and questions.csv"
