"""A file of decisions as it was read, and what became of each."""

from dataclasses import dataclass, field

import polars as pl

NO_QUALIFIER = "none"
QUALIFIERS = (NO_QUALIFIER, "U", "UJ", "J", "J+", "J-", "NJ", "R")
REFUSED = "decision"  # the `figure` of the finding that reports a decision as not applied


@dataclass(frozen=True)
class Decision:
    """One row. Any text that was not given is empty, except `auto_qualifier`, where that is a value."""

    line: int
    reason: str
    reviewer: str
    qualifier: str = ""
    result: str = ""
    analysis_id: str = ""
    finding_key: str = ""
    question_key: str = ""
    answer: str = ""  # the key of one of the question's answers
    sdg: str = ""
    sample_id: str = ""
    method: str = ""
    analyte_id: str = ""
    cas_numbers: tuple[str, ...] = ()  # what `analyte_id` may have been before a spreadsheet changed it
    total_or_dissolved: str = ""
    lab_sample_id: str = ""
    analyte_name: str = ""
    location: str = ""
    lab_result: str = ""
    auto_qualifier: str | None = None
    entry: str = ""  # its ID in the lasting record, if it comes from there and not from the file
    lapsed: str = ""  # why the record's decision no longer holds

    @property
    def subject(self) -> str:
        if self.question_key:
            return f"question {self.question_key}"
        if self.finding_key:
            return f"finding {self.finding_key}"
        return f"{self.analyte_id or self.analyte_name} in {self.sample_id}"

    @property
    def verdict(self) -> tuple[str, ...]:
        return self.qualifier, self.result, self.analysis_id, self.answer


@dataclass(frozen=True)
class Decisions:
    name: str
    sha256: str
    rows: tuple[Decision, ...]
    shared: bool = False  # with other deliverables, to which a row that names nothing here may belong


@dataclass(frozen=True, eq=False)
class Former:
    """A finding of an earlier release, whose results no finding of today has just so."""

    about: pl.DataFrame  # one row, like a figure's
    results: pl.Series
    replaces: pl.DataFrame  # each `figure_id` and `result` of today that stands where it stood


@dataclass
class Ledger:
    """Every row of `file` ends in one of these, or repeats one that does. A finding is under its key of today."""

    file: Decisions
    on_results: dict[int, Decision] = field(default_factory=dict)
    on_findings: dict[str, Decision] = field(default_factory=dict)
    on_figures: dict[int, Decision] = field(default_factory=dict)  # `on_findings` again, by `figure_id`
    former: dict[str, Former] = field(default_factory=dict)  # those of `on_findings` that have no figure
    on_questions: dict[str, Decision] = field(default_factory=dict)
    refused: dict[Decision, str] = field(default_factory=dict)
    elsewhere: list[Decision] = field(default_factory=list)

    @property
    def applied(self) -> list[Decision]:
        kinds = self.on_results.values(), self.on_findings.values(), self.on_questions.values()
        return sorted({each for kind in kinds for each in kind}, key=lambda each: each.line)

    @property
    def replaced(self) -> pl.DataFrame:
        """The links whose place a decision on a former finding takes."""
        none = pl.DataFrame(schema=dict.fromkeys(("figure_id", "result"), pl.UInt32))
        return pl.concat([none, *(each.replaces for each in self.former.values())])

    def refusal(self, decision: Decision) -> str:
        place = f"{self.file.name}, row {decision.line}"
        if decision.entry:
            place = f"Recorded decision {decision.entry[:8]} by {decision.reviewer}"
        return f"{place}: the decision on {decision.subject} was not applied: {self.refused[decision]}."
