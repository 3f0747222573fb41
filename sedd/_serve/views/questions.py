"""The questions, and the evidence that stands beside each."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import polars as pl

from sedd._serve.desk import Case
from sedd._serve.errors import NotFound
from sedd._serve.views.figures import figure, guideline_row
from sedd.engine.judging.questions.model import Question
from sedd.engine.judging.signoff import PROJECT
from sedd.exporters.html.markup import join
from sedd.exporters.html.report import Report
from sedd.exporters.html.sections.elements import plots

_MOST_FIGURES = 200
_MOST_RULES = 4
_MOST_PLACES = 5


def question_of(case: Case, key: str) -> Question:
    for question in case.review._questions:
        if question.key == key:
            return question
    raise NotFound("That question is no longer asked.")


def _figures(case: Case, question: Question) -> pl.DataFrame:
    return case.review._trail.figures.filter(pl.col("figure_id").is_in(list(question.figure_ids)))


def listed(case: Case, project: Path) -> dict[str, Any]:
    record = case.review._record
    changes = {each.id: each.change for each in record.entries}

    def described(question: Question) -> dict[str, Any]:
        methods = _figures(case, question)["method"].drop_nulls().unique()
        return {
            **{
                name: getattr(question, name)
                for name in ("key", "kind", "topic", "text", "meanwhile", "answered")
            },
            "open": question.status == "open",
            "at_stake": question.results_at_stake,
            "method": methods[0] if len(methods) == 1 else "",
            "change": question.decision and changes.get(question.decision.entry),
            "answers": [
                {"key": each.key, "label": each.label, "entry": each.entry}
                for each in question.answers
                if not each.awaits
            ],
            "otherwise": [f"{each.label}. Then {each.awaits}." for each in question.answers if each.awaits],
        }

    asked = {each.text for each in case.review._questions}
    return {
        "questions": list(map(described, case.review._questions)),
        "settled": [
            each.body["question"] for each in record.standing(PROJECT) if each.body["question"] not in asked
        ],
        "project": project.name,
        "methods": case.review._trail.results["method"].drop_nulls().unique().sort().to_list(),
    }


def evidence(case: Case, key: str) -> dict[str, Any]:
    question, trail = question_of(case, key), case.review._trail
    own = _figures(case, question)
    rules = [trail.rules[name] for name in own["rule"].unique(maintain_order=True).head(_MOST_RULES)]
    places = own.select("file", "line").drop_nulls().unique(maintain_order=True)
    return {
        "sentences": list(question.evidence),
        "figures": [figure(row) for row in own.head(_MOST_FIGURES).to_dicts()],
        "figure_count": own.height,
        "rules": [guideline_row(rule) for rule in rules if rule.outcome != "not_evaluated"],
        "places": places.head(_MOST_PLACES).to_dicts(),
        "plots": _plots(case, own),
    }


def _plots(case: Case, own: pl.DataFrame) -> str:
    """The report's plots of these figures, with those of the same check and method that passed."""
    trail = case.review._trail
    alike = trail.figures.join(own.select("check", "method").unique(), on=["check", "method"], how="semi")
    checks = own["check"].unique().sort().to_list()
    narrowed = replace(trail, figures=alike, tally=trail.tally.filter(pl.col("check").is_in(checks)))
    drawn = plots(Report(replace(case.review, _trail=narrowed)))
    return str(join(drawn.get(check) for check in checks))
