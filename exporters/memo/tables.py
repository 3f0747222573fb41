"""The memo's tables of samples, methods, qualified results and decisions."""

import polars as pl

from ...engine.judging.questions.model import Question
from ...engine.judging.reason_codes import LEGEND
from ...engine.judging.signoff import PROJECT
from ..html.causes import Names, names
from ..html.report import Report
from ..html.words import QUALIFIERS, count, in_reading_order, listing
from .document import Memo

MOST_ROWS = 10_000  # about 250 pages; Word is slow to open more
_QUALIFIER = pl.col("qualifier")


def samples(memo: Memo, report: Report) -> None:
    def joined(column: pl.Expr) -> pl.Expr:
        return column.drop_nulls().unique().sort().str.join(", ")

    rows = (
        report.field_samples.group_by("sdg", "sample_id")
        .agg(
            joined(pl.col("lab_sample_id")),
            joined(pl.col("role").str.replace_all("_", " ")),
            joined(pl.col("matrix_id")),
            joined(pl.col("collected").dt.to_string("%Y-%m-%d")),
            joined(pl.col("method")),
        )
        .sort("sdg", "sample_id")
    )
    order = {name: at for at, name in enumerate(in_reading_order(rows["sample_id"].fill_null("").unique()))}
    listed = sorted(rows.rows(), key=lambda row: order[row[1] or ""])
    several = len(report.sdgs) > 1
    memo.add("Samples", "Heading 1")
    memo.table(
        ("Sample", "Laboratory ID", "Kind", "Matrix", "Collected", "Methods"),
        ([f"{sample} ({sdg})" if several else sample, *rest] for sdg, sample, *rest in listed),
        (18, 15, 9, 14, 12, 32),
    )


def methods(memo: Memo, report: Report) -> None:
    results, rows = report.trail.results, []
    for suite in report.suites:
        own = results.filter(pl.col("scope").is_in(suite.scopes))
        cited = {rule.table.split(",")[0] for rule in report.rules if rule.fraction == suite.fraction}
        tables = {each for each in cited if not any(other.startswith(f"{each} ") for other in cited)}
        criteria = report.trail.context.criteria.method(suite.criteria).title
        labels = ", ".join(own["validation_label"].unique().sort())
        rows.append((suite.name, criteria, "; ".join(sorted(tables)), labels, f"{own.height:,}"))
    memo.add("Methods", "Heading 1")
    memo.table(
        ("Method", "Criteria", "Action tables", "Label", "Results"), rows, (20, 35, 25, 10, 10), numbers=[4]
    )


def qualified(memo: Memo, report: Report) -> None:
    """All but the results that stand as the laboratory gave them, with no qualifier or a plain U."""
    shown = report.trail.results.filter(
        ~_QUALIFIER.is_in(["", "U"])
        | (pl.col("lab_detected") & ~pl.col("detected"))
        | (pl.col("auto_qualifier") != _QUALIFIER)
        | pl.col("final_text").ne_missing(pl.col("auto_result_text"))
    )
    memo.add("Qualified results", "Heading 1" if shown.is_empty() else "Attachment")
    if shown.is_empty():
        memo.add("No result has a qualifier other than the laboratory's U.")
        return
    memo.add(f"{count(shown.height, 'result is', 'results are')} qualified, beyond the laboratory's U.")
    if shown.height > MOST_ROWS:
        memo.add(
            f"Only {MOST_ROWS:,} are listed here, the rejected first. results.csv has them all.", "Warning"
        )
        shown = shown.sort(~_QUALIFIER.str.starts_with("R"), maintain_order=True).head(MOST_ROWS)
    delivered = pl.when(~pl.col("lab_detected")).then(pl.lit("ND")).otherwise("value_text")
    rows = shown.select(
        "sample_id",
        "method",
        pl.concat_str(
            "analyte_name", pl.when(phase="dissolved").then(pl.lit(" (dissolved)")), ignore_nulls=True
        ),
        pl.concat_str(delivered, "lab_qualifiers", separator=" ", ignore_nulls=True).alias("delivered"),
        "final_text",
        "units",
        _QUALIFIER.replace("", "none"),
        pl.concat_str(
            pl.col("reason_codes").replace("", None),
            pl.when("needs_judgment").then(pl.lit("?")),
            separator=" ",
            ignore_nulls=True,
        ),
    )
    given = set(shown["qualifier"])
    used = {each.rstrip("CX") for each in given} | {each[-1] for each in given if each.endswith(("C", "X"))}
    codes = set(shown["reason_codes"].str.split(", ").explode().drop_nulls())
    legend = [(code, text) for code, text in LEGEND.items() if code in codes]
    memo.add("Qualifiers", "Heading 2")
    memo.facts(((name, text) for name, text in QUALIFIERS.items() if name in used), share=10)
    memo.add("Reason codes", "Heading 2")
    memo.facts([*legend, ("?", "Open to the reviewer's judgment" * shown["needs_judgment"].any())], share=10)
    memo.add("Results", "Heading 2")
    heads = ("Sample", "Method", "Analyte", "Laboratory", "Validated", "Units", "Qualifier", "Reasons")
    memo.table(heads, rows.iter_rows(), (13, 12, 23, 11, 10, 8, 9, 14), numbers=[3, 4], bold=[6])


def decisions(memo: Memo, report: Report) -> None:
    trail = report.trail
    memo.add("Decisions", "Heading 1")
    questions = report.review._questions
    answered = {each.text: _answer(each) for each in questions if each.status != "open"}
    for each in report.review._record.standing(PROJECT):
        answered[each.body["question"]] = _by(
            f"{each.body['answer']}, for the whole project", each.who, each.why
        )
    if answered:
        memo.table(("Question", "Answer"), answered.items(), (1, 1))
    alike = ("auto_qualifier", "qualifier", "value", "decision_reason", "reviewer")
    groups = (
        trail.results.drop_nulls("reviewer")
        .with_columns(
            value=pl.when(pl.col("final_text").ne_missing(pl.col("auto_result_text"))).then("final_text")
        )
        .group_by(alike, maintain_order=True)
        .agg(pl.len(), names("sample_id"), names("analyte_name"))
    )
    rows = [
        (
            f"{listing(*Names(**each['analyte_name']), most=4)} in {listing(*Names(**each['sample_id']), most=4)}"
            + f" ({each['len']:,} results)" * (each["len"] > 1),
            each["auto_qualifier"] or "none",
            (each["qualifier"] or "none") + f", at {each['value']}" * bool(each["value"]),
            each["decision_reason"],
            each["reviewer"],
        )
        for each in groups.to_dicts()
    ]
    if rows:
        memo.table(
            ("Results", "Automatic", "Decided", "Reason", "Reviewer"), rows, (40, 10, 10, 27, 13), bold=[2]
        )
    elif not answered:
        memo.add("The reviewer has made no decisions.")
    if trail.decisions and trail.decisions.refused:
        memo.add("Decisions that were not applied", "Heading 2")
        memo.add("\n".join(map(trail.decisions.refusal, trail.decisions.refused)))
    if unanswered := [each for each in questions if each.status == "open"]:
        memo.add("Questions still open", "Heading 2")
        memo.table(("Question", "Meanwhile"), ((each.text, each.meanwhile) for each in unanswered), (3, 2))


def _answer(question: Question) -> str:
    if not (question.given and question.decision):
        return question.answered
    return _by(question.given.label, question.decision.reviewer, question.decision.reason)


def _by(answer: str, who: str, why: str) -> str:
    """An answer that was given with no reason has its own words as one."""
    return f"{answer} ({who})." + f" {why}" * (not answer.startswith(why))
