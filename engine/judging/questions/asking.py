"""A review's questions, ranked by the results at stake, and which of them are still open."""

from collections.abc import Iterable
from dataclasses import replace
from typing import cast

import polars as pl

from ...context import Context
from ...criteria.lookup import Criteria
from ..decisions.model import Ledger
from ..trail import Trail
from .about_findings import about_findings
from .about_samples import about_samples
from .model import BY_PROJECT, Question

MOST_OPEN = 15
_MOST_JUDGED_TWICE = 20_000  # results
_LEAVE_NO_TRACE = ("limits", "field_duplicate_limit", "lab_flag ")


def questions(trail: Trail) -> tuple[Question, ...]:
    """The open ones first."""
    asked = trail.questions
    if asked is None:
        asked = tuple(each for each in raised(trail) if each.results_at_stake)
    topics = {each.topic for each in asked}
    forestalled = (each for each in _forestalled(trail.automatic or trail) if each.topic not in topics)
    return ranked([*asked, *forestalled])


def _forestalled(trail: Trail) -> list[Question]:
    """Those that the project's limits and meanings of flags leave no trace of, found by judging without them."""
    project = trail.context.criteria.project
    if not (project.limits or project.lab_flags) or trail.results.height > _MOST_JUDGED_TWICE:
        return []
    if _forestalled not in trail.worked_out:
        used = trail.figures.filter(pl.col("figure").is_in(["recovery", "rpd"]), limit_source="project")
        found = []
        if used.height or project.lab_flags:
            bare = Criteria(replace(project, limits=(), lab_flags={}))
            without = trail.judge(Context(trail.context.deliverable, bare))
            still = {each.topic for each in raised(trail)}
            found = [
                replace(each, answered=BY_PROJECT, figure_ids=(), links=each.links.clear(), request="")
                for each in raised(without)
                if each.topic.startswith(_LEAVE_NO_TRACE)
                and each.topic not in still
                and each.results_at_stake
            ]
        trail.worked_out[_forestalled] = found
    return cast(list[Question], trail.worked_out[_forestalled])


def raised(trail: Trail) -> tuple[Question, ...]:
    """Before any is answered. One has nothing at stake while its results are rejected for something else."""
    if raised not in trail.worked_out:
        first = list(about_samples(trail))
        trail.worked_out[raised] = (*first, *about_findings(trail, MOST_OPEN - len(first)))
    return cast(tuple[Question, ...], trail.worked_out[raised])


def ranked(found: Iterable[Question]) -> tuple[Question, ...]:
    return tuple(sorted(found, key=lambda each: (bool(each.answered), -each.results_at_stake, each.key)))


def after_decisions(question: Question, results: pl.DataFrame, ledger: Ledger) -> Question:
    """With only those results at stake that the decisions on results and on findings have left so."""
    if question.answered or question.links.is_empty():
        return question
    decided = [result for result, each in ledger.on_results.items() if each.qualifier or each.result]
    result = pl.col("result")
    left = question.links.join(ledger.replaced, on=["figure_id", "result"], how="anti").filter(
        ~result.is_in(decided),
        ~pl.col("figure_id").is_in(list(ledger.on_figures)),
        pl.col("at_stake") | result.is_in(results.filter("needs_judgment")["result"].implode()),
    )
    if left.is_empty() and question.results_at_stake:
        return replace(question, answered="Settled by other decisions.")
    return replace(question, results=left["result"].unique().sort())
