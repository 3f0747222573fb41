"""A question, and the answers that it can be given."""

from dataclasses import dataclass, field
from typing import Any, Literal

import polars as pl

from ...criteria.project import Wish
from ..decisions.model import Decision

Kind = Literal["confirm", "judgment", "missing"]
KEEP, ESTIMATE = "keep", "estimate"  # an action as it was taken; the table's own estimate, else J
BY_PROJECT = "Answered by the project file."
KEY_OF_TOPIC = 7  # so many characters of a key name the SDG and the topic. The rest stand for the evidence


@dataclass(frozen=True, eq=False)
class Answer:
    """It gives the question's results another action, or supplies a fact by which they are judged again."""

    key: str
    label: str
    detect: str = KEEP
    nondetect: str = KEEP
    entry: str = ""  # what gives this answer in a project file
    wishes: dict[str, tuple[Wish[Any], ...]] = field(default_factory=dict)  # the same, by field of `Project`
    awaits: str = ""  # what happens once the user has supplied something that no decision can hold


@dataclass(frozen=True, eq=False)
class Question:
    key: str
    kind: Kind
    topic: str
    text: str
    evidence: tuple[str, ...]
    figure_ids: tuple[int, ...]
    # Each `figure_id` and `result` that an answer acts on, and whether it is `at_stake` whatever else befalls it.
    links: pl.DataFrame
    results: pl.Series  # those at stake
    meanwhile: str
    answers: tuple[Answer, ...]
    request: str = ""  # what the laboratory could supply
    whole_action: bool = False  # an answer replaces what is certain too, and not only a choice or an R
    answered: str = ""
    given: Answer | None = None
    decision: Decision | None = None

    @property
    def results_at_stake(self) -> int:
        return len(self.results)

    @property
    def status(self) -> Literal["open", "answered"]:
        return "answered" if self.answered else "open"
