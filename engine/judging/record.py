"""The lasting record of what reviewers did. Entries are only ever added, so any two copies of it can be merged."""

import hashlib
import json
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime, timedelta
from functools import cached_property
from typing import Any

DECISION, WITHDRAWAL = "decision", "withdrawal"
UNREADABLE = (ValueError, KeyError, TypeError, AttributeError)


@dataclass(frozen=True)
class Scope:
    """What tells a deliverable's resubmission from an unrelated one. What is not known is empty."""

    sdgs: frozenset[str] = frozenset()
    laboratories: frozenset[str] = frozenset()
    marks: frozenset[str] = frozenset()  # digests, each of one way to know a sample and its method again

    def meets(self, other: "Scope") -> bool:
        stated = (self.sdgs, other.sdgs), (self.laboratories, other.laboratories)
        differs = any(own and theirs and own.isdisjoint(theirs) for own, theirs in stated)
        return not differs and not self.marks.isdisjoint(other.marks)


@dataclass(frozen=True)
class Entry:
    """A decision, the withdrawal of another entry, or a note such as a signature. It has an `id` once it is dated."""

    kind: str
    who: str
    why: str
    deliverable: str  # the SHA-256 of the one that it was made on
    body: dict[str, Any] = field(default_factory=dict, hash=False)
    scope: Scope = field(default_factory=Scope)
    withdraws: str = ""
    time: str = ""  # ISO 8601, in UTC. Empty for a decision from before there was a record
    change: str = ""  # shared by the entries that were made in one step
    id: str = ""

    def in_words(self) -> str:
        body = self.body
        if self.kind != DECISION:
            return f"withdrawal of {self.withdraws[:8]}" if self.withdraws else self.kind
        forms = {"qualifier": "{}", "answer": "{}", "result": "result {}", "analysis_id": "from analysis {}"}
        verdict = ", ".join(form.format(body[name]) for name, form in forms.items() if body.get(name))
        if subject := body.get("subject"):
            return (
                f"{verdict} on {subject['analyte_name'] or subject['analyte_id']} in {subject['sample_id']}"
            )
        name = (
            f"question {body['question_key']}" if "question_key" in body else f"finding {body['finding_key']}"
        )
        return f"{verdict} on {name}" + f" ({body['about']})" * bool(body.get("about"))

    def text(self) -> str:
        scope = {name: sorted(values) for name, values in vars(self.scope).items()}
        return json.dumps(vars(self) | {"scope": scope}, sort_keys=True)

    @staticmethod
    def parse(text: str) -> "Entry":
        """Raises one of UNREADABLE for what `text` did not write."""
        found = json.loads(text)
        scope = Scope(**{name: frozenset(values) for name, values in found["scope"].items()})
        return Entry(**found | {"scope": scope})


@dataclass(frozen=True)
class Record:
    """The entries that bear on one deliverable, oldest first."""

    entries: tuple[Entry, ...] = ()

    @staticmethod
    def of(entries: Iterable[Entry], sha256: str, scope: Scope) -> "Record":
        """A withdrawal has the deliverable and the scope of what it withdraws, so the two go together."""
        bearing = (each for each in entries if each.deliverable == sha256 or each.scope.meets(scope))
        return Record().merged(bearing)

    def merged(self, others: Iterable[Entry]) -> "Record":
        by_id = {each.id: each for each in (*others, *self.entries)}
        return Record(tuple(sorted(by_id.values(), key=lambda each: (each.time, each.id))))

    def plus(self, new: Iterable[Entry]) -> "Record":
        """With these as one change. It is dated after all the others, even if a clock was wrong."""
        moment, added = datetime.now(UTC), list[Entry]()
        if self.entries and self.entries[-1].time:
            moment = max(moment, datetime.fromisoformat(self.entries[-1].time))
        for place, entry in enumerate(new, 1):
            time = (moment + timedelta(microseconds=place)).isoformat(timespec="microseconds")
            name = digest(replace(entry, time=time).text())
            added.append(replace(entry, time=time, id=name, change=added[0].id if added else name))
        return Record((*self.entries, *added))

    @cached_property
    def revision(self) -> str:
        return digest(*(each.id for each in self.entries)) if self.entries else ""

    @cached_property
    def withdrawn(self) -> dict[str, Entry]:
        """Each withdrawn entry's ID, and its withdrawal. A withdrawal that is itself withdrawn does not count."""
        found: dict[str, Entry] = {}
        for entry in reversed(self.entries):
            if entry.withdraws and entry.id not in found:
                found[entry.withdraws] = entry
        return found

    def standing(self, kind: str | None = None) -> list[Entry]:
        kept = (each for each in self.entries if each.id not in self.withdrawn and not each.withdraws)
        return [each for each in kept if kind in (None, each.kind)]


def digest(*parts: str) -> str:
    return hashlib.sha256("\x1f".join(parts).encode(errors="replace")).hexdigest()[:20]
