"""Whether a method as a project spells it is the method of an analysis."""

import re

from .fractions import GENERAL
from .recognise import MethodMatch, recognise
from .schema import Method, alias

_SOURCE = re.compile(r"^(?:usepa|epa|ep|e|sw846|sw)?(?:method)?(?=\d)")
_CONTRACT = re.compile(r"clp|(?:clp)?(?:sfam|som|ism)\d*")


def closeness(
    spelling: str, name: str, method: Method | None = None, match: MethodMatch | None = None
) -> int:
    """4 for the SIM form of the method, 3 for this very name, 2 for another revision, 1 for its fraction, else 0."""
    plain = _plain(spelling)
    if method is not None and plain == method.fraction:
        return 1
    same = plain == _plain(name)
    if method is None:
        return 3 * same
    meant = recognise(spelling, ())
    if meant.method == GENERAL:
        related = (match is not None and meant.suite == match.suite) or (
            _CONTRACT.fullmatch(plain) is not None and method.name.startswith("clp-")
        )
    elif meant.method == method.fraction:
        return 3 if same else 1  # a fraction by another word, such as VOCs
    else:
        related = _family(meant.method) == _family(method.name)
    if not same and not related:
        return 0
    if not same and meant.level not in (None, match and match.level):
        return 0
    if meant.sim:
        return 4 * (same or (match is not None and match.sim))
    return 3 if same else 2


def _plain(name: str) -> str:
    return _SOURCE.sub("", alias(name))


def _family(name: str) -> str:
    return name.rstrip("ABCDEFGH") if name[0].isdigit() else name
