"""What a result measures, such as nitrate or grain size, as parameters.toml tells it from the analyte's names."""

import re
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

# "as N", "by ICP" and "at 105 C" say how a result is expressed or was found, and not what it is.
_MANNER = re.compile(r" (?:as|by|at|dried|from) .*")


@dataclass(frozen=True, kw_only=True)
class Parameter:
    """The fields are explained in parameters.toml."""

    name: str
    words: str
    cas: Sequence[str] = ()
    waives: Sequence[str] = ()
    metal: bool = False
    acidified: bool = False
    incubated: bool = False
    immediate: bool = False
    several: bool = False
    part_of: str | None = None
    adds: Sequence[str] = ()
    subtracts: Sequence[str] = ()
    measured_by: str | None = None
    calculated_by: str | None = None

    @property
    def tags(self) -> str:
        """What a limit may give in `when` to apply to it alone."""
        return self.name + " metal" * self.metal


@cache
def _file() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name("parameters.toml").read_text(encoding="utf-8"))


@cache
def parameters() -> dict[str, Parameter]:
    found = [Parameter(**entry) for entry in _file()["parameter"]]
    for name, (symbol, cas, *others) in _file()["metals"].items():
        # One letter alone is too weak a sign of an element.
        words = f"({'|'.join([name, *others])})( {symbol})?" + f"|{symbol}" * (len(symbol) > 1)
        found.append(
            Parameter(name=name, words=words, cas=[cas], waives=["cooling"], metal=True, acidified=True)
        )
    return {each.name: each for each in found}


@cache
def _any_parameter() -> re.Pattern[str]:
    """Most names are no parameter's, which a pattern that captures nothing tells many times sooner."""
    return re.compile(re.sub(r"\((?!\?)", "(?:", "|".join(own.words for own in parameters().values())))


@cache
def _cas_numbers() -> set[str]:
    return {number for each in parameters().values() for number in each.cas}


@lru_cache(maxsize=16384)
def _named(name: str) -> Parameter | None:
    spaced = " ".join(re.findall(r"[a-z0-9]+", name.casefold()))
    texts = _MANNER.sub("", spaced), re.sub(r" as \w+", "", spaced)
    bare = (
        " ".join(re.sub(rf"\b(?:{_file()['idle']})\b", " ", text).split()) for text in dict.fromkeys(texts)
    )
    for text in dict.fromkeys((texts[0], *bare)):
        if _any_parameter().fullmatch(text):
            return next(each for each in parameters().values() if re.fullmatch(each.words, text))
    return None


def parameter_of(name: str | None, *codes: str | None) -> Parameter | None:
    """By the analyte's name, else by its ID or CAS number."""
    by_words = (_named(text) for text in (name, *codes) if text)
    if (found := next(filter(None, by_words), None)) or not (numbers := {name, *codes} & _cas_numbers()):
        return found
    return next(each for each in parameters().values() if not numbers.isdisjoint(each.cas))
