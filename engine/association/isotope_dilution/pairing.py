"""Which of a method's labels were extracted, and which of them each compound is measured against."""

from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from ...criteria.compounds import CompoundList, compound_lists
from .names.listed import ISOTOPE, Compound, unlabeled


class Pairing(NamedTuple):
    kinds: dict[str, str]  # of each label that was delivered
    against: dict[str, list[str]]


@lru_cache(maxsize=64)
def pair(
    fraction: str, seen: frozenset[Compound], surrogates: frozenset[Compound], own_labels: bool
) -> Pairing:
    """For the compounds `seen` under one method, some of which the deliverable types as `surrogates`.

    A method with `own_labels` is not held to the list's. It may extract any label of a native, or none.
    """
    if (table := compound_lists().get(fraction)) is None:
        return Pairing({}, {})
    labels = sorted((each for each in seen if each.is_label), key=lambda each: each.name)
    kinds = _kinds(table, labels, surrogates, own_labels)
    delivered: dict[tuple[str, str], list[str]] = defaultdict(list)
    for label in labels:
        for member in label.members:
            delivered[kinds[label.name], unlabeled(member)].append(label.name)
    listed = {name: (kind, row) for kind, name, row in table.rows()}
    extracts = any(name in table.labeled for row in table.native.values() for name in row["against"])

    def standards(name: str, is_native: bool) -> list[str]:
        if is_native and extracts and (analogs := delivered.get(("labeled", name))):
            return analogs
        # Another label of the same native is measured against what the list's is.
        like = [own for own in table.labeled if unlabeled(own) == unlabeled(name) and not is_native]
        _, row = listed.get(like[0] if like and name not in table.labeled else name, ("", {}))
        return [
            label
            for wanted in row.get("against", ())
            for label in delivered.get((listed[wanted][0], unlabeled(wanted)), [] if own_labels else [wanted])
        ]

    against = {
        each.name: list(
            dict.fromkeys(label for name in each.members for label in standards(name, not each.is_label))
        )
        for each in sorted(seen, key=lambda each: each.name)
        if kinds.get(each.name, each.kind) in ("native", "labeled", "cleanup")
    }
    return Pairing(kinds, against)


def _kinds(
    table: CompoundList, labels: Iterable[Compound], surrogates: frozenset[Compound], own_labels: bool
) -> dict[str, str]:
    """A native has one extracted label. Any other of its labels went into the finished extract."""
    listed = {name: kind for kind, name, _ in table.rows()}
    extracted = {unlabeled(name) for name in table.labeled}
    only_internal = {unlabeled(name) for name in table.internal} - extracted
    rivals: dict[str, list[Compound]] = defaultdict(list)
    kinds = {}
    for label in labels:
        kind, native = listed.get(label.name), unlabeled(label.name)
        if kind == "cleanup" or native in only_internal:
            kinds[label.name] = kind or "internal"
        elif kind == "internal" and not own_labels:
            kinds[label.name] = kind
        else:
            rivals[native].append(label)

    def claim(label: Compound) -> tuple[bool, bool, int]:
        mark = ISOTOPE.match(label.name)
        typed = label in surrogates
        return typed and own_labels, label.name in table.labeled, 100 * typed + int((mark and mark[2]) or 0)

    for own in rivals.values():
        first = max(own, key=claim)
        for label in own:
            # Where the extracted labels are typed as surrogates, one that is not was added afterwards.
            added_later = surrogates and label not in surrogates and label.name not in table.labeled
            unlisted_surrogate = label in surrogates and label.name not in table.internal
            is_extracted = (label is first and not added_later) or unlisted_surrogate
            kinds[label.name] = "labeled" if is_extracted else "internal"
    return kinds
