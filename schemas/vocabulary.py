"""Loads vocabulary.toml: which elements each SEDD node holds, and of what type."""

import re
import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, Literal

Kind = Literal["text", "number", "date"]
STAGES = ("1", "2a", "2b", "3")
# In the syntax that XML Schema, Python and polars share.
NUMBER_PATTERN = r"[+\-]?([0-9]+\.?[0-9]*|\.[0-9]+)(\s*[eEdD]\s*[+\-]?[0-9]+)?"
_NUMBER_SUFFIXES = ("LimitLow", "LimitHigh", "Uncertainty", "ConfidenceLevel")
_WORD_START = re.compile(r"(?<=[a-z0-9])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])|(?<=QC)(?=ID)|(?<=EDD)(?=ID)")


@dataclass(frozen=True)
class Element:
    name: str
    column: str
    kind: Kind
    extension: bool


@dataclass(frozen=True)
class Node:
    name: str
    frame: str
    children: tuple[str, ...]
    elements: dict[str, Element]
    stage: str
    required: tuple[str, ...]
    legacy: tuple[str, ...]
    validation: tuple[str, ...]


@cache
def column_name(element: str) -> str:
    return _WORD_START.sub("_", element).lower()


@cache
def nodes() -> dict[str, Node]:
    source = tomllib.loads(Path(__file__).with_name("vocabulary.toml").read_text(encoding="utf-8"))
    dates, numbers = set(source["dates"].split()), set(source["numbers"].split())

    def element(name: str, extension: bool) -> Element:
        is_number = name in numbers or name.endswith(_NUMBER_SUFFIXES)
        kind: Kind = "date" if name in dates else "number" if is_number else "text"
        return Element(name, column_name(name), kind, extension)

    return {
        name: Node(
            name,
            node["frame"],
            tuple(node.get("children", "").split()),
            {each: element(each, False) for each in _expand(node["elements"] + " Comment", source)}
            | {each: element(each, True) for each in node.get("extensions", "").split()},
            node["stage"],
            tuple(node.get("required", "").split()),
            tuple(node.get("legacy", "").split()),
            tuple(node.get("validation", "").split()),
        )
        for name, node in source["nodes"].items()
    }


@cache
def element_names() -> frozenset[str]:
    return frozenset(name for node in nodes().values() for name in node.elements)


def _expand(shorthand: str, source: dict[str, Any]) -> list[str]:
    names: list[str] = []
    for word in shorthand.split():
        if word.startswith("@"):
            names += _expand(source["groups"][word[1:]], source)
            continue
        base, _, family = word.rstrip("}").partition("{")
        names.append(base)
        if family:
            names += [base + suffix for suffix in source["families"][family].split()]
    return names
