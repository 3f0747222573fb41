"""Ranks the submissions that may be rivals, and says what that means for one deliverable."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cmp_to_key
from itertools import combinations, groupby
from typing import NamedTuple

from .evidence import Verdict, compare
from .overlap import Pair, is_one_sdg, shared_samples
from .submission import Sample, Submission

_MOST_NAMES = 4


class Choice(NamedTuple):
    """A person's word that one deliverable outranks another."""

    winner: int
    loser: int
    whole: bool  # even in the samples that it lacks


@dataclass(frozen=True)
class Standing:
    """How a deliverable stands to its rivals, in sentences without a subject."""

    lines: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()
    supersedes: bool = False
    is_outdated: bool = False


class _Sentences:
    """What holds for several methods is said once."""

    def __init__(self) -> None:
        self._methods: dict[tuple[str, str], list[str]] = {}

    def add(self, before: str, about: Submission, after: str) -> None:
        sdg = f"SDG {about.sdg}, " * (about.sdg_stated is not False)
        self._methods.setdefault((before + sdg, after), []).append(about.method)

    def __iter__(self) -> Iterator[str]:
        return (before + _some(methods) + after for (before, after), methods in self._methods.items())


class Contest:
    def __init__(self, submissions: Iterable[Submission], choices: Iterable[Choice] = ()) -> None:
        self.submissions = sorted(submissions, key=lambda each: (*_subject(each), each.sha256, each.sdg))
        self._choices = list({frozenset(each[:2]): each for each in choices}.values())
        self._shared: dict[tuple[Submission, Submission], list[Pair]] = {}
        self.rivals: list[tuple[Submission, Submission]] = []  # the higher of each two first
        for _, alike in groupby(self.submissions, _subject):
            for group in self._groups(list(alike)):
                self.rivals += [pair for pair in combinations(self._ranked(group), 2) if pair in self._shared]
        self.replaced: dict[Submission, set[Sample]] = {each: set() for each in self.submissions}
        self._beaten = {low for _, low in self.rivals}
        for high, low in self.rivals:
            self.replaced[low].update(self._taken(high, low))

    def is_current(self, each: Submission) -> bool:
        """While any of its samples is."""
        return len(self.replaced[each]) < len(each.samples) if each.samples else each not in self._beaten

    def standing(self, arrival: int) -> Standing:
        lines, doubts, supersedes = _Sentences(), [], False
        for high, low in self.rivals:
            if arrival not in (high.arrival, low.arrival) or not self._is_worth_telling(high, low):
                continue
            is_higher = high.arrival == arrival
            other = low if is_higher else high
            named = other.name + f" (version {other.version})" * bool(other.version)
            if low.samples and high.samples and not self._taken(high, low):
                lines.add("shares ", other, f" with {named}, but no sample, so both are current")
                continue
            supersedes |= is_higher
            verb = "supersedes" if is_higher else "is superseded by"
            lines.add(f"{verb} {named} for ", other, self._remarks(high, low))
            if not self._choice(high, low) and (doubt := self._compare(high, low).doubt):
                doubts.append(f"it is unclear whether {high.name} or {low.name} is the later: {doubt}")
        own = [each for each in self.submissions if each.arrival == arrival]
        is_outdated = bool(own) and not any(map(self.is_current, own))
        return Standing(tuple(lines), tuple(dict.fromkeys(doubts)), supersedes, is_outdated)

    def in_words(self) -> list[str]:
        lines = _Sentences()
        for high, low in self.rivals:
            if self._taken(high, low) and self._is_worth_telling(high, low):
                verdict = self._compare(high, low)
                basis = f"unclear, since {verdict.doubt}" if verdict.doubt else f"by the {verdict.by}"
                one, other = (f"{each.name} ({each.sha256[:12]})" for each in (high, low))
                why = "as was chosen" if self._choice(high, low) else basis
                lines.add(f"{one} supersedes {other} for ", high, f": {why}{self._remarks(high, low)}")
        return sorted(lines)

    def _is_worth_telling(self, high: Submission, low: Submission) -> bool:
        """Not if a submission between the two takes the same samples."""
        below, taken = {second for first, second in self.rivals if first == high}, self._taken(high, low)
        between = (first for first, second in self.rivals if second == low and first in below)
        return not any(self._taken(each, low) >= taken for each in between)

    def _remarks(self, high: Submission, low: Submission) -> str:
        pairs = self._shared[high, low]
        kept = [each.name for each in low.samples or () if each not in self.replaced[low]]
        renamed = [
            f"{old.name} is now {new.name}"
            for new, old in pairs
            if old.name.casefold() != new.name.casefold()
        ]
        fewer = [new.name for new, old in pairs if new.results < old.results]
        verb = "stays" if len(kept) == 1 else "stay"
        return "".join(
            f"; {form.format(_some(names))}"
            for form, names in (
                (f"{{}} {verb} current, from the earlier file", kept),
                ("{}", renamed),
                ("the later file has fewer results for {}", fewer),
            )
            if names
        )

    def _groups(self, alike: list[Submission]) -> list[list[Submission]]:
        group = {each: [each] for each in alike}
        for one, other in combinations(alike, 2):
            if one.arrival != other.arrival and (
                (shared := shared_samples(one, other)) or is_one_sdg(one, other)
            ):
                self._shared[one, other], self._shared[other, one] = shared, [(b, a) for a, b in shared]
                joined = [each for each in alike if each in group[one] or each in group[other]]
                group |= dict.fromkeys(joined, joined)
        return [members for each, members in group.items() if each == members[0]]

    def _ranked(self, group: list[Submission]) -> list[Submission]:
        """The latest first. The group starts in an order of its own, in case the evidence runs in a circle."""

        def order(one: Submission, other: Submission) -> int:
            return -self._compare(one, other).sign

        ranked = sorted(group, key=cmp_to_key(order))
        for choice in self._choices:
            for winner in [each for each in ranked if each.arrival == choice.winner]:
                places = [at for at, each in enumerate(ranked) if each.arrival == choice.loser]
                if places and places[0] < ranked.index(winner):
                    ranked.remove(winner)
                    ranked.insert(places[0], winner)
        return ranked

    def _compare(self, one: Submission, other: Submission) -> Verdict:
        return compare(one, other, self._shared.get((one, other), []))

    def _choice(self, high: Submission, low: Submission) -> Choice | None:
        return next((each for each in self._choices if each[:2] == (high.arrival, low.arrival)), None)

    def _taken(self, high: Submission, low: Submission) -> set[Sample]:
        choice = self._choice(high, low)
        if high.samples is None or (choice and choice.whole and high.samples):
            return set(low.samples or ())
        return {old for _, old in self._shared[high, low]}


def _subject(each: Submission) -> tuple[str, str]:
    return each.laboratory_key, each.method_key


def _some(names: list[str]) -> str:
    more = len(names) - _MOST_NAMES
    return ", ".join(names[:_MOST_NAMES]) + f" and {more:,} more" * (more > 0)
