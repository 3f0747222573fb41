"""The trail behind a review, which decisions act on and the reports are made from."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import polars as pl

from ..context import Context
from ..criteria.rules import Rule
from . import gaps
from .decisions.keys import with_keys
from .decisions.model import Ledger
from .findings import FINDING_OUTCOMES
from .questions.model import Question
from .signoff import Signoff

__all__ = ["FINDING_OUTCOMES", "Trail", "location"]


@dataclass(frozen=True)
class Trail:
    """Everything that the engine worked out.

    results  `targets`, keyed by `result` (its node), with the run's description; `lab_detected`;
             `auto_qualifier`, `auto_result` and `auto_result_text`; the final `qualifier`, `final`, `final_text`
             and `detected`; `reasons`, `reason_codes`, `needs_judgment`, `validation_label`, `reviewer` and
             `decision_reason`
    figures  all that was measured, passes included, keyed by `figure_id`, with the `finding_id` that each is part of
             and, where its message says what a check lacked, that `lack`
    links    `figure_id` to `result`, with the `rule` applied, its `action`, `needs_judgment` and `reason`
    tally    the `count` of figures by `scope`, `check`, `figure`, `rule` and `outcome`
    """

    context: Context
    results: pl.DataFrame
    figures: pl.DataFrame
    links: pl.DataFrame
    tally: pl.DataFrame
    rules: dict[str, Rule]
    judge: Callable[[Context], "Trail"]  # reviews again, for an answer or a decision that needs it
    decisions: Ledger | None = None
    signoff: Signoff | None = None
    # Where there are decisions: the trail without any, the one without those that only qualify, and the questions.
    automatic: "Trail | None" = None
    unqualified: "Trail | None" = None
    questions: tuple[Question, ...] | None = None
    worked_out: dict[object, object] = field(default_factory=dict, init=False, repr=False, compare=False)

    @cached_property
    def findings(self) -> pl.DataFrame:
        """Rows like those of `figures`, with a shared gap as one, `finding_key` and `results_concerned`."""
        if self.unqualified is not None and self.unqualified.figures is self.figures:
            return self.unqualified.findings
        return with_keys(self.context, gaps.findings(self.figures, self.links, self.results, self.rules))

    def result_table(self) -> pl.DataFrame:
        """The columns of results.csv, with numbers as the laboratory wrote them."""
        return self.results.select(
            "sdg",
            "sample_id",
            "lab_sample_id",
            pl.col("qc_type").alias("sample_type"),
            pl.col("matrix_id").alias("matrix"),
            "method",
            "analysis_id",
            "analyte_id",
            "analyte_name",
            pl.col("value_text").alias("lab_result"),
            "lab_qualifiers",
            pl.col("dl_text").alias("detection_limit"),
            pl.col("ql_text").alias("quantitation_limit"),
            "units",
            pl.col("dilution_text").alias("dilution_factor"),
            pl.col("final_text").alias("result"),
            *("detected", "qualifier", "auto_qualifier", "reasons", "needs_judgment", "validation_label"),
            "analyte_type",
            "fraction",
            pl.col("phase").alias("total_or_dissolved"),
            pl.col("collected").alias("collected_date"),
            pl.col("analyzed").alias("analyzed_date"),
            "reviewer",
            "decision_reason",
            location(),
            "reason_codes",
        )

    def finding_table(self) -> pl.DataFrame:
        """The columns of findings.csv, with numbers as they were written."""
        acts = (pl.col("action") != "none") | pl.col("needs_judgment")
        reached = (
            self.links.filter(acts)
            .join(self.figures.select("figure_id", "finding_id"), on="figure_id")
            .group_by("finding_id")
            .agg(results_affected=pl.col("result").n_unique())
        )
        return self.findings.join(reached, on="finding_id", how="left", maintain_order="left").select(
            *("sdg", "check", "rule", "outcome", "sample_id", "method", "analyte_id", "figure"),
            pl.when(pl.col("observed").is_not_null()).then("observed_text").alias("observed"),
            *("limit_low", "limit_high", "limit_source", "citation"),
            location(),
            "message",
            "finding_id",
            *("analysis_id", "analyte_name", "units", "limit_citation", "defect"),
            pl.col("results_affected").fill_null(0),
            "finding_key",
            "is_note",
            "results_concerned",
        )


def location() -> pl.Expr:
    return pl.concat_str("file", "line", separator=":", ignore_nulls=True).alias("location")
