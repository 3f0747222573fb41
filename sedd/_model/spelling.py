"""Finds the known names that a misspelt one may stand for. Case is ignored."""

from collections.abc import Iterable
from difflib import get_close_matches
from functools import lru_cache

_LONGEST_COMPARED = 80


def alike(word: str, known: Iterable[str], most: int, likeness: float) -> list[str]:
    """The likest first. A `likeness` of 1 admits only the word itself."""
    spellings = {each.casefold(): each for each in known}
    matches = get_close_matches(word[:_LONGEST_COMPARED].casefold(), spellings, most, likeness)
    return [spellings[match] for match in matches]


@lru_cache(maxsize=4096)
def nearest(word: str, known: tuple[str, ...], likeness: float = 0.7) -> str | None:
    return next(iter(alike(word, known, 1, likeness)), None)


def suggestion(*names: str | None) -> str:
    """A sentence to add to a message, with its leading space. Empty if there is no name."""
    return f" Did you mean {' or '.join(found)}?" if (found := [name for name in names if name]) else ""
