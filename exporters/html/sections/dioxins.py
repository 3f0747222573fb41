"""What Method 1613B adds to nfg.html: the toxicity equivalents, and the two forms of SOP HW-25."""

from itertools import groupby
from typing import Any

import polars as pl
from markupsafe import Markup

from ....engine.hw25.assessment import data_assessment
from ....engine.hw25.checklist import checklist
from ....engine.hw25.teq import HEADLINE_SCHEME, headline_teq
from ..markup import Child, folded_list, note, table, tag
from ..page import Section
from ..report import Report
from ..words import count, listing, number
from .answer import line

_MOST_SAMPLES = 500
_CONGENERS = {
    "detected": "Detected",
    "not_detected": "Not detected",
    "empc": "EMPC",
    "rejected": "Rejected",
    "missing": "Not reported",
    "estimated": "Estimated",
}
_ANSWERS = {"yes": "span.tally", "no": "b.bad", "not evaluated": "span.tally.quiet"}


def equivalents(report: Report) -> tuple[Markup, Section] | None:
    """A line for the answer, and its section."""
    frame = headline_teq(report.trail)
    if frame.is_empty():
        return None
    valued = frame.drop_nulls("teq").sort(
        pl.col("teq").cast(pl.Float64), descending=True, maintain_order=True
    )
    highest = [
        f"{_teq(row['teq'], row)} in {row['sample_id']}"
        for row in valued.unique("units", keep="first", maintain_order=True).to_dicts()
    ]
    partial = frame.filter(pl.col("rejected") + pl.col("missing") > 0).height
    detail = [
        tag("a", f"Highest: {listing(highest)}" if highest else "None could be worked out", href="#teq"),
        f" ({HEADLINE_SCHEME}, non-detects as zero).",
        f" Congeners are rejected or missing in {count(partial, 'sample')}." * bool(partial),
    ]
    rows: list[list[Child]] = [
        [
            row["sample_id"] + f" ({row['sdg']})" * (len(report.sdgs) > 1),
            tag("b", _teq(row["teq"], row)),
            _teq(row["teq_with_empcs"], row),
            *(row[state] for state in _CONGENERS),
        ]
        for row in frame.head(_MOST_SAMPLES).to_dicts()
    ]
    heads = ["Sample", "TEQ", "With EMPCs", *_CONGENERS.values()]
    body = [
        note(
            f"From the validated results by the {HEADLINE_SCHEME} factors, counting only congeners that were "
            "positively identified. The other columns count congeners; where some are rejected or not reported, "
            "the TEQ may be too low. teq.csv has the other factors and treatments of non-detects."
        ),
        table(heads, rows, numbers=range(1, len(heads))),
        note(f"teq.csv has the other {frame.height - len(rows):,} samples.")
        if frame.height > len(rows)
        else None,
    ]
    answer = line("Toxicity equivalents", count(frame.height, "sample"), detail)
    return answer, Section("teq", "Toxicity equivalents", body)


def assessment(report: Report) -> Section | None:
    parts = [
        tag("div.cause", tag("h4", each.heading), tag("p", each.summary), folded_list(each.statements))
        for each in data_assessment(report.trail)
    ]
    return Section("assessment", "HW-25 data assessment", parts) if parts else None


def sop_checklist(report: Report) -> Section | None:
    rows: list[list[Child]] = []
    questions = checklist(report.trail).to_dicts()
    for heading, own in groupby(questions, lambda row: row["section"]):
        for place, row in enumerate(own):
            question = [tag("b", f"{heading}. ") if place == 0 else None, row["question"]]
            answer = tag(_ANSWERS[row["answer"]], row["answer"].capitalize())
            rows.append([row["item"], question, answer, tag("span.quiet", row["note"])])
    answers = [row["answer"] for row in questions]
    totals = tag("p", ", ".join(f"{answers.count(answer)} {answer}" for answer in _ANSWERS), ".")
    body = [totals, table(["Item", "Question", "Answer", "Note"], rows, kind="questions")]
    return Section("hw25", "HW-25 checklist", body) if rows else None


def _teq(text: str | None, row: dict[str, Any]) -> str:
    return "None" if text is None else f"{number(float(text))} {row['units'] or ''}".strip()
