"""The rows of questions.csv. With `answer`, `reason` and `reviewer` filled in, it is a file of decisions."""

import polars as pl

from ..trail import Trail
from .asking import questions
from .effects import reported_effect
from .keys import stated_sdgs
from .model import Answer, Question

DECISION_HEADER = "question_key,answer,reason,reviewer"
_SCHEMA = {
    **dict.fromkeys(("question_key", "kind", "question"), pl.String),
    "results_at_stake": pl.UInt32,
    **dict.fromkeys(
        ("status", "evidence", "meanwhile", "answers", "answer", "reason", "reviewer"), pl.String
    ),
    **dict.fromkeys(("answered", "project_entry", "decision", "sdg", "topic", "finding_keys"), pl.String),
}
_MOST_KEYS = 1000  # a spreadsheet's cell holds no more


def decision_row(question: Question, answer: Answer) -> str:
    """Under `DECISION_HEADER`. It lacks only the reviewer's name."""
    reason = answer.label.replace('"', '""')
    return f'{question.key},{answer.key},"{reason}",'


def with_effects(trail: Trail, question: Question) -> list[tuple[Answer, str]]:
    """An answered question has no more answers to weigh."""
    return [
        (each, reported_effect(trail, question, each)) for each in question.answers if not question.answered
    ]


def question_table(trail: Trail) -> pl.DataFrame:
    return pl.DataFrame([_row(trail, each) for each in questions(trail)], schema=_SCHEMA)


def _row(trail: Trail, question: Question) -> dict[str, object]:
    decision, sdgs = question.decision, stated_sdgs(trail.context)
    first = next(each for each in question.answers if not each.awaits)
    findings = trail.figures.filter(pl.col("figure_id").is_in(question.figure_ids))["finding_id"].implode()
    keys = trail.findings.filter(pl.col("finding_id").is_in(findings))["finding_key"]
    offered = with_effects(trail, question)
    return {
        "question_key": question.key,
        "kind": question.kind,
        "question": question.text,
        "results_at_stake": question.results_at_stake,
        "status": question.status,
        "evidence": " | ".join(question.evidence),
        "meanwhile": question.meanwhile,
        "answers": " | ".join(f"{each.key} = {each.label}: {does}" for each, does in offered) or None,
        "answer": decision and (decision.answer or decision.qualifier),
        "reason": decision and decision.reason,
        "reviewer": decision and decision.reviewer,
        "answered": question.answered or None,
        "project_entry": next((f"# {each.label}\n{each.entry}" for each, _ in offered if each.entry), None),
        "decision": f"{DECISION_HEADER}\n{decision_row(question, first)}" if offered else None,
        "sdg": sdgs[0] if len(sdgs) == 1 else None,
        "topic": question.topic,
        "finding_keys": " ".join(keys.head(_MOST_KEYS)) + " ..." * (len(keys) > _MOST_KEYS),
    }
