"""What a reviewer adds at the end: the checklist's ticks, the amended narrative, and a signature."""

import hashlib
import json
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

import polars as pl

from ..criteria.fractions import ACTIONS
from ..criteria.rules import COMMON
from .label import MANUAL
from .record import Entry

if TYPE_CHECKING:
    from .trail import Trail

# Kinds of entry in the record, and what each one's body has.
CHECKLIST = "checklist"  # `items`: each item's key, and whether it is ticked
NARRATIVE = (
    "narrative"  # a paragraph's `key`, its `text` (null for the draft again), and the `draft` replaced
)
SIGNATURE = "signature"  # a hash for each of COVERED
PROJECT = (
    "project"  # a `question`, its `answer`, and the project file's lines `before` and `after` it was added
)
# What a signature covers. The results are among them because a layout or a new release can change them too.
COVERED = {
    "input": "the laboratory's file",
    "criteria": "the criteria",
    "decisions": "the decisions",
    "results": "the results",
    "statements": "the narrative or checklist",
}
_METHODS = ACTIONS.parent / "criteria" / "methods"
# Stored signatures hold hashes of these, so the lists are fixed.
_OF_A_RESULT = ("sample_id", "method", "analyte_id", "phase", "final_text", "units", "detected", "qualifier")
_OF_A_DECISION = (
    *("reason", "reviewer", "qualifier", "result", "analysis_id", "finding_key", "question_key", "answer"),
    *("sample_id", "method", "analyte_id", "total_or_dissolved"),
)


@dataclass(frozen=True)
class Signoff:
    ticked: frozenset[str] = frozenset()
    amended: dict[str, Entry] = field(default_factory=dict)
    signature: Entry | None = None
    changed: tuple[str, ...] = ()  # which of COVERED differ from what was signed

    @property
    def holds(self) -> bool:
        return self.signature is not None and not self.changed

    def describe(self) -> dict[str, Any] | None:
        """For review.json."""
        if self.signature is None:
            return None
        signed = {"name": self.signature.who, "time": self.signature.time, "sha256": self.signature.body}
        return signed | {"holds": self.holds, "changed": list(self.changed)}

    def in_words(self) -> str:
        if self.signature is None:
            return "Not signed."
        who, when = self.signature.who, moment(self.signature.time)
        if self.holds:
            return f"Signed by {who} on {when}."
        # What follows from another change is not named: the results from any, and the ticks from a new file.
        follows = {"results", "statements"} if "input" in self.changed else {"results"}
        *others, last = [COVERED[part] for part in self.changed if part not in follows] or [
            COVERED["results"]
        ]
        changed = f"{', '.join(others)} and {last}" if others else last
        return f"The signature has lapsed: {changed} changed after {who} signed on {when}."


def moment(when: str) -> str:
    return f"{datetime.fromisoformat(when).astimezone(UTC):%Y-%m-%d at %H:%M} UTC"


def with_signoff(trail: "Trail", notes: Iterable[Entry]) -> "Trail":
    """The last step of a review. `notes` are the record's standing entries, the oldest first."""
    ticks: dict[str, bool] = {}
    amended: dict[str, Entry] = {}
    signature, own = None, trail.context.deliverable.sha256
    for note in notes:
        if note.kind == CHECKLIST and note.deliverable == own:  # a resubmission has raw data of its own
            ticks |= note.body["items"]
        elif note.kind == NARRATIVE:
            amended[note.body["key"]] = note
        elif note.kind == SIGNATURE and (
            note.deliverable == own or not signature or signature.deliverable != own
        ):
            signature = note
    signoff = Signoff(
        frozenset(key for key, is_ticked in ticks.items() if is_ticked),
        {key: note for key, note in amended.items() if note.body["text"] is not None},
        signature,
    )
    if signature:
        now = hashes(replace(trail, signoff=signoff))
        changed = tuple(part for part in COVERED if signature.body.get(part) != now[part])
        signoff = replace(signoff, changed=changed)
    label = pl.col("validation_label").str.strip_suffix(MANUAL) + MANUAL * signoff.holds
    return replace(trail, results=trail.results.with_columns(label), signoff=signoff)


def hashes(trail: "Trail") -> dict[str, str]:
    """What a signature made now would record. No hash depends on a file's name or on the order of decisions."""
    signoff = trail.signoff or Signoff()
    applied = trail.decisions.applied if trail.decisions else []
    results = trail.results.select(_OF_A_RESULT).sort(_OF_A_RESULT).write_csv()
    texts = {key: note.body["text"] for key, note in signoff.amended.items()}
    return {
        "input": trail.context.deliverable.sha256,
        "criteria": _digest(_criteria(trail)),
        "decisions": _digest(
            sorted([getattr(each, name, "") for name in _OF_A_DECISION] for each in applied)
        ),
        "results": hashlib.sha256(results.encode()).hexdigest(),
        "statements": _digest([sorted(signoff.ticked), texts]),
    }


def _criteria(trail: "Trail") -> list[Any]:
    """The project's files, and the shipped methods and action tables that were used."""
    used = trail.context.criteria.describe()
    fractions = sorted({COMMON, *trail.results["fraction"].drop_nulls().unique()})
    return [
        [file["sha256"] for file in used["project"]["files"]] if used["project"] else [],
        [
            _shipped(_METHODS, f"{method['name']}.toml")
            for method in used["methods"]
            if not method["from_project"]
        ],
        [_shipped(ACTIONS / fraction, "*.toml") for fraction in fractions],
    ]


@cache
def _shipped(folder: Path, pattern: str) -> str:
    # Read as text, so that a copy with Windows' line ends has the same hash.
    return _digest(sorted(path.read_text(encoding="utf-8") for path in folder.glob(pattern)))


def _digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()
