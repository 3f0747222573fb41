"""The one object that checks ask about methods, limits and the project's wishes."""

import re
import tomllib
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Literal, NamedTuple

from sedd.engine.criteria.schema import Association, Limit, Method, StandardKind, alias

_METHODS = Path(__file__).with_name("methods")


class MethodMatch(NamedTuple):
    method: str  # the name of the method file that applies
    suite: str  # analyses with the same suite share their QC
    sim: bool
    level: str | None
    note: str | None  # why the match is not exact


class LimitQuery(NamedTuple):
    check: str
    figure: str
    method: str  # MethodMatch.method
    delivered_method: str | None
    matrix: str | None
    level: str | None
    analyte: frozenset[str]  # the analyte's aliases
    when: frozenset[str]
    sample: str | None


@cache
def _shipped(name: str) -> Method:
    return Method.model_validate(tomllib.loads((_METHODS / f"{name}.toml").read_text(encoding="utf-8")))


@cache
def _aliases(names: tuple[str, ...]) -> frozenset[str]:
    return frozenset(map(alias, names))


def most_specific(limits: Sequence[Limit], query: LimitQuery) -> list[Limit]:
    """The limits that apply, the most specific first."""
    applying = [
        limit
        for limit in limits
        if limit.figure == query.figure
        and limit.check == query.check
        and (not limit.matrix or query.matrix in limit.matrix)
        and limit.level in (None, query.level)
        and limit.sample in (None, query.sample)
        and query.when.issuperset(limit.when)
        and (not limit.analytes or not query.analyte.isdisjoint(_aliases(limit.analytes)))
    ]
    return sorted(
        applying,
        key=lambda each: (
            not each.sample,
            not each.analytes,
            -len(each.when),
            not each.level,
            not each.matrix,
        ),
    )


@dataclass(frozen=True)
class Criteria:
    def recognise(self, delivered: str, hints: Sequence[str]) -> MethodMatch:
        """The method that a laboratory means. Hints are the package name, the method type and the like."""
        text = " ".join([delivered, *hints])
        sim = bool(re.search(r"(?i)(?<![a-z])SIM(?![a-z])", text))
        for name, pattern in (
            ("semivolatiles", "8270|SVOA|BNA"),
            ("volatiles", "8260|VOA"),
            ("pesticides", "8081|Pest"),
            ("aroclors", "8082|Aroclor"),
        ):
            if re.search(pattern, text):
                return MethodMatch(name, f"{name}{' SIM' * sim}", sim, None, None)
        return MethodMatch("general", alias(delivered), sim, None, None)

    def method(self, name: str) -> Method:
        return _shipped(name)

    def requirement(self, method: str, qc: str) -> Literal["required", "expected"] | None:
        found = self.method(method)
        return "required" if qc in found.requires else "expected" if qc in found.expects else None

    def project_limits(self, query: LimitQuery) -> list[Limit]:
        return []

    def method_limits(self, query: LimitQuery) -> list[Limit]:
        return most_specific(self.method(query.method).limits, query)

    def project_associations(self, method: str, kind: StandardKind) -> list[Association]:
        return []

    def method_associations(self, method: str, kind: StandardKind) -> list[Association]:
        return [each for each in self.method(method).associations if each.kind == kind]

    def choice(self, rule: str) -> tuple[str | None, str | None]:
        """The project's own detect and non-detect actions for a rule."""
        return None, None

    def field_duplicates(self, sample_ids: Collection[str]) -> dict[str, str]:
        """Each field duplicate that the project names, and its parent."""
        return {}

    def field_blanks(self, sample_ids: Collection[str]) -> dict[str, list[str] | None]:
        """Each field blank that the project names, and its samples (None: as the deliverable ties them)."""
        return {}

    def pe_samples(self, sample_ids: Collection[str]) -> set[str]:
        return set()
