"""Which of two submissions is the later, and what shows it."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from .overlap import Pair
from .submission import Submission

_EARLY = r"prelim\w*|draft|interim|provisional|partial|unvalidated"
_AGAIN = r"rev|revis\w+|correct\w+|amend\w*|re ?issue\w*|re ?sub\w*|update\w*|replacement|resent"
_ORIGINAL, _FINAL = r"orig|original|initial", r"final"
_TELLING = {"version", "report date", "file name", "analysis dates"}  # the rest only keep the order fixed


class Verdict(NamedTuple):
    sign: int  # 1 if the first is the later, and -1 if the second is
    by: str
    against: tuple[str, ...]  # weaker evidence that points the other way

    @property
    def doubt(self) -> str:
        if self.against:
            return f"the {self.by} and the {' and '.join(self.against)} disagree"
        if self.by in _TELLING or self.by == "field results":
            return ""
        return "nothing tells them apart" if self.by == "name" else f"only the {self.by} tells them apart"


def compare(one: Submission, other: Submission, shared: list[Pair]) -> Verdict:
    found = [
        (by, 1 if own > theirs else -1) for by, own, theirs in _evidence(one, other, shared) if own != theirs
    ]
    (by, sign), *weaker = found or [("name", 1)]
    against = (name for name, points in weaker if points != sign and name in _TELLING and by in _TELLING)
    return Verdict(sign, by, tuple(dict.fromkeys(name for name in against if name != by)))


def _evidence(one: Submission, other: Submission, shared: list[Pair]) -> Iterator[tuple[str, Any, Any]]:
    """The strongest first. A date counts only if both have it."""
    # A file of QC alone must not take a laboratory's results out of sight.
    yield "field results", one.result_count > 0, other.result_count > 0
    yield "version", _version(one.version), _version(other.version)
    if one.reported_date and other.reported_date:
        yield "report date", one.reported_date, other.reported_date
    yield "file name", _named_version(one.name), _named_version(other.name)
    if dated := [
        (own.analyzed, theirs.analyzed) for own, theirs in shared if own.analyzed and theirs.analyzed
    ]:
        yield (
            "analysis dates",
            sum(own > theirs for own, theirs in dated),
            sum(own < theirs for own, theirs in dated),
        )
    for by, own, theirs in (("version", one.version, other.version), ("file name", one.name, other.name)):
        yield by, _has(_FINAL, own) - _has(_ORIGINAL, own), _has(_FINAL, theirs) - _has(_ORIGINAL, theirs)
    if one.modified and other.modified:
        yield "file's time", one.modified, other.modified
    else:
        yield "order of loading", one.arrival, other.arrival
    yield "name", _numbered(one.name.casefold()), _numbered(other.name.casefold())
    yield "name", one.sha256, other.sha256


def _words(text: str | None) -> str:
    """SDG12_FinalRev2 is `sdg 12 final rev 2`."""
    return " ".join(re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+", text or "")).casefold()


def _has(pattern: str, text: str | None) -> bool:
    return re.search(rf"\b(?:{pattern})\b", _words(text)) is not None


def _version(text: str | None) -> tuple[object, ...]:
    return not _has(_EARLY, text), version_order(text), _has(rf"{_AGAIN}|r \d+", text)


def _named_version(name: str) -> tuple[object, ...]:
    """A name is full of other numbers, so only one straight after a word for a revision counts."""
    numbered = re.findall(
        rf"\b(?:(?:{_AGAIN}|v|ver|version) (\d\d?)|rev ([a-z]))\b|\br (\d\d?)$", _words(name)
    )
    order = version_order("".join(numbered[-1]) if numbered else None)
    return not _has(_EARLY, name), order, _has(rf"{_AGAIN}|r \d\d?$", name)


def version_order(version: str | None) -> tuple[tuple[int, str], ...]:
    """10 follows 9, 1a follows 1, and B follows A. `v2`, `Rev 2` and `2.0` are 2, and words alone are 1."""
    text = re.sub(r"[a-z]{2,}", " ", re.sub(r"^\D+(?=\d)", "", (version or "").casefold()))
    parts = list(_numbered(text))
    while len(parts) > 1 and parts[-1] == (0, ""):
        parts.pop()
    return tuple(parts) or ((1, ""),)


def _numbered(text: str) -> tuple[tuple[int, str], ...]:
    return tuple(
        (int(part), "") if part.isdecimal() else (1, part) for part in re.findall(r"\d{1,18}|[a-z]+", text)
    )
