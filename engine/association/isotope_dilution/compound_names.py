"""Tells which listed compound a laboratory means: by its name or CAS number, and a dioxin however it is spelled."""

import re
import tomllib
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from ...criteria.fractions import compound_lists

KINDS = ("native", "labeled", "cleanup", "internal", "total")
_MIGHT_BE = re.compile(r"(?i)cd[dfp]|dioxin|dibenzo|furans|teq|toxic|diphenyl ?ether")
_LABEL = re.compile(r"13\s?-?c(?:-?12(?!3))?|(?<![a-z])c-?13|37\s?-?cl(?:-?4)?|cl-?37")
_PLACES = re.compile(r"\d(?:[, ]*\d){3,}")
# For each number of chlorines: the prefix in full, and as it is shortened before CDD or CDF.
_CHLORINES = {
    "T": ("tetra", "te?"),
    "Pe": ("penta", "p[en]"),
    "Hx": ("hexa", "hx"),
    "Hp": ("hepta", "hp"),
    "O": ("octa", "o"),
}


@dataclass(frozen=True)
class Compound:
    """`kind` is native, labeled, cleanup, internal, total, isomer (not 2,3,7,8-substituted), ether or teq."""

    name: str
    kind: str
    homologue: str | None = None
    cas: str | None = None
    test: float | None = None


@cache
def data(name: str, beside: str = __file__) -> dict[str, Any]:
    return tomllib.loads(Path(beside).with_name(f"{name}.toml").read_text(encoding="utf-8"))


@cache
def listed() -> dict[str, Compound]:
    """The compounds of every list, by name. Two lists may measure one against different standards."""
    found: dict[str, Compound] = {}
    for table in compound_lists().values():
        for kind in KINDS:
            for name, row in table.get(kind, {}).items():
                homologue = row.get("homologue", re.split("[- ]", name)[-1])
                own = Compound(name, kind, homologue, row.get("cas"), row.get("test"))
                if found.setdefault(name, own) != own:
                    raise ValueError(f"Two lists of compounds differ on what {name} is")
    return found


@cache
def _by_name() -> dict[str, Compound]:
    return {name.casefold(): each for name, each in listed().items()}


@cache
def _by_cas() -> dict[str, Compound]:
    return {each.cas.replace("-", ""): each for each in listed().values() if each.cas}


def identify(spellings: Iterable[str | None]) -> Compound | None:
    """The compound with these IDs and names."""
    given = [text for text in spellings if text]
    named = [found for text in given if (found := _from_name(text) or _by_name().get(text.casefold()))]
    numbered = [found for text in given if (found := _by_cas().get(text.replace("-", "").lstrip("0")))]
    # Laboratories lend a congener's CAS number to its labeled analog, to its total and even to the TEQ.
    says_total = any("total" in text.casefold() for text in given)
    vague = ("native", "isomer") if says_total else ("native", "isomer", "total")
    telling = [each for each in named if each.kind not in vague]
    return next(iter(telling + numbered + named), None)


def with_own_name(spellings: Iterable[str | None]) -> list[str]:
    """An analyte's IDs and names, with a listed compound's own name and CAS number in place of a borrowed one."""
    given = [text for text in spellings if text]
    if (found := identify(given)) is None:
        return given
    own = [text for text in given if text.replace("-", "") not in _by_cas()]
    return [*own, *filter(None, (found.name, found.cas))]


@cache
def _from_name(text: str) -> Compound | None:
    if not _MIGHT_BE.search(text):
        return None
    name = text.casefold().replace("_", " ")
    if re.search(r"(?<![a-z])i?teq|toxic\w* equiv|equivalen", name):
        return Compound("TEQ", "teq")
    if re.search(r"cdpe|chloro\w* ?diphenyl ?ether", name):
        return Compound(text, "ether")
    label = _LABEL.search(name)
    name = _LABEL.sub(" ", name)
    for short, (prefix, letters) in _CHLORINES.items():
        start = f"(?<![a-z])(?:{prefix}|{letters})[- ]?"
        for family, word in (("CDD", "dioxin"), ("CDF", "furan")):
            in_words = word in name and re.search(f"{prefix}[- ]?(?:chlor|{word})", name)
            if in_words or re.search(start + family.lower(), name):
                return _congener(short + family, name, label[0] if label else None)
    return None


def _congener(homologue: str, name: str, label: str | None) -> Compound:
    places = _PLACES.search(name)
    is_total = not places and bool(re.search(r"tot|sum|homolog|(cd[df]|dioxin|furan)s", name))
    if homologue.startswith("O") and not is_total:
        plain = homologue
    elif places:
        plain = f"{','.join(filter(str.isdigit, places[0]))}-{homologue}"
    elif homologue.startswith("T") and not is_total:
        plain = f"2,3,7,8-{homologue}"
    elif label:
        plain = homologue
    else:
        return listed().get(f"Total {homologue}") or Compound(f"Total {homologue}", "total", homologue)
    full = f"{'37Cl' if '37' in label else '13C'}-{plain}" if label else plain
    return listed().get(full) or Compound(full, "labeled" if label else "isomer", homologue)
