"""Tells which listed compound a laboratory means, by its names and its CAS number."""

import tomllib
from collections.abc import Iterable
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from .names.dioxins import dioxin
from .names.listed import CAS, Compound, listed, unlabeled
from .names.pcbs import pcb
from .names.pfas import pfas


@cache
def data(name: str, beside: str = __file__) -> dict[str, Any]:
    return tomllib.loads(Path(beside).with_name(f"{name}.toml").read_text(encoding="utf-8"))


@cache
def _by_name() -> dict[str, Compound]:
    return {name.casefold(): each for name, each in listed().items()}


@cache
def _by_cas() -> dict[str, Compound]:
    numbers = ((number, each) for each in listed().values() for number in (each.cas or "", *each.also))
    return {number.replace("-", ""): each for number, each in numbers if CAS.fullmatch(number)}


@lru_cache(maxsize=16384)
def _named(text: str) -> Compound | None:
    return dioxin(text) or _by_name().get(text.casefold()) or pfas(text) or pcb(text)


def identify(spellings: Iterable[str | None]) -> Compound | None:
    """The compound with these IDs and names."""
    given = [text for text in spellings if text]
    named = sorted(filter(None, map(_named, given)), key=lambda each: each.name not in listed())
    numbered = [found for text in given if (found := _by_cas().get(text.replace("-", "").lstrip("0")))]
    # Laboratories lend a compound's CAS number to its label, its isomers, its total and even the TEQ.
    says_total = any("total" in text.casefold() for text in given)
    vague = ("native", "isomer") if says_total else ("native", "isomer", "total")
    telling = [each for each in named if each.kind not in vague or each.parts]
    return next(iter(telling + numbered + named), None)


def with_own_name(spellings: Iterable[str | None]) -> list[str]:
    """An analyte's IDs and names, with a listed compound's own names and CAS numbers in place of a borrowed one."""
    given = [text for text in spellings if text]
    if (found := identify(given)) is None:
        return given
    own = [text for text in given if text.replace("-", "") not in _by_cas()]
    return [*own, *filter(None, (found.name, found.cas, *found.also))]


def takes_limits_of(spellings: Iterable[str | None]) -> list[str]:
    """The listed compounds whose limits hold for one that is not listed: a coeluting pair, an isomer, another label."""
    found = identify(spellings)
    if found is None or found.name in listed():
        return []
    if found.parts or not found.is_label:
        return list(found.parts)
    labels = (name for name, each in listed().items() if each.kind == "labeled")
    return [name for name in labels if unlabeled(name) == unlabeled(found.name)][:1]
