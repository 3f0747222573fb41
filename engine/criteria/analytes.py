"""The CAS numbers and names that mean one compound, so that a list may use any of them."""

import tomllib
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from .schema import alias


@cache
def names_by_cas() -> dict[str, list[str]]:
    return tomllib.loads(Path(__file__).with_name("analytes.toml").read_text(encoding="utf-8"))


@cache
def _compounds() -> dict[str, frozenset[str]]:
    groups = [frozenset(map(alias, (cas, *names))) for cas, names in names_by_cas().items()]
    return {spelling: group for group in groups for spelling in group}


def synonyms(names: Iterable[str]) -> frozenset[str]:
    """These names as aliases, with every other that is known for the same compound."""
    own = frozenset(map(alias, names)) - {""}
    return own.union(*(_compounds().get(name, ()) for name in own))


def cas_of(name: str) -> str | None:
    return _numbers().get(alias(name))


@cache
def _numbers() -> dict[str, str]:
    return {alias(name): cas for cas, names in names_by_cas().items() for name in (cas, *names)}
