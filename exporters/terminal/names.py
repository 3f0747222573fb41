"""What to say of a name that is not known."""

from collections.abc import Iterable

from sedd._model.spelling import alike, suggestion

_MOST_LISTED = 12


def unknown(start: str, name: str, known: Iterable[str]) -> str:
    folded = {each.casefold(): each for each in sorted(known) if each}
    holding_it = [each for key, each in folded.items() if name.casefold() in key]
    if near := list(dict.fromkeys([*alike(name, folded.values(), most=3, likeness=0.6), *holding_it])):
        return f"{start} {name!r}.{suggestion(*map(repr, near[:4]))}"
    listed = ", ".join(map(repr, list(folded.values())[:_MOST_LISTED])) or "none"
    return f"{start} {name!r}. There are: {listed}{' and more' * (len(folded) > _MOST_LISTED)}."
