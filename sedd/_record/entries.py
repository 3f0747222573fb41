"""Makes the record's entries. Each function takes the review without decisions."""

from collections.abc import Iterable
from typing import Any

import polars as pl

from sedd.engine.judging.decisions.finding_keys import find
from sedd.engine.judging.decisions.former_findings import former_findings
from sedd.engine.judging.decisions.matching import Row
from sedd.engine.judging.decisions.model import Decision
from sedd.engine.judging.recognition import RESULT, SAMPLE, scope_of
from sedd.engine.judging.record import DECISION, WITHDRAWAL, Entry
from sedd.engine.review import Review

from .results import Results, results_of

VERDICT = ("qualifier", "result", "analysis_id", "answer")
KEYS = ("finding_key", "question_key")
_MOST_SAMPLES = 40  # by which a note knows a resubmission


def on_results(
    automatic: Review,
    results: Iterable[int],
    who: str,
    why: str,
    qualifier: str = "",
    result: str = "",
    analysis_id: str = "",
) -> list[Entry]:
    found, decision = results_of(automatic), Decision(0, why, who, qualifier, result, analysis_id)
    return [on_result(found, row, decision) for row in found.rows(list(results)).values()]


def on_result(found: Results, row: Row, decision: Decision) -> Entry:
    sample = found.sample_of(row)
    body = _verdict(decision) | {
        "subject": {name: row[name] for name in (*RESULT, "twin")} | sample,
        "reading": found.reading(row, decision.analysis_id) or found.reading(row),
        "auto_qualifier": row["auto_qualifier"],
    }
    scope = scope_of([sample], found.laboratories)
    return Entry(DECISION, decision.reviewer, decision.reason, found.sha256, body, scope)


def of_decisions(automatic: Review, decisions: Iterable[Decision]) -> list[Entry]:
    """For decisions on findings and questions. Each is known again by the samples that it reaches."""
    found, made = results_of(automatic), []
    decisions = list(decisions)
    reach = _reach(automatic, decisions)
    for decision in decisions:
        about, results = reach.get(decision.question_key or decision.finding_key, ("", []))
        reached = found.frame.filter(pl.col("result").is_in(results)).select(SAMPLE).unique().rows()
        scope = scope_of([found.samples[key] for key in reached or found.samples], found.laboratories)
        body = _verdict(decision) | {"about": about}
        made.append(Entry(DECISION, decision.reviewer, decision.reason, found.sha256, body, scope))
    return made


def _reach(automatic: Review, decisions: list[Decision]) -> dict[str, tuple[str, list[int]]]:
    """What each key is about, in words, and its results."""
    trail, reach = automatic._trail, {}
    if any(each.question_key for each in decisions):
        reach = {each.key: (each.text, each.results.to_list()) for each in automatic._questions}
    if keys := {each.finding_key for each in decisions} - {""}:
        today, figures = find(trail, keys)
        messages = dict(
            trail.findings.filter(pl.col("finding_key").is_in(list(today.values())))
            .select("finding_key", "message")
            .rows()
        )
        for key, now in today.items():
            linked = trail.links.filter(pl.col("figure_id").is_in(figures[now]))
            reach[key] = messages.get(now, ""), linked["result"].to_list()
        for key, former in former_findings(trail, keys).items():
            reach[key] = former.about["message"].item(), former.results.to_list()
    return reach


def note(automatic: Review, kind: str, who: str, why: str, body: dict[str, Any]) -> Entry:
    found = results_of(automatic)
    samples = list(found.samples.values())
    scope = scope_of(samples[:: len(samples) // _MOST_SAMPLES + 1], found.laboratories)
    return Entry(kind, who, why, found.sha256, body, scope)


def withdrawal(entry: Entry, who: str, why: str) -> Entry:
    return Entry(WITHDRAWAL, who, why, entry.deliverable, scope=entry.scope, withdraws=entry.id)


def _verdict(decision: Decision) -> dict[str, Any]:
    return {name: value for name in (*VERDICT, *KEYS) if (value := getattr(decision, name))}


in_words = Entry.in_words
