"""What to say of a name that is not known."""

from collections.abc import Iterable
from difflib import get_close_matches

_MOST_LISTED = 12


def unknown(start: str, name: str, known: Iterable[str]) -> str:
    folded = {each.casefold(): each for each in sorted(known) if each}
    asked = name.casefold()
    near = dict.fromkeys([*get_close_matches(asked, folded), *(each for each in folded if asked in each)])
    if near:
        return f"{start} {name!r}. Did you mean {' or '.join(repr(folded[each]) for each in list(near)[:4])}?"
    listed = ", ".join(map(repr, list(folded.values())[:_MOST_LISTED])) or "none"
    return f"{start} {name!r}. There are: {listed}{' and more' * (len(folded) > _MOST_LISTED)}."
