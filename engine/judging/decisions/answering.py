"""Finds the question that each decision names, and judges again by the facts that answers supply."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, cast

import polars as pl

from ...context import Context
from ...criteria.lookup import Criteria
from ..questions.asking import raised
from ..questions.keys import stated_sdgs
from ..questions.model import KEY_OF_TOPIC, Answer, Question
from ..trail import Trail
from ..wording import listing
from .keys import with_keys
from .matching import agreed, plain_id
from .model import NO_QUALIFIER, Decision, Decisions, Ledger
from .rulings import of_qualifier


def with_facts(automatic: Trail, file: Decisions) -> list[Trail]:
    """The automatic trail, and then one for each round of facts: one answer may raise the next question."""
    stages, facts = [automatic], dict[str, Answer]()
    asked = _named(Ledger(file))
    while asked:
        given = {
            each.key: answer
            for each in raised(stages[-1])
            if each.key in asked and each.key not in facts and not each.answered
            if (answer := _answer(each, asked[each.key])) and answer.wishes
        }
        if not given:
            break
        facts |= given
        stages.append(_judged_with(automatic, facts))
    return stages


def _judged_with(automatic: Trail, facts: dict[str, Answer]) -> Trail:
    name = (_judged_with, *sorted((key, answer.key) for key, answer in facts.items()))
    if name not in automatic.worked_out:
        project = automatic.context.criteria.project
        for _, answer in sorted(facts.items()):
            more: dict[str, Any] = {own: (*getattr(project, own), *new) for own, new in answer.wishes.items()}
            project = replace(project, **more)
        automatic.worked_out[name] = automatic.judge(
            Context(automatic.context.deliverable, Criteria(project))
        )
    return cast(Trail, automatic.worked_out[name])


def answered(stages: Sequence[Trail], ledger: Ledger) -> list[Question]:
    """The last stage's questions, and those of earlier ones that were answered. Fills in the ledger."""
    now = stages[-1]
    found = {each.key: each for each in raised(now)}
    origins = {each.key: (each, stage) for stage in stages for each in raised(stage)}
    for key, decision in _named(ledger).items():
        if key not in origins:
            _pass_over(now, ledger, decision, list(origins))
            continue
        question, stage = origins[key]
        if not (answer := _answer(question, decision)):
            ledger.refused[decision] = _not_offered(question)
            continue
        if answer.wishes:  # as it stood when it was asked
            question, stage = next((each, at) for at in stages for each in raised(at) if each.key == key)
        ledger.on_questions[key] = decision
        found[key] = replace(
            question if stage is now else _carried(question, stage, now),
            given=answer,
            decision=decision,
            answered=f"{answer.label}. {decision.reviewer}: {decision.reason}",
        )
    return list(found.values())


def _named(ledger: Ledger) -> dict[str, Decision]:
    named: dict[str, list[Decision]] = {}
    for decision in ledger.file.rows:
        if decision.question_key and not decision.lapsed:
            named.setdefault(decision.question_key, []).append(decision)
    return agreed(ledger, named)


def _answer(question: Question, decision: Decision) -> Answer | None:
    said = decision.answer or decision.qualifier
    offered = next((each for each in question.answers if each.key == said and not each.awaits), None)
    if offered or question.links.is_empty() or not (decision.qualifier or said == NO_QUALIFIER):
        return offered
    return of_qualifier(said)


def _not_offered(question: Question) -> str:
    offered = [each.key for each in question.answers if not each.awaits]
    return f"a decision can answer it only with {listing(offered).replace(' and ', ' or ')}"


def _pass_over(trail: Trail, ledger: Ledger, decision: Decision, keys: list[str]) -> None:
    is_ours = plain_id(decision.sdg) in map(plain_id, stated_sdgs(trail.context))
    topic = decision.question_key[:KEY_OF_TOPIC]
    # With no SDG, the start of a key is the same for any deliverable.
    changed = any(key.startswith(topic) for key in keys) and (
        stated_sdgs(trail.context) or not ledger.file.shared
    )
    if changed:
        ledger.refused[decision] = "what that question asks about has changed, so it is asked again"
    elif decision.entry or (ledger.file.shared and not is_ours):
        ledger.elsewhere.append(decision)
    else:
        ledger.refused[decision] = "there is no such question, or it no longer arises"


def _carried(question: Question, stage: Trail, now: Trail) -> Question:
    """The question of an earlier judging, with the IDs that its figures have now."""

    def keyed(trail: Trail, figures: pl.DataFrame, name: str) -> pl.DataFrame:
        return with_keys(trail.context, figures).select("finding_key", pl.col("figure_id").alias(name))

    own = stage.figures.filter(pl.col("figure_id").is_in(question.figure_ids))
    alike = now.figures.filter(pl.col("rule").is_in(own["rule"].unique().implode()))
    moved = keyed(stage, own, "figure_id").join(keyed(now, alike, "now"), on="finding_key")
    links = (
        question.links.join(moved, on="figure_id")
        .with_columns(figure_id="now")
        .select(question.links.columns)
    )
    return replace(question, figure_ids=tuple(moved["now"].unique().sort()), links=links.unique())
