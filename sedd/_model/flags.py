"""A laboratory's flags: telling several in one cell apart, and what each means. The meanings are in flags.toml."""

import re
import tomllib
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import NamedTuple

import sedd.schemas

UNKNOWN = "unknown"
_BETWEEN = re.compile(r"[\s,;/|()\[\]]+")
# A meaning may hold a semicolon of its own, so an entry starts only where a flag and its colon do.
_ENTRY = re.compile(r"(?:^|[;\n])\s*([^\s:;=]{1,8}|=)\s*[:=]")
_LABORATORYS_OWN = "XYZ"


class Meaning(NamedTuple):
    says: str
    words: str
    flags: tuple[str, ...] = ()
    inorganic: tuple[str, ...] = ()
    explained_by: tuple[str, ...] = ()


class Flag(NamedTuple):
    flag: str
    meaning: str
    definition: str | None = None  # in the words of whoever defined it


@cache
def meanings() -> dict[str, Meaning]:
    source = Path(sedd.schemas.__file__).with_name("flags.toml").read_text(encoding="utf-8")
    return {name: Meaning(**entry) for name, entry in tomllib.loads(source).items()}


def read_legend(text: str | None) -> dict[str, str]:
    """Each flag and its definition, from SEDD's LabQualifiersDefinition: `U:Not detected;J:Estimated`."""
    parts = _ENTRY.split(text or "")
    return {flag: words.strip(" ;\n") for flag, words in zip(parts[1::2], parts[2::2], strict=True)}


def write_legend(defined: Mapping[str, str]) -> str | None:
    return ";".join(f"{flag}:{' '.join(words.split())}" for flag, words in defined.items()) or None


def meaning_of(definition: str) -> str:
    """A definition is the name of a meaning, or a legend's own words."""
    words = " ".join(definition.lower().split())
    if (name := words.replace(" ", "_")) in meanings():
        return name
    return next((name for name, each in meanings().items() if re.search(each.words, words)), UNKNOWN)


def known_flags(defined: Mapping[str, str], inorganic: bool = False) -> dict[str, Flag]:
    """The usual flags, and over them those that are defined."""
    known = {
        flag: Flag(flag, name)
        for kind in (("flags", "inorganic") if inorganic else ("flags",))
        for name, meaning in meanings().items()
        for flag in getattr(meaning, kind)
    }
    for flag, words in defined.items():
        meaning, usual = meaning_of(words), known.get(flag, Flag(flag, UNKNOWN)).meaning
        # Words that are not understood never make a detect of a U, and "estimated" says less than E or UJ does.
        if (usual == "nondetect" and words not in meanings()) or (
            meaning == "estimated" and usual == "over_range" and words not in meanings()
        ):
            meaning = usual
        if not (
            flag.startswith("U") and len(flag) > 1 and meaning != "nondetect" and words not in meanings()
        ):
            known[flag] = Flag(
                flag, meaning, meanings()[words].says if words in meanings() else words.rstrip(".")
            )
    return known


def split_flags(cell: str, known: Mapping[str, Flag]) -> list[Flag]:
    """`UJ`, `U,J` and `u j` are two flags each, and `SUB` and `H3` are one."""
    words = [cell] if cell.upper() in known else filter(None, _BETWEEN.split(cell))
    return list(dict.fromkeys(flag for word in words for flag in _in_word(word, known)))


def _in_word(word: str, known: Mapping[str, Flag]) -> list[Flag]:
    if whole := known.get(word) or known.get(word.upper()):
        return [whole]
    longest_first = "|".join(map(re.escape, sorted(known, key=len, reverse=True)))
    parts = re.findall(rf"(?:{longest_first})(?![0-9])|U|.[0-9]*", word.upper())
    strange = [part for part in parts if part not in known and part not in _LABORATORYS_OWN]
    is_word = len(re.sub("[^A-Za-z]", "", word)) > 2 and (len(strange) > 1 or parts[0] not in ("U", "J"))
    if strange and is_word:
        return [Flag(word, UNKNOWN)]
    return [known.get(part) or Flag(part, UNKNOWN) for part in parts]
