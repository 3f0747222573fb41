"""What an answer would do, found by giving it."""

from dataclasses import replace
from typing import cast

import polars as pl

from ..decisions.apply import decide
from ..decisions.model import Decision, Decisions, Ledger
from ..decisions.rulings import RULED_ON, ruled
from ..trail import Trail
from ..wording import count
from .asking import questions
from .model import KEEP, Answer, Question

_QUALIFIER = pl.col("qualifier")
_COUNTS = {
    "rejected": _QUALIFIER.str.starts_with("R"),
    "estimated": _QUALIFIER.str.contains("J", literal=True),
    "made non-detect": pl.col("lab_detected") & ~pl.col("detected"),
    "left to judgment": pl.col("needs_judgment"),
}
_LARGE = 20_000  # results. A larger trail is not made or held on the chance that its answer will be given
_NOTHING = "no qualifier changes"
_NO_FILE = Decisions("", "", ())


def effect(trail: Trail, question: Question, answer: Answer) -> str:
    """On top of the decisions that the trail has. Only an answer that supplies a fact runs the checks again."""
    name = (effect, question.key, answer.key)
    if name not in trail.worked_out:
        trail.worked_out[name] = _effect(trail, question, answer)
    return cast(str, trail.worked_out[name])


def reported_effect(trail: Trail, question: Question, answer: Answer) -> str:
    """For a report, which gives every answer's. It does not run the checks again on a large deliverable."""
    if answer.wishes and not answer.awaits and trail.results.height > _LARGE:
        return (
            f"the checks run again with this fact, with {count(question.results_at_stake, 'result')} at stake"
        )
    return effect(trail, question, answer)


def _effect(trail: Trail, question: Question, answer: Answer) -> str:
    if answer.awaits:
        return f"{answer.awaits}, which may change up to {count(question.results_at_stake, 'result')}"
    ledger = trail.decisions or Ledger(_NO_FILE)
    decision = Decision(0, "", "", question_key=question.key, answer=answer.key)
    if answer.wishes or (question.given and question.given.wishes):
        others = tuple(row for row in ledger.file.rows if row.question_key != question.key)
        automatic = trail.automatic or trail
        kept = set(automatic.worked_out)
        after = decide(automatic, replace(ledger.file, rows=(*others, decision)))
        if automatic.results.height > _LARGE:
            for name in set(automatic.worked_out) - kept:
                del automatic.worked_out[name]
        before = {(each.kind, each.topic) for each in questions(trail)}
        new = sum((each.kind, each.topic) not in before for each in questions(after) if not each.answered)
        return difference(trail, after) + f"; {count(new, 'new question')} would follow" * bool(new)
    if question.links.is_empty():
        return _NOTHING
    answered = [each for each in questions(trail) if each.key != question.key]
    answered.append(replace(question, given=answer, decision=decision))
    base, concerned = trail.unqualified or trail, pl.col("result").is_in(question.links["result"].implode())
    after_it = ruled(replace(base, results=base.results.select(RULED_ON).filter(concerned)), ledger, answered)
    said = _between(trail.results.select(RULED_ON).filter(concerned), after_it)
    lifts = question.kind == "confirm" and {answer.detect, answer.nondetect}.isdisjoint((KEEP, "R"))
    if lifts and (
        still := after_it.filter(
            pl.col("result").is_in(question.results.implode()), _COUNTS["rejected"]
        ).height
    ):
        said += f"; {count(still, 'stays', 'stay')} rejected for another cause"
    return said


def difference(before: Trail, after: Trail) -> str:
    """Such as "251 fewer rejected, 251 more estimated"."""
    return _between(before.results, after.results)


def _between(before: pl.DataFrame, after: pl.DataFrame) -> str:
    old, new = (
        each.select(holds.sum().alias(name) for name, holds in _COUNTS.items()) for each in (before, after)
    )
    moved = {name: new[name].item() - old[name].item() for name in _COUNTS}
    parts = [f"{abs(by):,} {'more' if by > 0 else 'fewer'} {name}" for name, by in moved.items() if by]
    if not any(by for name, by in moved.items() if name != "left to judgment"):
        pairs = before.select("result", "qualifier").join(
            after.select("result", now="qualifier"), on="result"
        )
        changed = pairs.filter(pl.col("now") != _QUALIFIER).height
        parts.insert(0, count(changed, "qualifier changes", "qualifiers change") if changed else _NOTHING)
    return ", ".join(parts)
