"""A finished review and its public tables."""

from dataclasses import dataclass, field
from functools import cached_property

import polars as pl

from sedd._model.decimals import number
from sedd._model.deliverable import Deliverable

from .hw25.teq import teq_table
from .judging.label import LABELS
from .judging.questions.asking import questions
from .judging.questions.model import Question
from .judging.questions.table import question_table
from .judging.record import Record
from .judging.trail import FINDING_OUTCOMES, Trail, location

__all__ = ["FINDING_OUTCOMES", "Review", "Trail", "location"]


@dataclass(frozen=True, repr=False, eq=False)
class Review:
    """One deliverable, checked and qualified."""

    deliverable: Deliverable
    _trail: Trail
    _record: Record = field(default_factory=Record)

    @cached_property
    def results(self) -> pl.DataFrame:
        """The rows of results.csv. `lab_result` stays text; the other numbers are floats."""
        numbers = ("result", "detection_limit", "quantitation_limit", "dilution_factor")
        return self._trail.result_table().with_columns(number(name) for name in numbers)

    @cached_property
    def findings(self) -> pl.DataFrame:
        """The rows of findings.csv, with numbers as floats."""
        numbers = ("observed", "limit_low", "limit_high")
        return self._trail.finding_table().with_columns(number(name) for name in numbers)

    @cached_property
    def questions(self) -> pl.DataFrame:
        """The rows of questions.csv: the open ones first, by the results at stake."""
        return question_table(self._trail)

    @cached_property
    def _questions(self) -> tuple[Question, ...]:
        return questions(self._trail)

    @cached_property
    def teq(self) -> pl.DataFrame:
        """The rows of teq.csv, with numbers as floats. It is empty where there are no dioxins."""
        return teq_table(self._trail).with_columns(number(name) for name in ("teq", "teq_with_empcs"))

    @property
    def validation_label(self) -> str:
        """The lowest label among its results."""
        return min(self._trail.results["validation_label"].unique(), key=LABELS.index, default=LABELS[0])

    def __repr__(self) -> str:
        return f"<Review of {self.deliverable.name}: {self._trail.results.height} results, {self.validation_label}>"
