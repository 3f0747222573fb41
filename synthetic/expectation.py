"""What a review ought to make of a planted fault."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

# A sample's ID and an analyte's CAS number.
Key = tuple[str, str]


class Action(NamedTuple):
    """The qualifier for a detect and for a non-detect. Empty means none."""

    detect: str = ""
    nondetect: str = ""


@dataclass(frozen=True)
class Planted:
    kind: str
    checks: tuple[str, ...]  # the first must find it; the others may see it too
    description: str
    governs: dict[Key, Action]


def final_qualifier(detected: bool, own: str, actions: Sequence[Action]) -> str:
    """Combine the faults' actions with the qualifier that a result has of its own (J or NJ)."""
    if not detected or any(action.detect == "U" for action in actions):
        earned = {action.nondetect for action in actions}
        return next((qualifier for qualifier in ("R", "UJ") if qualifier in earned), "U")
    earned = {own, *(action.detect for action in actions)} - {""}
    for qualifier in ("R", "NJ"):
        if qualifier in earned:
            return qualifier
    return "J" if len(earned) > 1 else "".join(earned)
