"""What a column's heading may mean, by the vocabulary in schemas/layouts/vocabulary.toml."""

import re
import tomllib
import unicodedata
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import product
from pathlib import Path
from typing import Any

import sedd.schemas

Words = frozenset[str]
_AMOUNT = (
    r"(?:[fpnuµμm]?g|mcg|kg|[mu]?eq|[mu]?mol|[pnu]ci|m?bq|cfu|mpn|org|col|[um]s|µs|u?mhos?|ml|#|fibers|no\.?)"
)
UNIT = (
    rf"(?:{_AMOUNT}(?: ?[a-z0-9]{{1,5}})? ?(?:/|per ) ?(?:\d+ ?)?(?:[mdu]?l|k?g|m[23²³]|cm2?|wipe|sample|filter|tube)"
    rf"|{_AMOUNT} (?:l|kg|g)-1|pp[mbtq]v?|%|percent|ntu|fnu|s\.?u\.?"
    r"|(?:ph|std\.?|color|colour) ?units?|(?:deg\.?|°) ?[cf])(?![a-z])"
)
_UNITS_AT_END = re.compile(
    rf"(?:[(\[] ?({UNIT}[^()\[\]]*)[)\]]|(?<=[ ,_])({UNIT}(?: dry| wet)?))\s*:?$", re.IGNORECASE
)
_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+(?:st)?")
_LONGEST = 80
_VAGUE = {"date", "time", "type", "qualifier"}  # "Invoice Date" is no date of the sample's


@dataclass(frozen=True)
class YesNo:
    field: str
    yes: str
    no: str


@cache
def vocabulary() -> dict[str, Any]:
    path = Path(sedd.schemas.__file__).with_name("layouts") / "vocabulary.toml"
    return tomllib.loads(path.read_text(encoding="utf-8"))


@cache
def listed(key: str) -> Words:
    return frozenset(vocabulary()[key].split())


def _spelled_out(phrase: str) -> list[Words]:
    choices = [[*part.rstrip("?").split("|"), *[""] * part.endswith("?")] for part in phrase.split()]
    return [frozenset(each) - {""} for each in product(*choices)]


@cache
def _phrases() -> dict[Words, dict[str, int]]:
    """Each set of words, to the fields that it may name and its rank for each."""
    found: dict[Words, dict[str, int]] = {}
    for field, phrases in vocabulary()["headings"].items():
        for rank, phrase in enumerate(phrases):
            for words in _spelled_out(phrase):
                found.setdefault(words, {}).setdefault(field, rank)
    return found


@cache
def _yes_no() -> dict[Words, YesNo]:
    return {
        words: YesNo(each["field"], each["yes"], each["no"])
        for each in vocabulary()["yes_no"]
        for phrase in each["headings"]
        for words in _spelled_out(phrase)
    }


@cache
def _known() -> dict[str, str]:
    """Each known word, to the one that it stands for."""
    own = frozenset().union(
        *_phrases(), *_yes_no(), *map(listed, ("others", "criteria", "matters", "fillers"))
    )
    spellings = vocabulary()["words"].items()
    return {word: word for word in own} | {each: word for word, more in spellings for each in more.split()}


def _cut(word: str) -> list[str] | None:
    """LABSAMPID as the fewest known words."""
    known = _known()
    best: dict[int, list[str]] = {0: []}
    for end in range(2, len(word) + 1):
        ways = [[*best[at], word[at:end]] for at in best if end - at > 1 and word[at:end] in known]
        if ways:
            best[end] = min(ways, key=len)
    return best.get(len(word))


def split_units(heading: str) -> tuple[str, str | None]:
    """ "Result (ug/L)" as its name and its units."""
    match = _UNITS_AT_END.search(heading[: 2 * _LONGEST])
    return (heading[: match.start()].strip(" ,_"), match[1] or match[2]) if match else (heading, None)


@lru_cache(maxsize=8192)
def words_of(heading: str) -> Words:
    name, units = split_units(re.sub(r" ?\(column \d+\)$", "", unicodedata.normalize("NFKC", heading)))
    name = (name + " %" * (units == "%"))[:_LONGEST].lstrip("#")
    name = re.sub(r"(?i)\(?\b(dd|mm|yy|hh)[dmyhs/:. -]{2,}\)?|\(s\)", " ", name)
    name = name.replace("%", " pct ").replace("#", " id ").replace("'d", "d")
    known, found = _known(), []
    for piece in re.findall(r"[^\W_]+", name):
        parts = [piece] if piece.lower() in known else _WORD.findall(piece) or [piece]
        words = [each for part in map(str.lower, parts) for each in _cut(part) or [part]]
        found += words if all(each in known for each in words) else _cut(piece.lower()) or words
    if re.match(r"(?i)[als]note|qual|flag", name):  # these are numbered
        found = [each for each in found if not each.isdigit()]
    return frozenset(known.get(each, each) for each in found) - listed("fillers")


@lru_cache(maxsize=8192)
def fields_named(heading: str) -> dict[str, int]:
    """The fields that the whole heading may name, each with its rank: 0 is the plainest name."""
    if found := _phrases().get(words_of(heading)):
        return found
    # "Reporting Limit (RL)" and "LOQ/PQL" say one thing twice.
    parts = [_phrases().get(words_of(each), {}) for each in re.split(r"[(/]", heading[:_LONGEST])]
    return {name: rank for name, rank in parts[0].items() if all(name in each for each in parts)}


def fields_hinted(heading: str) -> dict[str, int]:
    """The fields that it may name if its unknown words are left out."""
    words = frozenset(each for each in words_of(heading) if each in _known())
    return {} if words <= _VAGUE else _phrases().get(words, {})


def yes_no(heading: str) -> YesNo | None:
    return _yes_no().get(words_of(heading))


def is_criterion(heading: str) -> bool:
    return not fields_named(heading) and not words_of(heading).isdisjoint(listed("criteria"))


def is_known_aside(heading: str) -> bool:
    """A heading that is understood, and is none of the review's business."""
    words = words_of(heading)
    return not fields_named(heading) and (is_criterion(heading) or not words.isdisjoint(listed("others")))


def looks_important(heading: str) -> bool:
    words = words_of(heading)
    is_paperwork = words >= {"date", "report"} or "type" in words
    return not (is_known_aside(heading) or is_paperwork or words.isdisjoint(listed("matters")))
