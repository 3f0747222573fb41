"""Finds the limits that apply to a figure, the most specific first."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

from .project import pattern
from .schema import Limit, alias


class LimitQuery(NamedTuple):
    check: str
    figure: str
    method: str  # MethodMatch.method
    matrix: str | None
    level: str | None
    analyte: frozenset[str]  # the analyte's aliases
    when: frozenset[str]
    sample: str | None
    delivered_matrix: str | None = None


class LimitTable:
    """Limits by their check and figure."""

    def __init__(self, limits: Iterable[Limit]) -> None:
        self._limits: dict[tuple[str, str], list[Limit]] = defaultdict(list)
        for limit in sorted(limits, key=breadth):
            self._limits[limit.check, limit.figure].append(limit)

    def matching(self, query: LimitQuery) -> list[Limit]:
        return [limit for limit in self._limits.get((query.check, query.figure), ()) if applies(limit, query)]

    def analytes(self, check: str, figure: str) -> set[str]:
        """The aliases that have a limit of their own."""
        return {name for limit in self._limits.get((check, figure), ()) for name in _aliases(limit.analytes)}


@cache
def _aliases(names: tuple[str, ...]) -> frozenset[str]:
    return frozenset(map(alias, names))


def applies(limit: Limit, query: LimitQuery) -> bool:
    """For a limit of the query's check and figure."""
    return (
        (not limit.analytes or not query.analyte.isdisjoint(_aliases(limit.analytes)))
        and query.when.issuperset(limit.when)
        and (not limit.matrix or query.matrix in limit.matrix)
        and limit.level in (None, query.level)
        and (limit.sample is None or bool(pattern(limit.sample).fullmatch(query.sample or "")))
    )


def breadth(limit: Limit) -> tuple[int, ...]:
    return not limit.sample, not limit.analytes, -len(limit.when), not limit.level, not limit.matrix
