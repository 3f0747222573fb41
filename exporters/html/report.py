"""What several parts of the pages need of a review, worked out once."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import polars as pl

from ...engine.association.samples.records import samples
from ...engine.association.samples.roles import FIELD
from ...engine.criteria.rules import COMMON, FRACTIONS, Rule, rules_of
from ...engine.review import Review, Trail
from ..summary import counts
from .causes import Cause, causes

_INSTRUMENT_QC = ("tune", "instrument_performance", "initial_calibration", "icv", "ccv")


class Suite(NamedTuple):
    """Analyses that share their QC: a column of the summary."""

    name: str
    methods: list[str]
    criteria: str
    fraction: str
    scopes: list[int]


@dataclass(frozen=True)
class Report:
    review: Review

    @property
    def trail(self) -> Trail:
        return self.review._trail

    @cached_property
    def counts(self) -> dict[str, int]:
        return counts(self.review)

    @cached_property
    def causes(self) -> list[Cause]:
        return causes(self.trail, by_fraction=len(self.fractions) > 1)

    @cached_property
    def fractions(self) -> list[str]:
        return list(dict.fromkeys(suite.fraction for suite in self.suites))

    @cached_property
    def field_samples(self) -> pl.DataFrame:
        return samples(self.trail.context).filter(pl.col("role").is_in(FIELD))

    @cached_property
    def sdgs(self) -> list[str]:
        return sorted(set(self.field_samples["sdg"]))

    @cached_property
    def suites(self) -> list[Suite]:
        grouped = (
            samples(self.trail.context)
            .group_by("suite")
            .agg(
                pl.col("method").unique().sort(),
                pl.col("criteria", "fraction").min(),
                pl.col("scope").unique().sort(),
                pl.col("sim").any(),
            )
            .sort("suite")
        )
        suites = []
        spellings = Counter(tuple(methods) for methods in grouped["method"].to_list())
        for key, methods, criteria, fraction, scopes, sim in grouped.rows():
            name = ", ".join(filter(None, methods)) or "No method named"
            # A contract's name, such as SFAM01.1, is the same for all its analyses.
            if (
                self.trail.context.criteria.method(criteria).name.startswith("clp-")
                or spellings[tuple(methods)] > 1
            ):
                name = key
            name += " SIM" * (sim and "SIM" not in name.upper())
            suites.append(Suite(name, methods, criteria, fraction, scopes))
        return sorted(suites, key=lambda suite: (FRACTIONS.index(suite.fraction), suite.name))

    @cached_property
    def rules(self) -> list[Rule]:
        """Every row of the tables of the fractions present."""
        return rules_of([*self.fractions, COMMON])

    @cached_property
    def outcomes(self) -> pl.DataFrame:
        """The trail's tally, with a note told from a waiver. A figure that is only noted has met its criteria."""
        is_note = pl.col("rule").is_in([name for name, rule in self.trail.rules.items() if rule.is_note])
        shown = pl.when(is_note).then(pl.lit("note")).otherwise(pl.col("outcome").replace("noted", "pass"))
        return self.trail.tally.with_columns(outcome=shown)

    @cached_property
    def tally(self) -> dict[tuple[int | None, str], Counter[str]]:
        """Each scope and check's figures, by outcome."""
        tally: dict[tuple[int | None, str], Counter[str]] = {}
        for scope, check, outcome, total in self.outcomes.select("scope", "check", "outcome", "count").rows():
            tally.setdefault((scope, check), Counter())[outcome] += total
        return tally

    @cached_property
    def checks(self) -> dict[str, Counter[str]]:
        """As `tally`, for the whole deliverable."""
        checks: dict[str, Counter[str]] = {}
        for (_, check), outcomes in self.tally.items():
            checks.setdefault(check, Counter()).update(outcomes)
        return checks

    @cached_property
    def lacks_instrument_qc(self) -> list[str]:
        """The suites of which no calibration or other instrument QC was measured."""
        measured = {
            scope
            for (scope, check), outcomes in self.tally.items()
            if check in _INSTRUMENT_QC and set(outcomes) != {"not_evaluated"}
        }
        return [suite.name for suite in self.suites if not measured.issuperset(suite.scopes)]
