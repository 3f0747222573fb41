"""The one object that checks ask about methods, limits and the project's wishes."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Literal, NamedTuple

from sedd.engine.criteria.analytes import synonyms
from sedd.engine.criteria.method_files import shipped
from sedd.engine.criteria.recognise import MethodMatch, recognise
from sedd.engine.criteria.schema import Association, Limit, Method, StandardKind, alias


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
        return recognise(delivered, hints)

    def spellings(self, names: Iterable[str]) -> frozenset[str]:
        """Every alias by which criteria may name the analyte that has these names."""
        return synonyms(names)

    def method(self, name: str) -> Method:
        return shipped(name)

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
