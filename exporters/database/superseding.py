"""Which of several submissions of one laboratory's SDG and method is the current one."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple


class Submission(NamedTuple):
    """One SDG and method of one deliverable."""

    sdg: str
    laboratory_key: str
    method_key: str
    method: str
    version: str | None
    reported_date: datetime | None
    result_count: int
    arrival: int  # the deliverable's place in the order of first loading
    name: str  # the deliverable's

    @property
    def subject(self) -> tuple[str, str, str]:
        return self.sdg, self.laboratory_key, self.method_key


@dataclass(frozen=True)
class Standing:
    """The submissions that a deliverable takes the place of, and those that outrank it."""

    supersedes: tuple[Submission, ...] = ()
    superseded_by: tuple[Submission, ...] = ()
    fuller: tuple[
        Submission, ...
    ] = ()  # those superseded that had more results, which may be a laboratory's slip

    def in_words(self) -> list[str]:
        return [
            f"{verb} {other.name}{f' (version {other.version})' if other.version else ''} "
            f"for SDG {other.sdg}, {other.method}"
            + f", but has fewer than its {other.result_count:,} results"
            * (other in self.fuller)
            for verb, others in (("supersedes", self.supersedes), ("is superseded by", self.superseded_by))
            for other in others
        ]


def current(submissions: Iterable[Submission]) -> dict[tuple[str, str, str], Submission]:
    return {each.subject: each for each in sorted(submissions, key=_rank)}


def standing(own: Iterable[Submission], others: Iterable[Submission]) -> Standing:
    best = current(others)
    pairs = [(each, best[each.subject]) for each in own if each.subject in best]
    won = [(each, other) for each, other in pairs if _rank(each) > _rank(other)]
    return Standing(
        tuple(other for _, other in won),
        tuple(other for each, other in pairs if _rank(each) < _rank(other)),
        tuple(other for each, other in won if each.result_count < other.result_count),
    )


def version_order(version: str | None) -> tuple[tuple[int, str], ...]:
    """10 follows 9, 1a follows 1, and B follows A. `v2`, `Rev 2` and `2.0` are 2, and no version is 1."""
    text = re.sub(r"^\D+(?=\d)", "", (version or "").casefold())
    parts = [
        (int(part), "") if part.isdecimal() else (1, part) for part in re.findall(r"\d{1,18}|[a-z]+", text)
    ]
    while len(parts) > 1 and parts[-1] == (0, ""):
        parts.pop()
    return tuple(parts) or ((1, ""),)


def _rank(each: Submission) -> tuple[bool, tuple[tuple[int, str], ...], datetime, int]:
    # A file of QC alone must not take a laboratory's results out of sight.
    return (
        each.result_count > 0,
        version_order(each.version),
        each.reported_date or datetime.min,
        each.arrival,
    )
