"""A review's questions, ranked by the results at stake, and which of them are still open."""

from collections.abc import Iterable
from dataclasses import replace
from typing import cast

import polars as pl

from ..decisions.model import Ledger
from ..trail import Trail
from .about_findings import about_findings
from .about_samples import about_samples
from .model import Question

MOST_OPEN = 15


def questions(trail: Trail) -> tuple[Question, ...]:
    """The open ones first."""
    return (
        ranked(each for each in raised(trail) if each.results_at_stake)
        if trail.questions is None
        else trail.questions
    )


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
    left = question.links.filter(
        ~result.is_in(decided),
        ~pl.col("figure_id").is_in(list(ledger.on_figures)),
        pl.col("at_stake") | result.is_in(results.filter("needs_judgment")["result"].implode()),
    )
    if left.is_empty() and question.results_at_stake:
        return replace(question, answered="Settled by other decisions.")
    return replace(question, results=left["result"].unique().sort())
