"""The answers that a question about findings offers, and the project entries that give the same."""

import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from ...criteria.lookup import Criteria
from ...criteria.rules import TO_NONDETECT, Rule
from .model import ESTIMATE, KEEP, Answer

_ESTIMATES = ("J", "J+", "J-", "NJ")
ESTIMATED = Answer("estimate", "Estimate them (J, UJ)", ESTIMATE, "UJ")
UNQUALIFIED = Answer("none", "Do not qualify them for this", "none", "none")
_OTHERS = (
    Answer("nondetect", "Make the detects non-detects (U)", "U", KEEP),
    Answer("reject_nondetects", "Estimate the detects, and reject the non-detects", ESTIMATE, "R"),
    Answer("reject", "Reject them (R)", "R", "R"),
)


def is_asked(offered: Sequence[str], chosen: str | None = None) -> bool:
    """Whether a table's side (for detects, or for non-detects) rejects, or leaves something to a person."""
    return len(offered) > 1 or not {offered[0], chosen}.isdisjoint(("judgment", "R"))


def actions(rule: Rule, criteria: Criteria, answer: Answer, whole: bool) -> tuple[str, str]:
    """What the row does to a detect and to a non-detect, once it has this answer."""

    def side(offered: tuple[str, ...], chosen: str | None, wanted: str) -> str:
        taken = chosen or offered[0]
        if wanted == KEEP or not (whole or is_asked(offered, chosen)):
            return "none" if taken == "judgment" else taken
        own = {ESTIMATE: _ESTIMATES, "U": TO_NONDETECT}.get(wanted, ())
        return next((each for each in (taken, *offered) if each in own), {ESTIMATE: "J"}.get(wanted, wanted))

    detect, nondetect = criteria.choice(rule.id)
    return side(rule.detect, detect, answer.detect), side(rule.nondetect, nondetect, answer.nondetect)


def on_offer(
    sides: Sequence[tuple[Rule, bool]], criteria: Criteria, accept: str, *, with_entries: bool
) -> tuple[Answer, ...]:
    """`sides` has each row that is in question, and whether for a detect. No two answers do the same."""
    offered = {each for rule, detect in sides for each in (rule.detect if detect else rule.nondetect)}
    nondetect, *rejecting = _OTHERS
    candidates = [Answer("accept", accept), ESTIMATED, UNQUALIFIED]
    candidates += [nondetect] * (not offered.isdisjoint(TO_NONDETECT))
    candidates += reversed(rejecting) if offered & {"R", "judgment"} else ()
    distinct: dict[tuple[str, ...], Answer] = {}
    for answer in candidates:
        does = tuple(actions(rule, criteria, answer, False)[not detect] for rule, detect in sides)
        distinct.setdefault(does, answer)
    if not with_entries:
        return tuple(distinct.values())
    return tuple(replace(each, entry="\n".join(_choices(sides, does))) for does, each in distinct.items())


def _choices(sides: Sequence[tuple[Rule, bool]], does: Sequence[str]) -> Iterator[str]:
    by_rule: dict[str, dict[str, str]] = {}
    for (rule, detect), action in zip(sides, does, strict=True):
        by_rule.setdefault(rule.id, {})["detect" if detect else "nondetect"] = (
            "U at QL" if action == "U" else action
        )
    alike: dict[tuple[tuple[str, str], ...], list[str]] = {}
    for name, chosen in sorted(by_rule.items()):
        alike.setdefault(tuple(sorted(chosen.items())), []).append(name)
    return (entry("choice", rule=names, **dict(chosen)) for chosen, names in alike.items())


def harmless(flag: str) -> str:
    return f'[lab_flags]\n{json.dumps(flag, ensure_ascii=False)} = "harmless"\n'


def entry(section: str, **values: str | int | Iterable[str]) -> str:
    """One entry of a project file. A list of one is written as that one."""

    def written(value: str | int | Iterable[str]) -> str:
        items = [value] if isinstance(value, str | int) else list(value)
        return json.dumps(items[0] if len(items) == 1 else items, ensure_ascii=False).replace(
            "\x7f", "\\u007f"
        )

    return "".join([f"[[{section}]]\n", *(f"{key} = {written(value)}\n" for key, value in values.items())])
