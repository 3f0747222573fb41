"""A project's wishes, once its file has been read and checked."""

import re
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Generic, NamedTuple, TypeVar

from .schema import Association, Limit, Method

T = TypeVar("T")
NONDETECTS_AT = ("quantitation_limit", "laboratory_value", "lod", "detection_limit")


class Place(NamedTuple):
    """Where an entry is written."""

    file: str
    line: int | None
    section: str

    def in_words(self) -> str:
        return ", ".join(filter(None, (self.file, f"line {self.line}" if self.line else "", self.section)))


@dataclass(frozen=True, eq=False)
class Wish(Generic[T]):
    """One override. It holds for the `methods`, as the user spelled them, or with none for every method."""

    value: T
    place: Place
    methods: tuple[str, ...] = ()
    subject: str = ""  # what it names, for the warning that it matched nothing
    matrix_kinds: frozenset[str] = frozenset()  # such as sediment, where a whole class is too broad


class Named(NamedTuple):
    """A name or a pattern, and what goes with it."""

    name: str
    others: tuple[str, ...]


class Expected(NamedTuple):
    sdg: str | None
    samples: tuple[str, ...]


class TargetList(NamedTuple):
    matrix: tuple[str, ...]
    analytes: tuple[str, ...]


class Frozen(NamedTuple):
    """Samples that were kept frozen. An empty side holds for all."""

    samples: tuple[str, ...]
    matrix: tuple[str, ...]


class Source(NamedTuple):
    name: str
    sha256: str


@dataclass(frozen=True, eq=False)
class Project:
    name: str | None = None
    files: tuple[Source, ...] = ()  # the project file, then those that it names
    completeness_goal: float | None = None
    near_factor: float = 2.0
    nondetects_at: str = NONDETECTS_AT[0]
    lab_flags: dict[str, str] = field(default_factory=dict)  # each flag, and the name of its meaning
    methods: tuple[Method, ...] = ()
    method_aliases: tuple[Wish[Named], ...] = ()
    analyte_aliases: tuple[Wish[Named], ...] = ()
    limits: tuple[Wish[Limit], ...] = ()
    associations: tuple[Wish[Association], ...] = ()
    required_qc: tuple[Wish[dict[str, bool]], ...] = ()
    target_lists: tuple[Wish[TargetList], ...] = ()
    expected_samples: tuple[Wish[Expected], ...] = ()
    field_duplicates: tuple[Wish[Named], ...] = ()
    field_blanks: tuple[Wish[Named], ...] = ()
    pe_samples: tuple[Wish[Named], ...] = ()
    frozen: tuple[Wish[Frozen], ...] = ()
    choices: dict[str, tuple[str | None, str | None]] = field(default_factory=dict)


@lru_cache(maxsize=4096)
def pattern(text: str) -> re.Pattern[str]:
    """`*` is any run of characters and `?` any one. Case does not count."""
    wild = {"*": "(.*)", "?": "."}
    return re.compile("".join(wild.get(letter) or re.escape(letter) for letter in text), re.IGNORECASE)


_KINDS = {
    "sediment": r"sediment|^se$",
    "sludge": r"sludge|^sl$",
    "soil": r"soil|^so$",
    "groundwater": r"ground|^wg$|^gw$",
    "surface water": r"surface.?water|^ws$|^sw$",
    "drinking water": r"drinking|potable|^wp$|^dw$",
    "wastewater": r"waste.?water|effluent|^ww$",
    "pore water": r"pore",
}
SOLID_KINDS = frozenset({"sediment", "sludge", "soil"})


@lru_cache(maxsize=256)
def matrix_kinds(word: str) -> frozenset[str]:
    """The particular kinds of water or solid that a matrix's name mentions."""
    return frozenset(kind for kind, words in _KINDS.items() if re.search(words, word.casefold()))
